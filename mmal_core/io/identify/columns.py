"""Give each column of a table its role: the user's choice, else by heading, else by content."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from mmal_core.errors import Issue
from mmal_core.io.find.id_tables import matrix_columns
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content, several_times, time_columns
from mmal_core.io.identify.headings import Role
from mmal_core.io.identify.id_column import find_id_column, find_name_column, ids_in
from mmal_core.io.identify.time_values import TimeColumn
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.ids import Ids
from mmal_core.io.parse.lists import is_none
from mmal_core.io.parse.numbers import is_number
from mmal_core.io.sheets import Cell, Row, text_of
from mmal_core.io.understanding import Understanding
from mmal_core.model.limits import MAX_TOOLS

_SINGLE = ("id", "name", "product", "cost", "allowed", "current", "rating")
_SHOWN_ROWS = 6_000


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

    def used(self) -> list[Column]:
        singles = [column for role in _SINGLE if (column := getattr(self, role))]
        return [*singles, *self.links, *self.time_columns, *self.marks, *self.matrix, *self.tools]

    def free(self) -> list[Column]:
        used = set(self.used())
        return [column for column in self.table.columns if column not in used]

    def describe(self, understanding: Understanding) -> None:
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
        stations = (c for c in self.free() if _gives_stations(table, c))
        understanding.station_column = next((c.name for c in stations if not self.current), "")


def identify(
    table: Table, options: ReadOptions, products: Sequence[str] = (), cited: Sequence[Cell] = ()
) -> Columns:
    """`products` are the names in the table of demand; `cited` are ids that other tables use."""
    found = _chosen(table, options, products)
    _by_heading(found, options)
    if options.id_column is None:
        own = [cell for column in found.links for cell in table.sample(column)]
        found.id = find_id_column(table, found.free(), own or cited)
    _matrix(found)
    _links_by_content(found, options)
    if options.rating_column is None and options.combine_times == "mean":
        found.rating = several_times.rating_column(found.free())
    if not options.time_columns:
        _times(found, options, products)
    if options.product_column is None and len(found.times) == 1:
        _product(found)
    if options.name_column is None:
        found.name = find_name_column(table, found.free())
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
    found.marks = marks if len(marks) == len(times) - 1 > 1 else []
    if options.combine_times:
        found.marks, found.times = [], time_columns.chosen_parts(times)
    elif times:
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
        ticked = matrix_columns(headings, table.rows, Ids(ids_in(table, found.id)))
        found.matrix = [column for column in free if column.index in ticked]


def _links_by_content(found: Columns, options: ReadOptions) -> None:
    """A column whose cells cite the ids, under any heading. Some task must cite none."""
    if found.links or found.matrix or options.predecessor_columns or options.successor_columns:
        return
    table, usual = found.table, Ids(ids_in(found.table, found.id))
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
            own = find_id_column(table, rest, listing)
            ids = Ids(ids_in(table, own))
        if content.cites(cells, ids) < 0.8:
            continue
        if role := content.direction(cells, ids_in(table, own), ids):
            found.id = own
            setattr(found, role, [column])
            return
        if not column.role and not content.holds_durations(cells):
            question = table.spot(None, column).question(
                "This column lists tasks, which could be predecessors or successors.",
                "Say which, with --predecessor-column or --successor-column.",
                "predecessor_columns",
                {
                    "They come before": {"predecessor_columns": [column.name]},
                    "They come after": {"successor_columns": [column.name]},
                    "Neither": {"predecessor_columns": [""]},
                },
            )
            found.questions.append(question)


def _times(found: Columns, options: ReadOptions, products: Sequence[str]) -> None:
    table, free = found.table, found.free()

    def to_combine() -> list[TimeColumn]:
        return several_times.times_to_combine(table, time_columns.numeric_times(table, free))

    if options.combine_times:
        found.times = time_columns.combined(to_combine())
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
        found.questions.append(several_times.ask_about(table, found.times, to_combine()))


def _product(found: Columns) -> None:
    """In a long table each id comes once for each product."""
    table = found.table
    tasks = [task for task in ids_in(table, found.id) if task]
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
                spot = table.spot(None, column)
                found.questions.append(spot.question(message, fix, "product_column", answers))
            return
        pairs = set(zip(ids_in(table, found.id), cells, strict=True))
        tells_apart = len(pairs) == len(cells) and len(names) < len(set(tasks))
        is_text = not content.holds_durations(cells)
        if column.role is None and repeats > len(tasks) / 4 and tells_apart and is_text:
            found.product = column
            return
