"""A table: named columns over rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from mmal_core.io.identify.headings import Heading, Role
from mmal_core.io.log import Spot
from mmal_core.io.sheets import Cell, Row, Sheet, column_letter
from mmal_core.io.understanding import listed

_SAMPLE = 300


@dataclass(frozen=True, eq=False)
class Column:
    """`text` is the heading as written; `name` is never empty, and no other column has it."""

    index: int
    text: str
    name: str
    heading: Heading

    @property
    def role(self) -> Role | None:
        return self.heading.role


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header: Row | None
    columns: Sequence[Column]
    rows: Sequence[Row]
    above: Sequence[Row] = ()

    def spot(self, row: Row | None = None, column: Column | None = None) -> Spot:
        if self.sheet.turned:
            letter = column_letter(row.number - 1) if row else None
            return Spot(self.sheet.label, column.index + 1 if column else None, letter)
        return Spot(self.sheet.label, (row and row.number) or None, column.name if column else None)

    def cells(self, column: Column) -> list[Cell]:
        return [row.at(column.index) for row in self.rows]

    def sample(self, column: Column) -> list[Cell]:
        """Enough of the column's filled cells to judge it by."""
        return [cell for cell in self.cells(column) if cell != ""][:_SAMPLE]

    def with_role(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def named(self, wanted: str, option: str) -> Column | None:
        """The column that a user means by its heading or letter; None for "no column"."""
        for matches in (
            lambda column: column.name == wanted,
            lambda column: column.name.casefold() == wanted.strip().casefold(),
            lambda column: column_letter(column.index) == wanted.upper(),
        ):
            if found := next(filter(matches, self.columns), None):
                return found
        if wanted.lower() in ("", "none"):
            return None
        names = listed((f"'{column.name}'" for column in self.columns), 30)
        raise self.spot().error(f"There is no column '{wanted}'.", f"Use one of {names}.", option)
