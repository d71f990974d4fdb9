"""Small tables that share a sheet with the tasks: beside, above or below them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from mmal_core.io.find.header import core_roles
from mmal_core.io.find.kinds import kind_by_headings
from mmal_core.io.sheets import Row, Sheet

Block = tuple[list[Row], range]  # Its rows and its columns.


def split_blocks(sheet: Sheet) -> list[Sheet]:
    """The sheet without its small tables, and then each of those as a sheet of its own."""
    blocks = list(_blocks(sheet))
    cut = {(row.number, n) for rows, columns in blocks for row in rows for n in columns}
    if not cut:
        return [sheet]
    rest = [
        Row(row.number, ["" if (row.number, n) in cut else c for n, c in enumerate(row.cells)])
        for row in sheet.rows
    ]
    rest = [row for row in rest if row.filled]
    if not any(len(core_roles(row.cells)) > 1 for row in rest[:60]):
        return [sheet]
    return [
        replace(sheet, rows=rest),
        *(
            Sheet("", sheet.label, [Row(r.number, [r.at(n) for n in columns]) for r in rows])
            for rows, columns in blocks
        ),
    ]


def _blocks(sheet: Sheet) -> Iterator[Block]:
    """Each starts at known headings that stand apart, and ends where a row of it is empty."""
    previous = Row(-1, ())
    for position, row in enumerate(sheet.rows):
        above = previous if previous.number == row.number - 1 else Row(0, ())
        previous = row
        for columns in _runs(row):
            if sum(above.at(n) != "" for n in columns) > 1:
                continue
            if kind_by_headings([row.at(n) for n in columns]) or _heads_links(row, columns):
                rows = _rows_from(sheet, position, columns)
                if len(rows) > 1 and all(r.at(n) != "" for r in rows for n in columns[:2]):
                    yield rows, columns


def _heads_links(row: Row, columns: range) -> bool:
    """A second "Task" heading in the row, with "Successor" or "Predecessor" beside it."""
    first, *rest = (row.at(n) for n in columns)
    return row.cells.count(first) > 1 and core_roles(rest) in ({"predecessors"}, {"successors"})


def _runs(row: Row) -> Iterator[range]:
    """Two or three neighbouring cells of text with nothing on either side."""
    start = 0
    for filled, run in groupby(row.cells, key=lambda cell: cell != ""):
        cells = list(run)
        if filled and 2 <= len(cells) <= 3 and all(isinstance(cell, str) for cell in cells):
            yield range(start, start + len(cells))
        start += len(cells)


def _rows_from(sheet: Sheet, position: int, columns: range) -> list[Row]:
    rows = [sheet.rows[position]]
    for row in sheet.rows[position + 1 :]:
        if row.number > rows[-1].number + 1 or all(row.at(n) == "" for n in columns):
            break
        rows.append(row)
    return rows
