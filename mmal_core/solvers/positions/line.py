"""A line with positions as arrays."""

from collections.abc import Iterable, Sequence
from math import floor, gcd
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools, Floats, Ints, exact, from_ticks, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Strategy
from mmal_core.model.precedence import product_arcs
from mmal_core.solvers.problem.bundles import Lists, lists

NOWHERE = -1
HAIR = 1e-9  # Means are floats, so they may exceed their room by this part. That loses no layout.


class Size(NamedTuple):
    operators: int
    stations: int


class SidedLine(NamedTuple):
    """The arrays that all solvers of this package read, and that none of them changes.

    Tasks are numbered as in `Instance.row_of`, so every arc runs to a higher task.

    Stations and positions count from 0, and *workplace* `station * positions + position`. A *piece*
    is a task for one product, numbered `task * products + product`. *Equipment* is what a workplace
    pays for once: each task's, and then the tools. Times are scaled to the least whole numbers.
    """

    tasks: int
    products: int
    mixes: int
    positions: int
    columns: int  # Each of the first stations has a column of prices. The rest share the last.
    stations: int  # J; without a limit, more than any layout can use
    headcount: int  # the most operators
    most_moves: int
    parallel: bool  # whether products may do a task at different workplaces
    rounded: bool  # whether a layout that fits these arrays may break a rule by a `HAIR`

    times: Ints  # [task, product]
    work: Floats  # [task, product]: the time on an average unit of the product
    share: Floats  # [product, mix]
    takt: float  # the room for a mix's mean finish
    peak: int  # the room for any variant's finish
    task_time: float  # the work of a mean task

    variants: Ints  # 0, 1, 2 and so on
    product: Ints  # [variant]
    weight: Floats  # [variant, mix]
    usage: Ints  # [task]: its row of `needs`
    needs: Bools  # [usage, variant]

    before: Lists  # [piece]: the tasks that directly precede it for its product
    after: Lists  # [piece]
    awaited: Lists  # [task]: those that directly precede it for any product
    precedes: Bools  # [task, task], directly or not
    partners: Lists  # [task]: the tasks that it must be together with
    rivals: Lists  # [task]: and apart from

    equipment: Lists  # [task]: itself, and then its tools
    price: Floats  # [equipment, column, position]; inf if not allowed. See `column_of`.
    is_move: Bools  # [equipment, column, position]
    once: Floats  # [equipment, budget]: what it takes of a workplace's budget, as a part of it
    per_unit: Floats  # [task, product, limit]: likewise, on an average unit of the product

    operator_cost: float
    floor_cost: float
    beta: float  # for one mix, and one step of the scaled time


def column_of(line: SidedLine, station: Ints | int) -> Ints:
    """The column in which `price` and `is_move` have a station."""
    return np.minimum(station, line.columns - 1)


def stations_are_alike(line: SidedLine) -> bool:
    """Whether no price and no rule tells one station from another."""
    return line.columns == 1


def allowed_places(line: SidedLine, stations: int) -> Bools:
    """[task, workplace]: whether it is allowed there, for the first so many stations."""
    allowed = np.isfinite(line.price[: line.tasks])[:, column_of(line, np.arange(stations))]
    return allowed.reshape(line.tasks, -1)


def allowed_positions(line: SidedLine) -> Bools:
    """[task, position]: whether it is allowed there at any station."""
    return np.asarray(np.isfinite(line.price[: line.tasks]).any(axis=1))


def tasks_in_use(line: SidedLine) -> Bools:
    """[task]: whether any product does it."""
    return np.asarray(line.times.any(axis=1))


def choice_count(line: SidedLine) -> int:
    """How many choices of a workplace a layout consists of."""
    done = line.times > 0
    return int(done.sum() if line.parallel else done.any(axis=1).sum())


