"""`exact`: a dynamic programme over stations, cut to a beam that widens until it is a proof."""

from mmal_core.solvers import covering, search
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.exact.tuning import OPENING, TUNING
from mmal_core.solvers.presolve import Presolve, tiny_presolve
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.run.second_core import warm_up_both
from mmal_core.solvers.search.explorer import Explorer


def warm_up() -> None:
    warm_up_both(search.warm_up, _warm_up_prover)


def _warm_up_prover() -> None:
    presolve = tiny_presolve()
    covering.warm_up(presolve.run, presolve.bundles)  # `search` needs it last, so finds it on disk.
    Prover(presolve, 0.1).prove(0.1)


def solve(run: Run) -> None:
    presolve = Presolve(run)
    presolve.open(OPENING)
    presolve.sharpen_bounds(OPENING)
    if run.over():
        return
    prover = Prover(presolve, TUNING.table * run.budget)
    if not prover.has_cost_to_go:
        # An unguided beam may never finish a line, so it gets a good layout to beat.
        Explorer(presolve).explore(TUNING.annealing * run.budget)
    prover.prove(run.budget)
