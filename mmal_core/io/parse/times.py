"""Durations: plain numbers, numbers with a unit, clock text and Excel's time cells."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from mmal_core.io.identify.words import UNIT_OF, fold
from mmal_core.io.log import Log, Unreadable
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.numbers import Numbers, ascii_digits, is_number
from mmal_core.io.sheets import Cell, excerpt, is_error, text_of
from mmal_core.model.decimals import PLACES
from mmal_core.model.time_units import SECONDS_IN

_PLAIN = re.compile(r"[0-9]{1,9}(\.[0-9]{1,6})?")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{0,4}):([0-5]\d(?:[.,]\d+)?)")
_AMOUNT = re.compile(r"(-?[\d.,]+)\s*([^\W\d_]+|''|['\"′″])\.?\s*")
_SIGNS = {"m": "min", "'": "min", "′": "min", '"': "s", "''": "s", "″": "s"}
_DASHES = {"", "-", "--", "–", "—", "/"}
_NOT_APPLICABLE = {"n/a", "na", "n.a.", "none"}
_DAY = 86_400


class Duration(NamedTuple):
    """`unit` is "" if the cell states none."""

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
    """`clock` says what 1:30 is; by default text is mm:ss, and a time cell is what Excel holds."""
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
    """Good enough to compare columns and spot totals; 0 if the cell is not a time."""
    if isinstance(cell, float) or cell == "":
        return Duration(cell if isinstance(cell, float) else 0.0)
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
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


def clock_question(cell: Cell) -> Unreadable:
    return Unreadable(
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
