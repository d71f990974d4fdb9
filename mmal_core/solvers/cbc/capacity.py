"""The capacity rows as CBC gets them, and the cuts that make up for its coarser numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.rows import Row

_FINEST_GRID = 10_000  # CBC's tolerances cannot tell finer parts of the cycle time apart.

Piece = tuple[int, int]  # A task and a product.


class Misfit(NamedTuple):
    """Pieces at one station that overrun `row` with so many operators; with no row, need fewer."""

    pieces: frozenset[Piece]
    operators: int
    row: int | None


def capacity_rows(problem: Problem) -> list[Row]:
    """Each product's, then each mix's."""
    columns = np.eye(len(problem.products), dtype=np.int64)
    own = (Row(problem.times * column, problem.capacity, False) for column in columns)
    return [*own, *problem.mixes]


def on_grid(row: Row, up: bool = False) -> tuple[Ints, int]:
    """Sizes and room. Sizes finer than the grid are rounded down, or `up`."""
    if row.room <= _FINEST_GRID:
        return row.sizes, row.room
    sizes = row.sizes.astype(object) * _FINEST_GRID + up * (row.room - 1)
    return (sizes // row.room).astype(np.int64), _FINEST_GRID


def misfits(problem: Problem, placement: Ints, operators: list[int]) -> Iterator[Misfit]:
    """The stations at which the exact rows disagree with CBC's number of operators."""
    rows = capacity_rows(problem)
    for station in np.unique(placement[placement != SKIPPED]).tolist():
        here, count = placement == station, operators[station]
        needs = [-(-int(row.sizes[here].sum()) // row.room) for row in rows]
        for index, row in enumerate(rows):
            if needs[index] > count:
                yield Misfit(_pieces(here & (row.sizes > 0)), count, index)
        if max(needs) < count:
            yield Misfit(_pieces(here), count, None)


def _pieces(chosen: np.ndarray) -> frozenset[Piece]:
    return frozenset((task, product) for task, product in np.argwhere(chosen).tolist())
