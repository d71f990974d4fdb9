"""The scenario that this browser tab works on. It outlives page changes, and is never shared."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import InputError, Instance, Issue, Result, Settings, evaluate
from mmal_core.analysis.comparison import compare
from mmal_core.io.samples import load_sample
from mmal_core.model.parts import Strategy
from mmal_core.scenarios.scenario import Scenario

_SCENARIO = "state.scenario"
_REVISION = "state.revision"
_REFUSED = "state.refused"


def has_scenario() -> bool:
    """False until a scenario is set, or the first visit's sample is asked for."""
    return _SCENARIO in st.session_state


def scenario() -> Scenario:
    if not has_scenario():
        set_scenario(solved_sample())
    return st.session_state[_SCENARIO]


def set_scenario(new: Scenario) -> None:
    if not has_scenario() or new.instance is not scenario().instance:
        st.session_state[_REVISION] = revision() + 1
    results = {strategy: _relabelled(result, new) for strategy, result in new.results.items()}
    unchanged = all(results[strategy] is result for strategy, result in new.results.items())
    st.session_state[_SCENARIO] = new if unchanged else replace(new, results=results)


def _relabelled(result: Result, within: Scenario) -> Result:
    """A new name or time unit leaves a result current, so the result takes it on."""
    old, new = result.instance, within.instance
    if (old.name, old.time_unit) == (new.name, new.time_unit) or not within.is_current(result):
        return result
    line = replace(old, name=new.name, time_unit=new.time_unit)
    evaluation = evaluate(line, result.layout, result.strategy) if result.layout else None
    return replace(result, instance=line, evaluation=evaluation)


def revision() -> int:
    """A number that changes with the instance: put it in the key of a grid that must reset."""
    return st.session_state.get(_REVISION, 0)


def set_instance(instance: Instance) -> None:
    """Edit the line. Its results stay, and are out of date."""
    set_scenario(replace(scenario(), instance=instance))


def change_settings(**changes: Any) -> None:
    set_scenario(replace(scenario(), settings=replace(scenario().settings, **changes)))


def current_result(strategy: Strategy) -> Result | None:
    """The strategy's result, unless there is none or it is out of date."""
    result = scenario().results.get(strategy)
    return result if result and scenario().is_current(result) else None


def follow(key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, wherever it came from, and hands edits to `apply`.

        st.number_input("Seed", step=1, **follow("seed", seed, lambda n: change_settings(seed=n)))

    If `apply` raises `InputError`, the widget returns to `value` and the page says why.
    No two pages may use one key: Streamlit would draw the second page's widget empty.
    """
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def on_change() -> None:
        try:
            apply(st.session_state[key])
        except InputError as error:
            st.session_state[_REFUSED] = error.issues

    return {"key": key, "on_change": on_change}


def take_refusal() -> tuple[Issue, ...]:
    """Why the last edit through `follow` was not made. It is given once."""
    return st.session_state.pop(_REFUSED, ())


@st.cache_resource(show_spinner="Solving the example line…")
def solved_sample() -> Scenario:
    """The paper's example, solved with CBC because that needs no compiling. It is never changed."""
    line = load_sample("paper-example")
    return Scenario(line).with_results(*compare(line, Settings(solver="cbc")).results)
