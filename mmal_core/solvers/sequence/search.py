"""The plan of a search: annealing beside the prover, a long cooling on both lanes, levelling."""

from collections.abc import Sequence

import numpy as np

from mmal_core.model.sequence.overload import Pace
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.sequence.annealer import Annealer, cool_together, level_out
from mmal_core.solvers.sequence.branching import branch, new_tree
from mmal_core.solvers.sequence.pricing import Pricing
from mmal_core.solvers.sequence.problem import Problem
from mmal_core.solvers.sequence.prover import Prover
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.state import new_state, recount
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.walk import walk
from mmal_core.solvers.sequence.windows import Windows


def warm_up() -> None:
    problem = Problem([Pace(1, {"A": 1, "B": -1}, 1)], {"A": 1, "B": 1})
    times = problem.scaled(1, understate=True)
    state = new_state(times, 0)
    recount(state)
    walk(state, 0, 2, 1, 1.0, 0.1)
    windows, prices = Windows(times), np.zeros(2)
    Pricing(windows, prices, 1.0).sweep(reprice=False)
    _, chain = windows.cheapest(prices)
    branch(new_tree(times, chain, 0), chain, 1)


def solve(run: SequenceRun) -> None:
    seeds = np.random.default_rng(run.settings.seed).integers(2**62, size=LANES).tolist()
    annealers, first = [Annealer(run, run.problem, seed) for seed in seeds], run.best
    # Sequences are evaluated after each step, and that too must fit a time limit.
    spare = min(2 * run.evaluation_seconds, TUNING.most_spare_part * run.budget)
    if run.settings.work_limit:
        spare = 0.0
    levelling = TUNING.levelling_per_unit * run.problem.units
    kept_back = min(levelling, TUNING.most_levelling_part * run.budget) + 2 * spare
    _search(run, annealers, run.budget - kept_back)
    if run.best is not first and not run.interrupted():
        level_out(run, Stint(run, min(levelling, run.budget - run.used - spare)))


def _search(run: SequenceRun, annealers: Sequence[Annealer], end: float) -> None:
    """Rounds of doubling length, which finish an easy sequence at once, and a last cooling."""
    prover, length = Prover(run), TUNING.first_round_per_unit * run.problem.units
    while (left := _proving_part(run, prover) * end - run.used) > 0 and not run.over():
        pair = (annealers[0], prover if prover.busy else annealers[1])
        _round(run, pair, length if 2 * length < left else left)
        length *= 2
    if run.used >= end or run.over():
        return
    if run.problem.units >= TUNING.least_units_to_share:
        cool_together(run, annealers, end)
    else:
        _round(run, annealers, end - run.used)


def _proving_part(run: SequenceRun, prover: Prover) -> float:
    """For how much of the search the prover keeps its lane. It leaves early if it is of no use."""
    if run.problem.units <= TUNING.most_units_to_branch:
        return 1.0
    is_useful = run.lower_bound >= TUNING.useful_bound * run.cost
    return TUNING.proving_part if is_useful or prover.spent < TUNING.trial else 0.0


def _round(run: SequenceRun, pair: Sequence[Annealer | Prover], length: float) -> None:
    def work(lane: Annealer | Prover) -> float:
        stint = Stint(run, length)
        lane.work(stint)
        return stint.work

    run.spend(max(*in_lanes(work, pair, run.settings.threads), length))
    for lane in pair:
        lane.report()
