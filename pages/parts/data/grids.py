"""The editable tables. Every column is text, so that 3,5 and 1:30 are read as they are in files."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, get_args

import pandas as pd
import streamlit as st

from mmal_core.io.editing import LABELS, EditedLine
from mmal_core.io.identify.vocabulary import AMOUNT, MIX, RATE_FOR, TIME_FOR
from mmal_core.io.instance_tables import OPTIONAL_COLUMNS, Grid
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, text_of
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.parts import ValueClass
from mmal_core.workspace import actions
from mmal_core.workspace.value import Workspace
from pages.shared import state
from pages.shared.text import escape

_ROW_HEIGHT, _MOST_ROWS = 35, 12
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
    "usage": ("Usage", "Which units need it, such as TOW & !NAV. Blank means every unit."),
    "value_class": ("Value class", "The work adds value, or is necessary, waste or a walk."),
    "allowed_positions": ("Allowed positions", "Such as L, or L; inside. Blank means anywhere."),
    "current_position": ("Position today", "Where round the unit the task is done now."),
    "machine_time": ("Machine time", "How long a machine then runs without the operator."),
    "machines": ("Machines", "How many such machines take units in turn. Blank means 1."),
    "variation": ("Variation (%)", "The standard deviation of the time. Blank means the line's."),
    "option": ("Code", "As in the orders and in Usage, such as TOW."),
    "take_rate": ("Take rate", "The percent of all units that have the option."),
    "group": ("Group", "Optional. A unit has at most one option of a group."),
    "limit": ("Limit", None),
    "counted": ("Counted", None),
}
_NUMBERS = (
    *("equipment_cost", "demand", "cost", "limit", "take_rate"),
    *("machine_time", "machines", "variation"),
)
_CHOICES = {
    "rule": ["together", "apart"],
    "counted": ["once", "per unit"],
    "value_class": list(filter(None, get_args(ValueClass))),
}
_PREFIXES = {TIME_FOR: "Time", MIX: "Mix", RATE_FOR: "Take rate", AMOUNT: ""}
_USUAL = ("equipment_cost", "tools", "allowed_stations", "current_station")


class _Handed(NamedTuple):
    """The table that a grid was handed `first`, and the `latest` one that its edits have made.

    A grid holds its edits relative to the first table. It keeps that, and with it its scroll
    position, for as long as the workspace has the latest. After Undo, a new `version` begins.
    """

    first: Grid
    latest: Grid
    version: int


def edit(name: str, change: Callable[..., None], *given: Any) -> None:
    """Call `change` with the line's tables and what is given, as one step of Undo."""

    def edited(workspace: Workspace) -> Workspace:
        editor = workspace.editor()
        change(editor, *given)
        return actions.edit(workspace, editor)

    state.do(name, edited)


def show(tab: str) -> None:
    if tab == "tasks":
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "Type, or paste from Excel. A product skips a task whose time is blank. To delete "
                "a task, tick its left edge and press Delete."
            )
            more = st.popover("More columns", type="tertiary", key="data.more", on_change="rerun")
            if more.open:
                with more:
                    _show_more_columns()
        show_grid("tasks", "The tasks")
    elif tab == "rules":
        st.caption(
            "**together**: a product does both tasks at one station. **apart**: the two never "
            "share a station. To fix a task to a station, use Allowed stations under Tasks."
        )
        show_grid("rules", "The rules between tasks")
    elif tab == "stations":
        st.caption("Optional: the stations' names, in line order. Tasks can then cite them.")
        show_grid("stations", "The names of the stations")
    elif tab == "tools":
        _show_tools()
    else:
        _show_costs()


def _show_more_columns() -> None:
    def switch(heading: str, is_on: bool) -> None:
        if is_on:
            edit(f"Add the column {label(heading)}", EditedLine.add_column, heading)
        else:
            edit(f"Remove the column {label(heading)}", EditedLine.remove_column, heading)

    tables = state.workspace().editor().tables
    headings = list(map(text_of, tables["tasks"][0]))
    limited = {AMOUNT + text_of(row[0]) for row in tables.get("limits", [])[1:]}
    unlimited = (h for h in headings if h.startswith(AMOUNT) and h not in limited)
    for heading in (*OPTIONAL_COLUMNS, *unlimited):
        follow = state.follow(f"data.more.{heading}", heading in headings, partial(switch, heading))
        st.checkbox(escape(label(heading)), help=_COLUMNS.get(heading, (None, None))[1], **follow)
    if "limits" not in tables:
        action = "Add limits, such as rack width"
        st.button(action, on_click=edit, args=(action, EditedLine.add_table, "limits"))
    st.caption("Removing a column deletes what it holds. Positions count once the line has sides.")


