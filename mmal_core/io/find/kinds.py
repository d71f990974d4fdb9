"""Tell the tables that go with the tasks (products, line, costs and so on) from the rest.

Such a table may have its own sheet, or stand beside, above or below the tasks on theirs.
"""

import re
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from datetime import timedelta
from itertools import count, groupby, permutations
from typing import Literal, cast

from mmal_core.io.find.table import HEADING_ROWS, Column, Table, core_roles, find_table, table_at
from mmal_core.io.identify import vocabulary
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.vocabulary import FIELD_OF, STANDARD_HEADINGS, index, squeeze, words
from mmal_core.io.parse.numbers import is_duration
from mmal_core.io.sheets import NO_ROW, Cell, Row, Sheet, column_letter, text_of

Kind = Literal[
    "products",
    "line",
    "costs",
    "rules",
    "pairs",
    "tools",
    "stations",
    "orders",
    "options",
    "limits",
]

KINDS: dict[Kind, str] = {
    "pairs": "precedence",
    "products": "demand",
    "line": "line settings",
    "costs": "equipment costs",
    "rules": "rules",
    "tools": "tool costs",
    "stations": "station names",
    "orders": "orders",
    "options": "options",
    "limits": "limits",
}

SEARCHED_ROWS = 10  # The headings of such a table are looked for in so many rows.
_KIND_BY_NAME = index(vocabulary.TABLE_NAMES)
_PAIRS = {tuple(map(squeeze, pair.split("/"))) for pair in vocabulary.PAIR_HEADINGS.split()}
VALUE_HEADINGS = {"value", "wert", "valeur", "valor", "valore"}


Block = tuple[list[Row], range]  # The rows and columns of a small table that shares a sheet.
_MOST_TRIES = 20


def side_table(sheet: Sheet) -> tuple[Kind, Table] | None:
    """The sheet's table, if its headings or its name say that it is not the table of tasks."""
    if sheet.exported:
        own = cast(Kind, _KIND_BY_NAME.get(squeeze(sheet.name), sheet.name))
        return None if sheet.name == "tasks" else (own, table_at(sheet, 0))
    if _lists_stations(sheet):
        return "stations", table_at(sheet, 0)
    for position, row in enumerate(sheet.rows[:SEARCHED_ROWS]):
        if kind := kind_by_headings(row.filled):
            table = table_at(sheet, position)
            return None if kind == "pairs" and _has_clock_times(table) else (kind, table)
        if len(core_roles(row.cells)) > 1:
            break
        if kind_by_name(sheet.name) == "costs" and len(row.filled) > 1:
            table = table_at(sheet, position)
            by_station = any(column.text.endswith("1") for column in table.columns)
            if by_station or ("equipment" in squeeze(sheet.name) and not table.with_role("cost")):
                return "costs", table
    kind, table = kind_by_name(sheet.name), find_table(sheet)
    roles = {column.role for column in table.columns}
    has_tasks = roles & {"id", "task", "predecessors", "successors"} or roles >= {"name", "time"}
    if kind == "orders" and "product" in roles and not roles & {"time", "predecessors"}:
        return kind, table
    if kind == "rules" or (kind in ("products", "line") and not has_tasks):
        return kind, table
    return None


def _has_clock_times(table: Table) -> bool:
    """Whether its cells are like 0:14, which under "From" and "To" are no tasks."""
    cells = (cell for column in table.columns for cell in table.sample(column))
    return all(row.filled[2:] for row in table.rows) and any(
        isinstance(cell, timedelta) or re.fullmatch(r"\d+:\d\d(:\d\d)?", text_of(cell))
        for cell in cells
    )


def _lists_stations(sheet: Sheet) -> bool:
    """Whether it is the standard table of station names, and not a plant's own sheet."""
    headings, *rows = sheet.rows
    keys = [squeeze(text_of(cell)) for cell in headings.filled]
    in_order = all(text_of(row.filled[0]) == str(n) for n, row in enumerate(rows, 1))
    is_list = keys == ["name"] or (keys == ["station", "name"] and in_order)
    return is_list and squeeze(sheet.name) == "stations"


