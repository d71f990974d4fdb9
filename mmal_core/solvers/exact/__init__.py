"""`exact`: a dynamic programme over stations, cut to a beam that widens until it is a proof."""

from mmal_core.solvers import search
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.exact.tuning import TUNING
from mmal_core.solvers.presolve import Presolve, tiny_presolve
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
        presolve.pack(TUNING.packing_alone * run.budget)
    else:
        presolve.pack(TUNING.packing * run.budget, TUNING.packing_patience)
        presolve.price_loads(TUNING.pricing * run.budget)
    if run.over():
        return
    prover = Prover(presolve, TUNING.table * run.budget)
    if not prover.has_cost_to_go:
        # An unguided beam may never finish a line, so it gets a good layout to beat.
        Explorer(presolve).explore(TUNING.annealing * run.budget)
    prover.prove(run.budget)
