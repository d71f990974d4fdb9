"""Tables whose tasks run across the columns."""

from dataclasses import replace

from mmal_core.io.find.header import core_roles
from mmal_core.io.identify import content
from mmal_core.io.parse.times import is_duration
from mmal_core.io.sheets import Cell, Row, Sheet, filled_rows, text_of
from mmal_core.model.limits import MAX_TASKS

_LAST_ROW = 300
_OF_TASKS = {"id", "task", "sequence", "name"}


def upright(sheet: Sheet, across: bool) -> Sheet:
    """The sheet with a row for each task. It is turned if the user says that they run `across`."""
    rows = [row for row in sheet.rows if len(row.filled) > 1]
    if sheet.exported or len(rows) < 2 or rows[-1].number > _LAST_ROW:
        return sheet
    width = max(len(row.cells) for row in rows)
    if width > 2 * MAX_TASKS:
        return sheet
    if _is_matrix_with_times(rows):
        ids = set(map(_key, rows[0].filled))  # One that ticks nothing has a row of one cell.
        near = (row for row in sheet.rows if rows[0].number <= row.number <= _LAST_ROW)
        rows = [row for row in near if len(row.filled) > 1 or _key(row.filled[0]) in ids]
    elif not (across or _runs_across(rows)):
        return sheet
    by_number = {row.number: row for row in rows}
    lines = [by_number.get(n, Row(n, ())) for n in range(1, rows[-1].number + 1)]
    headings, *tasks = filled_rows([[row.at(n) for row in lines] for n in range(width)])
    labels = list(map(_label, headings.cells))
    if not (core_roles(labels) & _OF_TASKS or any(map(is_duration, labels))):
        corner = labels[rows[0].number - 1]
        is_corner = not core_roles([corner])  # Such as a blank, or "Model".
        labels[rows[0].number - 1] = "Task" if is_corner else corner
    return replace(sheet, rows=[Row(headings.number, labels), *tasks], turned=True)


def _is_matrix_with_times(rows: list[Row]) -> bool:
    """Each row is of times, or of ticks for a task that heads a column. There are both kinds."""
    head, *body = rows
    if "time" in core_roles(head.cells):
        return False
    ids = set(map(_key, head.filled))
    ticks = [row for row in body if _key(row.filled[0]) in ids]
    others = [row for row in body if _key(row.filled[0]) not in ids]
    return (
        bool(ticks and others)
        and all(core_roles([_label(row.filled[0])]) == {"time"} for row in others)
        and all(content.is_tick(cell) for row in ticks for cell in row.filled[1:])
    )


def _runs_across(rows: list[Row]) -> bool:
    """Its headings run down the first column, or one row of times stands under a row of ids."""
    if any(len(core_roles(row.cells)) > 1 for row in rows[:60]):
        names_only = all(len(row.filled) > 3 and not is_duration(row.filled[0]) for row in rows)
        if not names_only or "time" in core_roles(rows[0].cells):
            return False
    down = core_roles([_label(row.filled[0]) for row in rows[:20]])
    if len(down) > 1 and down & {"time", "predecessors", "successors"}:
        return True
    ids, (label, *times) = rows[0].filled[1:], rows[1].filled
    is_series = len(ids) > 3 and content.holds_codes(ids) and content.is_distinct(ids)
    is_one_row = len(rows) == 2 and not content.is_code(label) and content.holds_durations(times)
    return is_series and is_one_row and "time" not in core_roles(ids)


def _key(cell: Cell) -> str:
    return text_of(cell).casefold()


def _label(cell: Cell) -> Cell:
    return text_of(cell).rstrip(":： ") if isinstance(cell, str) else cell
