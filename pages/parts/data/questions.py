"""The reader's questions and doubts, each with a button for every answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from mmal_core import Issue
from mmal_core.io.log import Answers, Question
from mmal_core.workspace import uploads
from pages.shared import state
from pages.shared.results import with_place
from pages.shared.text import escape

CHOICES: dict[str, dict[str, str]] = {
    "ranges": {"range": "The whole range", "pair": "Only those two"},
    "clock": {"mm:ss": "Minutes and seconds", "h:mm": "Hours and minutes"},
    "decimal": {"point": "Point, as in 2.5", "comma": "Comma, as in 2,5"},
    "time_unit": {"s": "Seconds", "min": "Minutes", "h": "Hours"},
}
_MOST_BUTTONS, _MOST_DOUBTS = 12, 3


def accept(changes: Mapping[str, Any] | None = None, any_order: bool = False) -> None:
    """Read the upload in hand with these changes, and load it if nothing more stops that."""
    if upload := uploads.in_hand(state.workspace()):
        options = upload.options.answered(changes or {})
        state.do("Change how the file is read", uploads.read_again, options, any_order)


def has_answers(issue: Issue) -> bool:
    return bool(_answers(issue))


def ask(issues: Sequence[Issue]) -> None:
    """Show each question with a button for each answer. Like questions are asked once."""
    different: list[Issue] = []
    for issue in issues:
        if _answers(issue) not in map(_answers, different):
            different.append(issue)
    for n, issue in enumerate(different):
        text = with_place(issue, issue.message)
        if more := sum(_answers(other) == _answers(issue) for other in issues) - 1:
            text += f" The same goes for {more:,} more."
        st.warning(text, title="A question about your file", icon=":material/help:")
        _offer(f"question.{n}", _answers(issue))


def ask_about_order() -> None:
    st.warning(
        "No precedence was found. Without it, the last task could be put at the first station. "
        "If your sheet has it, click its column and mark it as Predecessors.",
        title="Must the tasks be done in the order listed?",
        icon=":material/help:",
    )
    with st.container(horizontal=True, gap="xsmall"):
        in_order = {"keep_order": True}
        st.button("Yes: each follows the one above", on_click=accept, args=(in_order,))
        st.button("No: any order will do", on_click=accept, args=(None, True))


def show_doubts(doubts: Sequence[Question]) -> None:
    for n, doubt in enumerate(doubts[:_MOST_DOUBTS]):
        advice = f" {doubt.fix}" if doubt.field == "unused_codes" else ""
        text = with_place(doubt, doubt.message + advice)
        st.warning(text, title="Not ready: this could change the answer", icon=":material/help:")
        _offer(f"doubt.{n}", doubt.answers)
    if len(doubts) > _MOST_DOUBTS:
        st.caption(f"After these, there are {len(doubts) - _MOST_DOUBTS:,} more to check.")


def _offer(key: str, answers: Answers) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for n, (label, changes) in enumerate(list(answers.items())[:_MOST_BUTTONS]):
            st.button(escape(label), key=f"data.answer.{key}.{n}", on_click=accept, args=(changes,))


def _answers(issue: Issue) -> Answers:
    if isinstance(issue, Question):
        return issue.answers
    option = issue.field or ""
    return {label: {option: value} for value, label in CHOICES.get(option, {}).items()}
