"""Precedence: from predecessor and successor columns, and from tables of pairs."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.assemble.rows import Entry
from mmal_core.io.find.kinds import pair_order
from mmal_core.io.find.table import Table
from mmal_core.io.identify.columns import Columns
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.ids import Ids
from mmal_core.io.parse.lists import read_list
from mmal_core.io.sheets import Cell, Row, text_of

_ARROW = re.compile(r"\s*(?:[-=]*>|→|⇒)\s*")
_BETWEEN = re.compile(r"\s*[;,]\s*|\s+|\s*[-–]\s*")


class Links:
    """Adds each link to its later task. A link given anywhere holds for every product."""

    def __init__(self, drafts: Mapping[str, Draft], ids: Ids, log: Log) -> None:
        self._drafts, self._ids, self._log = drafts, ids, log
        self._versions: dict[str, set[frozenset[tuple[str, str]]]] = defaultdict(set)
        self.found = False

    def from_columns(self, columns: Columns, entries: Sequence[Entry]) -> None:
        self.found |= bool(columns.links)
        for row, task, _, bare in entries if columns.links else ():
            links = []
            for column in columns.links:
                spot = columns.table.spot(row, column)
                is_before = column in columns.predecessors
                what = "predecessor" if is_before else "successor"
                for other in self._cited(row.at(column.index), spot, what, task):
                    links.append((other, task) if is_before else (task, other))
                    self._add(*links[-1], spot)
            if columns.times and not bare:
                self._versions[task].add(frozenset(links))

    def from_pairs(self, table: Table) -> None:
        self.found = True
        for row, cells in pair_cells(table, self._ids):
            spot = table.spot(row)
            if len(cells) < 2:
                message = "This row is not a pair of tasks."
                self._log.fault(spot, message, "Give the earlier and the later task, as in 1 -> 2.")
                continue
            steps = [list(self._cited(cell, spot, "task")) for cell in cells]
            for earlier, later in pairwise(steps):
                for before, after in ((a, b) for a in earlier for b in later):
                    self._add(before, after, spot)

    def finish(self) -> None:
        if not self.found:
            self._log.note("No precedence was found, so the tasks may be done in any order.")
        if differing := sum(len(versions) > 1 for versions in self._versions.values()):
            self._log.note(
                f"Products list different links for {differing:,} of the tasks. They were "
                "combined: a link that any product lists holds for all that do both tasks."
            )

    def _cited(self, cell: Cell, spot: Spot, what: str, task: str = "") -> Iterator[str]:
        for item in read_list(cell, self._ids, self._log.options.ranges, what):
            if isinstance(item, Unreadable):
                message = f"Task '{task}': {item.message}" if task else item.message
                self._log.fault(spot, message, item.fix, item.option)
            elif not (item == task == "0"):  # On task 0 itself, 0 still means "none".
                yield item

    def _add(self, before: str, after: str, spot: Spot) -> None:
        self._drafts[after].predecessors.append(before)
        self._drafts[before].bare = self._drafts[after].bare = False
        self._log.places.add(spot, "predecessors", after)


def pair_cells(table: Table, ids: Ids) -> Iterator[tuple[Row, list[Cell]]]:
    """Each row's cells from the earliest task to the latest."""
    order = pair_order([column.text for column in table.columns]) if table.header else None
    for row in table.rows:
        cells = [cell for cell in row.filled if not _ARROW.fullmatch(text_of(cell))]
        if order:
            yield row, [row.at(table.columns[n].index) for n in order]
        elif len(cells) == 1:
            yield row, [*_split_pair(text_of(cells[0]), ids)]
        elif [text_of(cell) for cell in cells] != ["-1", "-1"]:
            yield row, cells if len(cells) == 2 else []


def holds_pairs(table: Table, ids: Ids) -> bool:
    pairs = [cells for _, cells in pair_cells(table, ids)]
    good = sum(len(cells) > 1 and all(ids.find(text_of(c)) for c in cells) for cells in pairs)
    return good >= 0.7 * len(pairs) > 0


def _split_pair(text: str, ids: Ids) -> list[str]:
    """Arrows may form a chain; other separators part exactly two ids."""
    text = text.strip("()[]")
    if _ARROW.search(text):
        return _ARROW.split(text)
    cuts = [[text[: cut.start()], text[cut.end() :]] for cut in _BETWEEN.finditer(text)]
    return next(
        (pair for pair in cuts if all(map(ids.find, pair))), cuts[0] if len(cuts) == 1 else []
    )
