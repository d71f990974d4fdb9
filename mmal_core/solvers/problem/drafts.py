"""Reshape rough layouts: merge and split their stations, and place them along the line.

A *draft* gives each bundle an open station, numbered from 0 without gaps. It keeps precedence, and
may break any other rule.
"""

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, bundle_stations, operators_needed, owners


def as_draft(stations: Ints) -> Ints:
    """Renumber the stations in use, so that no gaps are left."""
    return np.unique(stations, return_inverse=True)[1].astype(np.int64)


def operators_at(bundles: Bundles, draft: Ints) -> Ints:
    """For each station, the operators that it needs, or as many as it has earned."""
    earned = np.ones(int(draft.max()) + 1, dtype=np.int64)
    if bundles.earns.max() == 1:
        return earned
    np.maximum.at(earned, draft, bundles.earns)
    busy = np.zeros((len(earned), bundles.group_count, len(bundles.room)), dtype=np.int64)
    np.add.at(busy, (draft, bundles.group), bundles.sure_sizes)
    busy[:, :, : bundles.shared] = busy[:, :, : bundles.shared].sum(axis=1, keepdims=True)
    return np.minimum(earned, operators_needed(bundles, busy).max(axis=1))


def resized(bundles: Bundles, draft: Ints, stations: int, rng: np.random.Generator) -> Ints:
    """Merge light neighbours, or split heavy stations, until there are so many."""
    while (count := int(draft.max()) + 1) != stations:
        loads = np.bincount(draft, bundles.load[:, 0]) / operators_at(bundles, draft)
        loads *= rng.uniform(0.9, 1.1, count)
        if count > stations:
            lightest_pair = (loads[:-1] + loads[1:]).argmin()
            draft = np.where(draft > lightest_pair, draft - 1, draft)
        else:
            crowded = np.bincount(draft) > 1
            draft = _split(bundles, draft, int(np.where(crowded, loads, -1).argmax()))
    return draft


def _split(bundles: Bundles, draft: Ints, station: int) -> Ints:
    """Send the later half of each group's bundles to a new station after this one."""
    members = np.flatnonzero(draft == station)
    group = bundles.group[members]
    rank = np.arange(len(members)) - np.searchsorted(group, group)
    later = members[2 * rank >= np.bincount(group)[group]]
    draft = np.where(draft > station, draft + 1, draft)
    draft[later if len(later) else members[len(members) // 2 :]] += 1
    return draft


def best_numbers(problem: Problem, bundles: Bundles, draft: Ints, count: int) -> Ints:
    """Where on the line the open stations cost least, with the fewest tasks where not allowed.

    Under a move budget, each move counts for more than the dearest equipment.
    """
    if problem.stations_alike or count == problem.stations:
        return np.arange(count, dtype=np.int64)
    equipped = draft[owners(bundles.equipment)] * len(problem.costs) + bundles.equipment.items
    station, item = np.divmod(np.unique(equipped), len(problem.costs))
    closed = min(problem.stations - count, problem.costs.shape[1] - 1)
    cells = item[:, None], problem.columns(station[:, None] + np.arange(closed + 1))
    prices = problem.costs[cells]
    allowed = np.isfinite(prices)
    prices += problem.moves[cells] * (prices[allowed].max(initial=0) + 1)
    prices[~allowed] = prices[allowed].max(initial=0) * len(item) + 1  # dearer than all the rest
    # [open station, closed ones before it]: the least cost of the line up to that station.
    total: Floats = np.zeros((count, closed + 1))
    np.add.at(total, station, prices)
    for row in range(1, count):
        total[row] += np.minimum.accumulate(total[row - 1])
    numbers = np.empty(count, dtype=np.int64)
    for row in range(count - 1, -1, -1):
        closed = int(total[row, : closed + 1].argmin())
        numbers[row] = row + closed
    return numbers


def latest_stations(problem: Problem, bundles: Bundles) -> Ints:
    """The last station that allowed stations and precedence leave to each bundle.

    A negative one means that no layout exists.
    """
    latest = np.full(len(bundles.group), problem.stations - 1, dtype=np.int64)
    if np.isfinite(problem.costs).all():
        return latest
    for bundle in reversed(range(len(latest))):
        limit = latest[bundles.after.of(bundle)].min(initial=latest[bundle])
        allowed = allowed_columns(problem, bundles, bundle)
        if not allowed[problem.columns(max(limit, 0))]:
            limit = np.flatnonzero(allowed[: max(limit, 0)]).max(initial=-1)
        latest[bundle] = limit
    return latest


def stations_near(problem: Problem, bundles: Bundles, placement: Ints) -> Ints:
    """A station for each bundle, as close to any placement as `nearest_allowed` can get."""
    stations = np.maximum(bundle_stations(bundles, placement), 0)
    if problem.stations_alike:
        stations = as_draft(stations)
    return nearest_allowed(problem, bundles, stations)


def nearest_allowed(problem: Problem, bundles: Bundles, wished: Ints) -> Ints:
    """Stations close to those wished for that keep precedence and allowed stations."""
    stations = np.minimum(wished, latest_stations(problem, bundles))
    is_in_order = (stations[owners(bundles.after)] <= stations[bundles.after.items]).all()
    if is_in_order and np.isfinite(problem.costs).all():
        return stations
    for bundle in range(len(stations)):
        earliest = stations[bundles.before.of(bundle)].max(initial=stations[bundle])
        allowed = allowed_columns(problem, bundles, bundle)
        stations[bundle] = earliest + allowed[problem.columns(earliest) :].argmax()
    return stations


def allowed_columns(problem: Problem, bundles: Bundles, bundle: int) -> np.ndarray:
    """For each column of the cost table, whether all of the bundle's tasks may stand there."""
    return np.isfinite(problem.costs[bundles.tasks.of(bundle)].sum(axis=0))