def build_line(instance: Instance, strategy: Strategy) -> SidedLine:
    given, variants, tasks = instance.line, instance.variants, instance.ordered_tasks
    step, takt = gcd(*set(instance.ticks.flat)), to_ticks(instance.cycle_time)
    times = instance.ticks // step
    of_product = np.equal.outer(variants.product, np.arange(times.shape[1]))  # [variant, product]
    in_product = variants.shares(dict.fromkeys(instance.shares, 1.0))
    # [task, product]: the part of the product's units that need the task.
    rate = ((variants.meets * in_product) @ of_product)[variants.rule_of] * (times > 0)
    weight = np.array([_parts(mix) for mix in instance.variant_weights]).T.copy()
    work, share = times * rate, of_product.T @ weight
    price, is_move = _prices(instance)
    pieces = int(np.count_nonzero(times))
    enough_stations = price.shape[1] - 1 + pieces
    has_budget = given.max_moves is not None and instance.has_current_line
    before, after, awaited = _arcs(instance)
    return SidedLine(
        tasks=len(tasks),
        products=times.shape[1],
        mixes=weight.shape[1],
        positions=len(instance.positions),
        columns=price.shape[1],
        stations=min(instance.max_stations or enough_stations, enough_stations),
        headcount=min(given.max_headcount or pieces, pieces),
        most_moves=int(min(given.max_moves or 0, pieces)) if has_budget else pieces,
        parallel=strategy == "parallel" and times.shape[1] > 1,
        rounded=_is_finer_than_a_hair(instance, step),
        times=times,
        work=work,
        share=share,
        takt=takt / step * (1 + HAIR),
        peak=min(floor(takt * exact(given.peak_percent) / 100 / step), int(times.sum(0).max())),
        task_time=float((work @ share[:, 0]).sum() / len(tasks)) or 1.0,
        variants=np.arange(len(variants)),
        product=variants.product.astype(np.int64),
        weight=weight,
        usage=variants.rule_of.astype(np.int64),
        needs=np.ascontiguousarray(variants.meets),
        before=before,
        after=after,
        awaited=awaited,
        precedes=_closure(instance),
        partners=_ruled(instance, "together"),
        rivals=_ruled(instance, "apart"),
        equipment=_equipment(instance),
        price=price,
        is_move=is_move,
        once=_once(instance),
        per_unit=rate[:, :, None] * _amounts(instance, "per unit")[:, None, :],
        operator_cost=float(instance.station_cost),
        floor_cost=float(instance.floor_cost),
        beta=instance.beta * from_ticks(step) / weight.shape[1],
    )


def _parts(weights: Sequence[int]) -> list[float]:
    total = sum(weights)
    return [weight / total for weight in weights]


