"""The line as the dynamic programme's kernels read it, and what one group can do at a station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, Lists, rivals
from mmal_core.solvers.run.bits import copy_row, count_ones, has, lowest_one, packed, without_lowest
from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.run.relief import (
    Branches,
    Variants,
    build_variants,
    find_relief,
    new_branches,
    note_task,
)

PLAN = 0  # The plan is the first of the mixes.


class LineData(NamedTuple):
    """What stays fixed during a search. A cost table's last column holds for all later stations.

    A set has a bit for each piece of equipment, though sets of unfinished work hold only tasks.
    A bundle is in a set if its lead task is.
    """

    bundles: Bundles
    variants: Variants
    times: Ints  # [task, product]
    amounts: Ints  # [budget, task]: what it takes of each limit that is counted once
    limits: Ints  # [budget]
    rivals: Lists
    all_tasks: Ints  # [group, word]: the set of tasks that the group does
    all_tools: Ints  # [word]
    costs: Floats  # [operators - 1, equipment, station]; inf past the end of the line
    cheapest: Floats  # [equipment, station]: a task's least cost there or later; 0 for a tool
    away: Ints  # [station, word]: the tasks that take a move there
    stranded: Ints  # [station, word]: those that take one there and at every later station
    max_moves: int
    max_operators: int
    cycle_time: float
    slots: int
    tool_slots: int
    stations: int
    floor_cost: float
    beta: float  # for each mix


def build_data(problem: Problem, bundles: Bundles) -> LineData:
    costs = problem.costs + np.arange(problem.max_operators)[:, None, None] * problem.operator_costs
    if 1 < costs.shape[2] == problem.stations:
        costs = np.pad(costs, ((0, 0), (0, 0), (0, 1)), constant_values=np.inf)
    is_tool = np.arange(len(problem.costs)) >= len(problem.times)
    cheapest = np.minimum.accumulate(costs[0, :, ::-1], axis=1)[:, ::-1].copy()
    cheapest[is_tool] = 0
    moves = problem.moves.T[problem.columns(np.arange(costs.shape[2]))] > 0
    amounts = np.array([row.sizes for row in problem.budgets], dtype=np.int64)
    return LineData(
        bundles=bundles,
        variants=build_variants(problem),
        times=np.ascontiguousarray(problem.times),
        amounts=amounts.reshape(-1, problem.task_count),
        limits=np.array([row.room for row in problem.budgets], dtype=np.int64),
        rivals=rivals(problem),
        all_tasks=packed(np.pad(bundles.of_task.T != SKIPPED, ((0, 0), (0, is_tool.sum())))),
        all_tools=packed(is_tool[None])[0],
        costs=np.ascontiguousarray(costs),
        cheapest=cheapest,
        away=packed(moves),
        stranded=packed(np.logical_and.accumulate(moves[::-1])[::-1]),
        max_moves=problem.max_moves,
        max_operators=problem.max_operators,
        cycle_time=problem.cycle_time,
        slots=problem.slots,
        tool_slots=problem.tool_slots,
        stations=problem.stations,
        floor_cost=problem.floor_cost,
        beta=problem.beta / bundles.load.shape[1],
    )


class Picks(NamedTuple):
    """A *pick* is a set of one group's bundles that keeps precedence and fits one station.

    A product is as `busy` as its heaviest variant. Within one operator's room, it may say more.
    """

    tasks: Ints  # [pick, word]: with their tools
    busy: Ints  # [pick, capacity row]
    load: Floats  # [pick, mix]
    earns: Ints  # [pick]: the operators that it lets a station have
    size: Ints  # [pick]: its number of tasks
    resume: Ints  # [pick]: the first entry of `waiting` that may still be added to it
    waiting: Ints  # scratch: the group's bundles that are still to do
    branches: Branches  # scratch


def new_picks(data: LineData, count: int) -> Picks:
    return Picks(
        tasks=np.zeros((count, data.all_tasks.shape[1]), dtype=np.int64),
        busy=np.zeros((count, len(data.bundles.room)), dtype=np.int64),
        load=np.zeros((count, data.bundles.load.shape[1])),
        earns=np.zeros(count, dtype=np.int64),
        size=np.zeros(count, dtype=np.int64),
        resume=np.zeros(count, dtype=np.int64),
        waiting=np.zeros(len(data.bundles.lead), dtype=np.int64),
        branches=new_branches(data.variants),
    )


@inlined
def list_picks(
    data: LineData, group: int, to_do: Ints, operators: int, picks: Picks, start: int, stop: int
) -> int:
    """Write the group's picks for so many operators from row `start`, and return the next row.

    Row `start` is the empty set, and is never written. Every other set is listed once, by adding
    bundles in rising order. If the rows reach `stop`, some picks may be missing.
    """
    waiting = 0
    for bundle in range(data.bundles.first[group], data.bundles.first[group + 1]):
        if has(to_do, data.bundles.lead[bundle]):
            picks.waiting[waiting] = bundle
            waiting += 1
    pick, end = start, start + 1
    while pick < end:
        if picks.size[pick] < data.slots:
            for place in range(picks.resume[pick], waiting):
                bundle = picks.waiting[place]
                if _can_add(data, to_do, operators, picks, pick, bundle):
                    _add(data.bundles, picks, pick, bundle, end)
                    picks.resume[end] = place + 1
                    fits = _variants_fit(data, group, operators, picks, end)
                    if fits and keeps_budgets(data, picks.tasks[end]):
                        end += 1
                    if end == stop:
                        return end
        pick += 1
    return end


@inlined
def operators_for(bundles: Bundles, busy: Ints) -> int:
    """The fewest operators who can do so much work in each capacity row that is about time."""
    needed = 1
    for row in range(bundles.first_timed, len(busy)):
        while busy[row] > needed * bundles.room[row]:
            needed += 1
    return needed


@inlined
def keeps_budgets(data: LineData, equipment: Ints) -> bool:
    """Whether one station may have these tools, and the amounts of these tasks."""
    for budget in range(len(data.limits)):
        if _total(data.amounts[budget], data, equipment) > data.limits[budget]:
            return False
    tools = 0
    for word in range(len(equipment)):
        tools += count_ones(equipment[word] & data.all_tools[word])
    return tools <= data.tool_slots


@inlined
def _total(by_task: Ints, data: LineData, equipment: Ints) -> int:
    """The sum of these values over the tasks in a set."""
    total = 0
    for word in range(len(equipment)):
        bits = equipment[word] & ~data.all_tools[word]
        while bits:
            total += by_task[64 * word + lowest_one(bits)]
            bits = without_lowest(bits)
    return total


@inlined
def _variants_fit(data: LineData, group: int, operators: int, picks: Picks, pick: int) -> bool:
    """Lower the pick's rows to their heaviest variants, and say whether those fit."""
    if not data.variants.matter:
        return True
    bundles, busy = data.bundles, picks.busy[pick]
    for row in range(bundles.shared, len(busy)):
        if busy[row] > bundles.room[row]:
            product = group + row - bundles.shared  # There is one group, or one row in each.
            busy[row] = _heaviest(data, picks.tasks[pick], product, picks.branches)
            if busy[row] > operators * bundles.room[row]:
                return False
    return True