def kind_by_name(name: str) -> Kind | None:
    if read_heading(name).role in ("predecessors", "successors"):
        return "pairs"
    return cast(Kind | None, _KIND_BY_NAME.get(squeeze(name)))


def kind_by_headings(cells: Sequence[Cell]) -> Kind | None:
    if any(map(is_duration, cells)):
        return None
    texts = [text_of(cell) for cell in cells]
    keys = [squeeze(text) for text in texts]
    roles = {read_heading(text).role for text in texts}
    if texts[:2] == ["product", "demand"] and all(t.startswith("demand_") for t in texts[2:]):
        return "products"
    if kind := _kind_by_fields(texts, roles):
        return kind
    is_priced = any("cost" in read_heading(text).kinds for text in texts)
    if "tools" in roles and is_priced and not roles & {"id", "task", "time", "predecessors"}:
        return "tools"
    if "rule" in keys and len(keys) > 2 and not roles & {"time", "predecessors"}:
        return "rules"
    if VALUE_HEADINGS & set(keys) and 2 <= len(keys) <= 4:
        return None if roles & {"id", "task", "product"} else "line"
    if roles >= {"product", "demand"} and not roles & {"id", "task", "predecessors", "successors"}:
        return "products"
    return "pairs" if pair_order(texts) and "time" not in roles else None


def field_of(heading: str) -> str:
    """What a heading means in a table of orders, options or limits, or "" if nothing."""
    if heading.lower().startswith("take_rate"):
        return "take_rate"
    return FIELD_OF.get(squeeze(heading), "")


def field_column(table: Table, name: str) -> Column | None:
    """The column with that very heading, or else the first with one that means the same."""
    alike = [column for column in table.columns if field_of(column.text) == name]
    return min(alike, key=lambda column: not name.startswith(squeeze(column.text)), default=None)


def _kind_by_fields(texts: Sequence[str], roles: Set[str | None]) -> Kind | None:
    """Tell the tables of options, orders and limits by their headings."""
    fields, keys = set(map(field_of, texts)), set(map(squeeze, texts))
    if roles & {"time", "task", "predecessors", "successors"}:
        return None
    if fields >= {"options", "take_rate"}:
        return "options"
    if "order" in fields and ("options" in fields or "product" in roles):
        return "orders"
    if "options" in fields and "product" in roles:
        is_demand = "demand" in roles and "options" not in keys
        return None if is_demand or "name" in roles else "orders"
    is_small = len(texts) <= 3 or "counted" in keys
    return "limits" if "limit" in keys and "name" in roles and is_small else None


def pair_order(headings: Sequence[str]) -> tuple[int, int] | None:
    """Which of the headings is the earlier task of a pair, and which the later.

    Words that both have do not count: "From node" and "To node" are "from" and "to".
    """
    roles = [read_heading(text).role for text in headings]
    if {"predecessors", "successors"} <= set(roles):
        if len(roles) == 2 or not {"id", "task", "name", None} & set(roles):
            return roles.index("predecessors"), roles.index("successors")
        return None
    if len(headings) > 3:
        return None
    keys = [[word.text for word in words(text)] for text in headings]
    for (n, first), (m, second) in permutations(enumerate(keys), 2):
        shared = [word for word in first if word in second]
        own = ("".join(word for word in each if word not in shared) for each in (first, second))
        if tuple(key.replace("task", "").removesuffix("id") for key in own) in _PAIRS:
            is_of_tasks = not read_heading(" ".join(shared)).kinds & {"station", "time", "other"}
            return (n, m) if is_of_tasks else None
    return None


