"""What can be said of every layout that is no dearer than the best one known."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from mmal_core.solvers.problem.arrays import Ints, Problem, ceil_div
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.bundles import build_bundles
from mmal_core.solvers.run.clock import BOUND_SLACK


@dataclass(frozen=True)
class Extent:
    """How many operators a layout has, at least and at most, and the stations to model."""

    fewest: int
    most: int
    stations: int


def extent_within(problem: Problem, cost: float) -> Extent:
    """The extent of the layouts that cost no more than this.

    Stations past the last distinct cost column are alike, so closed ones there are left out.
    """
    most = problem.workplaces
    if problem.station_cost > 0 and cost < inf:
        affordable = (cost * (1 + BOUND_SLACK) - least_cost(problem, 0)) / problem.station_cost
        most = int(min(most, affordable))
    stations = min(problem.stations, problem.costs.shape[1] - 1 + most)
    return Extent(_fewest(problem), most, stations)


def simple_bound(problem: Problem) -> float:
    return least_cost(problem, _fewest(problem))


def _fewest(problem: Problem) -> int:
    """The fewest operators, or more than the line has room for if no layout exists."""
    return int(min(fewest_operators(problem, build_bundles(problem)), problem.workplaces + 1))


def station_windows(problem: Problem, stations: int, cost: float) -> NDArray[np.bool_]:
    """[task, product, station]: whether the work before and after leaves room for it there."""
    at = np.arange(stations)
    done = problem.times > 0
    possible = np.empty((*done.shape, stations), dtype=np.bool_)
    for product, arcs in enumerate(problem.arcs):
        follows = _closure(len(done), arcs)
        first = _stations_for(problem, follows, product) - 1
        last = stations - _stations_for(problem, follows.T, product)
        possible[:, product] = (first[:, None] <= at) & (at <= last[:, None])
    if not problem.parallel:
        possible[:] = (possible | ~done[:, :, None]).all(axis=1, keepdims=True)
    prices = problem.cost_table(stations)[: len(done)]
    affordable = np.isfinite(prices) & (prices <= cost * (1 + BOUND_SLACK))
    return possible & done[:, :, None] & affordable[:, None, :]


def _closure(tasks: int, arcs: Ints) -> NDArray[np.bool_]:
    """[a, b]: a is b, or comes after it."""
    follows = np.eye(tasks, dtype=np.bool_)
    for before, after in arcs[np.argsort(arcs[:, 1])]:
        follows[after] |= follows[before]
    return follows


def _stations_for(problem: Problem, groups: NDArray[np.bool_], product: int) -> Ints:
    """The fewest stations that each group of tasks, a row of `groups`, takes for the product."""
    work = groups @ problem.sure_times[:, product]
    by_time = ceil_div(work, problem.max_operators * problem.capacity)
    return np.maximum(by_time, ceil_div(groups.sum(axis=1), problem.slots))
