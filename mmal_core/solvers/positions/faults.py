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
from mmal_core.solvers.positions.state import State, load_of, over_budget
from mmal_core.solvers.positions.timing import time_all_variants, time_station
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.jit import inlined

OVERRUN, OVER_BUDGET, WAITING = range(3)  # The kinds of fault. Waiting alone breaks no rule.
_TASKS_IN_A_BUDGET = 5.0  # It puts an excess on about the scale of an overrun.
_PART_OF_A_FULL_WAIT = 0.2  # A full unit shows the rare waits that the sample misses.


class Watch(NamedTuple):
    """What each station watches, and the faults that follow from that.

    A station's entries are the slow variants of each position, then the sample, and last the full
    units.
    """

    is_sample: bool  # False if it has one entry for each variant, and no others
    slow: int  # the entries for each position's slow variants
    variants: Ints  # [station, entry]
    weight: Floats  # [entry, mix], without the entries of the full units
    correction: Floats  # [workplace, mix]: the true mean wait less the sample's, at the last audit
    pardon: Ints  # [workplace]: how far a full unit may overrun, since no such unit is ordered
    changed: Bools  # [station]: since its last audit
    faults: Floats  # [workplace, kind]; times are in those of a mean task


def with_full_units(line: SidedLine) -> SidedLine:
    """The line with a full unit of each product after its variants, in `product` and `needs`."""
    products = np.arange(line.products)
    needs = np.column_stack([line.needs[:, line.product == p].any(axis=1) for p in products])
    needs = np.ascontiguousarray(np.column_stack([line.needs, needs]))
    return line._replace(product=np.r_[line.product, products], needs=needs)


def new_watch(line: SidedLine, stations: int, random: np.random.Generator) -> Watch:
    """The line must have its full units. With few variants, the stations watch them all."""
    slow, sampled, count = TUNING.slow_variants, TUNING.sampled_variants, len(line.variants)
    full = count + np.argsort(line.work.sum(axis=0))[-TUNING.full_units :]
    is_sample = count > slow * line.positions + sampled + len(full)
    variants, weight = line.variants, line.weight
    if is_sample:
        odds = line.weight.mean(axis=1)
        sample = _even_sample(line, odds, sampled, random)
        real = np.r_[np.resize(sample, slow * line.positions), sample]
        variants, weight = np.r_[real, full], line.weight[real] / odds[real, None] / sampled
        weight[:-sampled] = 0  # The slow variants are no part of the mean.
    return Watch(
        is_sample=is_sample,
        slow=slow,
        variants=np.tile(variants, (stations, 1)),
        weight=weight,
        correction=np.zeros((stations * line.positions, line.mixes)),
        pardon=np.zeros(stations * line.positions, dtype=np.int64),
        changed=np.ones(stations, dtype=np.bool_),
        faults=np.zeros((stations * line.positions, 3)),
    )


def _even_sample(line: SidedLine, odds: Floats, count: int, random: np.random.Generator) -> Ints:
    """Variants at even steps through their odds, so that each product gets its share of them."""
    by_product = np.lexsort((random.random(len(odds)), line.product[: len(odds)]))
    marks = (np.arange(count) + random.random()) / count * odds.sum()
    return by_product[np.searchsorted(np.cumsum(odds[by_product]), marks, side="right")]


@inlined
def measure(line: SidedLine, state: State, watch: Watch, station: int) -> None:
    """Bring the faults of a station's workplaces up to date."""
    time_station(line, state, station, watch.variants[station], state.length[station])
    for position in range(line.positions):
        workplace, waiting = station * line.positions + position, 0.0
        finish, full_wait = _of_full_units(state, watch, position)
        overrun = float(max(finish - watch.pardon[workplace] - line.peak, 0))
        for entry in range(len(watch.weight)):
            overrun += max(state.finish[position, entry] - line.peak, 0)
        for mix in range(line.mixes):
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
    for entry in range(len(watch.weight), watch.variants.shape[1]):
        finish = max(finish, state.finish[position, entry])
        wait = max(wait, state.waited[position, entry])
    return finish, wait


@inlined
def _sample_wait(state: State, watch: Watch, position: int, mix: int) -> float:
    wait = 0.0
    for entry in range(len(watch.weight)):
        wait += watch.weight[entry, mix] * state.waited[position, entry]
    return wait


@inlined
def audit(line: SidedLine, state: State, watch: Watch, station: int) -> None:
    """Correct a station's watch by all variants. `measure` must follow."""
    first, length = station * line.positions, state.length[station]
    time_all_variants(line, state, station, length, False)
    time_station(line, state, station, watch.variants[station], length)
    for position in range(line.positions):
        for mix in range(line.mixes):
            sampled = _sample_wait(state, watch, position, mix)
            watch.correction[first + position, mix] = state.mean_wait[position, mix] - sampled
        # A full unit is taken to end halfway between the slowest variant and the peak.
        longest, full_finish = state.longest[position], _of_full_units(state, watch, position)[0]
        assumed = max(longest, (longest + line.peak) // 2)
        watch.pardon[first + position] = max(full_finish - assumed, 0)
        _watch_slowest(watch, station, position, state.slowest[position])


@inlined
def _watch_slowest(watch: Watch, station: int, position: int, variant: int) -> None:
    """The variant takes the place of the one that the position has watched longest."""
    newest = position * watch.slow
    if variant != watch.variants[station, newest]:
        for entry in range(newest + watch.slow - 1, newest, -1):
            watch.variants[station, entry] = watch.variants[station, entry - 1]
        watch.variants[station, newest] = variant
