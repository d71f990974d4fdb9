"""What one group can do at the next station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.data import LineData
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import copy_row, count_ones, has
from mmal_core.solvers.run.jit import inlined


class Options(NamedTuple):
    """Precedence-closed sets of units that fit one station. The first is the empty set."""

    tasks: Ints  # [option, word]: with their tools
    busy: Ints  # [option, row]
    load: Floats  # [option, mix]
    earns: Ints
    size: Ints  # number of tasks
    resume: Ints  # where in `waiting` to look for a unit to add
    waiting: Ints  # scratch: the group's units that are still to do


def new_options(data: LineData, count: int) -> Options:
    return Options(
        tasks=np.zeros((count, data.all_tasks.shape[1]), dtype=np.int64),
        busy=np.zeros((count, len(data.units.room)), dtype=np.int64),
        load=np.zeros((count, data.units.load.shape[1])),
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

    Each set is listed once, by adding units in rising order. Reaching `stop` means that some may
    be missing. Row `start` is the empty set, and is never written.
    """
    waiting = 0
    for unit in range(data.units.first[group], data.units.first[group + 1]):
        if has(to_do, data.lead[unit]):
            options.waiting[waiting] = unit
            waiting += 1
    option, end = start, start + 1
    while option < end:
        if options.size[option] < data.slots:
            for place in range(options.resume[option], waiting):
                unit = options.waiting[place]
                if _can_add(data, to_do, operators, options, option, unit):
                    _add(data, options, option, unit, end)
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
        while busy[row] > needed * data.units.room[row]:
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
    data: LineData, to_do: Ints, operators: int, options: Options, option: int, unit: int
) -> bool:
    units = data.units
    for row in range(len(units.room)):
        if options.busy[option, row] + units.sizes[unit, row] > operators * units.room[row]:
            return False
    for arc in range(units.before.start[unit], units.before.start[unit + 1]):
        task = data.lead[units.before.items[arc]]
        if has(to_do, task) and not has(options.tasks[option], task):
            return False
    size = units.tasks.start[unit + 1] - units.tasks.start[unit]
    return options.size[option] + size <= data.slots


@inlined
def _add(data: LineData, options: Options, option: int, unit: int, new: int) -> None:
    units = data.units
    copy_row(options.tasks[option], options.tasks[new])
    for entry in range(units.equipment.start[unit], units.equipment.start[unit + 1]):
        item = units.equipment.items[entry]
        options.tasks[new, item >> 6] |= 1 << (item & 63)
    options.size[new] = options.size[option] + units.tasks.start[unit + 1] - units.tasks.start[unit]
    options.earns[new] = max(options.earns[option], units.earns[unit])
    for row in range(len(units.room)):
        options.busy[new, row] = options.busy[option, row] + units.sizes[unit, row]
    for mix in range(units.load.shape[1]):
        options.load[new, mix] = options.load[option, mix] + units.load[unit, mix]
