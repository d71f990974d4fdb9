"""The tasks with their ids, names and times, from one table or from one for each product."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mmal_core.io.assemble.rows import Entry, task_rows
from mmal_core.io.assemble.times import TimeReader
from mmal_core.io.find.table import Column, text_in
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.several_times import TimeColumn
from mmal_core.io.identify.time_columns import as_time, match_product
from mmal_core.io.identify.vocabulary import EVERY, squeeze
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.lists import loose
from mmal_core.io.parse.numbers import Duration
from mmal_core.io.parse.positions import read_sides, side_in
from mmal_core.io.sheets import Cell, Row, excerpt, listed


@dataclass
class Draft:
    """A task while it is being read. A `bare` one is only an id, and counts if another cites it."""

    id: str
    spot: Spot
    name: str = ""
    bare: bool = False
    times: dict[str, Duration] = field(default_factory=dict)
    predecessors: list[str] = field(default_factory=list)
    tools: list[str] = field(default_factory=list)
    plant: dict[str, Any] = field(default_factory=dict)  # Its further fields, as `Task` has them.

    # Lists of stations as written. They are read once the names of all stations are known.
    allowed_cells: list[tuple[Cell, Spot]] = field(default_factory=list)
    current_cells: list[tuple[Cell, Spot]] = field(default_factory=list)

    def set_once(self, name: str, value: object) -> None:
        """Set one of its further fields. A task may have several rows, which must agree."""
        if self.plant.get(name) and self.plant[name] != value:
            raise Unreadable("An earlier row gives another value.", "Make them agree.")
        self.plant[name] = value


Drafts = Mapping[str, Draft]  # By task id.


@dataclass
class TaskList:
    """The tasks so far. `entries` has each table's rows of tasks, and `asides` its other rows.

    Sections whose ids clash have `prefixes`, which stand before those ids.
    """

    drafts: dict[str, Draft] = field(default_factory=dict)
    products: dict[str, None] = field(default_factory=dict)
    entries: dict[Columns, list[Entry]] = field(default_factory=dict)
    asides: dict[Columns, list[Row]] = field(default_factory=dict)
    prefixes: dict[Columns, str] = field(default_factory=dict)


def read_tasks(
    tables: Sequence[Columns], in_demand: Sequence[str], times: TimeReader, log: Log
) -> TaskList:
    """Read the tasks. A lone time column is for all the products that are `in_demand`."""
    tasks = TaskList()
    claimed: dict[tuple[str, str], int] = {}  # The row that gave a task's time for a product.
    for columns in tables:
        tasks.entries[columns], tasks.asides[columns] = task_rows(columns, log)
    if log.options.sections and len(tables) > 1:
        tasks.prefixes = _prefixes(tasks, log)
    for columns, entries in tasks.entries.items():
        rivals = [columns] if log.options.sections else tables
        defaults = in_demand if columns.product else _defaults(columns, rivals, in_demand)
        products = _Products(columns, entries, defaults, log)
        tasks.products |= dict.fromkeys(products.names)
        times.start(columns, [entry.row for entry in entries])
        entries, readings = _with_readings(columns, entries, log)
        entries = tasks.entries[columns] = list(_with_ids(columns, entries, tasks))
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
                rows = readings.get(entry.row.number, [entry.row])
                count = products.count(entry.row, product)
                if timing := times.read(draft.id, rows, time, product, count):
                    draft.times[product] = timing.time
                    if timing.variation is not None and not columns.one("variation"):
                        draft.plant["variation"] = timing.variation
            _read_places(columns, entry.row, draft, log)
    return tasks


def _with_readings(
    columns: Columns, entries: list[Entry], log: Log
) -> tuple[list[Entry], dict[int, list[Row]]]:
    """Where each row is a reading, keep a task's first row, and list all its rows by that one."""
    if log.options.repeated_rows != "readings":
        return entries, {}
    by_id = columns.id and len({entry.id for entry in entries}) < len(entries)
    groups = defaultdict(list)
    for entry in entries:
        task = entry.id if by_id or not entry.name else entry.name.casefold()
        groups[task, text_in(entry.row, columns.product)].append(entry)
    firsts = [group[0] for group in groups.values()]
    return firsts, {group[0].row.number: [e.row for e in group] for group in groups.values()}


def _read_places(columns: Columns, row: Row, draft: Draft, log: Log) -> None:
    """Where the time columns are sides or stations, put the task where its time stands."""
    if columns.combine not in ("sides", "stations"):
        return
    filled = [column for column in columns.time_columns if content.values([row.at(column.index)])]
    if len(filled) > 1:
        log.note(f"A task with times under several {columns.combine} takes their sum.")
    if columns.combine == "stations":
        draft.current_cells += [(c.text or c.name, columns.table.spot(row, c)) for c in filled]
    elif len(filled) == 1:
        side = side_in(filled[0].text) or as_time(filled[0]).product
        draft.plant["allowed_positions"] = read_sides(side, log.positions)


def _prefixes(tasks: TaskList, log: Log) -> dict[Columns, str]:
    sections = [{loose(entry.id) for entry in entries} for entries in tasks.entries.values()]
    if len(set[str]().union(*sections)) == sum(map(len, sections)):
        return {}
    log.note("The sections use the same ids, so each id now begins with its section's name.")
    return {columns: f"{columns.table.sheet.name} " for columns in tasks.entries}


