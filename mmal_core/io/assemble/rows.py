"""Tell the rows of tasks from captions, remarks, totals and other sums."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from statistics import fmean, median, pstdev, stdev
from typing import NamedTuple

from mmal_core.errors import InputError
from mmal_core.io.assemble.sums import Timed, are_equal, find_sums, find_total
from mmal_core.io.find.table import core_roles, text_in
from mmal_core.io.find.task_sheets import not_a_table
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import (
    is_statistic,
    is_summary,
    is_total,
    mentions_total,
    read_heading,
)
from mmal_core.io.log import Answers, Log, lost_value
from mmal_core.io.parse.lists import is_none, read_ids
from mmal_core.io.parse.numbers import is_blank, is_duration, rough_duration
from mmal_core.io.quoting import literal
from mmal_core.io.sheets import Row, excerpt, is_error, listed, text_of
from mmal_core.model.limits import MAX_PRODUCTS, MAX_TASK_TIME, MAX_TASKS

_SUMMARY = "a total or other summary"
_SUM = "the sum of other rows"
_OF_WORKINGS = {"station", "cycle", "total", "average", "demand", "time"}
_FEWEST_ABOVE, _MOST_STATISTICS = 3, 7


class Entry(NamedTuple):
    """A row that gives a task. `id` is "" where the table has no ids."""

    row: Row
    id: str
    name: str
    bare: bool


def task_rows(columns: Columns, log: Log) -> tuple[list[Entry], list[Row]]:
    """The rows of tasks, and the other rows, which may still state a cycle time or the demand."""
    table, judge = columns.table, _Judge(columns, log)
    _check_size(columns)
    _check_widths(columns, log)
    kept, asides = [], list(table.above)
    for row in table.above:
        log.leave_out(table.spot(row), "above the headings")
    for row, why in table.outside:
        log.leave_out(table.spot(row), why)
        asides.append(row)
    seeks_sums = not (log.exported or log.options.keep_sums)
    reasons = judge.reasons(seeks_sums)
    if seeks_sums and not columns.product and not log.options.last_row:
        reasons |= _from_the_total_down(judge, reasons, log)
    if not (log.exported or log.options.last_row or log.options.below_total or log.issues):
        _ask_about_workings(judge, reasons, log)
    for row in table.rows:
        if why := reasons.get(row.number, ""):
            log.leave_out(table.spot(row), why)
            asides.append(row)
        elif columns.id and not judge.id(row):
            log.fault(table.spot(row, columns.id), "This row has no task id.", "Give it one.")
        else:
            kept.append(row)
    for column in filter(None, (columns.id, columns.product, *columns.ticks, *columns.matrix)):
        for row in (row for row in kept if is_error(row.at(column.index))):
            log.unreadable(table.spot(row, column), lost_value(row.at(column.index)))
    numbers = {table.origin.get(row.number, row.number) for row in kept}
    log.understanding.task_rows[table.sheet.label] = sorted(numbers)
    ids = read_ids([judge.id(row) for row in kept], log.exported)
    names = [literal(judge.name(row), log.exported) for row in kept]
    return list(map(Entry, kept, ids, names, map(judge.is_bare, kept))), asides


class _Judge:
    """Judges the rows of one table, from top to bottom."""

    def __init__(self, columns: Columns, log: Log) -> None:
        self.columns, self.table, self._log = columns, columns.table, log
        self.times = [column.index for column in columns.time_columns]
        self.has_codes = bool(columns.id and content.holds_codes(self.table.sample(columns.id)))
        self.last_task: Row | None = None  # Unless a total has come since.

    def id(self, row: Row) -> str:
        return text_in(row, self.columns.id)

    def name(self, row: Row) -> str:
        return text_in(row, self.columns.name)

    def is_bare(self, row: Row) -> bool:
        return not (self.name(row) or self._has_times(row) or self._has_links(row))

    def reasons(self, seeks_sums: bool) -> dict[int, str]:
        """The reason for each row that is no task, by the row's number."""
        reasons, kept = {}, []
        for row in self.table.rows:
            if why := self._why_not(row):
                reasons[row.number] = why
                self.last_task = None if why == _SUMMARY else self.last_task
            else:
                kept.append((row, len(reasons)))
                self.last_task = row
        if not seeks_sums or not kept:
            return reasons
        usual = Counter(self._look(row) for row, _ in kept).most_common(1)[0][0]
        by_product = defaultdict(list)
        for row, section in kept:
            is_linked, is_odd = self._is_linked(row), self._is_odd(row, usual)
            timed = Timed(row, self._times(row), is_linked, is_odd, section)
            by_product[text_in(row, self.columns.product)].append(timed)
        for rows in by_product.values():
            reasons |= dict.fromkeys(find_sums(rows), _SUM)
        return reasons

    def total(self, reasons: Mapping[int, str]) -> tuple[Row | None, list[Row]]:
        """Find the total of all tasks, and those rows below it that nothing shows to be tasks."""
        rows, sums = list[Timed](), list[Timed]()
        for row in self.table.rows:
            if (why := reasons.get(row.number)) in (None, _SUM, _SUMMARY):
                timed = Timed(row, self._times(row), self._is_linked(row))
                (sums if why else rows).append(timed)
        if not (total := find_total(rows, sums)):
            return None, []
        below = [each for each in rows if each.row.number > total.row.number]
        are_tasks = self.has_codes or any(each.is_linked for each in below)
        is_section = bool(find_sums([*below, *(s._replace(is_odd=True) for s in sums[-1:])]))
        return total.row, [] if are_tasks or is_section else [each.row for each in below]

    def begins_a_table(self, rows: Sequence[Row]) -> bool:
        """Whether one of the first two rows has only words, and those are not just a caption."""
        for row, below in zip_longest(rows[:2], rows[1:3]):
            if row is None or len(row.filled) < 2 or any(map(is_duration, row.filled)):
                continue
            is_own = self.table.header and row.filled == self.table.header.filled
            is_task = self.has_codes and self.id(row) and content.is_code(self.id(row))
            is_over_figures = (
                below and any(map(is_duration, below.filled)) and not self._has_times(below)
            )
            if not (is_own or is_task) and (self._has_times(row) or is_over_figures):
                return True
        return False

    def are_workings(self, at: int, reasons: Mapping[int, str]) -> bool:
        """Whether the rows from this one down are workings. They have no links.

        They add up to the tasks above them, as the loads of stations do. Or, in a table without
        ids, they are labelled like workings.
        """
        tasks, rest = self._split(at, reasons)
        if any(map(self._is_linked, rest)):
            return False
        are_unlike = {*map(self._look, rest)}.isdisjoint(map(self._look, tasks))
        if are_unlike and are_equal(self._sums(rest), self._sums(tasks)):
            return True
        kinds = [read_heading(text_of(row.filled[0])).kinds for row in self.table.rows[at:]]
        are_labelled = sum(bool(each & _OF_WORKINGS) for each in kinds) >= len(kinds) / 2
        return are_labelled and not self.has_codes

    def stand_apart(self, at: int, reasons: Mapping[int, str]) -> bool:
        """Whether only a few rows follow from this one down, without ids or links."""
        rows, (_, rest) = self.table.rows, self._split(at, reasons)
        are_few = len(rows) - at <= min(len(rows) / 3, _MOST_STATISTICS)
        return are_few and not self.has_codes and not any(map(self._is_linked, rest))

    def are_like_tasks(self, at: int, reasons: Mapping[int, str]) -> bool:
        """Whether the times from this row down are near those above, and no statistics."""
        tasks, rest = self._split(at, reasons)
        times = [time for row in tasks if 0 < (time := self._times(row)[0]) <= MAX_TASK_TIME]
        return len(times) > 1 and all(
            min(times) / 2 <= time <= 2 * max(times) and not _statistics_equal_to(time, times)
            for time in filter(None, (self._times(row)[0] for row in rest))
        )

    def last_task_above(self, at: int, reasons: Mapping[int, str]) -> Row:
        """The last task above this row. Among short ids, a later row of words is a remark."""
        tasks, _ = self._split(at, reasons)
        sure = [row for row in tasks if content.is_code(self.id(row)) or self._is_linked(row)]
        if self.has_codes and sure:
            return sure[-1]
        return tasks[-1] if tasks else self.table.rows[at - 1]

    def _split(self, at: int, reasons: Mapping[int, str]) -> tuple[list[Row], list[Row]]:
        """The rows that may be tasks: those above this one, and those from it down."""
        above = [row for row in self.table.rows[:at] if row.number not in reasons]
        return above, [row for row in self.table.rows[at:] if row.number not in reasons]

    def _sums(self, rows: Sequence[Row]) -> list[float]:
        return [sum(column) for column in zip(*map(self._times, rows), strict=True)]

    def are_statistics(self, at: int, reasons: Mapping[int, str]) -> bool:
        """Whether each row from this one down is another statistic of the times above it."""
        above, rows = self.table.rows[:at], self.table.rows[at:]
        if self.has_codes or not 2 <= len(rows) <= _MOST_STATISTICS:
            return False
        times = [self._times(row)[0] for row in above if row.number not in reasons]
        times = [time for time in times if 0 < time <= MAX_TASK_TIME]
        if len(times) < _FEWEST_ABOVE or any(map(self._is_linked, rows)):
            return False
        given = [self._times(row)[0] for row in rows]
        found = [_statistics_equal_to(figure, times) for figure in given]
        # Among whole numbers, a task may well take the mean time.
        needed = {"mean", "min", "max"} if all(map(float.is_integer, given)) else {"mean"}
        return all(found) and len(set(given)) == len(given) and needed <= set().union(*found)

    def _why_not(self, row: Row) -> str:
        task = self.id(row)
        if self.table.header and row.filled == self.table.header.filled:
            return "the headings again"
        if all(isinstance(cell, str) and not cell.strip("-=_:") for cell in row.cells):
            return "a ruled line"
        if self._is_summary(row):
            return _SUMMARY
        if self.has_codes and task and not content.is_code(task) and task not in self._cited:
            links = (row.at(column.index) for column in self.columns.links)
            cites = any(content.is_code(cell) and not is_none(cell) for cell in links)
            if not cites and not any(is_duration(row.at(n)) for n in self.times):
                return "a caption or remark"
            if self._is_below(row) and not self._log.options.last_row:
                return "below the table"
        if not task and not self._has_times(row) and not self._has_links(row):
            return "no id and no time" if self.columns.id else "no time, so not counted as a task"
        return ""

    def _is_summary(self, row: Row) -> bool:
        task, name = self.id(row), self.name(row)
        label = task or ("" if self.columns.id else name)
        if not label and any(mentions_total(text_of(cell)) for cell in row.filled):
            return True
        if self._has_links(row):  # Or the summary's number, which fell in that column.
            return is_summary(label) and not self._has_times(row)
        if is_statistic(label or name) and not self._log.exported:
            return label not in self._cited
        if is_summary(label or text_of(row.filled[0])) or (is_summary(name) and not task):
            return label not in self._cited
        return is_total(name) and task not in self._cited

    def _look(self, row: Row) -> tuple[str, bool]:
        """The form of its id, such as a9 for OP10 and 9.9 for 1.2, and whether it has a name."""
        form = re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", self.id(row)))
        return form if self.has_codes else form[:1], bool(self.name(row))

    def _is_odd(self, row: Row, usual: tuple[str, bool]) -> bool:
        is_labelled = mentions_total(self.id(row) if self.columns.id else self.name(row))
        return self._look(row) != usual or is_labelled

    def _is_linked(self, row: Row) -> bool:
        """Whether the task cites another or is cited. A number beside "Total" is no link."""
        task = self.id(row)
        has_links = self._has_links(row) and not is_summary(task or self.name(row))
        return has_links or task in self._cited

    def _times(self, row: Row) -> tuple[float, ...]:
        return tuple(rough_duration(row.at(n)).value for n in self.times)

    def _is_below(self, row: Row) -> bool:
        """Whether the row comes after the last id, with an empty row or a total between them."""
        attached = self.last_task and self.last_task.number == row.number - 1
        return row.number > self._last_code_row and not attached and not self._has_links(row)

    def _has_times(self, row: Row) -> bool:
        return not all(is_blank(row.at(n)) for n in self.times)

    def _has_links(self, row: Row) -> bool:
        return not all(is_none(row.at(column.index)) for column in self.columns.links)

    @cached_property
    def _last_code_row(self) -> int:
        coded = (row for row in self.table.rows if self.id(row) and content.is_code(self.id(row)))
        return max((row.number for row in coded if not self._is_summary(row)), default=0)

    @cached_property
    def _cited(self) -> set[str]:
        texts = [text_of(cell) for c in self.columns.links for cell in self.table.cells(c)]
        return {*texts, *re.split(r"[\s,;]+", " ".join(texts))} - {""}


