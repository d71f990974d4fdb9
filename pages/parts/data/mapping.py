"""What the reader understood, its questions, and the controls that correct it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import Issue
from mmal_core.findings.tables import Table
from mmal_core.io import Reading, ReadOptions
from mmal_core.io.decode.encodings import CODE_PAGES
from mmal_core.io.sheets import excerpt
from mmal_core.io.understanding import Understanding
from mmal_core.wording import count
from pages.shared import state
from pages.shared.results import show_issues, show_table
from pages.shared.text import escape

Correct = Callable[..., None]

_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "ranges": ("3-5 means", {"range": "The whole range", "pair": "Only those two"}),
    "clock": ("1:30 means", {"mm:ss": "Minutes and seconds", "h:mm": "Hours and minutes"}),
    "decimal": ("Decimal mark", {"point": "Point, as in 2.5", "comma": "Comma, as in 2,5"}),
    "time_unit": ("Plain times are in", {"s": "Seconds", "min": "Minutes", "h": "Hours"}),
    "encoding": ("Text encoding", {"utf-8": "UTF-8", **CODE_PAGES}),
}
_ANSWERS = {
    **{option: _CHOICES[option][1] for option in ("ranges", "clock", "decimal", "time_unit")},
    "merge_by_id": {True: "Same id, same task: merge them"},
}
_MAIN_COLUMNS = {
    "id_column": "Task ids",
    "name_column": "Task names",
    "predecessor_columns": "Predecessors",
    "successor_columns": "Successors",
}
_TIME_COLUMNS = {"time_columns": "Times (one for each product)"}
_MORE_COLUMNS = {
    "product_column": "Product of each row",
    "cost_column": "Equipment cost",
    "allowed_column": "Allowed stations",
    "current_column": "Station today",
}


def show(reading: Reading, options: ReadOptions, correct: Correct) -> None:
    understanding = reading.understanding
    questions = [issue for issue in reading.issues if issue.field in vars(options)]
    for option in dict.fromkeys(question.field for question in questions):
        _ask([q for q in questions if q.field == option], understanding, correct)
    if faults := [issue for issue in reading.issues if issue not in questions]:
        faults += reading.obstacles
        title = f"{count(len(faults), 'problem')} to put right. Your earlier line is still loaded."
        show_issues(faults, title)
    _show_understanding(understanding)
    if understanding.sheets or questions:
        label, icon = "Correct the mapping", ":material/tune:"
        controls = st.expander(label, icon=icon, key="data.mapping", on_change="rerun")
        if controls.open:  # A field that is drawn while hidden comes back with a stale value.
            with controls:
                _show_controls(understanding, options, correct)


def _ask(issues: list[Issue], understanding: Understanding, correct: Correct) -> None:
    """The issues' fixes name command-line flags, so the page offers the answers themselves."""
    option = issues[0].field or ""
    lines = [f"**{escape(i.place)}**: " * bool(i.place) + escape(i.message) for i in issues[:8]]
    lines += [f"And {len(issues) - 8:,} more."] * (len(issues) > 8)
    st.warning("  \n".join(lines), title="A question about your file", icon=":material/help:")
    if option == "sheets":
        sheets = {(label,): label for label in understanding.sheets}
        _offer(option, sheets, lambda sheets: _choose_sheets(correct, sheets))
        st.caption("If each sheet is one product, choose them all under Correct the mapping.")
    elif option == "time_columns" and (
        names := understanding.mapping.time_columns or understanding.columns
    ):
        answers: dict[tuple[str, ...], str] = {(name,): f"Use '{name}'" for name in names[:12]}
        answers |= (
            {tuple(names): "Each is a product"}
            if len(understanding.mapping.time_columns) > 1
            else {}
        )
        _offer(option, answers, lambda answer: correct(time_columns=answer))
    elif option == "product_column" and (name := issues[0].column):
        uses = {name: "It says which products need the task", "": "Leave it out"}
        _offer(option, uses, lambda answer: correct(product_column=answer))
    elif option in _ANSWERS:
        _offer(option, _ANSWERS[option], lambda answer: correct(**{option: answer}))
    else:
        st.caption("Answer under Correct the mapping.")


