"""What became of an upload: its questions and faults first, then what was read from where."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from mmal_core import Instance
from mmal_core.io.understanding import Understanding
from mmal_core.wording import count, listing, shortened, with_unit
from pages.parts.data import editing, mapping, questions, sheet, status, upload
from pages.parts.data.upload import Upload
from pages.shared.results import show_issues
from pages.shared.text import escape

_MOST_CHANGES = 200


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
    work = (
        f"{escape(shortened(product, 24))} " * (len(line.products) > 1)
        + f"**{escape(with_unit(time, line.time_unit))}**"
        for product, time in line.total_time.items()
    )
    tasks, links = count(len(line.tasks), "task"), count(line.arc_count, "precedence link")
    return f"**{tasks}** and **{links}**. Total time: {listing(work, 8)}."


def _show_what_is_open(current: Upload, answer: questions.Answer) -> None:
    reading, asked = current.reading, current.asks
    if reading.instance:
        questions.ask_about_order(answer, lambda: upload.leave_order_free(current))
    for option in dict.fromkeys(issue.field for issue in asked):
        questions.ask([i for i in asked if i.field == option], reading.understanding, answer)
    if faults := [issue for issue in reading.issues if issue not in asked]:
        faults += reading.obstacles
        title = f"{count(len(faults), 'problem')} to put right. Your earlier line is still loaded."
        show_issues(faults, title, cures=False)


def _show_next(current: Upload, answer: questions.Answer) -> None:
    if (changes := current.changes) is not None:
        lines = [f"- {escape(change)}" for change in changes[:_MOST_CHANGES]]
        lines += [f"- And {len(changes) - len(lines):,} more."] * (len(changes) > len(lines))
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
                sheet.show(understanding, set() if understanding.turned else faults)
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
            mapping.show(understanding, current.options, lambda o: upload.read_again(current, o))


def _show_facts(understanding: Understanding) -> None:
    lines = [f":gray[{caption}:] {escape(text)}" for caption, text in understanding.understood()]
    st.markdown("  \n".join(lines) or "Nothing yet.")
