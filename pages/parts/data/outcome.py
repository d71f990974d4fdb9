"""What became of an upload: its questions and faults, and how its sheet was read."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from mmal_core import Instance, Issue
from mmal_core.findings.contents import sheets_and_columns
from mmal_core.io.pointing import cell_at_fault
from mmal_core.io.understanding import Understanding
from mmal_core.wording import count, listing, shortened, with_unit
from mmal_core.workspace import revisions, uploads
from mmal_core.workspace.value import Upload
from pages.parts.data import pointer, questions, reading_form
from pages.shared import state
from pages.shared.results import show_issues, show_table
from pages.shared.text import escape

_POINT = "Click a cell of the sheet, and say what its row or column is."
_TYPE_IT = "Type its value beside the sheet, or empty the cell if the product skips the task."


def totals(line: Instance) -> str:
    tasks, links = count(len(line.tasks), "task"), count(line.arc_count, "precedence link")
    size = f"**{tasks}** and **{links}**."
    if line.orders and not line.has_one_variant_of_each:
        mean = escape(with_unit(line.mean_time, line.time_unit))
        drawn = " of drawn orders" if line.orders_are_drawn else ""
        variants = count(len(line.variants), "variant") + drawn
        return f"{size} Mean work: **{mean}** over {variants}."
    work = [f"**{escape(with_unit(time, line.time_unit))}**" for time in line.total_time.values()]
    if len(work) > 1:
        names = (escape(shortened(product, 24)) for product in line.total_time)
        work = [f"{name} {time}" for name, time in zip(names, work, strict=True)]
    return f"{size} Total time: {listing(work, 8)}."


def show_waiting(upload: Upload) -> None:
    """Show an upload that is not loaded yet: its sheet to point at, and what the reading gives."""
    workspace = state.workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        names = escape(listing((file.name for file in upload.files), 4))
        title = "Correct the reading of" if upload.relation == "same" else "Not loaded yet:"
        st.subheader(f"{title} {names}", anchor=False)
        label = "Cancel" if workspace.is_blank else "Cancel, and keep the line I had"
        cancel = ("Cancel the upload", uploads.drop_incoming)
        st.button(label, icon=":material/close:", type="tertiary", on_click=state.do, args=cancel)
    if uploads.may_be_revision(workspace):
        _ask_if_revision()
        return
    result, sheet = st.columns([1, 2])
    with result, st.container(gap="xsmall"):
        _show_result(upload)
        _show_remarks(upload.reading.understanding)
    with sheet:
        _show_tabs(upload, {"Your sheet": pointer.show, "More corrections": reading_form.show})


def _show_result(upload: Upload) -> None:
    reading, understood = upload.reading, upload.reading.understanding
    if reading.instance:
        st.markdown(totals(reading.instance))
        if understood.lacks_order and not upload.any_order:
            questions.ask_about_order()
        else:
            st.button("Use this reading", type="primary", on_click=questions.accept)
        questions.show_doubts(reading.doubts)
    questions.ask(list(filter(questions.has_answers, reading.issues)))
    if faults := [issue for issue in reading.issues if not questions.has_answers(issue)]:
        faults = [_as_on_page(issue, upload) for issue in (*faults, *reading.obstacles)]
        show_issues(faults, f"{count(len(faults), 'problem')} to put right", cures=False)


def _as_on_page(issue: Issue, upload: Upload) -> Issue:
    """Replace a fix that names a flag, or sends the user back to Excel, by the page's own."""
    if "--" in issue.fix and issue.field in vars(upload.options):
        return replace(issue, fix=_POINT)
    if "never calculated" in issue.message and cell_at_fault(issue, upload.reading.understanding):
        return replace(issue, fix=_TYPE_IT)
    return issue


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


def show_loaded(upload: Upload) -> None:
    _show_tabs(upload, {"Your sheet": _show_sheet})


def _show_sheet(upload: Upload) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        view = pointer.choose_sheet(upload)
        st.button(
            "Correct the reading",
            icon=":material/touch_app:",
            help="Point at the headings, the tasks and the columns. What you typed stays.",
            on_click=pointer.try_reading,
            args=(upload.options,),
        )
    if view:
        view.show(visible_rows=7)
    _show_remarks(upload.reading.understanding)


def _show_tabs(upload: Upload, first: dict[str, Callable[[Upload], None]]) -> None:
    """Draw only the open tab, since a field that is drawn while hidden keeps a stale value."""
    tabs = first | {"What was used": _show_account}
    places = st.tabs(list(tabs), key=f"data.upload.tab.{len(tabs)}", on_change="rerun")
    for place, show in zip(places, tabs.values(), strict=True):
        if place.open:
            with place:
                show(upload)


def _show_remarks(understanding: Understanding) -> None:
    remarks = [*understanding.notes, *(f"Left out: {o}" for o in understanding.omissions())]
    with st.container(height=150 if len(remarks) > 6 else "content", border=False, gap=None):
        for remark in remarks:
            st.caption(escape(remark))


def _show_account(upload: Upload) -> None:
    understanding = upload.reading.understanding
    show_table(sheets_and_columns(understanding), "What each sheet and column was used for", 10)
    lines = [f":gray[{caption}:] {escape(text)}" for caption, text in understanding.understood()]
    st.markdown("  \n".join(lines))
