"""Choose a table's times, and ask where its shape could be one of several."""

from collections import Counter
from collections.abc import Sequence
from math import isclose
from statistics import fmean
from typing import Any

from mmal_core.io.find.table import Column
from mmal_core.io.identify import content, several_times, time_columns
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.several_times import TimeColumn, combined, rough_rows
from mmal_core.io.log import Question
from mmal_core.io.options import ReadOptions, as_flags
from mmal_core.io.parse.positions import side_in
from mmal_core.io.sheets import listed, text_of

_WAYS = {"sum": "Parts of one time: add them", "mean": "Readings: take their mean"}
_SINGLES = 5  # With more columns than this, the parts of a time are not offered one by one.

Answers = dict[str, dict[str, Any]]


def find_study_times(found: Columns, options: ReadOptions, products: Sequence[str]) -> None:
    table, free = found.table, _without_totals(found)
    if found.combine:
        parts = _parts(found, free, found.combine)
        found.times = combined(parts)
        if found.combine == "sum" and (answers := _machine_apart(parts)):
            message = "A machine's time is no part of the operator's, if it runs unattended."
            names = [time.column.reference for time in parts]
            answers["The operator attends it: add all"] = {"time_columns": names}
            found.questions.append(
                table.spot(table.header).choice(message, answers, "time_columns")
            )
        return
    has_links = bool(found.links or found.matrix)
    found.times, is_sure = time_columns.find_times(table, free, products, has_links)
    names = [time.product for time in found.times]
    if len(names) == 1 and found.one("machine_time"):
        is_sure = True  # The only other candidate was the machine's time.
        if "part" in found.times[0].column.heading.kinds:
            found.times = combined(found.times)  # "Manual" names no product.
    elif len(names) > 1 and not products and all(map(side_in, names)):
        is_sure = is_sure and not several_times.are_exclusive(table, found.times)
    if not is_sure or len(set(names)) < len(names):
        found.questions.append(_what_are_they(found, free))
    elif len(found.times) == 1 and (readings := _readings_behind(found, free)):
        found.times, found.combine = combined(readings), "mean"


def _without_totals(found: Columns) -> list[Column]:
    """The free columns, less one that adds the machine's time to the operator's."""
    free, machine = found.free(), found.one("machine_time")
    if machine:
        times = [time_columns.as_time(machine), *_parts(found, free, "any")]
        if (total := several_times.sum_of_the_rest(found.table, times)) and total is not times[0]:
            return [column for column in free if column is not total.column]
    return free


def _parts(found: Columns, free: Sequence[Column], way: str) -> list[TimeColumn]:
    """The columns that are made into one time, if they are combined in that way."""
    table = found.table
    if way in _WAYS:
        return time_columns.times_to_combine(table, free)
    times = time_columns.numeric_times(table, free)
    if way == "sides":
        return [time for time in times if side_in(time.column.text)]
    if way == "stations":
        return [
            time
            for time in times
            if time.column.role in (None, "other") and "total" not in time.column.heading.kinds
        ]
    return [time for time in times if several_times.could_be_part(table, time.column)]


def _readings_behind(found: Columns, free: Sequence[Column]) -> list[TimeColumn]:
    """The readings of which the time is the mean. They also give the variation."""
    if "average" not in found.times[0].column.heading.kinds:
        return []
    readings = several_times.numbered_series(_parts(found, free, "any"))
    rows = rough_rows(found.table, [found.times[0], *readings]) if readings else []
    agree = (isclose(mean, fmean(filter(None, rest))) for mean, *rest in rows if any(rest))
    return readings if all(agree) else []


def _machine_apart(parts: Sequence[TimeColumn]) -> Answers:
    for time in parts if len(parts) > 1 else ():
        if "machine" in time.column.heading.kinds or "unattended" in time.column.heading.hints:
            answer = {"roles": {time.column.reference: "machine_time"}, "combine_times": "sum"}
            return {f"The machine runs unattended for '{time.column.name}': add the rest": answer}
    return {}


def _what_are_they(found: Columns, free: Sequence[Column]) -> Question:
    """Ask what several columns of times are, with the likeliest answer first."""
    table, times, parts = found.table, found.times, _parts(found, free, "sum")
    names = [time.column.reference for time in times]
    answers = _as_places(found) | _machine_apart(parts) | _as_frequency(found)
    if several_times.may_run_across(table, times):
        if several_times.has_timed_units(table, times):
            across = {"tasks_across": True, "combine_times": "mean"}
            answers["Each column is a task, and each row a timed unit"] = across
        answers["Each is a task"] = {"tasks_across": True}
    if len(parts) > 1:
        are_readings = several_times.are_readings(rough_rows(table, parts))
        is_series = are_readings and not any("motion" in t.column.heading.hints for t in parts)
        ways = reversed(_WAYS) if is_series else iter(_WAYS)
        answers |= {_WAYS[way]: {"combine_times": way} for way in ways}
    elif len(names) > 1:
        answers[_WAYS["sum"]] = {"time_columns": names, "combine_times": "sum"}
    fix = [f"{label}: {as_flags(answer)}." for label, answer in answers.items()]
    fix.append("To use one, or one for each product, name each with --time-column.")
    if len(names) > 1:
        answers["Each is a product"] = {"time_columns": names}
    singles = times if len(times) <= _SINGLES else [time for time in times if time not in parts]
    for time in singles:
        answers[f"Use only '{time.column.name}'"] = {"time_columns": [time.column.reference]}
    what = "Several columns" if len(names) > 1 else "This column"
    offered = listed((f"'{time.column.name}'" for time in times), 30)
    message = f"{what} could hold the task times: {offered}.{_beside_the_times(found)}"
    return table.spot(table.header).question(message, " ".join(fix), "time_columns", answers)


