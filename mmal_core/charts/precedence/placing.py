"""Where each task goes: a layered drawing, in which every arc runs to the right.

vis-network's own layered layout takes minutes on a thousand tasks, and runs arcs through boxes.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

Arc = tuple[int, int]

_LANE = 0.3  # The height of an arc that passes through a column, where a task's is 1.
_MOST_BENDS = 2500  # With more, the browser slows down, so long arcs are drawn straight.
_SWEEPS = 4


class Drawing(NamedTuple):
    """The column and row of each point: first the tasks, then the bends of long arcs.

    `paths` holds the points along each arc.
    """

    columns: list[int]
    rows: list[float]
    paths: list[list[int]]


def place(tasks: int, arcs: Sequence[Arc]) -> Drawing:
    """Tasks count from 0, and every arc runs to a higher task."""
    columns = _columns(tasks, arcs)
    bend = sum(columns[b] - columns[a] - 1 for a, b in arcs) <= _MOST_BENDS
    paths = []
    for before, after in arcs:
        passed = range(columns[before] + 1, columns[after]) if bend else ()
        paths.append([before, *range(len(columns), len(columns) + len(passed)), after])
        columns.extend(passed)
    heights = [1.0] * tasks + [_LANE] * (len(columns) - tasks)
    steps = [step for path in paths for step in pairwise(path)]
    return Drawing(columns, _rows(columns, heights, steps), paths)


def _neighbours(points: int, arcs: Sequence[Arc]) -> tuple[list[list[int]], list[list[int]]]:
    before: list[list[int]] = [[] for _ in range(points)]
    after: list[list[int]] = [[] for _ in range(points)]
    for first, second in arcs:
        before[second].append(first)
        after[first].append(second)
    return before, after


def _columns(tasks: int, arcs: Sequence[Arc]) -> list[int]:
    """Each task as far left as it can be, then moved right where that shortens its arcs."""
    before, after = _neighbours(tasks, arcs)
    columns = [0] * tasks
    for task in range(tasks):
        columns[task] = max((columns[other] + 1 for other in before[task]), default=0)
    for task in reversed(range(tasks)):
        if len(after[task]) > len(before[task]):
            columns[task] = min(columns[other] for other in after[task]) - 1
    return columns


def _rows(columns: list[int], heights: list[float], arcs: Sequence[Arc]) -> list[float]:
    """Sweep to and fro, drawing each point towards the mean row of its neighbours."""
    before, after = _neighbours(len(columns), arcs)
    members = defaultdict(list)
    for point, column in enumerate(columns):
        members[column].append(point)
    rightwards = [members[column] for column in sorted(members)]
    both = [first + second for first, second in zip(before, after, strict=True)]
    rows = [0.0] * len(columns)
    sweeps = [(rightwards, before), (rightwards[::-1], after)] * _SWEEPS + [(rightwards, both)]
    for order, neighbours in sweeps:
        for points in order:
            wanted = {p: fmean([rows[n] for n in neighbours[p] or [p]]) for p in points}
            points.sort(key=wanted.__getitem__)
            apart = spread([wanted[p] for p in points], [heights[p] for p in points])
            for point, row in zip(points, apart, strict=True):
                rows[point] = row
    return rows


def spread(wanted: list[float], heights: list[float]) -> list[float]:
    """The rows nearest to those wanted at which nothing overlaps (pooling adjacent violators)."""
    offsets = [0.0]
    for upper, lower in pairwise(heights):
        offsets.append(offsets[-1] + (upper + lower) / 2)
    groups: list[tuple[float, int]] = []  # Points that touch: their common shift, and how many.
    for row, offset in zip(wanted, offsets, strict=True):
        shift, size = row - offset, 1
        while groups and groups[-1][0] > shift:
            other_shift, other_size = groups.pop()
            shift = (shift * size + other_shift * other_size) / (size + other_size)
            size += other_size
        groups.append((shift, size))
    shifts = [shift for shift, size in groups for _ in range(size)]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
