"""The line that what-if questions start from, and making an answer the current scenario."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from mmal_core import Instance, Result
from mmal_core.model.parts import STRATEGIES
from mmal_core.scenarios.scenario import Scenario
from mmal_core.wording import number, shortened
from pages.shared import navigation, state
from pages.shared.sharing import named


def current_results() -> list[Result]:
    return [result for strategy in STRATEGIES if (result := state.current_result(strategy))]


def working_line() -> Instance:
    """The line, at the cycle time found if that was the goal. Ends the run if it has none."""
    scenario = state.scenario()
    chosen = state.current_result(scenario.settings.strategy)
    line = next((r.instance for r in (chosen, *current_results()) if r and r.layout), None)
    line = line or scenario.instance
    if line.line.cycle_time is None:
        st.info("This page needs a cycle time, and the line has none yet.", icon=":material/timer:")
        navigation.link("data", "Set it on the Data page")
        st.stop()
    return line


def keep_current_scenario() -> str:
    """Put it among the named scenarios unless it is there, and return its name."""
    line = state.scenario().instance
    stem = shortened(line.name or "Your line", 40)
    stem += f" at cycle time {number(line.cycle_time)}" if line.line.cycle_time else ""
    return named.keep_unless_kept(stem, state.scenario())


def adopt(results: Iterable[Result]) -> None:
    """Make these results, which are for one line, and that line the current scenario."""
    results = list(results)
    settings = replace(state.scenario().settings, objective="cost")
    state.set_scenario(Scenario(results[0].instance, settings).with_results(*results))
