"""Say why each column without a role is left out, and ask about those that could matter.

Where the figures would be wrong without an answer, the question stops the reading. Otherwise it is
a doubt. To leave the column out is always one of the answers.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import isclose
from typing import Any, NamedTuple

from mmal_core.io.find.table import Column
from mmal_core.io.identify import content, further
from mmal_core.io.identify.columns import AMOUNT, Columns, Known
from mmal_core.io.identify.headings import amount_key
from mmal_core.io.identify.several_times import is_rating, numbered_series
from mmal_core.io.identify.time_columns import MOST_COLUMNS, as_time, could_be_time
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.lists import Ids, is_none
from mmal_core.io.parse.numbers import rough_duration
from mmal_core.io.parse.positions import read_sides
from mmal_core.io.sheets import text_of
from mmal_core.wording import listing

_COMPARED_ROWS = 30


class _Guess(NamedTuple):
    """What some columns seem to hold. Without `answers` they are left out with no question."""

    columns: Sequence[Column]
    what: str
    answers: dict[str, dict[str, Any]] | None = None
    stops: bool = False


def judge_leftovers(found: Columns, options: ReadOptions, known: Known) -> None:
    table, may_stop = found.table, not found.questions
    guesses = [_sides(found, known), _ticks(found), _readings(found), _amounts(found, known)]
    seen = {column for guess in guesses if guess for column in guess.columns}
    for column in (column for column in found.free()[:MOST_COLUMNS] if column not in seen):
        if not table.sample(column):
            found.why_not[column] = "empty"
            continue
        each = (judge(found, column, options) for judge in _JUDGES)
        guesses.append(next(filter(None, each), None))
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
    """Sides count only on a line with positions. With those, the columns are found unasked."""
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
    ticks = [column for column in ticks if "frequency" not in column.heading.hints]
    if not ticks:
        return None
    if len(found.times) != 1 or found.ticks or found.product:
        return _Guess(ticks, "ticks", {})
    answers = {"Each ticks the tasks that a product needs": _as("tick", *ticks)}
    stops = further.ticks_every_task(found, ticks) and further.overlap(found.table, ticks)
    return _Guess(ticks, "ticks", answers, stops)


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
    """Sizes and points matter only under a limit, but one that is given may be meant for them."""
    columns = [column for column in found.free() if column.heading.hints & {"size", "strain"}]
    columns = [
        c for c in columns if c.role != "time" and content.holds_durations(found.table.sample(c))
    ]
    named = {amount_key(column.text.removeprefix(AMOUNT)) for column in found.roles()}
    if not columns or set(known.limits) <= named:
        return _Guess(columns, "amounts, for which no limit is given")
    answers = {}
    for column in columns:
        role = "amount_per_unit" if "strain" in column.heading.hints else "amount"
        answers[f"That limit is on '{column.name}'"] = _as(role, column)
    return _Guess(columns, "amounts. A limit is given, but under another name", answers)


def _factor(found: Columns, column: Column, options: ReadOptions) -> _Guess | None:
    """A rating, frequency or allowance multiplies the time, unless the time has it already."""
    table, heading = found.table, column.heading
    cells = table.sample(column)
    if not found.times or column.role == "time" or content.holds_words(cells):
        return None
    time = found.times[0].column.heading
    is_raw = further.is_observed(found)
    if is_rating(table, column) or (content.holds_paces(cells) and column.role != "cycle"):
        role, what, label = "rating", "a rating of the pace", "Multiply each time by the rating"
        is_final = "rated" in time.hints or "time" in found.stated
        stops = is_raw or (is_rating(table, column) and not is_final)
    elif "frequency" in heading.hints or (
        column.role in ("demand", None) and content.holds_counts(cells) and not heading.hints
    ):
        role, what, label = "frequency", "how often each task is done", "Multiply each time by it"
        stops = "frequency" in heading.hints or "each" in time.hints
    elif "allowance" in heading.kinds and not options.allowance:
        role, what, label = "allowance", "an allowance", "Add this percent to each time"
        stops = is_raw
    else:
        return None
    has_no_effect = role != "allowance" and all(
        text_of(c).rstrip("%") in ("1", "100") for c in cells
    )
    if role in found.stated or has_no_effect or _is_in_the_time(found, column):
        return _Guess([column], what)
    return _Guess([column], what, {label: _as(role, column)}, stops)


def _numbers(found: Columns, column: Column) -> list[float]:
    cells = (row.at(column.index) for row in found.table.rows[:_COMPARED_ROWS])
    return [rough_duration(c.rstrip("% ") if isinstance(c, str) else c).value for c in cells]


def _agree(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether most rows are equal but for rounding. The others may be totals."""
    pairs = [(a, b) for a, b in zip(first, second, strict=True) if a or b]
    return sum(isclose(a, b, rel_tol=0.01) for a, b in pairs) > 0.75 * len(pairs)