def _statistics_equal_to(given: float, times: Sequence[float]) -> set[str]:
    """The names of the statistics of the times that equal the given figure, but for rounding."""
    figures = {"mean": fmean(times), "median": median(times), "count": float(len(times))}
    figures |= {"min": min(times), "max": max(times), "sum": sum(times)}
    figures |= {"deviation": stdev(times), "whole deviation": pstdev(times)}
    return {name for name, each in figures.items() if abs(each - given) <= min(0.051, each / 50)}


def _from_the_total_down(judge: _Judge, reasons: Mapping[int, str], log: Log) -> dict[int, str]:
    """Ask about the rows below the total: without ids, "Operators, 4" looks like a task."""
    total, below = judge.total(reasons)
    if total is None:
        return {}
    if below and log.options.below_total is None:
        labels = listed(f"'{excerpt(row.filled[0])}'" for row in below)
        asked = f"This is the total of the tasks above. Are the rows below it tasks too: {labels}?"
        fix = "Say which, with --below-total tasks or --below-total skip."
        answers = {"No: leave them out": {"below_total": "skip"}, "Yes": {"below_total": "tasks"}}
        log.ask(judge.table.spot(total), asked, fix, "below_total", answers)
    skipped = below if log.options.below_total == "skip" else []
    why = reasons.get(total.number, _SUM)
    return {total.number: why} | {row.number: "below the total" for row in skipped}


