"""Tell the rows of tasks from totals, captions and remarks."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from mmal_core.io.assemble.sums import Timed, find_sums, find_total
from mmal_core.io.find.header import core_roles
from mmal_core.io.find.task_sheets import not_a_table
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import is_summary, mentions_total
from mmal_core.io.log import Log, lost_value
from mmal_core.io.parse.ids import read_ids
from mmal_core.io.parse.lists import is_none
from mmal_core.io.parse.times import is_blank, is_duration, rough_duration
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Row, excerpt, is_error, text_of
from mmal_core.io.understanding import listed
from mmal_core.model.limits import MAX_PRODUCTS, MAX_TASKS

_SUMMARY = "a total or other summary"
_SUM = "the sum of other rows"


class Entry(NamedTuple):
    """A row that gives a task. `id` is "" where the table has no ids."""

    row: Row
    id: str
    name: str
    bare: bool


def task_rows(columns: Columns, log: Log) -> tuple[list[Entry], list[Row]]:
    """The rows of tasks, and the other rows, which may still state a cycle time or the demand."""
    table, judge = columns.table, _Judge(columns)
    _check_size(columns)
    _check_widths(columns, log)
    kept, asides = [], list(table.above)
    for row in table.above:
        log.leave_out(table.spot(row), "above the headings")
    reasons = judge.reasons(find := not (log.exported or log.options.keep_sums))
    if find and not columns.product:
        reasons |= _from_the_total_down(judge, reasons, log)
    for row in table.rows:
        if why := reasons.get(row.number):
            log.leave_out(table.spot(row), why)
            asides.append(row)
        elif columns.id and not judge.id(row):
            log.fault(table.spot(row, columns.id), "This row has no task id.", "Give it one.")
        else:
            kept.append(row)
    for column in filter(None, (columns.id, columns.product, *columns.marks, *columns.matrix)):
        for row in (row for row in kept if is_error(row.at(column.index))):
            with log.reading(table.spot(row, column)):
                raise lost_value(row.at(column.index))
    ids = read_ids([judge.id(row) for row in kept], log.exported)
    names = [unquote(judge.name(row)) if log.exported else judge.name(row) for row in kept]
    return list(map(Entry, kept, ids, names, map(judge.is_bare, kept))), asides


class _Judge:
    """Judges the rows of one table, from top to bottom."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self.times = [column.index for column in columns.time_columns]
        self.has_codes = bool(columns.id and content.holds_codes(self.table.sample(columns.id)))
        self.section: list[Row] = []  # The tasks since the last total.

    def id(self, row: Row) -> str:
        return text_of(row.at(self.columns.id.index)) if self.columns.id else ""

    def name(self, row: Row) -> str:
        return text_of(row.at(self.columns.name.index)) if self.columns.name else ""

    def is_bare(self, row: Row) -> bool:
        return not (self.name(row) or self._has_times(row) or self._has_links(row))

    def reasons(self, find: bool) -> dict[int, str]:
        """Why each row that is no task is none, by its number. Sums are found if `find`."""
        reasons, kept = {}, []
        for row in self.table.rows:
            if why := self._why_not(row):
                reasons[row.number] = why
                self.section = [] if why == _SUMMARY else self.section
            else:
                kept.append((row, len(reasons)))
                self.section.append(row)
        looks = Counter(self._look(row) for row, _ in kept)
        usual = max(looks, key=looks.__getitem__, default=("", False))
        by_product = defaultdict(list)
        for row, section in kept if find else ():
            product = row.at(self.columns.product.index) if self.columns.product else ""
            odd, linked = self._is_odd(row, usual), self._is_linked(row)
            by_product[product].append(Timed(row, self._times(row), odd, linked, section))
        for timed in by_product.values():
            reasons |= dict.fromkeys(find_sums(timed), _SUM)
        return reasons

    def total(self, reasons: Mapping[int, str]) -> tuple[Row | None, list[Row]]:
        """The total of all tasks above it; and the rows below, if nothing shows them as tasks."""
        rows, sums = list[Timed](), list[Timed]()
        for row in self.table.rows:
            if (why := reasons.get(row.number)) in (None, _SUM, _SUMMARY):
                timed = Timed(row, self._times(row), False, self._is_linked(row), 0)
                (sums if why else rows).append(timed)
        if not (total := find_total(rows, sums)):
            return None, []
        below = [each for each in rows if each.row.number > total.row.number]
        are_tasks = self.has_codes or any(each.is_linked for each in below)
        is_section = bool(find_sums([*below, *(s._replace(is_odd=True) for s in sums[-1:])]))
        return total.row, [] if are_tasks or is_section else [each.row for each in below]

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
            if self._is_below(row):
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
        if is_summary(label or text_of(row.filled[0])) or (is_summary(name) and not task):
            return label not in self._cited
        return mentions_total(name) and is_summary(name) and task not in self._cited

    def _look(self, row: Row) -> tuple[str, bool]:
        """The form of its id, such as a9 for OP10 and 9.9 for 1.2, and whether it has a name."""
        form = re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", self.id(row)))
        return form if self.has_codes else form[:1], bool(self.name(row))

    def _is_odd(self, row: Row, usual: tuple[str, bool]) -> bool:
        is_labelled = mentions_total(self.id(row) if self.columns.id else self.name(row))
        return self._look(row) != usual or is_labelled

    def _is_linked(self, row: Row) -> bool:
        """A number beside the label "Total" is no link."""
        task = self.id(row)
        has_links = self._has_links(row) and not is_summary(task or self.name(row))
        return has_links or task in self._cited

    def _times(self, row: Row) -> tuple[float, ...]:
        return tuple(rough_duration(row.at(n)).value for n in self.times)

    def _is_below(self, row: Row) -> bool:
        """After the last id, and parted from it by an empty row or a total."""
        attached = self.section and self.section[-1].number == row.number - 1
        return row.number > self._last_code_row and not attached and not self._has_links(row)

    def _has_times(self, row: Row) -> bool:
        return not all(is_blank(row.at(n)) for n in self.times)

    def _has_links(self, row: Row) -> bool:
        return not all(is_none(row.at(column.index)) for column in self.columns.links)

    @cached_property
    def _last_code_row(self) -> int:
        return max(r.number for r in self.table.rows if self.id(r) and content.is_code(self.id(r)))

    @cached_property
    def _cited(self) -> set[str]:
        texts = [text_of(cell) for c in self.columns.links for cell in self.table.cells(c)]
        return {*texts, *re.split(r"[\s,;]+", " ".join(texts))} - {""}


