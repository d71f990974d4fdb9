"""What a user can say about their files, where the reader cannot tell or tells wrongly."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

from mmal_core.errors import refusal

Ranges = Literal["range", "pair"]
DecimalMark = Literal["point", "comma"]
Clock = Literal["mm:ss", "h:mm"]
TimeUnit = Literal["s", "min", "h"]
Combine = Literal["sum", "mean"]
BelowTotal = Literal["tasks", "skip"]

_ABOUT_OTHER_SHEETS = ("successor_sheets", "predecessor_sheets", "skip_sheets")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Corrections to the reading of a file. Whatever is left out is worked out from the file.

    A column is given by its heading or its letter; "" says that there is no such column.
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
    """The time columns are parts of one time (sum), or repeated readings of it (mean)."""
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

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if field.default == ()):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        kinds = {"ranges": Ranges, "decimal": DecimalMark, "clock": Clock, "time_unit": TimeUnit}
        for name, kind in {**kinds, "combine_times": Combine, "below_total": BelowTotal}.items():
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise refusal(f"{name} is {value!r}.", f"Use {' or '.join(get_args(kind))}.", name)
        if not 0 <= self.allowance <= 100:
            fix = "Give a percent from 0 to 100, such as 15."
            raise refusal(f"allowance is {self.allowance}.", fix, "allowance")

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults, by name."""
        usual = vars(ReadOptions())
        return {name: value for name, value in vars(self).items() if value != usual[name]}

    def for_file(self, old: str, new: str) -> "ReadOptions":
        """The same options for a renamed file, whose name begins the labels of its sheets."""
        renamed: dict[str, Any] = {
            name: [new + s[len(old) :] if s.startswith(old) else s for s in getattr(self, name)]
            for name in ("sheets", *_ABOUT_OTHER_SHEETS)
        }
        return replace(self, **renamed)

    def answered(self, answer: Mapping[str, Any]) -> "ReadOptions":
        """Add the answer to a question. An answer about one sheet keeps those about others."""
        changes = dict(answer)
        for name in filter(answer.get, _ABOUT_OTHER_SHEETS):
            changes[name] = (*getattr(self, name), *answer[name])
        return replace(self, **changes)
