"""Tables that are made of task ids: pairs, lists of tasks, and matrices. No heading is needed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, product
from typing import NamedTuple

from mmal_core.io.identify import content
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.limits import check_total
from mmal_core.io.log import Spot
from mmal_core.io.parse.lists import Ids, is_none, tasks_cited
from mmal_core.io.sheets import NO_ROW, Cell, Row, Sheet, text_of

_ARROW = re.compile(r"\s*(?:[-=]*>|→|⇒)\s*")
_BETWEEN = re.compile(r"\s*[;,:]\s*|\s+|\s*[-–]\s*")
_PAIR = re.compile(r"[(\[] ?(\w+)[,; ]+(\w+) ?[)\]]|\b(\w+) ?(?:->|-|→) ?(\w+)")
_TITLE_ROWS, _WIDEST = 10, 40
_MEASURES = {"time", "cycle", "cost", "demand", "station", "other", "part", "machine", "equipment"}


class Steps(NamedTuple):
    """The tasks that one row cites, in steps. Those of a step are linked to those of the next."""

    row: Row
    steps: list[list[Cell]]


@dataclass(frozen=True)
class IdTable:
    sheet: Sheet
    rows: Sequence[Steps]
    ids: Ids
    is_matrix: bool = False
    is_headed: bool = False

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """The pairs in the order in which they are written, without those that cite no task."""
        pairs: list[tuple[str, str]] = []
        for _, steps in self.rows:
            for first, second in pairwise(map(self._tasks, steps)):
                count = len(pairs) + len(first) * len(second)
                check_total(Spot(self.sheet.label), count, "precedence links")
                pairs += product(first, second)
        return pairs

    @cached_property
    def has_loop(self) -> bool:
        graph: TopologicalSorter[str] = TopologicalSorter()
        for first, second in self.pairs:
            graph.add(second, first)
        try:
            graph.prepare()
        except CycleError:
            return True
        return False

    @cached_property
    def is_in_twos(self) -> bool:
        """Whether every row holds one pair."""
        counts = ([len(self._tasks(step)) for step in steps] for _, steps in self.rows)
        return not self.is_matrix and all(count == [1, 1] for count in counts)

    def _tasks(self, cells: list[Cell]) -> list[str]:
        return [task for cell in cells for task in tasks_cited(cell, self.ids)]


def id_table(sheet: Sheet, ids: Ids, least: float = 0.7) -> IdTable | None:
    """The sheet's table, if at least that share of its cells are among the ids."""

    def citing(table: IdTable | None) -> IdTable | None:
        if table is None:
            return None
        cells = [cell for _, steps in table.rows for step in steps for cell in step]
        return table if content.cites(cells, ids) >= least and table.pairs else None

    return (
        _matrix(sheet, ids)
        or citing(_pairs_in_lines(sheet, ids) or _pairs_in_two_rows(sheet, ids))
        or citing(_lists(sheet, ids, least))
    )


def matrix_columns(headings: Sequence[Cell], rows: Sequence[Row], ids: Ids) -> dict[int, str]:
    """The task of each column, if nearly every task heads a column of ticks."""
    tasks = {n: task for n, cell in enumerate(headings) if (task := ids.find(text_of(cell)))}
    enough = max(3, 0.7 * len(ids.position))
    if len(tasks) < enough:
        return {}
    odd = {n: sum(not content.is_tick(row.at(n)) for row in rows) for n in tasks}
    ticked = {n: task for n, task in tasks.items() if odd[n] <= 2}  # The diagonal, and a total.
    is_matrix = len(set(ticked.values())) >= enough and sum(odd.values()) < len(rows) * len(odd) / 2
    return ticked if is_matrix else {}


def matrix_table(
    sheet: Sheet, rows: Iterable[tuple[Row, str]], columns: dict[int, str], ids: Ids
) -> IdTable:
    """Make a table that gives each row's task, and then the tasks that the row ticks."""

    def ticked(row: Row, task: str) -> list[Cell]:
        return [t for n, t in columns.items() if t != task and content.is_mark(row.at(n))]

    steps = [Steps(row, [[task], ticked(row, task)]) for row, task in rows]
    return IdTable(sheet, steps, ids, is_matrix=True, is_headed=True)


def _split_pair(cell: Cell, ids: Ids) -> list[list[Cell]]:
    """Split a cell into steps: at each arrow, or else once, between a task and the rest."""
    text = text_of(cell).strip("()[];")
    if _ARROW.search(text):
        return [[part] for part in _ARROW.split(text)]
    gaps = list(_BETWEEN.finditer(text[:200]))
    cuts = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    cut = next((cut for cut in cuts if all(map(ids.find, cut))), cuts[0] if cuts else (text,))
    return [[part] for part in cut]


