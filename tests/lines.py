"""Lines that many tests share."""

import random
from dataclasses import replace

from mmal_core import Instance, Layout, Line, Product, Rule, Task
from mmal_core.model.parts import Limit, Order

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


def tiny_line(seed, rules=False, fewest_stations=2):
    """A random line small enough for brute force. Some have no layout.

    Seeds cover skipped tasks, decimal times, beta = 0, F = 0, zero demand and costs by station;
    with `rules`, also allowed stations, today's line, together and apart.
    """
    rng = random.Random(seed)
    products = "ABC"[: rng.choice([1, 2, 2, 2, 3])]
    count = rng.randint(3, {1: 7, 2: 5, 3: 4}[len(products)])
    stations = rng.randint(fewest_stations, 4)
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


def tiny_real_line(seed):
    """A `tiny_line` with long tasks, a peak, tools and further mixes, each by chance."""
    line = tiny_line(seed, rules=seed % 3 == 0, fewest_stations=3 + seed % 2)
    return _made_real(line, random.Random(f"real {seed}"))


def random_line(seed):
    """8 to 40 tasks, with every rule and parameter drawn at random, edge values too."""
    rng = random.Random(f"any {seed}")
    count, products = rng.randint(8, 40), "ABCD"[: rng.randint(1, 4)]
    scale, density = rng.choice([1, 1, 10, 7]), rng.choice([0, 0.5, 1.5, 3, 100])
    stations = rng.choice([count // 3, count // 2, count // 2, count, count])
    by_station, today, fixed = rng.random() < 0.2, rng.random() < 0.3, rng.choice([0, 0, 0.1, 0.3])
    ids, price = [f"t{n}" for n in range(count)], rng.choice([0, 1, 1, 1000])

    def near(position, reach):
        """Stations around the task's place along the line, which may reach or pass its ends."""
        middle = 1 + position * stations // count
        return range(max(middle - rng.randint(0, reach), 1), middle + rng.randint(0, reach) + 1)

    tasks = [
        Task(
            task,
            {p: rng.randint(1, 9) / scale for p in products if n == 1 or rng.random() < 0.85},
            [earlier for earlier in ids[:n] if rng.random() * n < density],
            equipment_cost=rng.randint(0, 4) * price,
            costs_by_station=[rng.randint(0, 6) * price for _ in range(stations * by_station)],
            allowed_stations=near(n, stations // 2) if rng.random() < fixed else (),
            current_stations=near(n, 1) if today and rng.random() < 0.9 else (),
        )
        for n, task in enumerate(ids)
    ]
    rng.shuffle(tasks)
    line = Line(
        cycle_time=rng.choice([9, 12, 12, 15, 20, 400]) / scale,
        max_stations=rng.choice([None, stations, stations]),
        max_tasks_per_station=rng.choice([None, None, 1, 3, 5, count]),
        station_cost=rng.choice([None, None, 0, 1, 30]),
        beta=rng.choice([None, None, 0, 1, 100]),
        move_cost=rng.choice([0, 3]),
    )
    demand = [Product(p, rng.choice([int(p == "A"), 1, 4, 96, 1 / 3, 2**0.5])) for p in products]
    pairs = [
        Rule(rng.choice(["together", "apart", "apart"]), *rng.sample(ids, 2))
        for _ in range(rng.choice([0, 0, 1, 3]))
    ]
    instance = _made_real(Instance(tasks, demand, line, pairs), rng)
    instance = instance.with_assumed_prices() if rng.random() < 0.3 else instance
    return instance.with_line(max_moves=rng.choice([None, count // 4, count // 2, count]))


def tiny_budget_line(seed):
    """A tiny line that stands somewhere today, mostly in a workable order, and has few moves."""
    rng = random.Random(f"moves {seed}")
    line = tiny_real_line(seed) if seed % 2 else tiny_line(seed, seed % 4 == 0, fewest_stations=3)
    stations = range(1, line.max_stations + 1)
    places = sorted(rng.choice(stations) for _ in line.tasks)
    tasks = [
        replace(task, current_stations=rng.choice([{at}] * 8 + [(), {at, rng.choice(stations)}]))
        for task, at in zip(line.ordered_tasks, places, strict=True)
    ]
    changes = {"max_moves": rng.choice([0, 1, 1, 2, 2, 3]), "move_cost": rng.choice([0, 0, 2])}
    return replace(line, tasks=tasks).with_line(**changes)


def tiny_option_line(seed):
    """A tiny line of any other kind, with options, limits, a floor cost or a headcount."""
    kind = (tiny_real_line, tiny_budget_line, tiny_real_line, tiny_line)[seed % 4]
    return _with_options(kind(seed), random.Random(f"options {seed}"))


def random_option_line(seed):
    """A `random_line` with options, limits, a floor cost or a headcount."""
    return _with_options(random_line(seed), random.Random(f"any options {seed}"))


def _with_options(instance, rng):
    """Some tasks are needed by no order, and some products are not ordered."""
    codes, has_orders = "abc" if len(instance.tasks) < 8 else "abcdefghi", rng.random() < 0.8
    rules = ["{}", "{}", "!{}", "{} & {}", "{} & !{}", "{} | {}", "{} & {} | !{}", "", "", ""]
    ordered = [
        product.name
        for product in instance.products
        if product.name == "A" or any(product.mixes.values()) or rng.random() < 0.9
    ]
    orders = [
        Order(product, [code for code in codes if rng.random() < 0.4], rng.choice([1, 1, 2, 7]))
        for product in (ordered if has_orders else ())
        for _ in range(rng.choice([1, 2, 3, 10 * len(codes)]))
    ]
    limits = [
        Limit(name, rng.choice(sizes), counted)
        for name, counted, sizes in (
            ("rack", "once", [4, 5.5, 7, 12]),
            ("strain", "per unit", [0, 2, 2.5, 3, 4, 4, 6, 9]),
        )
        if rng.random() < 0.4
    ]
    tasks = [
        replace(
            task,
            usage=rng.choice(rules).format(*rng.sample(codes, 3)) if has_orders else "",
            amounts={limit.name: rng.choice([0, 0, 1, 1.5, 2, 4]) for limit in limits},
        )
        for task in instance.tasks
    ]
    most = instance.max_stations or len(tasks)
    line = replace(
        instance.line,
        floor_cost=rng.choice([None, None, 3, 25]),
        max_headcount=rng.choice([None, None, most, max(most - 1, 1)]),
    )
    return replace(instance, tasks=tasks, orders=orders, limits=limits, line=line)


def _made_real(instance, rng):
    long, tools, mixes = (rng.random() < chance for chance in (0.6, 0.5, 0.4))
    stretched = rng.sample(instance.tasks, rng.randint(1, 2) * long)
    shortest = min(time for task in instance.tasks for time in task.times.values())
    most = rng.choice([2, 3, 3])

    def changed(task):
        more = min(instance.cycle_time, 12 * shortest) * rng.randint(1, most - 1)
        longer = {p: t + more for p, t in task.times.items() if rng.random() < 0.6}
        return replace(
            task,
            times=task.times | (longer if task in stretched else {}),
            tools=rng.sample("wxyz", rng.choice([0, 1, 1, 2]) * tools),
        )

    products = [
        replace(p, mixes={mix: rng.randint(p.name == "A", 5) for mix in ("m", "n")[: 2 * mixes]})
        for p in instance.products
    ]
    line = replace(
        instance.line,
        max_operators=most if long else rng.choice([1, 1, 2]),
        peak_percent=rng.choice([100, 100, 112.5, 130, 200]),
        max_tools_per_station=rng.choice([None, 2, 3]),
    )
    prices = {tool: rng.choice([0, 2, 5]) for tool in "xyz"}
    tasks = [changed(task) for task in instance.tasks]
    return replace(instance, tasks=tasks, products=products, line=line, tool_costs=prices)
