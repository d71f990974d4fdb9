"""`exact`: a dynamic programme over stations, cut to a beam that widens until it is a proof."""

from mmal_core.solvers import search
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.groundwork import Groundwork
from mmal_core.solvers.practice import practice_ground
from mmal_core.solvers.run import Run
from mmal_core.solvers.search.explorer import Explorer


def warm_up() -> None:
    search.warm_up()
    Prover(practice_ground(), 0.1).prove(0.1)


def solve(run: Run) -> None:
    ground = Groundwork(run)
    if ground.only_stations_count:
        ground.pack(0.6 * run.budget)
    else:
        ground.pack(0.05 * run.budget, patience=6)
    if run.over():
        return
    prover = Prover(ground, 0.4 * run.budget)
    if not prover.has_outlook:
        # An unguided beam may never finish a line, so it gets a good layout to beat.
        Explorer(ground).explore(0.25 * run.budget)
    prover.prove(run.budget)