def _ask_about_workings(judge: _Judge, reasons: Mapping[int, str], log: Log) -> None:
    """Ask if the last rows seem to be another table, workings or statistics."""
    table, rows = judge.table, judge.table.rows
    gaps = {n for n in range(1, len(rows)) if rows[n].number > rows[n - 1].number + 1}
    last_gaps = sorted(gaps)[-3:]
    last_kept = max((n for n, row in enumerate(rows) if row.number not in reasons), default=0)
    for at in sorted({*gaps, *range(len(rows))[-_MOST_STATISTICS:]}):
        if table.origin or not _FEWEST_ABOVE <= at <= last_kept:
            continue
        is_sure = True
        if at in gaps and judge.begins_a_table(rows[at : at + 3]):
            what = "another table, below a gap"
        elif at in last_gaps and judge.are_workings(at, reasons):
            what = "workings, below a gap"
        elif judge.are_statistics(at, reasons):
            what = "statistics of the tasks above"
        elif gaps == {at} and judge.stand_apart(at, reasons):
            what, is_sure = "workings, below a gap", not judge.are_like_tasks(at, reasons)
        else:
            continue
        headings = [row.number for row in rows[at:] if judge.begins_a_table([row])]
        answers: Answers = {
            "The tasks end above it": {"last_row": judge.last_task_above(at, reasons).number},
            "These are tasks too": {"last_row": rows[-1].number, "skip_rows": headings},
        }
        verb = "seems to" if is_sure else "may"
        message = f"'{excerpt(rows[at].filled[0])}' {verb} begin {what}."
        question = table.spot(rows[at]).choice(message, answers, "last_row")
        if is_sure:
            raise InputError([question])
        log.doubts.append(question)


