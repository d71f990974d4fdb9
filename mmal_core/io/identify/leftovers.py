"""Say why each column without a role is left out, and ask about those that could matter.

Where the figures would be wrong without an answer, the question stops the reading. Otherwise it is
a doubt. To leave the column out is always one of the answers.
"""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate
from math import isclose
from statistics import fmean, median
from typing import Any, NamedTuple

from mmal_core.io.find.kinds import field_of
from mmal_core.io.find.table import Column
from mmal_core.io.identify import content, further
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import amount_key
from mmal_core.io.identify.several_times import is_rating, numbered_series
from mmal_core.io.identify.time_columns import MOST_COLUMNS, as_time, could_be_time
from mmal_core.io.identify.vocabulary import AMOUNT, EVERY
from mmal_core.io.log import Answers
from mmal_core.io.parse.lists import Ids, is_none
from mmal_core.io.parse.numbers import rough_duration
from mmal_core.io.parse.positions import read_sides
from mmal_core.io.sheets import text_of
from mmal_core.wording import listing

_COMPARED_ROWS = 30
_RULE = re.compile(r"(^|[ (])![A-Z]|[A-Z\d] ?[&|] ?[!(]?[A-Z]|\b(AND|OR|NOT) [A-Z(]")
_FACTORS = {  # By role: what such a column holds, and the answer that uses it.
    "rating": ("a rating of the pace", "Multiply each time by the rating"),
    "frequency": ("how often each task is done", "Multiply each time by it"),
    "allowance": ("an allowance", "Add this percent to each time"),
}


class _Guess(NamedTuple):
    """What some columns seem to hold. Without `answers` they are left out with no question."""

    columns: Sequence[Column]
    what: str
    answers: Answers | None = None
    stops: bool = False


def judge_leftovers(found: Columns, known: Known) -> None:
    table, may_stop = found.table, not found.questions
    guesses = [_sides(found, known), _ticks(found), _readings(found), _amounts(found, known)]
    seen = {column for guess in guesses if guess for column in guess.columns}
    for column in (column for column in found.free()[:MOST_COLUMNS] if column not in seen):
        if not table.sample(column):
            found.why_not[column] = "empty"
            continue
        judges = _JUDGES if found.times else (_usage, _stations, _links)
        guesses.append(next(filter(None, (judge(found, column) for judge in judges)), None))
    for columns, what, answers, stops in filter(None, guesses):
        found.why_not |= dict.fromkeys(columns, f"taken for {what.partition('. ')[0]}")
        if answers is None or not may_stop:
            continue
        names = listing((f"'{column.name}'" for column in columns), 12)
        message = f"{names} {'seem' if columns[1:] else 'seems'} to hold {what}."
        label = "Leave them out" if columns[1:] else "Leave it out"
        question = table.spot(None, columns[0]).choice(
            message, {**answers, label: _as("ignore", *columns)}
        )
        (found.questions if stops else found.doubts).append(question)


def _as(role: str, *columns: Column) -> dict[str, Any]:
    return {"roles": {column.reference: role for column in columns}}


def _sides(found: Columns, known: Known) -> _Guess | None:
    """Offer to use sides and operators' names. On a line with positions, they are in use."""
    if known.positions or known.is_exported:
        return None
    table, free = found.table, found.free()[:MOST_COLUMNS]
    standard = [c for c in found.by_role["allowed_positions"] if table.sample(c)]
    sides = standard or [column for column in free if further.holds_sides(table, column)][:1]
    stations = found.by_role["current_station"] + free
    operators = [column for column in stations if further.holds_operators(table, column)][:1]
    if not (sides or operators):
        return None
    what = ["the side on which each task is done"] * len(sides)
    what += ["today's stations with their sides"] * len(operators)
    named = {text_of(cell) for column in standard for cell in table.sample(column)}
    positions = sorted({side for text in named for side in read_sides(text, ())})
    answer = {"line": {"positions": ";".join(positions if positions[1:] else "LR")}}
    return _Guess(
        sides + operators, ", and ".join(what), {"Operators work on both sides at once": answer}
    )


