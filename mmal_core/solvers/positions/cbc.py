"""`cbc` on a line with positions. The child process and its rounds are those of `solvers.cbc`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmal_core.model.decimals import Ints
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.solvers.cbc import consult
from mmal_core.solvers.cbc.child import Job, Kind
from mmal_core.solvers.positions.drafts import Draft, closed_up, from_layout, to_layout
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.opening import open_run
from mmal_core.solvers.run.run import Run


@dataclass(frozen=True, eq=False)
class SidedJob(Job):
    """Its placements are a draft's two arrays, one above the other."""

    instance: Instance
    line: SidedLine

    def search(self, send: Callable[[Kind, Any], None]) -> Callable[[], None]:
        from mmal_core.solvers.positions.milp import SidedRounds

        return SidedRounds(self, send).run

    def read(self, placement: Ints) -> Layout:
        return to_layout(self.instance, self.line, Draft(*placement))

    def is_valid(self, placement: Ints) -> bool:
        return evaluate(self.instance, self.read(placement), self.settings.strategy).feasible


def warm_up() -> None:
    """Nothing is compiled."""


def solve(run: Run) -> None:
    line, _ = open_run(run)
    if not run.over():
        consult(run, job_for(run, line))


def job_for(run: Run, line: SidedLine) -> SidedJob:
    best = run.layout and closed_up(line, from_layout(run.instance, run.layout))
    placement = np.stack([best.place, best.rank]) if best else None
    return SidedJob(run.problem, run.settings, placement, run.cost, run.instance, line)
