"""The annealing schedule, scaled from the instance so that units of time and money don't matter."""

import numpy as np

from mmal_core.solvers.problem.arrays import Problem
from mmal_core.solvers.search.state import BEST, State
from mmal_core.solvers.search.walk import Cooling

# Temperatures and weights are in bundles of `cost_scale`.
_HOT, _COLD = 0.3, 0.03
_SWEEPS_FOR_FULL_HEAT = 10_000
FIRST_WEIGHT = 10.0
_LEAST_WEIGHT, _MOST_WEIGHT = 5.0, 1e4  # the least is in bundles of the temperature
_BALANCE_PART = 0.05  # of a mean task's load, as a typical change in the load range
_TOOL_PART = 0.7  # of the price of a mean task's tools
_FIRST_TAIL = 0.15  # of the stations
_WEIGHT_TRAVEL = 60.0  # how many times over a weight can grow e-fold in one cooling
_HASTE = 4.0  # how much faster weights move if half the cooling has given no valid layout
_FIRST_BROKEN = 0.05  # the part of all rules that the weights let be broken at first
_LAST_BROKEN = 1.0  # and how many at the end
_WHOLE_TASK = 100  # draws in 256 that move a task for all products
_REPAIR = 110  # draws in 256 that start at a station which breaks a rule


def cost_scale(problem: Problem) -> float:
    """The size of a typical change in cost: a duplicate, a dearer place, a tool, a load."""
    costs = np.ma.masked_invalid(problem.costs[: len(problem.times)])
    duplicates = problem.parallel and len(problem.products) > 1
    equipment = costs.mean() if duplicates else costs.std(axis=1).mean()
    tools = _TOOL_PART * problem.costs[problem.tools[:, 1], -1].sum() / len(costs)
    balance = _BALANCE_PART * problem.beta * problem.loads[:, :, 0].sum() / len(costs)
    return float(equipment + tools + balance) or 1.0


def cooling_at(fraction: float, sweeps: float, scale: float, state: State) -> Cooling:
    """The settings once a fraction of a cooling of so many moves per bundle is done.

    A short cooling starts cooler, as it would have no time to mend what more heat breaks.
    """

    def between(first: float, last: float) -> float:
        return float(first * (last / first) ** fraction)

    temperature = scale * between(_HOT, _COLD) * min(sweeps / _SWEEPS_FOR_FULL_HEAT, 1) ** 0.5
    broken = between(_FIRST_BROKEN, min(_LAST_BROKEN / state.busy.size, _FIRST_BROKEN))
    pace = min(max(_WEIGHT_TRAVEL / sweeps, 1e-3), 0.1)
    if fraction > 0.5 and state.levels[BEST] == np.inf:
        pace *= _HASTE
    return Cooling(
        temperature=temperature,
        tail=round(between(max(_FIRST_TAIL * len(state.work), 1), 1)),
        whole_task=_WHOLE_TASK,
        repair=_REPAIR,
        period=len(state.station) + state.busy.size,
        rise=1 + pace,
        fall=(1 + pace) ** (-broken / (1 - broken)),
        least_weight=_LEAST_WEIGHT * temperature,
        most_weight=_MOST_WEIGHT * scale,
    )
