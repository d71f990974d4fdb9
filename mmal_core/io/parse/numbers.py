"""Numbers and durations as people write them: with either decimal mark, a unit, or as mm:ss."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from mmal_core.io.identify.vocabulary import UNIT_OF, fold
from mmal_core.io.log import Log, Unreadable, lost_value
from mmal_core.io.options import ReadOptions
from mmal_core.io.sheets import Cell, excerpt, is_error, text_of
from mmal_core.model.decimals import PLACES
from mmal_core.model.time_units import SECONDS_IN

_ASCII = str.maketrans("０１２３４５６７８９．，：－−’％", "0123456789.,:--'%")
_CURRENCY = re.compile(r"[$€£¥₹]|\b(EUR|USD|GBP|CHF|CNY|RMB)\b")
_SPACED = re.compile(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d+)?")  # 1 250, or 1'250.
_SIMPLE = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,250: the mark could be of either kind.
_GROUPED = {  # Numbers with marks between their thousands, by their decimal mark.
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_DIGITS = re.compile(r"\d[\d.,]*\d")
_OTHER_MARK = {".": ",", ",": "."}

_PLAIN = re.compile(r"[0-9]{1,9}(\.[0-9]{1,6})?")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{0,4}):([0-5]\d(?:[.,]\d+)?)")
_AMOUNT = re.compile(r"(-?[\d.,]+)\s*([^\W\d_]+|''|['\"′″])\.?\s*")
_SIGNS = {"m": "min", "'": "min", "′": "min", '"': "s", "''": "s", "″": "s"}
_DASHES = {"", "-", "--", "–", "—", "/"}
_NOT_APPLICABLE = {"n/a", "na", "n.a.", "none"}
_DAY = 86_400


class Numbers:
    """Reads the numbers of one table. Its clear cells, such as 2,5, settle those like 1,250."""

    def __init__(self, cells: Iterable[Cell], log: Log, separator: str = "") -> None:
        self._log = log
        self._marks = _decimal_marks(cells)
        self._chosen = {"point": ".", "comma": ",", None: ""}[log.options.decimal]
        self._semicolons = separator == ";"
        log.decimal_marks |= self._marks

    def read(self, cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        if is_error(cell):
            raise lost_value(cell)
        if isinstance(cell, date):
            raise Unreadable(
                f"This is a date ({cell:%Y-%m-%d}), probably made by Excel from a number like 3.5.",
                "Format the column as numbers, and type the value again.",
            )
        text = _bare(str(cell))
        if either := _EITHER.fullmatch(text):
            is_decimal = self._is_decimal(either[1], text)
            return float(text.replace(either[1], "." if is_decimal else ""))
        if (number := _clear_number(text)) is None:
            raise Unreadable(f"'{excerpt(cell)}' is not a number.", "Type a number, such as 12.5.")
        return number

    def percent(self, cell: Cell) -> float:
        """A number that may have a percent sign after it."""
        return self.read(cell.rstrip("%％ ") if isinstance(cell, str) else cell)

    def count(self, cell: Cell) -> int:
        if not (number := self.read(cell)).is_integer():
            raise Unreadable(f"'{excerpt(cell)}' is not a whole number.", "Type one, such as 2.")
        return int(number)

    def _is_decimal(self, mark: str, text: str) -> bool:
        if self._chosen:
            return mark == self._chosen
        if self._marks == {_OTHER_MARK[mark]}:
            self._log.note(f"In numbers such as 1{mark}250, the '{mark}' separates thousands.")
            return False
        if {mark} in (self._marks, self._log.decimal_marks):
            return True
        if mark == "." and not self._semicolons and "," not in self._marks:
            return True
        raise Unreadable(
            f"'{text}' could be {text.replace(mark, '')}, or a number with three decimals.",
            "Say which decimal mark the file uses: --decimal point or --decimal comma.",
            "decimal",
        )


def is_number(text: str) -> bool:
    return _clear_number(_bare(text)) is not None


def ascii_digits(text: str) -> str:
    return text if text.isascii() else text.translate(_ASCII)


def _bare(text: str) -> str:
    """Remove currency, spaces between thousands, and Excel's apostrophe for text."""
    if text.isdecimal():
        return text
    text = _CURRENCY.sub("", ascii_digits(text)).lstrip("'").strip()
    if _SPACED.fullmatch(text):  # The exponent says that a mark in it can only be a decimal one.
        return re.sub("[ ']", "", text) + "e0"
    return text


