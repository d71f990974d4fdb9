"""The controls that correct how the files are read."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core.io import ReadOptions
from mmal_core.io.decode.encodings import CODE_PAGES
from mmal_core.io.understanding import Understanding
from pages.parts.data.questions import CHOICES
from pages.shared import state

Correct = Callable[..., None]

_CHOICES = {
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


def show(
    understanding: Understanding, options: ReadOptions, read: Callable[[ReadOptions], None]
) -> None:
    def correct(**changes: Any) -> None:
        read(replace(options, **changes))

    used = replace(understanding.mapping, sheets=understanding.mapping.sheets or options.sheets)
    st.caption("A change here reads the file again, and replaces edits made in the grids below.")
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
    for place, option in zip(st.columns(len(_CHOICES)), _CHOICES, strict=True):
        with place:
            _choose_reading(option, *_CHOICES[option], getattr(options, option), correct)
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
