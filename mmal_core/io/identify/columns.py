"""Give each column of a table its role: the user's choice, else by heading, else by content."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from mmal_core.errors import Issue
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import Role
from mmal_core.io.identify.id_column import find_id_column, find_name_column, ids_in
from mmal_core.io.identify.time_columns import chosen_times, find_times, match_product
from mmal_core.io.identify.time_values import TimeColumn
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.ids import Ids
from mmal_core.io.parse.lists import is_none
from mmal_core.io.sheets import Cell, Row
from mmal_core.io.understanding import Understanding, listed
from mmal_core.model.limits import MAX_TOOLS

_SINGLE: tuple[Role, ...] = ("id", "name", "product", "cost", "allowed", "current")
_PREVIEW_ROWS = 5


@dataclass(eq=False)
class Columns:
    """A table's columns by role. `marks` tick the products that share the one time column."""

    table: Table
    id: Column | None = None
    name: Column | None = None
    product: Column | None = None
    cost: Column | None = None
    allowed: Column | None = None
    current: Column | None = None
    predecessors: list[Column] = field(default_factory=list)
    successors: list[Column] = field(default_factory=list)
    times: list[TimeColumn] = field(default_factory=list)
    tools: list[Column] = field(default_factory=list)
    marks: list[Column] = field(default_factory=list)
    questions: list[Issue] = field(default_factory=list)

    @property
    def links(self) -> list[Column]:
        return self.predecessors + self.successors

    def used(self) -> list[Column]:
        singles = [column for role in _SINGLE if (column := getattr(self, role))]
        times = [time.column for time in self.times]
        return [*singles, *self.links, *times, *self.marks, *self.tools]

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
            time_columns=tuple(c.name for c in [t.column for t in self.times] + self.marks),
            tool_columns=tuple(column.name for column in self.tools),
            **{option: column and column.name for option, column in singles.items()},
        )
        understanding.columns = [column.name for column in table.columns]
        understanding.preview = [
            Row(row.number, [row.at(column.index) for column in table.columns])
            for row in table.rows[:_PREVIEW_ROWS]
        ]


def identify(
    table: Table, options: ReadOptions, products: Sequence[str] = (), cited: Sequence[Cell] = ()
) -> Columns:
    """`products` are the names in the table of demand; `cited` are ids that other tables use."""
    found = _chosen(table, options, products)
    _by_heading(found, options)
    if options.id_column is None:
        own = [cell for column in found.links for cell in table.sample(column)]
        found.id = find_id_column(table, found.free(), own or cited)
    _links_by_content(found, options)
    if not options.time_columns:
        _times(found, products)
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
    if times:
        found.times = chosen_times(table, [c for c in times if c not in found.marks], products)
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


def _with_unheaded(columns: Sequence[Column], role: Role) -> list[Column]:
    """One heading may span several columns, with one id in each."""
    found: list[Column] = []
    for column in columns:
        continues = found and not column.text and column.index == found[-1].index + 1
        if (column.role == role and not column.text.lower().startswith("time_")) or continues:
            found.append(column)
    return found


def _links_by_content(found: Columns, options: ReadOptions) -> None:
    """A column under an unknown heading whose cells cite the ids. Some task must cite none."""
    if found.links or options.predecessor_columns or options.successor_columns:
        return
    table = found.table
    tasks = ids_in(table, found.id)
    ids = Ids(tasks)
    for column in (column for column in found.free() if column.role is None):
        cells = table.cells(column)
        if not any(map(is_none, cells)) or content.cites(cells, ids) < 0.8:
            continue
        if content.holds_marks(cells) and len(tasks) > 3:
            continue
        if role := content.direction(cells, tasks, ids):
            setattr(found, role, [column])
            return
        if not content.holds_durations(cells):
            message = "This column lists tasks, which could be predecessors or successors."
            fix = "Say which, with --predecessor-column or --successor-column."
            found.questions.append(
                table.spot(None, column).issue(message, fix, "predecessor_columns")
            )


def _times(found: Columns, products: Sequence[str]) -> None:
    table, free = found.table, found.free()
    marks = [
        column
        for column in free
        if match_product(column.text, products) and content.holds_marks(table.cells(column))
    ]
    if marks and any(column.role == "time" for column in free):
        found.marks = marks
    found.times, sure = find_times(table, found.free(), products)
    names = [time.product for time in found.times]
    if not sure or len(set(names)) < len(names):
        columns = listed(f"'{time.column.name}'" for time in found.times)
        question = table.spot(table.header).issue(
            f"Several columns could hold the task times: {columns}.",
            "Choose one, or one for each product, with --time-column.",
            "time_columns",
        )
        found.questions.append(question)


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
                found.questions.append(
                    table.spot(None, column).issue(message, fix, "product_column")
                )
            return
        pairs = set(zip(ids_in(table, found.id), cells, strict=True))
        tells_apart = len(pairs) == len(cells) and len(names) < len(set(tasks))
        is_text = not content.holds_durations(cells)
        if column.role is None and repeats > len(tasks) / 4 and tells_apart and is_text:
            found.product = column
            return
