"""Start a solve or a comparison, and keep what it finds."""

from dataclasses import replace

import streamlit as st

from mmal_core import Result, Settings, solve
from mmal_core.analysis.comparison import compare, is_better
from mmal_core.analysis.infeasibility.conflicts import diagnose
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import Strategy
from pages.shared import jobs, retry, state

SOLVE, COMPARE = "solve", "compare"
_DISPLACED = "solving.displaced"


def start_button(label: str, job: str) -> bool:
    """Whether it was pressed, or another button changed the line and asked for a solve."""
    icon = ":material/play_arrow:"
    pressed = st.button(label, type="primary", icon=icon, disabled=jobs.running(job))
    return retry.is_asked() or pressed


def start_solve() -> None:
    """From nothing, so that the result is the chosen solver's own."""
    instance, settings = state.scenario().instance, state.scenario().settings

    def work(job: Job) -> Result:
        result = solve(instance, settings, on_progress=job.report, should_stop=job.should_stop)
        return _explained(result, settings, job)

    jobs.start(SOLVE, "Solving", work, _keep_solved)


def start_comparison() -> None:
    """From the layouts in hand, so that comparing again never makes either worse."""
    scenario = state.scenario()
    in_hand = [result.layout for result in scenario.results.values() if result.layout]

    def work(job: Job) -> list[Result]:
        def announce(strategy: Strategy) -> None:
            step = "1 of 2, without" if strategy == "non-parallel" else "2 of 2, with"
            job.announce(f"Step {step} parallel tasks")

        comparison = compare(
            scenario.instance,
            scenario.settings,
            warm_starts=in_hand,
            on_strategy=announce,
            on_progress=job.report,
            should_stop=job.should_stop,
        )
        return [_explained(result, scenario.settings, job) for result in comparison.results]

    jobs.start(COMPARE, "Comparing", work, _keep_compared)


def displaced_by(result: Result) -> Result | None:
    """The better result that a solve replaced with this one, while it is still current."""
    earlier = st.session_state.get(_DISPLACED, {}).get(result.strategy)
    current = earlier and state.scenario().is_current(earlier)
    return earlier if current and is_better(earlier, result) else None


def keep(result: Result) -> None:
    """Put the result in the scenario. One for earlier inputs never displaces a current one."""
    if state.scenario().is_current(result) or not state.current_result(result.strategy):
        state.set_scenario(state.scenario().with_results(result))


def _keep_solved(result: Result) -> None:
    earlier = state.current_result(result.strategy)
    if earlier and earlier.layout and result.status == "unknown":
        st.toast("That run found no layout, so the earlier one is kept.")
        return
    if earlier and not displaced_by(earlier):
        st.session_state.setdefault(_DISPLACED, {})[result.strategy] = earlier
    keep(result)


def _keep_compared(results: list[Result]) -> None:
    for result in results:
        earlier = state.current_result(result.strategy)
        if _is_proved(result) or not (earlier and _is_proved(earlier)):
            keep(result)


def _is_proved(result: Result) -> bool:
    return result.status in ("optimal", "infeasible")


def _explained(result: Result, settings: Settings, job: Job) -> Result:
    """The result, with why it has no layout or why it ended early."""
    if job.stopped and not _is_proved(result):
        return replace(result, notes=(*result.notes, "You stopped this run early."))
    if result.status != "infeasible" or job.stopped:
        return result
    job.announce(f"No {result.strategy} layout exists. Looking for the cause")
    found = diagnose(result.instance, replace(settings, strategy=result.strategy), job.should_stop)
    return replace(result, issues=(*result.issues, *found))