@inlined
def _heaviest(data: LineData, equipment: Ints, product: int, branches: Branches) -> int:
    """The most time that any variant of the product needs for the tasks in a set."""
    time = 0
    for word in range(len(equipment)):
        bits = equipment[word] & ~data.all_tools[word]
        while bits:
            task, bits = 64 * word + lowest_one(bits), without_lowest(bits)
            time += data.times[task, product]
            note_task(data.variants, task, product, branches)
    return time - find_relief(data.variants, product, branches)


@inlined
def is_ready(bundles: Bundles, bundle: int, to_do: Ints, done_now: Ints) -> bool:
    """Whether each predecessor of the bundle was done earlier, or is done now."""
    for arc in range(bundles.before.start[bundle], bundles.before.start[bundle + 1]):
        task = bundles.lead[bundles.before.items[arc]]
        if has(to_do, task) and not has(done_now, task):
            return False
    return True


@inlined
def _can_add(
    data: LineData, to_do: Ints, operators: int, picks: Picks, pick: int, bundle: int
) -> bool:
    """Where there are variants, the products' rows are left to `_variants_fit`."""
    bundles = data.bundles
    for row in range(bundles.shared if data.variants.matter else len(bundles.room)):
        if picks.busy[pick, row] + bundles.sizes[bundle, row] > operators * bundles.room[row]:
            return False
    if not is_ready(bundles, bundle, to_do, picks.tasks[pick]):
        return False
    size = bundles.tasks.start[bundle + 1] - bundles.tasks.start[bundle]
    return picks.size[pick] + size <= data.slots


@inlined
def _add(bundles: Bundles, picks: Picks, pick: int, bundle: int, new: int) -> None:
    """Write the pick with the bundle added to it as row `new`."""
    copy_row(picks.tasks[pick], picks.tasks[new])
    for entry in range(bundles.equipment.start[bundle], bundles.equipment.start[bundle + 1]):
        item = bundles.equipment.items[entry]
        picks.tasks[new, item >> 6] |= 1 << (item & 63)
    size = bundles.tasks.start[bundle + 1] - bundles.tasks.start[bundle]
    picks.size[new] = picks.size[pick] + size
    picks.earns[new] = max(picks.earns[pick], bundles.earns[bundle])
    for row in range(len(bundles.room)):
        picks.busy[new, row] = picks.busy[pick, row] + bundles.sizes[bundle, row]
    for mix in range(bundles.load.shape[1]):
        picks.load[new, mix] = picks.load[pick, mix] + bundles.load[bundle, mix]
