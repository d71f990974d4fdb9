"""A table of tasks with the role of each column, and the questions that are open about it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify.id_column import ids_in
from mmal_core.io.identify.several_times import TimeColumn
from mmal_core.io.log import Answers, Log, Question
from mmal_core.io.options import ROLES, Combine, ReadOptions
from mmal_core.io.sheets import Cell, text_of
from mmal_core.io.understanding import MATRIX, Understanding


class Known(NamedTuple):
    """What the other tables say. `cited` are ids, and `limits` are as `amount_key` gives."""

    products: Sequence[str] = ()
    cited: Sequence[Cell] = ()
    positions: Sequence[str] = ()
    codes: Collection[str] = ()
    limits: Collection[str] = ()
    is_exported: bool = False  # MMAL wrote the tables, so their shape is the standard one.


@dataclass(eq=False)
class Columns:
    """A table's columns, by their keys in `ROLES`. `times` also says what each time is for.

    `matrix` has a column of ticks for each task. The roles in `stated` are not to be guessed.
    `questions` stop the reading, and `doubts` do not. `why_not` says why columns are left out.
    """

    table: Table
    by_role: dict[str, list[Column]] = field(default_factory=lambda: defaultdict(list))
    stated: set[str] = field(default_factory=set)
    times: list[TimeColumn] = field(default_factory=list)
    matrix: list[Column] = field(default_factory=list)
    combine: Combine | None = None
    questions: list[Question] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    why_not: dict[Column, str] = field(default_factory=dict)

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

    def keys(self) -> list[str]:
        """What tells each row's task from the others: its name, or else its id."""
        return list(map(text_of, self.table.cells(self.name))) if self.name else self.ids()

    def roles(self) -> dict[Column, str]:
        named = {column: role for role, columns in self.by_role.items() for column in columns}
        return named | dict.fromkeys(self.time_columns, "time")

    def free(self) -> list[Column]:
        taken = {*self.roles(), *self.matrix}
        return [column for column in self.table.columns if column not in taken]

    def ask(self, column: Column, message: str, answers: Answers, option: str) -> None:
        self.questions.append(self.table.spot(None, column).choice(message, answers, option))

    def account(self, log: Log) -> None:
        """Record each column as used or left out."""
        roles, matrix = self.roles(), set(self.matrix)
        for column in self.table.columns:
            role = roles.get(column, "")
            use = ROLES[role].label if role not in ("", "ignore") else ""
            why_not = "as you asked" if role else self.why_not.get(column, "not used")
            self.table.record(column, MATRIX if column in matrix else use, role, why_not, log)
        log.doubts += self.doubts
        for note in self.notes:
            log.note(note)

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
        understanding.turned = table.sheet.turned
