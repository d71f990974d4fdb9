"""`search`: annealing on the layout itself, from packed lines, on two cores."""

from mmal_core.solvers.groundwork import Groundwork
from mmal_core.solvers.practice import practice_ground
from mmal_core.solvers.run import Run
from mmal_core.solvers.search.explorer import Explorer


def warm_up() -> None:
    Explorer(practice_ground()).explore(0.001)


def solve(run: Run) -> None:
    ground = Groundwork(run)
    if ground.only_stations_count:
        ground.pack(0.8 * run.budget)
    else:
        ground.pack(0.15 * run.budget, patience=12)
    if not run.over():
        Explorer(ground).explore(run.budget)
