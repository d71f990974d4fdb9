"""How far a result holds: proved, unfinished, a sender's word, or out of date."""

from collections.abc import Callable, Iterable, Mapping

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.differences import changed_inputs
from mmal_core.analysis.machines import machines_lacking, with_more_machines, within_machine_limit
from mmal_core.charts import style
from mmal_core.findings.machines import machines_offer
from mmal_core.findings.status import (
    has_unchecked_claims,
    notes,
    senders_word,
    status_label,
    status_line,
)
from mmal_core.solvers.run.caveats import NO_PRECEDENCE, free_changes_note
from mmal_core.wording import listing
from pages.shared import retry, state
from pages.shared.results import show_issues
from pages.shared.text import escape

Search = Callable[[bool], None]  # Starts the page's search again; True asks for a longer one.

_BADGES = {"optimal": "green", "feasible": "blue", "infeasible": "red", "unknown": "orange"}
_UNCHECKED = ":gray-badge[As sent]"
_HEADLINE_STYLE = f"""<style>[class*=st-key-headline] {{
    background: {style.TINT}; border-left: 4px solid {style.PRIMARY};
    border-radius: 0.5rem; padding: 0.25rem 1rem 0.75rem;
}}</style>"""


def headline(sentence: str, key: str = "answer") -> st.delta_generator.DeltaGenerator:
    """The page's answer in one sentence. What is drawn in the box that it returns qualifies it."""
    st.html(_HEADLINE_STYLE)
    box = st.container(key=f"headline.{key}", gap="xxsmall")
    box.subheader(escape(sentence), anchor=False)
    return box


def status_badge(result: Result) -> str:
    if has_unchecked_claims(result):
        return _UNCHECKED
    return f":{_BADGES[result.status]}-badge[{status_label(result)}]"


def show_status(result: Result, search: Search | None = None) -> None:
    """How sure the result is, and its notes; or why it has no layout, and the ways out."""
    with st.container(gap="xxsmall"):
        sentence = senders_word(result) or status_line(result)
        show_certainty(status_badge(result), sentence, [result], search)
        show_notes(notes(result), result)
    if result.issues:
        is_current = state.workspace().is_current(result)
        show_issues(result.issues, "Why, and what would help", cures=is_current)
        if is_current and any(issue.field == "machine_time" for issue in result.issues):
            offer_machines(machines_lacking(state.line()))


def offer_machines(more: Mapping[str, int]) -> None:
    """A button that gives each of these tasks so many more machines, if it may have that many."""
    line = state.line()
    more = within_machine_limit(line, more)
    if not more:
        return
    label = machines_offer(sum(more.values()))
    tasks = listing((line.task_by_id[task].label for task in more), most=4)
    meaning = f"For {escape(tasks)}. Changes the line, and solves it."
    if st.button(label, icon=":material/add:", help=meaning):
        retry.solve_with(label, with_more_machines(line, more))


def show_certainty(
    badge: str, sentence: str, results: Iterable[Result], search: Search | None = None
) -> None:
    """Show the badge and the sentence, with a button for a search that could settle them.

    The button checks a sender's claims, or goes on with a search that is unfinished.
    Pass no `search` while one is running.
    """
    results = list(results)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(f"{badge} {escape(sentence)}", width="content")
        if search and any(map(has_unchecked_claims, results)):
            meaning = "Solves the line here, starting from what was sent."
            st.button("Check it", help=meaning, on_click=search, args=(False,))
        elif search and any(result.status in ("feasible", "unknown") for result in results):
            meaning = "Goes on from the best so far, for three times as long."
            st.button("Search longer", help=meaning, on_click=search, args=(True,))


def offer_to_go_on(search: Search, *, is_sent: bool) -> None:
    """A button for an unfinished answer: it checks one that was sent, or else searches longer."""
    if is_sent:
        st.button("Check it", on_click=search, args=(False,))
    else:
        st.button("Search longer", on_click=search, args=(True,))


def show_notes(said: Iterable[str], result: Result) -> None:
    """Show the result's notes, but not that on free changes, which `show_assumptions` gives."""
    elsewhere = state.workspace().is_current(result) and free_changes_note(result)
    for note in said:
        if note.endswith(NO_PRECEDENCE):
            warn_of_no_precedence()
        elif not (elsewhere and note.endswith(elsewhere)):
            st.caption(escape(note))


def warn_of_no_precedence() -> None:
    st.warning(escape(NO_PRECEDENCE), icon=":material/account_tree:")


def warn_if_out_of_date(result: Result, remedy: str) -> None:
    workspace = state.workspace()
    if workspace.is_current(result):
        return
    before = result.instance
    if result.objective == "cycle-time":
        before = before.with_line(cycle_time=workspace.line.line.cycle_time)
    changed = [change.what for change in changed_inputs(before, workspace.line)]
    if result.objective != workspace.settings.objective:
        changed.insert(0, "Goal")
    what = f"Changed since: {escape(listing(changed, most=3))}." if changed else ""
    st.warning(
        f"What you see below is for earlier inputs. {what} {remedy}",
        title="Out of date",
        icon=":material/history:",
    )
