"""When the operators of a station finish, for several variants side by side."""

from mmal_core.model.decimals import Ints
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.state import BATCH, State
from mmal_core.solvers.run.jit import inlined


@inlined
def time_station(line: SidedLine, state: State, station: int, variants: Ints, settled: int) -> None:
    """Fill `state.finish` and `state.waited`, with an entry for each of these variants.

    Only the first `settled` tasks of the order wait for others. With fewer than all, the finishes
    are the least that any order with that beginning has.
    """
    entries, first = len(variants), station * line.positions
    for position in range(line.positions):
        for entry in range(entries):
            state.finish[position, entry] = state.waited[position, entry] = 0
    for slot in range(state.length[station]):
        task = state.order[station, slot]
        _note_ready(line, state, station, task, entries, slot < settled)
        usage = line.usage[task]
        for entry in range(entries):
            variant = variants[entry]
            product = line.product[variant]
            position = state.place[task, product] - first
            if 0 <= position < line.positions and line.needs[usage, variant]:
                free = state.finish[position, entry]
                start = max(free, state.end[task, entry])
                state.waited[position, entry] += start - free
                end = start + line.times[task, product]
                state.finish[position, entry] = state.end[task, entry] = end
    state.totals.steps += state.length[station] * (entries + 3)


@inlined
def time_all_variants(
    line: SidedLine, state: State, station: int, settled: int, gives_up: bool
) -> bool:
    """Fill `state.longest`, `state.slowest` and `state.mean_wait`, batch by batch.

    Returns whether every variant ends within the peak. If one does not and it `gives_up`, it
    leaves the later batches out.
    """
    fits = True
    for position in range(line.positions):
        state.longest[position] = state.slowest[position] = 0
        for mix in range(line.mixes):
            state.mean_wait[position, mix] = 0.0
    for first in range(0, len(line.variants), BATCH):
        batch = line.variants[first : first + BATCH]
        time_station(line, state, station, batch, settled)
        for position in range(line.positions):
            _add_batch(line, state, position, batch)
            if state.longest[position] > line.peak:
                fits = False
        if gives_up and not fits:
            break
    return fits


@inlined
def _add_batch(line: SidedLine, state: State, position: int, batch: Ints) -> None:
    for entry in range(len(batch)):
        if state.finish[position, entry] > state.longest[position]:
            state.longest[position] = state.finish[position, entry]
            state.slowest[position] = batch[entry]
        for mix in range(line.mixes):
            wait = line.weight[batch[entry], mix] * state.waited[position, entry]
            state.mean_wait[position, mix] += wait


@inlined
def _note_ready(
    line: SidedLine, state: State, station: int, task: int, entries: int, waits: bool
) -> None:
    """Set a task's end to the latest of its predecessors' here.

    That stays its end for a variant that skips it, which passes precedence on to its successors.
    """
    for entry in range(entries):
        state.end[task, entry] = 0
    if waits:
        for index in range(line.awaited.start[task], line.awaited.start[task + 1]):
            earlier = line.awaited.items[index]
            if state.present[station, earlier]:
                for entry in range(entries):
                    state.end[task, entry] = max(state.end[task, entry], state.end[earlier, entry])
