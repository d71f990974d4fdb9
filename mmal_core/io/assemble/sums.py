"""Find the rows whose times are sums of other rows, whatever they are called."""

from collections.abc import Sequence
from itertools import groupby, zip_longest
from math import isclose
from typing import NamedTuple

from mmal_core.io.sheets import Row

_ROUNDING = 0.002  # The share by which several rows may fall short of their sum.


class Timed(NamedTuple):
    """A row that may be a task. It `is_odd` if its id or name is unlike those of the others.

    Rows of one `section` have no caption or labelled total between them.
    """

    row: Row
    times: tuple[float, ...]
    is_linked: bool
    is_odd: bool = False
    section: int = 0


def find_sums(rows: Sequence[Timed]) -> set[int]:
    """The numbers of the rows that are sums of others, above or below, whatever their labels.

    Tasks add up by chance too, so an ordinary row needs more proof than an odd one.
    """
    odd = _odd_sums(rows)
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
        if is_late and not row.is_linked and are_equal(row.times, total):
            found = row
        elif is_task:
            count, total = count + 1, tuple(map(sum, zip_longest(row.times, total, fillvalue=0)))
    return found


def _odd_sums(rows: Sequence[Timed]) -> set[int]:
    """Find odd rows that are the sum of the ordinary rows next to them, or of all of those."""
    runs = [list(run) for _, run in groupby(rows, key=lambda row: (row.is_odd, row.section))]
    ordinary = [row for row in rows if not row.is_odd]
    whole = _total(ordinary)
    added_up = {}  # For each sum, how many rows it adds up.
    for before, run, after in zip([[], *runs], runs, [*runs[1:], []], strict=False):
        for row in (row for row in run if row.is_odd and not row.is_linked):
            beside = [before if row is run[0] else [], after if row is run[-1] else []]
            parts = [part for part in beside if part and not part[0].is_odd]
            if are_equal(row.times, whole):
                added_up[row.row.number] = len(ordinary)
            elif sizes := [len(part) for part in parts if are_equal(row.times, _total(part))]:
                added_up[row.row.number] = max(sizes)
    # A section of one task counts only beside other sums.
    return set(added_up) if any(size > 1 for size in added_up.values()) else set()


def _ordinary_sums(rows: Sequence[Timed]) -> list[Timed]:
    """The sums that divide all the rows between them, with or without a grand total."""
    for ordered in (rows, rows[::-1]):
        if heads := _heads(ordered, least=6):
            return heads
        for inner in (ordered[1:], ordered[:0:-1]):
            heads = _heads(inner, least=4)
            if heads and not ordered[0].is_linked and are_equal(ordered[0].times, _total(heads)):
                return [ordered[0], *heads]
    return []


def _heads(rows: Sequence[Timed], least: int) -> list[Timed]:
    """Split the rows into sections that each begin with their sum, and return those sums.

    Several sections need at least `least` tasks between them.
    """
    heads, tasks, at = list[Timed](), list[Timed](), 0
    while at < len(rows):
        head, end, reached = rows[at], at + 1, 0.0
        if head.is_linked:
            return []
        wanted = [n for n, time in enumerate(head.times) if time]
        goal = sum(head.times) - 1e-9
        while end < len(rows) and reached < (goal * (1 - _ROUNDING) if end > at + 2 else goal):
            reached, end = reached + sum(rows[end].times[n] for n in wanted), end + 1
        if end < len(rows) and not heads and are_equal(head.times, _total(rows[1:])):
            end = len(rows)
        if not are_equal(head.times, _total(rows[at + 1 : end])):
            return []
        heads.append(head)
        tasks += rows[at + 1 : end]
        at = end
    is_varied = len({task.times for task in tasks}) > 2 or len(tasks) > 5 * len(heads)
    enough = max(2 * len(heads), least if len(heads) > 1 else 4)
    return heads if is_varied and len(tasks) >= enough else []


def _total(rows: Sequence[Timed]) -> tuple[float, ...]:
    return tuple(map(sum, zip(*(row.times for row in rows), strict=True)))


def are_equal(times: Sequence[float], total: Sequence[float]) -> bool:
    """Whether the times equal the total but for rounding. Some columns may lack their sum."""
    pairs = [(a, b) for a, b in zip(times, total, strict=False) if a]
    return bool(pairs) and all(isclose(a, b, rel_tol=0.005) for a, b in pairs)
