"""Whether any order of a station's tasks lets all its operators finish in time."""

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.state import LANES, State, load_of
from mmal_core.solvers.positions.timing import time_station
from mmal_core.solvers.run.jit import inlined

FOUND, NO_ORDER, UNDECIDED = range(3)


@inlined
def find_order(
    line: SidedLine, state: State, station: int, picked: Ints, waits: Floats, patience: int
) -> int:
    """Try the orders that keep precedence, slot by slot, and leave the first that fits in place.

    `picked[slot]` is the later slot that its task was swapped in from. `waits` is scratch space.
    """
    order, length = state.order[station], 0
    for task in range(len(line.times)):
        if state.present[station, task]:
            order[length], length = task, length + 1
    state.length[station] = length
    slot, pick = 0, 0
    for _ in range(patience):
        if slot == length:
            return FOUND
        if pick < length:
            order[slot], order[pick] = order[pick], order[slot]
            if _may_be_next(line, state, station, slot) and _fits(
                line, state, station, slot, waits
            ):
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
    """It must follow its predecessors. Neighbours that do not affect each other come by number."""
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
def _fits(line: SidedLine, state: State, station: int, slot: int, waits: Floats) -> bool:
    """Whether all finish in time, if no task after this slot has to wait."""
    mixes = line.share.shape[1]
    for position in range(line.positions):
        for mix in range(mixes):
            waits[position, mix] = 0.0
    for start in range(0, len(line.variants), LANES):
        variants = line.variants[start : start + LANES]
        time_station(line, state, station, variants, slot + 1)
        for position in range(line.positions):
            for lane in range(len(variants)):
                if state.finish[position, lane] > line.peak:
                    return False
                for mix in range(mixes):
                    waits[position, mix] += (
                        line.weight[start + lane, mix] * state.waited[position, lane]
                    )
    for position in range(line.positions):
        for mix in range(mixes):
            load = load_of(line, state, station * line.positions + position, mix)
            if load + waits[position, mix] > line.takt:
                return False
    return True
