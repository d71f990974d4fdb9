"""Let the solver place the tasks that are not locked."""

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.rebalancing.by_hand import optimise_the_rest
from mmal_core.jobs.pool import Job
from pages.parts.balance.draft import Draft, load_draft
from pages.shared import jobs, solving, state
from pages.shared.solving import current_results

JOB = "rebalance.optimise"


def start(draft: Draft) -> None:
    """From the layouts in hand, so that the answer is never dearer than a valid one of them."""
    scenario, now = state.scenario(), draft.history.now
    starts = [draft.before, *(result.layout for result in current_results() if result.layout)]

    def work(job: Job) -> Result:
        return optimise_the_rest(
            draft.line,
            now.layout,
            now.locked,
            scenario.settings,
            warm_starts=starts,
            on_step=job.announce,
            **job.callbacks,
        )

    def on_done(found: Result) -> None:
        if state.scenario().instance != scenario.instance:
            st.toast("The line changed meanwhile, so the board stays as it was.")
            return
        if found.layout:
            (load_draft(draft.line) or draft).then(found.layout, now.locked).keep()
        if not now.locked and state.scenario().is_current(found) and found.status != "unknown":
            solving.keep(found)

    jobs.start(JOB, "Optimising the rest" if now.locked else "Rebalancing", work, on_done)


def result_for(draft: Draft) -> Result | None:
    """The solve that gave the layout on the board, or that found none for its line and locks."""
    now, strategy = draft.history.now, state.scenario().settings.strategy
    latest = jobs.outcome(JOB)
    if latest and (latest.instance, latest.strategy) != (draft.line, strategy):
        latest = None
    found = (latest, None if now.locked else state.current_result(strategy))
    return next((r for r in found if r and r.layout in (None, now.layout)), None)
