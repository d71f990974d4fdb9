"""The annealer's inner loop. A move exchanges the two ends of a stretch of the sequence.

Either end may be empty or turned round, so this covers swaps, shifts of several units and, with
both ends empty and the middle turned round, reversals.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.sequence.state import BEST, OVERLOAD, WORK, State, adopt, follow, join
from mmal_core.solvers.sequence.tuning import TUNING

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Shape(NamedTuple):
    """The lengths of the stretch's two ends, and which of its three pieces are turned round."""

    head: int
    tail: int
    turns_head: bool
    turns_middle: bool
    turns_tail: bool


@bare_kernel
def walk(
    state: State, start: int, stop: int, batches: int, temperature: float, rate: float
) -> float:
    """Try so many batches of moves between two places of the sequence. Returns the temperature.

    It is steered so that the share `rate` of all moves is accepted for the worse. That suits any
    line, whatever the size of its overloads. At a temperature of 0, a move that saves no overload
    is made only if it spreads the products more evenly.
    """
    units = stop - start
    warming = exp(TUNING.response * rate * TUNING.batch)
    for _ in range(batches):
        temperature = min(temperature * warming, TUNING.hottest)
        allowed = int(-temperature * log((_below(state, 2**31) + 1) / 2**31))
        shape = _draw_shape(state)
        ends = shape.head + shape.tail
        middles = min(units - ends, state.reach)
        if middles <= 0:
            continue
        for _ in range(TUNING.batch):
            length = ends + 1 + _below(state, middles)
            first = state.first + start + _below(state, units - length + 1)
            if _try_move(state, shape, first, first + length, allowed, temperature == 0) > 0:
                temperature *= 1 - TUNING.response
    return temperature


@inlined
def _below(state: State, bound: int) -> int:
    """A random number, from the high bits of a linear congruential generator."""
    state.random[0] = state.random[0] * _MULTIPLIER + _INCREMENT
    high_bits = np.int64(state.random[0] >> np.uint64(32))
    return int(high_bits * bound) >> 32


@inlined
def _draw_shape(state: State) -> Shape:
    percent = _below(state, 100)
    if percent < TUNING.reversal_percent:
        return Shape(0, 0, False, True, False)
    head, tail = _end_length(state), _end_length(state)
    if percent < TUNING.reversal_percent + TUNING.shift_percent:
        head, tail = (head, 0) if _by_chance(state) else (0, tail)
    elif _by_chance(state):  # Half of all swaps are of single units.
        head, tail = 1, 1
    return Shape(head, tail, _by_chance(state), False, _by_chance(state))


@inlined
def _end_length(state: State) -> int:
    """Short ends are drawn more often than long ones."""
    return 1 + _below(state, 1 + _below(state, TUNING.longest_end))


@inlined
def _by_chance(state: State) -> bool:
    return _below(state, 2) == 0


@inlined
def _try_move(
    state: State, shape: Shape, start: int, stop: int, allowed: int, levelling: bool
) -> int:
    """Make the move unless it adds more overload than `allowed`. Returns what it added."""
    _set_piece(state, 0, stop - shape.tail, stop, shape.turns_tail)
    _set_piece(state, 1, start + shape.head, stop - shape.tail, shape.turns_middle)
    _set_piece(state, 2, start, start + shape.head, shape.turns_head)
    # A quick estimate turns most moves away. The others are then priced exactly.
    for short in (TUNING.short_piece, stop - start):
        change = _change(state, start, stop, short, allowed)
        if change > allowed or not _write_trial(state, start):
            return 0
        state.tally[WORK] += stop - start
    if levelling and change == 0 and not _is_more_level(state, start, stop):
        return 0
    adopt(state, start, stop)
    state.tally[OVERLOAD] += change
    if state.tally[OVERLOAD] < state.tally[BEST]:
        state.tally[BEST] = state.tally[OVERLOAD]
        for unit in range(len(state.best)):
            state.best[unit] = state.kind[state.first + unit]
    return change


@inlined
def _set_piece(state: State, piece: int, start: int, stop: int, turned: bool) -> None:
    state.piece_start[piece] = state.mirror + 1 - stop if turned else start
    state.piece_length[piece] = stop - start


@inlined
def _change(state: State, start: int, stop: int, short: int, allowed: int) -> int:
    """What the pieces add to the overload, in place of the slots from `start` to `stop`.

    Of a piece longer than `short` only the joint is priced, which makes this an estimate. It ends
    early once it is above `allowed`.
    """
    change = -state.joint[stop]
    for piece in range(3):
        first, length = state.piece_start[piece], state.piece_length[piece]
        first = min(first, state.mirror + 1 - first - length)  # Where it is now.
        if length > short:
            change -= state.joint[first]
        else:
            for slot in range(first, first + length):
                change -= state.undone[slot]
    cut, tried = start, 0
    for piece in range(3):
        first, length = state.piece_start[piece], state.piece_length[piece]
        if length > short:
            change += join(state, cut, tried, first)
            cut, tried = first + length, 0
        else:
            for slot in range(first, first + length):
                change += follow(state, cut, tried, state.kind[slot])
                tried += 1
        if change > allowed:
            return change
    return change + join(state, cut, tried, stop)


@inlined
def _write_trial(state: State, start: int) -> bool:
    """Write the pieces' kinds to the trial slots, and say if they differ from the sequence's."""
    tried, differs = 0, False
    for piece in range(3):
        first = state.piece_start[piece]
        for slot in range(first, first + state.piece_length[piece]):
            state.kind[state.trial + tried] = state.kind[slot]
            differs |= state.kind[slot] != state.kind[start + tried]
            tried += 1
    return differs


@inlined
def _is_more_level(state: State, start: int, stop: int) -> bool:
    """Whether the trial's products are nearer to their places in level sequence, by least squares.

    The nth unit of a product is due at that product's nth place. The squares of the places and of
    the dues sum to the same in any sequence, so only the sum of place times due need be compared.
    """
    products = 0
    while products < len(state.first_due) and state.first_due[products] < len(state.due):
        state.seen_before[products] = state.first_due[products]
        products += 1
    for slot in range(state.first, start):
        state.seen_before[state.product[state.kind[slot]]] += 1
    for product in range(products):
        state.seen_after[product] = state.seen_before[product]
    state.tally[WORK] += start // 4
    gain = 0
    for place in range(stop - start):
        old = state.product[state.kind[start + place]]
        new = state.product[state.kind[state.trial + place]]
        was, now = state.due[state.seen_before[old]], state.due[state.seen_after[new]]
        gain += place * (now - was)
        state.seen_before[old] += 1
        state.seen_after[new] += 1
    return gain > 0
