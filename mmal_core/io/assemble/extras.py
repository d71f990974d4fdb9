"""Sheets without times, which may add precedence, names, costs or stations to the tasks."""

from collections.abc import Mapping
from dataclasses import replace

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.assemble.links import Links, holds_pairs
from mmal_core.io.assemble.plant import read_task_columns, rows_by_task
from mmal_core.io.assemble.rows import Entry
from mmal_core.io.find.header import find_table, table_at
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns, identify
from mmal_core.io.log import Log, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.ids import Ids
from mmal_core.io.sheets import Sheet, text_of


def read_extra_sheet(
    sheet: Sheet, drafts: Mapping[str, Draft], ids: Ids, links: Links, log: Log
) -> None:
    table = find_table(sheet)
    columns = identify(table, ReadOptions())
    named_for_links = kind_by_name(sheet.name) == "pairs"
    if _adds_to_tasks(columns, ids, named_for_links):
        _add(columns, drafts, ids, links, log)
        return
    if table.header and any(ids.find(text_of(cell)) for cell in table.header.filled):
        table = table_at(sheet, None)
    elif not table.header and not any(map(str.isdigit, "".join(map(text_of, sheet.rows[0].cells)))):
        headed = table_at(sheet, 0)
        table = table if holds_pairs(replace(table, rows=sheet.rows[:1]), ids) else headed
    could_be_pairs = named_for_links or not table.header or len(table.columns) == 1
    if (could_be_pairs and holds_pairs(table, ids)) or (named_for_links and len(table.columns) < 3):
        log.understanding.tables.append(("Precedence from", sheet.label))
        links.from_pairs(table)
    elif named_for_links and not links.found:
        message = "This seems to give the precedence, but not in a form that MMAL reads."
        log.fault(Spot(sheet.label), message, "List pairs of tasks, under 'from' and 'to'.")
    else:
        is_rival = columns.times and columns.id and content.cites(table.sample(columns.id), ids)
        log.leave_out(Spot(sheet.label), "not the chosen table" if is_rival else "unrelated")


def _adds_to_tasks(columns: Columns, ids: Ids, named_for_links: bool) -> bool:
    """A table with times of its own is a rival to the table of tasks, and adds nothing."""
    links = [column for column in columns.links if column.role or named_for_links]
    if not columns.id or not columns.id.role or any(t.column.role for t in columns.times):
        return False
    if links and columns.times and not named_for_links:
        return False
    adds = links or columns.cost or columns.allowed or columns.current or columns.tools
    is_about_tasks = named_for_links or content.cites(columns.table.sample(columns.id), ids) >= 0.5
    return bool((adds or columns.table.sheet.name.lower() == "tasks") and is_about_tasks)


def _add(columns: Columns, drafts: Mapping[str, Draft], ids: Ids, links: Links, log: Log) -> None:
    assert columns.id
    table, columns.times = columns.table, []
    caption = "Precedence from" if columns.links else "More on the tasks from"
    log.understanding.tables.append((caption, table.sheet.label))
    entries = [
        Entry(row, task, "", False) for row, task in rows_by_task(table, columns.id, ids, log)
    ]
    for row, task, _, _ in entries:
        if columns.name and not drafts[task].name:
            drafts[task].name = text_of(row.at(columns.name.index))
    links.from_columns(columns, entries)
    read_task_columns(columns, entries, drafts, log)
