"""`search`: annealing on the layout itself, from packed lines, on two cores."""

from mmal_core.solvers import packing
from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.presolve.warm_up import tiny_presolve
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.search.explorer import Explorer
from mmal_core.solvers.search.strategies import Annealer


def warm_up() -> None:
    presolve = tiny_presolve()
    presolve.pack(0.1)
    packing.warm_up(presolve.problem, presolve.bundles, Stint(presolve.run, 1))
    Explorer(presolve).explore(0.001)


def solve(run: Run) -> None:
    presolve = Presolve(run)
    if presolve.only_stations_count:
        presolve.pack(0.8 * run.budget)
    else:
        presolve.pack(0.15 * run.budget, patience=12)
        presolve.price_loads(0.03 * run.budget)
    if not run.over():
        Annealer(presolve).explore(run.budget)