def _as_frequency(found: Columns) -> Answers:
    columns = [time.column for time in found.times]
    counts = [column for column in columns if content.holds_counts(found.table.sample(column))]
    if len(columns) != 2 or len(counts) != 1:
        return {}
    roles = {column.reference: "frequency" if column in counts else "time" for column in columns}
    return {f"'{counts[0].name}' is a frequency: multiply by it": {"roles": roles}}


def _as_places(found: Columns) -> Answers:
    if len(found.times) < 2 or not several_times.are_places(found.table, found.times):
        return {}
    columns = {"time_columns": [time.column.reference for time in found.times]}
    sides = {**columns, "combine_times": "sides", "line": {"positions": "L;R"}}
    if all(side_in(time.column.text) for time in found.times):
        return {"They are the two sides of the line": sides}
    return {"Each is a station of today's line": {**columns, "combine_times": "stations"}}


def _beside_the_times(found: Columns) -> str:
    """Name the columns that bear on the answer, though they are no times."""
    table, said = found.table, ""
    if machine := found.one("machine_time"):
        said += f" '{machine.name}' is taken for a machine's time, which is not the operator's."
    for column in table.columns[: time_columns.MOST_COLUMNS]:
        if several_times.is_rating(table, column) or content.holds_paces(table.sample(column)):
            return f"{said} '{column.name}' seems to be a rating of the pace."
    return said


def check_shape(found: Columns, options: ReadOptions, has_links: bool) -> None:
    """Ask if the rows may be readings, the times a running clock, or the table not about tasks."""
    question = (
        _not_tasks(found)
        or _repeated_rows(found, options)
        or _running_clock(found, options, has_links)
    )
    found.questions += filter(None, [question])


def _not_tasks(found: Columns) -> Question | None:
    table = found.table
    signs = [c for c in table.columns if "business" in c.heading.hints]
    is_of_tasks = table.with_role("time", "cycle", "task") or found.links or found.matrix
    if not signs or is_of_tasks or "time" in found.stated:
        return None
    message = (
        f"With its column '{signs[0].name}', this seems to be a list of orders, parts or people. "
        "No heading names tasks or their times."
    )
    names = [column.reference for column in found.time_columns]
    answers = {f"It lists tasks, with times in {listed(names)}": {"time_columns": names}}
    return table.spot(table.header).choice(message, answers, "time_columns")


def _repeated_rows(found: Columns, options: ReadOptions) -> Question | None:
    table = found.table
    worded = (column for column in found.free() if content.holds_words(table.sample(column)))
    has_own_ids = found.id and len(set(found.ids())) == len(table.rows)
    is_named_by_id = found.id and content.holds_words(table.sample(found.id))
    column = (
        found.name
        or (None if is_named_by_id else next((c for c in worded if not c.role), None))
        or found.id
    )
    if options.repeated_rows or found.product or not column or (found.links and has_own_ids):
        return None
    counts = Counter(filter(None, map(text_of, table.cells(column))))
    repeated = [count for count in counts.values() if count > 1]
    if len(repeated) < 3 or sum(repeated) < 0.8 * len(table.rows):
        return None
    if not column.role and column is not found.id and max(repeated) > 1.5 * min(repeated):
        return None  # Such as the sections to which tasks belong.
    name, count = counts.most_common(1)[0]
    named = {} if column in (found.id, found.name) else {"name_column": column.reference}
    answers = {
        "Each row is a reading: take their mean": {"repeated_rows": "readings", **named},
        "Each row is a task of its own": {"repeated_rows": "tasks"},
    }
    message = f"Most tasks are in several rows: '{name}' comes {count} times."
    return table.spot(None, column).choice(message, answers, "repeated_rows")


def _running_clock(found: Columns, options: ReadOptions, has_links: bool) -> Question | None:
    table, column = found.table, found.times[0].column
    if options.times_are or found.one("start") or found.combine in ("sides", "stations"):
        return None
    cells = table.sample(column)
    is_standard = has_links and column.text.partition("_")[0] == "time"
    is_likely = "clock" in column.heading.hints or (len(cells) > 5 and not is_standard)
    if not is_likely or not all(content.keeps_rising(table.sample(c)) for c in found.time_columns):
        return None
    answers: Answers = {}
    for start in (c for c in found.free() if "start" in c.heading.hints):
        answers[f"Each task runs from '{start.name}' to it"] = {"roles": {start.reference: "start"}}
    answers["The clock runs on: take the step from the row above"] = {"times_are": "running"}
    answers["They are the tasks' own times"] = {"times_are": "durations"}
    message = "These times rise from row to row, like those of a running clock."
    return table.spot(None, column).choice(message, answers, "times_are")
