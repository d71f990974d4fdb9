"""Columns beyond ids, links and times that are clear enough to be used without a question."""

from collections.abc import Sequence

from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import amount_key
from mmal_core.io.identify.several_times import is_rating
from mmal_core.io.identify.time_columns import match_product, prefixed_times
from mmal_core.io.identify.vocabulary import VALUE_CLASS_OF, squeeze
from mmal_core.io.parse.codes import codes_named
from mmal_core.io.parse.numbers import is_blank
from mmal_core.io.parse.positions import read_sides, split_operator
from mmal_core.io.sheets import listed, text_of


def before_ids(found: Columns, known: Known) -> None:
    """Find the columns of codes, which could otherwise pass for ids or links."""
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
    for role, holds in (("allowed_positions", holds_sides), ("current_station", holds_operators)):
        if known.positions and not found.one(role):
            found.guess(role, (c for c in free if holds(table, c, known.positions)))


def before_times(found: Columns, known: Known) -> None:
    """Find the columns of numbers that could otherwise pass for times."""
    table = found.table
    for column in (c for c in found.free() if amount_key(c.text) in known.limits):
        found.by_role[amount_role(column)].append(column)
    free = [c for c in found.free() if not match_product(c.text, known.products)]
    if not found.one("machine_time"):
        found.guess("machine_time", (c for c in free if _runs_unattended(table, c)))
    if found.one("machine_time") and not found.one("machines"):
        found.guess("machines", (c for c in free if counts_machines(table, c)))
    free = found.free()
    if any(column.role == "time" for column in free) or found.combine:
        timed = {None, *(time.product for time in prefixed_times(free, known.products))}
        named = [c for c in free if match_product(c.text, known.products) not in timed]
        found.guess("tick", (c for c in named if content.holds_marks(table.cells(c))))


def after_times(found: Columns, known: Known) -> None:
    """Find the ticks, the rating and the takt, which can be told once the times are known."""
    table, free = found.table, found.free()
    if len(found.times) == 1 and not (found.ticks or found.product or known.products):
        ticks = tick_columns(found)
        if all(_could_tick_a_product(table, c) for c in ticks) and tick_products(found, ticks):
            found.guess("tick", ticks)
            _doubt_ticks(found)
    if found.times and is_observed(found):
        found.guess("rating", (column for column in free if is_rating(table, column)))
    found.guess("cycle_time", (column for column in free if _repeats_the_takt(table, column)))


def _doubt_ticks(found: Columns) -> None:
    """Raise a doubt if ticks were taken for products under plain words, unlike "BL-300"."""
    names = [column.text for column in found.ticks]
    if "tick" in found.stated or not all(name.isalpha() and name.istitle() for name in names):
        return
    answers = {
        label: {"roles": {column.reference: role for column in found.ticks}}
        for label, role in (("They are products", "tick"), ("Leave them out", "ignore"))
    }
    message = f"The ticks under {listed(map(repr, names))} were read as products."
    found.doubts.append(found.table.spot(None, found.ticks[0]).choice(message, answers))


def amount_role(column: Column) -> str:
    """Ergonomic points count for each unit, and anything else once."""
    return "amount_per_unit" if "strain" in column.heading.hints else "amount"


def _could_tick_a_product(table: Table, column: Column) -> bool:
    is_a_name = column.heading.kinds <= {None, "product", "filler", "part"}
    is_ticked = content.holds_marks(table.sample(column))
    return is_a_name and is_ticked and 2 * len(_ticked(table, [column])) >= len(table.rows)


def _repeats_the_takt(table: Table, column: Column) -> bool:
    is_headed = column.role == "cycle" and not column.heading.kinds & {
        "total",
        "average",
        "current",
    }
    return is_headed and len(set(content.values(table.cells(column)))) == 1


def is_observed(found: Columns) -> bool:
    """Whether the times are those of a stopwatch, which no rating has been worked into."""
    heading = found.times[0].column.heading
    is_raw = "observed" in heading.hints or "average" in heading.kinds
    return found.combine == "mean" or (is_raw and "rated" not in heading.hints)


def tick_columns(found: Columns) -> list[Column]:
    """The free columns of ticks. Ones with a sign of their own count only if there are several."""
    table, headed = found.table, [column for column in found.free() if column.text]
    usual = [column for column in headed if content.holds_marks(table.sample(column))]
    unusual = [c for c in headed if 0 < len(text_of(content.own_mark(table.sample(c)))) <= 3]
    unusual = [column for column in unusual if column.role in (None, "product")]
    return [column for column in headed if column in usual or (unusual[1:] and column in unusual)]


def tick_products(found: Columns, ticks: Sequence[Column]) -> bool:
    """Whether the ticks are for products: nearly every task has one, and some have several.

    Ticks for sides, or for kinds of work, give each task only one. Those under "Safety", or beside
    the standard column `time`, are remarks.
    """
    table = found.table
    is_standard = [column.text for column in found.time_columns] == ["time"]
    if is_standard or any("remark" in column.heading.hints for column in ticks):
        return False
    timed = {row.number for c in found.time_columns for row in table.rows if row.at(c.index)}
    ticked = _ticked(table, ticks)
    marks = sum(len(_ticked(table, [column])) for column in ticks)
    return len(ticked) >= 0.8 * len(timed) and marks > len(ticked)


def _ticked(table: Table, ticks: Sequence[Column]) -> set[int]:
    """The numbers of the rows that have a tick in any of the columns."""
    numbers = set()
    for column in ticks:
        own = content.own_mark(table.sample(column))
        for row in table.rows:
            if content.is_mark(cell := row.at(column.index)) or (own and cell == own):
                numbers.add(row.number)
    return numbers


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
    """Whether it is headed as usage rules, or most of its words are known option codes."""
    if column.text == "usage":
        return True
    codes = [code for text in _texts(table, column) for code in codes_named(text)]
    if content.holds_durations(codes):
        return False
    cites_codes = sum(code in known.codes for code in codes) > len(codes) / 2
    may_cite = column.role in (None, "other", "product")
    return "usage" in column.heading.hints or (may_cite and cites_codes)


def _holds_value_classes(table: Table, column: Column) -> bool:
    classes = {VALUE_CLASS_OF.get(squeeze(text)) for text in set(_texts(table, column))}
    return len(classes) > 1 and "value" in classes and None not in classes


def _runs_unattended(table: Table, column: Column) -> bool:
    """Whether it is a machine's time. Beside "Manual" alone, "Auto" could also be a product."""
    heading = column.heading
    if "unattended" not in heading.hints or column.text.startswith("time_"):
        return False
    others = [other for other in table.columns if other is not column]
    parts = [other for other in others if "part" in other.heading.kinds]
    has_times_beside = parts or any(other.role == "time" for other in others)
    if not (has_times_beside and content.holds_durations(table.sample(column))):
        return False
    is_sparse = len(content.values(table.cells(column))) <= len(table.rows) / 2
    return len(parts) > 1 or is_sparse or "time" in heading.kinds


def counts_machines(table: Table, column: Column) -> bool:
    """Whether it has numbers under a heading such as "No. of machines" or "Machine qty"."""
    is_headed = column.heading.kinds in ({"number", "filler", "machine"}, {"machine", "demand"})
    return is_headed and all(map(content.is_amount, table.sample(column)))
