"""A first layout in a moment, with no compiled code."""

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem


def first_fit(problem: Problem) -> Ints | None:
    """Put each task, for all products, at the first station that can take it.

    Returns None if that fails, which proves nothing. It does not look ahead to `together` rules.
    """
    count = len(problem.times)
    stations = min(problem.stations, count + problem.costs.shape[1])
    arcs = np.unique(np.concatenate(problem.arcs), axis=0)
    column = np.minimum(np.arange(stations), problem.costs.shape[1] - 1)
    busy = np.zeros((stations, len(problem.products)), dtype=np.int64)
    used = np.zeros(stations, dtype=np.int64)
    at = np.full(count, SKIPPED, dtype=np.int64)
    for task, times in enumerate(problem.times):
        fits = (busy + times <= problem.capacity).all(axis=1) & (used < problem.slots)
        fits &= np.isfinite(problem.costs[task, column])
        fits[: at[arcs[arcs[:, 1] == task, 0]].max(initial=0)] = False
        fits[_partner_stations(problem.apart, task, at)] = False
        for station in _partner_stations(problem.together, task, at):
            fits &= np.arange(stations) == station
        if not fits.any():
            return None
        at[task] = fits.argmax()
        busy[at[task]] += times
        used[at[task]] += 1
    return np.where(problem.times > 0, at[:, None], SKIPPED)


def _partner_stations(pairs: Ints, task: int, at: Ints) -> Ints:
    stations = at[pairs[(pairs == task).any(axis=1)].ravel()]
    return stations[stations != SKIPPED]
