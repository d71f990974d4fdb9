"""What a solve returns, and what it reports on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from mmal_core.errors import Issue
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.settings import Objective

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class TracePoint:
    """The best cost so far. `current` is the cost that `isa` or `sa` stood on at that moment."""

    seconds: float
    cost: float
    current: float | None = None


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A report from a running solve. `fraction` is the part of its budget that is used.

    While units are sequenced, `cost` and `lower_bound` are of the overload. While the solver
    is compiled, `first_result` may hold a simple layout, which a stop would keep.
    """

    stage: Literal["compiling", "solving", "sequencing", "simulating"]
    seconds: float = 0.0
    fraction: float = 0.0
    cost: float | None = None
    lower_bound: float | None = None
    cycle_time: float | None = None
    first_result: "Result | None" = None


OnProgress = Callable[[Progress], None]
ShouldStop = Callable[[], bool]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of one solve. `optimal` and `infeasible` are proved.

    `instance` is the line that the layout is for: under the cycle-time objective it holds the
    takt that was found, and `cycle_time_bound` is a takt below which no layout exists. `issues` say
    why there is no layout, where that is known; `notes` are plain-text remarks on the run.
    """

    instance: Instance
    strategy: Strategy
    solver: str
    status: Status
    layout: Layout | None = None
    evaluation: Evaluation | None = None
    lower_bound: float | None = None
    cycle_time_bound: float | None = None
    seconds: float = 0.0
    trace: tuple[TracePoint, ...] = ()
    issues: tuple[Issue, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def cost(self) -> float | None:
        return self.evaluation.cost if self.evaluation else None

    @property
    def objective(self) -> Objective:
        return "cost" if self.cycle_time_bound is None else "cycle-time"

    def answers(self, instance: Instance, objective: Objective) -> bool:
        """Whether it is for this line and goal. The shortest takt does not depend on the line's."""
        if objective != self.objective:
            return False
        if objective == "cycle-time":
            instance = instance.with_line(cycle_time=self.instance.line.cycle_time)
        return self.instance is instance or self.instance.is_same_problem(instance)

    @property
    def gap(self) -> float | None:
        """The most that a better layout could save, as a part of the cost, from 0 to 1."""
        if self.cost is None or self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0
