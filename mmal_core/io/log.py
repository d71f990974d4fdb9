"""What the stages of one reading share: the options, the faults so far and what was understood."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from mmal_core.errors import InputError, Issue
from mmal_core.io.options import ReadOptions, as_flags
from mmal_core.io.sheets import UNCALCULATED, Cell, Unread
from mmal_core.io.understanding import LeftOut, Understanding

MOST_ISSUES = 200

Answers = dict[str, dict[str, Any]]  # By a button's label, changes to `ReadOptions`.


@dataclass(frozen=True, kw_only=True)
class Question(Issue):
    """An issue about a file that could mean several things. `fix` gives the `answers` as flags."""

    answers: Answers = field(default_factory=dict, compare=False)


class Spot(NamedTuple):
    """A place in the user's files. An issue's `option` is the field of `ReadOptions` to mend it."""

    file: str | None = None
    row: int | None = None
    column: str | None = None

    def issue(self, message: str, fix: str, option: str | None = None) -> Issue:
        return Issue(message=message, fix=fix, field=option, **self._asdict())

    def error(self, message: str, fix: str, option: str | None = None) -> InputError:
        return InputError([self.issue(message, fix, option)])

    def question(self, message: str, fix: str, option: str, answers: Answers) -> Question:
        return Question(message=message, fix=fix, field=option, answers=answers, **self._asdict())

    def choice(self, message: str, answers: Answers, option: str = "roles") -> Question:
        """A question whose fix lists each answer with its flags."""
        fix = " ".join(f"{label}: {as_flags(answer)}." for label, answer in answers.items())
        return self.question(message, fix, option, answers)


class Unreadable(ValueError):
    """A cell that cannot be read. `option` names the option that would settle it, if one would."""

    def __init__(self, message: str, fix: str, option: str | None = None) -> None:
        super().__init__(message)
        self.message, self.fix, self.option = message, fix, option


def lost_value(cell: Cell) -> Unreadable:
    """The fault of a cell that shows an error in place of its value."""
    if cell == UNCALCULATED:
        fix = "Open the workbook in Excel, and save it again."
        return Unreadable("This formula was never calculated, so it has no value.", fix)
    return Unreadable(f"This cell holds the error {cell}.", "Mend its formula, or type the value.")


class Places:
    """Where each part of an instance was read from, keyed as the model's issues name it."""

    def __init__(self) -> None:
        self._spots: dict[tuple[object, ...], Spot] = {}

    def add(
        self,
        spot: Spot,
        field: str | None,
        task: str | None = None,
        product: str | None = None,
        rule: int | None = None,
    ) -> None:
        self._spots.setdefault((field, task, product, rule), spot)

    def locate(self, issues: Iterable[Issue]) -> tuple[Issue, ...]:
        """The issues with file, row and column filled in, as far as they are known."""
        return tuple(issue if issue.file else self._locate(issue) for issue in issues)

    def _locate(self, issue: Issue) -> Issue:
        spot = self._spots.get((issue.field, issue.task, issue.product, issue.rule))
        spot = spot or self._spots.get(("task", issue.task, None, None))
        if spot is None:
            return issue
        return replace(issue, file=spot.file, row=spot.row, column=issue.column or spot.column)


@dataclass
class Log:
    """The record of one reading. A stage notes a fault here and goes on, so that all are listed."""

    options: ReadOptions
    understanding: Understanding = field(default_factory=Understanding)
    issues: list[Issue] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    places: Places = field(default_factory=Places)
    exported: bool = False  # MMAL wrote the files, so quoted text is to be taken literally.
    positions: tuple[str, ...] = ()  # The line's, as far as they are given.
    option_codes: set[str] = field(default_factory=set)  # Those that a table of options lists.
    decimal_marks: set[str] = field(default_factory=set)
    unread: list[Unread] = field(default_factory=list)

    def fault(self, spot: Spot, message: str, fix: str, option: str | None = None) -> None:
        """Record a fault. Of those that one option settles, only the first is kept."""
        if option and any(issue.field == option for issue in self.issues):
            return
        if len(self.issues) == MOST_ISSUES:
            raise Spot(spot.file).error(
                f"Reading stopped after {MOST_ISSUES} problems.",
                "Check that the right sheet and columns are being read.",
            )
        self.issues.append(spot.issue(message, fix, option))

    def ask(self, spot: Spot, message: str, fix: str, option: str, answers: Answers) -> None:
        self.issues.append(spot.question(message, fix, option, answers))

    def unreadable(self, spot: Spot, error: Unreadable, about: str = "") -> None:
        """Record an unreadable cell. `about`, such as "Task '7':", goes before the message."""
        self.fault(spot, f"{about} {error.message}".lstrip(), error.fix, error.option)

    @contextmanager
    def reading(self, spot: Spot, about: str = "") -> Iterator[None]:
        """Record a cell that the block cannot read as a fault, and go on after the block."""
        try:
            yield
        except Unreadable as error:
            self.unreadable(spot, error, about)

    def note(self, text: str) -> None:
        if text not in self.understanding.notes:
            self.understanding.notes.append(text)

    def use(self, caption: str, label: str) -> None:
        """Record what a table was used for, such as "Precedence from"."""
        self.understanding.tables.append((caption, label))

    def leave_out(self, spot: Spot, why: str) -> None:
        self.understanding.left_out.append(LeftOut(spot.file or "", why, spot.row, spot.column))