def _is_finer_than_a_hair(instance: Instance, step: int) -> bool:
    """Whether a sum or a mean can exceed its room by so little that `HAIR` hides it."""
    takt, units = to_ticks(instance.cycle_time), max(map(sum, instance.variant_weights))
    steps_in_room = [takt // gcd(step, takt)]
    for limit in instance.limits:
        room = to_ticks(limit.limit)
        amounts = (to_ticks(task.amounts.get(limit.name, 0)) for task in instance.tasks)
        steps_in_room.append(room // (gcd(room, *amounts) or 1))
    return max(steps_in_room) * units > 0.1 / HAIR


def _as_lists(pairs: Iterable[tuple[int, int]], count: int) -> Lists:
    owner, item = np.array(sorted(set(pairs)), dtype=np.int64).reshape(-1, 2).T
    return lists(owner, item, count)


def _arcs(instance: Instance) -> tuple[Lists, Lists, Lists]:
    """`before`, `after` and `awaited`."""
    row, (tasks, products) = instance.row_of, instance.ticks.shape
    arcs = [
        (row[first], row[then], product)
        for product, name in enumerate(instance.shares)
        for first, then in product_arcs(instance.ordered_tasks, name)
    ]
    return (
        _as_lists(((then * products + p, first) for first, then, p in arcs), tasks * products),
        _as_lists(((first * products + p, then) for first, then, p in arcs), tasks * products),
        _as_lists(((then, first) for first, then, _ in arcs), tasks),
    )


def _closure(instance: Instance) -> Bools:
    """[task, task]: whether the first precedes the second, directly or not."""
    follows = np.zeros((len(instance.tasks),) * 2, dtype=np.bool_)
    for row, task in enumerate(instance.ordered_tasks):
        for earlier in (instance.row_of[name] for name in task.predecessors):
            follows[row] |= follows[earlier]
            follows[row, earlier] = True
    return follows.T.copy()


def _ruled(instance: Instance, kind: str) -> Lists:
    """For each task, the others to which a rule of this kind ties it."""
    row = instance.row_of
    pairs = ((row[task], row[other.id]) for task in row for other in instance.partners(task, kind))
    return _as_lists(pairs, len(row))


def _equipment(instance: Instance) -> Lists:
    tasks = instance.ordered_tasks
    number = {tool: len(tasks) + index for index, tool in enumerate(instance.tools_that_matter)}
    pairs = [(row, row) for row in range(len(tasks))]
    for row, task in enumerate(tasks):
        pairs += [(row, number[tool]) for tool in task.tools if tool in number]
    return _as_lists(pairs, len(tasks))


def _prices(instance: Instance) -> tuple[Floats, Bools]:
    """`price` and `is_move`, with a column for each station that a task names, and one more."""
    tasks, tools, names = instance.ordered_tasks, instance.tools_that_matter, instance.positions
    named = max(
        max((len(t.costs_by_station), *t.allowed_stations, *t.current_stations)) for t in tasks
    )
    width = min(instance.max_stations or named + 1, named + 1)
    price = np.empty((len(tasks) + len(tools), width, len(names)))
    is_move = np.zeros(price.shape, dtype=np.bool_)
    is_move[: len(tasks)] = "max_moves" in instance.features and instance.has_current_line
    for row, task in enumerate(tasks):
        price[row] = instance.equipment_cost(task, named + 1)
        for station in range(min(len(task.costs_by_station), width)):
            price[row, station] = instance.price(task, station + 1) + instance.move_cost
        for station, position in instance.places_today(task):
            if station <= width and position in names:
                today = row, station - 1, names.index(position)
                price[today], is_move[today] = 0.0, False
        if task.allowed_stations:
            price[row, ~np.isin(np.arange(1, width + 1), task.allowed_stations)] = np.inf
        if task.allowed_positions:
            price[row, :, ~np.isin(names, task.allowed_positions)] = np.inf
    for row, tool in enumerate(tools, len(tasks)):
        price[row] = [[instance.tool_cost(tool, j + 1, 1, p) for p in names] for j in range(width)]
    return _without_repeated_last_columns(price, is_move)


def _without_repeated_last_columns(price: Floats, is_move: Bools) -> tuple[Floats, Bools]:
    both, width = np.concatenate([price, is_move]), price.shape[1]
    while width > 1 and np.array_equal(both[:, width - 1], both[:, width - 2]):
        width -= 1
    return price[:, :width].copy(), is_move[:, :width].copy()


def _amounts(instance: Instance, counted: str) -> Floats:
    """[task, limit]: the part that each task takes of each limit that is counted in this way."""
    limits = [limit for limit in instance.limits if limit.counted == counted]
    amounts = [
        [task.amounts.get(each.name, 0) for each in limits] for task in instance.ordered_tasks
    ]
    rooms = [max(limit.limit, HAIR**2) for limit in limits]
    return np.array(amounts, dtype=np.float64) / rooms


def _once(instance: Instance) -> Floats:
    """The budgets are the limits that count once, the number of tasks, and the kinds of tool."""
    tasks, tools = len(instance.tasks), len(instance.tools_that_matter)
    columns = list(np.pad(_amounts(instance, "once"), ((0, tools), (0, 0))).T)
    is_task = np.arange(tasks + tools) < tasks
    if most := instance.line.max_tasks_per_station:
        columns.append(is_task / most)
    if most := instance.line.max_tools_per_station:
        columns.append(~is_task / most)
    return np.array(columns, dtype=np.float64).reshape(-1, tasks + tools).T.copy()
