"""What a station holds, as rows of whole numbers: for each product, mix and limit."""

from fractions import Fraction
from math import floor, gcd
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools, Ints, exact, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Limit, Task
from mmal_core.solvers.problem.usage import Usage

_LARGEST_SUM = 1 << 59
_ROUNDED_ROOM = 1 << 40


class Row(NamedTuple):
    """A station with k operators holds sizes that sum to at most k * `room`.

    Where exact sizes would overflow they are `rounded` down, which loses no layout.
    """

    sizes: Ints  # [task, product], or [task] in a budget
    room: int
    rounded: bool


def product_row(instance: Instance, ticks: Ints, operators: int) -> Row:
    """The rows of all products in one, as each has a column and all have the same room."""
    room = to_ticks(instance.cycle_time) * exact(instance.line.peak_percent) / 100
    sizes = ticks.astype(object)
    return _whole(sizes, room, max(sizes.sum(axis=0)), operators)


def mix_rows(instance: Instance, usage: Usage, ticks: Ints, operators: int) -> list[Row]:
    """A row for each mix. At a peak of 100 there are none, as the products' rows imply them."""
    if instance.line.peak_percent == 100:
        return []
    return _mean_rows(instance, usage, ticks, to_ticks(instance.cycle_time), operators)


def per_unit_rows(
    instance: Instance, usage: Usage, tasks: list[Task], done: Bools, operators: int
) -> list[Row]:
    """A row for each mix and each limit that is counted per unit, if a station could exceed it."""
    rows = []
    for limit in (limit for limit in instance.limits if limit.counted == "per unit"):
        amounts = _amounts(limit, tasks)[:, None] * done
        rows += _mean_rows(instance, usage, amounts, to_ticks(limit.limit), operators)
    return [row for row in rows if row.sizes.sum() > row.room]


def budget_rows(instance: Instance, tasks: list[Task]) -> list[Row]:
    """A row for each limit that is counted once, if a station could exceed it."""
    rows = []
    for limit in (limit for limit in instance.limits if limit.counted == "once"):
        amounts = _amounts(limit, tasks)
        rows.append(_whole(amounts, Fraction(to_ticks(limit.limit)), amounts.sum(), operators=1))
    return [row for row in rows if row.sizes.sum() > row.room]


def _amounts(limit: Limit, tasks: list[Task]) -> np.ndarray:
    return np.array([to_ticks(task.amounts.get(limit.name, 0)) for task in tasks], dtype=object)


def _mean_rows(
    instance: Instance, usage: Usage, ticks: np.ndarray, most: int, operators: int
) -> list[Row]:
    """In each mix, an operator's mean for one unit of these ticks [task, product] is limited."""
    rows = []
    for mix in instance.mix_weights:
        needing, units = usage.weights(mix)
        sizes = ticks.astype(object) * needing
        rows.append(_whole(sizes, Fraction(most * units), sizes.sum(), operators))
    return rows


def _whole(sizes: np.ndarray, room: Fraction, total: int, operators: int) -> Row:
    """Scale a row to the smallest whole numbers that let the same tasks fit so many operators."""
    divisor = gcd(*set(sizes.flat)) or 1
    room = min(room, Fraction(total)) / divisor
    # Sizes are whole, so the simplest fraction with the same floor of k * room does as well.
    room = max(Fraction(floor(k * room), k) for k in range(1, operators + 1))
    if room == 0:  # Nothing that has a size fits, however many operators there are.
        return Row(np.where(sizes > 0, operators + 1, 0), 1, rounded=False)
    sizes = sizes // divisor * room.denominator
    if max(total // divisor * room.denominator, operators * room.numerator) < _LARGEST_SUM:
        return Row(sizes.astype(np.int64), room.numerator, rounded=False)
    coarse_room = _ROUNDED_ROOM // operators
    coarse = np.where(sizes > 0, np.maximum(sizes * coarse_room // room.numerator, 1), 0)
    return Row(coarse.astype(np.int64), coarse_room, rounded=True)
