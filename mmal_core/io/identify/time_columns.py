"""Which columns hold the task times, and for which products."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from mmal_core.errors import InputError
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.several_times import (
    TimeColumn,
    could_be_part,
    is_derived,
    is_qualified,
    is_rating,
    may_be_no_products,
    may_be_one_part,
    numbered_series,
    sum_of_the_rest,
    without_twins,
)
from mmal_core.io.identify.vocabulary import fold, plain_brackets, words
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import text_of
from mmal_core.model.limits import MAX_PRODUCTS

MOST_COLUMNS = 1_000  # Of one table, that are each compared with the others.

_PREFIXED = re.compile(r"time_(.+)", re.IGNORECASE | re.DOTALL)
_LAST_WORD = re.compile(r"(.+?)(?:\s*[(\[]([^()\[\]]+)[)\]]|[_ ](\w+))", re.DOTALL)
_STATISTICS = {"spread", "average", "total"}
_NO_PRODUCT = {"unit", "filler", "part", "allowance", "time", "task", *_STATISTICS}


def match_product(name: str, products: Sequence[str]) -> str | None:
    """Find the product that a name means: as written, or but for case and a word like "Model"."""
    if name in products:
        return name
    key = _product_key(name) if products else ""
    alike = [product for product in products if _product_key(product) == key]
    return alike[0] if len(alike) == 1 else None


def chosen_times(
    table: Table, chosen: Sequence[Column], products: Sequence[str]
) -> list[TimeColumn]:
    """Make times of the columns that the user chose. If there are several, each is a product."""
    prefixed = {time.column: time for time in prefixed_times(chosen, products)}
    times = without_twins(table, [prefixed.get(column) or as_time(column) for column in chosen])
    if len(times) == 1:
        return times if times[0].column in prefixed else [_lone(times[0], products)]
    return [replace(time, product=time.product or time.column.name) for time in times]


def could_be_time(table: Table, column: Column) -> bool:
    """Whether it holds numbers that are not ticks, nor known to be something else."""
    cells, hints = table.sample(column), column.heading.hints
    if not content.holds_durations(cells) or is_rating(table, column):
        return False
    if column.role == "time":
        return True
    is_measure = hints & {"size", "strain"} and not any(map(str.isdigit, column.text))
    are_ticks = len(table.rows) > 3 and content.holds_marks(cells)
    if column.role == "cycle" and content.counts_rounds(cells):
        return False
    return not (is_measure or are_ticks or hints & {"frequency", "count"})


def numeric_times(table: Table, free: Sequence[Column]) -> list[TimeColumn]:
    times = [as_time(column) for column in free if could_be_time(table, column)]
    if len(times) > MOST_COLUMNS:
        raise too_many(table, len(times))
    return times


def too_many(table: Table, count: int) -> InputError:
    message = f"The table has {count:,} columns of times, and the limit is {MAX_PRODUCTS} products."
    fix = "Merge similar products. If each column is a task, use --tasks-across."
    answers = {"Each column is a task": {"tasks_across": True}}
    return InputError([table.spot(table.header).question(message, fix, "tasks_across", answers)])


def _without_ceilings(table: Table, times: Sequence[TimeColumn]) -> list[TimeColumn]:
    """Drop a column such as "Time available", whose one value is above all the others."""
    values = {time.column: content.values(table.sample(time.column)) or [0] for time in times}
    varied = [max(each) for each in values.values() if len(set(each)) > 1]

    def is_ceiling(time: TimeColumn) -> bool:
        own = values[time.column]
        is_fixed = len(own) > 3 and len(set(own)) == 1 and time.column.role == "time"
        return is_fixed and bool(time.product and varied) and own[0] >= min(varied)

    return [time for time in times if not is_ceiling(time)]


def times_to_combine(table: Table, free: Sequence[Column]) -> list[TimeColumn]:
    """Take a numbered series of columns, or else all possible parts but their total or mean."""
    times = [time for time in numeric_times(table, free) if could_be_part(table, time.column)]
    if series := numbered_series(times):
        return series
    result = sum_of_the_rest(table, times) or sum_of_the_rest(table, times, len(times) - 1)
    return [time for time in times if time is not result]


def find_times(
    table: Table, free: Sequence[Column], products: Sequence[str], has_links: bool
) -> tuple[list[TimeColumn], bool]:
    """The time columns, and whether they are sure. If not, they are the candidates."""
    if prefixed := prefixed_times(free, products):
        if len(prefixed) > MOST_COLUMNS:
            raise too_many(table, len(prefixed))
        return without_twins(table, prefixed), True
    numeric = without_twins(table, numeric_times(table, free))
    for_one = [time for time in numeric if time.product]
    if named := [time for time in for_one if match_product(time.product, products)]:
        others = (t for t in for_one if t not in named and _kinds(t.product) != {"machine"})
        unlisted = [time for time in others if _is_headed(table, time)]
        return named + unlisted, True
    numeric = _without_ceilings(table, numeric)
    times, sure = _by_headings(table, free, numeric, products)
    readings = numbered_series([time for time in numeric if time not in times])
    if times and readings and not any(time.column.role for time in times):
        return [time for time in numeric if time in times or time in readings], False
    if times and sure and not may_be_one_part(times, numeric):
        return times, not may_be_no_products(table, times, has_links)
    parts = [time for time in numeric if could_be_part(table, time.column)]
    totals = [time for time in numeric if time not in parts and time.column.role == "other"]
    if not any("part" in time.column.heading.kinds for time in parts):
        return times, sure
    for candidates in (parts, *([*parts, total] for total in totals)):
        if whole := sum_of_the_rest(table, candidates):
            return [replace(whole, product="")], True
    return [time for time in numeric if time in times or time in parts], False


def _by_headings(
    table: Table, free: Sequence[Column], numeric: list[TimeColumn], products: Sequence[str]
) -> tuple[list[TimeColumn], bool]:
    unknown = [time for time in numeric if _could_be_product(table, time.column)]
    if headed := [time for time in numeric if _is_headed(table, time)]:
        return _among_headed(table, headed, unknown, products)
    if unknown:
        if doubtful := [time for time in numeric if _is_doubtful(table, time.column, unknown)]:
            return [time for time in numeric if time in unknown + doubtful], False
        return unknown, len(unknown) == 1 or all(time.column.text for time in unknown)
    last_resort = [t.column for t in numeric if t.column.heading.kinds & {"average", "cycle"}]
    last_resort += [column for column in free if column.role == "time"]
    clocks = [t.column for t in reversed(numeric) if "clock" in t.column.heading.hints]
    last_resort += [column for column in clocks if content.keeps_rising(table.sample(column))]
    return [_lone(as_time(column), products) for column in last_resort[:1]], True


def _among_headed(
    table: Table, headed: list[TimeColumn], unknown: list[TimeColumn], products: Sequence[str]
) -> tuple[list[TimeColumn], bool]:
    """Choose among headings such as "Time", "Time Van" and "Walk time", and say if that is sure."""
    parts = [time for time in headed if _is_part(time)]
    plain = [time for time in headed if not time.product]
    named = [time for time in headed if time not in parts and time.product]
    if len(named) > 1:
        numbered = all(time.product.isdecimal() for time in named)
        averages = all("average" in time.column.heading.kinds for time in plain)
        manual = [time for time in parts if "total" not in time.column.heading.kinds]
        sure = not plain or (averages and not numbered)
        return (named, True) if sure and not manual else (headed, False)
    candidates = plain + named or parts
    if len(candidates) > 1:
        return candidates, False
    doubtful = (
        candidates is parts or is_qualified(candidates[0]) or any(time.unit for time in unknown)
    )
    if unknown and (doubtful or is_derived(table, candidates[0], unknown)):
        return candidates + unknown, False
    return [_lone(candidates[0], products)], True


def prefixed_times(columns: Sequence[Column], products: Sequence[str]) -> list[TimeColumn]:
    """Find the columns headed time_<product>. Those like time_s count only for a listed product."""
    times = [TimeColumn(c, found[1]) for c in columns if (found := _PREFIXED.fullmatch(c.text))]
    known = [
        replace(t, product=unquote(t.product)) for t in times if unquote(t.product) in products
    ]
    others = [time for time in times if unquote(time.product) not in products]
    if not known and _name_no_products([time.product for time in others]):
        return []
    others = [time for time in others if not _kinds(time.product) & _STATISTICS or known]
    split = [TimeColumn(time.column, *_without_unit(time.product)) for time in others]
    if all(time.unit for time in split):
        others = split
    else:  # A bracket marks a unit in any case; in time_Model_s, the "s" may be part of the name.
        others = [
            a if plain_brackets(b.product).endswith((")", "]")) else b
            for a, b in zip(split, others, strict=True)
        ]
    return sorted(known + others, key=lambda time: time.column.index)


def _name_no_products(endings: Sequence[str]) -> bool:
    """Whether what follows "time_" in these headings is only units and statistics."""
    rest = [ending for ending in endings if not _kinds(ending) & {"unit", *_STATISTICS}]
    all_known = all(_kinds(ending) <= _NO_PRODUCT for ending in endings)
    return all_known and (len(endings) == 1 or (set(rest) <= {"std", "max"} and rest != endings))


def as_time(column: Column) -> TimeColumn:
    if column.role in ("time", "cycle"):
        return TimeColumn(column, column.heading.subject, column.heading.unit)
    return TimeColumn(column, *_without_unit(column.text))


def _lone(time: TimeColumn, products: Sequence[str]) -> TimeColumn:
    """Drop the product from a line's only time column, whose heading may be like "Fitting time"."""
    is_product = time.column.role is None or match_product(time.product, products)
    return time if is_product else replace(time, product="")


