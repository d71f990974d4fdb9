"""Exact arithmetic on times.

A time is a float that stands for a decimal of at most nine places. Sums and comparisons are made
on whole billionths ("ticks"), so 0.1 + 0.2 fits a takt of 0.3.
"""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import ceil

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

PLACES = 9
TICKS_PER_UNIT = 10**PLACES


@lru_cache(maxsize=1 << 16)
def to_ticks(time: float) -> int:
    return round(Decimal(repr(float(time))).scaleb(PLACES))


def from_ticks(ticks: Fraction | float) -> float:
    return float(ticks / TICKS_PER_UNIT)


@lru_cache(maxsize=1 << 10)
def exact(number: float) -> Fraction:
    """The decimal that a demand or a percentage was written as, or the fraction it stands for.

    A formula's 0.428571428571429 is 3/7, and its 0.30000000000000004 is 3/10.
    """
    written = Fraction(repr(float(number)))
    simple = written.limit_denominator(100_000)
    is_long = len(Decimal(repr(float(number))).normalize().as_tuple().digits) > 12
    return simple if is_long and abs(simple - written) * 10**14 <= abs(written) else written


def rounded_up(ticks: Fraction | int, figures: int = 4) -> int:
    """The least time of so many significant figures that is no shorter, in ticks."""
    whole = ceil(ticks)
    step = 10 ** max(len(str(whole)) - figures, 0)
    return divided_up(whole, step) * step


def divided_up(amount: int, divisor: int) -> int:
    """The quotient, rounded up. It stays exact for numbers that are too large for a float."""
    return -(-amount // divisor)


def shared_out(total: int, weights: Mapping[str, Fraction | int]) -> dict[str, int]:
    """Whole numbers in the proportions of the weights, by largest remainders."""
    quotas = {
        name: Fraction(total * weight, sum(weights.values())) for name, weight in weights.items()
    }
    counts = {name: int(quota) for name, quota in quotas.items()}
    by_remainder = sorted(quotas, key=lambda name: counts[name] - quotas[name])
    for name in by_remainder[: total - sum(counts.values())]:
        counts[name] += 1
    return counts


def plain(number: float) -> str:
    """A number as a person writes it: no exponent, no trailing zeros."""
    return f"{number:.{PLACES}f}".rstrip("0").rstrip(".")