def _from_the_total_down(judge: _Judge, reasons: Mapping[int, str], log: Log) -> dict[int, str]:
    """Figures such as "Operators, 4" look like tasks in a table without ids."""
    total, below = judge.total(reasons)
    if total is None:
        return {}
    if below and log.options.below_total is None:
        labels = listed(f"'{excerpt(row.filled[0])}'" for row in below)
        question = judge.table.spot(total).question(
            f"This is the total of the tasks above. Are the rows below it tasks too: {labels}?",
            "Say which, with --below-total tasks or --below-total skip.",
            "below_total",
            {"No: leave them out": {"below_total": "skip"}, "Yes": {"below_total": "tasks"}},
        )
        log.issues.append(question)
    skipped = below if log.options.below_total == "skip" else []
    why = reasons.get(total.number, _SUM)
    return {total.number: why} | {row.number: "below the total" for row in skipped}


def _check_size(columns: Columns) -> None:
    """Refuse a table that is far too large before reading its cells."""
    table = columns.table
    tasks = len(set(table.cells(columns.id))) if columns.id else len(table.rows)
    for noun, count, most in (
        ("task", tasks if columns.id or not columns.product else 0, MAX_TASKS * 2),
        ("product", len(columns.times), MAX_PRODUCTS),
    ):
        if count > most:
            limit = MAX_TASKS if noun == "task" else most
            raise table.spot().error(
                f"The table has {count:,} {noun}s, and the limit is {limit:,}.",
                f"Merge similar {noun}s, or split the line.",
            )


def _check_widths(columns: Columns, log: Log) -> None:
    """In a text file, a separator too many or too few shifts a row's cells."""
    table = columns.table
    if not table.sheet.separator or not table.header or not table.rows:
        return
    width = len(table.header.cells)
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
