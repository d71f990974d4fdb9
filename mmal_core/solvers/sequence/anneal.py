"""Cool an order: on one lane, or on both with a part of the order each."""

from collections.abc import Sequence
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.lanes import Stint, in_lanes
from mmal_core.solvers.sequence.blocks import MOST_TIME
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.state import BEST, WORK, new_state, recount
from mmal_core.solvers.sequence.walk import BATCH, walk

_HOT, _COLD = 3e-3, 3e-5  # The part of all moves that are accepted for the worse.
_COLDEST = 0.1  # Overloads are whole numbers, so none is accepted for the worse.
_WORK_PER_MOVE, _WORK_PER_JOINT, _WORK_PER_UNIT, _WORK_PER_CALL = 4e-8, 7e-9, 4e-9, 2e-5
_LONGEST_CALL = 0.01
_STAGE = 0.04  # The work after which lanes that share an order cut it anew.
_REPORTS = 10  # In a shared cooling. Each costs an exact evaluation.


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
        whole = stint.length / (span[1] - span[0])
        per_call = min(max(whole / 100, 2e-4), stint.length / 4, _LONGEST_CALL)
        while not stint.over() and self._state.counts[BEST]:
            rate = _HOT * (_COLD / _HOT) ** (span[0] + (span[1] - span[0]) * stint.fraction)
            reached = self._walk(stint, units, per_call, self._temperature, rate)
            self._temperature = max(reached, _COLDEST)
        self._keep_best()

    def level_out(self, stint: Stint) -> None:
        """Spread the products of the run's best order evenly, as far as that adds no overload."""
        run = self._run
        self.take(run.problem.to_kinds(run.best.order))
        while not stint.over():
            self._walk(stint, range(run.problem.units), min(stint.length / 4, _LONGEST_CALL))
        run.offer_if_planned(run.problem.to_order(self.order))

    def _walk(
        self, stint: Stint, units: range, work: float, temperature: float = 0.0, rate: float = 0.0
    ) -> float:
        """For about so much work, going by what a batch of moves took the last time."""
        state, batches = self._state, int(work / self._work_per_batch) + 1
        state.counts[WORK] = 0
        temperature = walk(state, units.start, units.stop, batches, temperature, rate)
        drawing = batches * BATCH * (_WORK_PER_MOVE + _WORK_PER_JOINT * int(state.operators.sum()))
        done = drawing + _WORK_PER_UNIT * int(state.counts[WORK]) * len(state.operators)
        self._work_per_batch = done / batches
        stint.work += done + _WORK_PER_CALL
        return temperature

    def _keep_best(self) -> None:
        if self._state.counts[BEST] < self.least:
            self.least, self._unreported = self._state.counts[BEST], self._state.best.copy()


def cool_together(run: SequenceRun, pair: Sequence[Annealer], length: float) -> None:
    """One cooling at twice the speed: each lane moves the units on its side of a cut.

    Units that are far apart barely affect each other, and the cut changes from stage to stage.
    """
    units, cuts = run.problem.units, np.random.default_rng(run.settings.seed)
    stages, end = max(int(length / _STAGE), _REPORTS), run.used + length
    for annealer in pair:
        annealer.take(run.problem.to_kinds(run.best.order))
    for stage in range(stages):
        if run.used >= end or run.over():
            break
        cut, span = int(units * cuts.uniform(0.3, 0.7)), (stage / stages, (stage + 1) / stages)
        _stage(run, pair, cut, span, (end - run.used) / (stages - stage))
        order = np.concatenate((pair[0].order[:cut], pair[1].order[cut:]))
        for annealer in pair:
            annealer.take(order)
        leader = min(pair, key=lambda annealer: annealer.least)
        if not leader.least or stage % (stages // _REPORTS) == 0:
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
