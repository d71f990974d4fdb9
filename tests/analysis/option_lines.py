"""Small lines with options, sides, limits or machines, whose answers can be worked out by hand."""

from dataclasses import replace

from mmal_core import Instance, Layout, Line, Product, Task
from mmal_core.model.parts import Limit, Option, Order


def vans(tow_bars=2, **parameters):
    """Ten orders on two stations. The first takes 8 s, and 14 s with a tow bar; the second 7 s."""
    tasks = [
        Task("frame", {"Van": 6}, current_stations=(1,)),
        Task("lamp", {"Van": 2}, current_stations=(1,)),
        Task("tow", {"Van": 6}, ("frame",), usage="TOW", current_stations=(1,)),
        Task("test", {"Van": 7}, ("tow",), current_stations=(2,)),
    ]
    orders = [Order("Van", ["TOW"] if n < tow_bars else [], id=f"V{n}") for n in range(10)]
    line = Line(**{"cycle_time": 10, "peak_percent": 140, **parameters})
    options = [Option("TOW", 0.2, name="Tow bar")]
    return Instance(tasks, [Product("Van")], line, orders=orders, options=options, time_unit="s")


def two_sided(**parameters):
    """At one station, R waits for L: 4 s for a light unit, and 8 s for a heavy one."""
    tasks = [
        Task("left", {"Light": 4, "Heavy": 8}, allowed_positions=("L",)),
        Task("right", {"Light": 4, "Heavy": 5}, ("left",), allowed_positions=("R",)),
    ]
    line = Line(**{"cycle_time": 10, "peak_percent": 140, "positions": "L;R", **parameters})
    return Instance(tasks, [Product("Light", 65), Product("Heavy", 35)], line)


def side_by_side(line):
    """All at station 1, each task at its first allowed position."""
    return Layout(
        {product: dict.fromkeys(tasks, 1) for product, tasks in line.tasks_of.items()},
        positions={p: {t.id: t.allowed_positions[0] for t in line.tasks} for p in line.shares},
    )


def four_tasks(*, rack=None, machine_time=0, **parameters):
    """Four tasks of 5 s at a takt of 10. Each may need 600 of rack, and the first a machine."""
    amounts = {"Rack": 600} if rack else {}
    tasks = [Task(name, {"A": 5}, amounts=amounts) for name in "abcd"]
    tasks[0] = replace(tasks[0], machine_time=machine_time)
    limits = [Limit("Rack", rack)] if rack else []
    return Instance(tasks, [Product("A")], Line(**{"cycle_time": 10, **parameters}), limits=limits)