def _matrix(sheet: Sheet, ids: Ids) -> IdTable | None:
    tasks = list(ids.position)
    for position, header in enumerate(sheet.rows[:_TITLE_ROWS]):
        rows = sheet.rows[position + 1 :]
        if columns := matrix_columns(header.cells, rows, ids):
            for n in range(min(columns) + 1):
                labelled = [(row, t) for row in rows if (t := ids.find(row.text(n)))]
                if len({task for _, task in labelled}) >= 0.7 * len(columns):
                    if n == min(columns):  # A CSV file may lack the corner cell.
                        columns = {at + 1: task for at, task in columns.items()}
                    return matrix_table(sheet, labelled, columns, ids)
    is_square = len(sheet.rows) == len(tasks) == len(sheet.rows[0].filled)
    if is_square and (columns := matrix_columns(tasks, sheet.rows, ids)):
        return matrix_table(sheet, zip(sheet.rows, tasks, strict=True), columns, ids)
    rows = sheet.rows[-len(tasks) :]
    if len(sheet.rows) > len(tasks) and _digits([row.filled[0] for row in rows]) == _digits(tasks):
        header = sheet.rows[-len(tasks) - 1]  # As T1, T2 for the tasks 1, 2.
        by_digits = dict(zip(_digits(tasks), tasks, strict=True))
        headings = [by_digits.get(digits, "") for digits in _digits(header.cells)]
        if len(by_digits) == len(tasks) and (columns := matrix_columns(headings, rows, ids)):
            return matrix_table(sheet, zip(rows, tasks, strict=True), columns, ids)
    return None


def _digits(cells: Sequence[Cell]) -> list[str]:
    return [re.sub(r"\D", "", text_of(cell)).lstrip("0") for cell in cells]


def _pairs_in_lines(sheet: Sheet, ids: Ids) -> IdTable | None:
    """Read a sheet that has nothing but pairs, many to a line, as in "(1,2) (1,3)"."""
    found = []
    for row in sheet.rows[: len(ids.position)]:
        text = (sheet.separator or " ").join(map(text_of, row.filled))
        if re.search(r"\w", _PAIR.sub("", text)):
            return None
        pairs = (filter(None, pair) for pair in _PAIR.findall(text))
        found += [Steps(row, [[a], [b]]) for a, b in pairs]
    has_many = len(found) > len(sheet.rows) and len(sheet.rows) <= len(ids.position)
    return IdTable(sheet, found if has_many else [], ids)


def _pairs_in_two_rows(sheet: Sheet, ids: Ids) -> IdTable | None:
    """Read one row of tasks over another, with a pair in each column."""
    first, *rest = sheet.rows
    if len(rest) != 1 or len(first.filled) != len(rest[0].filled) or len(first.filled) < 5:
        return None
    columns = list(zip(first.filled, rest[0].filled, strict=True))
    if any(read_heading(text_of(label)).kinds & _MEASURES for label in columns[0]):
        return None
    is_headed = not any(ids.find(text_of(label)) for label in columns[0])
    found = [Steps(first, [[a], [b]]) for a, b in (columns[1:] if is_headed else columns)]
    return IdTable(sheet, found, ids, is_headed=is_headed)


def _lists(sheet: Sheet, ids: Ids, least: float) -> IdTable | None:
    """Read rows that each hold a pair, or a task and its neighbours, in one cell or in several."""

    def cites(row: Row) -> bool:
        cells = row.filled[:3] if len(row.filled) > 1 else _split_pair(row.filled[0], ids)[0]
        return any(ids.find(text_of(cell)) for cell in cells)

    start = next((n for n, row in enumerate(sheet.rows[:_TITLE_ROWS]) if cites(row)), None)
    if start is None:
        return None
    header = sheet.rows[start - 1] if start else NO_ROW
    rows = [row for row in sheet.rows[start:] if set(map(text_of, row.filled)) != {"-1"}]
    if all(len(row.filled) == 1 for row in rows):
        found = [Steps(row, _split_pair(row.filled[0], ids)) for row in rows]
    elif len(columns := _id_columns(header, rows, ids, least)) > 1:
        found = [Steps(r, [[r.at(columns[0])], [r.at(n) for n in columns[1:]]]) for r in rows]
    else:
        return None
    return IdTable(sheet, found, ids, is_headed=bool(start))


def _id_columns(header: Row, rows: Sequence[Row], ids: Ids, least: float) -> list[int]:
    """Find the columns that cite tasks, and are no measures, ticks or count of the rows."""
    found: dict[int, list[Cell]] = {}
    for n in range(min(max(len(row.cells) for row in rows), _WIDEST)):
        cells = [row.at(n) for row in rows]
        is_measure = read_heading(header.text(n)).kinds & _MEASURES
        are_ticks = len(cells) > 3 and content.holds_marks(cells)
        if not (is_measure or are_ticks) and content.cites(cells, ids) >= least:
            found[n] = cells
    columns = list(found)
    if len(columns) < 3:
        return columns
    first, *rest = found.values()
    if content.counts_up(first) and not any(is_none(cell) for cells in rest for cell in cells):
        return columns[1:]
    return columns if content.is_distinct(first) else columns[:2]
