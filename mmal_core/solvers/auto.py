"""`auto`: packing, then the dynamic programme and annealing, with most time for whichever leads."""

from mmal_core.solvers import exact
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.groundwork import Groundwork
from mmal_core.solvers.run import Run
from mmal_core.solvers.search.explorer import Explorer


def warm_up() -> None:
    exact.warm_up()


def solve(run: Run) -> None:
    budget = run.budget
    ground = Groundwork(run)
    if ground.only_stations_count:
        ground.pack(0.8 * budget)
    else:
        ground.pack(0.03 * budget, patience=3)
    if run.over():
        return
    prover = Prover(ground, 0.45 * (budget - run.used))
    if prover.has_outlook:
        _contest(ground, prover)
    else:
        ground.pack(0.12 * budget, patience=10)
        if not run.over():
            Explorer(ground).explore(budget)


def _contest(ground: Groundwork, prover: Prover) -> None:
    """Give each method a trial. Annealing goes on only if it beat the dynamic programme."""
    run = ground.run
    prover.prove(0.2 * run.budget)
    if run.over():
        return
    explorer, cost = Explorer(ground), run.cost
    explorer.explore(0.08 * run.budget)
    if run.cost < cost or run.placement is None:
        explorer.explore(0.6 * (run.budget - run.used))
    prover.prove(run.budget)
    explorer.explore(run.budget - run.used)