def _clear_number(text: str) -> float | None:
    if _SIMPLE.fullmatch(text):
        return float(text.replace(",", "."))
    for mark, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            return float(text.replace(_OTHER_MARK[mark], "").replace(",", "."))
    return None


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    marks = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        for digits in _DIGITS.findall(text):
            if not _SIMPLE.fullmatch(digits):
                marks |= {mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)}
            elif not _EITHER.fullmatch(digits):
                marks |= set(digits) & {".", ","}
    return marks


class Duration(NamedTuple):
    """A time, with its `unit`. That is "" if the cell states none."""

    value: float
    unit: str = ""

    def to(self, unit: str) -> float:
        if self.unit == unit or not (self.unit and unit):
            return self.value
        return round(self.value * SECONDS_IN[self.unit] / SECONDS_IN[unit], PLACES)


def is_blank(cell: Cell) -> bool:
    return cell in _DASHES


def is_not_applicable(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOT_APPLICABLE


def is_duration(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float | timedelta)
    return bool(is_number(cell) or _CLOCK.fullmatch(ascii_digits(cell)) or _amounts(cell))


def read_duration(cell: Cell, numbers: Numbers, clock: str | None) -> Duration:
    """Read a time. `clock` says what 1:30 is. By default, text is mm:ss."""
    if isinstance(cell, timedelta):
        return Duration(round(cell.total_seconds(), 3), "s")
    if not isinstance(cell, str) or is_number(cell) or is_error(cell):
        return Duration(numbers.read(cell))
    if parts := _CLOCK.fullmatch(ascii_digits(cell)):
        hours, minutes, seconds = (float((p or "0").replace(",", ".")) for p in parts.groups())
        factor = 60 if clock == "h:mm" and parts[1] is None else 1
        return Duration(round((hours * 3600 + minutes * 60 + seconds) * factor, PLACES), "s")
    if amounts := [Duration(numbers.read(number), unit) for number, unit in _amounts(cell)]:
        return amounts[0] if len(amounts) == 1 else Duration(sum(a.to("s") for a in amounts), "s")
    raise Unreadable(f"'{excerpt(cell)}' is not a time.", "Type a number such as 12.5, or mm:ss.")


def rough_duration(cell: Cell) -> Duration:
    """Read a time well enough to compare columns and spot totals. Any other cell gives 0."""
    if cell == "":
        return Duration(0.0)
    if isinstance(cell, float) or (isinstance(cell, str) and _PLAIN.fullmatch(cell)):
        return Duration(float(cell))
    numbers = Numbers([], Log(ReadOptions(decimal="comma" if "," in str(cell) else "point")))
    try:
        return read_duration(cell, numbers, None)
    except Unreadable:
        return Duration(0.0)


def stored_as_hours(cells: Sequence[Cell]) -> list[Cell]:
    """The cells that Excel may have taken for h:mm when someone typed mm:ss.

    Those never have seconds. In text they show as 25:30:00, as Excel saves them from 24 hours up.
    """
    stored: list[Cell] = [cell for cell in cells if isinstance(cell, timedelta) and cell]
    if any(isinstance(cell, timedelta) and round(cell.total_seconds(), 3) % 60 for cell in stored):
        return []
    texts = (cell for cell in cells if isinstance(cell, str) and cell.endswith(":00"))
    clocks = filter(None, map(_CLOCK.fullmatch, texts))
    return stored + [clock[0] for clock in clocks if int(clock[1] or 0) * 3600 >= _DAY]


def as_typed(cell: Cell, seconds: float, clock: str | None) -> float:
    """The seconds that were meant by a cell which is `stored_as_hours`. Only `clock` can tell."""
    if clock:
        return seconds / 60 if clock == "mm:ss" else seconds
    raise Unreadable(
        f"Excel holds this time as {text_of(cell)} (h:mm:ss), and none here has seconds. That "
        "happens when mm:ss is typed, which Excel takes for hours and minutes.",
        "Say what was meant: --clock mm:ss or --clock h:mm.",
        "clock",
    )


def _amounts(text: str) -> list[tuple[str, str]]:
    """The numbers and units of "12 s" or "1 min 30 s"."""
    if len(text) > 40 or _AMOUNT.sub("", text):
        return []
    found = [(n, _SIGNS.get(u) or UNIT_OF.get(fold(u), "")) for n, u in _AMOUNT.findall(text)]
    return found if all(unit and is_number(number) for number, unit in found) else []
