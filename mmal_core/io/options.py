"""What a user can say about their files, where the reader cannot tell or tells wrongly."""

from dataclasses import dataclass, fields
from typing import Literal, get_args

from mmal_core.errors import refusal

Ranges = Literal["range", "pair"]
DecimalMark = Literal["point", "comma"]
Clock = Literal["mm:ss", "h:mm"]
TimeUnit = Literal["s", "min", "h"]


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

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self) if field.default == ()):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
        kinds = {"ranges": Ranges, "decimal": DecimalMark, "clock": Clock, "time_unit": TimeUnit}
        for name, kind in kinds.items():
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise refusal(f"{name} is {value!r}.", f"Use {' or '.join(get_args(kind))}.", name)
