"""A tiny solve that makes a solver compile, or load, all its kernels."""

from mmal_core.model.instance import Instance
from mmal_core.model.parts import Line, Product, Task
from mmal_core.model.settings import Settings
from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.run.run import Run


def tiny_presolve() -> Presolve:
    """A line on which no quick bound is a proof, so that every solver has work to do."""
    tasks = tuple(Task(str(time), {"A": time, "B": 7 - time}) for time in (1, 2, 5))
    instance = Instance(tasks, (Product("A", 2), Product("B")), Line(cycle_time=7))
    return Presolve(Run(instance, Settings(work_limit=1, threads=1)))
