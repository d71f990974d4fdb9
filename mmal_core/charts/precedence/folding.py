"""A long drawing folded into bands that read like lines of text, so that it fills a frame.

An arc that leaves a band ends at its right edge, and starts again at the left edge of a later one,
from the id of the task that it comes from.
"""

from collections import defaultdict
from itertools import groupby
from math import ceil
from statistics import fmean
from typing import NamedTuple

from mmal_core.charts.precedence.placing import Arc, Drawing, spread

_EXIT = 0.7  # Columns from a band's last to where its arcs end.
_ENTRY_HEIGHT, _GAP = 0.55, 1.5  # Rows.
_MOST_BANDS = 12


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
        """At which it fits a frame of so many columns and rows."""
        columns, rows = zip(*self.spots, strict=True)
        return float(
            min(across / (max(columns) - min(columns) + 1), down / (max(rows) - min(rows) + 1))
        )


def best_fold(drawing: Drawing, across: float, down: float) -> Folded:
    """The one that is largest in the frame. Each further band must gain a tenth."""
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
