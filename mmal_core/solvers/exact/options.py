"""What one group can do at the next station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.bits import copy_row, has
from mmal_core.solvers.exact.data import LineData
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.jit import inlined


class Options(NamedTuple):
    """Precedence-closed sets of units that fit one station. The first is the empty set."""

    tasks: Ints  # [option, word]
    busy: Ints  # [option, product of the group]
    load: Floats
    size: Ints  # number of tasks
    resume: Ints  # where in `waiting` to look for a unit to add
    waiting: Ints  # scratch: the group's units that are still to do


def new_options(data: LineData, count: int) -> Options:
    return Options(
        tasks=np.zeros((count, data.all_tasks.shape[1]), dtype=np.int64),
        busy=np.zeros((count, data.units.times.shape[1]), dtype=np.int64),
        load=np.zeros(count),
        size=np.zeros(count, dtype=np.int64),
        resume=np.zeros(count, dtype=np.int64),
        waiting=np.zeros(len(data.lead), dtype=np.int64),
    )


@inlined
def list_options(
    data: LineData, group: int, to_do: Ints, options: Options, start: int, stop: int
) -> int:
    """Write the group's options from row `start`, and return the row after the last.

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
                if _can_add(data, to_do, options, option, unit):
                    _add(data, options, option, unit, end)
                    options.resume[end] = place + 1
                    end += 1
                    if end == stop:
                        return end
        option += 1
    return end


@inlined
def _can_add(data: LineData, to_do: Ints, options: Options, option: int, unit: int) -> bool:
    units = data.units
    for product in range(units.times.shape[1]):
        if options.busy[option, product] + units.times[unit, product] > data.capacity:
            return False
    for arc in range(units.before.start[unit], units.before.start[unit + 1]):
        task = data.lead[units.before.items[arc]]
        if has(to_do, task) and not has(options.tasks[option], task):
            return False
    size = units.tasks.start[unit + 1] - units.tasks.start[unit]
    return options.size[option] + size <= data.slots


@inlined
def _add(data: LineData, options: Options, option: int, unit: int, row: int) -> None:
    units = data.units
    copy_row(options.tasks[option], options.tasks[row])
    options.size[row] = options.size[option]
    for entry in range(units.tasks.start[unit], units.tasks.start[unit + 1]):
        task = units.tasks.items[entry]
        options.tasks[row, task >> 6] |= 1 << (task & 63)
        options.size[row] += 1
    for product in range(units.times.shape[1]):
        options.busy[row, product] = options.busy[option, product] + units.times[unit, product]
    options.load[row] = options.load[option] + units.load[unit]
