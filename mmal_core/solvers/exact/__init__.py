"""`exact`: a dynamic programme over stations, cut to a beam that widens until it is a proof."""

from mmal_core.solvers import search
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.presolve.warm_up import tiny_presolve
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.run.second_core import warm_up_both
from mmal_core.solvers.search.explorer import Explorer


def warm_up() -> None:
    warm_up_both(search.warm_up, _warm_up_prover)


def _warm_up_prover() -> None:
    Prover(tiny_presolve(), 0.1).prove(0.1)


def solve(run: Run) -> None:
    presolve = Presolve(run)
    if presolve.only_stations_count:
        presolve.pack(0.6 * run.budget)
    else:
        presolve.pack(0.05 * run.budget, patience=6)
        presolve.price_loads(0.03 * run.budget)
    if run.over():
        return
    prover = Prover(presolve, 0.4 * run.budget)
    if not prover.has_cost_to_go:
        # An unguided beam may never finish a line, so it gets a good layout to beat.
        Explorer(presolve).explore(0.25 * run.budget)
    prover.prove(run.budget)