def _ticks(found: Columns) -> _Guess | None:
    if not (ticks := further.tick_columns(found)) or len(found.table.rows) < 3:
        return None
    ticks = [column for column in ticks if not column.heading.hints & {"frequency", "count"}]
    if not ticks:
        return None
    if len(found.times) != 1 or found.ticks or found.product:
        return _Guess(ticks, "ticks", {})
    answers = {"Each ticks the tasks that a product needs": _as("tick", *ticks)}
    return _Guess(ticks, "ticks", answers, stops=further.tick_products(found, ticks))


def _readings(found: Columns) -> _Guess | None:
    numeric = [as_time(c) for c in found.free()[:MOST_COLUMNS] if could_be_time(found.table, c)]
    if not found.times or not (columns := [time.column for time in numbered_series(numeric)]):
        return None
    heading = found.times[0].column.heading
    if "time" in found.stated or "rated" in heading.hints or "average" in heading.kinds:
        return _Guess(columns, "readings")
    mean = {"time_columns": [column.reference for column in columns], "combine_times": "mean"}
    return _Guess(columns, "readings", {"Take their mean as the time": mean})


def _amounts(found: Columns, known: Known) -> _Guess | None:
    """Leave out sizes and points, but ask about them if a limit has no column of amounts."""
    columns = [column for column in found.free() if column.heading.hints & {"size", "strain"}]
    columns = [
        c for c in columns if c.role != "time" and content.holds_durations(found.table.sample(c))
    ]
    named = {amount_key(column.text.removeprefix(AMOUNT)) for column in found.roles()}
    if not columns or set(known.limits) <= named:
        return _Guess(columns, "amounts, for which no limit is given")
    answers = {}
    for column in columns:
        answers[f"That limit is on '{column.name}'"] = _as(further.amount_role(column), column)
    return _Guess(columns, "amounts. A limit is given, but under another name", answers)


def _rating(found: Columns, column: Column) -> _Guess | None:
    """Ask about a rating. It stops beside observed times, or if it can only be a pace."""
    is_headed = is_rating(found.table, column)
    are_paces = content.holds_paces(found.table.sample(column))
    may_be_one = column.role != "time" or found.combine == "mean"
    if not is_headed and not (are_paces and may_be_one):
        return None
    if not is_headed and (column.role == "cycle" or _follows_from_the_times(found, column)):
        return None
    is_final = "time" in found.stated or "rated" in found.times[0].column.heading.hints
    is_clear = is_headed and are_paces and "other" not in column.heading.kinds  # Not "Efficiency".
    stops = further.is_observed(found) or (is_clear and not is_final)
    return _factor(found, column, "rating", stops)


def _frequency(found: Columns, column: Column) -> _Guess | None:
    """Ask about a frequency. "Qty" or "Check frequency" stops only if the times bear it out."""
    cells, hints = found.table.sample(column), column.heading.hints
    is_rate = field_of(column.text) == "take_rate"
    is_unknown = column.role in ("demand", None) and not hints
    is_like_one = content.holds_fractions(cells) or (is_unknown and content.holds_counts(cells))
    if column.role == "time" or not (is_rate or hints & {"frequency", "count"} or is_like_one):
        return None
    is_clear = is_rate or ("frequency" in hints and not hints & {"remark", "motion"})
    is_time_for_one = "each" in found.times[0].column.heading.hints
    stops = is_clear or is_time_for_one or _has_total(found, column)
    return _factor(found, column, "frequency", stops)


def _allowance(found: Columns, column: Column) -> _Guess | None:
    if "allowance" not in column.heading.kinds or column.role == "time":
        return None
    if "rated" in found.times[0].column.heading.hints and _is_multiple_of_another(found):
        return _Guess([column], "an allowance")
    return _factor(found, column, "allowance", further.is_observed(found))