def mark_exported(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Mark the tables that are still as MMAL wrote them, so that their shape is not guessed at.

    A guess would go wrong where the user's names are words of headings, as in a task called
    "Value". Only files that state a format version have such tables.
    """
    settings = (row for sheet in sheets if sheet.name == "line" for row in sheet.rows)
    if not any(row.at(0) == "format_version" for row in settings):
        return list(sheets)
    return [replace(sheet, exported=_is_as_written(sheet)) for sheet in sheets]


def _is_as_written(sheet: Sheet) -> bool:
    """Whether it is one table, with no title, gap or second row of headings, and nothing beside."""
    if not sheet.rows or sheet.name not in STANDARD_HEADINGS:
        return False
    headings = sheet.rows[0].filled
    return list(map(text_of, headings[:2])) == STANDARD_HEADINGS[sheet.name][:2] and all(
        row.number == n and row.at(0) != "" and all(c == "" for c in row.cells[len(headings) :])
        for n, row in enumerate(sheet.rows, 1)
    )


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
    headings = (core_roles(row.cells) for row in rest[:HEADING_ROWS])
    if not any(len(roles) > 1 or roles == {"time"} for roles in headings):
        return [sheet]
    return [replace(sheet, rows=rest), *(_as_sheet(sheet, *block) for block in blocks)]


def _as_sheet(sheet: Sheet, rows: list[Row], columns: range) -> Sheet:
    first, last = column_letter(columns[0]), column_letter(columns[-1])
    name = f"{first}{rows[0].number}:{last}{rows[-1].number}"
    cut = [Row(row.number, [row.at(n) for n in columns]) for row in rows]
    return Sheet(name, f"{sheet.label}, cells {name}", cut)


def _blocks(sheet: Sheet) -> Iterator[Block]:
    """Find the small tables. Each starts at headings that stand apart, and ends at an empty row."""
    previous, tries = Row(-1, ()), count()
    header = next(
        (row for row in sheet.rows[:HEADING_ROWS] if "time" in core_roles(row.cells)), NO_ROW
    )
    for position, row in enumerate(sheet.rows):
        above = previous if previous.number == row.number - 1 else NO_ROW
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
    """Find a matrix that starts at this row: a row of ids, which also run down the side."""
    head = sheet.rows[position]
    if len(head.filled) < 4 or position + 1 == len(sheet.rows):
        return
    for ids in (head.filled, head.filled[1:]):
        rows = sheet.rows[position + 1 : position + 1 + len(ids)]
        if rows[0].filled[0] == ids[0] and [row.filled[0] for row in rows] == ids:
            yield [head, *rows], range(len(head.cells))


def _is_part_of_a_task(row: Row, columns: range, header: Row) -> bool:
    """Whether these cells stand under the headings of the tasks, in a row that has more cells."""
    is_headed = header.number < row.number and any(header.at(n) != "" for n in columns)
    return is_headed and len(row.filled) > len(columns)


def _cites_the_rest(sheet: Sheet, header: Row, rows: list[Row], columns: range) -> bool:
    """Whether it pairs the ids of a table that has times of its own."""
    pairs = [[text_of(row.at(n)) for n in columns[:2]] for row in rows[1:]]
    if len(pairs) < 3 or any(first == second for first, second in pairs):
        return False
    cited, inside = {text for pair in pairs for text in pair}, {row.number for row in rows}
    return any(
        cited <= {r.text(n) for r in sheet.rows if n not in columns or r.number not in inside}
        for n, cell in enumerate(header.cells[:_MOST_TRIES])
        if cell != ""
    )


def _heads_links(row: Row, columns: range) -> bool:
    """Whether these cells are a second "Task" heading, with "Successor" or "Predecessor" next."""
    first, *rest = (row.at(n) for n in columns)
    return row.cells.count(first) > 1 and core_roles(rest) in ({"predecessors"}, {"successors"})


def _runs(row: Row) -> Iterator[range]:
    """Find each run of two or three cells of text that has nothing on either side."""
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