def _without_unit(text: str) -> tuple[str, str]:
    """Split a heading such as "Van (s)" or "Van_min" into a name and a unit."""
    if found := _LAST_WORD.fullmatch(plain_brackets(text)):
        heading = read_heading(f"({found[2]})" if found[2] else found[3])
        if heading.clock or heading.kinds - {"filler"} == {"unit"}:
            return text[: found.end(1)], heading.unit
    return text, ""


def _kinds(text: str) -> set[str | None]:
    return {word.kind for word in words(text)} or {None}


@lru_cache(maxsize=1 << 14)
def _product_key(name: str) -> str:
    return "".join(word.text for word in words(name) if word.kind != "product") or fold(name)


def _is_headed(table: Table, time: TimeColumn) -> bool:
    """Whether its heading says that it is a time. "Cycle time" does if the values differ."""
    column = time.column
    if column.role == "cycle":
        return len(set(table.sample(column))) > 1
    beside_maximum = any(fold(other.text) in ("max", "maximum") for other in table.columns)
    return column.role == "time" and not (fold(column.text) == "min" and beside_maximum)


def _is_part(time: TimeColumn) -> bool:
    kinds = _kinds(time.product)
    return bool(kinds & {"part", "total", "allowance"}) or None not in kinds


def _could_be_product(table: Table, column: Column) -> bool:
    kinds = column.heading.kinds
    is_reading = "part" in kinds and column.text[-1:].isdigit()
    return column.role is None and not is_reading and not content.counts_up(table.sample(column))


def _is_doubtful(table: Table, column: Column, products: Sequence[TimeColumn]) -> bool:
    """Whether a heading such as "Manual" or "Tool weight g" may or may not be a product's."""
    kinds = column.heading.kinds - {"filler"}
    if content.counts_up(table.sample(column)):
        return False
    if column.role is None:
        return bool(kinds & {"cost", "other", "rating", "demand", "equipment", "machine"})
    if column.role in ("id", "task", "sequence", "name"):
        cells = table.sample(column)
        return len(set(cells)) < len(cells) or not all(text_of(c).isdecimal() for c in cells)
    if column.heading.hints & {"clock", "start"}:  # "Finish" is a step, unless it keeps rising.
        return not content.keeps_rising(table.sample(column))
    if "average" in kinds and len(products) == 1:
        return True
    among = products[0].column.index < column.index < products[-1].column.index
    return kinds in ({"part"}, {"allowance"}) or (among and "spread" not in kinds)
