"""The compiled simulator. Units keep their order, so each follows from the few before it.

docs/output.md states both recurrences. A call runs one block of units, and leaves the state ready
for the next.
"""

import numpy as np

from mmal_core.model.decimals import Floats
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Product, Task
from mmal_core.simulation.arrays import LineArrays, State, empty_line, line_arrays
from mmal_core.simulation.draws import BLOCK, Block, Draws, source_of
from mmal_core.solvers.run.jit import bare_kernel, inlined

_ROUNDING = 1e-9  # The part of the takt by which a sum of decimals may pass it, and still fit.


@inlined
def _take_machine(line: LineArrays, state: State, step: int, ready: float, time: float) -> float:
    """Start the step as soon as the next of its machines is free, and return that moment."""
    machine = line.first_machine[step] + state.machine_turn[step]
    start = max(ready, state.machine_free[machine])
    state.machine_wait[step] += start - ready
    state.machine_free[machine] = start + time + line.machine_time[step]
    state.machine_turn[step] += 1
    if machine + 1 == line.first_machine[step + 1]:
        state.machine_turn[step] = 0
    return start


@inlined
def _do_station(
    line: LineArrays,
    state: State,
    block: Block,
    unit: int,
    station: int,
    begin: float,
    with_machines: bool,
) -> float:
    """Do a unit's steps at a station, and return the last end. `free` then has each finish."""
    variant = block.variant[unit]
    product, done = line.product[variant], begin
    for workplace in range(line.first_workplace[station], line.first_workplace[station + 1]):
        state.free[workplace] = begin
    for step in range(line.first_step[station], line.first_step[station + 1]):
        if line.time[product, step] == 0 or not line.meets[variant, line.usage_row[step]]:
            state.end[step] = 0.0
            continue
        time = line.time[product, step] * block.factor[line.task[step], unit]
        workplace = line.workplace[step]
        start = state.free[workplace]
        for entry in range(line.first_earlier[step], line.first_earlier[step + 1]):
            start = max(start, state.end[line.earlier[entry]])
        if with_machines and line.machine_time[step] > 0:
            start = _take_machine(line, state, step, start, time)
        state.end[step] = state.free[workplace] = start + time
        state.work[workplace] += time
        done = max(done, start + time)
    return done


@bare_kernel
def run_unpaced(
    line: LineArrays, state: State, block: Block, units_before: int, finished: Floats
) -> None:
    """Fill `finished` with the moment at which each unit leaves the last station.

    `leave` is a ring that is longer than any look back. Units before the first left at 0.
    """
    ring, last = len(state.leave) - 1, len(line.operators) - 1
    for unit in range(len(finished)):
        number, arrives = units_before + unit, 0.0
        for station in range(last + 1):
            operator_free = state.leave[(number - line.operators[station]) & ring, station]
            begin = max(arrives, operator_free)
            done = _do_station(line, state, block, unit, station, begin, True)
            leave = max(done, state.leave[(number - 1) & ring, station])
            if station < last:
                ahead = number - line.buffer[station] - line.operators[station + 1]
                leave = max(leave, state.leave[ahead & ring, station + 1])
            state.starved[station] += begin - operator_free
            state.blocked[station] += leave - done
            state.leave[number & ring, station] = arrives = leave
        finished[unit] = arrives


@bare_kernel
def run_paced(
    line: LineArrays, state: State, block: Block, units_before: int, takt: float, peak: float
) -> None:
    """Each operator carries lateness to their next unit. Work past the peak goes to relief."""
    for unit in range(len(block.variant)):
        for station in range(len(line.operators)):
            _do_station(line, state, block, unit, station, 0.0, False)
            operator = (units_before + unit) % line.operators[station]
            allowed, relief = line.operators[station] * takt, 0.0
            for place in range(line.first_workplace[station], line.first_workplace[station + 1]):
                end = state.late[place, operator] + state.free[place]
                overload = max(0.0, end - allowed * peak)
                state.late[place, operator] = max(0.0, end - overload - allowed)
                relief += overload
            if relief > _ROUNDING * takt:
                state.relief[station] += relief
                state.overruns[station] += 1


def warm_up() -> None:
    """Compile the kernels, or load them from disk."""
    instance = Instance((Task("a", {"A": 1}),), (Product("A"),)).with_line(cycle_time=1)
    line = line_arrays(evaluate(instance, Layout({"A": {"a": 1}})))
    block = Draws(source_of(instance), 0).next_block()
    run_unpaced(line, empty_line(line), block, 0, np.empty(BLOCK))
    run_paced(line, empty_line(line), block, 0, 1.0, 1.0)
