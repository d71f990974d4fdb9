"""Columns beyond ids, links and times that are clear enough to be used without a question."""

import re
from collections.abc import Sequence

from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import amount_key
from mmal_core.io.identify.several_times import is_rating
from mmal_core.io.identify.time_columns import match_product, prefixed_times
from mmal_core.io.identify.vocabulary import VALUE_CLASS_OF, squeeze
from mmal_core.io.parse.numbers import is_blank
from mmal_core.io.parse.positions import read_sides, split_operator
from mmal_core.io.sheets import text_of


def before_ids(found: Columns, known: Known) -> None:
    """Columns of codes, which could otherwise pass for ids or links."""
    table, free = found.table, found.free()
    if known.is_exported:
        found.guess("usage", (column for column in free if column.text == "usage"))
        return
    if known.codes:
        found.guess("usage", (c for c in free if _holds_usage(table, c, known)))
    else:
        found.guess("usage", (c for c in free if c.text == "usage" and not table.sample(c)))
    if not found.one("value_class"):
        found.guess("value_class", (c for c in free if _holds_value_classes(table, c)))
    if known.positions and not found.one("allowed_positions"):
        found.guess(
            "allowed_positions", (c for c in free if holds_sides(table, c, known.positions))
        )
    if known.positions and not found.one("current_station"):
        found.guess(
            "current_station", (c for c in free if holds_operators(table, c, known.positions))
        )


def before_times(found: Columns, known: Known) -> None:
    """Columns of numbers, which could otherwise pass for times."""
    table = found.table
    for column in (c for c in found.free() if amount_key(c.text) in known.limits):
        found.by_role["amount_per_unit" if "strain" in column.heading.hints else "amount"].append(
            column
        )
    free = [c for c in found.free() if not match_product(c.text, known.products)]
    if not found.one("machine_time"):
        found.guess("machine_time", (c for c in free if _runs_unattended(table, c)))
    free = found.free()
    if any(column.role == "time" for column in free) or found.combine:
        timed = {None, *(time.product for time in prefixed_times(free, known.products))}
        named = [c for c in free if match_product(c.text, known.products) not in timed]
        found.guess("tick", (c for c in named if content.holds_marks(table.cells(c))))


def after_times(found: Columns, known: Known) -> None:
    table, free = found.table, found.free()
    if len(found.times) == 1 and not found.ticks and not found.product:
        ticks = tick_columns(found)
        is_dense = all(2 * len(_ticked(table, [column])) >= len(table.rows) for column in ticks)
        are_names = all(
            column.heading.kinds <= {None, "product", "filler", "part"} for column in ticks
        )
        if is_dense and are_names and ticks_every_task(found, ticks) and not known.products:
            found.guess("tick", ticks if overlap(table, ticks) else [])
    if found.times and is_observed(found):
        found.guess("rating", (column for column in free if is_rating(table, column)))
    takts = (
        c
        for c in free
        if c.role == "cycle" and not c.heading.kinds & {"total", "average", "current"}
    )
    found.guess("cycle_time", (c for c in takts if len(set(content.values(table.cells(c)))) == 1))


def is_observed(found: Columns) -> bool:
    """Whether the times are those of a stopwatch, which no rating has been worked into."""
    heading = found.times[0].column.heading
    is_raw = "observed" in heading.hints or "average" in heading.kinds
    return found.combine == "mean" or (is_raw and "rated" not in heading.hints)


def tick_columns(found: Columns) -> list[Column]:
    table = found.table
    return [c for c in found.free() if c.text and content.holds_marks(table.sample(c))]


def ticks_every_task(found: Columns, ticks: Sequence[Column]) -> bool:
    timed = {row.number for c in found.time_columns for row in found.table.rows if row.at(c.index)}
    return len(ticks) > 1 and len(_ticked(found.table, ticks)) >= 0.8 * len(timed)


def overlap(table: Table, ticks: Sequence[Column]) -> bool:
    """Whether some task has several ticks. Ticks for sides or kinds of work give each task one."""
    return sum(len(_ticked(table, [column])) for column in ticks) > len(_ticked(table, ticks))


def _ticked(table: Table, ticks: Sequence[Column]) -> set[int]:
    return {row.number for c in ticks for row in table.rows if content.is_mark(row.at(c.index))}


def _texts(table: Table, column: Column) -> list[str]:
    return [text_of(cell) for cell in table.sample(column) if not is_blank(cell)]


def holds_sides(table: Table, column: Column, positions: Sequence[str] = ("L", "R")) -> bool:
    """Whether nearly all cells name positions or "either", and not all of them "either"."""
    sides = [read_sides(text, positions) for text in _texts(table, column)]
    known = [each for each in sides if set(each) <= set(positions)]
    is_varied = len(set(known)) > 1 or (column.role == "other" and len(known) < len(table.rows))
    are_words = not content.holds_durations(table.sample(column))
    return any(known) and len(known) >= 0.9 * len(sides) and is_varied and are_words


def holds_operators(table: Table, column: Column, positions: Sequence[str] = ("L", "R")) -> bool:
    """Whether the cells are like 010L and 010R. Unlike ids of that form, they repeat."""
    texts = _texts(table, column)
    places = [place for text in texts if (place := split_operator(text, positions))[1]]
    is_shared = len(set(places)) < len(places) and len({side for _, side in places}) > 1
    return is_shared and len(places) >= 0.8 * len(texts)


def _holds_usage(table: Table, column: Column, known: Known) -> bool:
    codes = [code for text in _texts(table, column) for code in re.findall(r"[^\s&|!(),;]+", text)]
    is_headed = "usage" in column.heading.hints and not content.holds_durations(codes)
    cites = (
        column.role in (None, "other", "product")
        and sum(c in known.codes for c in codes) > len(codes) / 2
    )
    return column.text == "usage" or is_headed or (cites and not content.holds_durations(codes))


def _holds_value_classes(table: Table, column: Column) -> bool:
    classes = {VALUE_CLASS_OF.get(squeeze(text)) for text in set(_texts(table, column))}
    return len(classes) > 1 and "value" in classes and None not in classes


def _runs_unattended(table: Table, column: Column) -> bool:
    """Beside "Manual" alone, a full column headed "Auto" could also be a product."""
    heading = column.heading
    if "unattended" not in heading.hints or column.text.startswith("time_"):
        return False
    beside_parts = (
        sum("part" in other.heading.kinds for other in table.columns if other is not column) > 1
    )
    is_sparse = len(content.values(table.cells(column))) <= len(table.rows) / 2
    has_others = any(
        c is not column and (c.role == "time" or "part" in c.heading.kinds) for c in table.columns
    )
    is_time = "time" in heading.kinds
    is_numeric = content.holds_durations(table.sample(column))
    return is_numeric and has_others and (beside_parts or is_sparse or is_time)
