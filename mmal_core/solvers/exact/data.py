"""The problem as the dynamic programme's kernels read it."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, Lists, rivals
from mmal_core.solvers.run.bits import packed


class LineData(NamedTuple):
    """Fixed data. The last column of each cost table holds for all later stations.

    A set has a bit for each piece of equipment, though sets of unfinished work hold only tasks.
    """

    bundles: Bundles
    lead: Ints  # [bundle]: its first task, whose bit stands for the bundle
    rivals: Lists
    all_tasks: Ints  # [group, word]: the set of tasks that the group does
    all_tools: Ints  # [word]
    costs: Floats  # [operators - 1, equipment, station]; inf past the end of the line
    cheapest: Floats  # [equipment, station]: a task's least cost there or later; 0 for a tool
    cycle_time: float
    slots: int
    tool_slots: int
    stations: int
    beta: float  # for each mix


def build_data(problem: Problem, bundles: Bundles) -> LineData:
    costs = problem.costs + np.arange(problem.max_operators)[:, None, None] * problem.operator_costs
    if 1 < costs.shape[2] == problem.stations:
        costs = np.pad(costs, ((0, 0), (0, 0), (0, 1)), constant_values=np.inf)
    is_tool = np.arange(len(problem.costs)) >= len(problem.times)
    cheapest = np.minimum.accumulate(costs[0, :, ::-1], axis=1)[:, ::-1].copy()
    cheapest[is_tool] = 0
    return LineData(
        bundles=bundles,
        lead=bundles.tasks.items[bundles.tasks.start[:-1]],
        rivals=rivals(problem),
        all_tasks=packed(np.pad(bundles.of_task.T != SKIPPED, ((0, 0), (0, is_tool.sum())))),
        all_tools=packed(is_tool[None])[0],
        costs=np.ascontiguousarray(costs),
        cheapest=cheapest,
        cycle_time=problem.cycle_time,
        slots=problem.slots,
        tool_slots=problem.tool_slots,
        stations=problem.stations,
        beta=problem.beta / bundles.load.shape[1],
    )
