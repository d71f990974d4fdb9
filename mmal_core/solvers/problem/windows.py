"""What allowed stations and precedence together leave open to each bundle."""

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles


def bundle_costs(problem: Problem, bundles: Bundles, bundle: int) -> Floats:
    tasks = bundles.tasks.items[bundles.tasks.start[bundle] : bundles.tasks.start[bundle + 1]]
    return problem.costs[tasks].sum(axis=0)


def latest_stations(problem: Problem, bundles: Bundles) -> Ints:
    """The last station that each bundle can take. A negative one proves that no layout exists."""
    latest = np.full(len(bundles.group), problem.stations - 1, dtype=np.int64)
    if np.isfinite(problem.costs).all():
        return latest
    after, last_column = bundles.after, problem.costs.shape[1] - 1
    for bundle in range(len(latest) - 1, -1, -1):
        successors = after.items[after.start[bundle] : after.start[bundle + 1]]
        limit = latest[successors].min(initial=latest[bundle])
        allowed = np.isfinite(bundle_costs(problem, bundles, bundle))
        if limit < last_column or not allowed[-1]:
            limit = np.flatnonzero(allowed[: max(limit + 1, 0)]).max(initial=-1)
        latest[bundle] = limit
    return latest


def nearest_allowed(problem: Problem, bundles: Bundles, wished: Ints) -> Ints:
    """Stations close to those wished for that keep precedence and allowed stations."""
    stations = np.minimum(wished, latest_stations(problem, bundles))
    before = bundles.before
    restricted = np.isinf(problem.costs.max(axis=1))
    is_bound = np.logical_or.reduceat(restricted[bundles.tasks.items], bundles.tasks.start[:-1])
    for bundle in range(len(stations)):
        predecessors = before.items[before.start[bundle] : before.start[bundle + 1]]
        stations[bundle] = stations[predecessors].max(initial=stations[bundle])
        if is_bound[bundle]:
            costs = bundle_costs(problem, bundles, bundle)
            stations[bundle] += np.isfinite(costs[min(stations[bundle], len(costs) - 1) :]).argmax()
    return stations
