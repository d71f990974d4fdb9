"""Which scenarios to compare."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.comparison import comparison_in
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.scenarios.scenario import Scenario
from mmal_core.wording import STRATEGY_NAMES
from pages.shared import sharing, state

CURRENT = ""  # The current work's name, which no kept scenario can have.
_ROUTE = "scenarios"
_CHOICES = "scenarios.choices"


@dataclass(frozen=True)
class Choices:
    """Scenarios by name. `detail` is the one of `others` that is shown in full."""

    baseline: str
    others: tuple[str, ...]
    detail: str | None = None
    strategy: Strategy = "parallel"

    def result(self, scenario: Scenario) -> Result | None:
        """The scenario's result under the chosen strategy, if it is up to date."""
        if both := comparison_in(scenario):
            scenario = scenario.with_results(*both.results)
        result = scenario.results.get(self.strategy)
        return result if result and scenario.is_current(result) else None


def label(name: str) -> str:
    return name or "Current work"


def ask(scenarios: Mapping[str, Scenario]) -> Choices:
    chosen = st.session_state[_CHOICES] = _valid(_earlier(scenarios), scenarios)
    first, second, third = st.columns([2, 4, 2])
    first.selectbox(
        "Baseline",
        list(scenarios),
        format_func=label,
        **state.follow("scenarios.baseline", chosen.baseline, _change_baseline),
    )
    second.multiselect(
        "Compare with",
        [name for name in scenarios if name != chosen.baseline],
        format_func=label,
        **state.follow("scenarios.others", list(chosen.others), lambda v: change(others=tuple(v))),
    )
    third.selectbox(
        "Strategy",
        STRATEGIES,
        format_func=STRATEGY_NAMES.__getitem__,
        **state.follow("scenarios.strategy", chosen.strategy, lambda v: change(strategy=v)),
    )
    shown = (chosen.baseline, *chosen.others)
    sharing.send_with(_ROUTE, {name: scenarios[name] for name in shown if name != CURRENT})
    sharing.keep_view(_ROUTE, chosen)
    return chosen


def change(**changes: Any) -> None:
    st.session_state[_CHOICES] = replace(st.session_state[_CHOICES], **changes)


def include(name: str) -> None:
    if chosen := st.session_state.get(_CHOICES):
        change(others=(*chosen.others, name), detail=name)


def forget() -> None:
    st.session_state.pop(_CHOICES, None)
    sharing.send_with(_ROUTE, {})


def _change_baseline(name: str) -> None:
    chosen = st.session_state[_CHOICES]
    change(baseline=name, others=(chosen.baseline, *chosen.others))


def _earlier(scenarios: Mapping[str, Scenario]) -> Choices:
    if _CHOICES in st.session_state:
        return st.session_state[_CHOICES]
    if view := sharing.view(_ROUTE, Choices):
        return view.choices
    first, *others = scenarios
    strategy = state.scenario().settings.strategy
    return Choices(first, tuple(others), strategy=strategy)


def _valid(chosen: Choices, scenarios: Mapping[str, Scenario]) -> Choices:
    """The choices without scenarios that are gone."""
    baseline = chosen.baseline if chosen.baseline in scenarios else next(iter(scenarios))
    others = tuple(name for name in scenarios if name in chosen.others and name != baseline)
    detail = chosen.detail if chosen.detail in others else others[-1] if others else None
    return replace(chosen, baseline=baseline, others=others, detail=detail)
