"""The loaded line's name, what it still lacks, and what is wrong with the edits."""

from dataclasses import replace

import streamlit as st

from mmal_core import Instance, Issue
from mmal_core.findings.about import line_facts, sample_note
from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.writer import as_workbook, as_zip
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import count
from pages.parts.data import editing, grids, line_form, upload
from pages.parts.data.editing import Editor
from pages.shared import navigation, state
from pages.shared.results import show_issues
from pages.shared.text import escape, file_name

# In the grids, what a file's reader would ask is settled by typing the cell differently.
_FIXES = {
    "ranges": "Write a range as 3..5, and two tasks as 3 5.",
    "decimal": "Write it with a decimal point, and without a separator for thousands.",
    "time_unit": "Choose the unit of the times above.",
    "clock": "Write it as mm:ss.",
}
_SETTINGS = ("max_stations", "max_tasks_per_station")


def show_heading(editor: Editor) -> None:
    line = editor.loaded
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.header(escape(line.name or "Your line"), anchor=False)
            if earlier := editing.previous():
                tip = f"Return to {escape(earlier.instance.name or 'the earlier line')}."
                undo = ":material/undo:"
                st.button("Go back", icon=undo, type="tertiary", on_click=_go_back, help=tip)
            rename = st.popover("Rename", type="tertiary", key="data.rename", on_change="rerun")
            if rename.open:
                with rename:
                    _show_name(editor)
            with st.popover("Download the line", icon=":material/download:"):
                _show_downloads(line)
        facts = [*line_facts(line), count(line.arc_count, "precedence link")]
        if line.rules:
            facts.append(count(len(line.rules), "rule"))
        st.caption(escape(sample_note(line) or ", ".join(facts)))


def _show_name(editor: Editor) -> None:
    def rename(name: str) -> None:
        editor.edited.name = name.strip()
        editor.commit()

    st.text_input("Name of the line", **state.follow("data.name", editor.edited.name, rename))


def _show_downloads(line: Instance) -> None:
    st.caption("Either loads again exactly as it is now.")
    for label, save, ending in (
        ("Excel workbook", lambda: as_workbook(instance_tables(line)), "data.xlsx"),
        ("CSV files in a zip", lambda: as_zip(instance_tables(line)), "data.zip"),
    ):
        name = file_name(line.name, ending)
        st.download_button(label, save, name, on_click="ignore", width="stretch")


def show_next_step(editor: Editor) -> None:
    """For a line that was just uploaded, in the fewest lines: its takt, and then the way on."""
    is_ready = editor.loaded.line.cycle_time and not editor.reading.issues
    with st.container(horizontal=True, vertical_alignment="center"):
        asked = "Cycle time" if editor.loaded.line.cycle_time else "What is the cycle time?"
        st.markdown(f"**{asked}**", width="content")
        line_form.show_cycle_time(editor)
        if is_ready and not editor.reading.obstacles:
            _show_ready()
    if is_ready and editor.reading.obstacles:
        # Their rows are the grid's, and would be taken for those of the sheet below.
        issues = [replace(i, file=None, row=None, column=None) for i in editor.reading.obstacles]
        show_issues([*map(_as_on_page, issues)], "At this cycle time, the line has no layout")
    _ask_for_demand(editor.loaded)


def show_needs(editor: Editor) -> None:
    def keep_order() -> None:
        editor.edited.keep_order()
        editor.commit_and_redraw()

    line = editor.loaded
    if line.line.cycle_time is None:
        st.info(
            "Type it below, or press **Work out takt** to get it from working time and volume.",
            title="What is the cycle time?",
            icon=":material/timer:",
        )
    _ask_for_demand(line)
    if len(line.tasks) > 2 and not line.arc_count:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("There is no precedence, so any order will do.", width="content")
            st.button("Make each task follow the one above", on_click=keep_order)


def _ask_for_demand(line: Instance) -> None:
    if len(line.products) > 1 and all(product.demand == 1 for product in line.products):
        st.info(
            "Enter units, shares or percentages under **Products**. Until then they count equally.",
            title="What is the demand for each product?",
            icon=":material/pie_chart:",
        )


def show_problems(editor: Editor) -> None:
    reading = editor.reading
    if reading.issues:
        issues = [_as_on_page(issue) for issue in reading.issues + reading.obstacles]
        show_issues(
            issues, "Your edits are kept here, and will be used once this is put right", cures=False
        )
        st.button("Discard these edits", icon=":material/undo:", on_click=editing.discard)
    elif reading.obstacles:
        show_issues([*map(_as_on_page, reading.obstacles)], "As it stands, this line has no layout")
    elif editor.loaded.line.cycle_time:
        with st.container(horizontal=True, vertical_alignment="center"):
            _show_ready()
    for remark in (*reading.understanding.omissions(), *reading.understanding.notes):
        st.caption(escape(remark))


def _show_ready() -> None:
    st.markdown(":green[:material/check_circle: **The line is ready.**]", width="content")
    navigation.link("solve", "Solve it")
    navigation.link("compare", "See what parallel tasks save")


def _go_back() -> None:
    upload.close()
    editing.go_back()


def _as_on_page(issue: Issue) -> Issue:
    """In the page's words, and not those of files and flags."""
    fix = _FIXES.get(issue.field or "", issue.fix)
    if issue.field in (*_SETTINGS, "allowed_stations"):
        for name in _SETTINGS:
            fix = fix.replace(name, f"'{PARAMETERS[name].label}'")
    return replace(issue, fix=fix, column=issue.column and grids.label(issue.column))