def _defaults(
    columns: Columns, tables: Sequence[Columns], in_demand: Sequence[str]
) -> Sequence[str]:
    """The products of a table's only time column; none if the headings name them."""
    named = [time.product for table in tables for time in table.times]
    if len(columns.times) > 1 or (all(named) and len(set(named)) == len(named)):
        renamed = len(named) == len(in_demand) == 1 and columns.times[0].column.role is None
        return in_demand if renamed else ()
    if len(tables) == 1:
        return in_demand or ["A"]
    name = columns.table.sheet.name
    return [name if name in in_demand else read_heading(f"time {name}").subject or name]


class _Products:
    """Says for which products each time cell of a table is."""

    def __init__(
        self, columns: Columns, entries: Sequence[Entry], defaults: Sequence[str], log: Log
    ) -> None:
        self._columns, self._log = columns, log
        self._fixed = [(time, p) for time in columns.times for p in defaults or [time.product]]
        if columns.product:
            self._spelled = _long_table_names(columns.product, entries, defaults)
            sources = [(name, columns.product) for name in self._spelled.values()]
        elif columns.ticks:
            sources = [(column.text, column) for column in columns.ticks]
            self._counts = _tick_counts(columns, entries, log)
        else:
            sources = [(name, time.column) for time, name in self._fixed]
            if len(defaults) > 1:
                log.note("There is one time column, so every product has the same times.")
        self.names = [name for name, _ in sources]
        for name, column in sources:
            log.places.add(columns.table.spot(None, column), "product", product=name)

    def of(self, row: Row) -> list[tuple[TimeColumn, str]]:
        """The time columns of the row, each with the product that it is for."""
        columns, time = self._columns, self._columns.times[0]
        if columns.ticks:
            return [(time, c.text) for c in columns.ticks if row.at(c.index) in self._counts]
        if not columns.product:
            return self._fixed
        text = text_in(row, columns.product)
        if text.lower() in EVERY or (not text and len(self.names) == 1):
            return [(time, name) for name in self.names]
        if not text:
            spot = columns.table.spot(row, columns.product)
            self._log.fault(spot, "This row names no product.", "Name one, or write 'all'.")
        parts = [text] if text.casefold() in self._spelled else _parts(text)
        return [(time, self._spelled[part.casefold()]) for part in parts]

    def count(self, row: Row, product: str) -> float:
        """How often the product needs the row's task. A number in place of a tick says so."""
        ticks = (row.at(column.index) for column in self._columns.ticks if column.text == product)
        return next((self._counts[cell] for cell in ticks if cell in self._counts), 1.0)


def _tick_counts(columns: Columns, entries: Sequence[Entry], log: Log) -> dict[Cell, float]:
    """How often a task is done, for each cell that says that it is."""
    cells = {c: {entry.row.at(c.index) for entry in entries} for c in columns.ticks}
    counts = dict.fromkeys(content.marks_among(set().union(*cells.values())), 1.0)
    for column, own in cells.items():
        counts |= {cell: count for cell in own for count in content.values([cell])}
        words = [cell for cell in own if content.own_mark([cell])]
        if len(words) > 1:
            quoted = listed(sorted(f"'{excerpt(word)}'" for word in words), 5)
            message = f"It is not clear which of {quoted} say that the product needs the task."
            log.fault(columns.table.spot(None, column), message, "Write x, or nothing.")
        counts |= dict.fromkeys(words, 1.0)
    return counts


def _long_table_names(
    column: Column, entries: Sequence[Entry], in_demand: Sequence[str]
) -> dict[str, str]:
    """Each product's first spelling. "A, B" is a list if one of its parts also stands alone.

    A row for "All" is also for the products that only the demand or the orders name.
    """
    texts = dict.fromkeys(text_in(entry.row, column) for entry in entries if not entry.bare)
    spelled: dict[str, str] = {}
    for text in (text for text in texts if text and text.lower() not in EVERY):
        parts = _parts(text)
        for name in parts if any(part in texts for part in parts) else [text]:
            spelled.setdefault(name.casefold(), name)
    if any(text.lower() in EVERY for text in texts):
        named = list(spelled.values())
        spelled |= {name.casefold(): name for name in in_demand if not match_product(name, named)}
    return spelled or {"a": "A"}


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;/]", text) if part.strip()]


def _with_ids(columns: Columns, entries: list[Entry], tasks: TaskList) -> Iterator[Entry]:
    """Spell ids as earlier tables did. Without ids, count each product's rows from 1."""
    prefix = tasks.prefixes.get(columns, "")
    earlier = {loose(task): task for task in tasks.drafts}
    rows_of: Counter[str] = Counter()
    for entry in entries:
        task = entry.id
        if not columns.id:
            product = text_in(entry.row, columns.product)
            rows_of[product] += 1
            task = str(rows_of[product])
        elif earlier and not prefix and task not in tasks.drafts:
            task = earlier.get(loose(task), task)
        yield entry._replace(id=prefix + task)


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
            log.ask(columns.table.spot(entry.row, columns.name), clash, fix, "merge_by_id", answers)
    return draft
