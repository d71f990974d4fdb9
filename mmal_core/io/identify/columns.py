"""Give each column of a table its role: the user's choice, else by heading, else by content."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from mmal_core.errors import Issue
from mmal_core.io.find.id_tables import matrix_columns
from mmal_core.io.find.table import SAMPLE_SIZE, Column, Table
from mmal_core.io.identify import content, time_columns
from mmal_core.io.identify.headings import Role
from mmal_core.io.identify.several_times import TimeColumn, ask_about, combined, rating_column
from mmal_core.io.log import Answers, Log
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.lists import Ids, is_none, read_ids
from mmal_core.io.parse.numbers import is_number, rough_duration
from mmal_core.io.sheets import Cell, Row, text_of
from mmal_core.io.understanding import Understanding
from mmal_core.model.limits import MAX_TOOLS

_SINGLE = ("id", "name", "product", "cost", "allowed", "current", "rating")
_SHOWN_ROWS = 6_000

_CODES, _NOT_AN_ID = 1, 9  # Ranks: short ids under a heading like "Task", and no candidate.
_TYPING_ERRORS = 0.1  # The part of the citations that may miss the right column.


@dataclass(eq=False)
class Columns:
    """A table's columns by role. `marks` tick the products that share the one time column.

    `matrix` has a column of ticks for each task.
    """

    table: Table
    id: Column | None = None
    name: Column | None = None
    product: Column | None = None
    cost: Column | None = None
    allowed: Column | None = None
    current: Column | None = None
    rating: Column | None = None
    predecessors: list[Column] = field(default_factory=list)
    successors: list[Column] = field(default_factory=list)
    times: list[TimeColumn] = field(default_factory=list)
    tools: list[Column] = field(default_factory=list)
    marks: list[Column] = field(default_factory=list)
    matrix: list[Column] = field(default_factory=list)
    questions: list[Issue] = field(default_factory=list)

    @property
    def links(self) -> list[Column]:
        return self.predecessors + self.successors

    @property
    def time_columns(self) -> list[Column]:
        return [part.column for time in self.times for part in time.parts]

    def ids(self) -> list[str]:
        return _ids_in(self.table, self.id)

    def used(self) -> list[Column]:
        singles = [column for role in _SINGLE if (column := getattr(self, role))]
        return [*singles, *self.links, *self.time_columns, *self.marks, *self.matrix, *self.tools]

    def free(self) -> list[Column]:
        used = set(self.used())
        return [column for column in self.table.columns if column not in used]

    def leave_out_free(self, log: Log) -> None:
        for column in self.free():
            log.leave_out(self.table.spot(None, column), "not used")

    def ask(self, column: Column, message: str, fix: str, option: str, answers: Answers) -> None:
        self.questions.append(self.table.spot(None, column).question(message, fix, option, answers))

    def describe(self, understanding: Understanding) -> None:
        """Record the table and the roles of its columns, for the user to check."""
        table = self.table
        singles = {f"{role}_column": getattr(self, role) for role in _SINGLE}
        understanding.mapping = ReadOptions(
            sheets=(table.sheet.label,),
            header_row=table.header.number if table.header else 0,
            predecessor_columns=tuple(column.name for column in self.predecessors),
            successor_columns=tuple(column.name for column in self.successors),
            time_columns=tuple(column.name for column in self.time_columns + self.marks),
            tool_columns=tuple(column.name for column in self.tools),
            **{option: column and column.name for option, column in singles.items()},
        )
        understanding.columns = [column.name for column in table.columns]
        understanding.matrix = [column.name for column in self.matrix]
        understanding.rows = [
            Row(row.number, [row.at(column.index) for column in table.columns])
            for row in (*table.above, *table.rows)[:_SHOWN_ROWS]
        ]
        understanding.turned = table.sheet.turned
        stations = (column.name for column in self.free() if _gives_stations(table, column))
        understanding.station_column = "" if self.current else next(stations, "")


def identify(
    table: Table, options: ReadOptions, products: Sequence[str] = (), cited: Sequence[Cell] = ()
) -> Columns:
    """`products` are the names in the table of demand; `cited` are ids that other tables use."""
    found = _chosen(table, options, products)
    _by_heading(found, options)
    if options.id_column is None:
        own = [cell for column in found.links for cell in table.sample(column)]
        found.id = _find_id_column(table, found.free(), own or cited)
    _matrix(found)
    _links_by_content(found, options)
    if options.rating_column is None and options.combine_times == "mean":
        found.rating = rating_column(found.free())
    if not options.time_columns:
        _times(found, options, products)
    if options.product_column is None and len(found.times) == 1:
        _product(found)
    if options.name_column is None:
        found.name = _find_name_column(table, found.free())
    return found


def _chosen(table: Table, options: ReadOptions, products: Sequence[str]) -> Columns:
    def several(option: str) -> list[Column]:
        named = (table.named(name, option) for name in getattr(options, option))
        return list(dict.fromkeys(filter(None, named)))

    found = Columns(table)
    for role in _SINGLE:
        if (name := getattr(options, f"{role}_column")) is not None:
            setattr(found, role, table.named(name, f"{role}_column"))
    found.predecessors = several("predecessor_columns")
    found.successors = several("successor_columns")
    found.tools = several("tool_columns")
    times = several("time_columns")
    marks = [column for column in times if content.holds_marks(table.cells(column))]
    if options.combine_times:
        found.times = combined([time_columns.as_time(column) for column in times])
    elif times:
        found.marks = marks if len(marks) > 1 and len(marks) == len(times) - 1 else []
        chosen = [column for column in times if column not in found.marks]
        found.times = time_columns.chosen_times(table, chosen, products)
    return found


def _by_heading(found: Columns, options: ReadOptions) -> None:
    free = found.free()
    for role in ("cost", "allowed", "current"):
        if getattr(options, f"{role}_column") is None:
            setattr(found, role, next((column for column in free if column.role == role), None))
    if not options.tool_columns:
        found.tools = [column for column in free if _holds_tools(found.table, column)]
    if not options.predecessor_columns:
        found.predecessors = _with_unheaded(free, "predecessors")
    if not options.successor_columns:
        found.successors = _with_unheaded(free, "successors")


def _holds_tools(table: Table, column: Column) -> bool:
    """Numbers or ticks under "Machine" are a time, a count or a yes, and name no tool."""
    if column.role != "tools" or column.text == "tools":
        return column.role == "tools"
    cells = table.cells(column)
    is_amount = content.holds_durations(cells) or content.holds_marks(cells)
    return not is_amount and len(set(cells)) <= MAX_TOOLS


def _gives_stations(table: Table, column: Column) -> bool:
    kinds = column.heading.kinds
    is_plain = kinds <= {"station", "number", "name", "id", "task", "filler", None}
    return "station" in kinds and is_plain and len(set(table.sample(column))) > 1


def _with_unheaded(columns: Sequence[Column], role: Role) -> list[Column]:
    """One heading may span several columns, with one id in each."""
    found: list[Column] = []
    for column in columns:
        continues = found and not column.text and column.index == found[-1].index + 1
        if (column.role == role and not column.text.lower().startswith("time_")) or continues:
            found.append(column)
    return found


def _matrix(found: Columns) -> None:
    table, free = found.table, found.free()
    if len(free) > 2:
        headings = [""] * (free[-1].index + 1)
        for column in free:
            headings[column.index] = column.text
        ticked = matrix_columns(headings, table.rows, Ids(found.ids()))
        found.matrix = [column for column in free if column.index in ticked]


def _links_by_content(found: Columns, options: ReadOptions) -> None:
    """Find a column whose cells cite the ids, under any heading. Some task must cite none."""
    if found.links or found.matrix or options.predecessor_columns or options.successor_columns:
        return
    table, usual = found.table, Ids(found.ids())
    for column in (free := found.free()):
        cells = table.cells(column)
        listing = [cell for cell in table.sample(column) if not is_none(cell)]
        are_numbers = all(is_number(text_of(cell)) for cell in listing)
        if (column.role and are_numbers) or not listing or not any(map(is_none, cells)):
            continue
        if column.role in ("time", "name") or (content.holds_marks(cells) and len(cells) > 3):
            continue
        own, ids = found.id, usual
        if options.id_column is None and not are_numbers and content.cites(cells, ids) < 0.8:
            rest = [c for c in table.columns if c is own or (c in free and c is not column)]
            own = _find_id_column(table, rest, listing)
            ids = Ids(_ids_in(table, own))
        if content.cites(cells, ids) < 0.8:
            continue
        if role := content.direction(cells, _ids_in(table, own), ids):
            found.id = own
            setattr(found, role, [column])
            return
        if not column.role and not content.holds_durations(cells):
            message = "This column lists tasks, which could be predecessors or successors."
            fix = "Say which, with --predecessor-column or --successor-column."
            answers = {
                "They come before": {"predecessor_columns": [column.name]},
                "They come after": {"successor_columns": [column.name]},
                "Neither": {"predecessor_columns": [""]},
            }
            found.ask(column, message, fix, "predecessor_columns", answers)


def _times(found: Columns, options: ReadOptions, products: Sequence[str]) -> None:
    table, free = found.table, found.free()

    if options.combine_times:
        found.times = combined(time_columns.times_to_combine(table, free))
        return
    timed = {time.product for time in time_columns.prefixed_times(free, products)}
    marks = [
        column
        for column in free
        if time_columns.match_product(column.text, products) not in {None, *timed}
        and content.holds_marks(table.cells(column))
    ]
    if marks and any(column.role == "time" for column in free):
        found.marks = marks
    has_links = bool(found.links or found.matrix)
    found.times, sure = time_columns.find_times(table, found.free(), products, has_links)
    names = [time.product for time in found.times]
    if not sure or len(set(names)) < len(names):
        found.questions.append(
            ask_about(table, found.times, time_columns.times_to_combine(table, free))
        )


def _product(found: Columns) -> None:
    """Find the column of products in a long table, where each id comes once for each product."""
    table = found.table
    tasks = [task for task in found.ids() if task]
    repeats = len(tasks) - len(set(tasks))
    for column in sorted(found.free(), key=lambda column: column.role != "product"):
        cells = table.cells(column)
        names = set(cells) - {""}
        if column.role == "product" and names:
            if repeats or len(names) == 1 or found.id is None:
                found.product = column
            else:
                message = "This column names products, but no task is listed for more than one."
                fix = "Use it with --product-column, or leave it out with --product-column none."
                answers = {
                    "It says which products need the task": {"product_column": column.name},
                    "Leave it out": {"product_column": ""},
                }
                found.ask(column, message, fix, "product_column", answers)
            return
        pairs = set(zip(found.ids(), cells, strict=True))
        tells_apart = len(pairs) == len(cells) and len(names) < len(set(tasks))
        is_text = not content.holds_durations(cells)
        if column.role is None and repeats > len(tasks) / 4 and tells_apart and is_text:
            found.product = column
            return


def _find_id_column(table: Table, free: Sequence[Column], cited: Sequence[Cell]) -> Column | None:
    """The column that holds most of the cited ids, whatever its heading. None: the row's position.

    Headings decide between columns that do equally well, and where nothing is cited.
    """
    ranks = {column: _rank(table, column) for column in free}
    candidates = [column for column in free if ranks[column] < _NOT_AN_ID]
    candidates.sort(key=lambda column: (column.text != "task", ranks[column]))
    if cited := [cell for cell in cited if not is_none(cell)]:
        worded = [column for column in free if not content.holds_codes(table.sample(column))]
        column = _find_name_column(table, worded)
        names = list(map(text_of, table.cells(column))) if column else []
        position = [None] if all(rank > _CODES for rank in ranks.values()) else []
        others = (c for c in free if c not in candidates and _could_be_ids(table, c))
        best, most = None, 0.0
        for column in chain(candidates, position, others):
            share = content.cites(cited, Ids(_ids_in(table, column), names))
            if share > (most + _TYPING_ERRORS if most >= 0.5 else most):
                best, most = column, share
            if most > 1 - _TYPING_ERRORS:
                break
        if most >= 0.5:
            return best
    return next((column for column in candidates if _stands_alone(table, column)), None)


def _find_name_column(table: Table, free: Sequence[Column]) -> Column | None:
    worded = [c for c in free if content.share(_is_words, table.sample(c)) >= 0.5]
    candidates = [
        *(column for column in free if column.role == "name"),
        *(column for column in worded if column.role == "task"),
        *(c for c in worded if c.role is None and _could_be_names(table, c)),
    ]
    return next(iter(candidates), None)


def _ids_in(table: Table, column: Column | None) -> list[str]:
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
