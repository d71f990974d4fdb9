"""Fill the next station of each partial line as well as it can be filled."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.problem.bundles import Lists
from mmal_core.solvers.run.bits import NONE, copy_row, has
from mmal_core.solvers.run.jit import bare_kernel, inlined

STEPS_PER_CALL = 10_000_000  # A kernel then returns, so that Stop can take effect.
_PLACED = -1  # Stands in `Scratch.blockers` for a bundle that has its station.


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
    """Partial lines. Each is its parent with one more station."""

    placed: Ints  # [line, word]: a set of bundles
    worth: Ints  # [line]: that of its bundles together
    parent: Ints


class Limits(NamedTuple):
    """How far to look for the next stations of one line."""

    later: int  # the stations that may follow the next one
    kept: int  # the most next stations to keep
    effort: int  # the most sets of bundles to try


class Scratch(NamedTuple):
    """Working arrays for one station. Entry d describes it with d bundles chosen.

    The tally holds the lines `written`, the `steps` taken, the `tools` at the station, and whether
    any station was `left_out`.
    """

    blockers: Ints  # [bundle]: its predecessors that are not placed
    clashes: Ints  # [bundle]: its rivals that are chosen
    ready: Ints  # bundles without blockers, in the order that they are tried
    ready_end: Ints  # [d]
    cursor: Ints  # [d]: the next entry of `ready` to try
    free: Ints  # [measure]: room left at the station
    excess: Ints  # [measure]: what later stations cannot hold
    tool_users: Ints  # [tool]: the chosen bundles that need it
    tally: np.record


def new_lines(count: int, words: int) -> Lines:
    worth, parent = np.zeros((2, count), dtype=np.int64)
    return Lines(np.zeros((count, words), dtype=np.int64), worth, parent)


def new_tally(**counters: float) -> np.record:
    """Named counters that both a kernel and Python can change. Each has its first value's type."""
    types = [(name, type(value)) for name, value in counters.items()]
    return np.rec.fromrecords([tuple(counters.values())], dtype=types)[0]


def new_scratch(pieces: Pieces) -> Scratch:
    bundles, measures = pieces.sizes.shape
    blockers, clashes, ready, ready_end, cursor = np.zeros((5, bundles + 1), dtype=np.int64)
    free, excess = np.zeros((2, measures), dtype=np.int64)
    tool_users = np.zeros(pieces.tools.items.max(initial=0) + 1, dtype=np.int64)
    tally = new_tally(written=0, steps=0, tools=0, left_out=False)
    return Scratch(blockers, clashes, ready, ready_end, cursor, free, excess, tool_users, tally)


@bare_kernel
def fill(
    pieces: Pieces, lines: Lines, line: int, limits: Limits, longer: Lines, scratch: Scratch
) -> int:
    """Extend lines from `line` on for a short while, and return the next one to extend."""
    scratch.tally.steps = 0
    while line < len(lines.worth) and scratch.tally.steps < STEPS_PER_CALL:
        extend(pieces, lines, line, limits, longer, scratch)
        line += 1
    return line


@inlined
def extend(
    pieces: Pieces, lines: Lines, line: int, limits: Limits, longer: Lines, scratch: Scratch
) -> None:
    """Add the line to `longer` once with each of its best next stations.

    Only full stations count, to which nothing can be added, and only those that leave no more than
    the later stations can hold. The search is depth first. It meets each set of bundles once,
    because they join in the order of `ready`.
    """
    if not _set_up(pieces, lines.placed[line], limits.later, scratch):
        return
    first, depth, tried = scratch.tally.written, 0, 0
    worth, is_new = lines.worth[line], False
    while depth >= 0:
        entry = _next_that_fits(pieces, scratch, scratch.cursor[depth], scratch.ready_end[depth])
        if entry < scratch.ready_end[depth]:
            _choose(pieces, scratch, depth, entry)
            worth += pieces.worth[_chosen(scratch, depth)]
            depth, tried, is_new = depth + 1, tried + 1, True
            continue
        if is_new and _takes_the_excess(pieces, scratch):
            row = _row_for(longer, first, limits.kept, worth, scratch.tally)
            if row != NONE and _is_full(pieces, scratch, depth):
                _write(lines, line, longer, row, worth, depth, scratch)
        if tried >= limits.effort:
            scratch.tally.left_out = True
            return
        depth, is_new = depth - 1, False
        if depth >= 0:
            worth -= pieces.worth[_chosen(scratch, depth)]
            _put_back(pieces, scratch, _chosen(scratch, depth))


