"""One pass of the station-by-station beam search."""

import numpy as np

from mmal_core.solvers.packing.fill import Limits, Lines, Pieces, fill, new_lines, new_scratch
from mmal_core.solvers.packing.tuning import TUNING
from mmal_core.solvers.problem.arrays import Ints, ceil_div
from mmal_core.solvers.run.bits import unpacked
from mmal_core.solvers.run.lanes import Stint


def pack(pieces: Pieces, most: int, width: int, stint: Stint) -> tuple[Ints | None, bool]:
    """Look for a line of at most so many stations.

    Returns a station for each bundle if it found one, and whether it tried everything. If it did,
    no line is shorter than that one, or no line has so few stations.
    """
    count, words = len(pieces.order), ceil_div(len(pieces.order), 64)
    scratch, lines = new_scratch(pieces), new_lines(1, words)
    tally, history, everything = scratch.tally, [lines], pieces.worth.sum()
    effort = int(TUNING.effort * width**TUNING.effort_power)
    for later in range(most - 1, -1, -1):
        shares = min(width // len(lines.worth), TUNING.most_shares)
        limits = Limits(later, TUNING.kept * shares, effort * shares)
        longer = new_lines(len(lines.worth) * limits.kept, words)
        line = tally.written = 0
        while line < len(lines.worth):
            line = fill(pieces, lines, line, limits, longer, scratch)
            stint.work += tally.steps / TUNING.steps_per_work + TUNING.work_per_call
            if width > 1 and stint.over():  # The greedy pass is quick, and always worth ending.
                return None, False
        rows = _distinct_best_first(longer, tally.written)
        stint.work += tally.written * TUNING.work_per_line
        if not len(rows):
            break
        tally.left_out |= len(rows) > width
        lines = Lines(*(column[rows[:width]] for column in longer))
        history.append(lines)
        if lines.worth[0] == everything:
            return _stations(history, count), not tally.left_out
    return None, not tally.left_out


def _distinct_best_first(lines: Lines, count: int) -> Ints:
    """So many rows without repeats. Equal sets have equal worth, so they sort together."""
    rows = np.argsort(-lines.worth[:count], kind="stable")
    placed = lines.placed[rows]
    is_new = np.ones(count, dtype=bool)
    is_new[1:] = (placed[1:] != placed[:-1]).any(axis=1)
    return rows[is_new]


def _stations(history: list[Lines], count: int) -> Ints:
    """Follow the best line back. Each bundle is at the first station that has it placed."""
    stations, line = np.zeros(count, dtype=np.int64), 0
    for station, lines in reversed(list(enumerate(history[1:]))):
        stations[unpacked(lines.placed[line][None], count)[0]] = station
        line = lines.parent[line]
    return stations
