"""Exact arithmetic on times.

A time is a float that stands for a decimal of at most nine places. Sums and comparisons are made
on whole billionths ("ticks"), so 0.1 + 0.2 fits a cycle time of 0.3.
"""

from decimal import Decimal
from functools import lru_cache

PLACES = 9
TICKS_PER_UNIT = 10**PLACES


@lru_cache(maxsize=1 << 16)
def to_ticks(time: float) -> int:
    return round(Decimal(repr(float(time))).scaleb(PLACES))


def from_ticks(ticks: int) -> float:
    return ticks / TICKS_PER_UNIT


def plain(number: float) -> str:
    """A number as a person writes it: no exponent, no trailing zeros."""
    return f"{number:.{PLACES}f}".rstrip("0").rstrip(".")
