"""A sequence under annealing, with the lateness that makes a move cheap to price.

Overload has a symmetry. Let `a` be how late an operator leaves the units A, and `b` how late they
would leave the units B if they did them backwards. Then A followed by B has the overload of each
on its own, plus max(a + b - leeway, 0) at the joint. So the sequence is kept twice, forwards and
mirrored, and any piece of it can be joined to any other, either way round, in one step.

Times have 16 bits, so that the compiler can do many stations at once in vector registers. numba
widens every sum to 64 bits, which is why the loops over stations narrow each one again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.sequence.problem import Scaled
from mmal_core.solvers.sequence.tuning import TUNING

MOST_TIME = 2**14 - 1  # Two times add up within 16 bits.
BLOCK = 16  # Each group of stations is padded to a multiple of this, to fill the registers.

# The entries of `State.tally`: the overload of the sequence in hand, that of the best one, and the
# number of units that were followed through the stations.
OVERLOAD, BEST, WORK = range(3)

Times = NDArray[np.int16]


class State(NamedTuple):
    """A *group* is the stations with equally many operators. A *slot* holds one unit.

    With K the most operators, the slots are, in turn:

    - K slots in which nobody is late;
    - the sequence, from `first` to `end`;
    - K slots with all leeway used, since none is left after the last unit;
    - the sequence mirrored, so that slot s is also slot `mirror` - s;
    - from `trial` on, room to try a move.
    """

    excess: Times  # [kind, station]
    leeway: Times  # [station]
    operators: Ints  # [group]
    group_start: NDArray[np.uint64]  # [group], and one more; unsigned indices need no checks
    product: Ints  # [kind]; this and the next two are for levelling, see `set_level_sequence`
    due: Ints  # the places that each product has in level sequence, product after product
    first_due: Ints  # [product]: where its entries of `due` begin
    kind: Ints  # [slot]
    late: Times  # [slot, station]: how late the unit's operator leaves it
    undone: Ints  # [slot]: the unit's overload, given full leeway
    joint: Ints  # [slot]: the overload of the joint before it
    piece_start: Ints  # [piece]: the first slot of each piece of the move in hand
    piece_length: Ints  # [piece]
    seen_before: Ints  # [product]: room to count the units of the sequence
    seen_after: Ints  # [product]: and those of the trial
    best: Ints  # [unit]: the best sequence since `recount`
    tally: Ints  # [OVERLOAD, BEST or WORK]
    random: NDArray[np.uint64]  # one entry; unsigned, since only then may its sums overflow
    first: int  # It is also K, since so many slots come before it.
    end: int
    mirror: int
    trial: int
    reach: int  # the longest middle of a move


def new_state(times: Scaled, seed: int) -> State:
    """A state that has no sequence yet: write one to `best`, and `recount`."""
    operators, excess, leeway = np.unique(times.operators), [], []
    for team in operators:
        here = times.operators == team
        padding = -here.sum() % BLOCK
        excess.append(np.pad(times.excess[:, here], ((0, 0), (0, padding))))
        leeway.append(np.pad(times.leeway[here], (0, padding)))
    group_start = np.cumsum([0, *map(len, leeway)])
    margin, units = int(operators.max()), int(times.counts.sum())
    slots = 2 * margin + 3 * units
    late = np.zeros((slots, group_start[-1]), np.int16)
    late[margin + units : 2 * margin + units] = np.hstack(leeway)
    reach = TUNING.middle_per_kind * len(times.counts)
    return State(
        excess=np.ascontiguousarray(np.hstack(excess), np.int16),
        leeway=np.hstack(leeway).astype(np.int16),
        operators=operators,
        group_start=group_start.astype(np.uint64),
        product=np.zeros_like(times.counts),
        due=np.zeros(units, np.int64),
        first_due=np.zeros_like(times.counts),
        kind=np.zeros(slots, np.int64),
        late=late,
        undone=np.zeros(slots, np.int64),
        joint=np.zeros(slots, np.int64),
        piece_start=np.zeros(3, np.int64),
        piece_length=np.zeros(3, np.int64),
        seen_before=np.zeros_like(times.counts),
        seen_after=np.zeros_like(times.counts),
        best=np.zeros(units, np.int64),
        tally=np.zeros(3, np.int64),
        random=np.array([seed], np.uint64),
        first=margin,
        end=margin + units,
        mirror=3 * margin + 2 * units - 1,
        trial=2 * margin + 2 * units,
        reach=min(max(reach, TUNING.least_reach), TUNING.most_reach),
    )


def set_level_sequence(state: State, products: Ints, level: Ints) -> None:
    """Say which product each kind is, and give the sequence of kinds that levelling aims for."""
    counts = np.bincount(products[level], minlength=len(products))
    state.product[:] = products
    state.due[:] = np.argsort(products[level], kind="stable")
    state.first_due[:] = np.cumsum(counts) - counts


@bare_kernel
def recount(state: State) -> None:
    """Take `best` as the sequence."""
    for unit in range(len(state.best)):
        state.kind[state.trial + unit] = state.best[unit]
    adopt(state, state.first, state.end)
    overload = state.joint[state.end]
    for slot in range(state.first, state.end):
        overload += state.undone[slot]
    state.tally[OVERLOAD] = state.tally[BEST] = overload


@inlined
def adopt(state: State, start: int, stop: int) -> None:
    """Put the kinds in the trial slots in place of those from `start` to `stop`."""
    for slot in range(start, stop):
        state.kind[slot] = state.kind[state.mirror - slot] = state.kind[state.trial + slot - start]
    mirrored = state.mirror + 1
    last = _refresh(state, start, stop, state.end)
    first = mirrored - _refresh(state, mirrored - stop, mirrored - start, state.trial)
    joint = state.joint[first] = join(state, first, 0, first)
    for slot in range(first, last):  # The overload is the same, wherever the sequence is cut.
        joint += state.undone[state.mirror - slot] - state.undone[slot]
        state.joint[slot + 1] = joint
    state.tally[WORK] += 2 * (last - first)


@inlined
def _refresh(state: State, start: int, stop: int, end: int) -> int:
    """Follow the changed slots, and on until everyone is as late as before. Returns that slot."""
    slot, until = start, stop + state.first
    while slot < min(until, end):
        state.undone[slot], changed = _work_on(state, state.kind[slot], slot, 0, slot)
        if changed:
            until = max(until, slot + 1 + state.first)
        slot += 1
    return slot


@inlined
def follow(state: State, cut: int, tried: int, kind: int) -> int:
    """The overload of one more trial unit, after the slots before `cut` and `tried` trial units."""
    undone, _ = _work_on(state, kind, cut, tried, state.trial + tried)
    return undone


@inlined
def _work_on(state: State, kind: int, cut: int, tried: int, slot: int) -> tuple[int, bool]:
    """Write a unit's lateness to the slot. Returns its overload, and whether the slot changed."""
    excess, here = state.excess[kind], state.late[slot]
    undone, changed_bits = np.int32(0), np.int16(0)
    for group in range(len(state.operators)):
        earlier = state.late[_slot_back(state, cut, tried, state.operators[group])]
        for station in range(state.group_start[group], state.group_start[group + 1]):
            over = max(np.int16(earlier[station] + excess[station]), np.int16(0))
            late = min(over, state.leeway[station])
            changed_bits = np.int16(changed_bits | (late ^ here[station]))
            here[station] = late
            undone = np.int32(undone + np.int16(over - late))
    return int(undone), changed_bits != 0


@inlined
def join(state: State, cut: int, tried: int, start: int) -> int:
    """The overload of the joint, if the slots from `start` on come next instead."""
    undone = np.int32(0)
    for group in range(len(state.operators)):
        team = state.operators[group]
        for operator in range(team):
            behind = state.late[_slot_back(state, cut, tried, team - operator)]
            ahead = state.late[state.mirror - start - operator]
            for station in range(state.group_start[group], state.group_start[group + 1]):
                over = np.int16(behind[station] + ahead[station] - state.leeway[station])
                undone = np.int32(undone + max(over, np.int16(0)))
    return int(undone)


@inlined
def _slot_back(state: State, cut: int, tried: int, units: int) -> int:
    """The slot so many units back, after the slots before `cut` and `tried` trial units."""
    return (state.trial if tried >= units else cut) + tried - units
