"""Which column holds the task ids, and which the names."""

from collections.abc import Sequence

from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.parse.ids import Ids, read_ids
from mmal_core.io.parse.lists import is_none
from mmal_core.io.parse.numbers import is_number
from mmal_core.io.sheets import Cell, text_of

_CODES, _NOT_AN_ID = 1, 9  # Ranks: short ids under a heading like "Task", and no candidate.


def find_id_column(table: Table, free: Sequence[Column], cited: Sequence[Cell]) -> Column | None:
    """The likeliest column of those that the cited ids are in. None: the row's position."""
    ranked = [(_rank(table, column), column) for column in free]
    candidates = [c for rank, c in sorted(ranked, key=lambda pair: pair[0]) if rank < _NOT_AN_ID]
    if cited := [cell for cell in cited if not is_none(cell)]:
        worded = [column for column in free if not content.holds_codes(table.sample(column))]
        names = find_name_column(table, worded)
        for column in candidates:
            ids = Ids(ids_in(table, column), map(text_of, table.cells(names)) if names else ())
            if content.cites(cited, ids) >= 0.5:
                return column
        headed_as_ids = any(rank <= _CODES for rank, _ in ranked)
        if not headed_as_ids and content.cites(cited, Ids(ids_in(table, None))) >= 0.5:
            return None
    return next((column for column in candidates if _stands_alone(table, column)), None)


def find_name_column(table: Table, free: Sequence[Column]) -> Column | None:
    worded = [c for c in free if content.share(_is_words, table.sample(c)) >= 0.5]
    candidates = [
        *(column for column in free if column.role == "name"),
        *(column for column in worded if column.role == "task"),
        *(c for c in worded if c.role is None and _could_be_names(table.sample(c), table)),
    ]
    return next(iter(candidates), None)


def ids_in(table: Table, column: Column | None) -> list[str]:
    if column is None:
        return [str(position) for position in range(1, len(table.rows) + 1)]
    return read_ids(table.cells(column))


def _rank(table: Table, column: Column) -> int:
    """Lower is likelier."""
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
        return (4 if codes else 6) if distinct or column is table.columns[0] else _NOT_AN_ID
    return 5


def _stands_alone(table: Table, column: Column) -> bool:
    """Whether the column can be taken for the ids though nothing cites it."""
    cells = table.sample(column)
    if _rank(table, column) <= 2 or (column.role and table.with_role("product")):
        return True
    if column.role is None and content.holds_durations(cells):
        numbers = [int(text) for text in map(text_of, cells) if text.isdecimal() and len(text) < 16]
        return numbers == sorted(numbers) and content.is_distinct(cells)
    return (
        content.is_distinct(cells) if column.role == "sequence" else len(set(cells)) == len(cells)
    )


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell) and any(map(str.isalpha, cell))


def _could_be_names(cells: Sequence[Cell], table: Table) -> bool:
    full = len(cells) >= 0.8 * min(len(table.rows), 300)
    return full and content.is_distinct(cells) and not content.holds_codes(cells)