def _check_size(columns: Columns) -> None:
    """Refuse a table that is far too large before reading its cells."""
    table = columns.table

    def too_many(count: int, noun: str, limit: int) -> InputError:
        message = f"The table has {count:,} {noun}, and the limit is {limit:,}."
        return table.spot().error(message, f"Merge similar {noun}, or split the line.")

    tasks = len(set(table.cells(columns.id))) if columns.id else len(table.rows)
    if tasks > 2 * MAX_TASKS and (columns.id or not columns.product):
        raise too_many(tasks, "tasks", MAX_TASKS)
    if len(columns.times) > MAX_PRODUCTS:
        raise too_many(len(columns.times), "products", MAX_PRODUCTS)


def _check_widths(columns: Columns, log: Log) -> None:
    """Report the rows of a text file whose cells are shifted by a separator too many or too few."""
    table = columns.table
    is_as_written = not (table.origin or table.added)
    if not (is_as_written and table.sheet.separator and table.header and table.rows):
        return
    headed = (column.index + 1 for column in table.columns if column.text)  # In either of two rows.
    width = max([len(table.header.cells), *headed])
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    last_time = max(column.index for column in columns.time_columns)
    is_ragged = sum(len(row.filled) > width for row in table.rows) > len(table.rows) / 3
    if is_ragged and len(core_roles(table.header.cells)) < 2 and not columns.links:
        raise not_a_table(table.sheet)
    ends_in_links = any(column.index == width - 1 for column in columns.links)
    for row in table.rows:
        if len(row.cells) > width and (any(row.cells[width:]) or len(row.cells) > usual):
            if ends_in_links:
                log.note(f"In {table.sheet.label}, cells past the last heading continue its list.")
            else:
                log.fault(
                    table.spot(row),
                    f"This row has {len(row.cells)} cells, and the headings have {width}.",
                    f"Put quotes round each cell that holds a '{table.sheet.separator}'.",
                )
        elif 2 < len(row.cells) <= last_time:
            log.note(f"{table.sheet.label} has rows that end early; their last times are blank.")
