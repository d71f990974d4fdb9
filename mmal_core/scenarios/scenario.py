"""A line with its settings and results, and all else that a file or a link holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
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


@dataclass(frozen=True)
class PageState:
    """What one page shows for `instance`, beyond the scenario itself.

    `choices` is JSON data that only the page understands. `results` may be for variants of the
    instance. `layouts` are for the instance itself, and may break its rules.
    """

    instance: Instance
    choices: Mapping[str, Any] = field(default_factory=dict)
    results: tuple[Result, ...] = ()
    layouts: tuple[Layout, ...] = ()


@dataclass(frozen=True)
class Work:
    """The current scenario, with named scenarios and the state of pages by their route."""

    scenario: Scenario
    named: Mapping[str, Scenario] = field(default_factory=dict)
    pages: Mapping[str, PageState] = field(default_factory=dict)

    def with_each_scenario(self, change: Callable[[Scenario], Scenario]) -> "Work":
        named = {name: change(scenario) for name, scenario in self.named.items()}
        return replace(self, scenario=change(self.scenario), named=named)

    def with_each_result(self, change: Callable[[Result], Result]) -> "Work":
        pages = {
            route: replace(state, results=tuple(map(change, state.results)))
            for route, state in self.pages.items()
        }
        return replace(self, pages=pages).with_each_scenario(
            lambda scenario: scenario.with_results(*map(change, scenario.results.values()))
        )
