"""Lower bounds that take no search, at any size. Lines are counted in operators.

On a line with a feature that they do not honour, they say only what is true of every line.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from mmal_core.model.features import ONE_SIDED
from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem, ceil_div
from mmal_core.solvers.problem.bundles import Bundles, bundle_totals, operators_needed
from mmal_core.solvers.problem.drafts import latest_stations

_HONOURS = ONE_SIDED
_FINEST_ROUNDING = 8  # Sizes are rounded to halves of a bin, thirds, and so on up to ninths.


def fewest_operators(problem: Problem, bundles: Bundles) -> float:
    """No layout has fewer operators. It is `inf` if it is plain that there is no layout."""
    if not problem.features <= _HONOURS:
        return 1
    if _has_impossible_bundle(problem, bundles) or fewest_moves(problem) > problem.max_moves:
        return inf
    if problem.max_operators == 1:
        by_size = max(bins_needed(sizes, room) for sizes, room in _rows(bundles))
    else:
        by_size = max(ceil_div(int(sizes.sum()), room) for sizes, room in _rows(bundles))
    by_tasks = ceil_div(problem.task_count, problem.slots)
    by_tools = ceil_div(len(problem.costs) - problem.task_count, max(problem.tool_slots, 1))
    by_budgets = [bins_needed(row.sizes, row.room) for row in problem.budgets]
    forced, _ = extra_operators(bundles)
    return max(by_size, max(by_tasks, by_tools, *by_budgets, _stations_kept(problem)) + forced)


def fewest_moves(problem: Problem) -> int:
    """No layout uses less of the move budget.

    A task moves if it may stand at none of today's stations, or if it must relieve its station.
    """
    if "max_moves" not in problem.features or not problem.features <= _HONOURS:
        return 0
    homeless = np.count_nonzero(~_may_stay(problem).any(axis=1))
    return int(homeless + sum(must_leave(problem, tasks) for tasks in residents(problem)))


def residents(problem: Problem) -> list[Ints]:
    """For each column of the tables, the tasks that take a move unless they stand just there."""
    if "max_moves" not in problem.features:
        return []
    may_stay = _may_stay(problem)
    only_here = may_stay & (may_stay.sum(axis=1, keepdims=True) == 1)
    if problem.stations > may_stay.shape[1]:
        only_here[:, -1] = False  # That column stands for several stations.
    return [np.flatnonzero(column) for column in only_here.T]


def must_leave(problem: Problem, tasks: Ints) -> int:
    """The fewest of these tasks that must go, for some product, to let the rest share a station."""
    shared = [(r.sizes[tasks].sum(axis=1, keepdims=True), r.room) for r in problem.shared_rows]
    staying = problem.slots
    for sizes, room in ((problem.sure_times[tasks], problem.capacity), *shared):
        shortest_first = np.cumsum(np.sort(sizes, axis=0), axis=0)
        staying = min(staying, (shortest_first <= problem.max_operators * room).sum(axis=0).min())
    return int(len(tasks) - staying)


def _may_stay(problem: Problem) -> NDArray[np.bool_]:
    """[task, column]: whether the task is allowed there, and takes no move."""
    return ((problem.moves == 0) & np.isfinite(problem.costs))[: problem.task_count]


def _stations_kept(problem: Problem) -> int:
    """The fewest of today's stations that stay open. To close one, all its residents must move."""
    occupied = [tasks for tasks in residents(problem) if len(tasks)]
    to_close = sorted(len(tasks) - must_leave(problem, tasks) for tasks in occupied)
    spare = problem.max_moves - fewest_moves(problem)
    return int(np.count_nonzero(np.cumsum(to_close) > spare))


def extra_operators(bundles: Bundles) -> tuple[int, int]:
    """The least and the most by which a layout's operators can exceed its open stations."""
    forced = max(int((np.maximum(sizes - 1, 0) // room).sum()) for sizes, room in _rows(bundles))
    return forced, int((bundles.earns - 1).sum())


def least_cost(problem: Problem, operators: float) -> float:
    """No layout with at least so many operators costs less."""
    if not problem.features <= _HONOURS:
        return 0.0
    if operators > problem.workplaces:
        return inf
    cost = operators * problem.station_cost + float(problem.costs.min(axis=1).sum())
    if problem.floor_cost:
        most_extra = int(np.maximum(problem.earns - 1, 0).sum())
        stations = max(ceil_div(operators, problem.max_operators), operators - most_extra)
        cost += stations * problem.floor_cost
    return cost


def rounded_sizes(times: Ints, capacity: Ints | int) -> list[tuple[Ints, int]]:
    """Times rounded by halves and by thirds of a station, each with the most that one holds."""
    thirds, rest = np.divmod(3 * times, capacity)
    in_halves = np.sign(2 * times - capacity) + 1
    in_sixths = np.where(rest, 3 * thirds, 2 * thirds)
    return [(in_halves, 2), (in_sixths, 6)]


def bins_needed(times: Ints, capacity: int) -> int:
    """The best of Martello and Toth's L2 and Fekete and Schepers' rounding bounds."""
    times = np.sort(times[times > 0])
    total = np.concatenate([[0], np.cumsum(times)])
    # Times above capacity - small fill a bin; times below small count for nothing.
    small = np.concatenate([[1], np.unique(times[2 * times <= capacity])])
    lower, upper = np.searchsorted(times, small), np.searchsorted(times, capacity - small, "right")
    best = int((len(times) - upper + ceil_div(total[upper] - total[lower], capacity)).max())
    for parts in range(1, _FINEST_ROUNDING + 1):
        whole, rest = np.divmod(times * (parts + 1), capacity)
        shares = np.where(rest == 0, whole * parts, whole * (parts + 1))
        best = max(best, ceil_div(int(shares.sum()), parts * (parts + 1)))
    return best


def _rows(bundles: Bundles) -> list[tuple[Ints, int]]:
    """Each capacity row of the line: the sizes of the bundles that count in it, and its room."""
    rows = []
    for row, room in enumerate(bundles.room.tolist()):
        sizes = bundles.sure_sizes[:, row]
        if row < bundles.shared:
            rows.append((sizes, room))
        else:
            rows += [(of_group, room) for of_group in np.split(sizes, bundles.first[1:-1])]
    return rows


def _has_impossible_bundle(problem: Problem, bundles: Bundles) -> bool:
    """Whether some bundle breaks a rule even when it has a station to itself."""
    one, other = bundles.of_task[problem.apart[:, 0]], bundles.of_task[problem.apart[:, 1]]
    tasks = np.diff(bundles.tasks.start)
    return bool(
        operators_needed(bundles, bundles.sure_sizes).max() > problem.max_operators
        or tasks.max() > problem.slots
        or any(bundle_totals(bundles, row.sizes).max() > row.room for row in problem.budgets)
        or (np.diff(bundles.equipment.start) - tasks).max() > problem.tool_slots
        or ((one == other) & (one != SKIPPED)).any()
        or latest_stations(problem, bundles).min() < 0
    )
