"""An order under annealing, with the lateness that makes a move cheap to price.

Overload has a symmetry. Let `a` be how late an operator leaves the units A, and `b` how late they
would leave the units B if they did them backwards. Then A followed by B has the overload of each
on its own, plus max(a + b - leeway, 0) at the joint. So the order is kept twice, forwards and
mirrored, and any piece of it can be joined to any other, either way round, in one step.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.sequence.blocks import (
    WIDTH,
    Blocks,
    add_above,
    aligned,
    differ,
    lesser,
    load,
    no_sums,
    positive_sum,
    store,
    total,
)
from mmal_core.solvers.sequence.problem import Scaled

OVERLOAD, BEST, RANDOM, WORK = range(4)  # Entries of `State.counts`. WORK counts units followed.


class State(NamedTuple):
    """The stations of a block have equally many operators. A slot holds one unit.

    With K the most operators, the slots are: K in which nobody is late; the order, from `first` to
    `end`; K with all leeway used, since none is left after the last unit; the order mirrored, so
    that slot s is also slot `mirror` - s; and, from `trial` on, room to try a move.
    """

    excess: Blocks  # [kind, block]
    leeway: Blocks  # [block]
    operators: Ints  # [block]
    units: Ints  # [kind]
    kind: Ints  # [slot]
    late: Blocks  # [slot, block]: how late the unit's operator leaves it
    undone: Ints  # [slot]: the unit's overload, given full leeway
    joint: Ints  # [slot]: the overload of the joint before it
    pieces: Ints  # [piece]: the first slot and the length of each piece of the move in hand
    seen: Ints  # [row, kind]: room to count units
    best: Ints  # [unit]: the best order since `recount`
    counts: Ints
    single: int  # The blocks with one operator, which come first.
    first: int
    end: int
    mirror: int
    trial: int


def new_state(times: Scaled, seed: int) -> State:
    """A state that has no order yet: write one to `best`, and `recount`."""
    excess, leeway, operators = [], [], []
    for team in np.unique(times.operators):
        here = times.operators == team
        spare = -here.sum() % WIDTH
        excess.append(np.pad(times.excess[:, here], ((0, 0), (0, spare))))
        leeway.append(np.pad(times.leeway[here], (0, spare)))
        operators += [team] * (len(leeway[-1]) // WIDTH)
    margin, units = int(max(operators)), int(times.counts.sum())
    slots = 2 * margin + 3 * units
    late = np.zeros((slots, WIDTH * len(operators)), np.int16)
    late[margin + units : 2 * margin + units] = np.hstack(leeway)
    return State(
        excess=aligned(np.hstack(excess)),
        leeway=aligned(np.hstack(leeway)),
        operators=np.array(operators, np.int64),
        units=times.counts,
        kind=np.zeros(slots, np.int64),
        late=aligned(late),
        undone=np.zeros(slots, np.int64),
        joint=np.zeros(slots, np.int64),
        pieces=np.zeros((3, 2), np.int64),
        seen=np.zeros((2, len(times.counts)), np.int64),
        best=np.zeros(units, np.int64),
        counts=np.array([0, 0, seed, 0], np.int64),
        single=operators.count(1),
        first=margin,
        end=margin + units,
        mirror=3 * margin + 2 * units - 1,
        trial=2 * margin + 2 * units,
    )


@bare_kernel
def recount(state: State) -> None:
    """Take `best` as the order."""
    for unit in range(len(state.best)):
        state.kind[state.trial + unit] = state.best[unit]
    adopt(state, state.first, state.end)
    overload = state.joint[state.end]
    for slot in range(state.first, state.end):
        overload += state.undone[slot]
    state.counts[OVERLOAD] = state.counts[BEST] = overload


@inlined
def adopt(state: State, start: int, stop: int) -> None:
    """Put the kinds in the trial slots in place of those from `start` to `stop`."""
    for slot in range(start, stop):
        state.kind[slot] = state.kind[state.mirror - slot] = state.kind[state.trial + slot - start]
    mirrored = state.mirror + 1
    last = _refresh(state, start, stop, state.end)
    first = mirrored - _refresh(state, mirrored - stop, mirrored - start, state.trial)
    joint = state.joint[first] = join(state, first, 0, first)
    for slot in range(first, last):  # The overload is the same, wherever the order is cut.
        joint += state.undone[state.mirror - slot] - state.undone[slot]
        state.joint[slot + 1] = joint
    state.counts[WORK] += 2 * (last - first)


@inlined
def _refresh(state: State, start: int, stop: int, end: int) -> int:
    """Follow the changed slots, and on until everyone is as late as before. Returns that slot."""
    blocks, slot, until = len(state.operators), start, stop + state.first
    while slot < min(until, end):
        undone = no_sums()
        for block in range(blocks):
            earlier = load(state.late, (slot - state.operators[block]) * blocks + block)
            over = positive_sum(earlier, load(state.excess, state.kind[slot] * blocks + block))
            leeway = load(state.leeway, block)
            if differ(lesser(over, leeway), load(state.late, slot * blocks + block)):
                until = max(until, slot + 1 + state.first)
            store(state.late, slot * blocks + block, lesser(over, leeway))
            undone = add_above(undone, over, leeway)
        state.undone[slot] = total(undone)
        slot += 1
    return slot


@inlined
def follow(state: State, cut: int, tried: int, kind: int) -> int:
    """The overload of one more trial unit, after the slots before `cut` and `tried` trial units."""
    blocks, undone = len(state.operators), no_sums()
    for block in range(blocks):
        earlier = _slot_back(state, cut, tried, state.operators[block])
        late = load(state.late, earlier * blocks + block)
        over = positive_sum(late, load(state.excess, kind * blocks + block))
        leeway = load(state.leeway, block)
        store(state.late, (state.trial + tried) * blocks + block, lesser(over, leeway))
        undone = add_above(undone, over, leeway)
    return total(undone)


@inlined
def join(state: State, cut: int, tried: int, start: int) -> int:
    """The overload of the joint, if the slots from `start` on come next instead."""
    blocks, undone = len(state.operators), no_sums()
    before, after = _slot_back(state, cut, tried, 1) * blocks, (state.mirror - start) * blocks
    for block in range(state.single):  # Most stations, without the cost of a loop over operators.
        both = positive_sum(load(state.late, before + block), load(state.late, after + block))
        undone = add_above(undone, both, load(state.leeway, block))
    for block in range(state.single, blocks):
        team = state.operators[block]
        for operator in range(team):
            earlier = _slot_back(state, cut, tried, team - operator)
            late = load(state.late, earlier * blocks + block)
            ahead = load(state.late, (state.mirror - start - operator) * blocks + block)
            undone = add_above(undone, positive_sum(late, ahead), load(state.leeway, block))
    return total(undone)


@inlined
def _slot_back(state: State, cut: int, tried: int, units: int) -> int:
    return (state.trial if tried >= units else cut) + tried - units
