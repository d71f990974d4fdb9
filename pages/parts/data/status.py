"""What stands above the tabs: the line's name and totals, what it lacks, and what is wrong."""

from dataclasses import replace

import streamlit as st

from mmal_core import Instance, Issue
from mmal_core.findings.about import sample_note
from mmal_core.io import Reading
from mmal_core.io.editing import EditedLine
from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.log import Question
from mmal_core.io.writer import as_workbook, as_zip
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import count
from mmal_core.workspace import actions, uploads
from pages.parts.data import grids, line_form, outcome, questions
from pages.shared import navigation, state
from pages.shared.results import show_issues
from pages.shared.text import escape, file_name

# In the grids, what a file's reader would ask is settled by typing the cell differently.
_FIXES = {
    "ranges": "Write a range as 3..5, and two tasks as 3 5.",
    "decimal": "Write it with a decimal point, and without a separator for thousands.",
    "time_unit": "Choose the unit of the times under Line and products.",
    "clock": "Write it as mm:ss.",
    "roles": "List the codes under Options and orders, with their take rates.",
}
_SETTINGS = ("max_stations", "max_tasks_per_station")
_READING = "data.reading"
_MOST_NEWS = 200


def show() -> None:
    """Draw all in one container, so that the grids below keep their place as it changes."""
    line, reading = state.line(), _tables_as_read()
    doubts = state.workspace().doubts
    with st.container(gap="xsmall"):
        _show_heading(line)
        with st.container(horizontal=True, vertical_alignment="center"):
            line_form.show_takts()
            if line.line.cycle_time and not (reading.issues or reading.obstacles or doubts):
                navigation.link("balance", "**:primary[Balance the line]**")
                navigation.link("compare", help="See what parallel tasks save.")
        _show_problems(reading)
        questions.show_doubts(doubts)
        _show_news()
        _show_needs(line)


def _tables_as_read() -> Reading:
    """The grids' faults and remarks. A long line takes a while to read, so the last is kept."""
    workspace = state.workspace()
    tables = (workspace.source.line, workspace.edits, workspace.draft)
    if st.session_state.get(_READING, [None])[0] != tables:
        st.session_state[_READING] = tables, workspace.editor().read()
    return st.session_state[_READING][1]


def _show_heading(line: Instance) -> None:
    def rename(name: str) -> None:
        state.do("Rename the line", actions.set_values, name=name.strip() or "Your line")

    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header(escape(line.name or "Your line"), anchor=False)
            renaming = st.popover("Rename", type="tertiary", key="data.rename", on_change="rerun")
            if renaming.open:
                follow = state.follow("data.name", line.name, rename)
                renaming.text_input("Name of the line", **follow)
            with st.popover("Download the line", icon=":material/download:"):
                _show_downloads(line)
        st.markdown(f"{outcome.totals(line)} {_size_today(line)}".rstrip())
    if note := sample_note(line):
        st.caption(escape(note))


def _size_today(line: Instance) -> str:
    """Say how large today's line is, which shows that names such as 010L were understood."""
    if not line.positions or (today := state.workspace().as_it_stands) is None:
        return ""
    operators, stations = count(today.operators, "operator"), count(len(today.stations), "station")
    return f"Today: **{operators} at {stations}**."


def _show_downloads(line: Instance) -> None:
    st.caption("Either loads again as exactly this line. To keep its layouts too, press Share.")
    for label, save, ending in (
        ("Excel workbook", lambda: as_workbook(instance_tables(line)), "data.xlsx"),
        ("CSV files in a zip", lambda: as_zip(instance_tables(line)), "data.zip"),
    ):
        name = file_name(line.name, ending)
        st.download_button(label, save, name, on_click="ignore", width="stretch")


def _show_news() -> None:
    if not (news := state.workspace().source.news):
        return
    lines = [f"- {escape(sentence)}" for sentence in news[:_MOST_NEWS]]
    if len(news) > len(lines):
        lines.append(f"- And {len(news) - len(lines):,} more.")
    with st.container(horizontal=True):
        with st.container(height=170 if len(lines) > 4 else "content", border=False):
            st.info("\n".join(lines), title="What the file changed", icon=":material/difference:")
        st.button("Got it", on_click=state.amend, args=(uploads.without_news,))


def _show_needs(line: Instance) -> None:
    if (untimed := sum(1 for task in line.tasks if not task.times)) > len(line.tasks) / 2:
        st.warning(
            f"**{untimed:,} of the {len(line.tasks):,} tasks have no time.** If your file has "
            "their times, point at them under **Your file**, **Correct the reading**.",
            icon=":material/timer_off:",
        )
    is_unknown = len(line.products) > 1 and all(product.demand == 1 for product in line.products)
    if is_unknown and (line.orders_are_drawn or not line.orders):
        st.info(
            "**What is the demand for each product?** Enter it under **Line and products**. "
            "Until then they count equally.",
            icon=":material/pie_chart:",
        )
    if len(line.tasks) > 2 and not line.arc_count:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("There is no precedence, so any order will do.", width="content")
            label = "Make each task follow the one above"
            st.button(label, on_click=grids.edit, args=(label, EditedLine.keep_order))


def _show_problems(reading: Reading) -> None:
    issues = [_as_on_page(issue) for issue in reading.issues + reading.obstacles]
    if reading.issues:
        title = "Your edits are kept here, and will be used once this is put right"
        show_issues(issues, title, cures=False)
        discard = ("Discard the faulty edits", actions.discard_draft)
        st.button("Discard these edits", on_click=state.do, args=discard)
    elif issues:  # They name their tasks. A row of the grid would be taken for one of the file.
        issues = [replace(issue, file=None, row=None, column=None) for issue in issues]
        show_issues(issues, "As it stands, this line has no layout")
    if state.workspace().edits.tables or reading.issues:
        for remark in (*reading.understanding.omissions(), *reading.understanding.notes):
            st.caption(escape(remark))
        for doubt in reading.doubts:
            if doubt.field == "unused_codes" and not _is_of_the_file(doubt):
                st.warning(escape(f"{doubt.message} {doubt.fix}"), icon=":material/help:")


def _is_of_the_file(doubt: Question) -> bool:
    """Whether the upload has the same unknown option code, and asks or has asked about it."""
    workspace = state.workspace()
    confirmed = workspace.source.upload.options.unused_codes if workspace.source.upload else ()
    is_asked = any(doubt.answers == each.answers for each in workspace.doubts)
    return is_asked or any(f"names '{code}'," in doubt.message for code in confirmed)


def _as_on_page(issue: Issue) -> Issue:
    """Restate the issue in the page's words, in place of those of files and flags."""
    fix = _FIXES.get(issue.field or "", issue.fix)
    if issue.field in (*_SETTINGS, "allowed_stations"):
        for name in _SETTINGS:
            fix = fix.replace(name, f"'{PARAMETERS[name].label}'")
    return replace(issue, fix=fix, column=issue.column and grids.label(issue.column))
