"""The reader's questions, each with its answers as buttons."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from mmal_core import Issue
from mmal_core.io.log import Answers, Question
from mmal_core.io.understanding import Understanding
from pages.shared.text import escape

Answer = Callable[[Mapping[str, Any]], None]

CHOICES: dict[str, dict[str, str]] = {
    "ranges": {"range": "The whole range", "pair": "Only those two"},
    "clock": {"mm:ss": "Minutes and seconds", "h:mm": "Hours and minutes"},
    "decimal": {"point": "Point, as in 2.5", "comma": "Comma, as in 2,5"},
    "time_unit": {"s": "Seconds", "min": "Minutes", "h": "Hours"},
}
_MOST_LINES = 4
_MOST_BUTTONS = 12


def ask(issues: Sequence[Issue], understanding: Understanding, answer: Answer) -> None:
    """Issues that one option settles. Their fixes name flags, so the page offers the answers."""
    first = issues[0]
    alike = [issue for issue in issues if _answers(issue) == _answers(first)]
    lines = [f"**{escape(i.place)}**: " * bool(i.place) + escape(i.message) for i in alike]
    lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES:,} more."] * (len(lines) > _MOST_LINES)
    if first.field == "skip_sheets":
        lines.append("To use it, upload its links as a table with the columns from and to.")
    st.warning("  \n".join(lines), title="A question about your file", icon=":material/help:")
    answers = _answers(first)
    if not answers and first.field == "time_columns":
        answers = {f"Use '{name}'": {"time_columns": [name]} for name in understanding.columns}
    if answers:
        offer(first.field or "", answers, answer)
    else:
        st.caption("Answer under Correct the mapping.")


def ask_about_order(answer: Answer, leave_free: Callable[[], None]) -> None:
    st.warning(
        "No precedence was found. Without it, the last task could be put at the first station. "
        "If your file has it, choose its column under Correct the mapping.",
        title="Must the tasks be done in the order listed?",
        icon=":material/help:",
    )
    with st.container(horizontal=True):
        in_order = {"keep_order": True}
        st.button("Yes: each follows the one above", on_click=answer, args=(in_order,))
        st.button("No: any order will do", on_click=leave_free)


def offer(key: str, answers: Answers, answer: Answer) -> None:
    with st.container(horizontal=True):
        for n, (label, changes) in enumerate(list(answers.items())[:_MOST_BUTTONS]):
            st.button(escape(label), key=f"data.answer.{key}.{n}", on_click=answer, args=(changes,))


def _answers(issue: Issue) -> Answers:
    if isinstance(issue, Question):
        return issue.answers
    option = issue.field or ""
    return {label: {option: value} for value, label in CHOICES.get(option, {}).items()}
