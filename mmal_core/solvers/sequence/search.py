"""Annealing on one lane and proving on the other, then a long cooling on both, then levelling."""

from collections.abc import Sequence

import numpy as np

from mmal_core.model.sequence.overload import Pace
from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.sequence.branching import branch, new_tree
from mmal_core.solvers.sequence.pricing import Pricing
from mmal_core.solvers.sequence.problem import Problem
from mmal_core.solvers.sequence.prover import Prover
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.state import BEST, BLOCK, MOST_TIME, WORK, new_state, recount
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.walk import walk
from mmal_core.solvers.sequence.windows import Windows


class Annealer:
    """One lane's search. Its times are rounded to 16 bits; the run evaluates its orders exactly."""

    def __init__(self, run: SequenceRun, seed: int) -> None:
        self._run = run
        self._state = new_state(run.problem.scaled(MOST_TIME, understate=False), seed)
        self._temperature = float(MOST_TIME)
        self._work_per_batch = 1.0
        self._unreported: Ints | None = None
        self._take_best_order()
        self._least = self._state.counts[BEST]

    def report(self) -> None:
        """Give the run the best order so far."""
        if self._unreported is not None:
            self._run.offer_if_planned(self._run.problem.to_order(self._unreported))
            self._unreported = None

    def work(self, stint: Stint) -> None:
        """Cool the order once, from hot to cold within the stint."""
        per_call = max(stint.length / TUNING.calls_per_cooling, TUNING.shortest_call)
        while not stint.over() and self._state.counts[BEST] > 0:
            rate = TUNING.first_rate * (TUNING.last_rate / TUNING.first_rate) ** stint.fraction
            reached = self._walk(stint, per_call, self._temperature, rate)
            self._temperature = max(reached, TUNING.coldest)
        if self._state.counts[BEST] < self._least:
            self._least, self._unreported = self._state.counts[BEST], self._state.best.copy()

    def level_out(self, stint: Stint) -> None:
        """Bring the run's best order nearer to level order, as far as that adds no overload."""
        run, state = self._run, self._state
        state.due[:] = np.argsort(run.problem.to_kinds(run.level), kind="stable")
        self._take_best_order()
        while not stint.over():
            self._walk(stint, TUNING.longest_call)
        run.offer_if_planned(run.problem.to_order(state.kind[state.first : state.end]))

    def _walk(
        self, stint: Stint, work: float, temperature: float = 0.0, rate: float = 0.0
    ) -> float:
        """Try moves for about so much work, going by what a batch of them took the last time."""
        work = min(work, stint.length / 4, TUNING.longest_call)
        state, batches = self._state, int(work / self._work_per_batch) + 1
        state.counts[WORK] = 0
        temperature = walk(state, batches, temperature, rate)
        blocks = np.diff(state.group_start).astype(int) // BLOCK
        per_move = TUNING.work_per_move + TUNING.work_per_joint * int(blocks @ state.operators)
        following = TUNING.work_per_unit * int(state.counts[WORK] * blocks.sum())
        done = batches * TUNING.batch * per_move + following
        self._work_per_batch = done / batches
        stint.work += done + TUNING.work_per_call
        return temperature

    def _take_best_order(self) -> None:
        self._state.best[:] = self._run.problem.to_kinds(self._run.best.order)
        recount(self._state)


def warm_up() -> None:
    problem = Problem([Pace(1, {"A": 1, "B": -1}, 1)], {"A": 1, "B": 1})
    times = problem.scaled(1, understate=True)
    state = new_state(times, 0)
    recount(state)
    walk(state, 1, 1.0, 0.1)
    windows, prices = Windows(times), np.zeros(2)
    Pricing(windows, prices, 1.0).sweep(reprice=False)
    _, chain = windows.cheapest(prices)
    branch(new_tree(times, chain, 0), chain, 1)


def solve(run: SequenceRun) -> None:
    seeds = np.random.default_rng(run.settings.seed).integers(2**62, size=LANES).tolist()
    annealers, first = [Annealer(run, seed) for seed in seeds], run.best
    # Orders are evaluated after each step, and that too must fit a time limit.
    spare = min(2 * run.evaluation_seconds, TUNING.most_spare_part * run.budget)
    if run.settings.work_limit:
        spare = 0.0
    levelling = TUNING.levelling_per_unit * run.problem.units
    kept_back = min(levelling, TUNING.most_levelling_part * run.budget) + 2 * spare
    _search(run, annealers, run.budget - kept_back)
    if run.best is not first and not run.interrupted():
        annealers[0].level_out(Stint(run, min(levelling, run.budget - run.used - spare)))


def _search(run: SequenceRun, annealers: Sequence[Annealer], end: float) -> None:
    """Rounds of doubling length, so that an easy order is done at once, and then a last cooling."""
    units, prover = run.problem.units, Prover(run)
    rounds_end = end if units <= TUNING.most_units_to_branch else TUNING.proving_part * end
    length = TUNING.first_round_per_unit * units
    while run.used < rounds_end and not run.over():
        left = rounds_end - run.used
        pair = (annealers[0], prover if prover.busy else annealers[1])
        _round(run, pair, length if 2 * length < left else left)
        length *= 2
    if run.used < end and not run.over():
        _round(run, annealers, end - run.used)


def _round(run: SequenceRun, pair: Sequence[Annealer | Prover], length: float) -> None:
    def work(lane: Annealer | Prover) -> float:
        stint = Stint(run, length)
        lane.work(stint)
        return stint.work

    run.spend(max(*in_lanes(work, pair, run.settings.threads), length))
    for lane in pair:
        lane.report()