def _is_in_the_time(found: Columns, factor: Column) -> bool:
    """Whether the time is another column's multiplied by this one."""
    factors, times = _numbers(found, factor), _numbers(found, found.times[0].column)
    return any(
        _agree(times, [a * b / scale for a, b in zip(_numbers(found, other), factors, strict=True)])
        for other in found.free()[:_COMPARED_ROWS]
        for scale in (1, 100)
        if other is not factor
    )


def _usage(found: Columns, column: Column, options: ReadOptions) -> _Guess | None:
    cells = found.table.sample(column)
    is_code = content.share(lambda cell: text_of(cell).upper() == text_of(cell), cells) > 0.5
    is_headed = "usage" in column.heading.hints and (is_code or column.text == "usage")
    if not is_headed or content.holds_durations(cells):
        return None
    what = "option codes, but no table of orders or of take rates says which units have them"
    return _Guess([column], f"{what}. Without one, every unit gets every task", {}, stops=True)


def _stations(found: Columns, column: Column, options: ReadOptions) -> _Guess | None:
    if not found.gives_stations(column):
        return None
    if found.one("current_station") or "current_station" in found.stated:
        return _Guess([column], "stations")
    return _Guess(
        [column], "stations", {"It is today's line": {"current_column": column.reference}}
    )


def _numbers_beside(found: Columns, column: Column, options: ReadOptions) -> _Guess | None:
    table, heading = found.table, column.heading
    cells = table.sample(column)
    if not found.times or not content.holds_durations(cells):
        return None
    if table.sheet.turned and len(cells) == 1 < len(table.rows) - 1:
        return _Guess([column], "a setting")
    if "machine" in heading.kinds or "unattended" in heading.hints:
        answers = {"The machine runs unattended for this time": _as("machine_time", column)}
        return _Guess([column], "machine times", answers)
    if column.role == "cycle" or (column.role == "time" and len(set(cells)) == 1):
        return _Guess([column], "a takt", {"It is the takt": _as("cycle_time", column)})
    rows = list(zip(*(_numbers(found, time) for time in found.time_columns), strict=True))
    sums = [sum(row) for row in rows]
    means = [total / max(sum(map(bool, row)), 1) for total, row in zip(sums, rows, strict=True)]
    worked_out = [sums, means, list(accumulate(sums)), [total / 60 for total in sums]]
    if machine := found.one("machine_time"):
        worked_out.append([a + b for a, b in zip(sums, _numbers(found, machine), strict=True)])
    if any(_agree(_numbers(found, column), figures) for figures in worked_out):
        return _Guess([column], "figures that follow from the times")
    if not could_be_time(table, column) or column.role not in (None, "time"):
        return None
    if "time" in found.stated or content.counts_up(cells):
        return _Guess([column], "other numbers")
    times = [time.reference for time in found.time_columns]
    answers = {"It holds the task times": {"time_columns": [column.reference]}}
    if len(found.times) == 1 and found.combine in (None, "sum"):
        both = {"time_columns": [*times, column.reference], "combine_times": "sum"}
        answers["Add it to the time"] = both
    return _Guess([column], "numbers that could be times", answers)


def _links(found: Columns, column: Column, options: ReadOptions) -> _Guess | None:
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


_JUDGES: tuple[Callable[[Columns, Column, ReadOptions], _Guess | None], ...] = (
    _usage,
    _stations,
    _factor,
    _numbers_beside,
    _links,
)
