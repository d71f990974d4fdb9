"""The reader's questions, and the controls that correct how the files are read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import Issue
from mmal_core.io import ReadOptions
from mmal_core.io.decode.encodings import CODE_PAGES
from mmal_core.io.log import Answers, Question
from mmal_core.io.understanding import Understanding
from pages.shared import state
from pages.shared.results import with_place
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
    lines = [with_place(issue, issue.message) for issue in alike]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES:,} more."]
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


Correct = Callable[..., None]

_READINGS = {
    "ranges": ("3-5 means", CHOICES["ranges"]),
    "clock": ("1:30 means", CHOICES["clock"]),
    "decimal": ("Decimal mark", CHOICES["decimal"]),
    "time_unit": ("Plain times are in", CHOICES["time_unit"]),
    "encoding": ("Text encoding", {"utf-8": "UTF-8", **CODE_PAGES}),
}
_COMBINE = ("Several times are", {"sum": "Parts: add them", "mean": "Readings: take the mean"})
_SWITCHES = {
    "keep_order": "Each task follows the one above",
    "sections": "Sheets are sections of one line",
    "tasks_across": "Tasks run across the columns",
    "keep_sums": "Rows that are sums are tasks too",
}
_MAIN_COLUMNS = {
    "id_column": "Task ids",
    "name_column": "Task names",
    "predecessor_columns": "Predecessors",
    "successor_columns": "Successors",
}
_TIME_COLUMNS = {"time_columns": "Times", "rating_column": "Rating"}
_MORE_COLUMNS = {
    "product_column": "Product of each row",
    "tool_columns": "Tools",
    "cost_column": "Equipment cost",
    "allowed_column": "Allowed stations",
    "current_column": "Station today",
}


def show_mapping(
    understanding: Understanding, options: ReadOptions, read: Callable[[ReadOptions], None]
) -> None:
    def correct(**changes: Any) -> None:
        read(replace(options, **changes))

    used = replace(understanding.mapping, sheets=understanding.mapping.sheets or options.sheets)
    st.caption("A change here reads the file again. What you typed in the grids stays.")
    sheet, skipped, header = st.columns([4, 3, 2])
    sheet.multiselect(
        "Tasks are in",
        understanding.sheets,
        placeholder="Choose a sheet",
        select_all=False,
        help="Choose several if there is one sheet or file for each product or section.",
        **state.follow("data.map.sheets", list(used.sheets), lambda s: _choose_sheets(correct, s)),
    )
    skipped.multiselect(
        "Leave out",
        list(dict.fromkeys([*understanding.sheets, *options.skip_sheets])),
        placeholder="No sheet",
        select_all=False,
        **state.follow(
            "data.map.skip", list(options.skip_sheets), lambda s: correct(skip_sheets=s)
        ),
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
        for labels in (_MAIN_COLUMNS, _MORE_COLUMNS):
            for place, option in zip(st.columns(len(labels)), labels, strict=True):
                with place:
                    _choose_columns(option, labels[option], understanding, options, correct)
        _show_times(understanding, options, correct)
    for place, option in zip(st.columns(len(_READINGS)), _READINGS, strict=True):
        with place:
            _choose_reading(option, *_READINGS[option], getattr(options, option), correct)
    with st.container(horizontal=True):
        for option, label in _SWITCHES.items():
            _switch(option, label, getattr(options, option), correct)


def _show_times(understanding: Understanding, options: ReadOptions, correct: Correct) -> None:
    times, combine, rating, allowance = st.columns([4, 2, 2, 2])
    for place, (option, label) in zip((times, rating), _TIME_COLUMNS.items(), strict=True):
        with place:
            _choose_columns(option, label, understanding, options, correct)
    with combine:
        _choose_reading("combine_times", *_COMBINE, options.combine_times, correct, "Products")
    allowance.number_input(
        "Allowance (%)",
        0.0,
        100.0,
        step=1.0,
        format="%g",
        help="Added to every time, for rest and delays.",
        **state.follow("data.map.allowance", options.allowance, lambda a: correct(allowance=a)),
    )


def _switch(option: str, label: str, is_on: bool, correct: Correct) -> None:
    anew = _no_columns() if option == "tasks_across" else {}
    follow = state.follow(f"data.map.{option}", is_on, lambda on: correct(**anew, **{option: on}))
    st.checkbox(label, **follow)


def _choose_reading(
    option: str,
    label: str,
    names: dict[str, str],
    chosen: str | None,
    correct: Correct,
    unset: str = "Automatic",
) -> None:
    st.selectbox(
        label,
        ["", *names],
        format_func=lambda choice: names.get(choice, unset),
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
