"""Branch, bound and remember (Sewell and Jacobson): a search that ends with a proof.

It goes round the depths of the tree, and at each extends the best partial line that is still open.
A set of placed bundles is extended only once, unless it is reached again with fewer stations.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.model.features import ONE_SIDED, VARIANTS, Features
from mmal_core.solvers.packing.fill import (
    STEPS_PER_CALL,
    Limits,
    Lines,
    Pieces,
    Scratch,
    extend,
    new_lines,
    new_scratch,
    new_tally,
)
from mmal_core.solvers.packing.loads import Bools
from mmal_core.solvers.packing.tuning import TUNING
from mmal_core.solvers.problem.arrays import Ints, ceil_div
from mmal_core.solvers.problem.bundles import Lists, lists
from mmal_core.solvers.run.bits import (
    NONE,
    copy_row,
    find_slot,
    has,
    lowest_one,
    packed,
    slot_count,
    unpacked,
    without_lowest,
)
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.lanes import Stint

JACKSONS_RULE_HONOURS = ONE_SIDED - VARIANTS
_LEFT, _RIGHT = range(2)  # Columns of `Nodes.subheaps`.
_FIRST_ROWS = 1 << 16


class Swaps(NamedTuple):
    """Jackson's rule: a station need not be tried if a bundle there could give way to a better one.

    A better bundle is no smaller, and all that wait for the other wait for it too. Swapping the two
    in a finished line gives one that is no longer, and that keeps every limit and rule.
    """

    better: Lists  # [bundle]
    before: Ints  # [bundle, word]: its predecessors, direct or not
    free: Ints  # scratch, [measure]: the room left at the station


def jacksons_rule(pieces: Pieces, precedes: Bools, features: Features) -> Swaps:
    """`precedes[a, b]` says that b waits for a. Bundles with rivals or limited tools never swap."""
    may_swap = np.diff(pieces.rivals.start) + np.diff(pieces.tools.start) == 0
    if not features <= JACKSONS_RULE_HONOURS:
        may_swap[:] = False
    yields = precedes.astype(np.float32) @ ~precedes.T == 0  # [bundle, a better one]
    for sizes in pieces.sizes.T[: pieces.binding]:
        yields &= sizes[:, None] <= sizes
    yields &= ~np.tril(yields.T)  # Of two that are equally good, only the first gives way.
    bundle, better = np.nonzero(yields & ~precedes.T & may_swap & may_swap[:, None])
    free = np.zeros(pieces.binding, dtype=np.int64)
    return Swaps(lists(bundle, better, len(precedes)), packed(precedes.T), free)


class Nodes(NamedTuple):
    """Every partial line met so far. The open ones of each depth form a skew heap, by worth.

    The tally counts the lines that are `used`, `hashed` into the slots and still `open`. It also
    has the `depth` whose turn is next.
    """

    lines: Lines
    depth: Ints  # [line]: its stations; NONE once a shorter line has the same set
    subheaps: Ints  # [line, side]
    top: Ints  # [depth]: the root of its heap
    slots: Ints  # a hash table of the shortest line for each set
    tally: np.record


class Tree:
    """Looks for ever shorter lines. If it is `exhausted` and `complete`, it has a proof."""

    def __init__(self, pieces: Pieces, swaps: Swaps, effort: int, memory: int) -> None:
        self._pieces, self._swaps, self.effort = pieces, swaps, effort
        count, words = len(pieces.order), ceil_div(len(pieces.order), 64)
        self._most_rows = memory // (8 * (words + 9) * 2)
        self._scratch, self._children = new_scratch(pieces), new_lines(TUNING.most_children, words)
        self._nodes = Nodes(
            lines=new_lines(_FIRST_ROWS, words),
            depth=np.zeros(_FIRST_ROWS, dtype=np.int64),
            subheaps=np.full((_FIRST_ROWS, 2), NONE, dtype=np.int64),
            top=np.array([0] + [NONE] * count, dtype=np.int64),
            slots=np.full(slot_count(_FIRST_ROWS - 1), NONE, dtype=np.int64),
            tally=new_tally(used=1, hashed=0, open=1, depth=0),
        )
        self.is_full = False

    @property
    def exhausted(self) -> bool:
        return not self._nodes.tally.open

    @property
    def complete(self) -> bool:
        """Whether every station was tried for each line that was extended."""
        return not self._scratch.tally.left_out

    def search(self, most: int, stint: Stint) -> Ints | None:
        """A station for each bundle, if it finds a line of at most `most`. That may not rise."""
        pieces, swaps, children, scratch = self._pieces, self._swaps, self._children, self._scratch
        while not (self.exhausted or stint.over()) and self._make_room():
            line = _advance(pieces, swaps, self._nodes, most, self.effort, children, scratch)
            stint.work += scratch.tally.steps / TUNING.steps_per_work
            if line != NONE:
                return self._stations(line)
        return None

    def _make_room(self) -> bool:
        """Double the nodes' arrays if they are nearly full. False if memory does not allow it."""
        nodes, rows = self._nodes, 2 * len(self._nodes.depth)
        if nodes.tally.used + TUNING.most_children <= len(nodes.depth):
            return True
        self.is_full = rows > self._most_rows
        if not self.is_full:
            nodes.tally.hashed = 0
            self._nodes = nodes._replace(
                lines=Lines(*(np.resize(part, (rows, *part.shape[1:])) for part in nodes.lines)),
                depth=np.resize(nodes.depth, rows),
                subheaps=np.resize(nodes.subheaps, (rows, 2)),
                slots=np.full(slot_count(rows - 1), NONE, dtype=np.int64),
            )
        return not self.is_full

    def _stations(self, line: int) -> Ints:
        """Follow a finished line back. Each bundle is at the first station that has it placed."""
        lines, count = self._nodes.lines, len(self._pieces.order)
        stations = np.zeros(count, dtype=np.int64)
        for station in reversed(range(self._nodes.depth[line])):
            stations[unpacked(lines.placed[line][None], count)[0]] = station
            line = lines.parent[line]
        return stations


