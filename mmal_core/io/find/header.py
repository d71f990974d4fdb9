"""Find the row of headings in a sheet, below any titles."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import Heading, read_heading
from mmal_core.io.identify.words import plain_brackets
from mmal_core.io.log import Spot
from mmal_core.io.parse.lists import is_none
from mmal_core.io.parse.times import is_blank, is_duration, rough_duration
from mmal_core.io.sheets import Cell, Row, Sheet, column_letter, text_of

_SEARCHED_ROWS = 60
_CORE_ROLES = {"id", "task", "sequence", "name", "predecessors", "successors", "time"}


def find_table(sheet: Sheet, header_row: int | None = None) -> Table:
    """The sheet's table. `header_row` is the user's choice; 0 means that there are no headings."""
    numbers = [row.number for row in sheet.rows]
    if header_row is None:
        return table_at(sheet, 0 if sheet.exported else _header_position(sheet.rows))
    if header_row and header_row not in numbers:
        fix = "Choose the row that holds the headings."
        raise Spot(sheet.label, header_row).error("This row is empty.", fix, "header_row")
    return table_at(sheet, numbers.index(header_row) if header_row else None)


def table_at(sheet: Sheet, position: int | None) -> Table:
    """The table whose headings are the sheet's nth filled row, and perhaps a row next to it."""
    rows = sheet.rows
    if position is None:
        return Table(sheet, None, _columns(Row(0, ()), Row(0, ()), rows), rows)
    above, header, body = rows[:position], rows[position], rows[position + 1 :]
    if sheet.exported:
        columns = [_as_exported(column) for column in _columns(Row(0, ()), header, body)]
        return Table(sheet, header, columns, body, above)
    if len(body) > 1 and _is_second_tier(header, body[0], body[1]):
        return Table(sheet, header, _columns(header, body[0], body[1:]), body[1:], above)
    upper = above[-1] if above and _is_first_tier(above[-1], header) else Row(0, ())
    return Table(sheet, header, _columns(upper, header, body), body, above)


def core_roles(cells: Sequence[Cell]) -> set[str | None]:
    """The kinds of column, of those that a table of tasks has, that these headings name."""
    return {_role(cell) for cell in cells} & _CORE_ROLES


def _as_exported(column: Column) -> Column:
    """What follows "time_" is a product's name, whatever else it could mean."""
    is_time = column.text.startswith("time_") and column.role != "time"
    return replace(column, heading=read_heading("time")) if is_time else column


def _role(cell: Cell) -> str | None:
    is_label = isinstance(cell, str) and cell and not cell.endswith(":")
    return read_heading(str(cell)).role if is_label else None


def _header_position(rows: Sequence[Row]) -> int | None:
    """The row with the most known headings, or else the first full row of text above numbers."""
    top = rows[:_SEARCHED_ROWS]
    width = Counter(len(row.filled) for row in top).most_common(1)[0][0]
    scores = [len(core_roles(row.cells)) for row in top]
    if max(scores) > 1:
        return scores.index(max(scores))
    for position, row in enumerate(top):
        is_labels = _is_text(row) or _numbers_its_columns(row)
        if len(row.filled) >= min(width, 2) and is_labels and _next_has_numbers(top, position):
            return position if scores[position] or not any(scores) else scores.index(1)
    return scores.index(1) if any(scores) and not _is_data(top[scores.index(1)]) else None


def _is_text(row: Row) -> bool:
    return not any(map(is_duration, row.filled))


def _numbers_its_columns(row: Row) -> bool:
    """A label, and numbers that only count, as in "Element, 1, 2, 3" or "Task, 10, 20, 30"."""
    numbers = [rough_duration(cell).value for cell in row.filled if is_duration(cell)]
    step = last = 0.0
    for number in numbers:
        if number != last + step:
            if last == step != 0 or number not in (1, 5, 10):
                return False
            step = number
        last = number
    is_labelled = not content.is_code(row.filled[0]) or "time" in core_roles(row.cells)
    return len(numbers) > 2 and last > step and is_labelled


def _is_data(row: Row) -> bool:
    return is_duration(row.filled[0])


def _next_has_numbers(rows: Sequence[Row], position: int) -> bool:
    following = rows[position + 1 : position + 2]
    return any(not _is_text(row) or core_roles(rows[position].cells) for row in following)


def _is_second_tier(header: Row, row: Row, first: Row) -> bool:
    """Products, units or the count of readings under the headings, over the first task's times."""
    own = {n: c for n, c in enumerate(row.cells) if not is_blank(c) and c != header.at(n)}
    start = next(n for n, cell in enumerate(header.cells) if cell != "")
    numbers = {n: text_of(cell) for n, cell in own.items() if is_duration(cell)}
    is_count = [*numbers.values()] == [str(n) for n in range(1, len(numbers) + 1)]
    captions = {header.at(n) for n in numbers} - {""}
    return (
        row.number == header.number + 1
        and start not in own
        and (not numbers or (is_count and len(numbers) > 1 >= len(captions)))
        and any(is_duration(first.at(n)) and not is_none(cell) for n, cell in own.items())
    )


def _is_first_tier(row: Row, header: Row) -> bool:
    """Captions over groups of columns, such as "Time (s)" over the products; not a title."""
    start = next(n for n, cell in enumerate(header.cells) if cell != "")
    texts = [text_of(cell) for cell in header.filled]
    return (
        row.number == header.number - 1
        and row.at(start) in ("", header.at(start))
        and _is_text(row)
        and (len(set(texts)) < len(texts) or any(_is_time_caption(cell) for cell in row.cells))
    )


def _is_time_caption(cell: Cell) -> bool:
    return _role(cell) == "time" and not read_heading(str(cell)).subject


def _columns(upper: Row, lower: Row, body: Sequence[Row]) -> list[Column]:
    filled = {n for row in (upper, lower, *body) for n, cell in enumerate(row.cells) if cell != ""}
    columns: list[Column] = []
    names, caption = set(), ""
    for index in sorted(filled):
        own, below = text_of(upper.at(index)), text_of(lower.at(index))
        below = "" if is_blank(below) else below
        text, heading = _joined(own or (caption if below else ""), below)
        caption = (own or caption) if below and below != own else ""
        name, letter = " ".join(text.split()), column_letter(index)
        name = f"{name} ({letter})".lstrip() if not name or name in names else name
        names.add(name)
        columns.append(Column(index, text, name, heading))
    return columns


def _joined(caption: str, text: str) -> tuple[str, Heading]:
    """One heading from two tiers."""
    heading = read_heading(text)
    if not caption or not text or caption == text:
        return text or caption, read_heading(text or caption)
    if _is_time_caption(caption) and heading.role is None:
        return text, replace(read_heading(caption), subject=text)
    if heading.role not in (None, "time", "cycle", "other"):
        return text, heading
    is_unit = heading.kinds <= {"unit"} and plain_brackets(text)[0] not in "(["
    below = f"({text})" if is_unit else text
    is_repeat = heading.unit and plain_brackets(caption).endswith(plain_brackets(below))
    joined = caption if is_repeat else f"{caption} {below}"
    return joined, read_heading(joined)
