"""Choose the sheet that holds the tasks, or one sheet for each product."""

import re
from collections.abc import Sequence

from mmal_core.errors import InputError
from mmal_core.io.find.header import core_roles
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.find.table import Table
from mmal_core.io.identify.columns import Columns
from mmal_core.io.log import Spot
from mmal_core.io.parse.ids import loose
from mmal_core.io.sheets import Sheet, text_of
from mmal_core.io.understanding import listed

_A_COPY = re.compile(
    r"(?<![a-z])(old|copy|backup|draft|before|after|rev|version|alt|kopie|copie|copia)(?![a-z])"
    r"|\(\d+\)|^(sheet|tabelle|feuil|hoja) ?\d+$",
    re.IGNORECASE,
)


def named_sheets(sheets: Sequence[Sheet], wanted: Sequence[str]) -> list[Sheet]:
    """The sheets that the user chose, by label or by name."""
    chosen = []
    for name in wanted:
        named = [sheet for sheet in sheets if sheet.name]
        found = [sheet for sheet in named if sheet.label == name]
        found = found or [sheet for sheet in named if sheet.name.casefold() == name.casefold()]
        if not found:
            names = listed(f"'{sheet.name}'" for sheet in named)
            raise Spot().error(f"There is no sheet '{name}'.", f"Use one of {names}.", "sheets")
        chosen.append(found[0])
    return list(dict.fromkeys(chosen))


def choose_task_tables(candidates: Sequence[Columns]) -> list[Columns]:
    """Of tables with times, the most convincing. Rivals must be products of one line."""
    called_tasks = [found for found in candidates if found.table.sheet.name.lower() == "tasks"]
    if len(called_tasks) == 1:
        return called_tasks
    best = max(candidates, key=_evidence)
    rivals = [
        found
        for found in candidates
        if _evidence(found) == _evidence(best) or (_evidence(found) > 1 and _overlap(found, best))
    ]
    if len(rivals) > 1 and not all(_is_product(found, best) for found in rivals):
        labels = "; ".join(found.table.sheet.label for found in rivals)
        raise Spot().error(
            f"Several tables could hold the tasks: {labels}.",
            "Choose one with --sheet. If each is a product, choose them all.",
            "sheets",
        )
    return rivals


def no_tasks(sheet: Sheet | None) -> InputError:
    if sheet is None:
        return Spot().error(
            "There is no table of tasks.", "Add one, with the columns task, predecessors and time."
        )
    return Spot(sheet.label).error(
        "No column of task times was found.",
        "Head it 'time', or name it with --time-column.",
        "time_columns",
    )


def check_upright(table: Table) -> None:
    """Refuse a table whose headings run down its first column."""
    across = core_roles([column.text for column in table.columns])
    down = core_roles([row.filled[0] for row in table.sheet.rows[:20]])
    if len(across) < 2 and len(down) > 1 and down & {"time", "predecessors", "successors"}:
        raise table.spot().error(
            "The tasks seem to run across the columns.",
            "Give each task a row: in Excel, copy the table, then Paste Special, Transpose.",
        )


def _evidence(found: Columns) -> int:
    has_links = bool(found.predecessors or found.successors)
    headed = any(time.column.role in ("time", "cycle") for time in found.times)
    has_ids = any(column and column.role for column in (found.id, found.name))
    if has_links:
        return 3
    return 0 if kind_by_name(found.table.sheet.name) == "pairs" else has_ids * (1 + headed)


def _is_product(found: Columns, best: Columns) -> bool:
    return (
        len(found.times) == 1
        and _evidence(found) == _evidence(best)
        and _overlap(found, best)
        and not _A_COPY.search(found.table.sheet.name)
        and (found is best or found.table.sheet.name != best.table.sheet.name)
    )


def _overlap(first: Columns, second: Columns) -> bool:
    mine, theirs = _ids(first), _ids(second)
    return len(mine & theirs) >= 0.3 * min(len(mine), len(theirs))


def _ids(found: Columns) -> set[str]:
    if found.id is None:
        return {str(n) for n in range(1, len(found.table.rows) + 1)}
    return {loose(text_of(cell)) for cell in found.table.cells(found.id)}
