"""One search for a sequence in progress: its budget, its best sequence and its bound."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from time import monotonic

from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.sequence.overload import Paces
from mmal_core.model.sequence.result import SequenceResult
from mmal_core.model.sequence.units import levelled
from mmal_core.model.settings import Settings
from mmal_core.solvers.run.clock import Clock
from mmal_core.solvers.sequence.problem import Problem


class SequenceRun(Clock):
    """Its cost is the overload. It begins with the level sequence, and a bound that is quick."""

    def __init__(
        self,
        design: Result,
        units: Mapping[str, int],
        settings: Settings,
        on_progress: OnProgress | None = None,
        should_stop: ShouldStop | None = None,
    ) -> None:
        assert design.layout is not None
        super().__init__(settings, on_progress, should_stop)
        self._design, self._units = design, Counter(units)
        self.paces = Paces(design.instance, design.layout)
        self.problem = Problem(list(self.paces.workplaces.values()), units)
        began = self.seconds
        self.level = levelled(units, self.paces.items)
        self.best = self.paces.evaluate(self.level)
        self.evaluation_seconds = self.seconds - began
        self.cost = self.best.total
        no_choice = len(self.problem.kinds) == 1
        self.raise_bound(self.cost if no_choice else self.paces.time(self.problem.surplus))

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Compiling does not count against the limit."""
        began = monotonic()
        yield
        self._started += monotonic() - began

    def offer_if_planned(self, sequence: Sequence[str]) -> None:
        """Keep the sequence if it has the planned units and is as good as the best."""
        if Counter(sequence) == self._units:
            self.best = min(self.paces.evaluate(sequence), self.best, key=lambda found: found.steps)
            self.cost = self.best.total
            self._check_bound()

    def result(self) -> SequenceResult:
        items = [self.paces.items[name] for name in self.best.order]
        return SequenceResult(
            design=self._design,
            status="optimal" if self.proved else "feasible",
            sequence=tuple(item.product for item in items),
            order_rows=tuple(item.row for item in items if item.row),
            overload=self.best.total,
            overload_by_station=self.best.by_station,
            lower_bound=self._shown_bound(),
            seconds=self.seconds,
        )

    def _shown_bound(self) -> float:
        return self.cost if self.proved else max(self.lower_bound, 0.0)

    def _progress(self) -> Progress:
        return Progress(
            stage="sequencing",
            seconds=self.seconds,
            fraction=min(self.used / self.budget, 1.0),
            cost=self.cost,
            lower_bound=self._shown_bound(),
        )
