"""A first layout in a moment, with no compiled code."""

from dataclasses import replace

import numpy as np

from mmal_core.model.features import REAL_LINE
from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, build_bundles, operators_needed, to_placement
from mmal_core.solvers.problem.drafts import (
    allowed_columns,
    as_draft,
    latest_stations,
    operators_at,
)

_HONOURS = REAL_LINE


def first_fit(problem: Problem) -> Ints | None:
    """Put each task, for all products, at the first station that can take it.

    Returns None if that fails, which proves nothing, or if it does not know one of the rules.
    """
    if not problem.features <= _HONOURS:
        return None
    problem = replace(problem, parallel=False)
    bundles = build_bundles(problem)
    line = _Stations(problem, bundles)
    at = np.full(len(bundles.group), SKIPPED, dtype=np.int64)
    # Bundles that must stand early go first. That order also keeps precedence.
    for bundle in np.argsort(latest_stations(problem, bundles), kind="stable"):
        end = min(problem.stations, max(at.max() + 2, problem.costs.shape[1]))
        stations = np.arange(at[bundles.before.of(bundle)].max(initial=0), end)
        stations = stations[line.can_take(bundle, stations)]
        if not len(stations):
            return None
        at[bundle] = stations[0]
        line.take(bundle, stations[0])
    if operators_at(bundles, as_draft(at)).sum() > problem.workplaces:
        return None
    return to_placement(problem, bundles, at)


class _Stations:
    """A station has the operators that its longest bundle needs alone, and takes on no more."""

    def __init__(self, problem: Problem, bundles: Bundles) -> None:
        self._problem, self._bundles = problem, bundles
        count = min(problem.stations, len(bundles.group) + problem.costs.shape[1])
        self._needs = np.minimum(operators_needed(bundles, bundles.sizes), bundles.earns)
        self._operators = np.ones(count, dtype=np.int64)
        self._busy = np.zeros((count, len(bundles.room)), dtype=np.int64)
        self._has = np.zeros((count, len(problem.costs)), dtype=np.bool_)
        self._tasks = np.zeros(count, dtype=np.int64)

    def can_take(self, bundle: int, stations: Ints) -> np.ndarray:
        """For each of the stations, whether it would keep every rule with the bundle."""
        problem, bundles = self._problem, self._bundles
        tasks = bundles.tasks.of(bundle)
        operators = np.maximum(self._operators[stations], self._needs[bundle])
        has = self._has[stations]
        has[:, bundles.equipment.of(bundle)] = True
        one, other = problem.apart.T
        return (
            (operators_needed(bundles, self._busy[stations] + bundles.sizes[bundle]) <= operators)
            & (self._tasks[stations] + len(tasks) <= problem.slots)
            & (has[:, problem.task_count :].sum(axis=1) <= problem.tool_slots)
            & allowed_columns(problem, bundles, bundle)[problem.columns(stations)]
            & ~(has[:, one] & has[:, other]).any(axis=1)
        )

    def take(self, bundle: int, station: int) -> None:
        self._operators[station] = max(self._operators[station], self._needs[bundle])
        self._busy[station] += self._bundles.sizes[bundle]
        self._has[station, self._bundles.equipment.of(bundle)] = True
        self._tasks[station] += len(self._bundles.tasks.of(bundle))
