"""Fill the next station of each partial line as well as it can be filled."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.problem.bundles import Lists
from mmal_core.solvers.run.bits import has
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.reference import by_reference

_STEPS_PER_CALL = 10_000_000


class Pieces(NamedTuple):
    """One group's bundles. A station holds at most `room` of each measure of size.

    The first `binding` measures are the line's rules. The others follow from them, and only
    sharpen the count of the stations that the remaining bundles need.
    """

    sizes: Ints  # [bundle, measure]
    room: Ints  # [measure]
    binding: int
    before: Lists
    after: Lists
    rivals: Lists
    tools: Lists
    tool_slots: int
    worth: Ints  # [bundle]: how good it is to have it placed
    order: Ints  # the bundles, most urgent first


class Lines(NamedTuple):
    """Partial lines with the same number of stations."""

    placed: Ints  # [line, word]: a set of bundles
    worth: Ints
    parent: Ints


class Scratch(NamedTuple):
    """Working arrays for one station. Entry d describes it with d bundles chosen."""

    blockers: Ints  # [bundle]: unplaced predecessors; -1 once the bundle is placed
    clashes: Ints  # [bundle]: chosen rivals
    ready: Ints  # bundles without blockers, in the order that they are tried
    ready_end: Ints  # [d]
    cursor: Ints  # [d]: the next entry of `ready` to try
    free: Ints  # [measure]: room left at the station
    excess: Ints  # [measure]: what later stations cannot hold
    tool_users: Ints  # [tool]: chosen bundles that need it; the last entry counts the tools in use
    tally: Ints  # lines written, steps taken, and 1 if anything was left out


def new_lines(count: int, words: int) -> Lines:
    return Lines(*(np.zeros(shape, dtype=np.int64) for shape in ((count, words), count, count)))


def new_scratch(pieces: Pieces) -> Scratch:
    bundles, measures = pieces.sizes.shape
    tools = pieces.tools.items.max(initial=0) + 2
    lengths = [bundles, bundles, bundles, bundles + 1, bundles + 1, measures, measures, tools, 3]
    return Scratch(*(np.zeros(length, dtype=np.int64) for length in lengths))


@bare_kernel
def fill(
    pieces: Pieces,
    lines: Lines,
    line: int,
    later: int,
    kept: int,
    effort: int,
    longer: Lines,
    scratch: Scratch,
) -> int:
    """`extend` some lines from `line` on, and return the next to extend."""
    pieces, scratch = by_reference(pieces), by_reference(scratch)
    lines, longer = by_reference(lines), by_reference(longer)
    began = scratch.tally[1]
    while line < len(lines.worth) and scratch.tally[1] - began < _STEPS_PER_CALL:
        extend(pieces, lines, line, later, kept, effort, longer, scratch)
        line += 1
    return line


@inlined
def extend(
    pieces: Pieces,
    lines: Lines,
    line: int,
    later: int,
    kept: int,
    effort: int,
    longer: Lines,
    scratch: Scratch,
) -> None:
    """Write the line's `kept` best next stations, among the first `effort` sets tried.

    Only full stations count, to which nothing can be added, and only those that leave no more than
    `later` stations can hold.
    """
    _set_up(pieces, lines.placed[line], later, scratch)
    for measure in range(len(pieces.room)):
        if scratch.excess[measure] > pieces.room[measure]:
            return
    _try_stations(pieces, lines, line, kept, effort, longer, scratch)


@inlined
def _set_up(pieces: Pieces, placed: Ints, later: int, scratch: Scratch) -> None:
    for measure in range(len(pieces.room)):
        scratch.free[measure] = pieces.room[measure]
        scratch.excess[measure] = -later * pieces.room[measure]
    for tool in range(len(scratch.tool_users)):
        scratch.tool_users[tool] = 0
    ready = 0
    for bundle in pieces.order:
        scratch.clashes[bundle] = 0
        if has(placed, bundle):
            scratch.blockers[bundle] = -1
            continue
        blockers = 0
        for arc in range(pieces.before.start[bundle], pieces.before.start[bundle + 1]):
            blockers += not has(placed, pieces.before.items[arc])
        scratch.blockers[bundle] = blockers
        for measure in range(len(pieces.room)):
            scratch.excess[measure] += pieces.sizes[bundle, measure]
        if blockers == 0:
            scratch.ready[ready] = bundle
            ready += 1
    scratch.ready_end[0], scratch.cursor[0] = ready, 0
    scratch.tally[1] += 4 * len(pieces.order)


@inlined
def _try_stations(
    pieces: Pieces, lines: Lines, line: int, kept: int, effort: int, longer: Lines, scratch: Scratch
) -> None:
    """Depth-first over sets of bundles. Each is met once, as they join in the order of `ready`."""
    first = scratch.tally[0]
    depth, worth, is_new = 0, lines.worth[line], False
    while depth >= 0:
        entry = _next_that_fits(pieces, scratch, scratch.cursor[depth], scratch.ready_end[depth])
        if entry < scratch.ready_end[depth]:
            bundle = scratch.ready[entry]
            scratch.cursor[depth] = scratch.cursor[depth + 1] = entry + 1
            scratch.ready_end[depth + 1] = _choose(
                pieces, scratch, bundle, scratch.ready_end[depth]
            )
            depth, worth, is_new, effort = depth + 1, worth + pieces.worth[bundle], True, effort - 1
            continue
        if is_new and _leaves_room(pieces, scratch):
            row = _row_for(longer, first, kept, worth, scratch)
            if row >= 0 and _is_full(pieces, scratch, depth):
                _write(lines, line, longer, row, worth, depth, scratch)
        if effort <= 0:
            scratch.tally[2] = 1
            return
        depth, is_new = depth - 1, False
        if depth >= 0:
            bundle = scratch.ready[scratch.cursor[depth] - 1]
            worth -= pieces.worth[bundle]
            _put_back(pieces, scratch, bundle)


@inlined
def _next_that_fits(pieces: Pieces, scratch: Scratch, start: int, end: int) -> int:
    entry = start
    while entry < end:
        bundle, measure = scratch.ready[entry], 0
        while measure < pieces.binding and pieces.sizes[bundle, measure] <= scratch.free[measure]:
            measure += 1
        if measure == pieces.binding and _may_join(pieces, scratch, bundle):
            break
        entry += 1
    scratch.tally[1] += 8 + entry - start
    return entry


@inlined
def _may_join(pieces: Pieces, scratch: Scratch, bundle: int) -> bool:
    tools = scratch.tool_users[-1]
    for entry in range(pieces.tools.start[bundle], pieces.tools.start[bundle + 1]):
        tools += scratch.tool_users[pieces.tools.items[entry]] == 0
    return (
        scratch.blockers[bundle] == 0
        and scratch.clashes[bundle] == 0
        and tools <= pieces.tool_slots
    )


@inlined
def _count_in(pieces: Pieces, scratch: Scratch, bundle: int, sign: int) -> None:
    for measure in range(len(pieces.room)):
        scratch.free[measure] -= sign * pieces.sizes[bundle, measure]
    for entry in range(pieces.rivals.start[bundle], pieces.rivals.start[bundle + 1]):
        scratch.clashes[pieces.rivals.items[entry]] += sign
    for entry in range(pieces.tools.start[bundle], pieces.tools.start[bundle + 1]):
        tool = pieces.tools.items[entry]
        scratch.tool_users[tool] += sign
        scratch.tool_users[-1] += sign * (scratch.tool_users[tool] == (sign > 0))


@inlined
def _choose(pieces: Pieces, scratch: Scratch, bundle: int, ready_end: int) -> int:
    scratch.blockers[bundle] = -1
    _count_in(pieces, scratch, bundle, 1)
    for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
        successor = pieces.after.items[arc]
        scratch.blockers[successor] -= 1
        if scratch.blockers[successor] == 0:
            scratch.ready[ready_end] = successor
            ready_end += 1
    return ready_end


@inlined
def _put_back(pieces: Pieces, scratch: Scratch, bundle: int) -> None:
    scratch.blockers[bundle] = 0
    _count_in(pieces, scratch, bundle, -1)
    for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
        scratch.blockers[pieces.after.items[arc]] += 1


@inlined
def _leaves_room(pieces: Pieces, scratch: Scratch) -> bool:
    enough = True
    for measure in range(len(pieces.room)):
        enough &= pieces.room[measure] - scratch.free[measure] >= scratch.excess[measure]
    return enough


@inlined
def _is_full(pieces: Pieces, scratch: Scratch, depth: int) -> bool:
    """No bundle that was passed over fits either."""
    passed = scratch.cursor[depth]
    return _next_that_fits(pieces, scratch, 0, passed) == passed


@inlined
def _row_for(longer: Lines, first: int, kept: int, worth: int, scratch: Scratch) -> int:
    """A new row, or that of this line's worst station if the new one is better, or -1."""
    if scratch.tally[0] - first < kept:
        return scratch.tally[0]
    scratch.tally[2] = 1
    worst = first
    for row in range(first + 1, first + kept):
        if longer.worth[row] < longer.worth[worst]:
            worst = row
    scratch.tally[1] += kept // 2
    return worst if longer.worth[worst] < worth else -1


@inlined
def _write(
    lines: Lines, line: int, longer: Lines, row: int, worth: int, depth: int, scratch: Scratch
) -> None:
    for word in range(lines.placed.shape[1]):
        longer.placed[row, word] = lines.placed[line, word]
    for level in range(depth):
        bundle = scratch.ready[scratch.cursor[level] - 1]
        longer.placed[row, bundle >> 6] |= 1 << (bundle & 63)
    longer.worth[row], longer.parent[row] = worth, line
    scratch.tally[0] = max(scratch.tally[0], row + 1)
