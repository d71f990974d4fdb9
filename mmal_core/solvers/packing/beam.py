"""One pass of the station-by-station beam search."""

from dataclasses import dataclass

import numpy as np

from mmal_core.solvers.packing.fill import Lines, Pieces, fill, new_lines, new_scratch
from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.bits import unpacked
from mmal_core.solvers.run.lanes import Stint

_STEPS_PER_WORK = 2.5e8
_WORK_PER_LAYER = 5e-5
_WORK_PER_LINE = 2e-7
_KEPT, _MOST_KEPT = 5, 64


@dataclass(frozen=True)
class Packed:
    """A station for each bundle, if a line was found. If the pass was complete, none is shorter."""

    stations: Ints | None
    complete: bool


def pack(pieces: Pieces, most: int, width: int, effort: int, stint: Stint) -> Packed:
    """Look for a line of at most so many stations."""
    count = len(pieces.order)
    scratch, lines = new_scratch(pieces), new_lines(1, -(-count // 64))
    history, everything = [lines], pieces.worth.sum()
    for later in range(most - 1, -1, -1):
        # While lines are few, each may have more children.
        share = min(width // len(lines.worth), _MOST_KEPT // _KEPT) or 1
        longer = new_lines(len(lines.worth) * _KEPT * share, lines.placed.shape[1])
        line = scratch.tally[0] = 0
        while line < len(lines.worth):
            line = fill(pieces, lines, line, later, _KEPT * share, effort * share, longer, scratch)
            stint.work += scratch.tally[1] / _STEPS_PER_WORK + _WORK_PER_LAYER
            scratch.tally[1] = 0
            if width > 1 and stint.over():  # The greedy pass is quick, and always worth ending.
                return Packed(None, complete=False)
        rows = _distinct_best_first(longer, scratch.tally[0])
        stint.work += scratch.tally[0] * _WORK_PER_LINE
        scratch.tally[2] |= len(rows) > width
        if not len(rows):
            break
        lines = Lines(*(column[rows[:width]] for column in longer))
        history.append(lines)
        if lines.worth[0] == everything:
            return Packed(_stations(history, count), complete=not scratch.tally[2])
    return Packed(None, complete=not scratch.tally[2])


def _distinct_best_first(lines: Lines, count: int) -> Ints:
    """Equal sets have equal worth, so sorting brings them together."""
    rows = np.argsort(-lines.worth[:count], kind="stable")
    placed = lines.placed[rows]
    is_new = np.ones(count, dtype=bool)
    is_new[1:] = (placed[1:] != placed[:-1]).any(axis=1)
    return rows[is_new]


def _stations(history: list[Lines], count: int) -> Ints:
    """A bundle's station is the number of stations after which it was still unplaced."""
    stations, line = np.full(count, -1, dtype=np.int64), 0
    for lines in reversed(history):
        stations += ~unpacked(lines.placed[line][None], count)[0]
        line = lines.parent[line]
    return stations
