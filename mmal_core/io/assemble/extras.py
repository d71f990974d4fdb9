"""Sheets without times, which may add precedence, names, costs or stations to the tasks."""

from collections.abc import Mapping, Sequence

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.assemble.link_sheets import check_unread
from mmal_core.io.assemble.links import Links
from mmal_core.io.assemble.plant import read_task_columns, rows_by_task
from mmal_core.io.assemble.rows import Entry
from mmal_core.io.find.header import find_table
from mmal_core.io.find.id_tables import id_table
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.find.task_sheets import is_named
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns, identify
from mmal_core.io.log import Log, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.ids import Ids
from mmal_core.io.sheets import Sheet, text_of


def read_extras(
    sheets: Sequence[Sheet], drafts: Mapping[str, Draft], ids: Ids, links: Links, log: Log
) -> None:
    """The surest precedence comes first, since it tells against further tables of ids."""
    options, rest = log.options, []
    for sheet in sheets:
        columns = identify(find_table(sheet), ReadOptions())
        is_chosen = is_named(sheet, options.successor_sheets + options.predecessor_sheets)
        for_links = is_chosen or kind_by_name(sheet.name) == "pairs"
        if not is_chosen and _adds_to_tasks(columns, ids, for_links):
            _add(columns, drafts, ids, links, log)
        else:
            is_rival = any(time.column.role == "time" for time in columns.times) and columns.id
            table = id_table(sheet, ids, 0.5 if for_links else 0.8)
            rest.append((columns, for_links, None if is_rival and not for_links else table))
    rest.sort(key=lambda each: (not each[1], -len(each[2].pairs) if each[2] else 0))
    for columns, for_links, table in rest:
        label = columns.table.sheet.label
        if table and (for_links or len(table.pairs) > 1 or not table.is_headed):
            if links.from_id_table(table):
                log.understanding.tables.append(("Precedence from", label))
        elif for_links and not links.arcs and len(columns.table.sheet.rows) > 1:
            question = Spot(label).question(
                "This seems to give the precedence, but it does not cite the tasks by their ids.",
                "List pairs of ids under 'from' and 'to', or leave it out with --skip-sheet.",
                "skip_sheets",
                {"Go on without it": {"skip_sheets": [label]}},
            )
            log.issues.append(question)
        else:
            cites = columns.id and content.cites(columns.table.sample(columns.id), ids)
            why = "not the chosen table" if columns.times and cites else "unrelated"
            log.leave_out(Spot(label), why)
    for file in log.unread:
        is_settled = links.arcs or options.keep_order or is_named(file, options.skip_sheets)
        check_unread(file, ids, bool(is_settled), log)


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
    for column in columns.free():
        log.leave_out(table.spot(None, column), "not used")
    links.from_columns(columns, entries)
    read_task_columns(columns, entries, drafts, log)
