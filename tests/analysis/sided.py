"""A small two-sided line with options, a limit and value classes, and random ones."""

from random import Random

from mmal_core import Instance, Layout, Limit, Line, Order, Product, Task
from tests.solvers.positions.cross_check import as_instance, random_plant


def _task(name, time, follows, today, **more):
    station, position = int(today[0]), today[1]
    place = {"current_stations": [station], "current_position": position}
    return Task(name, {"Van": time}, follows, **place, **more)


# At station 010, R fits the seal, and then waits until L has fitted the frame.
SIDED = Instance(
    [
        _task("frame", 20, [], "1L", value_class="value", amounts={"Rack": 500}),
        _task("seal", 5, [], "1R", value_class="necessary", allowed_positions=["R"]),
        _task("axle", 15, ["frame"], "1R", value_class="value", amounts={"Rack": 300}),
        _task("fetch", 10, [], "1L", value_class="walk"),
        _task("tow", 24, ["axle"], "2R", value_class="value", usage="TOW"),
        _task("test", 12, ["axle", "seal"], "2L", value_class="necessary"),
    ],
    [Product("Van")],
    Line(cycle_time=40, positions="L;R", move_cost=1),
    time_unit="s",
    station_names=["010", "020"],
    orders=[Order("Van", [], 3, id="V1"), Order("Van", ["TOW"], id="V2")],
    limits=[Limit("Rack", 700)],
)


def random_sided(seed):
    """A line of eight tasks, and a layout that keeps precedence, in a random order of work."""
    random = Random(seed)
    line = as_instance(random_plant(random, 8))
    done = []
    while waiting := [task for task in line.tasks if task not in done]:
        ready = [t for t in waiting if set(t.predecessors) <= {each.id for each in done}]
        done.append(random.choice(ready))
    stations = {task.id: 1 + turn // 5 for turn, task in enumerate(done)}
    sides = {task.id: random.choice(task.allowed_positions or line.positions) for task in done}
    return line, Layout(
        {p: {task: stations[task] for task in tasks} for p, tasks in line.tasks_of.items()},
        positions={p: {task: sides[task] for task in tasks} for p, tasks in line.tasks_of.items()},
        order={at: tuple(task for task in stations if stations[task] == at) for at in (1, 2)},
    )
