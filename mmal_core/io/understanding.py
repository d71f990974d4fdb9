"""What the reader understood, for the user to check."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mmal_core.io.options import ROLES, ReadOptions
from mmal_core.io.sheets import Row, listed

MATRIX = "Precedence matrix"


class ColumnUse(NamedTuple):
    """What a column was used for, or else `why_not`. In a table of tasks it has a key of `ROLES`.

    `position` counts the sheet's columns from 0, or its rows if the tasks run across.
    """

    file: str
    column: str
    position: int
    use: str
    role: str = ""
    why_not: str = ""


class LeftOut(NamedTuple):
    """A file, sheet, column or row that is not part of the line."""

    file: str
    why: str
    row: int | None = None
    column: str | None = None


@dataclass
class Understanding:
    """What the reader has understood, as far as the reading got.

    `mapping` and `columns` are those of the first table of tasks.
    """

    sheets: list[str] = field(default_factory=list)
    tables: list[tuple[str, str]] = field(default_factory=list)  # What it gave, and its label.
    cells: dict[str, Sequence[Row]] = field(default_factory=dict)  # Each sheet as it is, by label.
    mapping: ReadOptions = field(default_factory=ReadOptions)
    columns: list[str] = field(default_factory=list)
    uses: list[ColumnUse] = field(default_factory=list)  # Each column of each table that was read.
    task_rows: dict[str, list[int]] = field(default_factory=dict)  # By the sheet's label.
    turned: bool = False  # The tasks run across the columns.
    times_are: str = "{}"  # How the time columns, at the braces, were worked into one time.
    products: list[str] = field(default_factory=list)
    time_unit: str = ""
    has_demand: bool = False
    is_exported: bool = False  # MMAL wrote the files, so they hold a whole line.
    states_assumed_prices: bool = False  # Even as 0: the files say that none are to be assumed.
    lacks_order: bool = False  # No precedence was found, in files that MMAL did not write.
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def understood(self) -> list[tuple[str, str]]:
        """Short facts, each with a caption."""
        sources = defaultdict(list)
        for caption, label in self.tables:
            sources[caption].append(label)
        facts = {caption: "; ".join(labels) for caption, labels in sources.items()}
        if self.columns:
            facts["Headings"] = self._headings()
            roles = self.column_roles()
            for caption in (*(role.label for role in ROLES.values()), MATRIX):
                facts[caption] = _columns(name for name in roles if roles[name] == caption)
            facts["Task ids"] = _columns([self.mapping.id_column]) or "the row's position"
            facts["Times"] = self.times_are.format(facts["Times"])
        if self.products:
            facts["Products"] = listed(self.products)
            facts["Time unit"] = self.time_unit or "not stated; times are used as written"
        return [(caption, text) for caption, text in facts.items() if text]

    def column_roles(self) -> dict[str, str]:
        """What each column of the first table of tasks was used for, by the column's name."""
        own = (each for each in self.uses if each.file in self.mapping.sheets[:1])
        return {each.column: each.use for each in own if each.use}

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


def _columns(names: Iterable[str | None]) -> str:
    return _counted("column", [f"'{name}'" for name in names if name])


def _counted(noun: str, items: list[str]) -> str:
    word = noun if len(items) == 1 else f"{noun}s"
    return f"{word} {listed(items)}" if items else ""