def _offer(option: str, answers: Mapping[Any, str], choose: Callable[[Any], None]) -> None:
    with st.container(horizontal=True):
        for n, (answer, label) in enumerate(answers.items()):
            st.button(
                escape(label), key=f"data.answer.{option}.{n}", on_click=choose, args=(answer,)
            )


def _show_understanding(understanding: Understanding) -> None:
    facts, omissions = understanding.understood(), list(understanding.omissions())
    understood, rest = st.columns(2, gap="large")
    if facts:
        lines = [f":gray[{caption}:] {escape(text)}" for caption, text in facts]
        understood.markdown("  \n".join(["**What was understood**", *lines]))
    for title, sentences in (("Left out", omissions), ("Please note", understanding.notes)):
        if sentences:
            with rest.container(height=220 if len(sentences) > 8 else "content", border=False):
                st.markdown("\n".join([f"**{title}**", *(f"- {escape(s)}" for s in sentences)]))


def _show_controls(understanding: Understanding, options: ReadOptions, correct: Correct) -> None:
    used = replace(understanding.mapping, sheets=understanding.mapping.sheets or options.sheets)
    st.caption("A change here reads the file again, and replaces edits made in the grids below.")
    sheet, header = st.columns([3, 1])
    sheet.multiselect(
        "Tasks are in",
        understanding.sheets,
        placeholder="Choose a sheet",
        select_all=False,
        help="Choose several if there is one sheet or file for each product.",
        **state.follow("data.map.sheets", list(used.sheets), lambda s: _choose_sheets(correct, s)),
    )
    header.number_input(
        "Headings in row",
        min_value=0,
        value=None,
        help="0 if there are no headings.",
        **state.follow(
            "data.map.header_row",
            used.header_row if options.header_row is None else options.header_row,
            lambda row: correct(**_no_columns(), header_row=row),
        ),
    )
    if understanding.columns:
        rows: list[list[Any]] = [[*map(excerpt, row)] for row in understanding.rows[:5]]
        show_table(Table(["Row", *understanding.columns], rows), "The first rows of the table")
        for labels in (_MAIN_COLUMNS, _TIME_COLUMNS, _MORE_COLUMNS):
            for place, option in zip(st.columns(len(labels)), labels, strict=True):
                with place:
                    _choose_columns(option, labels[option], understanding, options, correct)
    for place, option in zip(st.columns(len(_CHOICES)), _CHOICES, strict=True):
        with place:
            _choose_reading(option, getattr(options, option), correct)


def _choose_reading(option: str, chosen: str | None, correct: Correct) -> None:
    label, names = _CHOICES[option]
    st.selectbox(
        label,
        ["", *names],
        format_func=lambda choice: names.get(choice, "Automatic"),
        **state.follow(
            f"data.map.{option}", chosen or "", lambda c: correct(**{option: c or None})
        ),
    )


def _choose_columns(
    option: str, label: str, understanding: Understanding, options: ReadOptions, correct: Correct
) -> None:
    key, used = f"data.map.{option}", getattr(understanding.mapping, option)

    def apply(choice: str | list[str]) -> None:
        """A column has one role, so an earlier choice of it for another lapses."""
        names = {choice} if isinstance(choice, str) else set(choice)
        lapsed = {
            other: unset
            for other, unset in _no_columns().items()
            if (given := getattr(options, other))
            and names & ({given} if isinstance(given, str) else set(given)) - {""}
        }
        none = [""] if choice == [] and option != "time_columns" else choice
        correct(**(lapsed | {option: none}))

    if option.endswith("s"):
        follow = state.follow(key, list(used), apply)
        st.multiselect(label, understanding.columns, placeholder="None", select_all=False, **follow)
        return
    nothing = "The row's position" if option == "id_column" else "None"
    follow = state.follow(key, used or "", apply)
    st.selectbox(
        label, ["", *understanding.columns], format_func=lambda name: name or nothing, **follow
    )


def _choose_sheets(correct: Correct, sheets: Any) -> None:
    correct(**_no_columns(), sheets=sheets, header_row=None)


def _no_columns() -> dict[str, Any]:
    """Choices of columns do not carry over to another table."""
    options = _MAIN_COLUMNS | _TIME_COLUMNS | _MORE_COLUMNS
    return {option: getattr(ReadOptions(), option) for option in options}
