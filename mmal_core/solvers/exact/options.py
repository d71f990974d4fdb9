"""What one group can do at the next station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.data import LineData
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import copy_row, count_ones, has
from mmal_core.solvers.run.jit import inlined


class Options(NamedTuple):
    """Precedence-closed sets of bundles that fit one station. The first is the empty set."""

    tasks: Ints  # [option, word]: with their tools
    busy: Ints  # [option, row]
    load: Floats  # [option, mix]
    earns: Ints
    size: Ints  # number of tasks
    resume: Ints  # where in `waiting` to look for a bundle to add
    waiting: Ints  # scratch: the group's bundles that are still to do


def new_options(data: LineData, count: int) -> Options:
    return Options(
        tasks=np.zeros((count, data.all_tasks.shape[1]), dtype=np.int64),
        busy=np.zeros((count, len(data.bundles.room)), dtype=np.int64),
        load=np.zeros((count, data.bundles.load.shape[1])),
        earns=np.zeros(count, dtype=np.int64),
        size=np.zeros(count, dtype=np.int64),
        resume=np.zeros(count, dtype=np.int64),
        waiting=np.zeros(len(data.lead), dtype=np.int64),
    )


@inlined
def list_options(
    data: LineData, group: int, to_do: Ints, operators: int, options: Options, start: int, stop: int
) -> int:
    """Write the group's options for so many operators from row `start`, and return the next row.

    Each set is listed once, by adding bundles in rising order. Reaching `stop` means that some may
    be missing. Row `start` is the empty set, and is never written.
    """
    waiting = 0
    for bundle in range(data.bundles.first[group], data.bundles.first[group + 1]):
        if has(to_do, data.lead[bundle]):
            options.waiting[waiting] = bundle
            waiting += 1
    option, end = start, start + 1
    while option < end:
        if options.size[option] < data.slots:
            for place in range(options.resume[option], waiting):
                bundle = options.waiting[place]
                if _can_add(data, to_do, operators, options, option, bundle):
                    _add(data, options, option, bundle, end)
                    options.resume[end] = place + 1
                    end += _tools(data, options.tasks[end]) <= data.tool_slots
                    if end == stop:
                        return end
        option += 1
    return end


@inlined
def operators_needed(data: LineData, busy: Ints) -> int:
    needed = 1
    for row in range(len(busy)):
        while busy[row] > needed * data.bundles.room[row]:
            needed += 1
    return needed


@inlined
def _tools(data: LineData, equipment: Ints) -> int:
    tools = 0
    for word in range(len(equipment)):
        tools += count_ones(equipment[word] & data.all_tools[word])
    return tools


@inlined
def _can_add(
    data: LineData, to_do: Ints, operators: int, options: Options, option: int, bundle: int
) -> bool:
    bundles = data.bundles
    for row in range(len(bundles.room)):
        if options.busy[option, row] + bundles.sizes[bundle, row] > operators * bundles.room[row]:
            return False
    for arc in range(bundles.before.start[bundle], bundles.before.start[bundle + 1]):
        task = data.lead[bundles.before.items[arc]]
        if has(to_do, task) and not has(options.tasks[option], task):
            return False
    size = bundles.tasks.start[bundle + 1] - bundles.tasks.start[bundle]
    return options.size[option] + size <= data.slots


@inlined
def _add(data: LineData, options: Options, option: int, bundle: int, new: int) -> None:
    bundles = data.bundles
    copy_row(options.tasks[option], options.tasks[new])
    for entry in range(bundles.equipment.start[bundle], bundles.equipment.start[bundle + 1]):
        item = bundles.equipment.items[entry]
        options.tasks[new, item >> 6] |= 1 << (item & 63)
    options.size[new] = (
        options.size[option] + bundles.tasks.start[bundle + 1] - bundles.tasks.start[bundle]
    )
    options.earns[new] = max(options.earns[option], bundles.earns[bundle])
    for row in range(len(bundles.room)):
        options.busy[new, row] = options.busy[option, row] + bundles.sizes[bundle, row]
    for mix in range(bundles.load.shape[1]):
        options.load[new, mix] = options.load[option, mix] + bundles.load[bundle, mix]
