"""Lower bounds that take no search, at any size."""

from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.units import Units
from mmal_core.solvers.problem.windows import latest_stations


def least_stations(problem: Problem, units: Units) -> float:
    """No layout has fewer open stations. `inf` if some unit fits no station at all."""
    if _has_impossible_unit(problem, units):
        return inf
    groups = np.split(units.times, units.first[1:-1])
    return max(stations_to_hold(problem, times) for times in groups)


def stations_to_hold(problem: Problem, times: Ints) -> int:
    """The stations that the tasks' number and these times [piece, product] fill, in any order."""
    by_time = max(bins_needed(column, problem.capacity) for column in times.T)
    return max(by_time, -(-len(problem.times) // problem.slots))


def rounded_sizes(times: Ints, capacity: int) -> list[tuple[Ints, int]]:
    """Times rounded by halves and by thirds of a station, each with the most that one holds."""
    thirds, rest = np.divmod(3 * times, capacity)
    return [(np.sign(2 * times - capacity) + 1, 2), (np.where(rest, 3 * thirds, 2 * thirds), 6)]


def least_cost(problem: Problem, stations: float) -> float:
    """No layout with at least so many open stations costs less."""
    if stations > problem.stations:
        return inf
    return stations * problem.station_cost + float(problem.costs.min(axis=1).sum())


def bins_needed(times: Ints, capacity: int) -> int:
    """The best of Martello and Toth's L2 and Fekete and Schepers' rounding bounds."""
    times = np.sort(times[times > 0])
    total = np.concatenate([[0], np.cumsum(times)])
    # Times above capacity - small fill a bin; times below small count for nothing.
    small = np.concatenate([[1], np.unique(times[2 * times <= capacity])])
    lower, upper = np.searchsorted(times, small), np.searchsorted(times, capacity - small, "right")
    best = int((len(times) - upper - (total[lower] - total[upper]) // capacity).max())
    for parts in range(1, 9):
        whole, rest = np.divmod(times * (parts + 1), capacity)
        shares = np.where(rest == 0, whole * parts, whole * (parts + 1))
        best = max(best, -(-int(shares.sum()) // (parts * (parts + 1))))
    return best


def _has_impossible_unit(problem: Problem, units: Units) -> bool:
    one, other = units.of_task[problem.apart[:, 0]], units.of_task[problem.apart[:, 1]]
    return bool(
        units.times.max() > problem.capacity
        or np.diff(units.tasks.start).max() > problem.slots
        or ((one == other) & (one != SKIPPED)).any()
        or latest_stations(problem, units).min() < 0
    )
