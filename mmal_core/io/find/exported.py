"""Tables that are still as MMAL wrote them. Their shape is known, so it is never guessed at.

A guess would go wrong where the user's names are words of headings, as in a task called "Value".
"""

from collections.abc import Sequence
from dataclasses import replace

from mmal_core.io.sheets import Sheet, text_of

_FIRST_HEADINGS = {
    "tasks": ["task", "name"],
    "products": ["product", "demand"],
    "line": ["parameter", "value"],
    "equipment_costs": ["task", "1"],
    "rules": ["rule", "task_a"],
    "tools": ["tool", "cost"],
    "stations": ["station", "name"],
}


def mark_exported(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Only files that state a format version have such tables."""
    settings = (row for sheet in sheets if sheet.name == "line" for row in sheet.rows)
    if not any(row.at(0) == "format_version" for row in settings):
        return list(sheets)
    return [replace(sheet, exported=_is_as_written(sheet)) for sheet in sheets]


def _is_as_written(sheet: Sheet) -> bool:
    """One table, with no title, gap or second row of headings, and nothing beside it."""
    if not sheet.rows:
        return False
    headings = sheet.rows[0].filled
    return list(map(text_of, headings[:2])) == _FIRST_HEADINGS.get(sheet.name) and all(
        row.number == n and row.at(0) != "" and all(c == "" for c in row.cells[len(headings) :])
        for n, row in enumerate(sheet.rows, 1)
    )
