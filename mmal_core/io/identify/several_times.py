"""Several time columns: one for each product, parts or readings of one time, or repeats of it."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isclose, sqrt
from statistics import fmean, median

from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content, vocabulary
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.vocabulary import fold, squeeze, words
from mmal_core.io.parse.numbers import Duration, rough_duration
from mmal_core.io.parse.positions import side_in
from mmal_core.io.sheets import is_error, text_of

_ORDINAL = re.compile(r"(\d{1,3})(?:st|nd|rd|th)?|\b([IVX]{1,4})\b")
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
_ROMAN = {numeral: number for number, numeral in enumerate(_NUMERALS, 1)}
_ADDENDS = set(fold(vocabulary.ADDENDS).split())
_PRODUCT_STEMS = {"m", "p", "v", "type", "typ", "tipo"}


@dataclass(frozen=True)
class TimeColumn:
    """A column of times. `product` is "" if it names none. `others` are combined with it."""

    column: Column
    product: str = ""
    unit: str = ""
    others: tuple["TimeColumn", ...] = ()

    @property
    def parts(self) -> tuple["TimeColumn", ...]:
        return self, *self.others


def combined(times: Sequence[TimeColumn]) -> list[TimeColumn]:
    """Make one time from the columns of its parts or readings."""
    return [replace(times[0], product="", others=tuple(times[1:]))] if times else []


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
    """Drop each column that repeats another. Of one time in two units, the seconds are kept."""
    kept: list[TimeColumn] = []
    values = {time.column: [value for value, _ in _values(table, time)] for time in times}
    for time in times:
        for n, other in enumerate(kept):
            if other.product == time.product and (finer := _finer(values, other, time)):
                kept[n] = finer
                break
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


def may_be_no_products(table: Table, times: Sequence[TimeColumn], has_links: bool) -> bool:
    """Whether the numbers suggest parts, readings or tasks, under headings that could be names."""
    if len(times) < 2 or all(_says_product(time.column.text) for time in times):
        return False
    if _shows_products(table, times):
        return False
    if are_places(table, times) and not _are_full_sides(table, times):
        return True
    if may_run_across(table, times) and not has_links:
        return True
    series = numbered_series(times)
    word = _stem(series[0].column.text) if series else ""
    is_counted = len(series) > 2 or (len(word) > 2 and "time" not in read_heading(word).kinds)
    if is_counted and are_readings(rough_rows(table, series)):
        return True
    if _are_headed_as_parts(times) or _are_like_parts(table, times, has_links):
        return True
    are_times_of = all("time" in read_heading(time.column.text).kinds for time in times)
    return differ_in_kind(rough_rows(table, times), by_size_only=are_times_of)


def are_places(table: Table, times: Sequence[TimeColumn]) -> bool:
    """Whether the columns are headed as sides or stations, or each task is under only one."""
    are_stations = all("station" in time.column.heading.kinds for time in times)
    return are_stations or all(side_in(t.column.text) for t in times) or are_exclusive(table, times)


def _are_full_sides(table: Table, times: Sequence[TimeColumn]) -> bool:
    """Whether every task has a time under both sides, as it has for left and right-hand models."""
    are_sides = all(side_in(time.column.text) for time in times)
    return are_sides and all(all(row) for row in rough_rows(table, times) if any(row))


def are_exclusive(table: Table, times: Sequence[TimeColumn]) -> bool:
    rows = [row for row in rough_rows(table, times) if any(row)]
    single = sum(row.count(0) == len(row) - 1 for row in rows)
    return len(rows) > 3 and single >= 0.8 * len(rows)


def _are_like_parts(table: Table, times: Sequence[TimeColumn], has_links: bool) -> bool:
    """Whether the headings name motions, or the table is a time study of unlike columns."""
    if sum("motion" in time.column.heading.hints for time in times) > 1:
        return True
    if len(times) > 2 and any(is_rating(table, column) for column in table.columns):
        return True
    has_total = any("total" in column.heading.kinds for column in table.columns)
    is_a_study = bool(table.with_role("cycle")) or (has_total and not has_links)
    if len(times) == 2:
        is_a_study = is_a_study and not are_readings(rough_rows(table, times))
    return is_a_study and lack_signs_of_products(table, times)


def lack_signs_of_products(table: Table, times: Sequence[TimeColumn]) -> bool:
    """Whether the headings are plain words, no task is skipped, and few times are shared.

    Products skip some tasks, and take the same time for others. The parts of a time do neither.
    """
    is_headed = any(time.column.role or _says_product(time.column.text) for time in times)
    if is_headed or _shows_products(table, times):
        return False
    rows = [row for row in rough_rows(table, times) if any(row)]
    names = [time.product for time in times]
    are_words = all(
        len(name) > 2 and name.replace(" ", "").isalpha() and not name.isupper() for name in names
    )
    alike = sum(len(set(row)) < len(row) for row in rows)
    return are_words and all(map(all, rows)) and alike < len(rows) / 2 and len(rows) > 4


def _are_headed_as_parts(times: Sequence[TimeColumn]) -> bool:
    """Whether the headings are like "Obs A" and "Obs B", or "Value" and "Non-value"."""
    said = [{(word.text, word.kind) for word in words(time.column.text)} for time in times]
    shared = set.intersection(*said)
    is_negated = any(text == "non" for text, _ in set.union(*said) - shared)
    # Such as "Cyclic work" and "Periodic work".
    is_work = ("work", "task") in shared and all(kind != "time" for _, kind in shared)
    is_part = any(kind == "part" for _, kind in shared) and not any(t.column.role for t in times)
    return is_work or is_part or (is_negated and any(kind is None for _, kind in shared))


def _shows_products(table: Table, times: Sequence[TimeColumn]) -> bool:
    """Whether there are several units, a demand, or lost cells that leave nothing to judge by."""
    labels = (text_of(row.filled[0]) for row in (*table.rows[:3], *table.rows[-5:]))
    return (
        len({time.unit for time in times} - {""}) > 1
        or any(read_heading(label).role == "demand" for label in labels)
        or any(is_error(cell) for time in times for cell in table.sample(time.column))
    )


def is_qualified(time: TimeColumn) -> bool:
    """Whether the heading says more than "Time", as "Fitting time" and "Wegzeit" do."""
    heading, said = time.column.heading, [word.text for word in words(time.column.text)]
    is_compound = any(
        word.endswith("zeit") and word != "zeit" and said.count(word) == 1 for word in said
    )
    return bool(heading.subject) or is_compound


def may_be_one_part(times: Sequence[TimeColumn], numeric: Sequence[TimeColumn]) -> bool:
    """Whether the time may be a part, as "Fitting time" is beside "Walk time". "Time" is not."""

    def says(time: TimeColumn, wanted: Collection[str]) -> bool:
        return any(word.text.removesuffix("zeit") in wanted for word in words(time.column.text))

    is_part = len(times) == 1 and (is_qualified(times[0]) or says(times[0], ["work"]))
    others = (time for time in numeric if time.column is not times[0].column)
    return is_part and any(says(time, _ADDENDS) for time in others)


def may_run_across(table: Table, times: Sequence[TimeColumn]) -> bool:
    if table.sheet.turned or len(times) < 4:
        return False
    return len(times) > 2 * len(table.rows) or has_timed_units(table, times)


def has_timed_units(table: Table, times: Sequence[TimeColumn]) -> bool:
    """Whether the numbers are alike down each column, and differ along each row."""
    rows = rough_rows(table, times)
    return are_readings(list(zip(*rows, strict=True))) and not are_readings(rows)


def differ_in_kind(rows: Sequence[Sequence[float]], by_size_only: bool = False) -> bool:
    """Whether the columns are as unlike as work and walk. Products keep to one proportion."""
    totals = [sum(column) for column in zip(*rows, strict=True)]
    if len(rows) < 3 or not max(totals):
        return False
    largest, unlike = totals.index(max(totals)), 0
    for column in range(len(totals)):
        both = [(row[column], row[largest]) for row in rows if row[column] and row[largest]]
        if len(both) < 3:
            continue
        ratio = sum(a for a, _ in both) / sum(b for _, b in both)
        scatter = median(abs(a / b / ratio - 1) for a, b in both)
        is_scattered = scatter > 0.15 and len(both) > 4 and not by_size_only
        if ratio < 0.4 or (ratio < 0.6 and is_scattered):
            unlike += 1
    return unlike >= len(totals) // 2  # Among many products, one may be light.


def could_be_part(table: Table, column: Column) -> bool:
    """Whether the column could be a part of a time, as numbers under "Walk" or "Work" are."""
    kinds = column.heading.kinds
    if content.counts_up(table.sample(column)) or kinds & {"rating", "allowance", "elapsed"}:
        return False
    if column.role in (None, "time"):
        return not kinds & {"cost", "other", "demand", "station"}
    return "part" in kinds or kinds in ({"task"}, {"machine"})


def sum_of_the_rest(
    table: Table, times: Sequence[TimeColumn], divisor: int = 1
) -> TimeColumn | None:
    """The column that is the sum of the others, over the divisor, in every row."""
    if len(times) <= 2:
        return None
    rows = rough_rows(table, times)
    for n, time in enumerate(times):
        if all(isclose(row[n], (sum(row) - row[n]) / divisor, rel_tol=0.005) for row in rows):
            return time
    return None


def is_rating(table: Table, column: Column) -> bool:
    """Whether it rates the pace. "Performance" could be a product, so there the numbers decide."""
    heading = column.heading
    if column.role == "time":  # "Tempo" is a time in some languages, and a pace in others.
        return "%" in column.text and content.holds_paces(table.sample(column))
    if "pace" in heading.hints:
        return content.holds_paces(table.sample(column))
    return "rating" in heading.kinds


def numbered_series(times: Sequence[TimeColumn]) -> list[TimeColumn]:
    """The most columns whose headings differ only by counting from 1, as in "Obs 1", "Obs 2"."""
    by_stem = defaultdict(list)
    for time in times:
        if found := _ORDINAL.search(time.column.text):
            number = int(found[1]) if found[1] else _ROMAN.get(found[2], 0)
            by_stem[_stem(time.column.text)].append((number, time))
    counted = (
        [time for _, time in group]
        for group in by_stem.values()
        if len(group) > 1 and [n for n, _ in group] == list(range(1, len(group) + 1))
    )
    return max(counted, key=len, default=[])


def _stem(text: str) -> str:
    return squeeze(_ORDINAL.sub("", text))


def _says_product(text: str) -> bool:
    heading = read_heading(text)
    name = heading.subject or re.split(r"[(\[]", text)[0]
    return "product" in heading.kinds or _stem(name) in _PRODUCT_STEMS


def are_readings(rows: Sequence[Sequence[float]]) -> bool:
    """Whether each row is like readings of one task: close, but seldom all equal."""
    filled = [[value for value in row if value > 0] for row in rows]
    filled = [row for row in filled if len(row) > 1]
    if not filled or sum(len(set(row)) == 1 for row in filled) > 0.6 * len(filled):
        return False
    within = median(_deviation(row) / fmean(row) for row in filled)
    means = list(map(fmean, filled))
    return within < max(0.15, 0.5 * _deviation(means) / fmean(means))


def _deviation(values: Sequence[float]) -> float:
    mean = fmean(values)
    return sqrt(fmean((value - mean) * (value - mean) for value in values))
