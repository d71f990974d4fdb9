"""Cells, rows and sheets: what every kind of file is decoded to."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

Cell = str | float | timedelta | date

LONGEST_CELL = 32_767  # Excel's limit, in characters.
UNCALCULATED = "#NOT CALCULATED"

_ERROR = re.compile(  # As spreadsheets write them in any language: #DIV/0!, #¿NOMBRE?, #NV, ####.
    rf"#[¡¿]?[^\W\d][\w/.]*[!?]|#N/?[ABDV]|#Н/Д|#{{3,}}|#ERROR|Err:\d{{3}}|{UNCALCULATED}"
)
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")
_ODD_SPACE = re.compile("[\xa0\u2007\u2009\u202f]")


class File(NamedTuple):
    name: str
    data: bytes


class Unread(NamedTuple):
    """A file that is no table. `what` names its notation, and `text` is its beginning."""

    label: str
    what: str
    text: str = ""


class Row(NamedTuple):
    """A row with at least one filled cell, numbered as the user sees it."""

    number: int
    cells: Sequence[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if 0 <= index < len(self.cells) else ""

    def text(self, index: int) -> str:
        return text_of(self.at(index))

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


NO_ROW = Row(0, ())  # Stands in where a table has no such row. Each of its cells is empty.


@dataclass(frozen=True, eq=False)
class Sheet:
    """A text file or one sheet of a workbook. `label` is what messages call it.

    If it was `turned`, its rows are the user's columns. If it is `exported`, it is one standard
    table as MMAL wrote it.
    """

    name: str
    label: str
    rows: Sequence[Row]
    hidden: bool = False
    separator: str = ""
    turned: bool = False
    exported: bool = False


def filled_rows(grid: Sequence[Sequence[Cell]]) -> list[Row]:
    return [Row(n, cells) for n, cells in enumerate(grid, 1) if cells.count("") < len(cells)]


def clean(text: str) -> str:
    """Remove what a person cannot see in the text, and the spaces around it."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
    return text.strip()


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(("#", "Err")) and bool(_ERROR.fullmatch(cell))


def text_of(cell: Cell) -> str:
    """The cell as a spreadsheet shows it."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


def excerpt(cell: Cell) -> str:
    """The cell on one short line, for a message."""
    text = " ".join(text_of(cell).split())
    return text if len(text) <= 60 else f"{text[:59]}…"


def listed(items: Iterable[str], most: int = 12) -> str:
    """The first items, for a message."""
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def column_letter(index: int) -> str:
    more, last = divmod(index, 26)
    return (column_letter(more - 1) if more else "") + chr(ord("A") + last)
