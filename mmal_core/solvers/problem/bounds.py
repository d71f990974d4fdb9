"""Lower bounds that take no search, at any size. Lines are counted in operators."""

from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, operators_needed
from mmal_core.solvers.problem.windows import latest_stations


def fewest_operators(problem: Problem, bundles: Bundles) -> float:
    """No layout has fewer. `inf` if some bundle fits no station at all."""
    if _has_impossible_bundle(problem, bundles):
        return inf
    by_size = (
        bins_needed(sizes, room) if problem.max_operators == 1 else -(-int(sizes.sum()) // room)
        for sizes, room in _rows(bundles)
    )
    tasks, tools = len(problem.times), len(problem.costs) - len(problem.times)
    stations = max(-(-tasks // problem.slots), -(-tools // max(problem.tool_slots, 1)))
    return max(*by_size, stations + extra_operators(bundles)[0])


def extra_operators(bundles: Bundles) -> tuple[int, int]:
    """The least and the most by which a layout's operators can exceed its open stations."""
    forced = max(int((np.maximum(sizes - 1, 0) // room).sum()) for sizes, room in _rows(bundles))
    return forced, int((bundles.earns - 1).sum())


def least_cost(problem: Problem, operators: float) -> float:
    """No layout with at least so many operators costs less."""
    if operators > problem.workplaces:
        return inf
    return operators * problem.station_cost + float(problem.costs.min(axis=1).sum())


def rounded_sizes(times: Ints, capacity: Ints | int) -> list[tuple[Ints, int]]:
    """Times rounded by halves and by thirds of a station, each with the most that one holds."""
    thirds, rest = np.divmod(3 * times, capacity)
    return [(np.sign(2 * times - capacity) + 1, 2), (np.where(rest, 3 * thirds, 2 * thirds), 6)]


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


def _rows(bundles: Bundles) -> list[tuple[Ints, int]]:
    """Each capacity row of the line: the sizes of the bundles that count in it, and its room."""
    return [
        (sizes, room)
        for row, room in enumerate(bundles.room.tolist())
        for sizes in np.split(
            bundles.sizes[:, row], [] if row < bundles.shared else bundles.first[1:-1]
        )
    ]


def _has_impossible_bundle(problem: Problem, bundles: Bundles) -> bool:
    one, other = bundles.of_task[problem.apart[:, 0]], bundles.of_task[problem.apart[:, 1]]
    tasks = np.diff(bundles.tasks.start)
    return bool(
        operators_needed(bundles, bundles.sizes).max() > problem.max_operators
        or tasks.max() > problem.slots
        or (np.diff(bundles.equipment.start) - tasks).max() > problem.tool_slots
        or ((one == other) & (one != SKIPPED)).any()
        or latest_stations(problem, bundles).min() < 0
    )
