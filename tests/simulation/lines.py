"""Lines with a fixed layout, to simulate."""

import random

from mmal_core import Instance, Layout, Line, Order, Product, Task, evaluate


def serial(times, variation=100, time_unit="s", **line):
    """One task at each station. With a variation of 100%, times are exponential."""
    tasks = [
        Task(str(n), {"A": time}, [str(n - 1)] if n > 1 else []) for n, time in enumerate(times, 1)
    ]
    parameters = Line(**{"cycle_time": max(times), "variation": variation, **line})
    instance = Instance(tasks, [Product("A")], parameters, time_unit=time_unit)
    return evaluate(instance, Layout({"A": {task.id: int(task.id) for task in tasks}}))


def any_layout(seed):
    """Options, machines, duplicates, closed stations, and long tasks or positions."""
    rng = random.Random(seed)
    positions = ["L", "R", "in"][: rng.choice([0, 0, 2, 3])]
    ids = [f"t{n}" for n in range(rng.randint(3, 14))]
    tasks = [
        Task(
            task,
            {p: rng.choice([2, 3, 4, 6, 25]) for p in "AB" if n == 0 or rng.random() < 0.85},
            [earlier for earlier in ids[:n] if rng.random() < 0.25],
            usage=rng.choice(["", "", "X", "!X"]) if n else "",
            machine_time=rng.choice([0, 0, 0, 9, 30]),
            machines=rng.randint(1, 3),
            variation=rng.choice([None, 0, 30, 100]),
        )
        for n, task in enumerate(ids)
    ]
    line = Line(
        cycle_time=10,
        peak_percent=rng.choice([100, 130]),
        positions=";".join(positions),
        max_operators=1 if positions else 3,
    )
    orders = [Order("A", ("X",), 2), Order("A", (), 3), Order("B", ("X",), 4)]
    instance = Instance(tasks, [Product("A"), Product("B")], line, orders=orders)
    stations, sides = {"A": {}, "B": {}}, {"A": {}, "B": {}}
    for n, task in enumerate(tasks):
        for product in task.times:
            stations[product][task.id] = 1 + 2 * (n // 4) + (rng.random() < 0.15)
            sides[product][task.id] = rng.choice(positions or [""])
    return evaluate(instance, Layout(stations, positions=sides if positions else {}))
