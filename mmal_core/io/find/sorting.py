"""Sort all sheets by what they are for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from mmal_core.errors import InputError
from mmal_core.io.find import task_sheets
from mmal_core.io.find.blocks import split_blocks
from mmal_core.io.find.exported import mark_exported
from mmal_core.io.find.header import find_table
from mmal_core.io.find.kinds import Kind, kind_by_headings, kind_by_name, side_table
from mmal_core.io.find.table import Table
from mmal_core.io.find.turning import upright
from mmal_core.io.identify.columns import Columns, identify
from mmal_core.io.log import Log, Spot
from mmal_core.io.sheets import Cell, Sheet


@dataclass
class Sorted:
    """`others` may hold the tasks; `chosen` are those that the user says do."""

    side: dict[Kind, list[Table]] = field(default_factory=lambda: defaultdict(list))
    others: list[Sheet] = field(default_factory=list)
    chosen: list[Sheet] = field(default_factory=list)


def sort_sheets(sheets: Sequence[Sheet], log: Log) -> Sorted:
    sheets = mark_exported(sheets)
    parts = [part for sheet in sheets if sheet.rows for part in split_blocks(sheet)]
    if not parts and log.unread:
        raise task_sheets.no_tasks(None, log.unread)
    if not parts:
        label = sheets[0].label if sheets else None
        raise Spot(label).error("This is empty.", "Fill in the tasks, or start from a template.")
    if {"Summary", "Work lists"} <= {sheet.name for sheet in sheets} and not log.options.sheets:
        fix = "Load the workbook with the tasks, or a scenario file."
        raise Spot(sheets[0].label).error("This workbook is a result of MMAL, not a line.", fix)
    for sheet in (sheet for sheet in sheets if sheet.separator and not sheet.rows):
        log.leave_out(Spot(sheet.label), "empty")
    log.understanding.sheets = list(dict.fromkeys(part.label for part in parts))
    options = log.options
    found = Sorted(chosen=task_sheets.named_sheets(parts, options.sheets, "sheets"))
    linking = [
        sheet
        for option in ("successor_sheets", "predecessor_sheets")
        for sheet in task_sheets.named_sheets(parts, getattr(options, option), option)
    ]
    for sheet in (part for part in parts if part not in found.chosen):
        if task_sheets.is_named(sheet, options.skip_sheets):
            log.leave_out(Spot(sheet.label), "as you asked")
        elif sheet in linking:
            found.others.append(sheet)
        elif sheet.hidden:
            log.leave_out(Spot(sheet.label), "hidden")
        elif side := side_table(sheet):
            found.side[side[0]].append(side[1])
        else:
            found.others.append(sheet)
    if len(parts) == 1 and found.side and not kind_by_headings(parts[0].rows[0].filled):
        return Sorted(others=parts)  # A lone file of any name holds the tasks.
    return found


def find_tasks(found: Sorted, products: Sequence[str], log: Log) -> list[Columns]:
    """The tables with the tasks and their times."""
    cited = _cited_elsewhere(found)
    candidates, errors = [], []
    for sheet in found.chosen or found.others:
        try:
            table = find_table(upright(sheet, log.options.tasks_across), log.options.header_row)
            columns = identify(table, log.options, products, cited)
            task_sheets.check_is_table(columns)
            candidates.append(columns)
        except InputError as error:
            errors.append(error)
    timed = [columns for columns in candidates if columns.times]
    if not timed or (found.chosen and len(timed) < len(found.chosen)):
        untimed = [columns for columns in candidates if not columns.times]
        likeliest = max(untimed, key=lambda columns: len(columns.used()), default=None)
        if likeliest:
            likeliest.describe(log.understanding)
        closest = likeliest.table.sheet if likeliest else None
        raise errors[0] if errors else task_sheets.no_tasks(closest, log.unread)
    return timed if found.chosen else task_sheets.choose_task_tables(timed, log.options)


def _cited_elsewhere(found: Sorted) -> list[Cell]:
    """Some cells of the tables of pairs: they show which column of the tasks holds the ids."""
    rows = [table.rows for table in found.side["pairs"]]
    rows += [sheet.rows[1:] for sheet in found.others if kind_by_name(sheet.name) == "pairs"]
    return [cell for table in rows for row in table[:30] for cell in row.filled[:2]]
