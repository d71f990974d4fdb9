"""A small line with all that a sheet for the floor can show."""

from mmal_core import Instance, Layout, Line, Product, Task

BENCHES = Instance(
    [
        Task("pack", {"Small": 3, "Large": 3}, ["cure"], name="Pack", current_stations=[2]),
        Task("seal", {"Large": 3}, ["press"], name="Seal", current_stations=[2]),
        Task("press", {"Small": 8, "Large": 10}, current_stations=[1], tools=["Press"]),
        Task(
            "cure",
            {"Small": 16, "Large": 20},
            ["seal"],
            name="Cure",
            current_stations=[2],
            tools=["Oven", "Press"],
        ),
    ],
    [Product("Small", 3, mixes={"Winter": 3}), Product("Large", 1, mixes={"Winter": 2})],
    Line(cycle_time=10, max_operators=2, peak_percent=130),
    name="Benches",
    time_unit="s",
    station_names=["Bench A", "Bench B"],
)
BENCH_LAYOUT = Layout(
    {
        "Small": {"press": 1, "cure": 2, "pack": 3},
        "Large": {"press": 1, "seal": 1, "cure": 2, "pack": 3},
    }
)
