"""Everything that a file, a link or a working copy holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.scenarios.scenario import Scenario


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
