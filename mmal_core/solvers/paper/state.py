"""The arrays that the kernels work on.

A *route* is a group of products whose tasks are placed at once: each product by itself under the
parallel strategy, and all of them together under the non-parallel one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem


class Tables(NamedTuple):
    """The problem, by route. Lists hold entry k at `items[starts[k] : starts[k + 1]]`."""

    times: Ints  # [task, route, product of the route]
    loads: Floats  # [task, route]
    done: NDArray[np.bool_]  # [task, route]
    costs: Floats  # [task, station]; the last column holds for later stations
    before_starts: Ints  # predecessors, listed by route * tasks + task
    before: Ints
    after_starts: Ints  # successors, listed in the same way
    after: Ints
    apart_starts: Ints  # the tasks that must be elsewhere, listed by task
    apart: Ints
    capacity: int
    slots: int
    station_cost: float
    beta: float


class Plan(NamedTuple):
    """A layout. `busy`, `load` and `equipped` always agree with `at`."""

    at: Ints  # [task, route]: the station, or SKIPPED
    busy: Ints  # [station, route, product of the route]
    load: Floats  # [station]
    equipped: Ints  # [station]: the number of tasks
    length: Ints  # one entry: no station from here on is in use
    order: Ints  # [task]: room for the decoder to work in
    waits_for: Ints  # [task]: likewise


class Chain(NamedTuple):
    """Where the annealing stands, and the best that it has seen."""

    weights: Floats  # [task]
    trial: Floats  # [task]: the neighbour that is being tried
    score: Floats  # the misfits and the cost that the weights gave
    best: Ints  # a placement
    best_cost: Floats  # one entry


def tables_of(problem: Problem) -> Tables:
    tasks = len(problem.times)
    shape = _shape(problem)
    by_route = problem.arcs if problem.parallel else [np.concatenate(problem.arcs)]
    before, after = np.concatenate(by_route).T
    offsets = np.concatenate([np.full(len(arcs), k * tasks) for k, arcs in enumerate(by_route)])
    return Tables(
        problem.times.reshape(shape),
        problem.loads[:, :, 0].reshape(shape).sum(axis=2),
        problem.times.reshape(shape).sum(axis=2) > 0,
        problem.costs,
        *_lists(offsets + after, before, tasks * len(by_route)),
        *_lists(offsets + before, after, tasks * len(by_route)),
        *_lists(problem.apart.ravel(), problem.apart[:, ::-1].ravel(), tasks),
        int(problem.capacity),
        problem.slots,
        problem.station_cost,
        problem.beta,
    )


def new_plan(problem: Problem) -> Plan:
    tasks, routes, products = _shape(problem)
    return Plan(
        at=np.full((tasks, routes), SKIPPED, dtype=np.int64),
        busy=np.zeros((problem.stations, routes, products), dtype=np.int64),
        load=np.zeros(problem.stations),
        equipped=np.zeros(problem.stations, dtype=np.int64),
        length=np.zeros(1, dtype=np.int64),
        order=np.zeros(tasks, dtype=np.int64),
        waits_for=np.zeros(tasks, dtype=np.int64),
    )


def new_chain(problem: Problem) -> Chain:
    return Chain(
        weights=np.zeros(len(problem.times)),
        trial=np.zeros(len(problem.times)),
        score=np.zeros(2),
        best=np.full(problem.times.shape, SKIPPED, dtype=np.int64),
        best_cost=np.full(1, np.inf),
    )


def _shape(problem: Problem) -> tuple[int, int, int]:
    tasks, products = problem.times.shape
    return (tasks, products, 1) if problem.parallel else (tasks, 1, products)


def _lists(keys: Ints, items: Ints, count: int) -> tuple[Ints, Ints]:
    pairs = np.unique(np.column_stack([keys, items]), axis=0)
    starts = np.searchsorted(pairs[:, 0], np.arange(count + 1)).astype(np.int64)
    return starts, np.ascontiguousarray(pairs[:, 1])
