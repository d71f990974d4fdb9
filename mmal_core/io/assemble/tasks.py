"""Ids, names and times, merged from one table or from one for each product."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.assemble.rows import Entry, task_rows
from mmal_core.io.assemble.times import TimeReader
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.time_values import TimeColumn
from mmal_core.io.identify.words import squeeze
from mmal_core.io.log import Log
from mmal_core.io.parse.ids import loose
from mmal_core.io.sheets import Row, text_of

_EVERY_PRODUCT = {"all", "both", "common", "alle", "tous", "todos", "tutti"}


@dataclass
class TaskList:
    """`entries` are each table's rows of tasks, under their final ids; `asides` its other rows.

    Sections whose ids clash have `prefixes`, which stand before those ids.
    """

    drafts: dict[str, Draft] = field(default_factory=dict)
    products: dict[str, None] = field(default_factory=dict)
    entries: dict[Columns, list[Entry]] = field(default_factory=dict)
    asides: dict[Columns, list[Row]] = field(default_factory=dict)
    prefixes: dict[Columns, str] = field(default_factory=dict)


def read_tasks(
    tables: Sequence[Columns], listed: Sequence[str], times: TimeReader, log: Log
) -> TaskList:
    """`listed` are the products in the table of demand; a lone time column is for all of them."""
    tasks = TaskList()
    claimed: dict[tuple[str, str], int] = {}  # The row that gave a task's time for a product.
    for columns in tables:
        tasks.entries[columns], tasks.asides[columns] = task_rows(columns, log)
    if log.options.sections and len(tables) > 1:
        tasks.prefixes = _prefixes(tasks, log)
    for columns, entries in tasks.entries.items():
        rivals = [columns] if log.options.sections else tables
        products = _Products(columns, entries, _defaults(columns, rivals, listed), log)
        tasks.products |= dict.fromkeys(products.names)
        times.start(columns, [entry.row for entry in entries])
        entries = tasks.entries[columns] = _with_ids(columns, entries, tasks)
        for entry in entries:
            draft = _draft(columns, entry, tasks, log)
            cells = [] if entry.bare else products.of(entry.row)
            if earlier := next(filter(None, (claimed.get((entry.id, p)) for _, p in cells)), None):
                message = f"Task '{entry.id}' is a duplicate: it is also in row {earlier}."
                fix = "Give each task its own id, or delete one of the rows."
                log.fault(columns.table.spot(entry.row, columns.id), message, fix)
                continue
            for time, product in cells:
                claimed[entry.id, product] = entry.row.number
                times.read(draft, entry.row, time, product)
    return tasks


def _prefixes(tasks: TaskList, log: Log) -> dict[Columns, str]:
    sections = [{loose(entry.id) for entry in entries} for entries in tasks.entries.values()]
    if len(set[str]().union(*sections)) == sum(map(len, sections)):
        return {}
    log.note("The sections use the same ids, so each id now begins with its section's name.")
    return {columns: f"{columns.table.sheet.name} " for columns in tasks.entries}


def _defaults(columns: Columns, tables: Sequence[Columns], listed: Sequence[str]) -> Sequence[str]:
    """The products of a table's only time column; none if the headings name them."""
    named = [time.product for table in tables for time in table.times]
    if len(columns.times) > 1 or (all(named) and len(set(named)) == len(named)):
        renamed = len(named) == len(listed) == 1 and columns.times[0].column.role is None
        return listed if renamed else ()
    if len(tables) == 1:
        return listed or ["A"]
    name = columns.table.sheet.name
    return [name if name in listed else read_heading(f"time {name}").subject or name]


