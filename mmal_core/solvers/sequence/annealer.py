"""Simulated annealing of a sequence, on one lane or shared between two."""

from collections.abc import Sequence
from functools import partial
from math import sqrt

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.lanes import Stint, in_lanes
from mmal_core.solvers.sequence.problem import Problem
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.state import (
    BEST,
    BLOCK,
    MOST_TIME,
    WORK,
    new_state,
    recount,
    set_level_sequence,
)
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.walk import walk


class Annealer:
    """One lane's search. Its times are rounded to 16 bits, so the run evaluates what it finds."""

    def __init__(self, run: SequenceRun, problem: Problem, seed: int) -> None:
        self._run, self._problem = run, problem
        self.state = new_state(problem.scaled(MOST_TIME, understate=False), seed)
        self.stretch = range(problem.units)  # Only these places of the sequence are changed.
        self._temperature = float(MOST_TIME)
        self._work_per_batch = 1.0
        self._unreported: Ints | None = None
        self.take(problem.to_kinds(run.best.order))
        self.least = int(self.state.tally[BEST])

    @property
    def kinds(self) -> Ints:
        """The kinds of the sequence in hand, which need not be the best."""
        return self.state.kind[self.state.first : self.state.end]

    def take(self, kinds: Ints) -> None:
        """Go on from this sequence."""
        self.state.best[:] = kinds
        recount(self.state)

    def note_best(self) -> None:
        """Keep the best sequence since `take` for the next report, if it is the best of all."""
        if self.state.tally[BEST] < self.least:
            self.least, self._unreported = int(self.state.tally[BEST]), self.state.best.copy()

    def report(self) -> None:
        """Give the run the best sequence so far."""
        if self._unreported is not None:
            self._run.offer_if_planned(self._problem.to_sequence(self._unreported))
            self._unreported = None

    def work(self, stint: Stint, first: float = 0.0, last: float = 1.0) -> None:
        """Within the stint, cool the sequence from one fraction of a whole cooling to another."""
        per_call = max(stint.length / TUNING.calls_per_cooling, TUNING.shortest_call)
        while not stint.over() and self.state.tally[BEST] > 0:
            fraction = first + (last - first) * stint.fraction
            reached = self.walk(stint, per_call, self._temperature, self._rate_at(fraction))
            self._temperature = max(reached, TUNING.coldest)
        self.note_best()

    def _rate_at(self, fraction: float) -> float:
        """With many kinds few units suit any one place, so the same heat accepts fewer moves."""
        rate: float = TUNING.first_rate * (TUNING.last_rate / TUNING.first_rate) ** fraction
        return rate * min(sqrt(TUNING.kinds_at_full_rate / len(self._problem.kinds)), 1.0)

    def walk(self, stint: Stint, work: float, temperature: float, rate: float) -> float:
        """Try moves for about so much work, going by what a batch of them took the last time.

        Returns the temperature that they reached.
        """
        work = min(work, stint.length / 4, TUNING.longest_call)
        state, batches = self.state, int(work / self._work_per_batch) + 1
        state.tally[WORK] = 0
        temperature = walk(state, self.stretch.start, self.stretch.stop, batches, temperature, rate)
        blocks = np.diff(state.group_start).astype(int) // BLOCK
        per_move = TUNING.work_per_move + TUNING.work_per_joint * int(blocks @ state.operators)
        following = TUNING.work_per_unit * int(state.tally[WORK] * blocks.sum())
        done = batches * TUNING.batch * per_move + following
        self._work_per_batch = done / batches
        stint.work += done + TUNING.work_per_call
        return temperature


def cool_together(run: SequenceRun, pair: Sequence[Annealer], end: float) -> None:
    """One cooling of one sequence, until so much of the budget is used. Each lane has a part of it.

    A unit affects only the few that follow it, so two parts with a gap between them can be changed
    at once. They are joined after each turn and cut at another place, so that units can cross.
    """
    front, back = pair
    random, units = np.random.default_rng(run.settings.seed), run.problem.units
    began, turn = run.used, max((end - run.used) / TUNING.turns, TUNING.shortest_turn)
    back.take(front.kinds)

    def take_turn(annealer: Annealer, done: float, length: float) -> float:
        stint = Stint(run, length)
        annealer.work(stint, done / (end - began), (done + length) / (end - began))
        return stint.work

    while run.used < end and front.least > 0 and not run.over():
        cut = int(random.integers(units // 4, 3 * units // 4))
        front.stretch, back.stretch = range(cut - TUNING.gap), range(cut + TUNING.gap, units)
        done, length = run.used - began, min(turn, end - run.used)
        work = in_lanes(partial(take_turn, done=done, length=length), pair, run.settings.threads)
        run.spend(max(*work, length))
        sequence = np.r_[front.kinds[:cut], back.kinds[cut:]]
        # The two parts' best sequences, joined, may be the best of all.
        front.take(np.r_[front.state.best[:cut], back.state.best[cut:]])
        front.note_best()
        front.take(sequence)
        back.take(sequence)
    front.report()
    back.report()


def level_out(run: SequenceRun, stint: Stint) -> None:
    """Spread the products of the run's best sequence more evenly, without adding overload."""
    product_of = {name: item.product for name, item in run.paces.items.items()}
    problem = run.problem.with_kinds_split(product_of)
    annealer = Annealer(run, problem, run.settings.seed % 2**62)
    products = np.unique([product_of[alike[0]] for alike in problem.kinds], return_inverse=True)[1]
    set_level_sequence(annealer.state, products, problem.to_kinds(run.level))
    while not stint.over():
        annealer.walk(stint, TUNING.longest_call, temperature=0.0, rate=0.0)
    run.offer_if_planned(problem.to_sequence(annealer.kinds))
