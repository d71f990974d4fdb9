"""A first layout in a moment, with no compiled code."""

from dataclasses import replace

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, build_bundles, operators_needed, to_placement
from mmal_core.solvers.problem.drafts import as_draft, operators_at
from mmal_core.solvers.problem.windows import latest_stations


def first_fit(problem: Problem) -> Ints | None:
    """Put each task, for all products, at the first station that can take it.

    Returns None if that fails, which proves nothing.
    """
    problem = replace(problem, parallel=False)
    bundles = build_bundles(problem)
    line = _Stations(problem, bundles)
    at = np.full(len(bundles.group), SKIPPED, dtype=np.int64)
    # Bundles that must stand early go first. None's latest station is before its predecessor's.
    for bundle in np.argsort(latest_stations(problem, bundles), kind="stable"):
        before = bundles.before.items[
            bundles.before.start[bundle] : bundles.before.start[bundle + 1]
        ]
        end = min(problem.stations, max(at.max() + 2, problem.costs.shape[1]))
        stations = np.arange(at[before].max(initial=0), end)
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
        problem, bundles, items = self._problem, self._bundles, self._equipment(bundle)
        tasks, first_tool = items[items < len(problem.times)], len(problem.times)
        operators = np.maximum(self._operators[stations], self._needs[bundle])
        fits = operators_needed(bundles, self._busy[stations] + bundles.sizes[bundle]) <= operators
        fits &= self._tasks[stations] + len(tasks) <= problem.slots
        fits &= np.isfinite(problem.costs[tasks].sum(axis=0))[problem.columns(stations)]
        tools = self._has[stations, first_tool:]
        tools[:, items[len(tasks) :] - first_tool] = True
        fits &= tools.sum(axis=1) <= problem.tool_slots
        rivals = problem.apart[:, ::-1][np.isin(problem.apart, tasks)]
        fits &= ~self._has[np.ix_(stations, rivals)].any(axis=1)
        return fits & ~np.isin(rivals, tasks).any()

    def take(self, bundle: int, station: int) -> None:
        self._operators[station] = max(self._operators[station], self._needs[bundle])
        self._busy[station] += self._bundles.sizes[bundle]
        self._has[station, self._equipment(bundle)] = True
        self._tasks[station] += (
            self._bundles.tasks.start[bundle + 1] - self._bundles.tasks.start[bundle]
        )

    def _equipment(self, bundle: int) -> Ints:
        start, items = self._bundles.equipment
        return items[start[bundle] : start[bundle + 1]]
