"""The dynamic programme can start at either end of the line, and one is often far easier."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmal_core.model.features import ONE_SIDED
from mmal_core.solvers.exact.cost_to_go import CostToGo
from mmal_core.solvers.exact.data import LineData, build_data
from mmal_core.solvers.problem.arrays import Problem
from mmal_core.solvers.problem.bundles import Bundles, owners, renumbered

MIRROR_HONOURS = ONE_SIDED


class End(NamedTuple):
    """The line as it looks from one of its ends."""

    data: LineData
    to_go: CostToGo
    backward: bool = False


def has_far_end(problem: Problem) -> bool:
    """Whether the line can be mirrored. Where stations differ, it must end soon after its costs."""
    if not problem.features <= MIRROR_HONOURS:
        return False
    return problem.stations_alike or problem.stations <= 2 * problem.costs.shape[1]


def mirrored(problem: Problem, bundles: Bundles) -> LineData:
    """The line with its last station first, and every arc turned round. Tasks keep their bits."""
    if not problem.stations_alike:
        columns = problem.columns(np.arange(problem.stations))[::-1]
        costs, further = problem.costs[:, columns], problem.operator_costs[:, columns]
        problem = replace(
            problem, costs=costs, operator_costs=further, moves=problem.moves[:, columns]
        )
    last = bundles.first[bundles.group] + bundles.first[bundles.group + 1] - 1
    order = last - np.arange(len(bundles.group))
    arcs = order[owners(bundles.before)], order[bundles.before.items]
    return build_data(problem, renumbered(bundles, order, *arcs))
