"""Which column holds the tasks' ids, and which their names."""

from collections.abc import Sequence
from itertools import chain

from mmal_core.io.find.table import SAMPLE_SIZE, Column, Table
from mmal_core.io.identify import content
from mmal_core.io.parse.lists import Ids, is_none, read_ids
from mmal_core.io.parse.numbers import is_number, rough_duration
from mmal_core.io.sheets import Cell, text_of

_CODES, _NOT_AN_ID = 1, 9  # Ranks: short ids under a heading like "Task", and no candidate.
_TYPING_ERRORS = 0.1  # The part of the citations that may miss the right column.


def find_id_column(table: Table, free: Sequence[Column], cited: Sequence[Cell]) -> Column | None:
    """Find the column that holds most of the cited ids. None means that tasks are cited by row.

    Headings decide between columns that do equally well, and where nothing is cited.
    """
    ranks = {column: _rank(table, column) for column in free}
    candidates = [column for column in free if ranks[column] < _NOT_AN_ID]
    candidates.sort(key=lambda column: (column.text != "task", ranks[column]))
    if cited := [cell for cell in cited if not is_none(cell)]:
        worded = [column for column in free if not content.holds_codes(table.sample(column))]
        column = find_name_column(table, worded)
        names = list(map(text_of, table.cells(column))) if column else []
        position = [None] if all(rank > _CODES for rank in ranks.values()) else []
        others = (c for c in free if c not in candidates and _could_be_ids(table, c))
        best, most = None, 0.0
        for column in chain(candidates, position, others):
            share = content.cites(cited, Ids(ids_in(table, column), names))
            if share > (most + _TYPING_ERRORS if most >= 0.5 else most):
                best, most = column, share
            if most > 1 - _TYPING_ERRORS:
                break
        if most >= 0.5:
            return best
    return next((column for column in candidates if _stands_alone(table, column)), None)


def find_name_column(table: Table, free: Sequence[Column]) -> Column | None:
    worded = [c for c in free if content.share(_is_words, table.sample(c)) >= 0.5]
    candidates = [
        *(column for column in free if column.role == "name"),
        *(column for column in worded if column.role == "task"),
        *(c for c in worded if c.role is None and _could_be_names(table, c)),
    ]
    return next(iter(candidates), None)


def ids_in(table: Table, column: Column | None) -> list[str]:
    if column is None:
        return [str(position) for position in range(1, len(table.rows) + 1)]
    return read_ids(table.cells(column))


def _rank(table: Table, column: Column) -> int:
    """Rank a column as that of the ids. A lower rank is likelier."""
    cells = table.sample(column)
    if not cells or column.role not in ("id", "task", "sequence", "name", None):
        return _NOT_AN_ID
    codes, distinct = content.holds_codes(cells), content.is_distinct(cells)
    if column.role in ("id", "task") and codes:
        return 0 if column.role == "id" or column.text == "task" else _CODES
    if column.role == "id" or column.text == "task":
        return 2
    if column.role == "sequence":
        return 3
    if column.role is None:
        numeric = content.holds_durations(cells)
        whole = content.share(lambda cell: text_of(cell).isdecimal(), cells) >= 0.8
        if numeric and not (whole and column is table.columns[0] and len(table.columns) > 1):
            return _NOT_AN_ID
        if not distinct and column is not table.columns[0]:
            return _NOT_AN_ID
        return 4 if codes else 6
    return 5


def _could_be_ids(table: Table, column: Column) -> bool:
    is_full = _is_filled(table, column, 0.5)
    return is_full and column.role != "time" and content.is_distinct(table.sample(column))


def _stands_alone(table: Table, column: Column) -> bool:
    """Whether the column can be taken for the ids though nothing cites it."""
    cells, first = table.sample(column), table.columns[0]
    if column.role is None and not _is_filled(table, column, 0.5):
        return False  # Notes in the margin.
    if column.role == "task" and column.text != "task" and content.counts_up(table.sample(first)):
        values = [rough_duration(cell).value for cell in cells]
        if all(values) and values != sorted(values) and not table.with_role("time"):
            return False  # Times, under a heading such as "Work".
    is_second = column.role == first.role == "task" and column is not first
    paces = content.values(cells)
    if is_second and content.holds_paces(cells) and paces != sorted(paces):
        return False  # Ratings, under a heading such as "Activity".
    if _rank(table, column) <= 2 or (column.role and table.with_role("product")):
        return True
    if column.role is None and content.holds_durations(cells):
        numbers = [int(text) for text in map(text_of, cells) if text.isdecimal() and len(text) < 16]
        return numbers == sorted(numbers) and content.is_distinct(cells)
    if column.role == "sequence":
        return content.is_distinct(cells)
    return len(set(cells)) == len(cells)


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell) and any(map(str.isalpha, cell))


def _could_be_names(table: Table, column: Column) -> bool:
    cells, is_full = table.sample(column), _is_filled(table, column, 0.8)
    return is_full and content.is_distinct(cells) and not content.holds_codes(cells)


def _is_filled(table: Table, column: Column, share: float) -> bool:
    return len(table.sample(column)) >= share * min(len(table.rows), SAMPLE_SIZE)
