"""The problem as the dynamic programme's kernels read it."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem
from mmal_core.solvers.problem.units import Lists, Units, rivals


class LineData(NamedTuple):
    """Fixed data. The last column of `costs` and `cheapest` holds for all later stations."""

    units: Units
    lead: Ints  # [unit]: its first task, whose bit stands for the unit
    rivals: Lists
    all_tasks: Ints  # [group, word]: the set of tasks that the group does
    costs: Floats  # [task, station]; inf past the end of the line, if the table reaches it
    cheapest: Floats  # [task, station]: the least cost there or later
    capacity: int
    slots: int
    stations: int
    beta: float


def build_data(problem: Problem, units: Units) -> LineData:
    costs = problem.costs
    if 1 < costs.shape[1] == problem.stations:
        costs = np.column_stack([costs, np.full(len(costs), np.inf)])
    return LineData(
        units=units,
        lead=units.tasks.items[units.tasks.start[:-1]],
        rivals=rivals(problem),
        all_tasks=_pack(units.of_task.T != SKIPPED),
        costs=np.ascontiguousarray(costs),
        cheapest=np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1].copy(),
        capacity=problem.capacity,
        slots=problem.slots,
        stations=problem.stations,
        beta=problem.beta,
    )


def unpack(sets: Ints, tasks: int) -> np.ndarray:
    """Rows of words as rows of booleans, one for each task."""
    octets = np.ascontiguousarray(sets).view(np.uint8)
    return np.unpackbits(octets, axis=1, count=tasks, bitorder="little").astype(bool)


def _pack(members: np.ndarray) -> Ints:
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.int64)
