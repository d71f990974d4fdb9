"""What the reader understood, for the user to check."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from mmal_core.io.options import ReadOptions
from mmal_core.io.sheets import Row, column_letter

_ROLES = {
    "id_column": "Task id",
    "name_column": "Name",
    "predecessor_columns": "Predecessors",
    "successor_columns": "Successors",
    "time_columns": "Time",
    "rating_column": "Rating",
    "product_column": "Product",
    "tool_columns": "Tools",
    "cost_column": "Equipment cost",
    "allowed_column": "Allowed stations",
    "current_column": "Station today",
}


class LeftOut(NamedTuple):
    """A file, sheet, column or row that is not part of the line."""

    file: str
    why: str
    row: int | None = None
    column: str | None = None


@dataclass
class Understanding:
    """Filled as far as reading got. `mapping` is what was used for the first table of tasks.

    `rows` are that table's: each has a cell for each of `columns`.
    """

    sheets: list[str] = field(default_factory=list)
    tables: list[tuple[str, str]] = field(default_factory=list)  # What it gave, and its label.
    mapping: ReadOptions = field(default_factory=ReadOptions)
    columns: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    matrix: list[str] = field(default_factory=list)  # Columns that tick links.
    turned: bool = False  # The user's columns are these rows.
    station_column: str = ""  # It could be today's line, and was left out.
    times_are: str = ""  # How the time columns were worked into one time.
    products: list[str] = field(default_factory=list)
    time_unit: str = ""
    has_demand: bool = False
    states_assumed_prices: bool = False  # Even as 0: the files say that none are to be assumed.
    lacks_order: bool = False  # No precedence was found, in files that MMAL did not write.
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def understood(self) -> list[tuple[str, str]]:
        """Short facts, each with a caption."""
        used = self.mapping
        sources = defaultdict(list)
        for what, label in self.tables:
            sources[what].append(label)
        facts = [(what, "; ".join(labels)) for what, labels in sources.items()]
        if self.columns:
            facts += [
                ("Headings", self._headings()),
                ("Task ids", _columns([used.id_column]) or "the row's position"),
                ("Task names", _columns([used.name_column])),
                ("Predecessors", _columns(used.predecessor_columns)),
                ("Successors", _columns(used.successor_columns)),
                ("Precedence matrix", _columns(self.matrix)),
                ("Times", (self.times_are or "{}").format(_columns(used.time_columns))),
                ("Rating", _columns([used.rating_column])),
                ("Product of a row", _columns([used.product_column])),
                ("Tools", _columns(used.tool_columns)),
                ("Equipment cost", _columns([used.cost_column])),
                ("Allowed stations", _columns([used.allowed_column])),
                ("Today's stations", _columns([used.current_column])),
            ]
        if self.products:
            facts.append(("Products", listed(self.products)))
            facts.append(("Time unit", self.time_unit or "not stated; times are used as written"))
        return [(caption, text) for caption, text in facts if text]

    def column_roles(self) -> dict[str, str]:
        """What each column that was used was read as."""
        roles = dict.fromkeys(self.matrix, "Precedence")
        for option, role in _ROLES.items():
            named = getattr(self.mapping, option) or ()
            roles |= dict.fromkeys([named] if isinstance(named, str) else named, role)
        return roles

    def rows_left_out(self) -> dict[int, str]:
        """Why, for those of `rows` that are no task."""
        own = [item for item in self.left_out if item.file in self.mapping.sheets[:1]]
        if self.turned:
            numbers = {column_letter(row.number - 1): row.number for row in self.rows}
            return {numbers[item.column]: item.why for item in own if item.column in numbers}
        return {item.row: item.why for item in own if item.row}

    def _headings(self) -> str:
        if self.turned:
            return "down the first column; each further column is a task"
        return f"row {self.mapping.header_row}" if self.mapping.header_row else "none"

    def omissions(self) -> Iterator[str]:
        """One sentence for all that a file lost for one reason."""
        groups = defaultdict(list)
        for item in self.left_out:
            groups[item.file, item.why].append(item)
        for (file, why), items in groups.items():
            rows = [str(item.row) for item in items if item.row]
            place = [file, _counted("row", rows), _columns(item.column for item in items)]
            yield f"{', '.join(filter(None, place))}: {why}."


def listed(items: Iterable[str], most: int = 12) -> str:
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def _columns(names: Iterable[str | None]) -> str:
    return _counted("column", [f"'{name}'" for name in names if name])


def _counted(noun: str, items: list[str]) -> str:
    return f"{noun}{'s' * (len(items) > 1)} {listed(items)}" if items else ""
