"""What is wrong with a user's input, where, and how to put it right."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Issue:
    """One fault and its fix, as plain text.

    The model says which item is at fault (`task`, `product`, `rule`, `field`); a reader turns that
    into a place (`file`, `row`, `column`). `rule` is a position in `Instance.rules`.
    `cure` is a field of `Line` or `ReadOptions`, and a value for it that would mend the fault: the
    command line shows it as a flag, and the dashboard as a button. For the dashboard it may also
    be `machines` or `limit:NAME`, which `analysis/variants.py` knows how to change.
    """

    message: str
    fix: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    task: str | None = None
    product: str | None = None
    rule: int | None = None
    field: str | None = None
    cure: tuple[str, bool | int | float | str] | None = None

    @property
    def place(self) -> str:
        """File, row and column, as far as they are known."""
        parts = [
            self.file,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column '{self.column}'",
        ]
        return ", ".join(part for part in parts if part)

    def __str__(self) -> str:
        text = f"{self.message} {self.fix}".strip()
        return f"{self.place}: {text}" if self.place else text


class InputError(ValueError):
    """The input cannot be used. `issues` lists every fault found."""

    def __init__(self, issues: Iterable[Issue]) -> None:
        self.issues = tuple(issues)
        super().__init__(self.issues)

    def __str__(self) -> str:
        return "\n".join(map(str, self.issues))


def refusal(message: str, fix: str, field: str | None = None) -> InputError:
    """An error with a single issue."""
    return InputError([Issue(message=message, fix=fix, field=field)])
