"""`auto`, `search` and `exact` on a line with positions. They differ in the tree's share."""

from mmal_core.model.instance import Instance
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Product, Task
from mmal_core.model.settings import Settings, SolverName
from mmal_core.solvers.positions.explorer import Explorer
from mmal_core.solvers.positions.greedy import first_fit
from mmal_core.solvers.positions.line import SidedLine, build_line, choice_count
from mmal_core.solvers.positions.opening import open_run
from mmal_core.solvers.positions.tree import Prover
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.run.second_core import warm_up_both


def warm_up() -> None:
    warm_up_both(_warm_up_explorer, _warm_up_prover)


def _tiny_run() -> tuple[Run, SidedLine]:
    tasks = tuple(Task(name, {"A": 2}) for name in "abc")
    instance = Instance(tasks, (Product("A"),), Line(cycle_time=3, positions="L;R"))
    return Run(instance, Settings(work_limit=0.01, threads=1)), build_line(instance, "parallel")


def _warm_up_explorer() -> None:
    run, line = _tiny_run()
    Explorer(run, line, first_fit(line)).warm_up()


def _warm_up_prover() -> None:
    Prover(*_tiny_run()).prove(0.001)


def solve(run: Run) -> None:
    line, greedy = open_run(run)
    if run.over():
        return
    explorer, prover = Explorer(run, line, greedy), Prover(run, line)
    share = _tree_share(run.settings.solver, line)
    while not run.over():
        prover.prove(share * explorer.explore())


def _tree_share(solver: SolverName, line: SidedLine) -> float:
    """The tree's budget after each round of the explorer, as a multiple of that round's."""
    if solver == "exact":
        return TUNING.exact_tree_share
    if solver == "search" or choice_count(line) > TUNING.longest_tree:
        return 0.0
    return TUNING.tree_share if choice_count(line) <= TUNING.small_line else TUNING.long_tree_share
