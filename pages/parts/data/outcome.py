"""What became of an upload: its questions and faults, and how its sheet was read."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from mmal_core import Instance
from mmal_core.io.sheets import column_letter, excerpt
from mmal_core.io.understanding import Understanding
from mmal_core.wording import count, listing, shortened, with_unit
from pages.parts.data import editing, mapping, status, upload
from pages.parts.data.upload import Upload
from pages.shared.results import show_issues
from pages.shared.text import escape

_MOST_CHANGES = 200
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


def show(current: Upload) -> None:
    def answer(changes: Mapping[str, Any]) -> None:
        upload.read_again(current, current.options.answered(changes))

    reading = current.reading
    names = escape(listing((file.name for file in current.files), 4))
    with st.container(border=True):
        with st.container(gap=None):
            with st.container(horizontal=True, vertical_alignment="center"):
                mark = ":green[:material/check_circle:] Loaded"
                st.subheader(f"{mark if current.is_loaded else 'Not loaded yet:'} {names}", False)
                st.button("Close", icon=":material/close:", type="tertiary", on_click=upload.close)
            if reading.instance:
                st.markdown(_totals(reading.instance))
        with st.container():
            if current.is_loaded:
                _show_next(current, answer)
            else:
                _show_what_is_open(current, answer)
        if reading.understanding.sheets or reading.understanding.left_out or current.asks:
            _show_details(current)


def _totals(line: Instance) -> str:
    work = [f"**{escape(with_unit(time, line.time_unit))}**" for time in line.total_time.values()]
    if len(work) > 1:
        names = (escape(shortened(product, 24)) for product in line.total_time)
        work = [f"{name} {time}" for name, time in zip(names, work, strict=True)]
    tasks, links = count(len(line.tasks), "task"), count(line.arc_count, "precedence link")
    return f"**{tasks}** and **{links}**. Total time: {listing(work, 8)}."


def _show_what_is_open(current: Upload, answer: mapping.Answer) -> None:
    reading, asked = current.reading, current.asks
    if reading.instance:
        mapping.ask_about_order(answer, lambda: upload.leave_order_free(current))
    for option in dict.fromkeys(issue.field for issue in asked):
        mapping.ask([i for i in asked if i.field == option], reading.understanding, answer)
    if faults := [issue for issue in reading.issues if issue not in asked]:
        faults += reading.obstacles
        title = f"{count(len(faults), 'problem')} to put right. Your earlier line is still loaded."
        show_issues(faults, title, cures=False)


def _show_next(current: Upload, answer: mapping.Answer) -> None:
    if (changes := current.changes) is not None:
        lines = [f"- {escape(change)}" for change in changes[:_MOST_CHANGES]]
        if len(changes) > len(lines):
            lines.append(f"- And {len(changes) - len(lines):,} more.")
        with st.container(height=190 if len(lines) > 4 else "content", border=False):
            st.info(
                "\n".join([*lines, "", "Your mapping, settings and prices were kept."]),
                title=f"{count(len(changes), 'change')} from the line that you had",
                icon=":material/difference:",
            )
    status.show_next_step(editing.current())
    if column := current.reading.understanding.station_column:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                f"Use '{escape(column)}' as today's line",
                icon=":material/factory:",
                on_click=answer,
                args=({"current_column": column},),
            )
            st.caption("Results then start from where the tasks are now, and count the moves.")


def _show_details(current: Upload) -> None:
    understanding = current.reading.understanding
    omissions = list(understanding.omissions())
    remarks = len(omissions) + len(understanding.notes)
    names = ["Your sheet", "What was understood", "Correct the mapping"]
    marked, understood, controls = st.tabs(names, key="data.upload.tab", on_change="rerun")
    if marked.open:
        with marked:
            own = understanding.mapping.sheets[:1]
            faults = {(i.row, i.column) for i in current.reading.issues if i.file in own}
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
            mapping.show_mapping(
                understanding, current.options, lambda o: upload.read_again(current, o)
            )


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
