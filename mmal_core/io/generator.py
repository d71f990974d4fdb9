"""Random lines. The same arguments always give the same line, and every line has a layout."""

from collections.abc import Iterator
from math import ceil
from random import Random
from string import ascii_uppercase

from mmal_core.errors import InputError, Issue
from mmal_core.model import limits
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Product, Task

Range = tuple[int, int]

_PAPER_DEMAND = {2: (58, 42), 3: (40, 30, 30), 4: (20, 20, 30, 30)}
_WIDEST_COST_TABLE = 200
_PLANT_CYCLE_TIME = 100


def generate(
    tasks: int,
    products: int,
    *,
    seed: int = 0,
    order_strength: float | None = None,
    times: Range = (3, 7),
    costs: Range = (1, 5),
    cycle_time: float | None = None,
) -> Instance:
    """A line by the paper's recipe: every product does every task, N = 3, F = 10 and beta = 10.

    Times and equipment costs are whole numbers, drawn evenly from their ranges. Costs differ by
    station on lines of up to 200 tasks. `order_strength` is the part of all pairs of tasks that
    have a fixed order; by default the seed picks it from 0.15 to 0.8. The cycle time is by default
    9/7 of the top of `times`, rounded up.
    """
    cycle_time = ceil(9 * times[1] / 7) if cycle_time is None else cycle_time
    issues = list(_size_issues(tasks, products, order_strength))
    issues += _range_issues(times, costs, cycle_time)
    if issues:
        raise InputError(issues)
    rng = Random(f"paper {tasks} {products} {seed}")
    names = _product_names(products)
    columns = tasks if tasks <= _WIDEST_COST_TABLE else 0
    drawn = [
        Task(
            str(number),
            {name: float(rng.randint(*times)) for name in names},
            before,
            equipment_cost=0.0 if columns else float(rng.randint(*costs)),
            costs_by_station=tuple(float(rng.randint(*costs)) for _ in range(columns)),
        )
        for number, before in enumerate(_predecessors(rng, tasks, order_strength), 1)
    ]
    line = Line(
        cycle_time=cycle_time, max_stations=tasks, max_tasks_per_station=3, station_cost=10, beta=10
    )
    demand = map(Product, names, _PAPER_DEMAND.get(products, (1,) * products))
    return Instance(tuple(drawn), tuple(demand), line, name=f"Generated {tasks}x{products}")


def generate_plant(
    tasks: int,
    products: int,
    *,
    seed: int = 0,
    order_strength: float | None = None,
    heavy: bool = False,
) -> Instance:
    """A line more like a plant's: C = 100, N = 10, F = 300, beta = 10, and no limit on stations.

    A quarter of the tasks are options that only some products do, and a task costs the same at any
    station. A typical task takes an eighth of the cycle time, or half of it if `heavy`.
    """
    if issues := list(_size_issues(tasks, products, order_strength)):
        raise InputError(issues)
    rng = Random(f"plant {tasks} {products} {seed}")
    names = _product_names(products)
    drawn = []
    for number, before in enumerate(_predecessors(rng, tasks, order_strength), 1):
        usual = rng.gauss(50, 12) if heavy else rng.lognormvariate(2.5, 0.6)
        optional = number > 1 and rng.random() < 0.25
        done_by = [name for name in names if not optional or rng.random() < 0.55]
        times = {
            name: float(min(max(round(usual * rng.uniform(0.6, 1.4)), 1), _PLANT_CYCLE_TIME))
            for name in done_by or [rng.choice(names)]
        }
        drawn.append(Task(str(number), times, before, equipment_cost=float(rng.randint(2, 20))))
    line = Line(cycle_time=_PLANT_CYCLE_TIME, max_tasks_per_station=10, station_cost=300, beta=10)
    demand = tuple(Product(name, rng.randint(3, 30)) for name in names)
    return Instance(tuple(drawn), demand, line, name=f"Generated plant {tasks}x{products}")


def _predecessors(rng: Random, count: int, strength: float | None) -> Iterator[tuple[str, ...]]:
    """Each task's direct predecessors, picked to keep the order strength so far near the target.

    As in real graphs, tasks come in stages, and a task mostly follows those of the stage before.
    """
    strength = rng.uniform(0.15, 0.8) if strength is None else strength
    width = min(count**0.45, 1 + (1 - strength) * count / 3)
    reach: list[int] = []  # For each task, the bit set of itself and all that come before it.
    followed: set[int] = set()
    ordered_pairs = 0
    previous = stage = range(0)
    for task in range(count):
        if task not in stage:
            previous, stage = stage, range(task, task + round(rng.uniform(1, 2 * width - 1)))
        behind = strength * task * (task + 1) / 2 - ordered_pairs
        near = sorted(rng.sample(previous, len(previous)), key=followed.__contains__)
        far = rng.sample(range(stage.start), min(stage.start, 12))
        chosen, before = _pick(near + far, reach, behind)
        yield tuple(str(earlier + 1) for earlier in sorted(chosen))
        reach.append(before | 1 << task)
        followed.update(chosen)
        ordered_pairs += before.bit_count()


def _pick(candidates: list[int], reach: list[int], wanted: float) -> tuple[list[int], int]:
    """Take candidates until about `wanted` tasks come before. No arc is implied by another."""
    chosen: list[int] = []
    before = 0
    for candidate in candidates:
        if before.bit_count() >= 0.8 * wanted:
            break
        wider = before | reach[candidate]
        if abs(wider.bit_count() - wanted) < abs(before.bit_count() - wanted):
            chosen = [task for task in chosen if not reach[candidate] >> task & 1] + [candidate]
            before = wider
    return chosen, before


def _product_names(count: int) -> list[str]:
    if count <= len(ascii_uppercase):
        return list(ascii_uppercase[:count])
    return [f"P{number}" for number in range(1, count + 1)]


def _size_issues(tasks: int, products: int, order_strength: float | None) -> Iterator[Issue]:
    for field, count, most in (
        ("tasks", tasks, limits.MAX_TASKS),
        ("products", products, limits.MAX_PRODUCTS),
    ):
        if not 1 <= count <= most:
            fix = f"Use a whole number from 1 to {most:,}."
            yield Issue(message=f"The number of {field} is {count}.", fix=fix, field=field)
    if order_strength is not None and not 0 <= order_strength <= 1:
        fix = "Use a number from 0 (any order) to 1 (one fixed order)."
        message = f"The order strength is {order_strength}."
        yield Issue(message=message, fix=fix, field="order_strength")


def _range_issues(times: Range, costs: Range, cycle_time: float) -> Iterator[Issue]:
    for field, (low, high), least, most in (
        ("times", times, 1, limits.MAX_TASK_TIME),
        ("costs", costs, 0, limits.MAX_AMOUNT),
    ):
        if not (least <= low <= high <= most and isinstance(low + high, int)):
            fix = f"Use whole numbers from {least} to {most:,}, the smaller one first."
            yield Issue(message=f"The {field} run from {low} to {high}.", fix=fix, field=field)
    if cycle_time < times[1]:
        message = f"A task may take {times[1]}, longer than the takt of {cycle_time:g}."
        yield Issue(message=message, fix="Raise the takt.", field="cycle_time")
