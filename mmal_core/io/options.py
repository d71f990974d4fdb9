"""What a user can say about their files, where the reader cannot tell or tells wrongly."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple, get_args

from mmal_core.errors import refusal
from mmal_core.io.sheets import column_letter
from mmal_core.model.decimals import plain
from mmal_core.model.parameters import PARAMETERS

Ranges = Literal["range", "pair"]
DecimalMark = Literal["point", "comma"]
Clock = Literal["mm:ss", "h:mm"]
TimeUnit = Literal["s", "min", "h"]
Combine = Literal["sum", "mean", "sides", "stations"]
TimesAre = Literal["durations", "running"]
RepeatedRows = Literal["readings", "tasks"]
Blocks = Literal["stations", "sections", "products"]
BelowTotal = Literal["tasks", "skip"]

_ABOUT_OTHER_SHEETS = ("successor_sheets", "predecessor_sheets", "skip_sheets")
_ADDED_TO = (*_ABOUT_OTHER_SHEETS, "skip_rows", "unused_codes")


class Role(NamedTuple):
    """What a column of the tasks can be. `option` is the field of `ReadOptions` just for it."""

    label: str
    option: str = ""
    is_single: bool = True


class TypedCell(NamedTuple):
    """A `text` that is read in place of a cell, for as long as the cell holds what it `was`.

    `sheet` is the sheet's label. `row` counts from 1, and `column` from 0.
    """

    sheet: str
    row: int
    column: int
    was: str
    text: str

    @property
    def address(self) -> str:
        return f"{column_letter(self.column)}{self.row}"


ROLES = {
    "id": Role("Task ids", "id_column"),
    "name": Role("Task names", "name_column"),
    "predecessors": Role("Predecessors", "predecessor_columns", is_single=False),
    "successors": Role("Successors", "successor_columns", is_single=False),
    "time": Role("Times", "time_columns", is_single=False),
    "product": Role("Product of a row", "product_column"),
    "tick": Role("Ticks for products", is_single=False),
    "rating": Role("Rating", "rating_column"),
    "frequency": Role("Frequency"),
    "allowance": Role("Allowance"),
    "start": Role("Clock at the start"),
    "cycle_time": Role("Takt"),
    "usage": Role("Usage rules"),
    "machine_time": Role("Machine time"),
    "machines": Role("Number of machines"),
    "variation": Role("Variation"),
    "value_class": Role("Value class"),
    "amount": Role("Amounts counted once", is_single=False),
    "amount_per_unit": Role("Amounts counted per unit", is_single=False),
    "tools": Role("Tools", "tool_columns", is_single=False),
    "equipment_cost": Role("Equipment cost", "cost_column"),
    "allowed_stations": Role("Allowed stations", "allowed_column"),
    "allowed_positions": Role("Allowed positions"),
    "current_station": Role("Today's stations", "current_column"),
    "current_position": Role("Today's positions"),
    "ignore": Role("Left out", is_single=False),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Corrections to the reading of a file. Whatever is left out is worked out from the file.

    A column is given by its heading, its letter, or its position as in "#3". "" says that there is
    no such column.
    """

    sheets: tuple[str, ...] = ()
    """The sheets or files that hold the tasks. Several are merged, as one product each."""
    header_row: int | None = None
    """The row of the headings, counted from 1; 0 if there are none."""
    id_column: str | None = None
    name_column: str | None = None
    predecessor_columns: tuple[str, ...] = ()
    successor_columns: tuple[str, ...] = ()
    time_columns: tuple[str, ...] = ()
    product_column: str | None = None
    """In a long table, the column that says which product a row is for."""
    cost_column: str | None = None
    allowed_column: str | None = None
    current_column: str | None = None
    tool_columns: tuple[str, ...] = ()
    ranges: Ranges | None = None
    """Whether 3-5 in a list of tasks means 3, 4 and 5, or only 3 and 5."""
    decimal: DecimalMark | None = None
    clock: Clock | None = None
    """Whether 1:30 is 90 seconds or 90 minutes."""
    time_unit: TimeUnit | None = None
    """The unit of times that state none."""
    encoding: str | None = None
    merge_by_id: bool = False
    """Take rows with one id as one task, even where products name it differently."""
    sections: bool = False
    """Several sheets of tasks are sections of one line, and not products."""
    tasks_across: bool = False
    """Each column is a task."""
    combine_times: Combine | None = None
    """The time columns are parts of one time (sum), repeated readings of it (mean), or say on
    which side or at which of today's stations the task is done."""
    rating_column: str | None = None
    """The pace that was observed, such as 110%. Each time is multiplied by it."""
    allowance: float = 0.0
    """The percent that is added to each time."""
    keep_order: bool = False
    """Each task follows the one above it."""
    keep_sums: bool = False
    """A row is a task even if its times are the sums of other rows."""
    below_total: BelowTotal | None = None
    """Whether a few rows below the total of all others are tasks."""
    successor_sheets: tuple[str, ...] = ()
    """Sheets or files in which a row gives a task, and then tasks that come after it."""
    predecessor_sheets: tuple[str, ...] = ()
    skip_sheets: tuple[str, ...] = ()
    tasks_down: bool = False
    """Each row is a task, even if the sheet looks as if they ran across."""
    first_row: int | None = None
    last_row: int | None = None
    skip_rows: tuple[int, ...] = ()
    """The first and last task, and rows between that are none. Tasks across count columns."""
    times_are: TimesAre | None = None
    """Whether the times are those of a clock that runs on from task to task."""
    repeated_rows: RepeatedRows | None = None
    """Whether the rows that name one task are readings of it, or each a task."""
    blocks: Blocks | None = None
    """What the blocks of a sheet are, where its headings repeat beside or below each other."""
    split_at_spaces: bool = False
    """In a text file, spaces part the cells too."""
    roles: Mapping[str, str] = field(default_factory=dict, hash=False)
    """What columns of the tasks are: a key of `ROLES` for each. It overrides the fields above."""
    unused_codes: tuple[str, ...] = ()
    """Codes in usage rules that are right, though no order or option has them."""
    typed_cells: tuple[TypedCell, ...] = ()
    """What the user typed over cells of the files, such as a formula that has no value."""
    line: Mapping[str, float | str] = field(default_factory=dict, hash=False)
    """Parameters of the line that were given with an answer, such as its positions."""

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self) if each.default == ()):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        object.__setattr__(self, "typed_cells", tuple(TypedCell(*c) for c in self.typed_cells))
        kinds = {"ranges": Ranges, "decimal": DecimalMark, "clock": Clock, "time_unit": TimeUnit}
        kinds |= {"combine_times": Combine, "below_total": BelowTotal, "times_are": TimesAre}
        kinds |= {"repeated_rows": RepeatedRows, "blocks": Blocks}
        for name, kind in kinds.items():
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise refusal(f"{name} is {value!r}.", f"Use {' or '.join(get_args(kind))}.", name)
        if not 0 <= self.allowance <= 100:
            fix = "Give a percent from 0 to 100, such as 15."
            raise refusal(f"allowance is {self.allowance}.", fix, "allowance")
        for role in sorted(set(self.roles.values()) - ROLES.keys()):
            raise refusal(f"'{role}' is no role.", f"Use one of {', '.join(ROLES)}.", "roles")
        for name in sorted(self.line.keys() - PARAMETERS.keys()):
            raise refusal(f"'{name}' is not a parameter of the line.", "Leave it out.", "line")

    def columns_for(self, role: str) -> tuple[str, ...]:
        """The columns that the role's own field names."""
        own = getattr(self, ROLES[role].option, None)
        return (own,) if isinstance(own, str) else own or ()

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults, by name."""
        usual = vars(ReadOptions())
        return {name: value for name, value in vars(self).items() if value != usual[name]}

    def for_file(self, old: str, new: str) -> "ReadOptions":
        """Adapt the options to a renamed file. Its name begins the labels of its sheets."""

        def label(sheet: str) -> str:
            return new + sheet[len(old) :] if sheet.startswith(old) else sheet

        renamed: dict[str, Any] = {
            name: list(map(label, getattr(self, name))) for name in ("sheets", *_ABOUT_OTHER_SHEETS)
        }
        cells = tuple(cell._replace(sheet=label(cell.sheet)) for cell in self.typed_cells)
        return replace(self, **renamed, typed_cells=cells)

    def answered(self, answer: Mapping[str, Any]) -> "ReadOptions":
        """Add the answer to a question. Earlier answers about other sheets and columns are kept."""
        changes = dict(answer)
        for name in filter(answer.get, _ADDED_TO):
            changes[name] = (*getattr(self, name), *answer[name])
        for name in ("roles", "line"):
            changes[name] = {**getattr(self, name), **answer.get(name, {})}
        return replace(self, **changes)


def as_flags(answer: Mapping[str, Any]) -> str:
    """Changes to `ReadOptions`, or to the line's parameters, as they are typed in a command."""
    return " ".join(flag for name, value in answer.items() for flag in _flags(name, value))


def _flags(name: str, value: Any) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if name == "line":
        yield as_flags(value)
    elif name == "roles":
        yield from (f"--role {quoted(f'{column}={role}')}" for column, role in value.items())
    elif isinstance(getattr(ReadOptions, name, None), tuple):
        items = value if isinstance(value, list | tuple) else [value]
        yield from (f"{flag.removesuffix('s')} {quoted(str(item) or 'none')}" for item in items)
    elif value is True:
        yield flag
    else:
        yield f"{flag} {quoted(value or 'none') if isinstance(value, str) else plain(value)}"


def quoted(text: str) -> str:
    """Put the text in double quotes if it needs any. Every shell knows those, cmd.exe too."""
    return text if re.fullmatch(r"[\w./=:+-]+", text) else '"' + text.replace('"', '\\"') + '"'
