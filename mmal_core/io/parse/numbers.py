"""Numbers as people write them, with either decimal mark."""

import re
from collections.abc import Iterable
from datetime import date

from mmal_core.io.log import Log, Unreadable, lost_value
from mmal_core.io.sheets import Cell, excerpt, is_error

_ASCII = str.maketrans("０１２３４５６７８９．，：－−’％", "0123456789.,:--'%")
_CURRENCY = re.compile(r"[$€£¥₹]|\b(EUR|USD|GBP|CHF|CNY|RMB)\b")
_SPACED = re.compile(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d+)?")
_SIMPLE = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_DIGITS = re.compile(r"\d[\d.,]*\d")
_OTHER_MARK = {".": ",", ",": "."}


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
    """Without currency, spaces between thousands, or Excel's apostrophe for text."""
    if text.isdecimal():
        return text
    text = _CURRENCY.sub("", ascii_digits(text)).lstrip("'").strip()
    return re.sub("[ ']", "", text) + "e0" if _SPACED.fullmatch(text) else text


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
            if _SIMPLE.fullmatch(digits):
                marks |= set() if _EITHER.fullmatch(digits) else set(digits) & {".", ","}
            else:
                marks |= {mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits)}
    return marks
