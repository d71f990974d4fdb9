"""Choose a table's times, and ask where its shape could be one of several."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise, permutations
from math import isclose
from statistics import fmean
from typing import Any

from mmal_core.io.find.table import Column
from mmal_core.io.identify import content, further, several_times, time_columns
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.several_times import TimeColumn, combined, rough_rows
from mmal_core.io.log import Answers, Question
from mmal_core.io.options import ReadOptions, as_flags
from mmal_core.io.parse.numbers import rough_duration
from mmal_core.io.parse.positions import side_in
from mmal_core.io.sheets import Cell, listed, text_of

_WAYS = {"sum": "Parts of one time: add them", "mean": "Readings: take their mean"}
_MOST_CLOCKS = 20  # So many columns are tried as the start and the end of a task.
_SINGLES = 5  # With more columns than this, the parts of a time are not offered one by one.


def find_study_times(found: Columns, products: Sequence[str]) -> None:
    """Choose the time columns. Where there is more than one way to read them, ask."""
    table, free = found.table, _without_totals(found)
    if found.combine:
        _combine_times(found, _parts(found, free, found.combine))
        return
    has_links = bool(found.links or found.matrix)
    found.times, is_sure = time_columns.find_times(table, free, products, has_links)
    names = [time.product for time in found.times]
    if len(names) == 1 and found.one("machine_time"):
        is_sure = True  # The only other candidate was the machine's time.
        if not time_columns.match_product(names[0], products):
            found.times = combined(found.times)  # "Manual" or "Labour" names no product.
    elif len(names) > 1 and not products:
        is_sure = is_sure and not _are_unlikely_products(found)
    if not is_sure or len(set(names)) < len(names):
        found.questions.append(_what_are_they(found, free))
    elif len(names) == 1 and (readings := _readings_behind(found, free)):
        found.times, found.combine = combined(readings), "mean"
    elif len(names) > 1 and not products and _may_be_parts(found):
        found.doubts.append(_what_are_they(found, free, are_products=True))


def _combine_times(found: Columns, parts: Sequence[TimeColumn]) -> None:
    found.times = combined(parts)
    if found.combine == "sum" and (answers := _machine_apart(parts)):
        message = "A machine's time is no part of the operator's, if it runs unattended."
        names = [time.column.reference for time in parts]
        answers["The operator attends it: add all"] = {"time_columns": names}
        spot = found.table.spot(found.table.header)
        found.questions.append(spot.choice(message, answers, "time_columns"))


def _are_unlikely_products(found: Columns) -> bool:
    """Whether the times are under sides, or are readings beside ticks for the real products."""
    table, times = found.table, found.times
    if all(side_in(time.product) for time in times):
        return several_times.are_exclusive(table, times)
    ticks = further.tick_columns(found)
    names = [time.product for time in times]
    if any(time_columns.match_product(column.text, names) for column in ticks):
        return False
    is_a_series = len(several_times.numbered_series(times)) == len(times)
    are_readings = is_a_series and several_times.are_readings(rough_rows(table, times))
    return are_readings and further.tick_products(found, ticks)


def _may_be_parts(found: Columns) -> bool:
    """Whether columns that were taken for products show nothing that products have in common."""
    table, times = found.table, found.times
    are_two_alike = len(times) == 2 and several_times.are_readings(rough_rows(table, times))
    is_a_study = bool(table.with_role("cycle"))
    lack_signs = (is_a_study or not are_two_alike) and several_times.lack_signs_of_products(
        table, times
    )
    return lack_signs or all(side_in(time.product) for time in times)


def _without_totals(found: Columns) -> list[Column]:
    """The free columns, less one that adds the machine's time to the operator's."""
    free, machine = found.free(), found.one("machine_time")
    if machine:
        times = [time_columns.as_time(machine), *_parts(found, free, "any")]
        if (total := several_times.sum_of_the_rest(found.table, times)) and total is not times[0]:
            return [column for column in free if column is not total.column]
    return free


def _parts(found: Columns, free: Sequence[Column], way: str) -> list[TimeColumn]:
    """The columns that are made into one time in that way. For "any", those that could be."""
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


def _machine_apart(parts: Sequence[TimeColumn], likely: Sequence[TimeColumn] = ()) -> Answers:
    """Offer a part as a machine's time: one that is headed so, or else a `likely` one."""
    headed = (
        time
        for time in parts
        if "machine" in time.column.heading.kinds or "unattended" in time.column.heading.hints
    )
    if len(parts) < 2 or not (machine := next(chain(headed, likely), None)):
        return {}
    answer = {"roles": {machine.column.reference: "machine_time"}, "combine_times": "sum"}
    return {f"The machine runs unattended for '{machine.column.name}': add the rest": answer}


