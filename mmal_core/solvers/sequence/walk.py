"""The annealer's inner loop. A move exchanges the two ends of a stretch of the order.

Either end may be empty or turned round, so this covers swaps, shifts of several units and, with
both ends empty and the middle turned round, reversals.
"""

from math import exp, log
from typing import NamedTuple

from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.sequence.state import (
    BEST,
    OVERLOAD,
    RANDOM,
    WORK,
    State,
    adopt,
    follow,
    join,
)

BATCH = 32  # Moves in a row that share a shape, so that the processor can predict its branches.

_REVERSALS, _SHIFTS = 32, 56  # A shape is drawn from 0..63. Swaps take the rest.
_LONGEST_END, _LONGEST_MIDDLE = 12, 60
_SHORT = 2  # Past this many units, a piece has all but forgotten how late it was begun.
_RESPONSE = 0.02  # Each worse order that is accepted lowers the temperature by this part.
_HOTTEST = 1e9


class Shape(NamedTuple):
    """The lengths of the stretch's two ends, and a bit for each piece that is turned round."""

    head: int
    tail: int
    turned: int


@bare_kernel
def walk(
    state: State, start: int, stop: int, batches: int, temperature: float, rate: float
) -> float:
    """Try moves among the units from `start` to `stop`, and return the temperature reached.

    It is steered so that the part `rate` of all moves are accepted for the worse. That suits any
    line, whatever the size of its overloads. At a temperature of 0, a move that saves no overload
    is made only if it spreads the products more evenly.
    """
    warming = exp(_RESPONSE * rate * BATCH)
    for _ in range(batches):
        temperature = min(temperature * warming, _HOTTEST)
        allowed = int(-temperature * log((_below(state, 2**31) + 1) / 2**31))
        shape = _draw_shape(state)
        ends = shape.head + shape.tail
        middles = min(stop - start - ends, _LONGEST_MIDDLE)
        for _ in range(BATCH if middles > 0 else 0):
            length = ends + 1 + _below(state, middles)
            first = state.first + start + _below(state, stop - start - length + 1)
            if _try_move(state, shape, first, first + length, allowed, temperature == 0) > 0:
                temperature *= 1 - _RESPONSE
    return temperature


@inlined
def _below(state: State, bound: int) -> int:
    """A random number, from the high bits of a linear congruential generator."""
    state.counts[RANDOM] = state.counts[RANDOM] * 6364136223846793005 + 1442695040888963407
    return ((state.counts[RANDOM] >> 32 & 0xFFFFFFFF) * bound) >> 32


@inlined
def _draw_shape(state: State) -> Shape:
    kind = _below(state, 64)
    if kind < _REVERSALS:
        return Shape(0, 0, 0b010)
    head = 1 + _below(state, 1 + _below(state, _LONGEST_END))
    tail = 0 if kind < _SHIFTS else 1 + _below(state, 1 + _below(state, _LONGEST_END))
    if kind & 1:
        head, tail = (tail, head) if kind < _SHIFTS else (1, 1)
    return Shape(head, tail, _below(state, 8) & 0b101)


@inlined
def _try_move(
    state: State, shape: Shape, start: int, stop: int, allowed: int, levelling: bool
) -> int:
    """Make the move unless it adds more overload than `allowed`. Returns what it added."""
    _set_piece(state, 0, stop - shape.tail, stop, shape.turned & 0b001)
    _set_piece(state, 1, start + shape.head, stop - shape.tail, shape.turned & 0b010)
    _set_piece(state, 2, start, start + shape.head, shape.turned & 0b100)
    for short in (_SHORT, stop - start):  # An estimate turns most moves away. Then the true change.
        change = _change(state, start, stop, short, allowed)
        if change > allowed or not _write_trial(state, start):
            return 0
        state.counts[WORK] += stop - start
    if levelling and change == 0 and not _is_more_level(state, start, stop):
        return 0
    adopt(state, start, stop)
    state.counts[OVERLOAD] += change
    if state.counts[OVERLOAD] < state.counts[BEST]:
        state.counts[BEST] = state.counts[OVERLOAD]
        for unit in range(len(state.best)):
            state.best[unit] = state.kind[state.first + unit]
    return change


@inlined
def _set_piece(state: State, piece: int, start: int, stop: int, turned: int) -> None:
    state.pieces[piece, 0] = state.mirror + 1 - stop if turned else start
    state.pieces[piece, 1] = stop - start


@inlined
def _change(state: State, start: int, stop: int, short: int, allowed: int) -> int:
    """What the pieces add to the overload, in place of the slots from `start` to `stop`.

    Of a piece longer than `short` only the joint is priced, which makes this an estimate. It ends
    early once it is above `allowed`.
    """
    change = -state.joint[stop]
    for piece in range(3):
        first, length = state.pieces[piece, 0], state.pieces[piece, 1]
        first = min(first, state.mirror + 1 - first - length)  # Where it is now.
        if length > short:
            change -= state.joint[first]
        else:
            for slot in range(first, first + length):
                change -= state.undone[slot]
    cut, tried = start, 0
    for piece in range(3):
        first, length = state.pieces[piece, 0], state.pieces[piece, 1]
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
    """Write the pieces' kinds to the trial slots, and say if they differ from the order's."""
    tried, differs = 0, False
    for piece in range(3):
        first = state.pieces[piece, 0]
        for slot in range(first, first + state.pieces[piece, 1]):
            state.kind[state.trial + tried] = state.kind[slot]
            differs |= state.kind[slot] != state.kind[start + tried]
            tried += 1
    return differs


@inlined
def _is_more_level(state: State, start: int, stop: int) -> bool:
    """Whether the trial's units are nearer to their places in an even spread, by least squares."""
    for kind in range(len(state.units)):
        state.seen[0, kind] = 0
    for slot in range(state.first, start):
        state.seen[0, state.kind[slot]] += 1
    for kind in range(len(state.units)):
        state.seen[1, kind] = state.seen[0, kind]
    state.counts[WORK] += start // 4
    gain = 0.0
    for place in range(stop - start):
        old, new = state.kind[start + place], state.kind[state.trial + place]
        was = (state.seen[0, old] + 0.5) / state.units[old]
        gain += place * ((state.seen[1, new] + 0.5) / state.units[new] - was)
        state.seen[0, old] += 1
        state.seen[1, new] += 1
    return gain > 1e-9
