"""Lines that many tests share."""

import random

from mmal_core import Instance, Layout, Line, Product, Rule, Task

_EXAMPLE = [  # predecessors, time for A, time for B, equipment cost at stations 1..5
    ("", 3, 4, "21221"),
    ("1", 3, 4, "11211"),
    ("2", 3, 3, "12221"),
    ("2", 6, 5, "22122"),
    ("3", 3, 5, "12221"),
    ("3", 4, 3, "21121"),
    ("4 5", 3, 4, "21221"),
    ("6", 4, 4, "22122"),
    ("7 8", 2, 3, "11212"),
    ("9", 2, 3, "21122"),
]


def paper_example():
    """The paper's worked example, as reconstructed from its printed loads."""
    tasks = [
        Task(str(n), {"A": a, "B": b}, before.split(), costs_by_station=tuple(map(float, costs)))
        for n, (before, a, b, costs) in enumerate(_EXAMPLE, 1)
    ]
    line = Line(cycle_time=9, max_stations=5, max_tasks_per_station=3, station_cost=10, beta=10)
    return Instance(tasks, [Product("A", 60), Product("B", 40)], line)


def example_layout(stations_a, stations_b=None):
    """A layout of the example from the stations of tasks 1..10, such as "1 1 2 2 4 3 4 3 5 5"."""
    return Layout(
        {
            product: {str(task): int(at) for task, at in enumerate(stations.split(), 1)}
            for product, stations in (("A", stations_a), ("B", stations_b or stations_a))
        }
    )


def tiny_line(seed, rules=False):
    """A random line small enough for brute force. Some have no layout.

    Seeds cover skipped tasks, decimal times, beta = 0, F = 0, zero demand and costs by station;
    with `rules`, also allowed stations, today's line, together and apart.
    """
    rng = random.Random(seed)
    products = "ABC"[: rng.choice([1, 2, 2, 2, 3])]
    count = rng.randint(3, {1: 7, 2: 5, 3: 4}[len(products)])
    stations = rng.randint(2, 4)
    scale = rng.choice([1, 1, 10])
    by_station, today = rng.random() < 0.5, rules and rng.random() < 0.3
    ids = [f"t{n}" for n in range(count)]

    def some_stations(chance):
        chosen = rng.sample(range(1, stations + 1), rng.randint(1, 2))
        return chosen if rng.random() < chance else ()

    tasks = [
        Task(
            task,
            {p: rng.randint(1, 7) / scale for p in products if n == 1 or rng.random() < 0.8},
            [earlier for earlier in ids[:n] if rng.random() < 0.35],
            equipment_cost=rng.randint(0, 4),
            costs_by_station=[rng.randint(0, 6) for _ in range(stations * by_station)],
            allowed_stations=some_stations(0.2 * rules),
            current_stations=some_stations(0.8 * today),
        )
        for n, task in enumerate(ids)
    ]
    rng.shuffle(tasks)
    line = Line(
        cycle_time=rng.randint(7, 13) / scale,
        max_stations=stations,
        max_tasks_per_station=rng.choice([None, 2, 3]),
        station_cost=rng.choice([0, 1, 10, 10]),
        beta=rng.choice([0, 1, 10]) * scale,
        move_cost=rng.randint(0, 3) * today,
    )
    demand = [Product(p, rng.randint(p == "A", 5)) for p in products]
    pairs = [
        Rule(rng.choice(["together", "apart"]), *rng.sample(ids, 2))
        for _ in range(rng.randint(0, 2) * rules)
    ]
    return Instance(tasks, demand, line, pairs)
