"""How far each workplace is from keeping its rules, judged by a few variants.

With many variants, a station *watches* only a few: those that were slowest there, a sample for the
mean of the waits, and a *full* unit of each product, which has every option at once. So a move
takes the same time for any number of orders. An *audit* times all variants and corrects the
watch. Right after it, the station's faults are 0 only if it keeps its rules.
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
_PART_OF_A_FULL_WAIT = 0.2  # A full unit shows the rare waits that the sample misses.


class Watch(NamedTuple):
    """Its lanes are the slow variants of each position, then the sample, and then full units."""

    is_sample: bool  # False if it has one lane for each variant, and no others
    slow: int  # the lanes for each position's slow variants
    variants: Ints  # [station, lane]
    weight: Floats  # [lane, mix], without the lanes of the full units
    correction: Floats  # [workplace, mix]: the true mean wait less the sample's, at the last audit
    pardon: Ints  # [workplace]: how far a full unit may overrun, since no such unit is ordered
    changed: Bools  # [station]: since its last audit
    faults: Floats  # [workplace, kind]; times are in those of a mean task
    slowest: Ints  # [position, 2]: in an audit, the longest finish so far and its variant


def with_full_units(line: SidedLine) -> SidedLine:
    """The line with a full unit of each product after its variants, in `product` and `needs`."""
    products = np.arange(len(line.share))
    needs = np.column_stack([line.needs[:, line.product == p].any(axis=1) for p in products])
    needs = np.ascontiguousarray(np.column_stack([line.needs, needs]))
    return line._replace(product=np.r_[line.product, products], needs=needs)


def new_watch(line: SidedLine, stations: int, random: np.random.Generator) -> Watch:
    """For a line `with_full_units`."""
    slow, sampled, count = TUNING.slow_variants, TUNING.sampled_variants, len(line.variants)
    full = count + np.argsort(line.work.sum(axis=0))[-TUNING.full_units :]
    is_sample = count > slow * line.positions + sampled + len(full)
    variants, weight = line.variants, line.weight
    if is_sample:
        odds = line.weight.mean(axis=1)
        by_product = np.lexsort((random.random(count), line.product[:count]))
        marks = (np.arange(sampled) + random.random()) / sampled * odds.sum()
        sample = by_product[np.searchsorted(np.cumsum(odds[by_product]), marks, side="right")]
        real = np.r_[np.resize(sample, slow * line.positions), sample]
        variants, weight = np.r_[real, full], line.weight[real] / odds[real, None] / sampled
        weight[:-sampled] = 0
    return Watch(
        is_sample=is_sample,
        slow=slow,
        variants=np.tile(variants, (stations, 1)),
        weight=weight,
        correction=np.zeros((stations * line.positions, line.share.shape[1])),
        pardon=np.zeros(stations * line.positions, dtype=np.int64),
        changed=np.ones(stations, dtype=np.bool_),
        faults=np.zeros((stations * line.positions, 3)),
        slowest=np.zeros((line.positions, 2), dtype=np.int64),
    )


@inlined
def measure(line: SidedLine, state: State, watch: Watch, station: int) -> None:
    """Bring the faults of a station's workplaces up to date."""
    time_station(line, state, station, watch.variants[station], state.length[station])
    for position in range(line.positions):
        workplace, waiting = station * line.positions + position, 0.0
        finish, full_wait = _of_full_units(state, watch, position)
        overrun = float(max(finish - watch.pardon[workplace] - line.peak, 0))
        for lane in range(len(watch.weight)):
            overrun += max(state.finish[position, lane] - line.peak, 0)
        for mix in range(line.share.shape[1]):
            wait = _sample_wait(state, watch, position, mix) + watch.correction[workplace, mix]
            overrun += max(load_of(line, state, workplace, mix) + max(wait, 0.0) - line.takt, 0.0)
            waiting = max(waiting, wait)
        faults = watch.faults[workplace]
        faults[OVERRUN] = overrun / line.task_time
        faults[WAITING] = (waiting + _PART_OF_A_FULL_WAIT * full_wait) / line.task_time
        faults[OVER_BUDGET] = _TASKS_IN_A_BUDGET * over_budget(line, state, workplace)


@inlined
def _of_full_units(state: State, watch: Watch, position: int) -> tuple[int, int]:
    """Their longest finish, and their longest wait."""
    finish = wait = 0
    for lane in range(len(watch.weight), watch.variants.shape[1]):
        finish = max(finish, state.finish[position, lane])
        wait = max(wait, state.waited[position, lane])
    return finish, wait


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
        watch.pardon[first + position] = _of_full_units(state, watch, position)[0]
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
        # A full unit is taken to end halfway between the slowest variant and the peak.
        assumed = max(watch.slowest[position, 0], (watch.slowest[position, 0] + line.peak) // 2)
        watch.pardon[first + position] = max(watch.pardon[first + position] - assumed, 0)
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
