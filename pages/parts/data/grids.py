"""The editable tables. Every column is text, so that 3,5 and 1:30 are read as they are in files."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from mmal_core.io.instance_tables import Grid
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, clean, text_of
from mmal_core.model.limits import MAX_STATIONS
from pages.parts.data.editing import Editor

_ROW_HEIGHT, _MOST_ROWS = 35, 14
_NAME_WIDTH = 220  # Pixels, so that long names leave room for the times.
_COLUMNS = {  # Heading in files: label, help.
    "task": ("Task", "A short id, such as 7 or OP10."),
    "name": ("Name", "Optional."),
    "predecessors": ("Predecessors", "The tasks to finish first: 4, 5; or 3..7 for a range."),
    "equipment_cost": ("Equipment cost", "Paid for each station that is equipped for the task."),
    "tools": ("Tools", "Such as Press; Rivet gun. Tasks at one station share a tool."),
    "allowed_stations": ("Allowed stations", "Such as 3 or 2-4 7. Blank means any station."),
    "current_station": ("Station today", "Where the task is now. Staying there costs nothing."),
    "product": ("Product", None),
    "demand": ("Demand", "Units, shares or percentages. Only the proportions count."),
    "tool": ("Tool", None),
    "cost": ("Price", "Paid once for each operator at each station that needs the tool."),
    "rule": ("Rule", None),
    "task_a": ("First task", "A task's id or name."),
    "task_b": ("Second task", "A task's id or name."),
}


def show(editor: Editor) -> None:
    names = ["Tasks", "Rules", "Tools", "Costs by station", "Stations"]
    tasks, rules, tools, costs, stations = st.tabs(names, key="data.tab", on_change="rerun")
    if tasks.open:
        with tasks:
            st.caption(
                "Type in a cell, or paste a block from Excel. Leave a time blank where a product "
                "skips the task. Add tasks in the last row; to delete some, tick their left edge "
                "and press Delete."
            )
            show_grid(editor, "tasks", "The tasks")
    if rules.open:
        with rules:
            st.caption(
                "**together**: a product does both tasks at one station. **apart**: the two never "
                "share a station. To fix a task to a station, use Allowed stations under Tasks."
            )
            show_grid(editor, "rules", "The rules between tasks")
    if tools.open:
        with tools:
            _show_tools(editor)
    if stations.open:
        with stations:
            st.caption("Optional: the stations' names, in line order. Tasks can then cite them.")
            show_grid(editor, "stations", "The names of the stations")
    if costs.open:
        with costs:
            _show_costs(editor)


def show_grid(editor: Editor, table: str, alt: str, most_rows: int = _MOST_ROWS) -> None:
    key, grows = f"data.grid.{table}.{editor.version}", table not in ("products", "tools")
    if key not in st.session_state:  # A widget holds edits relative to what it was first given.
        editor.shown[table] = [list(row) for row in editor.edited.tables[table]]
    headings, *rows = editor.shown[table]
    keys = [f"c{index}" for index in range(len(headings))]

    def on_change() -> None:
        editor.edited.tables[table] = [
            list(headings),
            *_with_edits(rows, keys, st.session_state[key]),
        ]
        editor.commit()

    wide, spare_rows = len(headings) > 10, 4 if grows else 0
    has_long_names = table == "tasks" and any(len(text_of(row[1])) > 30 for row in rows)
    columns = [_column(text_of(heading), wide, has_long_names) for heading in headings]
    st.data_editor(
        pd.DataFrame([list(map(_text, row)) for row in rows], columns=keys, dtype="string"),
        column_config=dict(zip(keys, columns, strict=True)),
        num_rows="dynamic" if grows else "fixed",
        height=_ROW_HEIGHT * (min(len(rows) + spare_rows, most_rows) + 1) + 3,
        hide_index=True,
        placeholder="",
        key=key,
        on_change=on_change,
        alt=alt,
    )


def label(heading: str) -> str:
    """What the grids call the column that has this heading in files."""
    if heading.startswith("time_"):
        return f"Time {unquote(heading.removeprefix('time_'))}"
    if heading.startswith("demand_"):
        return f"Mix {unquote(heading.removeprefix('demand_'))}"
    return _COLUMNS[heading][0] if heading in _COLUMNS else f"Station {heading}"


def _column(heading: str, wide: bool, has_long_names: bool) -> Any:
    if heading == "rule":
        return st.column_config.SelectboxColumn("Rule", options=["together", "apart"])
    is_number = heading not in _COLUMNS or heading in ("equipment_cost", "demand", "cost")
    return st.column_config.TextColumn(
        label(heading),
        help=_COLUMNS.get(heading, (None, None))[1],
        alignment="right" if is_number else "left",
        width=_NAME_WIDTH if wide and heading == "name" and has_long_names else None,
        pinned=wide and heading == "task",
        disabled=heading in ("product", "tool"),
    )


def _text(cell: Cell) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else text_of(cell)


def _with_edits(rows: Grid, keys: list[str], edits: Mapping[str, Any]) -> Grid:
    """Cells that were not touched keep their exact values."""

    def changed(row: list[Cell], cells: Mapping[str, str | None]) -> list[Cell]:
        pairs = zip(keys, row, strict=True)
        return [clean(cells[key] or "") if key in cells else cell for key, cell in pairs]

    deleted = set(edits["deleted_rows"])
    kept = [
        changed(r, edits["edited_rows"].get(n, {})) for n, r in enumerate(rows) if n not in deleted
    ]
    return kept + [changed([""] * len(keys), cells) for cells in edits["added_rows"]]


def _show_tools(editor: Editor) -> None:
    if len(editor.edited.tables["tools"]) == 1:
        st.caption("No task needs a tool yet. Name them in the Tools column, under Tasks.")
        return
    st.caption("Tasks at one station share a tool, so a price draws them together. Blank is free.")
    with st.container(width=480):
        show_grid(editor, "tools", "The price of each tool")


def _show_costs(editor: Editor) -> None:
    table = editor.edited.tables.get("equipment_costs")
    st.caption(
        "Only for equipment whose cost depends on the station. These costs replace the task's "
        "Equipment cost, and the table's width limits the stations unless Most stations is set."
    )

    def resize(stations: int) -> None:
        editor.edited.resize_costs(stations)
        editor.commit_and_redraw()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        width = len(table[0]) - 1 if table else editor.edited.line.max_stations or 10
        key = f"data.cost_stations.{editor.version}"
        st.number_input("Stations in the table", 1, MAX_STATIONS, width, key=key, width=180)
        action = "Resize the table" if table else "Make the table"
        st.button(action, on_click=lambda: resize(st.session_state[key]))
        if table:
            st.button("Remove the table", type="tertiary", on_click=resize, args=(0,))
    if table:
        show_grid(editor, "equipment_costs", "The equipment cost of each task at each station")