def _few_and_long(found: Columns, parts: Sequence[TimeColumn]) -> list[TimeColumn]:
    """The one part that few tasks have and that takes longest, as a machine's time does."""
    values = {time: content.values(found.table.cells(time.column)) or [0] for time in parts}
    rare = [time for time in parts if len(values[time]) <= len(found.table.rows) / 2]
    longest = max(parts, key=lambda time: fmean(values[time]), default=None)
    return rare if rare == [longest] and not found.one("machine_time") else []


def _what_are_they(found: Columns, free: Sequence[Column], are_products: bool = False) -> Question:
    """Ask what several columns of times are, with the likeliest answer first."""
    table, times, parts = found.table, found.times, _parts(found, free, "sum")
    names = [time.column.reference for time in times]
    answers = _as_places(found) | _machine_apart(parts) | _with_factors(found)
    answers |= _from_start_to_end(found) | _as_tasks_across(found) | _as_one_time(found, parts)
    answers |= _machine_apart(parts, _few_and_long(found, parts))
    fix = [f"{label}: {as_flags(answer)}." for label, answer in answers.items()]
    fix.append("To use one, or one for each product, name each with --time-column.")
    if len(names) > 1:
        as_products = {"Each is a product": {"time_columns": names}}
        answers = as_products | answers if are_products else answers | as_products
    singles = times if len(times) <= _SINGLES else [time for time in times if time not in parts]
    for time in singles:
        answers[f"Use only '{time.column.name}'"] = {"time_columns": [time.column.reference]}
    offered = listed((f"'{time.column.name}'" for time in times), 30)
    if are_products:
        message = f"These were read as products, but they may be something else: {offered}."
    else:
        what = "Several columns" if len(names) > 1 else "This column"
        message = f"{what} could hold the task times: {offered}.{_beside_the_times(found)}"
    return table.spot(table.header).question(message, " ".join(fix), "time_columns", answers)


def _as_one_time(found: Columns, parts: Sequence[TimeColumn]) -> Answers:
    if len(parts) < 2:
        names = [time.column.reference for time in found.times]
        return {_WAYS["sum"]: {"time_columns": names, "combine_times": "sum"}} if names[1:] else {}
    are_motions = any("motion" in time.column.heading.hints for time in parts)
    are_readings = several_times.are_readings(rough_rows(found.table, parts)) and not are_motions
    ways = ("mean", "sum") if are_readings else ("sum", "mean")
    return {_WAYS[way]: {"combine_times": way} for way in ways}


def _as_tasks_across(found: Columns) -> Answers:
    """Further columns of labels, such as a date, are no tasks."""
    table = found.table
    if not several_times.may_run_across(table, found.times):
        return {}
    across: dict[str, Any] = {"tasks_across": True}
    first = found.times[0].column.index
    if labels := [column.index + 1 for column in table.columns[1:] if column.index < first]:
        across["skip_rows"] = labels
    answers = {"Each is a task": across}
    if several_times.has_timed_units(table, found.times):
        label = "Each column is a task, and each row a timed unit"
        return {label: {**across, "combine_times": "mean"}, **answers}
    return answers


