"""Give each column of a table its role: the user's choice, else by heading, else by content."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from mmal_core.errors import Issue
from mmal_core.io.find.id_tables import matrix_columns
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content, time_columns
from mmal_core.io.identify.headings import Role
from mmal_core.io.identify.id_column import find_id_column, find_name_column, ids_in
from mmal_core.io.identify.several_times import TimeColumn, ask_about, combined, rating_column
from mmal_core.io.log import Answers, Log
from mmal_core.io.options import ROLES, ReadOptions
from mmal_core.io.parse.lists import Ids, is_none
from mmal_core.io.parse.numbers import is_number
from mmal_core.io.sheets import Cell, Row, text_of
from mmal_core.io.understanding import MATRIX, ColumnUse, Understanding
from mmal_core.model.limits import MAX_TOOLS

_SHOWN_ROWS = 6_000
_BY_HEADING = {
    "cost": "equipment_cost",
    "allowed": "allowed_stations",
    "current": "current_station",
}
_STANDARD = ("usage", "value_class", "allowed_positions", "current_position", "machine_time")
AMOUNT = "amount_"


@dataclass(eq=False)
class Columns:
    """A table's columns, by their keys in `ROLES`. `times` also says what each time is for.

    `matrix` has a column of ticks for each task. The roles in `stated` are not to be guessed.
    """

    table: Table
    by_role: dict[str, list[Column]] = field(default_factory=lambda: defaultdict(list))
    stated: set[str] = field(default_factory=set)
    times: list[TimeColumn] = field(default_factory=list)
    matrix: list[Column] = field(default_factory=list)
    questions: list[Issue] = field(default_factory=list)

    def one(self, role: str) -> Column | None:
        return next(iter(self.by_role[role]), None)

    def guess(self, role: str, columns: Iterable[Column | None]) -> None:
        """Give the role to these columns, or to the first, unless the user has said otherwise."""
        if role not in self.stated:
            found = list(filter(None, columns))
            self.by_role[role] = found[:1] if ROLES[role].is_single else found

    @property
    def id(self) -> Column | None:
        return self.one("id")

    @property
    def name(self) -> Column | None:
        return self.one("name")

    @property
    def product(self) -> Column | None:
        return self.one("product")

    @property
    def ticks(self) -> list[Column]:
        """They say which products need a task, on a table with one time for all."""
        return self.by_role["tick"]

    @property
    def links(self) -> list[Column]:
        return self.by_role["predecessors"] + self.by_role["successors"]

    @property
    def time_columns(self) -> list[Column]:
        return [part.column for time in self.times for part in time.parts]

    def ids(self) -> list[str]:
        return ids_in(self.table, self.id)

    def roles(self) -> dict[Column, str]:
        named = {column: role for role, columns in self.by_role.items() for column in columns}
        return named | dict.fromkeys(self.time_columns, "time")

    def free(self) -> list[Column]:
        taken = {*self.roles(), *self.matrix}
        return [column for column in self.table.columns if column not in taken]

    def ask(self, column: Column, message: str, fix: str, option: str, answers: Answers) -> None:
        self.questions.append(self.table.spot(None, column).question(message, fix, option, answers))

    def account(self, log: Log) -> None:
        """Record each column as used or left out."""
        label, roles, matrix = self.table.sheet.label, self.roles(), set(self.matrix)
        for column in self.table.columns:
            role = roles.get(column, "")
            if column in matrix or role not in ("", "ignore"):
                use = ROLES[role].label if role else MATRIX
                log.understanding.uses.append(
                    ColumnUse(label, column.name, column.index, use, role)
                )
            else:
                log.leave_out(self.table.spot(None, column), "as you asked" if role else "not used")

    def describe(self, understanding: Understanding) -> None:
        """Record the table and the options that would read it so, for the user to check."""
        table = self.table
        names = {role: [column.name for column in self.by_role[role]] for role in ROLES}
        names["time"] = [column.name for column in self.time_columns + self.ticks]
        options: dict[str, Any] = {
            role.option: next(iter(names[key]), None) if role.is_single else names[key]
            for key, role in ROLES.items()
            if role.option
        }
        header_row = table.header.number if table.header else 0
        understanding.mapping = ReadOptions(
            sheets=(table.sheet.label,), header_row=header_row, **options
        )
        understanding.columns = [column.name for column in table.columns]
        understanding.rows = [
            Row(row.number, [row.at(column.index) for column in table.columns])
            for row in (*table.above, *table.rows)[:_SHOWN_ROWS]
        ]
        understanding.turned = table.sheet.turned
        stations = (column.name for column in self.free() if _gives_stations(table, column))
        understanding.station_column = "" if self.one("current_station") else next(stations, "")


def identify(
    table: Table, options: ReadOptions, products: Sequence[str] = (), cited: Sequence[Cell] = ()
) -> Columns:
    """`products` are the names in the table of demand; `cited` are ids that other tables use."""
    found = _chosen(table, options, products)
    _by_heading(found)
    if "id" not in found.stated:
        own = [cell for column in found.links for cell in table.sample(column)]
        found.guess("id", [find_id_column(table, found.free(), own or cited)])
    _matrix(found)
    _links_by_content(found)
    if options.combine_times == "mean":
        found.guess("rating", [rating_column(found.free())])
    if "time" not in found.stated:
        _times(found, options, products)
    if "product" not in found.stated and len(found.times) == 1:
        _product(found)
    found.guess("name", [find_name_column(table, found.free())])
    return found


def _chosen(table: Table, options: ReadOptions, products: Sequence[str]) -> Columns:
    found = Columns(table)
    pointed = {table.named(name, "roles"): role for name, role in options.roles.items()}
    for role, about in ROLES.items():
        if (names := options.columns_for(role)) is not None:
            named = filter(None, (table.named(name, about.option or "roles") for name in names))
            columns = [c for c in dict.fromkeys(named) if pointed.get(c, role) == role]
            found.by_role[role] = columns[-1:] if about.is_single else columns
            found.stated.add(role)
    times = found.by_role.pop("time", [])
    ticks = [column for column in times if content.holds_marks(table.cells(column))]
    if len(ticks) > 1 and (len(ticks) == len(times) - 1 or options.combine_times):
        found.guess("tick", ticks)
        times = [column for column in times if column not in ticks]
    if options.combine_times:
        found.times = combined([time_columns.as_time(column) for column in times])
    elif times:
        found.times = time_columns.chosen_times(table, times, products)
    return found


def _by_heading(found: Columns) -> None:
    table, free = found.table, found.free()
    for role in _STANDARD:
        found.guess(role, (column for column in free if column.text == role))
    for role in ("machines", "variation"):  # Over words, they are a user's tools or remarks.
        named = (column for column in free if column.text == role)
        found.guess(role, (c for c in named if all(map(content.is_amount, table.sample(c)))))
    found.by_role["amount"] += [column for column in free if column.text.startswith(AMOUNT)]
    free = found.free()
    for kind, role in _BY_HEADING.items():
        found.guess(role, (column for column in free if column.role == kind))
    found.guess("tools", (column for column in free if _holds_tools(table, column)))
    found.guess("predecessors", _with_unheaded(free, "predecessors"))
    found.guess("successors", _with_unheaded(free, "successors"))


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


def _links_by_content(found: Columns) -> None:
    """Find a column whose cells cite the ids, under any heading. Some task must cite none."""
    if found.links or found.matrix or found.stated & {"predecessors", "successors"}:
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
        if "id" not in found.stated and not are_numbers and content.cites(cells, ids) < 0.8:
            rest = [c for c in table.columns if c is own or (c in free and c is not column)]
            own = find_id_column(table, rest, listing)
            ids = Ids(ids_in(table, own))
        if content.cites(cells, ids) < 0.8:
            continue
        if role := content.direction(cells, ids_in(table, own), ids):
            found.guess("id", [own])
            found.guess(role, [column])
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
        found.guess("tick", marks)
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
                found.guess("product", [column])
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
            found.guess("product", [column])
            return