@inlined
def _set_up(pieces: Pieces, placed: Ints, later: int, scratch: Scratch) -> bool:
    """Begin an empty station. Returns False if it and the later ones cannot hold all the rest."""
    for measure in range(len(pieces.room)):
        scratch.free[measure] = pieces.room[measure]
        scratch.excess[measure] = -later * pieces.room[measure]
    scratch.tool_users[:] = scratch.clashes[:] = 0
    scratch.tally.tools = scratch.ready_end[0] = scratch.cursor[0] = 0
    for bundle in pieces.order:
        if has(placed, bundle):
            scratch.blockers[bundle] = _PLACED
            continue
        blockers = 0
        for arc in range(pieces.before.start[bundle], pieces.before.start[bundle + 1]):
            if not has(placed, pieces.before.items[arc]):
                blockers += 1
        scratch.blockers[bundle] = blockers
        for measure in range(len(pieces.room)):
            scratch.excess[measure] += pieces.sizes[bundle, measure]
        if blockers == 0:
            scratch.ready[scratch.ready_end[0]] = bundle
            scratch.ready_end[0] += 1
    scratch.tally.steps += 4 * len(pieces.order)
    has_room = True
    for measure in range(len(pieces.room)):
        has_room &= scratch.excess[measure] <= pieces.room[measure]
    return has_room


@inlined
def _next_that_fits(pieces: Pieces, scratch: Scratch, start: int, end: int) -> int:
    """The first entry of `ready` from `start` on that can join the station, or else `end`."""
    entry = start
    while entry < end:
        bundle, measure = scratch.ready[entry], 0
        while measure < pieces.binding and pieces.sizes[bundle, measure] <= scratch.free[measure]:
            measure += 1
        if measure == pieces.binding and _may_join(pieces, scratch, bundle):
            break
        entry += 1
    scratch.tally.steps += 8 + entry - start
    return entry


@inlined
def _may_join(pieces: Pieces, scratch: Scratch, bundle: int) -> bool:
    tools = scratch.tally.tools
    for entry in range(pieces.tools.start[bundle], pieces.tools.start[bundle + 1]):
        if scratch.tool_users[pieces.tools.items[entry]] == 0:
            tools += 1
    is_free = scratch.blockers[bundle] == 0 and scratch.clashes[bundle] == 0
    return is_free and tools <= pieces.tool_slots


@inlined
def _chosen(scratch: Scratch, depth: int) -> int:
    return scratch.ready[scratch.cursor[depth] - 1]


@inlined
def _choose(pieces: Pieces, scratch: Scratch, depth: int, entry: int) -> None:
    """Add an entry of `ready` to the station, and list the bundles that it makes ready."""
    bundle, ready_end = scratch.ready[entry], scratch.ready_end[depth]
    scratch.blockers[bundle] = _PLACED
    _count_in(pieces, scratch, bundle, 1)
    for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
        successor = pieces.after.items[arc]
        scratch.blockers[successor] -= 1
        if scratch.blockers[successor] == 0:
            scratch.ready[ready_end] = successor
            ready_end += 1
    scratch.cursor[depth] = scratch.cursor[depth + 1] = entry + 1
    scratch.ready_end[depth + 1] = ready_end


@inlined
def _put_back(pieces: Pieces, scratch: Scratch, bundle: int) -> None:
    scratch.blockers[bundle] = 0
    _count_in(pieces, scratch, bundle, -1)
    for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
        scratch.blockers[pieces.after.items[arc]] += 1


@inlined
def _count_in(pieces: Pieces, scratch: Scratch, bundle: int, sign: int) -> None:
    """Add the bundle's sizes, rivals and tools to the station. A sign of -1 takes them out."""
    for measure in range(len(pieces.room)):
        scratch.free[measure] -= sign * pieces.sizes[bundle, measure]
    for entry in range(pieces.rivals.start[bundle], pieces.rivals.start[bundle + 1]):
        scratch.clashes[pieces.rivals.items[entry]] += sign
    for entry in range(pieces.tools.start[bundle], pieces.tools.start[bundle + 1]):
        users = scratch.tool_users[pieces.tools.items[entry]]
        scratch.tool_users[pieces.tools.items[entry]] = users + sign
        if users == 0 or users + sign == 0:
            scratch.tally.tools += sign


@inlined
def _takes_the_excess(pieces: Pieces, scratch: Scratch) -> bool:
    """Whether the station holds so much that the later ones have room for the rest."""
    enough = True
    for measure in range(len(pieces.room)):
        enough &= pieces.room[measure] - scratch.free[measure] >= scratch.excess[measure]
    return enough


@inlined
def _is_full(pieces: Pieces, scratch: Scratch, depth: int) -> bool:
    """Whether none of the bundles that were passed over fits the station either."""
    passed = scratch.cursor[depth]
    return _next_that_fits(pieces, scratch, 0, passed) == passed


@inlined
def _row_for(longer: Lines, first: int, kept: int, worth: int, tally: np.record) -> int:
    """A new row, or that of this line's worst station if the new one is better, or NONE."""
    if tally.written - first < kept:
        return tally.written
    tally.left_out = True
    worst = first
    for row in range(first + 1, first + kept):
        if longer.worth[row] < longer.worth[worst]:
            worst = row
    tally.steps += kept // 2
    return worst if longer.worth[worst] < worth else NONE


@inlined
def _write(
    lines: Lines, line: int, longer: Lines, row: int, worth: int, depth: int, scratch: Scratch
) -> None:
    copy_row(lines.placed[line], longer.placed[row])
    for level in range(depth):
        bundle = _chosen(scratch, level)
        longer.placed[row, bundle >> 6] |= 1 << (bundle & 63)
    longer.worth[row], longer.parent[row] = worth, line
    scratch.tally.written = max(scratch.tally.written, row + 1)
