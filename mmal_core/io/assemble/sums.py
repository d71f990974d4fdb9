"""Rows that are the sums of other rows, above or below them. Their labels do not matter."""

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from math import isclose
from typing import NamedTuple

from mmal_core.io.sheets import Row


class Timed(NamedTuple):
    """A row that may be a task. It `is_odd` if its id or name is unlike those of the others.

    Rows of one `section` have no caption or labelled total between them.
    """

    row: Row
    times: tuple[float, ...]
    is_odd: bool
    is_linked: bool
    section: int


def find_sums(rows: Sequence[Timed]) -> set[int]:
    """The rows' numbers. Tasks add up by chance too, so an ordinary row needs more proof."""
    odd = set(_odd_sums(rows))
    rest = [row for row in rows if row.row.number not in odd and any(row.times)]
    sections = [list(group) for _, group in groupby(rest, key=lambda row: row.section)]
    found = _ordinary_sums(rest) or [row for part in sections for row in _ordinary_sums(part)]
    return odd | {row.row.number for row in found}


def find_total(rows: Sequence[Timed], summaries: Sequence[Timed]) -> Timed | None:
    """The last row that is the sum of all the tasks above it, if those are most of the `rows`."""
    count, total, found = 0, tuple[float, ...](), None
    tasks = {row.row.number for row in rows}
    for row in sorted((*rows, *summaries), key=lambda row: row.row.number):
        is_task = row.row.number in tasks
        is_late = count >= max(6 if is_task else 3, 0.6 * len(rows))
        if is_late and not row.is_linked and _equal(row.times, total):
            found = row
        elif is_task:
            count, total = count + 1, tuple(map(sum, zip_longest(row.times, total, fillvalue=0)))
    return found


def _odd_sums(rows: Sequence[Timed]) -> Iterator[int]:
    """Of the run of ordinary rows above or below, of all above, or of the whole table."""
    runs = [list(run) for _, run in groupby(rows, key=lambda row: (row.is_odd, row.section))]
    parts = [[] if run[0].is_odd else run for run in runs]
    totals = [_total(part) for part in parts]
    whole, count = _total([row for part in parts for row in part]), sum(map(len, parts))
    sure, likely = list[int](), list[int]()
    for n, run in enumerate(runs):
        for row in (row for row in run if row.is_odd and not row.is_linked):
            above = [n - 1] if row is run[0] and n else []
            below = [n + 1] if row is run[-1] and n + 1 < len(runs) else []
            sizes = [len(parts[at]) for at in above + below if _equal(row.times, totals[at])]
            sizes += [count] * _equal(row.times, whole)
            if sizes:
                (sure if max(sizes) > 1 else likely).append(row.row.number)
    yield from sure + likely if sure else ()  # Beside other sums, a section may have one task.


def _ordinary_sums(rows: Sequence[Timed]) -> list[Timed]:
    """The sums that divide all the rows between them, with or without a grand total."""
    for ordered in (rows, rows[::-1]):
        if heads := _heads(ordered, least=6):
            return heads
        for inner in (ordered[1:], ordered[:0:-1]):
            heads = _heads(inner, least=4)
            if heads and not ordered[0].is_linked and _equal(ordered[0].times, _total(heads)):
                return [ordered[0], *heads]
    return []


def _heads(rows: Sequence[Timed], least: int) -> list[Timed]:
    """If each section is its sum and then its tasks, those sums. Several need the `least` tasks."""
    heads, tasks, at = list[Timed](), list[Timed](), 0
    while at < len(rows):
        head, end, reached = rows[at], at + 1, 0.0
        if head.is_linked:
            return []
        wanted = [n for n, time in enumerate(head.times) if time]
        goal = sum(head.times) - 1e-9
        while end < len(rows) and reached < goal * (1 - _rounding(end - at - 1)):
            reached, end = reached + sum(rows[end].times[n] for n in wanted), end + 1
        if end < len(rows) and not heads and _equal(head.times, _total(rows[1:])):
            end = len(rows)
        if not _equal(head.times, _total(rows[at + 1 : end])):
            return []
        heads.append(head)
        tasks += rows[at + 1 : end]
        at = end
    is_varied = len({task.times for task in tasks}) > 2 or len(tasks) > 5 * len(heads)
    enough = max(2 * len(heads), least if len(heads) > 1 else 4)
    return heads if is_varied and len(tasks) >= enough else []


def _rounding(count: int) -> float:
    return 0.002 if count > 1 else 0.0


def _total(rows: Sequence[Timed]) -> tuple[float, ...]:
    return tuple(map(sum, zip(*(row.times for row in rows), strict=True)))


def _equal(times: Sequence[float], total: Sequence[float]) -> bool:
    """But for rounding. A sum may be left out for some columns."""
    pairs = [(a, b) for a, b in zip(times, total, strict=False) if a]
    return bool(pairs) and all(isclose(a, b, rel_tol=0.005) for a, b in pairs)
