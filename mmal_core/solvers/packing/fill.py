"""Fill the next station of each partial line as well as it can be filled."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.packing.reach import WORDS, Reach, add_entry, begin, can_add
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


class Queue(NamedTuple):
    """The bundles that might join the station, in the order that they are tried.

    Each stands after all its predecessors. The last of those is its parent, so the queue is a
    forest in preorder, and a bundle that stays out takes its subtree with it.
    """

    bundle: Ints  # [entry]
    parent: Ints  # [entry]: an entry, or NONE
    past_subtree: Ints  # [entry]: the first entry after its subtree
    chain: Ints  # [bundle]: the size of the longest chain of queued predecessors
    waiting: Ints  # a stack of rows: a bundle that is yet to be queued, and its parent


class Scratch(NamedTuple):
    """Working arrays for one station.

    The tally holds the lines `written`, the `steps` taken, the `tools` at the station, and whether
    any station was `left_out`. It also has the number of bundles `queued`, the `tightest` measure,
    and the `slack` of that measure which the station may leave free.
    """

    blockers: Ints  # [bundle]: its predecessors that are not placed
    clashes: Ints  # [bundle]: its rivals that are chosen
    queue: Queue
    reach: Reach  # of the tightest measure
    chosen: Ints  # the entries of the queue that are at the station, in order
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
    blockers, clashes, chosen, *columns = np.zeros((7, bundles + 1), dtype=np.int64)
    queue = Queue._make([*columns, np.zeros((bundles, 2), dtype=np.int64)])
    reach = Reach(np.zeros((bundles + 1, WORDS), dtype=np.int64), new_tally(shift=0, words=0))
    free, excess = np.zeros((2, measures), dtype=np.int64)
    tool_users = np.zeros(pieces.tools.items.max(initial=0) + 1, dtype=np.int64)
    tally = new_tally(written=0, steps=0, tools=0, left_out=False, queued=0, tightest=0, slack=0)
    return Scratch(blockers, clashes, queue, reach, chosen, free, excess, tool_users, tally)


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
    because they join in the order of the queue.
    """
    if not _set_up(pieces, lines.placed[line], limits.later, scratch):
        return
    _queue_up(pieces, scratch)
    _work_out_reach(pieces, scratch)
    tally, queue = scratch.tally, scratch.queue
    first, depth, tried, entry = tally.written, 0, 0, 0
    worth, is_new = lines.worth[line], False
    while True:
        entry = _next_to_join(pieces, scratch, entry)
        if entry < tally.queued:
            scratch.chosen[depth] = entry
            _count_in(pieces, scratch, queue.bundle[entry], 1)
            worth += pieces.worth[queue.bundle[entry]]
            depth, tried, entry, is_new = depth + 1, tried + 1, entry + 1, True
            continue
        if is_new and _takes_the_excess(pieces, scratch):
            row = _row_for(longer, first, limits.kept, worth, tally)
            if row != NONE and _is_full(pieces, scratch):
                _write(lines, line, longer, row, worth, depth, scratch)
            if tally.written - first == limits.kept:
                # There is no row for more stations, so seek only fuller ones from now on.
                tally.slack = min(tally.slack, (tally.slack + scratch.free[tally.tightest]) // 2)
                tally.left_out = True
        if depth == 0:
            return
        if tried >= limits.effort:
            tally.left_out = True
            return
        depth, is_new = depth - 1, False
        last = scratch.chosen[depth]
        _count_in(pieces, scratch, queue.bundle[last], -1)
        worth -= pieces.worth[queue.bundle[last]]
        entry = queue.past_subtree[last]


@inlined
def _set_up(pieces: Pieces, placed: Ints, later: int, scratch: Scratch) -> bool:
    """Begin an empty station. Returns False if it and the later ones cannot hold all the rest."""
    for measure in range(len(pieces.room)):
        scratch.free[measure] = pieces.room[measure]
        scratch.excess[measure] = -later * pieces.room[measure]
    scratch.tool_users[:] = scratch.clashes[:] = scratch.blockers[:] = 0
    scratch.tally.tools = 0
    for bundle in range(len(pieces.order)):
        if has(placed, bundle):
            scratch.blockers[bundle] = _PLACED
            continue
        for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
            scratch.blockers[pieces.after.items[arc]] += 1
        for measure in range(len(pieces.room)):
            scratch.excess[measure] += pieces.sizes[bundle, measure]
    scratch.tally.steps += 4 * len(pieces.order)
    has_room, tightest = True, 0
    for measure in range(len(pieces.room)):
        has_room &= scratch.excess[measure] <= pieces.room[measure]
        part = scratch.excess[measure] / pieces.room[measure]
        if measure < pieces.binding and part > scratch.excess[tightest] / pieces.room[tightest]:
            tightest = measure
    scratch.tally.tightest = tightest
    scratch.tally.slack = pieces.room[tightest] - max(scratch.excess[tightest], 0)
    return has_room


@inlined
def _queue_up(pieces: Pieces, scratch: Scratch) -> None:
    """Queue the ready bundles, most urgent first, each followed by those that it makes ready.

    A bundle is left out if it ends a chain that is too long for one station.
    """
    queue, measure, height, queued = scratch.queue, scratch.tally.tightest, 0, 0
    queue.chain[:] = 0
    for bundle in pieces.order[::-1]:
        if scratch.blockers[bundle] == 0:
            queue.waiting[height, 0], queue.waiting[height, 1] = bundle, NONE
            height += 1
    while height:
        height -= 1
        bundle, parent = queue.waiting[height, 0], queue.waiting[height, 1]
        chain = queue.chain[bundle] + pieces.sizes[bundle, measure]
        if chain > pieces.room[measure]:
            continue
        queue.bundle[queued], queue.parent[queued] = bundle, parent
        for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
            successor = pieces.after.items[arc]
            queue.chain[successor] = max(queue.chain[successor], chain)
            scratch.blockers[successor] -= 1
            if scratch.blockers[successor] == 0:
                queue.waiting[height, 0], queue.waiting[height, 1] = successor, queued
                height += 1
        queued += 1
        queue.past_subtree[queued - 1] = queued
    scratch.tally.queued = queued
    for entry in range(queued - 1, -1, -1):
        _unblock(pieces, scratch, queue.bundle[entry], -1)
        parent = queue.parent[entry]
        if parent != NONE:
            queue.past_subtree[parent] = max(queue.past_subtree[parent], queue.past_subtree[entry])


@inlined
def _work_out_reach(pieces: Pieces, scratch: Scratch) -> None:
    queue, tally = scratch.queue, scratch.tally
    begin(scratch.reach, pieces.room[tally.tightest], tally.slack, tally.queued)
    for entry in range(tally.queued - 1, -1, -1):
        size = pieces.sizes[queue.bundle[entry], tally.tightest]
        add_entry(scratch.reach, entry, size, queue.past_subtree[entry])
    tally.steps += tally.queued * (10 + scratch.reach.tally.words // 4)


@inlined
def _next_to_join(pieces: Pieces, scratch: Scratch, entry: int) -> int:
    """The first entry from this one on that fits, and with which the station can be full enough.

    If there is none, it is the end of the queue.
    """
    tally, queue = scratch.tally, scratch.queue
    free = scratch.free[tally.tightest]
    tally.steps += 8
    while entry < tally.queued and can_add(scratch.reach, entry, free - tally.slack, free):
        bundle = queue.bundle[entry]
        left = free - pieces.sizes[bundle, tally.tightest]
        fits = _fits(pieces, scratch, bundle)
        if fits and can_add(scratch.reach, entry + 1, left - tally.slack, left):
            return entry
        entry = queue.past_subtree[entry]
        tally.steps += 2
    return tally.queued


@inlined
def _fits(pieces: Pieces, scratch: Scratch, bundle: int) -> bool:
    measure = 0
    while measure < pieces.binding and pieces.sizes[bundle, measure] <= scratch.free[measure]:
        measure += 1
    return measure == pieces.binding and _may_join(pieces, scratch, bundle)


@inlined
def _may_join(pieces: Pieces, scratch: Scratch, bundle: int) -> bool:
    tools = scratch.tally.tools
    for entry in range(pieces.tools.start[bundle], pieces.tools.start[bundle + 1]):
        if scratch.tool_users[pieces.tools.items[entry]] == 0:
            tools += 1
    is_free = scratch.blockers[bundle] == 0 and scratch.clashes[bundle] == 0
    return is_free and tools <= pieces.tool_slots


@inlined
def _unblock(pieces: Pieces, scratch: Scratch, bundle: int, sign: int) -> None:
    """Let the bundle's successors wait for it no longer. A sign of -1 makes them wait again."""
    for arc in range(pieces.after.start[bundle], pieces.after.start[bundle + 1]):
        scratch.blockers[pieces.after.items[arc]] -= sign


@inlined
def _count_in(pieces: Pieces, scratch: Scratch, bundle: int, sign: int) -> None:
    """Add the bundle to the station, or with a sign of -1 take it out."""
    scratch.blockers[bundle] = _PLACED if sign == 1 else 0
    _unblock(pieces, scratch, bundle, sign)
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
def _is_full(pieces: Pieces, scratch: Scratch) -> bool:
    """Whether none of the bundles that were passed over fits the station either."""
    queue, entry = scratch.queue, 0
    while entry < scratch.tally.queued and not _fits(pieces, scratch, queue.bundle[entry]):
        is_chosen = scratch.blockers[queue.bundle[entry]] == _PLACED
        entry = entry + 1 if is_chosen else queue.past_subtree[entry]
        scratch.tally.steps += 1
    return entry == scratch.tally.queued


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
        bundle = scratch.queue.bundle[scratch.chosen[level]]
        longer.placed[row, bundle >> 6] |= 1 << (bundle & 63)
    longer.worth[row], longer.parent[row] = worth, line
    scratch.tally.written = max(scratch.tally.written, row + 1)