@bare_kernel
def _advance(
    pieces: Pieces,
    swaps: Swaps,
    nodes: Nodes,
    most: int,
    effort: int,
    children: Lines,
    scratch: Scratch,
) -> int:
    """Extend lines for a short while, or until `nodes` is nearly full.

    Returns a line that has placed every bundle, or NONE.
    """
    placed, everything, found = nodes.lines.placed, pieces.worth.sum(), NONE
    for line in range(nodes.tally.hashed, nodes.tally.used):
        nodes.slots[find_slot(nodes.slots, placed, placed[line])] = line
    tally, kept = scratch.tally, len(children.worth)
    tally.steps = 0
    while nodes.tally.open and found == NONE and tally.steps < STEPS_PER_CALL:
        if nodes.tally.used + kept > len(nodes.depth):
            break
        line, depth = _next_line(nodes)
        tally.written = 0
        if nodes.depth[line] == depth < most:
            limits = Limits(most - depth - 1, kept, effort)
            extend(pieces, nodes.lines, line, limits, children, scratch)
        for child in range(tally.written):
            if not _is_dominated(pieces, swaps, placed[line], children.placed[child]):
                new = _remember(nodes, children, child, depth + 1)
                if new != NONE and children.worth[child] == everything:
                    found = new
                elif new != NONE:
                    nodes.top[depth + 1] = _merged(nodes, nodes.top[depth + 1], new)
                    nodes.tally.open += 1
        tally.steps += 20 + 150 * tally.written
    nodes.tally.hashed = nodes.tally.used
    return found


@inlined
def _next_line(nodes: Nodes) -> tuple[int, int]:
    """Take the best open line of the next depth that has one. Returns it, and that depth."""
    depth = nodes.tally.depth
    while nodes.top[depth] == NONE:
        depth = (depth + 1) % len(nodes.top)
    line = nodes.top[depth]
    nodes.top[depth] = _merged(nodes, nodes.subheaps[line, _LEFT], nodes.subheaps[line, _RIGHT])
    nodes.tally.open -= 1
    nodes.tally.depth = (depth + 1) % len(nodes.top)
    return line, depth


@inlined
def _remember(nodes: Nodes, children: Lines, child: int, depth: int) -> int:
    """Store the child and return its line, or NONE if its set is known with no more stations."""
    lines, line = nodes.lines, nodes.tally.used
    slot = find_slot(nodes.slots, lines.placed, children.placed[child])
    known = nodes.slots[slot]
    if known != NONE:
        if nodes.depth[known] <= depth:
            return NONE
        nodes.depth[known] = NONE
    copy_row(children.placed[child], lines.placed[line])
    lines.worth[line], lines.parent[line] = children.worth[child], children.parent[child]
    nodes.slots[slot], nodes.depth[line] = line, depth
    nodes.subheaps[line, _LEFT] = nodes.subheaps[line, _RIGHT] = NONE
    nodes.tally.used += 1
    return line


@inlined
def _merged(nodes: Nodes, one: int, other: int) -> int:
    """Merge two heaps, and return the root."""
    top = last = NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and nodes.lines.worth[other] > nodes.lines.worth[one]):
            one, other = other, one
        if last == NONE:
            top = one
        else:
            nodes.subheaps[last, _LEFT] = one
        if other == NONE:
            break
        last, one = one, nodes.subheaps[one, _RIGHT]
        nodes.subheaps[last, _RIGHT] = nodes.subheaps[last, _LEFT]
    return top


@inlined
def _is_dominated(pieces: Pieces, swaps: Swaps, earlier: Ints, placed: Ints) -> bool:
    """Whether Jackson's rule skips the station that leads from the set `earlier` to `placed`."""
    copy_row(pieces.room[: pieces.binding], swaps.free)
    for word in range(len(placed)):
        bits = placed[word] & ~earlier[word]
        while bits:
            for measure in range(pieces.binding):
                swaps.free[measure] -= pieces.sizes[64 * word + lowest_one(bits), measure]
            bits = without_lowest(bits)
    for word in range(len(placed)):
        bits = placed[word] & ~earlier[word]
        while bits:
            if _can_give_way(pieces, swaps, placed, 64 * word + lowest_one(bits)):
                return True
            bits = without_lowest(bits)
    return False


@inlined
def _can_give_way(pieces: Pieces, swaps: Swaps, placed: Ints, bundle: int) -> bool:
    """Whether some better bundle is ready, and would fit the station in place of this one."""
    for entry in range(swaps.better.start[bundle], swaps.better.start[bundle + 1]):
        other = swaps.better.items[entry]
        if not has(placed, other):
            fits = True
            for measure in range(pieces.binding):
                longer = pieces.sizes[other, measure] - pieces.sizes[bundle, measure]
                fits &= longer <= swaps.free[measure]
            for word in range(len(placed)):
                fits &= swaps.before[other, word] & ~placed[word] == 0
            if fits:
                return True
    return False
