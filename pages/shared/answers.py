"""What a solve or a comparison concluded, and how far it holds."""

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.comparison import Comparison
from mmal_core.analysis.differences import changed_inputs
from mmal_core.charts import style
from mmal_core.findings.status import status_label, status_line
from mmal_core.findings.verdict import certainty, remarks, verdict
from mmal_core.wording import listing
from pages.shared import state
from pages.shared.results import show_issues
from pages.shared.text import escape

_BADGES = {"optimal": "green", "feasible": "blue", "infeasible": "red", "unknown": "orange"}
_VERDICT_STYLE = f"""<style>.st-key-verdict {{
    background: {style.TINT}; border-left: 4px solid {style.PRIMARY};
    border-radius: 0.5rem; padding: 0.5rem 1.25rem 1rem;
}}</style>"""


def status_badge(result: Result) -> str:
    return f":{_BADGES[result.status]}-badge[{status_label(result)}]"


def show_status(result: Result) -> None:
    with st.container(gap="xxsmall"):
        st.markdown(f"{status_badge(result)} {escape(status_line(result))}")
        for note in result.notes:
            st.caption(escape(note))
    if result.issues:
        show_issues(result.issues, "Why, and what would help")


def show_verdict(comparison: Comparison) -> None:
    st.html(_VERDICT_STYLE)
    with st.container(key="verdict", gap="xsmall"):
        st.subheader(escape(verdict(comparison)), anchor=False)
        badge = ":green-badge[Proved]" if comparison.proved else ":blue-badge[Estimate]"
        if comparison.parallel.layout is None:
            badge = status_badge(comparison.parallel)
        st.markdown(f"{badge} {escape(certainty(comparison))}")
        for remark in remarks(comparison):
            st.caption(escape(remark))
    # What stands in the way of parallel layouts stands in the way of all.
    if blocked := next((result for result in comparison.results[::-1] if result.issues), None):
        show_issues(blocked.issues, f"Why there is no {blocked.strategy} layout")


def warn_if_out_of_date(result: Result, remedy: str) -> None:
    scenario = state.scenario()
    if scenario.is_current(result):
        return
    timed = result.cycle_time_bound is not None
    before = result.instance
    if timed:
        before = before.with_line(cycle_time=scenario.instance.line.cycle_time)
    changed = [change.what for change in changed_inputs(before, scenario.instance)]
    if timed != (scenario.settings.objective == "cycle-time"):
        changed.insert(0, "Goal")
    what = f"Changed since: {escape(listing(changed, most=3))}." if changed else ""
    st.warning(
        f"What you see below is for earlier inputs. {what} {remedy}",
        title="Out of date",
        icon=":material/history:",
    )
