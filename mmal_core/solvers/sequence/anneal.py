"""Cool an order: on one lane, or on both with a part of the order each."""

from collections.abc import Sequence
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.lanes import Stint, in_lanes
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.state import BEST, BLOCK, MOST_TIME, WORK, new_state, recount
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.walk import walk


class Annealer:
    """One lane's search. Its times are rounded to 16 bits; the run evaluates its orders exactly."""

    def __init__(self, run: SequenceRun, seed: int) -> None:
        self._run = run
        self._state = new_state(run.problem.scaled(MOST_TIME, understate=False), seed)
        self._temperature = float(MOST_TIME)
        self._work_per_batch = 1.0
        self.least = inf
        self._unreported: Ints | None = None
        self.take(run.problem.to_kinds(run.best.order))
        self._unreported = None

    @property
    def order(self) -> Ints:
        return self._state.kind[self._state.first : self._state.end]

    def take(self, order: Ints) -> None:
        self._state.best[:] = order
        recount(self._state)
        self._keep_best()

    def report(self) -> None:
        """Give the run the best order so far."""
        if self._unreported is not None:
            self._run.offer_if_planned(self._run.problem.to_order(self._unreported))
            self._unreported = None

    def work(
        self, stint: Stint, units: range | None = None, span: tuple[float, float] = (0.0, 1.0)
    ) -> None:
        """Go through that `span` of the cooling schedule, and move only those `units`."""
        units = units or range(self._run.problem.units)
        begin, end = span
        whole = stint.length / (end - begin)
        per_call = max(whole / TUNING.calls_per_cooling, TUNING.shortest_call)
        while not stint.over() and self._state.counts[BEST] > 0:
            cooled = begin + (end - begin) * stint.fraction
            rate = TUNING.first_rate * (TUNING.last_rate / TUNING.first_rate) ** cooled
            reached = self._walk(stint, units, per_call, self._temperature, rate)
            self._temperature = max(reached, TUNING.coldest)
        self._keep_best()

    def level_out(self, stint: Stint) -> None:
        """Spread the products of the run's best order evenly, as far as that adds no overload."""
        run = self._run
        self.take(run.problem.to_kinds(run.best.order))
        while not stint.over():
            self._walk(stint, range(run.problem.units), TUNING.longest_call)
        run.offer_if_planned(run.problem.to_order(self.order))

    def _walk(
        self, stint: Stint, units: range, work: float, temperature: float = 0.0, rate: float = 0.0
    ) -> float:
        """Try moves for about so much work, going by what a batch of them took the last time."""
        work = min(work, stint.length / 4, TUNING.longest_call)
        state, batches = self._state, int(work / self._work_per_batch) + 1
        state.counts[WORK] = 0
        temperature = walk(state, units.start, units.stop, batches, temperature, rate)
        blocks = np.diff(state.group_start).astype(int) // BLOCK
        per_move = TUNING.work_per_move + TUNING.work_per_joint * int(blocks @ state.operators)
        following = TUNING.work_per_unit * int(state.counts[WORK] * blocks.sum())
        done = batches * TUNING.batch * per_move + following
        self._work_per_batch = done / batches
        stint.work += done + TUNING.work_per_call
        return temperature

    def _keep_best(self) -> None:
        if self._state.counts[BEST] < self.least:
            self.least, self._unreported = self._state.counts[BEST], self._state.best.copy()


def cool_together(run: SequenceRun, pair: Sequence[Annealer], length: float) -> None:
    """One cooling at twice the speed: each lane moves the units on its side of a cut.

    Units that are far apart barely affect each other, and the cut changes from stage to stage.
    """
    units, cuts = run.problem.units, np.random.default_rng(run.settings.seed)
    stages, end = max(int(length / TUNING.stage_work), TUNING.reports), run.used + length
    for annealer in pair:
        annealer.take(run.problem.to_kinds(run.best.order))
    for stage in range(stages):
        if run.used >= end or run.over():
            break
        cut = int(units * cuts.uniform(*TUNING.cut_between))
        span = (stage / stages, (stage + 1) / stages)
        _stage(run, pair, cut, span, (end - run.used) / (stages - stage))
        order = np.concatenate((pair[0].order[:cut], pair[1].order[cut:]))
        for annealer in pair:
            annealer.take(order)
        leader = min(pair, key=lambda annealer: annealer.least)
        if leader.least == 0 or stage % (stages // TUNING.reports) == 0:
            leader.report()
    min(pair, key=lambda annealer: annealer.least).report()


def _stage(
    run: SequenceRun, pair: Sequence[Annealer], cut: int, span: tuple[float, float], length: float
) -> None:
    def work(lane: int) -> float:
        stint = Stint(run, length)
        pair[lane].work(stint, range(cut, run.problem.units) if lane else range(cut), span)
        return stint.work

    run.spend(max(in_lanes(work, range(len(pair)), run.settings.threads)))
