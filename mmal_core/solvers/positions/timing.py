"""When the operators of a station finish, for several variants side by side."""

from mmal_core.model.decimals import Ints
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.state import State
from mmal_core.solvers.run.jit import inlined


@inlined
def time_station(line: SidedLine, state: State, station: int, variants: Ints, settled: int) -> None:
    """Fill `state.finish` and `state.waited`, with a lane for each of these variants.

    Only the first `settled` tasks of the order wait for others. With fewer than all, the finishes
    are the least that any order with that beginning has.
    """
    lanes, first = len(variants), station * line.positions
    for position in range(line.positions):
        for lane in range(lanes):
            state.finish[position, lane] = state.waited[position, lane] = 0
    for slot in range(state.length[station]):
        task = state.order[station, slot]
        _note_ready(line, state, station, task, lanes, slot < settled)
        usage = line.usage[task]
        for lane in range(lanes):
            variant = variants[lane]
            product = line.product[variant]
            position = state.place[task, product] - first
            if 0 <= position < line.positions and line.needs[usage, variant]:
                free = state.finish[position, lane]
                start = max(free, state.end[task, lane])
                state.waited[position, lane] += start - free
                end = start + line.times[task, product]
                state.finish[position, lane] = state.end[task, lane] = end
    state.totals.steps += state.length[station] * (lanes + 3)


@inlined
def _note_ready(
    line: SidedLine, state: State, station: int, task: int, lanes: int, waits: bool
) -> None:
    """Set a task's end to the latest of its predecessors' here.

    That stays its end for a variant that skips it, which passes precedence on to its successors.
    """
    for lane in range(lanes):
        state.end[task, lane] = 0
    if waits:
        for index in range(line.awaited.start[task], line.awaited.start[task + 1]):
            earlier = line.awaited.items[index]
            if state.present[station, earlier]:
                for lane in range(lanes):
                    state.end[task, lane] = max(state.end[task, lane], state.end[earlier, lane])
