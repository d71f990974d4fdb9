"""A first layout in a moment, with no compiled code."""

from dataclasses import replace

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.drafts import as_draft, operators_at
from mmal_core.solvers.problem.units import Units, build_units, operators_needed, to_placement
from mmal_core.solvers.problem.windows import latest_stations


def first_fit(problem: Problem) -> Ints | None:
    """Put each task, for all products, at the first station that can take it.

    Returns None if that fails, which proves nothing.
    """
    problem = replace(problem, parallel=False)
    units = build_units(problem)
    line = _Stations(problem, units)
    at = np.full(len(units.group), SKIPPED, dtype=np.int64)
    # Units that must stand early go first. No unit's latest station is before its predecessor's.
    for unit in np.argsort(latest_stations(problem, units), kind="stable"):
        before = units.before.items[units.before.start[unit] : units.before.start[unit + 1]]
        end = min(problem.stations, max(at.max() + 2, problem.costs.shape[1]))
        stations = np.arange(at[before].max(initial=0), end)
        stations = stations[line.can_take(unit, stations)]
        if not len(stations):
            return None
        at[unit] = stations[0]
        line.take(unit, stations[0])
    if operators_at(units, as_draft(at)).sum() > problem.workplaces:
        return None
    return to_placement(problem, units, at)


class _Stations:
    """A station has the operators that its longest unit needs alone, and takes on no more."""

    def __init__(self, problem: Problem, units: Units) -> None:
        self._problem, self._units = problem, units
        count = min(problem.stations, len(units.group) + problem.costs.shape[1])
        self._needs = np.minimum(operators_needed(units, units.sizes), units.earns)
        self._operators = np.ones(count, dtype=np.int64)
        self._busy = np.zeros((count, len(units.room)), dtype=np.int64)
        self._has = np.zeros((count, len(problem.costs)), dtype=np.bool_)
        self._tasks = np.zeros(count, dtype=np.int64)

    def can_take(self, unit: int, stations: Ints) -> np.ndarray:
        problem, units, items = self._problem, self._units, self._equipment(unit)
        tasks, first_tool = items[items < len(problem.times)], len(problem.times)
        operators = np.maximum(self._operators[stations], self._needs[unit])
        fits = operators_needed(units, self._busy[stations] + units.sizes[unit]) <= operators
        fits &= self._tasks[stations] + len(tasks) <= problem.slots
        fits &= np.isfinite(problem.costs[tasks].sum(axis=0))[problem.columns(stations)]
        tools = self._has[stations, first_tool:]
        tools[:, items[len(tasks) :] - first_tool] = True
        fits &= tools.sum(axis=1) <= problem.tool_slots
        rivals = problem.apart[:, ::-1][np.isin(problem.apart, tasks)]
        fits &= ~self._has[np.ix_(stations, rivals)].any(axis=1)
        return fits & ~np.isin(rivals, tasks).any()

    def take(self, unit: int, station: int) -> None:
        self._operators[station] = max(self._operators[station], self._needs[unit])
        self._busy[station] += self._units.sizes[unit]
        self._has[station, self._equipment(unit)] = True
        self._tasks[station] += self._units.tasks.start[unit + 1] - self._units.tasks.start[unit]

    def _equipment(self, unit: int) -> Ints:
        start, items = self._units.equipment
        return items[start[unit] : start[unit + 1]]
