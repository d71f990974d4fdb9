"""Fill the next station of each partial line as well as it can be filled."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.jit import bare_kernel, inlined
from mmal_core.solvers.problem import Ints
from mmal_core.solvers.units import Lists

_STEPS_PER_CALL = 10_000_000


class Goods(NamedTuple):
    """One group's units. A station holds at most `room` of each measure of size.

    The first `binding` measures are the line's rules. The others follow from them, and only
    sharpen the count of the stations that the remaining units need.
    """

    sizes: Ints  # [unit, measure]
    room: Ints  # [measure]
    binding: int
    before: Lists
    after: Lists
    rivals: Lists
    worth: Ints  # [unit]: how good it is to have it placed
    order: Ints  # the units, most urgent first


class Lines(NamedTuple):
    """Partial lines with the same number of stations."""

    placed: Ints  # [line, word]: a set of units
    worth: Ints
    parent: Ints


class Bench(NamedTuple):
    """Working arrays for one station. Entry d describes it with d units chosen."""

    blockers: Ints  # [unit]: unplaced predecessors; -1 once the unit is placed
    clashes: Ints  # [unit]: chosen rivals
    ready: Ints  # units without blockers, in the order that they are tried
    ready_end: Ints  # [d]
    cursor: Ints  # [d]: the next entry of `ready` to try
    free: Ints  # [measure]: room left at the station
    excess: Ints  # [measure]: what later stations cannot hold
    tally: Ints  # lines written, steps taken, and 1 if anything was left out


def new_bench(goods: Goods) -> Bench:
    units, measures = goods.sizes.shape
    lengths = [units, units, units, units + 1, units + 1, measures, measures, 3]
    return Bench(*(np.zeros(length, dtype=np.int64) for length in lengths))


@bare_kernel
def fill(
    goods: Goods,
    lines: Lines,
    line: int,
    later: int,
    kept: int,
    effort: int,
    longer: Lines,
    bench: Bench,
) -> int:
    """Extend some lines from `line` on, and return the next to extend.

    Each gets its `kept` best stations among the first `effort` sets tried. Only full stations
    count, to which no unit can be added, and only those that leave no more than `later` can hold.
    """
    began = bench.tally[1]
    while line < len(lines.worth) and bench.tally[1] - began < _STEPS_PER_CALL:
        _set_up(goods, lines.placed[line], later, bench)
        _try_stations(goods, lines, line, kept, effort, longer, bench)
        line += 1
    return line


@inlined
def _set_up(goods: Goods, placed: Ints, later: int, bench: Bench) -> None:
    for measure in range(len(goods.room)):
        bench.free[measure] = goods.room[measure]
        bench.excess[measure] = -later * goods.room[measure]
    ready = 0
    for unit in goods.order:
        bench.clashes[unit] = 0
        if (placed[unit >> 6] >> (unit & 63)) & 1:
            bench.blockers[unit] = -1
            continue
        blockers = 0
        for arc in range(goods.before.start[unit], goods.before.start[unit + 1]):
            other = goods.before.items[arc]
            blockers += 1 - ((placed[other >> 6] >> (other & 63)) & 1)
        bench.blockers[unit] = blockers
        for measure in range(len(goods.room)):
            bench.excess[measure] += goods.sizes[unit, measure]
        if blockers == 0:
            bench.ready[ready] = unit
            ready += 1
    bench.ready_end[0], bench.cursor[0] = ready, 0
    bench.tally[1] += 4 * len(goods.order)


@inlined
def _try_stations(
    goods: Goods, lines: Lines, line: int, kept: int, effort: int, longer: Lines, bench: Bench
) -> None:
    """Depth-first over sets of units. Each is met once, as units join in the order of `ready`."""
    first = bench.tally[0]
    depth, worth, is_new = 0, lines.worth[line], False
    while depth >= 0:
        entry = _next_that_fits(goods, bench, bench.cursor[depth], bench.ready_end[depth])
        if entry < bench.ready_end[depth]:
            unit = bench.ready[entry]
            bench.cursor[depth] = bench.cursor[depth + 1] = entry + 1
            bench.ready_end[depth + 1] = _choose(goods, bench, unit, bench.ready_end[depth])
            depth, worth, is_new, effort = depth + 1, worth + goods.worth[unit], True, effort - 1
            continue
        if is_new and _leaves_room(goods, bench):
            row = _row_for(longer, first, kept, worth, bench)
            if row >= 0 and _is_full(goods, bench, depth):
                _write(lines, line, longer, row, worth, depth, bench)
        if effort <= 0:
            bench.tally[2] = 1
            return
        depth, is_new = depth - 1, False
        if depth >= 0:
            unit = bench.ready[bench.cursor[depth] - 1]
            worth -= goods.worth[unit]
            _put_back(goods, bench, unit)


@inlined
def _next_that_fits(goods: Goods, bench: Bench, start: int, end: int) -> int:
    entry = start
    while entry < end:
        unit, measure = bench.ready[entry], 0
        while measure < goods.binding and goods.sizes[unit, measure] <= bench.free[measure]:
            measure += 1
        if measure == goods.binding and bench.blockers[unit] == 0 and bench.clashes[unit] == 0:
            break
        entry += 1
    bench.tally[1] += 8 + entry - start
    return entry


@inlined
def _choose(goods: Goods, bench: Bench, unit: int, ready_end: int) -> int:
    bench.blockers[unit] = -1
    for measure in range(len(goods.room)):
        bench.free[measure] -= goods.sizes[unit, measure]
    for entry in range(goods.rivals.start[unit], goods.rivals.start[unit + 1]):
        bench.clashes[goods.rivals.items[entry]] += 1
    for arc in range(goods.after.start[unit], goods.after.start[unit + 1]):
        successor = goods.after.items[arc]
        bench.blockers[successor] -= 1
        if bench.blockers[successor] == 0:
            bench.ready[ready_end] = successor
            ready_end += 1
    return ready_end


@inlined
def _put_back(goods: Goods, bench: Bench, unit: int) -> None:
    bench.blockers[unit] = 0
    for measure in range(len(goods.room)):
        bench.free[measure] += goods.sizes[unit, measure]
    for entry in range(goods.rivals.start[unit], goods.rivals.start[unit + 1]):
        bench.clashes[goods.rivals.items[entry]] -= 1
    for arc in range(goods.after.start[unit], goods.after.start[unit + 1]):
        bench.blockers[goods.after.items[arc]] += 1


@inlined
def _leaves_room(goods: Goods, bench: Bench) -> bool:
    enough = True
    for measure in range(len(goods.room)):
        enough &= goods.room[measure] - bench.free[measure] >= bench.excess[measure]
    return enough


@inlined
def _is_full(goods: Goods, bench: Bench, depth: int) -> bool:
    """No unit that was passed over fits either."""
    passed = bench.cursor[depth]
    return _next_that_fits(goods, bench, 0, passed) == passed


@inlined
def _row_for(longer: Lines, first: int, kept: int, worth: int, bench: Bench) -> int:
    """A new row, or that of this line's worst station if the new one is better, or -1."""
    if bench.tally[0] - first < kept:
        return bench.tally[0]
    bench.tally[2] = 1
    worst = first
    for row in range(first + 1, first + kept):
        if longer.worth[row] < longer.worth[worst]:
            worst = row
    bench.tally[1] += kept // 2
    return worst if longer.worth[worst] < worth else -1


@inlined
def _write(
    lines: Lines, line: int, longer: Lines, row: int, worth: int, depth: int, bench: Bench
) -> None:
    for word in range(lines.placed.shape[1]):
        longer.placed[row, word] = lines.placed[line, word]
    for level in range(depth):
        unit = bench.ready[bench.cursor[level] - 1]
        longer.placed[row, unit >> 6] |= 1 << (unit & 63)
    longer.worth[row], longer.parent[row] = worth, line
    bench.tally[0] = max(bench.tally[0], row + 1)
