"""The controls with which the user points at a sheet's rows, columns and cells."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core.findings.contents import short_name
from mmal_core.io import ReadOptions, pointing
from mmal_core.io.options import ROLES, TypedCell
from mmal_core.io.sheets import NO_ROW, column_letter
from mmal_core.workspace import uploads
from mmal_core.workspace.value import Upload
from pages.parts.data.sheet import SheetView, Spot, task_sheets
from pages.shared import state

_SHEET, _PICKED = "data.point.viewed", "data.point.picked"
_BARE: dict[str, Any] = {"label_visibility": "collapsed"}
_DIRECTIONS = {False: "Tasks run down", True: "Tasks run across"}


def try_reading(options: ReadOptions) -> None:
    state.do("Change how the file is read", uploads.try_reading, options)


def choose_sheet(upload: Upload) -> SheetView | None:
    """The sheet to look at. At first it is one with a fault, or else that of the tasks."""
    labels = [label for label, rows in upload.reading.understanding.cells.items() if rows][::-1]
    faulty = (issue.file for issue in upload.reading.issues if issue.row)
    wanted = (st.session_state.get(_SHEET), *faulty, *task_sheets(upload), *labels)
    if (label := next((each for each in wanted if each in labels), None)) is None:
        return None
    if len(labels) > 1:
        st.selectbox(
            "Sheet",
            labels,
            format_func=short_name,
            width=200,
            **state.follow("data.point.sheet", label, lambda to: _keep(_SHEET, to)),
            **_BARE,
        )
    return SheetView(upload, label)


def _keep(key: str, value: object) -> None:
    st.session_state[key] = value


def show(upload: Upload) -> None:
    with st.container(gap="xsmall"):
        with _row():
            if (view := choose_sheet(upload)) is None:
                st.caption("No sheet could be read.")
                return
            _show_sheet_controls(view)
        spot = _picked(view)

        def pick(row: int | None, column: int) -> None:
            _keep(_PICKED, (view.label, row or spot[0], column))

        pickers = _pickers(view, spot, pick)
        if view.holds_tasks:
            of_task, of_field = pickers[::-1] if view.is_across else pickers
            number, position = view.number_and_position(spot)
            with _row():
                of_field()
                _show_role(view, position)
                _show_cell(view, spot)
            with _row():
                of_task()
                _show_marks(view, number)
        else:
            with _row():
                for picker in pickers:
                    picker()
                _show_cell(view, spot)
        view.show(9, spot, pick)


def _row() -> Any:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")


def _picked(view: SheetView) -> Spot:
    label, row, column = st.session_state.get(_PICKED, ("", 0, 0))
    numbers = [each.number for each in view.rows]
    spots = [(row, column)] if label == view.label else []
    spots += [*view.faults, (numbers[0], 0)]
    return next(spot for spot in spots if spot[0] in numbers and spot[1] < view.width)


def _pickers(
    view: SheetView, spot: Spot, pick: Callable[[int, int], None]
) -> list[Callable[[], object]]:
    """Lists of the rows and of the columns. They follow a click, and serve the keyboard."""
    row, column = spot
    return [
        lambda: st.selectbox(
            "Row",
            [each.number for each in view.rows],
            format_func="Row {}".format,
            width=135,
            **state.follow("data.point.row", row, lambda to: pick(to, column)),
            **_BARE,
        ),
        lambda: st.selectbox(
            "Column",
            range(view.width),
            format_func=lambda index: f"Column {column_letter(index)}",
            width=135,
            **state.follow("data.point.column", column, lambda to: pick(row, to)),
            **_BARE,
        ),
    ]


def _show_sheet_controls(view: SheetView) -> None:
    options = view.upload.options

    def turn(is_across: bool) -> None:
        try_reading(pointing.with_direction(_on_this_sheet(view), is_across))

    if view.holds_tasks:
        st.selectbox(
            "Which way the tasks run",
            list(_DIRECTIONS),
            format_func=_DIRECTIONS.__getitem__,
            width=175,
            **state.follow("data.point.across", view.is_across, turn),
            **_BARE,
        )
        st.caption("Click a cell, then say what its row or column is.")
        return
    here = pointing.with_sheets(options, [view.label])
    st.button("The tasks are here", on_click=try_reading, args=(here,))
    if view.label not in options.skip_sheets:
        skipped = options.answered({"skip_sheets": [view.label]})
        st.button("Leave this sheet out", on_click=try_reading, args=(skipped,))


def _on_this_sheet(view: SheetView) -> ReadOptions:
    """The options with the sheet of tasks fixed, so that no mark can shift that choice."""
    options = view.upload.options
    is_settled = options.sheets or len(view.understanding.sheets) == 1
    return options if is_settled else replace(options, sheets=tuple(task_sheets(view.upload)))


def _show_marks(view: SheetView, number: int) -> None:
    options = _on_this_sheet(view)
    is_header, is_skipped = number == view.header, number in options.skip_rows
    marks: list[tuple[str, pointing.Mark, int]] = [
        ("No headings", "header_row", 0) if is_header else ("Headings", "header_row", number),
        ("First task", "first_row", number),
        ("Last task", "last_row", number),
        ("A task" if is_skipped else "No task", "skip_rows", number),
    ]
    for label, mark, value in marks:
        marked = pointing.with_mark(options, view.uses, mark, value)
        st.button(label, key=f"data.point.{mark}", on_click=try_reading, args=(marked,))


def _show_role(view: SheetView, position: int) -> None:
    def apply(role: str) -> None:
        try_reading(pointing.with_role(_on_this_sheet(view), view.uses, position, role))

    use = view.uses.get(position)
    st.selectbox(
        "What it holds",
        ["", *ROLES],
        format_func=lambda role: ROLES[role].label if role else "Let MMAL guess",
        width=215,
        **state.follow("data.point.role", use.role if use else "", apply),
        **_BARE,
    )


def _show_cell(view: SheetView, spot: Spot) -> None:
    def apply(text: str) -> None:
        _keep(_PICKED, (view.label, row, column))
        try_reading(pointing.with_cell(view.upload.options, cell._replace(text=text)))

    row, column = spot
    was, now = (
        next((each for each in rows if each.number == row), NO_ROW).text(column)
        for rows in (view.as_in_file, view.rows)
    )
    cell = TypedCell(view.label, row, column, was, now)
    st.markdown(f"Cell {cell.address}", width="content")
    st.text_input(
        "What the cell should hold",
        placeholder="blank",
        width=170,
        **state.follow("data.point.cell", now, apply),
        **_BARE,
    )
