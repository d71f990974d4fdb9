"""The largest line that MMAL accepts."""

MAX_TASKS = 5_000
MAX_PRODUCTS = 100
MAX_STATIONS = 5_000
MAX_OPERATORS = 100  # At one station.
MAX_PEAK_PERCENT = 1_000
MAX_MIXES = 20  # Besides the plan.
MAX_TOOLS = 1_000
MAX_TASK_TIME = 1_000_000  # Keeps the ticks of all tasks together within 64 bits.
MAX_CYCLE_TIME = 1_000_000_000
MAX_AMOUNT = 1_000_000_000_000  # Any cost or demand.