def _factor(found: Columns, column: Column, role: str, stops: bool) -> _Guess | None:
    """Ask whether the column multiplies the time, unless the time has it already."""
    cells, (what, label) = found.table.sample(column), _FACTORS[role]
    if content.holds_words(cells):
        return None
    are_ones = role != "allowance" and all(text_of(c).rstrip("%") in ("1", "100") for c in cells)
    if role in found.stated or are_ones or _is_in_the_time(found, column):
        return _Guess([column], what)
    return _Guess([column], what, {label: _as(role, column)}, stops)


def _numbers(found: Columns, column: Column) -> list[float]:
    cells = (row.at(column.index) for row in found.table.rows[:_COMPARED_ROWS])
    return [rough_duration(c.rstrip("% ") if isinstance(c, str) else c).value for c in cells]


def _agree(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether most rows are equal but for rounding. The others may be totals."""
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a or b]
    return sum(isclose(a, b, rel_tol=0.01) for a, b in pairs) > 0.75 * len(pairs)


def _are_proportional(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether one is a multiple of the other, as in another unit or with an allowance."""
    ratios = [a / b for a, b in zip(first, second, strict=True) if a and b]
    return bool(ratios) and _agree(first, [median(ratios) * b for b in second])


def _multiplied(found: Columns, first: Column, second: Column) -> list[float]:
    return [a * b for a, b in zip(_numbers(found, first), _numbers(found, second), strict=True)]


def _is_in_the_time(found: Columns, factor: Column) -> bool:
    """Whether the time is another column's multiplied by this one."""
    times = _numbers(found, found.times[0].column)
    others = (other for other in found.free()[:_COMPARED_ROWS] if other is not factor)
    return any(_are_proportional(times, _multiplied(found, other, factor)) for other in others)


def _has_total(found: Columns, factor: Column) -> bool:
    """Whether another column is the time multiplied by this one."""
    totals = _multiplied(found, found.times[0].column, factor)
    return any(_agree(_numbers(found, other), totals) for other in found.free()[:_COMPARED_ROWS])


def _is_multiple_of_another(found: Columns) -> bool:
    times = _numbers(found, found.times[0].column)
    others = found.free()[:_COMPARED_ROWS]
    return any(_are_proportional(times, _numbers(found, other)) for other in others)


def _follows_from_the_times(found: Columns, column: Column) -> bool:
    """Whether it is their sum, their mean, their running total, or a multiple of their sum."""
    rows = list(zip(*(_numbers(found, time) for time in found.time_columns), strict=True))
    sums = [sum(row) for row in rows]
    means = [fmean([time for time in row if time] or [0]) for row in rows]
    worked_out = [sums, means, list(accumulate(sums))]
    if machine := found.one("machine_time"):
        worked_out.append([a + b for a, b in zip(sums, _numbers(found, machine), strict=True)])
    own = _numbers(found, column)
    is_smaller_multiple = sum(own) < sum(sums) and len(own) > 3 and _are_proportional(own, sums)
    in_minutes = [total / 60 for total in sums]
    return is_smaller_multiple or any(_agree(own, figures) for figures in (*worked_out, in_minutes))


def _usage(found: Columns, column: Column) -> _Guess | None:
    texts = list(map(text_of, found.table.sample(column)))
    are_codes = sum(text.upper() == text for text in texts) > len(texts) / 2
    is_headed = "usage" in column.heading.hints and (are_codes or column.text == "usage")
    has_rules = are_codes and column.role is None and any(map(_RULE.search, texts))
    if not (is_headed or has_rules) or content.holds_durations(texts):
        return None
    what = "option codes, but no table of orders or of take rates says which units have them"
    what += ". Without one, every unit gets every task"
    return _Guess([column], what, {}, stops=is_headed or any("!" in text for text in texts))


def _products(found: Columns, column: Column) -> _Guess | None:
    """Offer a column that has a few names, and "All", as the products that need each task."""
    texts = [text_of(cell).lower() for cell in found.table.sample(column)]
    are_few = 1 < len(set(texts)) <= len(texts) / 2
    is_settled = len(found.times) != 1 or found.ticks or found.product or "product" in found.stated
    if is_settled or column.role or not are_few or EVERY.isdisjoint(texts):
        return None
    answers = {"It says which products need the task": {"product_column": column.reference}}
    return _Guess([column], "the products that need each task", answers)


def _stations(found: Columns, column: Column) -> _Guess | None:
    kinds = column.heading.kinds
    is_plain = kinds <= {"station", "number", "name", "id", "task", "filler", None}
    if "station" not in kinds or not is_plain or len(set(found.table.sample(column))) < 2:
        return None
    if found.one("current_station") or "current_station" in found.stated:
        return _Guess([column], "stations")
    answers = {"It is today's line": {"current_column": column.reference}}
    return _Guess([column], "the station of each task", answers)


def _numbers_beside(found: Columns, column: Column) -> _Guess | None:
    table, heading = found.table, column.heading
    cells = table.sample(column)
    if not content.holds_durations(cells):
        return None
    if table.sheet.turned and len(cells) == 1 < len(table.rows) - 1:
        return _Guess([column], "a setting")
    if further.counts_machines(table, column):
        return _Guess([column], "numbers of machines, but no machine time is given")
    if "machine" in heading.kinds or "unattended" in heading.hints:
        label = "The machine runs unattended for this time"
        return _Guess([column], "machine times", {label: _as("machine_time", column)})
    if column.role == "cycle" or (column.role == "time" and len(set(cells)) == 1):
        return _Guess([column], "a takt", {"It is the takt": _as("cycle_time", column)})
    if _follows_from_the_times(found, column):
        return _Guess([column], "figures that follow from the times")
    is_unknown = column.role in (None, "time") or _adjoins_unheaded_times(found, column)
    if not (is_unknown and could_be_time(table, column)):
        return None
    if "time" in found.stated or content.counts_up(cells):
        return _Guess([column], "other numbers")
    times = [time.reference for time in found.time_columns]
    answers: Answers = {"It holds the task times": {"time_columns": [column.reference]}}
    if len(found.times) == 1 and found.combine in (None, "sum"):
        both = {"time_columns": [*times, column.reference], "combine_times": "sum"}
        answers["Add it to the time"] = both
    answers["Multiply each time by it"] = _as("frequency", column)
    return _Guess([column], "numbers that could be times", answers)


def _adjoins_unheaded_times(found: Columns, column: Column) -> bool:
    """Whether it may be one more part of a time, as "Material" is before "Assembly"."""
    times = found.time_columns
    is_next = any(abs(time.index - column.index) == 1 for time in times)
    are_parts = found.combine == "sum" and not any(time.role == "time" for time in times)
    return is_next and are_parts and "other" in column.heading.kinds


def _links(found: Columns, column: Column) -> _Guess | None:
    cells = [cell for cell in found.table.sample(column) if not is_none(cell)]
    is_settled = found.stated & {"predecessors", "successors"} or not found.id
    if is_settled or content.holds_durations(cells) or len(cells) == len(found.table.rows):
        return None
    if content.cites(cells, Ids(found.ids())) < 0.8:
        return None
    answers = {}
    for role, label in (("predecessors", "They come before"), ("successors", "They come after")):
        answers[label] = _as(role, *found.by_role[role], column)
    return _Guess([column], "ids of tasks", answers)


_JUDGES: tuple[Callable[[Columns, Column], _Guess | None], ...] = (
    _usage,
    _stations,
    _products,
    _rating,
    _frequency,
    _allowance,
    _numbers_beside,
    _links,
)
