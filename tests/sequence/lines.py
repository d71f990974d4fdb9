"""Lines that have one layout, and overload worked out straight from its definition."""

from fractions import Fraction
from functools import cache
from itertools import permutations

from hypothesis import strategies as st

from mmal_core import Instance, Layout, Line, Product, Result, Task, evaluate


def fixed_line(times, demand, cycle_time=10, peak_percent=150, names="ABCDEFGHIJ", **named):
    """A solved line with a station for each row of times, whose products are A, B and so on."""
    names = names[: len(demand)]
    tasks = [
        Task(str(number), dict(zip(names, row, strict=True)), allowed_stations=(number,))
        for number, row in enumerate(times, 1)
    ]
    line = Line(cycle_time=cycle_time, peak_percent=peak_percent, max_operators=4)
    instance = Instance(tasks, list(map(Product, names, demand)), line, **named)
    layout = Layout({p: {t.id: int(t.id) for t in tasks if p in t.times} for p in names})
    return given_layout(instance, layout)


def option_line(stations, orders, **named):
    """A solved line. Each station has a time for all units, and one for each option."""
    names = sorted({"A", *(order.product for order in orders)})
    tasks = [
        Task(f"{number}{code}", dict.fromkeys(names, time), usage=code, allowed_stations=(number,))
        for number, (base, extras) in enumerate(stations, 1)
        for code, time in {"": base, **extras}.items()
    ]
    line = Line(cycle_time=10, peak_percent=150)
    instance = Instance(tasks, list(map(Product, names)), line, orders=orders, **named)
    stations_by_task = {task.id: task.allowed_stations[0] for task in tasks}
    return given_layout(instance, Layout(dict.fromkeys(names, stations_by_task)))


def given_layout(instance, layout):
    return Result(
        instance=instance,
        strategy="parallel",
        solver="auto",
        status="feasible",
        layout=layout,
        evaluation=evaluate(instance, layout),
    )


@st.composite
def fixed_lines(draw, most_units=7, most_stations=4):
    """With up to three operators at a station, and times of up to nine decimals."""
    demand = draw(st.lists(st.integers(1, most_units), min_size=2, max_size=4))
    while sum(demand) > most_units:
        demand[demand.index(max(demand))] -= 1
    peak = draw(st.sampled_from([110, 125, 130.5, 133.1234567, 200, 350]))
    scale = 10 ** draw(st.sampled_from([0, 1, 3, 9]))
    cycle = draw(st.integers(7 * scale, 12 * scale))
    rng, rows = draw(st.randoms(use_true_random=True)), []
    for _ in range(draw(st.integers(1, most_stations))):
        allowed = cycle * rng.choice([1, 1, 2, 3])
        drawn = [rng.uniform(0.3, 1.7) for _ in demand]
        mean = sum(units * time for units, time in zip(demand, drawn, strict=True)) / sum(demand)
        rows.append([int(min(t / mean, peak / 100) * allowed * 0.999) / scale for t in drawn])
    return fixed_line(rows, demand, cycle / scale, peak)


@cache
def exact(number):
    return Fraction(repr(float(number)))


def overload_by_definition(design, order):
    line, total = design.instance.line, Fraction(0)
    for station in design.evaluation.stations:
        pace = station.operators * exact(line.cycle_time)
        for operator in range(station.operators):
            start, own = 0, order[operator :: station.operators]
            for place, product in enumerate(own, 1):
                end = start + exact(station.times[product])
                limit = pace if place == len(own) else pace * exact(line.peak_percent) / 100
                total += max(end - limit, 0)
                start = max(min(end, limit) - pace, 0)
    return total


def least_by_enumeration(design):
    units = [p.name for p in design.instance.products for _ in range(int(p.demand))]
    return min(overload_by_definition(design, order) for order in set(permutations(units)))
