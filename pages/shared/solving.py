"""Start the searches whose results belong to the workspace: balancing, and the comparison."""

from dataclasses import replace

import streamlit as st

from mmal_core import Instance, Result, Settings, solve
from mmal_core.analysis.comparison import compare
from mmal_core.analysis.infeasibility import diagnose
from mmal_core.analysis.rebalancing.by_hand import optimise_the_rest
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import Strategy
from mmal_core.model.settings import scaled
from mmal_core.workspace import actions
from pages.shared import jobs, navigation, retry, state

BALANCE, COMPARE = "balance", "compare"

_LONGER = 3  # Each press of "Search longer" gives this many times the budget.
_MOST_PRESSES = 4


def start_button(label: str, job: str) -> bool:
    """Draw the button, and return whether it was pressed or another one asked for a solve."""
    icon = ":material/play_arrow:"
    pressed = st.button(label, type="primary", icon=icon, disabled=jobs.running(job))
    return retry.is_asked() or pressed


def search_settings(job: str, longer: bool = False) -> Settings:
    """The user's goal and budget, always for `auto`. Other solvers run only where they are named.

    A longer search also takes another seed, so that it does not retrace the last one.
    """
    key, settings = f"solving.longer.{job}", state.workspace().settings
    presses = st.session_state.get(key, 0) + 1 if longer else 0
    st.session_state[key] = presses
    factor = _LONGER ** min(presses, _MOST_PRESSES)
    return replace(scaled(settings, factor), solver="auto", seed=(settings.seed + presses) % 2**63)


def start_balance(longer: bool = False) -> None:
    """Place all tasks that are not locked, and put the best layout on the board."""
    workspace, settings = state.workspace(), search_settings(BALANCE, longer)
    line, layout, locked = workspace.line, workspace.layout, workspace.locked
    starts = workspace.layouts_in_hand

    def work(job: Job) -> Result:
        if layout and locked:
            found = optimise_the_rest(
                line,
                layout,
                locked,
                settings,
                warm_starts=starts,
                on_step=job.announce,
                **job.hooks,
            )
            return _noted_if_stopped(found, job)
        return explained(solve(line, settings, warm_starts=starts, **job.hooks), settings, job)

    def on_done(found: Result) -> None:
        now = state.workspace()
        is_same_board = (now.layout, now.locked, now.strategy) == (layout, locked, found.strategy)
        if is_same_board and now.is_current(found):
            state.do("Balance the line", actions.keep_search, found, locked)
            return
        st.toast("The line or the board changed meanwhile, so the board stays as it is.")
        if not locked:
            state.amend(actions.keep_results, found)

    jobs.start(BALANCE, "Balancing the rest" if locked else "Balancing", work, on_done)


def start_comparison(longer: bool = False) -> None:
    """Solve both strategies from the layouts in hand, so that neither can get worse."""
    workspace, settings = state.workspace(), search_settings(COMPARE, longer)

    def work(job: Job) -> list[Result]:
        def announce(strategy: Strategy) -> None:
            job.announce(
                f"Searching {'with' if strategy == 'parallel' else 'without'} parallel tasks"
            )

        starts = workspace.layouts_in_hand
        both = compare(
            workspace.line, settings, warm_starts=starts, on_strategy=announce, **job.hooks
        )
        return [explained(result, settings, job) for result in both.results]

    def on_done(results: list[Result]) -> None:
        state.do("Compare the strategies", actions.keep_comparison, *results)

    jobs.start(COMPARE, "Comparing", work, on_done)


def explained(result: Result, settings: Settings, job: Job) -> Result:
    """The result, with why it has no layout or why it ended early."""
    if result.status != "infeasible" or job.stopped:
        return _noted_if_stopped(result, job)
    job.announce(f"No {result.strategy} layout exists. Looking for the cause")
    found = diagnose(result.instance, replace(settings, strategy=result.strategy), job.should_stop)
    return replace(result, issues=(*result.issues, *found))


def working_line() -> Instance:
    """The line, at the takt that was found if that was the goal. Ends the run if it has none."""
    line = state.workspace().working_line
    if line.line.cycle_time is None:
        st.info("This page needs a takt, and the line has none yet.", icon=":material/timer:")
        navigation.link("data", "Set it on the Data page")
        st.stop()
    return line


def _noted_if_stopped(result: Result, job: Job) -> Result:
    if job.stopped and result.status in ("feasible", "unknown"):
        return replace(result, notes=(*result.notes, "This run was stopped early."))
    return result
