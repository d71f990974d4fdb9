"""`search`: annealing on the layout itself, from packed lines, on two cores."""

from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.presolve.warm_up import tiny_presolve
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.search.explorer import Explorer


def warm_up() -> None:
    Explorer(tiny_presolve()).explore(0.001)


def solve(run: Run) -> None:
    presolve = Presolve(run)
    if presolve.only_stations_count:
        presolve.pack(0.8 * run.budget)
    else:
        presolve.pack(0.15 * run.budget, patience=12)
    if not run.over():
        Explorer(presolve).explore(run.budget)