class _Products:
    """Says for which products each time cell of a table is."""

    def __init__(
        self, columns: Columns, entries: Sequence[Entry], defaults: Sequence[str], log: Log
    ) -> None:
        self._columns, self._log = columns, log
        self._fixed = [(time, p) for time in columns.times for p in defaults or [time.product]]
        self.names = [column.text for column in columns.marks] or [p for _, p in self._fixed]
        spots = [time.column for time, _ in self._fixed] if not columns.marks else columns.marks
        if columns.product:
            self.names = self._long_table_names(columns.product.index, entries)
            spots = [columns.product] * len(self.names)
        elif len(defaults) > 1 and not columns.marks:
            log.note("There is one time column, so every product has the same times.")
        for name, column in zip(self.names, spots, strict=True):
            log.places.add(columns.table.spot(None, column), "product", product=name)

    def of(self, row: Row) -> list[tuple[TimeColumn, str]]:
        columns, time = self._columns, self._columns.times[0]
        if columns.marks:
            return [(time, c.text) for c in columns.marks if content.is_mark(row.at(c.index))]
        if not columns.product:
            return self._fixed
        text = text_of(row.at(columns.product.index))
        if text.lower() in _EVERY_PRODUCT or (not text and len(self.names) == 1):
            return [(time, name) for name in self.names]
        if not text:
            spot = columns.table.spot(row, columns.product)
            self._log.fault(spot, "This row names no product.", "Name one, or write 'all'.")
        parts = [text] if text.casefold() in self._spelled else _parts(text)
        return [(time, self._spelled[part.casefold()]) for part in parts]

    def _long_table_names(self, index: int, entries: Sequence[Entry]) -> list[str]:
        """A cell such as "A, B" lists products if it has commas, or its parts also stand alone."""
        texts = dict.fromkeys(text_of(entry.row.at(index)) for entry in entries if not entry.bare)
        self._spelled: dict[str, str] = {}
        for text in (text for text in texts if text and text.lower() not in _EVERY_PRODUCT):
            parts = _parts(text)
            for name in parts if any(part in texts for part in parts) else [text]:
                self._spelled.setdefault(name.casefold(), name)
        self._spelled = self._spelled or {"a": "A"}
        return list(self._spelled.values())


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;/]", text) if part.strip()]


def _with_ids(columns: Columns, entries: list[Entry], tasks: TaskList) -> list[Entry]:
    """Ids as earlier tables wrote them; without ids, positions counted for each product."""
    prefix = tasks.prefixes.get(columns, "")
    if columns.id and prefix:
        return [entry._replace(id=prefix + entry.id) for entry in entries]
    if columns.id:
        earlier = {loose(task): task for task in tasks.drafts}
        if not earlier:
            return entries
        return [
            entry
            if entry.id in tasks.drafts
            else entry._replace(id=earlier.get(loose(entry.id), entry.id))
            for entry in entries
        ]
    counters: dict[object, count[int]] = {}
    index = columns.product.index if columns.product else -1
    return [
        entry._replace(id=f"{prefix}{next(counters.setdefault(entry.row.at(index), count(1)))}")
        for entry in entries
    ]


def _draft(columns: Columns, entry: Entry, tasks: TaskList, log: Log) -> Draft:
    spot = columns.table.spot(entry.row, columns.id)
    draft = tasks.drafts.get(entry.id)
    if draft is None or (draft.bare and not entry.bare):
        draft = tasks.drafts[entry.id] = Draft(entry.id, spot, entry.name, entry.bare)
    elif not draft.name:
        draft.name = entry.name
    elif entry.name and squeeze(entry.name) != squeeze(draft.name):
        merged = columns.product or draft.spot.file != spot.file
        clash = (
            f"Task '{entry.id}' is called '{entry.name}' here, but '{draft.name}' in "
            f"{draft.spot.file}, row {draft.spot.row}."
        )
        if merged and log.options.merge_by_id:
            log.note("Tasks with one id and different names were merged under the first name.")
        elif merged:
            fix = "Give different tasks different ids. If it is one task, use --merge-by-id."
            answers = {"Same id, same task: merge them": {"merge_by_id": True}}
            if not columns.product:
                fix += " If the sheets are sections of one line, use --sections."
                answers["The sheets are sections of one line"] = {"sections": True}
            named_at = columns.table.spot(entry.row, columns.name)
            log.issues.append(named_at.question(clash, fix, "merge_by_id", answers))
    return draft
