"""One solve in progress: its budget, its best layout and its bound."""

from functools import cached_property
from math import inf

from mmal_core.model.evaluation import Evaluation, tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop, Status, TracePoint
from mmal_core.model.settings import Settings
from mmal_core.solvers.problem.arrays import Ints, Problem, build_problem
from mmal_core.solvers.run.clock import Clock


class RejectedLayout(RuntimeError):
    """A solver offered a layout that breaks a rule."""


class Run(Clock):
    """A solver reads its problem here, and hands in its layouts, bounds and notes."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        on_progress: OnProgress | None = None,
        should_stop: ShouldStop | None = None,
    ) -> None:
        super().__init__(settings, on_progress, should_stop)
        self.instance = instance
        self.placement: Ints | None = None
        # Placements that may break any rule, for a search to start from.
        self.today: Ints | None = None
        self.rough_starts: list[Ints] = []
        self.notes: list[str] = []
        self._best: tuple[Layout, Evaluation] | None = None
        self._trace: list[TracePoint] = []
        self.starts: list[Layout] = []  # With positions: layouts to search from, valid or not.

    @cached_property
    def problem(self) -> Problem:
        """A line with positions has other arrays, and so no problem and no `placement`."""
        return build_problem(self.instance, self.settings.strategy)

    @property
    def layout(self) -> Layout | None:
        """The best so far."""
        return self._best[0] if self._best else None

    @property
    def operators(self) -> int:
        """The number of operators in the best layout, or 0 if there is none."""
        return self._best[1].operators if self._best else 0

    def offer(self, placement: Ints | Layout) -> bool:
        """Keep a layout if it is the best yet. Raises `RejectedLayout` if it breaks a rule."""
        layout = placement if isinstance(placement, Layout) else self.problem.to_layout(placement)
        evaluation = evaluate(self.instance, layout, self.settings.strategy)
        if not evaluation.feasible:
            if not self.instance.positions and self.problem.rounded:
                return False
            raise RejectedLayout(evaluation.violations[0].message)
        with self._lock:
            if evaluation.cost >= self.cutoff:
                return False
            self._best, self.cost = (layout, evaluation), evaluation.cost
            self._check_bound()
            if not self.instance.positions:
                self.placement = self.problem.to_placement(layout)
            self._trace.append(TracePoint(self.seconds, self.cost))
            self._report()
        return True

    def record(self, current: float) -> None:
        """Add the cost that an annealer stands on to the trace, once there is a layout."""
        if self._best:
            self._trace.append(TracePoint(self.seconds, self.cost, current))

    def result(self) -> Result:
        status: Status
        if self._best:
            status = "optimal" if self.proved else "feasible"
        else:
            status = "infeasible" if self.proved else "unknown"
        layout, evaluation = self._best or (None, None)
        return Result(
            instance=self.instance,
            strategy=self.settings.strategy,
            solver=self.settings.solver,
            status=status,
            layout=layout,
            evaluation=evaluation,
            lower_bound=self._shown_bound(),
            seconds=self.seconds,
            trace=tuple(self._trace),
            notes=tuple(dict.fromkeys(self.notes)),
        )

    def _shown_bound(self) -> float | None:
        bound = self.cost if self.proved else self.lower_bound
        return tidy(bound) if -inf < bound < inf else None

    def _progress(self) -> Progress:
        return Progress(
            stage="solving",
            seconds=self.seconds,
            fraction=min(self.used / self.budget, 1.0),
            cost=self.cost if self._best else None,
            lower_bound=self._shown_bound(),
            cycle_time=self.instance.cycle_time,
        )
