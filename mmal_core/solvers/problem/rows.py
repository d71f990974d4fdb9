"""A station's capacity rows as whole numbers: one for each product, and one for each mix."""

from fractions import Fraction
from math import floor, gcd
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Ints, exact, to_ticks
from mmal_core.model.instance import Instance

_LARGEST_SUM = 1 << 59
_ROUNDED_ROOM = 1 << 40


class Row(NamedTuple):
    """A station with k operators holds sizes that sum to at most k * `room`.

    Where exact sizes would overflow they are `rounded` down, which loses no layout.
    """

    sizes: Ints  # [task, product]
    room: int
    rounded: bool


def product_row(instance: Instance, ticks: Ints, operators: int) -> Row:
    """The rows of all products in one, as each has a column and all have the same room."""
    room = to_ticks(instance.cycle_time) * exact(instance.line.peak_percent) / 100
    sizes = ticks.astype(object)
    return _whole(sizes, room, max(sizes.sum(axis=0)), operators)


def mix_rows(instance: Instance, ticks: Ints, operators: int) -> list[Row]:
    """A row for each mix. At a peak of 100 there are none, as the products' rows imply them."""
    if instance.line.peak_percent == 100:
        return []
    rows = []
    for mix in instance.mix_weights:
        sizes = ticks.astype(object) * np.array(list(mix.values()), dtype=object)
        room = Fraction(to_ticks(instance.cycle_time) * sum(mix.values()))
        rows.append(_whole(sizes, room, sizes.sum(), operators))
    return rows


def _whole(sizes: np.ndarray, room: Fraction, total: int, operators: int) -> Row:
    """Scale a row to the smallest whole numbers that let the same tasks fit so many operators."""
    divisor = gcd(*set(sizes.flat))
    room = min(room, Fraction(total)) / divisor
    # Sizes are whole, so the simplest fraction with the same floor of k * room does as well.
    room = max(Fraction(floor(k * room), k) for k in range(1, operators + 1))
    sizes = sizes // divisor * room.denominator
    if max(total // divisor * room.denominator, operators * room.numerator) < _LARGEST_SUM:
        return Row(sizes.astype(np.int64), room.numerator, rounded=False)
    coarse_room = _ROUNDED_ROOM // operators
    coarse = np.where(sizes > 0, np.maximum(sizes * coarse_room // room.numerator, 1), 0)
    return Row(coarse.astype(np.int64), coarse_room, rounded=True)
