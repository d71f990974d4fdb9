"""What became of an upload: its questions and faults, and how its sheet was read."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from mmal_core import Instance, ReadOptions
from mmal_core.io.sheets import column_letter, excerpt
from mmal_core.io.understanding import Understanding
from mmal_core.wording import count, listing, shortened, with_unit
from mmal_core.workspace import revisions, uploads
from mmal_core.workspace.value import Upload
from pages.parts.data import mapping
from pages.shared import state
from pages.shared.results import show_issues
from pages.shared.text import escape

_ROW_HEIGHT, _VISIBLE_ROWS, _MOST_CELLS = 30, 7, 6_000
_WIDTH = 870  # Pixels, on a laptop.
_PLACE, _UNUSED = "Read as", "Not used"
_LEFT_OUT = "color: #76848F; background-color: #F3F6F8"
_TINTS = {
    "Task id": "#DCEEF2",
    "Time": "#E1F1E8",
    "Predecessors": "#FBEBD3",
    "Successors": "#FBEBD3",
    "Precedence": "#FBEBD3",
}
_OTHER_TINT = "#EFEAF7"
_FAULT = "background-color: #F6CFC9; font-weight: bold"


def answer(changes: Mapping[str, Any]) -> None:
    if upload := uploads.in_hand(state.workspace()):
        _read_again(upload.options.answered(changes))


def _read_again(options: ReadOptions, any_order: bool = False) -> None:
    state.do("Change how the file is read", uploads.read_again, options, any_order)


def totals(line: Instance) -> str:
    work = [f"**{escape(with_unit(time, line.time_unit))}**" for time in line.total_time.values()]
    if len(work) > 1:
        names = (escape(shortened(product, 24)) for product in line.total_time)
        work = [f"{name} {time}" for name, time in zip(names, work, strict=True)]
    tasks, links = count(len(line.tasks), "task"), count(line.arc_count, "precedence link")
    return f"**{tasks}** and **{links}**. Total time: {listing(work, 8)}."


def show_waiting(upload: Upload) -> None:
    """An upload that has not given a line yet. The page shows nothing else until it is settled."""
    workspace, reading = state.workspace(), upload.reading
    with st.container(horizontal=True, vertical_alignment="center"):
        names = escape(listing((file.name for file in upload.files), 4))
        st.subheader(f"Not loaded yet: {names}", anchor=False)
        label = "Cancel" if workspace.is_blank else "Cancel, and keep the line I had"
        cancel = ("Cancel the upload", uploads.drop_incoming)
        st.button(label, icon=":material/close:", type="tertiary", on_click=state.do, args=cancel)
    if uploads.may_be_revision(workspace):
        _ask_if_revision()
        return
    asked = [issue for issue in reading.issues if issue.field in vars(upload.options)]
    with st.container():
        if reading.instance:
            st.markdown(totals(reading.instance))
            mapping.ask_about_order(answer, lambda: _read_again(upload.options, any_order=True))
        for option in dict.fromkeys(issue.field for issue in asked):
            mapping.ask([i for i in asked if i.field == option], reading.understanding, answer)
        if faults := [issue for issue in reading.issues if issue not in asked]:
            faults += reading.obstacles
            show_issues(faults, f"{count(len(faults), 'problem')} to put right", cures=False)
    if reading.understanding.sheets or reading.understanding.left_out or asked:
        show_details(upload)


def _ask_if_revision() -> None:
    workspace = state.workspace()
    carried = "".join(f"\n- {escape(each)}" for each in revisions.what_carries_over(workspace))
    st.warning(
        f"If it is, this carries over to it:\n{carried}",
        title=f"Is this a new version of {escape(workspace.line.name or 'your line')}?",
        icon=":material/help:",
    )
    with st.container(horizontal=True):
        for label, action, is_revision in (
            ("Yes: carry all that over", "Load the new version", True),
            ("No: read it afresh", "Load another line", False),
        ):
            st.button(label, on_click=state.do, args=(action, uploads.decide, is_revision))


def show_details(upload: Upload) -> None:
    understanding = upload.reading.understanding
    omissions = list(understanding.omissions())
    remarks = len(omissions) + len(understanding.notes)
    names = ["Your sheet", "What was understood", "Correct the mapping"]
    marked, understood, controls = st.tabs(names, key="data.upload.tab", on_change="rerun")
    if marked.open:
        with marked:
            own = understanding.mapping.sheets[:1]
            faults = {(i.row, i.column) for i in upload.reading.issues if i.file in own}
            if understanding.columns:
                show_sheet(understanding, set() if understanding.turned else faults)
            else:
                st.caption("It shows here once the table of tasks is known.")
            with st.container(height=150 if remarks > 6 else "content", border=False, gap=None):
                for remark in (*understanding.notes, *(f"Left out: {o}" for o in omissions)):
                    st.caption(escape(remark))
    if understood.open:
        with understood:
            _show_facts(understanding)
    if controls.open:  # A field that is drawn while hidden comes back with a stale value.
        with controls:
            mapping.show_mapping(understanding, upload.options, _read_again)


def _show_facts(understanding: Understanding) -> None:
    lines = [f":gray[{caption}:] {escape(text)}" for caption, text in understanding.understood()]
    st.markdown("  \n".join(lines) or "Nothing yet.")


def show_sheet(understanding: Understanding, faults: set[tuple[int | None, str | None]]) -> None:
    """`faults` are rows and columns of this sheet."""
    roles, why_not = understanding.column_roles(), understanding.rows_left_out()
    names = understanding.columns[:60]
    room, at_fault = _MOST_CELLS // len(names), {row for row, _ in faults}
    rows = understanding.rows[:room]
    rows += [r for r in understanding.rows[room:] if r.number in why_not.keys() | at_fault][:50]
    counted = "Column" if understanding.turned else "Row"
    headings = [(_PLACE, counted)]
    headings += [(roles.get(name, _UNUSED), name) for name in names]
    cells, styles = [], []
    for number, values in rows:
        why = why_not.get(number)
        place = column_letter(number - 1) if understanding.turned else str(number)
        cells.append([f"{place}: no task" if why else place, *map(excerpt, values[:60])])
        styles.append(
            [
                _FAULT if (number, name) in faults else _style(role, bool(why))
                for role, name in headings
            ]
        )
    frame = pd.DataFrame(cells, columns=pd.MultiIndex.from_tuples(headings))
    marks = pd.DataFrame(styles, columns=frame.columns)
    widths = _widths(headings, [c for c, r in zip(cells, rows, strict=True) if r[0] not in why_not])
    sized: dict[Any, Any] = {n: st.column_config.Column(width=w) for n, w in enumerate(widths, 1)}
    st.dataframe(
        frame.style.apply(lambda _: marks, axis=None),
        column_config=sized,
        height=_ROW_HEIGHT * min(len(rows), _VISIBLE_ROWS) + 80,
        row_height=_ROW_HEIGHT,
        hide_index=True,
        alt="Your sheet, with what each column and row was read as",
    )
    if len(rows) < len(understanding.rows):
        st.caption(f"The first {room:,} rows are shown, and later ones that are no task.")


def _style(role: str, is_left_out: bool) -> str:
    if is_left_out or role == _UNUSED:
        return _LEFT_OUT
    return "" if role == _PLACE else f"background-color: {_TINTS.get(role, _OTHER_TINT)}"


def _widths(headings: list[tuple[str, str]], cells: list[list[str]]) -> list[int]:
    """Narrow, so that the columns at the far right are seen too."""
    roles = [role for role, _ in headings]
    widths = [78]
    for most in (30, 16, 10, 5):
        del widths[1:]
        for n, (role, name) in enumerate(headings[1:], 1):
            longest = max([len(name), *(len(row[n]) for row in cells)])
            room = most + 8 if role == "Name" else most
            letters = max(min(longest, room), len(role) / roles.count(role))
            widths.append(20 + round(6.5 * letters))
        if sum(widths) <= _WIDTH:
            break
    return widths
