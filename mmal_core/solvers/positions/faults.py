"""How far each workplace is from keeping its rules, judged by a few variants.

With many variants, a station *watches* only a sample, and those that were slowest there. So a
move takes the same time for any number of orders. An *audit* times all variants, and corrects the
sample's error. Right after it, the station's faults are 0 only if it keeps its rules.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools, Floats, Ints
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.state import LANES, State, load_of, over_budget
from mmal_core.solvers.positions.timing import time_station
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.jit import inlined

OVERRUN, OVER_BUDGET, WAITING = range(3)  # The kinds of fault. Waiting alone breaks no rule.
_TASKS_IN_A_BUDGET = 5.0  # It puts an excess on about the scale of an overrun.


class Watch(NamedTuple):
    is_sample: bool  # False if all variants are watched
    slow: int  # the lanes of each position for its slowest variants; they come first
    variants: Ints  # [station, lane]
    weight: Floats  # [lane, mix]
    correction: Floats  # [workplace, mix]: the true mean wait less the sample's, at the last audit
    changed: Bools  # [station]: since its last audit
    faults: Floats  # [workplace, kind]; times are in those of a mean task
    slowest: Ints  # [position, 2]: in an audit, the longest finish so far and its variant


def new_watch(line: SidedLine, stations: int, random: np.random.Generator) -> Watch:
    slow, sampled = TUNING.slow_variants, TUNING.sampled_variants
    is_sample = len(line.variants) > sampled + slow * line.positions
    variants, weight = line.variants, line.weight
    if is_sample:
        odds = line.weight.mean(axis=1)
        by_product = np.lexsort((random.random(len(odds)), line.product))
        marks = (np.arange(sampled) + random.random()) / sampled * odds.sum()
        sample = by_product[np.searchsorted(np.cumsum(odds[by_product]), marks, side="right")]
        variants = np.r_[np.resize(sample, slow * line.positions), sample]
        weight = line.weight[variants] / odds[variants, None] / sampled
        weight[:-sampled] = 0
    return Watch(
        is_sample=is_sample,
        slow=slow,
        variants=np.tile(variants, (stations, 1)),
        weight=weight,
        correction=np.zeros((stations * line.positions, line.share.shape[1])),
        changed=np.ones(stations, dtype=np.bool_),
        faults=np.zeros((stations * line.positions, 3)),
        slowest=np.zeros((line.positions, 2), dtype=np.int64),
    )


@inlined
def measure(line: SidedLine, state: State, watch: Watch, station: int) -> None:
    """Bring the faults of a station's workplaces up to date."""
    lanes = watch.variants.shape[1]
    time_station(line, state, station, watch.variants[station], state.length[station])
    for position in range(line.positions):
        workplace, overrun, waiting = station * line.positions + position, 0.0, 0.0
        for lane in range(lanes):
            overrun += max(state.finish[position, lane] - line.peak, 0)
        for mix in range(line.share.shape[1]):
            wait = _sample_wait(state, watch, position, mix) + watch.correction[workplace, mix]
            overrun += max(load_of(line, state, workplace, mix) + max(wait, 0.0) - line.takt, 0.0)
            waiting = max(waiting, wait)
        watch.faults[workplace, OVERRUN] = overrun / line.task_time
        watch.faults[workplace, WAITING] = waiting / line.task_time
        watch.faults[workplace, OVER_BUDGET] = budget_fault(line, state, workplace)


@inlined
def budget_fault(line: SidedLine, state: State, workplace: int) -> float:
    return _TASKS_IN_A_BUDGET * over_budget(line, state, workplace)


@inlined
def _sample_wait(state: State, watch: Watch, position: int, mix: int) -> float:
    wait = 0.0
    for lane in range(len(watch.weight)):
        wait += watch.weight[lane, mix] * state.waited[position, lane]
    return wait


@inlined
def audit(line: SidedLine, state: State, watch: Watch, station: int) -> None:
    """Correct a station's watch by all variants. `measure` must follow."""
    first, mixes = station * line.positions, line.share.shape[1]
    time_station(line, state, station, watch.variants[station], state.length[station])
    for position in range(line.positions):
        watch.slowest[position, 0] = watch.slowest[position, 1] = 0
        for mix in range(mixes):
            watch.correction[first + position, mix] = -_sample_wait(state, watch, position, mix)
    for start in range(0, len(line.variants), LANES):
        variants = line.variants[start : start + LANES]
        time_station(line, state, station, variants, state.length[station])
        for position in range(line.positions):
            for lane in range(len(variants)):
                _note_finish(state, watch, position, lane, start + lane)
                for mix in range(mixes):
                    wait = line.weight[start + lane, mix] * state.waited[position, lane]
                    watch.correction[first + position, mix] += wait
    for position in range(line.positions):
        if watch.slowest[position, 1] != watch.variants[station, position * watch.slow]:
            _start_watching(watch, station, position)


@inlined
def _note_finish(state: State, watch: Watch, position: int, lane: int, variant: int) -> None:
    if state.finish[position, lane] > watch.slowest[position, 0]:
        watch.slowest[position, 0] = state.finish[position, lane]
        watch.slowest[position, 1] = variant


@inlined
def _start_watching(watch: Watch, station: int, position: int) -> None:
    """The position's slowest variant takes the place of the one that it has watched longest."""
    newest = position * watch.slow
    for lane in range(newest + watch.slow - 1, newest, -1):
        watch.variants[station, lane] = watch.variants[station, lane - 1]
    watch.variants[station, newest] = watch.slowest[position, 1]
