"""Turn what a user points at in a sheet into `ReadOptions`.

A sheet's tasks lie in its rows, or in its columns if they run across. Either way, a task's
*number* counts from 1, and a field's *position* counts the other way from 0.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from mmal_core.errors import Issue
from mmal_core.io.options import ROLES, ReadOptions, TypedCell
from mmal_core.io.sheets import Cell, Row, clean, column_letter
from mmal_core.io.understanding import ColumnUse, Understanding

Mark = Literal["header_row", "first_row", "last_row", "skip_rows"]

_MOST_COLUMNS = 16_384  # As in Excel.
_USUAL = ReadOptions()
_COLUMN_OPTIONS = [role.option for role in ROLES.values() if role.option]
_MARKS = ("header_row", "first_row", "last_row", "skip_rows", "roles", *_COLUMN_OPTIONS)
_SHAPES = ("combine_times", "times_are", "repeated_rows", "blocks", "below_total")


def uses_in(understanding: Understanding, sheet: str) -> dict[int, ColumnUse]:
    """What became of each field of the sheet, by its position."""
    return {use.position: use for use in understanding.uses if use.file == sheet}


def with_sheets(options: ReadOptions, sheets: Sequence[str]) -> ReadOptions:
    """Read the tasks from these sheets. Marks do not carry over to another table."""
    skipped = tuple(sheet for sheet in options.skip_sheets if sheet not in sheets)
    return replace(_without(options, *_MARKS), sheets=tuple(sheets), skip_sheets=skipped)


def with_direction(options: ReadOptions, is_across: bool) -> ReadOptions:
    unmarked = _without(options, *_MARKS, *_SHAPES)
    return replace(unmarked, tasks_across=is_across, tasks_down=not is_across)


def with_mark(
    options: ReadOptions, uses: dict[int, ColumnUse], mark: Mark, number: int
) -> ReadOptions:
    """Mark the headings, the first or the last task. Marks that this contradicts lapse.

    "skip_rows" says that it is no task, or takes that back.
    """
    if mark == "skip_rows":
        return replace(options, skip_rows=tuple(sorted({*options.skip_rows} ^ {number})))
    header, first, last = options.header_row, options.first_row, options.last_row
    if mark == "header_row":
        header = number
        first, last = (row if row and row > number else None for row in (first, last))
    else:
        first, last = (number, last) if mark == "first_row" else (first, number)
        if first and last and first > last:
            first, last = (number, None) if mark == "first_row" else (None, number)
        if header and header >= number:
            header = None
    skipped = tuple(row for row in options.skip_rows if row != number)
    if mark != "last_row":  # The headings may change, and with them the columns' names.
        options = _by_position(options, uses)
    return replace(options, header_row=header, first_row=first, last_row=last, skip_rows=skipped)


def with_role(
    options: ReadOptions, uses: dict[int, ColumnUse], position: int, role: str
) -> ReadOptions:
    """Give one field a role, or with "" let the reader guess it. The others keep what they show."""
    own = uses.get(position)
    names = {f"#{position + 1}", own.column if own else ""}
    roles = {name: its for name, its in options.roles.items() if name not in names}
    changes: dict[str, Any] = {}
    for key, about in ROLES.items():
        given = options.columns_for(key)
        if any(name in names for name in given if name) or (key == role and about.option):
            others = tuple(name for name in given if name and name not in names)
            changes[about.option] = None if about.is_single else others
    if role and ROLES[role].is_single:
        roles = {name: its for name, its in roles.items() if its != role}
    elif role not in ("", "ignore"):
        roles |= {_name(use): role for use in uses.values() if use.role == role}
    if role:
        roles[_name(own) if own else f"#{position + 1}"] = role
    if role == "ignore" and own and own.role not in ("", "time") and ROLES[own.role].option:
        about = ROLES[own.role]
        if sum(use.role == own.role for use in uses.values()) == 1:  # Guess no other in its place.
            changes[about.option] = "" if about.is_single else ("",)
    return replace(options, roles=roles, **changes)


def with_cell(options: ReadOptions, cell: TypedCell) -> ReadOptions:
    """Type over a cell. Typing what the file has there takes that back."""
    cell = cell._replace(text=clean(cell.text))
    others = [each for each in options.typed_cells if each[:3] != cell[:3]]
    return replace(options, typed_cells=(*others, cell) if cell.text != cell.was else tuple(others))


def typed_over(
    rows: Sequence[Row], cells: Sequence[TypedCell]
) -> tuple[list[Row], list[TypedCell]]:
    """The rows with what was typed, and those of the cells that still held what they were."""
    by_number, used = {row.number: row for row in rows}, []
    for cell in cells:
        row = by_number.get(cell.row)
        if row and 0 <= cell.column < _MOST_COLUMNS and row.text(cell.column) == cell.was:
            values: list[Cell] = [*row.cells, *[""] * (cell.column + 1 - len(row.cells))]
            values[cell.column] = cell.text
            by_number[cell.row] = Row(cell.row, values)
            used.append(cell)
    return [row for row in by_number.values() if row.filled], used


def cell_at_fault(issue: Issue, understanding: Understanding) -> tuple[int, int] | None:
    """The row, from 1, and the column, from 0, of the cell that the issue is about."""
    if not (issue.file and issue.row and issue.column):
        return None
    if understanding.turned and issue.file in understanding.mapping.sheets:
        width = max((len(row.cells) for row in understanding.cells.get(issue.file, ())), default=0)
        columns = {column_letter(column): column for column in range(width)}
    else:
        columns = {use.column: at for at, use in uses_in(understanding, issue.file).items()}
    return (issue.row, columns[issue.column]) if issue.column in columns else None


def _name(use: ColumnUse) -> str:
    """Name the column by its heading if it has one, so that a mark follows it in a revised file."""
    is_made_up = use.column.endswith(f"({column_letter(use.position)})")
    return f"#{use.position + 1}" if is_made_up else use.column


def _by_position(options: ReadOptions, uses: dict[int, ColumnUse]) -> ReadOptions:
    """Restate the marks on columns by position, so that they hold under other headings."""
    positions = {use.column: f"#{position + 1}" for position, use in uses.items()}
    roles = {name: role for role in ROLES for name in options.columns_for(role) if name}
    marked = {positions.get(name, name): role for name, role in {**roles, **options.roles}.items()}
    named = (ROLES[role].option for role in roles.values())
    return replace(_without(options, *named), roles=marked)


def _without(options: ReadOptions, *names: str) -> ReadOptions:
    return replace(options, **{name: getattr(_USUAL, name) for name in names})
