"""The line as the dynamic programme's kernels read it, and what one group can do at a station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, Lists, rivals
from mmal_core.solvers.run.bits import copy_row, count_ones, has, packed
from mmal_core.solvers.run.jit import inlined

PLAN = 0  # The plan is the first of the mixes.


class LineData(NamedTuple):
    """What stays fixed during a search. A cost table's last column holds for all later stations.

    A set has a bit for each piece of equipment, though sets of unfinished work hold only tasks.
    A bundle is in a set if its lead task is.
    """

    bundles: Bundles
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
    beta: float  # for each mix


def build_data(problem: Problem, bundles: Bundles) -> LineData:
    costs = problem.costs + np.arange(problem.max_operators)[:, None, None] * problem.operator_costs
    if 1 < costs.shape[2] == problem.stations:
        costs = np.pad(costs, ((0, 0), (0, 0), (0, 1)), constant_values=np.inf)
    is_tool = np.arange(len(problem.costs)) >= len(problem.times)
    cheapest = np.minimum.accumulate(costs[0, :, ::-1], axis=1)[:, ::-1].copy()
    cheapest[is_tool] = 0
    moves = problem.moves.T[problem.columns(np.arange(costs.shape[2]))] > 0
    return LineData(
        bundles=bundles,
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
        beta=problem.beta / bundles.load.shape[1],
    )


class Options(NamedTuple):
    """An *option* is a set of one group's bundles that keeps precedence and fits one station."""

    tasks: Ints  # [option, word]: with their tools
    busy: Ints  # [option, capacity row]
    load: Floats  # [option, mix]
    earns: Ints  # [option]: the operators that it lets a station have
    size: Ints  # [option]: its number of tasks
    resume: Ints  # [option]: the first entry of `waiting` that may still be added to it
    waiting: Ints  # scratch: the group's bundles that are still to do


def new_options(data: LineData, count: int) -> Options:
    return Options(
        tasks=np.zeros((count, data.all_tasks.shape[1]), dtype=np.int64),
        busy=np.zeros((count, len(data.bundles.room)), dtype=np.int64),
        load=np.zeros((count, data.bundles.load.shape[1])),
        earns=np.zeros(count, dtype=np.int64),
        size=np.zeros(count, dtype=np.int64),
        resume=np.zeros(count, dtype=np.int64),
        waiting=np.zeros(len(data.bundles.lead), dtype=np.int64),
    )


@inlined
def list_options(
    data: LineData, group: int, to_do: Ints, operators: int, options: Options, start: int, stop: int
) -> int:
    """Write the group's options for so many operators from row `start`, and return the next row.

    Row `start` is the empty set, and is never written. Every other set is listed once, by adding
    bundles in rising order. If the rows reach `stop`, some options may be missing.
    """
    waiting = 0
    for bundle in range(data.bundles.first[group], data.bundles.first[group + 1]):
        if has(to_do, data.bundles.lead[bundle]):
            options.waiting[waiting] = bundle
            waiting += 1
    option, end = start, start + 1
    while option < end:
        if options.size[option] < data.slots:
            for place in range(options.resume[option], waiting):
                bundle = options.waiting[place]
                if _can_add(data, to_do, operators, options, option, bundle):
                    _add(data.bundles, options, option, bundle, end)
                    options.resume[end] = place + 1
                    if has_room_for_tools(data, options.tasks[end]):
                        end += 1
                    if end == stop:
                        return end
        option += 1
    return end


@inlined
def operators_for(room: Ints, busy: Ints) -> int:
    """The fewest operators who can do so much work in each capacity row."""
    needed = 1
    for row in range(len(busy)):
        while busy[row] > needed * room[row]:
            needed += 1
    return needed


@inlined
def has_room_for_tools(data: LineData, equipment: Ints) -> bool:
    tools = 0
    for word in range(len(equipment)):
        tools += count_ones(equipment[word] & data.all_tools[word])
    return tools <= data.tool_slots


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
    data: LineData, to_do: Ints, operators: int, options: Options, option: int, bundle: int
) -> bool:
    bundles = data.bundles
    for row in range(len(bundles.room)):
        if options.busy[option, row] + bundles.sizes[bundle, row] > operators * bundles.room[row]:
            return False
    if not is_ready(bundles, bundle, to_do, options.tasks[option]):
        return False
    size = bundles.tasks.start[bundle + 1] - bundles.tasks.start[bundle]
    return options.size[option] + size <= data.slots


@inlined
def _add(bundles: Bundles, options: Options, option: int, bundle: int, new: int) -> None:
    """Write the option with the bundle added to it as row `new`."""
    copy_row(options.tasks[option], options.tasks[new])
    for entry in range(bundles.equipment.start[bundle], bundles.equipment.start[bundle + 1]):
        item = bundles.equipment.items[entry]
        options.tasks[new, item >> 6] |= 1 << (item & 63)
    size = bundles.tasks.start[bundle + 1] - bundles.tasks.start[bundle]
    options.size[new] = options.size[option] + size
    options.earns[new] = max(options.earns[option], bundles.earns[bundle])
    for row in range(len(bundles.room)):
        options.busy[new, row] = options.busy[option, row] + bundles.sizes[bundle, row]
    for mix in range(bundles.load.shape[1]):
        options.load[new, mix] = options.load[option, mix] + bundles.load[bundle, mix]
