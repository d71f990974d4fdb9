"""Time columns that repeat others: in another unit, or as their sum or mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isclose

from mmal_core.io.find.table import Column, Table
from mmal_core.io.parse.times import Duration, rough_duration


@dataclass(frozen=True)
class TimeColumn:
    """`product` is "" where the heading names none. `others` are combined with it to one time."""

    column: Column
    product: str = ""
    unit: str = ""
    others: tuple["TimeColumn", ...] = ()

    @property
    def parts(self) -> tuple["TimeColumn", ...]:
        return self, *self.others


def _values(table: Table, time: TimeColumn) -> list[Duration]:
    values = (rough_duration(row.at(time.column.index)) for row in table.rows[:50])
    return [Duration(value, unit or time.unit) for value, unit in values]


def rough_rows(table: Table, times: Sequence[TimeColumn]) -> list[tuple[float, ...]]:
    """The first rows' times, in seconds as far as their units are known."""
    columns = [_values(table, time) for time in times]
    same_unit = len({value.unit for column in columns for value in column if value.value}) < 2
    numbers = ([v.value if same_unit else v.to("s") for v in column] for column in columns)
    return list(zip(*numbers, strict=True))


def is_derived(table: Table, time: TimeColumn, others: Sequence[TimeColumn]) -> bool:
    """Whether the column is the sum or a mean of the others, which may then be the products."""
    columns = [[value for value, _ in _values(table, each)] for each in (time, *others)]
    return len(others) > 1 and all(
        min(rest) <= value <= max(rest) or isclose(value, sum(rest))
        for value, *rest in zip(*columns, strict=True)
    )


def without_twins(table: Table, times: Sequence[TimeColumn]) -> list[TimeColumn]:
    """Of one time given in two units, keep the seconds."""
    kept: list[TimeColumn] = []
    values = {time.column: [value for value, _ in _values(table, time)] for time in times}
    for time in times:
        twins = (
            (n, finer)
            for n, other in enumerate(kept)
            if other.product == time.product and (finer := _finer(values, other, time))
        )
        if twin := next(twins, None):
            kept[twin[0]] = twin[1]
        else:
            kept.append(time)
    return kept


def _finer(
    values: Mapping[Column, list[float]], first: TimeColumn, second: TimeColumn
) -> TimeColumn | None:
    """The column with the larger numbers, if both give the same times but for rounding."""
    pair = sorted((first, second), key=lambda time: -sum(values[time.column]))
    rows = list(zip(values[pair[0].column], values[pair[1].column], strict=True))
    if all(abs(a - b) < 1e-6 for a, b in rows):
        return pair[0]
    fine, coarse = pair[0].unit or "s", pair[1].unit or "min"
    close = (abs(Duration(a, fine).to(coarse) - b) <= 0.051 for a, b in rows)
    return replace(pair[0], unit=fine) if fine != coarse and all(close) else None
