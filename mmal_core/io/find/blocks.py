"""Small tables that share a sheet with the tasks: beside, above or below them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, groupby

from mmal_core.io.find.header import core_roles
from mmal_core.io.find.kinds import kind_by_headings
from mmal_core.io.sheets import Row, Sheet, column_letter, text_of

Block = tuple[list[Row], range]  # Its rows and its columns.
_MOST_TRIES = 20


def split_blocks(sheet: Sheet) -> list[Sheet]:
    """The sheet without its small tables, and then each of those as a sheet of its own."""
    blocks = [] if sheet.exported else list(_blocks(sheet))
    cut = {(row.number, n) for rows, columns in blocks for row in rows for n in columns}
    if not cut:
        return [sheet]
    rest = [
        Row(row.number, ["" if (row.number, n) in cut else c for n, c in enumerate(row.cells)])
        for row in sheet.rows
    ]
    rest = [row for row in rest if row.filled]
    headings = (core_roles(row.cells) for row in rest[:60])
    if not any(len(roles) > 1 or roles == {"time"} for roles in headings):
        return [sheet]
    return [replace(sheet, rows=rest), *(_as_sheet(sheet, *block) for block in blocks)]


def _as_sheet(sheet: Sheet, rows: list[Row], columns: range) -> Sheet:
    first, last = column_letter(columns[0]), column_letter(columns[-1])
    name = f"{first}{rows[0].number}:{last}{rows[-1].number}"
    cut = [Row(row.number, [row.at(n) for n in columns]) for row in rows]
    return Sheet(name, f"{sheet.label}, cells {name}", cut)


def _blocks(sheet: Sheet) -> Iterator[Block]:
    """Each starts at headings that stand apart, and ends where a row of it is empty."""
    previous, tries = Row(-1, ()), count()
    header = next((row for row in sheet.rows[:60] if "time" in core_roles(row.cells)), Row(0, ()))
    for position, row in enumerate(sheet.rows):
        above = previous if previous.number == row.number - 1 else Row(0, ())
        previous = row
        if not above.cells and 0 < header.number < row.number:
            yield from _matrix_from(sheet, position)
        for columns in _runs(row):
            if sum(above.at(n) != "" for n in columns) > 1:
                continue
            headings = [row.at(n) for n in columns]
            is_known = kind_by_headings(headings) or _heads_links(row, columns)
            if not is_known and (
                core_roles(headings) - {"id", "task"}
                or _is_part_of_a_task(row, columns, header)
                or next(tries) > _MOST_TRIES
            ):
                continue
            rows = _rows_from(sheet, position, columns)
            is_full = len(rows) > 1 and all(r.at(n) != "" for r in rows for n in columns[:2])
            if is_full and (is_known or _cites_the_rest(sheet, header, rows, columns)):
                yield rows, columns


def _matrix_from(sheet: Sheet, position: int) -> Iterator[Block]:
    """Below a table of times: a row of ids, which also run down the side."""
    head = sheet.rows[position]
    if len(head.filled) < 4 or position + 1 == len(sheet.rows):
        return
    for ids in (head.filled, head.filled[1:]):
        if sheet.rows[position + 1].filled[0] != ids[0]:
            continue
        rows = sheet.rows[position : position + 1 + len(ids)]
        if [row.filled[0] for row in rows[1:]] == ids:
            yield list(rows), range(len(head.cells))


def _is_part_of_a_task(row: Row, columns: range, header: Row) -> bool:
    """Times that stand between blanks may happen to be ids too."""
    is_headed = header.number < row.number and any(header.at(n) != "" for n in columns)
    return is_headed and len(row.filled) > len(columns)


def _cites_the_rest(sheet: Sheet, header: Row, rows: list[Row], columns: range) -> bool:
    """Whether it pairs the ids of a table that has times of its own."""
    pairs = [[text_of(row.at(n)) for n in columns[:2]] for row in rows[1:]]
    if len(pairs) < 3 or any(first == second for first, second in pairs):
        return False
    cited, inside = {text for pair in pairs for text in pair}, {row.number for row in rows}
    return any(
        cited
        <= {text_of(r.at(n)) for r in sheet.rows if n not in columns or r.number not in inside}
        for n, cell in enumerate(header.cells[:_MOST_TRIES])
        if cell != ""
    )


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
