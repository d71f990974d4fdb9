"""Branch, bound and remember (Sewell and Jacobson): a search that ends with a proof.

It goes round the depths of the tree, and at each extends the best partial line that is still open.
A set of placed bundles is extended only once, unless it is reached again with fewer stations.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.packing.dominance import Dominance, is_dominated
from mmal_core.solvers.packing.fill import Lines, Pieces, Scratch, extend, new_lines, new_scratch
from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.bits import NONE, copy_row, find_slot, slot_count, unpacked
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.run.reference import by_reference

SIZE, HASHED, OPEN, DEPTH, FOUND = range(5)  # Entries of `Nodes.counts`.
_STEPS_PER_CALL = 10_000_000
_STEPS_PER_WORK = 2.5e8
_MOST_CHILDREN = 20_000
_FIRST_ROWS = 1 << 16


class Nodes(NamedTuple):
    """Every partial line met so far. The open ones of each depth form a skew heap, by worth."""

    lines: Lines
    depth: Ints  # [line]: its stations; NONE once a shorter line has the same set
    links: Ints  # [line]: its two subheaps
    top: Ints  # [depth]
    slots: Ints  # the shortest line of each set; the first HASHED lines are entered
    counts: Ints


class Tree:
    """Looks for ever shorter lines. If it runs out of them and is `complete`, it has a proof."""

    def __init__(self, pieces: Pieces, rules: Dominance, effort: int, memory: int) -> None:
        self._pieces, self._rules, self.effort = pieces, rules, effort
        count, words = len(pieces.order), len(rules.leading)
        self._most_rows = memory // (8 * (words + 9) * 2)
        self._scratch, self._children = new_scratch(pieces), new_lines(_MOST_CHILDREN, words)
        self._nodes = Nodes(
            lines=new_lines(_FIRST_ROWS, words),
            depth=np.zeros(_FIRST_ROWS, dtype=np.int64),
            links=np.full((_FIRST_ROWS, 2), NONE, dtype=np.int64),
            top=np.array([0] + [NONE] * count, dtype=np.int64),
            slots=np.full(slot_count(_FIRST_ROWS - 1), NONE, dtype=np.int64),
            counts=np.array([1, 0, 1, 0, NONE], dtype=np.int64),
        )
        self.is_full = False

    @property
    def exhausted(self) -> bool:
        return not self._nodes.counts[OPEN]

    @property
    def complete(self) -> bool:
        """Whether every station was tried for each line that was extended."""
        return not self._scratch.tally[2]

    def search(self, most: int, stint: Stint) -> Ints | None:
        """A station for each bundle, if it finds a line of at most `most`. That may only fall."""
        while not (self.exhausted or stint.over()) and self._make_room():
            nodes, scratch = self._nodes, self._scratch
            _advance(self._pieces, self._rules, nodes, most, self.effort, self._children, scratch)
            stint.work += scratch.tally[1] / _STEPS_PER_WORK
            if (line := int(nodes.counts[FOUND])) != NONE:
                return self._stations(line)
        return None

    def _make_room(self) -> bool:
        nodes = self._nodes
        rows = len(nodes.depth)
        if nodes.counts[SIZE] + _MOST_CHILDREN <= rows:
            return True
        self.is_full = 2 * rows > self._most_rows
        if not self.is_full:
            lines = Lines(*(np.resize(part, (2 * rows, *part.shape[1:])) for part in nodes.lines))
            nodes.counts[HASHED] = 0
            self._nodes = nodes._replace(
                lines=lines,
                depth=np.resize(nodes.depth, 2 * rows),
                links=np.resize(nodes.links, (2 * rows, 2)),
                slots=np.full(slot_count(2 * rows - 1), NONE, dtype=np.int64),
            )
        return not self.is_full

    def _stations(self, line: int) -> Ints:
        """A bundle's station is the number of stations after which it was still unplaced."""
        lines, count = self._nodes.lines, len(self._pieces.order)
        stations = np.zeros(count, dtype=np.int64)
        while line:
            stations += ~unpacked(lines.placed[line][None], count)[0]
            line = lines.parent[line]
        return stations


@bare_kernel
def _advance(
    pieces: Pieces,
    rules: Dominance,
    nodes: Nodes,
    most: int,
    effort: int,
    children: Lines,
    scratch: Scratch,
) -> None:
    """Extend lines for a short while, or until one is finished or `nodes` is nearly full."""
    pieces, rules, nodes = by_reference(pieces), by_reference(rules), by_reference(nodes)
    children, scratch = by_reference(children), by_reference(scratch)
    counts, placed, everything = nodes.counts, nodes.lines.placed, 0
    for worth in pieces.worth:
        everything += worth
    for line in range(counts[HASHED], counts[SIZE]):
        nodes.slots[find_slot(nodes.slots, placed, placed[line])] = line
    counts[FOUND], scratch.tally[1] = NONE, 0
    while counts[OPEN] and counts[FOUND] == NONE and scratch.tally[1] < _STEPS_PER_CALL:
        if counts[SIZE] + len(children.worth) > len(nodes.depth):
            break
        line, depth = _next_line(nodes)
        scratch.tally[0] = 0
        if nodes.depth[line] == depth < most:
            later = most - depth - 1
            extend(pieces, nodes.lines, line, later, len(children.worth), effort, children, scratch)
        for child in range(scratch.tally[0]):
            if not is_dominated(
                pieces, rules, placed[line], children.placed[child], most - depth - 1
            ):
                _remember(nodes, children, child, depth + 1, everything)
        scratch.tally[1] += 20 + 150 * scratch.tally[0]
    counts[HASHED] = counts[SIZE]


@inlined
def _next_line(nodes: Nodes) -> tuple[int, int]:
    """Take the best open line of the next depth that has one."""
    depth = nodes.counts[DEPTH]
    while nodes.top[depth] == NONE:
        depth = (depth + 1) % len(nodes.top)
    line = nodes.top[depth]
    nodes.top[depth] = _merged(nodes, nodes.links[line, 0], nodes.links[line, 1])
    nodes.counts[OPEN] -= 1
    nodes.counts[DEPTH] = (depth + 1) % len(nodes.top)
    return line, depth


@inlined
def _remember(nodes: Nodes, children: Lines, child: int, depth: int, everything: int) -> None:
    lines, line = nodes.lines, nodes.counts[SIZE]
    slot = find_slot(nodes.slots, lines.placed, children.placed[child])
    known = nodes.slots[slot]
    if known != NONE:
        if nodes.depth[known] <= depth:
            return
        nodes.depth[known] = NONE
    copy_row(children.placed[child], lines.placed[line])
    lines.worth[line], lines.parent[line] = children.worth[child], children.parent[child]
    nodes.slots[slot], nodes.depth[line] = line, depth
    nodes.links[line, 0] = nodes.links[line, 1] = NONE
    nodes.counts[SIZE] += 1
    if lines.worth[line] == everything:
        nodes.counts[FOUND] = line
    else:
        nodes.top[depth] = _merged(nodes, nodes.top[depth], line)
        nodes.counts[OPEN] += 1


@inlined
def _merged(nodes: Nodes, one: int, other: int) -> int:
    """The top of the heap that holds both heaps."""
    top = last = NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and nodes.lines.worth[other] > nodes.lines.worth[one]):
            one, other = other, one
        if last == NONE:
            top = one
        else:
            nodes.links[last, 0] = one
        if other == NONE:
            break
        last, one = one, nodes.links[one, 1]
        nodes.links[last, 1] = nodes.links[last, 0]
    return top
