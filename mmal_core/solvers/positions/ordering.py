"""Whether any order of a station's tasks lets all its operators finish in time."""

from mmal_core.model.decimals import Ints
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.state import State, load_of
from mmal_core.solvers.positions.timing import time_all_variants
from mmal_core.solvers.run.jit import inlined

FOUND, NO_ORDER, UNDECIDED = range(3)


@inlined
def find_order(line: SidedLine, state: State, station: int, picked: Ints, patience: int) -> int:
    """Try the orders that keep precedence, slot by slot, and leave the first that fits in place.

    The slots before `slot` are settled, and each later task is swapped into it in turn.
    `picked[slot]` is where a settled task came from, so that the swap can be taken back.
    """
    order, length = state.order[station], 0
    for task in range(line.tasks):
        if state.present[station, task]:
            order[length], length = task, length + 1
    state.length[station] = length
    slot, pick = 0, 0
    for _ in range(patience):
        if slot == length:
            return FOUND
        if pick < length:
            order[slot], order[pick] = order[pick], order[slot]
            if _may_be_next(line, state, station, slot) and _fits(line, state, station, slot):
                picked[slot], slot = pick, slot + 1
                pick = slot
                continue
        elif slot == 0:
            return NO_ORDER
        else:
            slot -= 1
            pick = picked[slot]
        order[slot], order[pick] = order[pick], order[slot]
        pick += 1
    return UNDECIDED


@inlined
def _may_be_next(line: SidedLine, state: State, station: int, slot: int) -> bool:
    """Whether the task in this slot follows its predecessors, and is worth trying there.

    Two neighbours that share no operator end at the same times either way round, so they are only
    tried with the lower number first.
    """
    task = state.order[station, slot]
    for later in range(slot + 1, state.length[station]):
        if line.precedes[state.order[station, later], task]:
            return False
    previous = state.order[station, max(slot - 1, 0)]
    if previous <= task:
        return True
    for workplace in range(station * line.positions, (station + 1) * line.positions):
        if state.users[workplace, task] and state.users[workplace, previous]:
            return True
    return False


@inlined
def _fits(line: SidedLine, state: State, station: int, slot: int) -> bool:
    """Whether all finish in time, if no task after this slot has to wait."""
    if not time_all_variants(line, state, station, slot + 1, True):
        return False
    for position in range(line.positions):
        for mix in range(line.mixes):
            load = load_of(line, state, station * line.positions + position, mix)
            if load + state.mean_wait[position, mix] > line.takt:
                return False
    return True
