"""Precedence: from columns, from tables of task ids, and from the order of the rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.assemble.link_sheets import way_of
from mmal_core.io.assemble.rows import Entry
from mmal_core.io.find.id_tables import IdTable, Steps, matrix_table
from mmal_core.io.find.kinds import pair_order
from mmal_core.io.find.table import Table
from mmal_core.io.identify.columns import Columns
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.ids import Ids
from mmal_core.io.parse.lists import read_list
from mmal_core.io.sheets import Cell


class Links:
    """Adds each link to its later task. A link given anywhere holds for every product."""

    def __init__(self, drafts: Mapping[str, Draft], ids: Ids, log: Log) -> None:
        self._drafts, self._ids, self._log = drafts, ids, log
        self._versions: dict[str, set[frozenset[tuple[str, str]]]] = defaultdict(set)
        self.arcs: set[tuple[str, str]] = set()

    def from_columns(self, columns: Columns, entries: Sequence[Entry], prefix: str = "") -> None:
        """`prefix` stands before the ids of the table's own tasks."""
        ids = self._ids.within(prefix) if prefix else self._ids
        ticked = {c.index: task for c in columns.matrix if (task := ids.find(c.text))}
        if ticked:
            rows = [(entry.row, entry.id) for entry in entries]
            self.from_id_table(matrix_table(columns.table.sheet, rows, ticked, ids))
        for row, task, _, bare in entries if columns.links else ():
            links = []
            for column in columns.links:
                spot = columns.table.spot(row, column)
                is_before = column in columns.predecessors
                what = "predecessor" if is_before else "successor"
                for other in self._cited(row.at(column.index), ids, spot, what, task):
                    links.append((other, task) if is_before else (task, other))
                    self._add(*links[-1], spot)
            if columns.times and not bare:
                self._versions[task].add(frozenset(links))

    def from_pairs(self, table: Table) -> None:
        """A table whose headings say which column is the earlier task."""
        order = pair_order([column.text for column in table.columns]) or (0, 1)
        indexes = [table.columns[n].index for n in order]
        rows = [Steps(row, [[row.at(n)] for n in indexes]) for row in table.rows]
        self._from_steps(table.sheet.label, rows)

    def from_id_table(self, table: IdTable) -> bool:
        """Returns whether the table was taken for precedence."""
        if way := way_of(table, self.arcs, self._log):
            turn = 1 if way == "successors" else -1
            self._from_steps(table.sheet.label, [Steps(r, s[::turn]) for r, s in table.rows])
        return bool(way)

    def keep_order(self, tables: Mapping[Columns, Sequence[Entry]]) -> None:
        """Each task follows the one above it, among those of its product."""
        chains = defaultdict(list)
        for columns, entries in tables.items():
            by_product = columns.product and len({e.id for e in entries}) < len(entries)
            index = columns.product.index if columns.product and by_product else -1
            for entry in (entry for entry in entries if not entry.bare):
                key = None if self._log.options.sections else columns, entry.row.at(index)
                chains[key].append((entry.id, columns.table.spot(entry.row)))
        for chain in chains.values():
            for (before, _), (after, spot) in pairwise(chain):
                if before != after:
                    self._add(before, after, spot)
        self._log.understanding.tables.append(("Precedence from", "the order of the tasks"))

    def finish(self) -> None:
        if not self.arcs and len(self._drafts) > 1 and not self._log.issues:
            self._log.understanding.lacks_order = not self._log.exported
            self._log.note("No precedence was found, so the tasks may be done in any order.")
        if differing := sum(len(versions) > 1 for versions in self._versions.values()):
            self._log.note(
                f"Products list different links for {differing:,} of the tasks. They were "
                "combined: a link that any product lists holds for all that do both tasks."
            )

    def _from_steps(self, label: str, rows: Sequence[Steps]) -> None:
        for row, steps in rows:
            spot = Spot(label, row.number or None)
            tasks = [[t for c in s for t in self._cited(c, self._ids, spot, "task")] for s in steps]
            for earlier, later in pairwise(tasks):
                for before, after in product(earlier, later):
                    self._add(before, after, spot)

    def _cited(self, cell: Cell, ids: Ids, spot: Spot, what: str, task: str = "") -> Iterator[str]:
        for item in read_list(cell, ids, self._log.options.ranges, what):
            if isinstance(item, Unreadable):
                message = f"Task '{task}': {item.message}" if task else item.message
                self._log.fault(spot, message, item.fix, item.option)
            elif not (item == task == "0"):  # On task 0 itself, 0 still means "none".
                yield item

    def _add(self, before: str, after: str, spot: Spot) -> None:
        self.arcs.add((before, after))
        self._drafts[after].predecessors.append(before)
        self._drafts[before].bare = self._drafts[after].bare = False
        self._log.places.add(spot, "predecessors", after)
