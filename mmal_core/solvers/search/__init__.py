"""`search`: annealing on the layout itself, from packed lines, on two cores.

`explorer` chooses what to cool next and `cooling` runs one cooling. The compiled loop is in `walk`,
which draws `moves` and prices them by `capacity`, `variants` and `equipment`.
"""

from mmal_core.solvers import covering, packing
from mmal_core.solvers.presolve import Presolve, tiny_presolve
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.search.explorer import Annealer, Explorer
from mmal_core.solvers.search.tuning import OPENING


def warm_up() -> None:
    presolve = tiny_presolve()
    presolve.pack(0.1)
    packing.warm_up(presolve.problem, presolve.bundles, Stint(presolve.run, 1))
    Explorer(presolve).explore(0.001)
    covering.warm_up(presolve.run, presolve.bundles)


def solve(run: Run) -> None:
    presolve = Presolve(run)
    presolve.open(OPENING)
    presolve.sharpen_bounds(OPENING)
    if not run.over():
        Annealer(presolve).explore(run.budget)
