"""Find the table in one sheet: which way its tasks run, its row of headings and its columns."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from math import inf

from mmal_core.io.identify import content
from mmal_core.io.identify.headings import Heading, Role, read_heading
from mmal_core.io.identify.vocabulary import plain_brackets
from mmal_core.io.log import Log, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.lists import is_none
from mmal_core.io.parse.numbers import Numbers, is_blank, is_duration, rough_duration
from mmal_core.io.sheets import (
    NO_ROW,
    Cell,
    Row,
    Sheet,
    column_letter,
    listed,
    text_of,
)
from mmal_core.io.understanding import ColumnUse

SAMPLE_SIZE = 300  # The filled cells by which a column is judged.

HEADING_ROWS = 60  # Headings are looked for in so many rows from the top.
_CORE_ROLES = {"id", "task", "sequence", "name", "predecessors", "successors", "time"}


@dataclass(frozen=True, eq=False)
class Column:
    """A column. `text` is its heading as written. `name` is never empty, and no other has it."""

    index: int
    text: str
    name: str
    heading: Heading

    @property
    def role(self) -> Role | None:
        return self.heading.role

    @property
    def reference(self) -> str:
        """How an answer names it: by its heading, unless a shell would change that."""
        return f"#{self.index + 1}" if re.search(r'["$`\\!]|%.*%', self.name) else self.name


@dataclass(frozen=True, eq=False)
class Table:
    """The columns and rows of a table. `above` has the rows over its headings, if it has any.

    `outside` has further rows that are no tasks, each with the reason. Where blocks side by side
    were put below each other, `origin` has each row's number in the sheet, and `repeats` the
    columns that were moved below each column. The `added` column has each block's caption.
    """

    sheet: Sheet
    header: Row | None
    columns: Sequence[Column]
    rows: Sequence[Row]
    above: Sequence[Row] = ()
    outside: Sequence[tuple[Row, str]] = ()
    origin: Mapping[int, int] = field(default_factory=dict)
    repeats: Mapping[Column, Sequence[Column]] = field(default_factory=dict)
    added: Column | None = None

    def spot(self, row: Row | None = None, column: Column | None = None) -> Spot:
        number = self.origin.get(row.number, row.number) if row else 0
        if self.sheet.turned:
            letter = column_letter(number - 1) if row else None
            return Spot(self.sheet.label, column.index + 1 if column else None, letter)
        return Spot(self.sheet.label, number or None, column.name if column else None)

    def cells(self, column: Column) -> list[Cell]:
        return [row.at(column.index) for row in self.rows]

    def sample(self, column: Column) -> list[Cell]:
        """Enough of the column's filled cells to judge it by."""
        cells = (row.at(column.index) for row in self.rows)
        return list(islice((cell for cell in cells if cell != ""), SAMPLE_SIZE))

    def filled_down(self, column: Column) -> "Table":
        """The table in which each blank cell of the column repeats the cell above it."""
        rows, above = [], self.rows[0].at(column.index)
        for row in self.rows:
            above = row.at(column.index) or above
            cells = [row.at(n) for n in range(max(len(row.cells), column.index + 1))]
            cells[column.index] = above
            rows.append(Row(row.number, cells))
        return replace(self, rows=rows)

    def names_groups(self, column: Column) -> bool:
        """Whether the column has each of its values once, in the first of several rows."""
        cells = self.cells(column)
        named = [cell for cell in cells if cell != ""]
        return 1 < len(named) == len(set(named)) <= len(cells) / 2 and cells[0] != ""

    def numbers(self, column: Column, log: Log) -> Numbers:
        return Numbers(self.cells(column), log, self.sheet.separator)

    def with_role(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def account(self, uses: Mapping[Column | None, str], log: Log) -> None:
        """Record what these columns of a table beside the tasks gave, and leave out the others."""
        for column in self.columns:
            self.record(column, uses.get(column, ""), "", "not needed", log)

    def record(self, column: Column, use: str, role: str, why_not: str, log: Log) -> None:
        """Record the column's use. Without one it is left out, for that reason."""
        for each in (column, *self.repeats.get(column, ())):
            found = ColumnUse(
                self.sheet.label, each.name, each.index, use, role, "" if use else why_not
            )
            log.understanding.uses.append(found)
            if not use:
                log.leave_out(self.spot(None, each), why_not)

    def find(self, wanted: str) -> Column | None:
        """The column that a user means by its heading, its letter or its position."""
        for matches in (
            lambda column: column.name == wanted,
            lambda column: column.name.casefold() == wanted.strip().casefold(),
            lambda column: wanted.upper() in (column_letter(column.index), f"#{column.index + 1}"),
        ):
            if found := next(filter(matches, self.columns), None):
                return found
        return None

    def named(self, wanted: str, option: str) -> Column | None:
        """Like `find`, but None only for "no column". Raises `InputError` for an unknown one."""
        if (found := self.find(wanted)) or wanted.lower() in ("", "none"):
            return found
        names = listed((f"'{column.name}'" for column in self.columns), 30)
        raise self.spot().error(f"There is no column '{wanted}'.", f"Use one of {names}.", option)


def text_in(row: Row, column: Column | None) -> str:
    """The row's text in the column, or "" if the table has no such column."""
    return row.text(column.index) if column else ""


def find_table(sheet: Sheet, header_row: int | None = None) -> Table:
    """The sheet's table. `header_row` is the user's choice; 0 means that there are no headings."""
    numbers = [row.number for row in sheet.rows]
    if header_row is None:
        return table_at(sheet, 0 if sheet.exported else _header_position(sheet.rows))
    if header_row and header_row not in numbers:
        fix = "Choose the row that holds the headings."
        raise Spot(sheet.label, header_row).error("This row is empty.", fix, "header_row")
    return table_at(sheet, numbers.index(header_row) if header_row else None)


def marked_table(sheet: Sheet, options: ReadOptions) -> Table:
    """The table of tasks, within the rows that the user marked."""
    first, last = options.first_row or 0, options.last_row or inf
    header_row = options.header_row
    if first and header_row is None:
        above = [row for row in sheet.rows if row.number < first][-3:]
        near = [*above, *(row for row in sheet.rows if first <= row.number <= last)]
        position = _header_position(near) if above else None
        header_row = 0 if position is None or position >= len(above) else near[position].number
    table = find_table(sheet, header_row)
    if table.header and table.rows and table.header.number < first < table.rows[0].number:
        body = [row for row in sheet.rows if row.number > table.header.number]
        table = replace(table, columns=_columns(NO_ROW, table.header, body), rows=body)
    skipped, inside, outside = set(options.skip_rows), [], []
    for row in table.rows:
        if first <= row.number <= last and row.number not in skipped:
            inside.append(row)
        else:
            outside.append((row, "not among the tasks that you marked"))
    if outside and not inside:
        fix = "Mark the rows of the first and the last task, below the headings."
        raise table.spot().error("The marked rows are empty.", fix, "first_row")
    return replace(table, rows=inside, outside=outside)


def table_at(sheet: Sheet, position: int | None) -> Table:
    """The table whose headings are the sheet's nth filled row, and perhaps a row next to it."""
    rows = sheet.rows
    if position is None:
        return Table(sheet, None, _columns(NO_ROW, NO_ROW, rows), rows)
    above, header, body = rows[:position], rows[position], rows[position + 1 :]
    if sheet.exported:
        columns = [_as_exported(column) for column in _columns(NO_ROW, header, body)]
        return Table(sheet, header, columns, body, above)
    if len(body) > 1 and _is_second_tier(header, body[0], body[1]):
        return Table(sheet, header, _columns(header, body[0], body[1:]), body[1:], above)
    upper = above[-1] if above and _is_first_tier(above[-1], header) else NO_ROW
    return Table(sheet, header, _columns(upper, header, body), body, above)


def core_roles(cells: Sequence[Cell]) -> set[str | None]:
    """The kinds of column, of those that a table of tasks has, that these headings name."""
    return {_role(cell) for cell in cells} & _CORE_ROLES


def _as_exported(column: Column) -> Column:
    """Read a heading that begins with "time_" as a time, whatever the rest could mean."""
    is_time = column.text.startswith("time_") and column.role != "time"
    return replace(column, heading=read_heading("time")) if is_time else column


def _role(cell: Cell) -> str | None:
    is_label = isinstance(cell, str) and cell and not cell.endswith(":")
    return read_heading(str(cell)).role if is_label else None


def _header_position(rows: Sequence[Row]) -> int | None:
    """The row with the most known headings, or else the first full row of text above numbers."""
    top = rows[:HEADING_ROWS]
    width = Counter(len(row.filled) for row in top).most_common(1)[0][0]
    scores = [len(core_roles(row.cells)) for row in top]
    if max(scores) > 1:
        return scores.index(max(scores))
    known = scores.index(1) if any(scores) else None
    for position, (row, below) in enumerate(pairwise(top)):
        is_labels = len(row.filled) >= min(width, 2) and (_is_text(row) or _counts_columns(row))
        if is_labels and (scores[position] or not _is_text(below)):
            return position if scores[position] or known is None else known
    return None if known is None or is_duration(top[known].filled[0]) else known


def _is_text(row: Row) -> bool:
    return not any(map(is_duration, row.filled))


def _counts_columns(row: Row) -> bool:
    """Whether a label is followed by a count, as in "Element, 1, 2, 3" or "Task, 10, 20, 30"."""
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


def _is_second_tier(header: Row, row: Row, first: Row) -> bool:
    """Whether the row gives products, units or a count of readings under the headings."""
    own = {n: c for n, c in enumerate(row.cells) if not is_blank(c) and c != header.at(n)}
    start = next(n for n, cell in enumerate(header.cells) if cell != "")
    numbers = {n: text_of(cell) for n, cell in own.items() if is_duration(cell)}
    is_count = [*numbers.values()] == [str(n) for n in range(1, len(numbers) + 1)]
    captions = {header.at(n) for n in numbers} - {""}
    return (
        row.number == header.number + 1
        and start not in own
        and (not numbers or (is_count and len(numbers) > 1 and len(captions) <= 1))
        and any(_is_over_a_value(cell, first.at(n)) for n, cell in own.items())
    )


def _is_over_a_value(cell: Cell, below: Cell) -> bool:
    is_over_a_tick = content.is_mark(below) and not content.is_tick(cell)
    return is_over_a_tick or (is_duration(below) and not is_none(cell))


def _is_first_tier(row: Row, header: Row) -> bool:
    """Whether the row has captions over groups of columns, such as "Time (s)", and is no title."""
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
        own, below = upper.text(index), lower.text(index)
        below = "" if is_blank(below) else below
        if (
            upper.cells
            and below
            and content.holds_marks([row.at(index) for row in body[:SAMPLE_SIZE]])
        ):
            text, heading = below, read_heading(below)  # Such as "Van" under "Applies to".
        else:
            text, heading = _joined(own or (caption if below else ""), below)
        caption = (own or caption) if below and below != own else ""
        name, letter = " ".join(text.split()), column_letter(index)
        name = f"{name} ({letter})".lstrip() if not name or name in names else name
        names.add(name)
        columns.append(Column(index, text, name, heading))
    return columns


def _joined(caption: str, text: str) -> tuple[str, Heading]:
    """Make one heading from a caption and the text below it."""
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
