"""The partial layouts that have the same number of operators."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import NONE, copy_row, find_slot, slot_count
from mmal_core.solvers.run.jit import bare_kernel, inlined

COST, BOUND, LOW, HIGH = range(4)  # Columns of `Layer.values`; the last two repeat for each mix.
FREE, PARENT, MOVES = range(3)  # Columns of `Layer.links`.


class Layer(NamedTuple):
    """Each row is a *label*: a partial layout. No label dominates another of the same state.

    COST is for all operators, and the equipment and floor so far. The final loads reach down to
    LOW and up to HIGH. No completion costs less than BOUND, which is inf once the label is
    dominated. FREE is the first station not yet used, and PARENT a row of the layer before.
    MOVES is what it has used of the move budget.
    """

    keys: Ints  # [label]: its *state*, which is each group's set of unfinished tasks
    values: Floats
    links: Ints
    slots: Ints  # a hash table of the first label of each state
    chain: Ints  # [label]: the next one of its state
    size: Ints  # one entry: the rows in use

    def alive(self) -> Ints:
        """The labels that are not dominated."""
        return np.flatnonzero(self.values[: self.size[0], BOUND] < np.inf)


def new_layer(rows: int, key_words: int, mixes: int) -> Layer:
    return Layer(
        keys=np.empty((rows, key_words), dtype=np.int64),
        values=np.empty((rows, LOW + 2 * mixes)),
        links=np.empty((rows, 3), dtype=np.int64),
        slots=np.full(slot_count(rows), NONE, dtype=np.int64),
        chain=np.empty(rows, dtype=np.int64),
        size=np.zeros(1, dtype=np.int64),
    )


@inlined
def insert(
    layer: Layer, slot: int, key: Ints, values: Floats, links: tuple[int, int, int], beta: float
) -> None:
    """Add a label to the state at `slot` unless it is dominated. The layer must have room.

    One label dominates another if it has used no more of the line and of the move budget, and is
    cheaper by enough to pay for the part of its load windows that the other's do not cover.
    """
    noise = 1e-13 * (values[COST] + beta * values[HIGH])
    known, free, moves = layer.values, layer.links[:, FREE], layer.links[:, MOVES]
    previous, other = NONE, layer.slots[slot]
    while other != NONE:
        wider = narrower = 0.0
        for low in range(LOW, len(values), 2):
            above, below = known[other, low + 1] - values[low + 1], values[low] - known[other, low]
            wider += max(above, 0.0) + max(below, 0.0)
            narrower += max(-above, 0.0) + max(-below, 0.0)
        dearer = known[other, COST] - values[COST]
        uses_no_less = free[other] <= links[FREE] and moves[other] <= links[MOVES]
        uses_no_more = links[FREE] <= free[other] and links[MOVES] <= moves[other]
        if uses_no_less and dearer + beta * wider <= noise:
            return
        if uses_no_more and beta * narrower - dearer <= noise:
            known[other, BOUND] = np.inf  # The new label dominates it, so it leaves the chain.
            if previous != NONE:
                layer.chain[previous] = layer.chain[other]
        else:
            if previous == NONE:
                layer.slots[slot] = other
            previous = other
        other = layer.chain[other]
    row = layer.size[0]
    layer.size[0] += 1
    copy_row(key, layer.keys[row])
    for column in range(len(values)):
        known[row, column] = values[column]
    layer.links[row, FREE], layer.links[row, PARENT], layer.links[row, MOVES] = links
    layer.chain[row] = NONE if previous == NONE else layer.slots[slot]
    layer.slots[slot] = row


@bare_kernel
def insert_all(layer: Layer, source: Layer, rows: Ints, beta: float) -> None:
    for row in rows:
        key, known = source.keys[row], source.links[row]
        links = (known[FREE], known[PARENT], known[MOVES])
        insert(layer, find_slot(layer.slots, layer.keys, key), key, source.values[row], links, beta)
