"""What allowed stations and precedence together leave open to each unit."""

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.units import Units


def unit_costs(problem: Problem, units: Units, unit: int) -> Floats:
    tasks = units.tasks.items[units.tasks.start[unit] : units.tasks.start[unit + 1]]
    return problem.costs[tasks].sum(axis=0)


def latest_stations(problem: Problem, units: Units) -> Ints:
    """The last station that each unit can take. A negative one proves that no layout exists."""
    latest = np.full(len(units.group), problem.stations - 1, dtype=np.int64)
    if np.isfinite(problem.costs).all():
        return latest
    after, last_column = units.after, problem.costs.shape[1] - 1
    for unit in range(len(latest) - 1, -1, -1):
        successors = after.items[after.start[unit] : after.start[unit + 1]]
        limit = latest[successors].min(initial=latest[unit])
        allowed = np.isfinite(unit_costs(problem, units, unit))
        if limit < last_column or not allowed[-1]:
            limit = np.flatnonzero(allowed[: max(limit + 1, 0)]).max(initial=-1)
        latest[unit] = limit
    return latest


def nearest_allowed(problem: Problem, units: Units, wished: Ints) -> Ints:
    """Stations close to those wished for that keep precedence and allowed stations."""
    stations = np.minimum(wished, latest_stations(problem, units))
    before = units.before
    restricted = np.isinf(problem.costs.max(axis=1))
    is_bound = np.logical_or.reduceat(restricted[units.tasks.items], units.tasks.start[:-1])
    for unit in range(len(stations)):
        predecessors = before.items[before.start[unit] : before.start[unit + 1]]
        stations[unit] = stations[predecessors].max(initial=stations[unit])
        if is_bound[unit]:
            costs = unit_costs(problem, units, unit)
            stations[unit] += np.isfinite(costs[min(stations[unit], len(costs) - 1) :]).argmax()
    return stations