def _with_factors(found: Columns) -> Answers:
    """Offer to read all but one of the columns as numbers that multiply that one."""
    table, columns = found.table, [time.column for time in found.times]
    counts = [column for column in columns if content.holds_counts(table.sample(column))]
    factors = counts or [column for column in columns if content.holds_paces(table.sample(column))]
    if not factors or len(columns) != len(factors) + 1:
        return {}
    if len(counts) > 1:
        role, label = "tick", "The small numbers say how often each product needs the task"
    elif len(factors) == 1:
        role = "frequency" if counts else "rating"
        label = f"'{factors[0].name}' is a {role}: multiply by it"
    else:
        return {}
    roles = {column.reference: role if column in factors else "time" for column in columns}
    return {label: {"roles": roles}}


def _from_start_to_end(found: Columns) -> Answers:
    """Offer two columns as a clock's readings, if each task starts once the one above has ended."""
    table = found.table
    columns = [
        c for c in (*found.free(), *found.time_columns) if time_columns.could_be_time(table, c)
    ]
    rising = [c for c in columns[:_MOST_CLOCKS] if content.keeps_rising(table.sample(c))]
    for start, end in permutations(rising, 2):
        rows = [row for row in rough_rows(table, [TimeColumn(start), TimeColumn(end)]) if row[1]]
        are_in_turn = all(ended <= began for (_, ended), (began, _) in pairwise(rows))
        if all(a <= b for a, b in rows) and (are_in_turn or "start" in start.heading.hints):
            roles = {start.reference: "start", end.reference: "time"}
            return {f"Each task runs from '{start.name}' to '{end.name}'": {"roles": roles}}
    return {}


def _as_places(found: Columns) -> Answers:
    if len(found.times) < 2 or not several_times.are_places(found.table, found.times):
        return {}
    columns = {"time_columns": [time.column.reference for time in found.times]}
    sides = {**columns, "combine_times": "sides", "line": {"positions": "L;R"}}
    if all(side_in(time.column.text) for time in found.times):
        return {"They are the two sides of the line": sides}
    answers: Answers = {
        "Each is a station of today's line": {**columns, "combine_times": "stations"}
    }
    names = [time.product for time in found.times]
    if len(names) <= 3 and all(map(str.isalpha, names)):  # Such as "Nearside" and "Offside".
        answers["Each is a side of the line"] = {**sides, "line": {"positions": ";".join(names)}}
    return answers


def _beside_the_times(found: Columns) -> str:
    """Name what bears on the answer, though it is no time."""
    table, said = found.table, ""
    if table.header and not _is_headed_as_tasks(found) and len(found.times) <= _SINGLES:
        said += " No heading names tasks or their times, so this may not be a list of tasks."
    if machine := found.one("machine_time"):
        said += f" '{machine.name}' is taken for a machine's time, which is not the operator's."
    for column in table.columns[: time_columns.MOST_COLUMNS]:
        cells = table.sample(column)
        is_like_a_rating = content.holds_paces(cells) and not content.holds_marks(cells)
        if several_times.is_rating(table, column) or is_like_a_rating:
            return f"{said} '{column.name}' seems to be a rating of the pace."
    return said


def _is_headed_as_tasks(found: Columns) -> bool:
    return bool(found.table.with_role("time", "cycle", "task") or found.links or found.matrix)


def check_shape(found: Columns, options: ReadOptions, has_links: bool) -> None:
    """Ask if the rows may be readings, the times a running clock, or the table not about tasks."""
    if question := _not_tasks(found) or _repeated_rows(found, options):
        found.questions.append(question)
    elif question := _running_clock(found, options, has_links):
        is_unlikely = has_links and "clock" not in found.times[0].column.heading.hints
        (found.doubts if is_unlikely else found.questions).append(question)
    elif question := _unheaded_times(found, has_links):
        found.doubts.append(question)