def show_grid(table: str, alt: str, most_rows: int = _MOST_ROWS) -> None:
    stem, grows = f"data.grid.{table}", table not in ("products", "tools")
    editor = state.workspace().editor()
    now = editor.tables[table]
    handed: _Handed = st.session_state.get(stem) or _Handed(now, now, 0)
    if handed.latest != now or f"{stem}.{handed.version}" not in st.session_state:
        handed = st.session_state[stem] = _Handed(now, now, handed.version + 1)
    headings, *rows = handed.first
    key, keys = f"{stem}.{handed.version}", [f"c{index}" for index in range(len(headings))]
    shown = [list(map(editor.as_shown, map(text_of, headings), row)) for row in rows]

    def on_change() -> None:
        typed = _with_edits(editor, handed.first, keys, st.session_state[key])
        edit(f"Edit {LABELS[table]}", EditedLine.set_table, table, typed)
        st.session_state[stem] = handed._replace(latest=state.workspace().editor().tables[table])

    wide, spare_rows = len(headings) > 10, 3 if grows else 0
    has_long_names = table == "tasks" and any(len(text_of(row[1])) > 30 for row in rows)
    columns = [_column(text_of(heading), wide, has_long_names) for heading in headings]
    # The frame has the height, since a widget whose own height changed would lose its edits.
    height = _ROW_HEIGHT * (min(len(now) - 1 + spare_rows, most_rows) + 1) + 3
    st.container(height=height, border=False).data_editor(
        pd.DataFrame(shown, columns=keys, dtype="string"),
        column_config=dict(zip(keys, columns, strict=True)),
        column_order=[keys[n] for n in _order_shown(handed.first)],
        num_rows="dynamic" if grows else "fixed",
        height="stretch",
        hide_index=True,
        placeholder="",
        key=key,
        on_change=on_change,
        alt=alt,
    )


def _order_shown(grid: Grid) -> list[int]:
    """The order of the columns. If there are further ones, blank usual ones go to the end."""
    is_spare = [
        heading in _USUAL and all(row[n] == "" for row in grid[1:])
        for n, heading in enumerate(grid[0])
    ]
    has_further = any(h in OPTIONAL_COLUMNS or text_of(h).startswith(AMOUNT) for h in grid[0])
    return sorted(range(len(grid[0])), key=lambda n: has_further and is_spare[n])


def label(heading: str) -> str:
    """What the grids call the column that has this heading in files."""
    for prefix, words in _PREFIXES.items():
        if heading.startswith(prefix):
            return f"{words} {unquote(heading.removeprefix(prefix))}".lstrip()
    return _COLUMNS[heading][0] if heading in _COLUMNS else f"Station {heading}"


def _column(heading: str, wide: bool, has_long_names: bool) -> Any:
    if heading in _CHOICES:
        return st.column_config.SelectboxColumn(label(heading), options=_CHOICES[heading])
    holds_numbers = heading not in _COLUMNS or heading in _NUMBERS
    return st.column_config.TextColumn(
        label(heading),
        help=_COLUMNS.get(heading, (None, None))[1],
        alignment="right" if holds_numbers else "left",
        width=_NAME_WIDTH if wide and heading == "name" and has_long_names else None,
        pinned=wide and heading == "task",
        disabled=heading in ("product", "tool"),
    )


def _with_edits(editor: EditedLine, table: Grid, keys: list[str], edits: Mapping[str, Any]) -> Grid:
    """The table with a grid's edits. Cells that were not touched keep their exact values."""
    headings, *rows = table

    def changed(row: list[Cell], typed: Mapping[str, str | None]) -> list[Cell]:
        return [
            editor.as_typed(text_of(heading), typed[key] or "") if key in typed else cell
            for key, heading, cell in zip(keys, headings, row, strict=True)
        ]

    kept = (n for n in range(len(rows)) if n not in edits["deleted_rows"])
    edited = [changed(rows[n], edits["edited_rows"].get(n, {})) for n in kept]
    added = [changed([""] * len(keys), typed) for typed in edits["added_rows"]]
    return [list(headings), *edited, *added]


def _show_tools() -> None:
    if len(state.workspace().editor().tables["tools"]) == 1:
        st.caption("No task needs a tool yet. Name them in the Tools column, under Tasks.")
        return
    st.caption("Tasks at one station share a tool, so a price draws them together. Blank is free.")
    with st.container(width=480):
        show_grid("tools", "The price of each tool")


def _show_costs() -> None:
    def resize(action: str, stations: int | None = None) -> None:
        wanted = st.session_state[key] if stations is None else stations
        edit(f"{action} of costs", EditedLine.resize_costs, wanted)

    table = state.workspace().editor().tables.get("equipment_costs")
    st.caption(
        "Only for equipment whose cost depends on the station. These costs replace the task's "
        "Equipment cost, and the table's width limits the stations unless Most stations is set."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        width = len(table[0]) - 1 if table else state.line().max_stations or 10
        key = f"data.cost_stations.{width}"
        st.number_input("Stations in the table", 1, MAX_STATIONS, width, key=key, width=180)
        action = "Resize the table" if table else "Make the table"
        st.button(action, on_click=resize, args=(action,))
        if table:
            action = "Remove the table"
            st.button(action, type="tertiary", on_click=resize, args=(action, 0))
    if table:
        show_grid("equipment_costs", "The equipment cost of each task at each station")
