"""Which loads the bundles of a queue can still make up: a subset-sum table, as rows of bits.

The queue is a forest in preorder, and a bundle can join only with its parent. Other arcs and other
measures are left out, and sizes are rounded both ways, so the table errs only towards "yes".
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import inlined

WORDS = 256  # of a row, at most
_CELLS_IN_SLACK = 32  # A finer table would seldom rule out more.


class Reach(NamedTuple):
    """Bit c of row e says that the entries from e on can add a load in cell c.

    The tally has the `shift` that turns a size into its cell, and the `words` of a row in use.
    """

    rows: Ints  # [entry, word]
    tally: np.record


@inlined
def begin(reach: Reach, room: int, slack: int, end: int) -> None:
    """Choose cells that suit a station which may leave `slack` free, and write the last row."""
    shift = 0
    while room >> shift >= 64 * WORDS or slack >> shift > _CELLS_IN_SLACK:
        shift += 1
    reach.tally.shift, reach.tally.words = shift, (room >> shift) // 64 + 1
    reach.rows[end, : reach.tally.words] = 0
    reach.rows[end, 0] = 1


@inlined
def add_entry(reach: Reach, entry: int, size: int, past_subtree: int) -> None:
    """Write an entry's row from the later ones. It joins, or it stays out with all its subtree."""
    row, with_it = reach.rows[entry, : reach.tally.words], reach.rows[entry + 1]
    without = reach.rows[past_subtree]
    for word in range(len(row)):
        row[word] = without[word]
    cells = size >> reach.tally.shift
    _add_shifted(row, with_it, cells)
    if cells << reach.tally.shift != size:
        _add_shifted(row, with_it, cells + 1)


@inlined
def can_add(reach: Reach, entry: int, least: int, most: int) -> bool:
    """Whether the entries from this one on may be able to add a load from `least` to `most`."""
    if least <= 0:
        return True
    low, high = least >> reach.tally.shift, most >> reach.tally.shift
    word = low >> 6
    bits = reach.rows[entry, word] & (-1 << (low & 63))
    while bits == 0 and word < high >> 6:
        word += 1
        bits = reach.rows[entry, word]
    if word == high >> 6:
        bits &= ~(-2 << (high & 63))
    return bits != 0


@inlined
def _add_shifted(row: Ints, source: Ints, cells: int) -> None:
    """Set the bits of `source` in the row, so many cells higher."""
    target, up = row[cells >> 6 :], np.uint64(cells & 63)
    for word in range(len(target)):
        target[word] |= np.int64(np.uint64(source[word]) << up)
    if up:
        target, down = target[1:], np.uint64(64) - up
        for word in range(len(target)):
            target[word] |= np.int64(np.uint64(source[word]) >> down)
