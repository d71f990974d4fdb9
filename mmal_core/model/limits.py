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
MAX_ORDERS = 10_000  # Rows, each of which may be for many units.
MAX_QUANTITY = 1_000_000  # In one order.
MAX_OPTIONS = 1_000
MAX_USAGE_LENGTH = 500  # Characters in one rule.
MAX_USAGE_DEPTH = 20  # Brackets and NOTs inside each other.
MAX_LIMITS = 10
MAX_POSITIONS = 6
MAX_MACHINES = 100  # For one task, at one workplace.
MAX_VARIATION = 300  # Percent.
MAX_BUFFER = 100  # Places between two stations.
