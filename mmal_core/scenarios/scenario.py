"""One line with its settings and results: what the dashboard shows, keeps and shares."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from mmal_core.model.instance import Instance
from mmal_core.model.parts import Strategy
from mmal_core.model.result import Result
from mmal_core.model.settings import Settings


@dataclass(frozen=True)
class Scenario:
    """`results` holds the latest result of each strategy, which may be for earlier inputs."""

    instance: Instance
    settings: Settings = field(default_factory=Settings)
    results: Mapping[Strategy, Result] = field(default_factory=dict)

    def with_results(self, *results: Result) -> "Scenario":
        return replace(self, results={**self.results, **{r.strategy: r for r in results}})

    def is_current(self, result: Result) -> bool:
        """Whether the result answers this scenario's question, and not an earlier one."""
        for_cycle_time = result.cycle_time_bound is not None
        if for_cycle_time != (self.settings.objective == "cycle-time"):
            return False
        if not for_cycle_time:
            return result.instance == self.instance
        return result.instance == self.instance.with_line(
            cycle_time=result.instance.line.cycle_time
        )