def _unheaded_times(found: Columns, has_links: bool) -> Question | None:
    """Doubt a table that was taken for tasks only because it has a column of numbers."""
    is_vouched_for = has_links or _is_headed_as_tasks(found) or "time" in found.stated
    if is_vouched_for or found.combine or len(found.times) > 1 or not found.table.header:
        return None
    column = found.times[0].column
    message = f"No heading names tasks or their times. '{column.name}' was read as the times."
    answers = {"That is right": {"time_columns": [column.reference]}}
    return found.table.spot(None, column).choice(message, answers, "time_columns")


def _not_tasks(found: Columns) -> Question | None:
    table = found.table
    signs = [c for c in table.columns if "business" in c.heading.hints]
    if not signs or _is_headed_as_tasks(found) or "time" in found.stated:
        return None
    message = (
        f"With its column '{signs[0].name}', this seems to be a list of orders, parts or people. "
        "No heading names tasks or their times."
    )
    names = [column.reference for column in found.time_columns]
    answers = {f"It lists tasks, with times in {listed(names)}": {"time_columns": names}}
    return table.spot(table.header).choice(message, answers, "time_columns")


def _repeated_rows(found: Columns, options: ReadOptions) -> Question | None:
    table, column = found.table, _naming_column(found)
    has_own_ids = found.id and len(set(found.ids())) == len(table.rows)
    if options.repeated_rows or found.product or not column or (found.links and has_own_ids):
        return None
    if table.names_groups(column) and not has_own_ids:
        table = table.filled_down(column)
    counts = Counter(filter(None, map(text_of, table.cells(column))))
    repeated = [count for count in counts.values() if count > 1]
    if len(repeated) < 3 or sum(repeated) < 0.8 * len(table.rows):
        return None
    if has_own_ids and not _are_readings_by(found, column):
        return None
    if not column.role and column is not found.id and max(repeated) > 1.5 * min(repeated):
        return None  # It names something like the sections to which the tasks belong.
    name, count = counts.most_common(1)[0]
    named = {} if column in (found.id, found.name) else {"name_column": column.reference}
    answers = {
        "Each row is a reading: take their mean": {"repeated_rows": "readings", **named},
        "Each row is a task of its own": {"repeated_rows": "tasks"},
    }
    message = f"Most tasks are in several rows: '{name}' comes {count} times."
    return table.spot(None, column).choice(message, answers, "repeated_rows")


def _are_readings_by(found: Columns, column: Column) -> bool:
    """Whether the rows that agree in the column have times as close as readings are."""
    times: dict[Cell, list[float]] = defaultdict(list)
    for row in found.table.rows:
        times[row.at(column.index)] += content.values([row.at(found.times[0].column.index)])
    groups = list(times.values())
    return several_times.are_readings(groups) or all(len(set(group)) < 2 for group in groups)


def _naming_column(found: Columns) -> Column | None:
    """The column whose words say which task a row is about, or else that of the ids."""
    table = found.table
    if found.name or (found.id and content.holds_words(table.sample(found.id))):
        return found.name or found.id
    worded = (c for c in found.free() if not c.role and content.holds_words(table.sample(c)))
    return next(worded, found.id)


def _running_clock(found: Columns, options: ReadOptions, has_links: bool) -> Question | None:
    table, column = found.table, found.times[0].column
    if options.times_are or found.one("start") or found.combine in ("sides", "stations"):
        return None
    cells = table.sample(column)
    is_standard = has_links and column.text.partition("_")[0] == "time"
    is_likely = "clock" in column.heading.hints or (len(cells) > 5 and not is_standard)
    if not is_likely or not all(content.keeps_rising(table.sample(c)) for c in found.time_columns):
        return None
    answers = _from_start_to_end(found)
    first, last = rough_duration(cells[0]).value, max(content.values(cells))
    if not answers and (not first or first > last / 2):
        label = "The clock runs on, and the first row is its start"
        answers[label] = {"times_are": "running", "skip_rows": [table.rows[0].number]}
    answers["The clock runs on: take the step from the row above"] = {"times_are": "running"}
    answers["They are the tasks' own times"] = {"times_are": "durations"}
    message = "These times rise from row to row, like those of a running clock."
    return table.spot(None, column).choice(message, answers, "times_are")
