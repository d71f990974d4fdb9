"""What a layout with a given number of operators must pay for its load range and its duplicates.

Both bounds need every station to have one operator, and are left out where one may have more.
"""

from math import inf

import numpy as np

from mmal_core.solvers.packing.loads import StationLoads
from mmal_core.solvers.problem.arrays import Floats, Problem
from mmal_core.solvers.problem.bounds import least_cost
from mmal_core.solvers.problem.bundles import Bundles

_COUNTS_TRIED = 30
_SAFELY = 1 - 1e-9  # against rounding


class CostBounds:
    def __init__(self, problem: Problem, bundles: Bundles) -> None:
        self._problem, self._bundles = problem, bundles
        self._applies = problem.max_operators == 1
        self._heaviest_first = -np.sort(-bundles.load, axis=0)
        self._lightest = np.full(bundles.load.shape[1], inf)  # [mix]: some station has no more
        self._relief = self._relief_cost = np.zeros(1)  # by the cheapest duplicates, summed up

    def exactly(self, operators: int) -> float:
        """No layout with just so many operators costs less."""
        cost = least_cost(self._problem, operators)
        if self._applies and cost < inf:
            cost += _SAFELY * self._problem.beta * self._load_range(operators)
            cost += _SAFELY * self._duplicates(operators)
        return cost

    def at_least(self, operators: float) -> float:
        """No layout with so many operators, or more, costs less."""
        bound = least_cost(self._problem, operators + _COUNTS_TRIED)
        for count in range(_COUNTS_TRIED if operators < inf else 0):
            if least_cost(self._problem, operators + count) < bound:
                bound = min(bound, self.exactly(int(operators) + count))
        return bound

    def note_stations(self, loads: StationLoads) -> None:
        """Take in all stations of a line with one group: some bundle may fit only light ones."""
        self._lightest = np.array(
            [loads.heaviest_with_each(mix).min() for mix in self._bundles.load.T]
        )

    def note_shares(self, joint: Bundles, shares: Floats) -> None:
        """Take in, for each task, the share of a station that it fills unless it is duplicated."""
        costs = self._problem.costs[joint.tasks.items]
        second_copy = np.sort(np.column_stack([costs, costs[:, -1]]), axis=1)[:, 1]
        can_help = (shares > 0) & (second_copy < inf)
        order = np.flatnonzero(can_help)[np.argsort(second_copy[can_help] / shares[can_help])]
        self._relief = np.cumsum([-shares.sum(), *shares[order]])
        self._relief_cost = np.cumsum([0, *second_copy[order]])

    def _load_range(self, stations: int) -> float:
        """Its mean over the mixes.

        The k heaviest bundles take at most k stations, and the lightest of the others has at most
        their mean load.
        """
        heaviest = self._heaviest_first
        total, rest = heaviest.sum(axis=0), stations - 1
        if not rest:
            return 0.0
        left = total - np.cumsum(heaviest[:rest], axis=0)
        others = (rest - np.arange(len(left)))[:, None]
        low = np.minimum.reduce([total / stations, (left / others).min(axis=0), self._lightest])
        high = np.maximum(heaviest[0], (total - low) / rest)
        return float(np.maximum(high - low - 1e-12 * total, 0).mean())

    def _duplicates(self, stations: int) -> float:
        """Those that are not duplicated must fit the stations."""
        return float(np.interp(-stations - 1e-9, self._relief, self._relief_cost))
