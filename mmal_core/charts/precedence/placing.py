"""Where each task goes: a layered drawing, in which every arc runs to the right.

vis-network's own layered layout takes minutes on a thousand tasks, and runs arcs through boxes.

A long drawing is folded into bands, one under the other. An arc that leaves a band ends at its
right edge, and starts again at the left edge of a later one, from the id of its first task.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from math import ceil
from statistics import fmean
from typing import NamedTuple

Arc = tuple[int, int]

_LANE = 0.3  # The height of an arc that passes through a column, where a task's is 1.
_MOST_BENDS = 2500  # With more, the browser slows down, so long arcs are drawn straight.
_SWEEPS = 4
_EXIT = 0.7  # Columns from a band's last to where its arcs end.
_ENTRY_HEIGHT, _GAP = 0.55, 1.5  # Rows.
_MOST_BANDS = 12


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


class Folded(NamedTuple):
    """The drawing's points and then those at the bands' edges, in columns and rows.

    `pieces` holds each arc with its points within one band. `entries` maps a point at a left edge
    to the task that its arcs come from. `rules` are the rows between the bands.
    """

    spots: list[tuple[float, float]]
    pieces: list[tuple[Arc, list[int]]]
    entries: dict[int, int]
    rules: list[float]

    def scale(self, across: float, down: float) -> float:
        """The scale at which it fits a frame of so many columns and rows."""
        columns, rows = zip(*self.spots, strict=True)
        return float(
            min(across / (max(columns) - min(columns) + 1), down / (max(rows) - min(rows) + 1))
        )


def best_fold(drawing: Drawing, across: float, down: float) -> Folded:
    """The fold that is largest in the frame. Each further band must gain a tenth."""
    best = fold(drawing, 1)
    for bands in range(2, _MOST_BANDS + 1):
        folded = fold(drawing, bands)
        if min(folded.scale(across, down), 1) > 1.1 * best.scale(across, down):
            best = folded
    return best


def fold(drawing: Drawing, bands: int) -> Folded:
    length = ceil((max(drawing.columns) + 1) / bands)
    band_of = [column // length for column in drawing.columns]
    columns: list[float] = [column % length for column in drawing.columns]
    rows = list(drawing.rows)
    exits: dict[int, int] = {}
    entries: dict[tuple[int, int], int] = {}
    leads_to = defaultdict(list)

    def add(band: int, column: float, row: float) -> int:
        band_of.append(band)
        columns.append(column)
        rows.append(row)
        return len(rows) - 1

    pieces = []
    for path in drawing.paths:
        for band, points in groupby(path, band_of.__getitem__):
            piece = list(points)
            if piece[0] != path[0]:
                if (band, path[0]) not in entries:
                    entries[band, path[0]] = add(band, -1, 0)
                leads_to[entries[band, path[0]]].append(rows[piece[0]])
                piece.insert(0, entries[band, path[0]])
            if (last := piece[-1]) != path[-1]:
                if last not in exits:
                    exits[last] = add(band, length - 1 + _EXIT, rows[last])
                piece.append(exits[last])
            pieces.append(((path[0], path[-1]), piece))
    for band in {band for band, _ in entries}:
        wanted = sorted((fmean(to), p) for p, to in leads_to.items() if band_of[p] == band)
        apart = spread([row for row, _ in wanted], [_ENTRY_HEIGHT] * len(wanted))
        for (_, point), row in zip(wanted, apart, strict=True):
            rows[point] = row
    rules = _stack(band_of, rows)
    sources = {point: task for (_, task), point in entries.items()}
    return Folded(list(zip(columns, rows, strict=True)), pieces, sources, rules)


def _stack(band_of: list[int], rows: list[float]) -> list[float]:
    """Move each band's rows to under the band before, and return the rows between bands."""
    rules, top = [], 0.0
    for band in sorted(set(band_of)):
        points = [point for point, found in enumerate(band_of) if found == band]
        shift = top - min(rows[point] for point in points)
        for point in points:
            rows[point] += shift
        top = max(rows[point] for point in points) + _GAP
        rules.append(top - _GAP / 2)
    return rules[:-1]
