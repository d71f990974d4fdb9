"""A layout in arrays, and the pieces that ask about it, change it and cost it.

A *route* is a group of products whose tasks are placed at once: each product by itself under the
parallel strategy, and all of them together under the non-parallel one.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Lists, lists, rivals
from mmal_core.solvers.run.jit import inlined


class Tables(NamedTuple):
    """The problem, by route."""

    times: Ints  # [task, route, product of the route]
    loads: Floats  # [task, route]
    done: NDArray[np.bool_]  # [task, route]
    costs: Floats  # [task, station]; the last column holds for later stations
    before: Lists  # [route * tasks + task]: its predecessors
    after: Lists  # [route * tasks + task]: its successors
    apart: Lists  # [task]: the tasks that must be elsewhere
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


def tables_of(problem: Problem) -> Tables:
    tasks = len(problem.times)
    shape = _shape(problem)
    by_route = problem.arcs if problem.parallel else [np.concatenate(problem.arcs)]
    by_route = [np.unique(arcs, axis=0) for arcs in by_route]
    before, after = np.concatenate(by_route).T
    offsets = np.concatenate([np.full(len(arcs), k * tasks) for k, arcs in enumerate(by_route)])
    return Tables(
        times=problem.times.reshape(shape),
        loads=problem.loads[:, :, 0].reshape(shape).sum(axis=2),
        done=problem.times.reshape(shape).sum(axis=2) > 0,
        costs=problem.costs,
        before=lists(offsets + after, before, tasks * len(by_route)),
        after=lists(offsets + before, after, tasks * len(by_route)),
        apart=rivals(problem),
        capacity=int(problem.capacity),
        slots=problem.slots,
        station_cost=problem.station_cost,
        beta=problem.beta,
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


def _shape(problem: Problem) -> tuple[int, int, int]:
    """The numbers of tasks, of routes, and of products in a route."""
    tasks, products = problem.times.shape
    return (tasks, products, 1) if problem.parallel else (tasks, 1, products)


@inlined
def users(at: Ints, task: int, station: int) -> int:
    """How many routes do the task at the station."""
    count = 0
    for route in range(at.shape[1]):
        if at[task, route] == station:
            count += 1
    return count


@inlined
def price(costs: Floats, task: int, station: int) -> float:
    return costs[task, min(station, costs.shape[1] - 1)]


@inlined
def has_time(tables: Tables, plan: Plan, task: int, route: int, station: int) -> bool:
    for product in range(tables.times.shape[2]):
        free = tables.capacity - plan.busy[station, route, product]
        if tables.times[task, route, product] > free:
            return False
    return True


@inlined
def can_equip(tables: Tables, plan: Plan, task: int, station: int) -> bool:
    """Whether the task is equipped there, or there is a free slot and no rule forbids it."""
    if users(plan.at, task, station) > 0:
        return True
    for entry in range(tables.apart.start[task], tables.apart.start[task + 1]):
        if users(plan.at, tables.apart.items[entry], station) > 0:
            return False
    return plan.equipped[station] < tables.slots and price(tables.costs, task, station) < inf


@inlined
def earliest(tables: Tables, plan: Plan, task: int, route: int) -> int:
    key, station = route * len(plan.at) + task, 0
    for entry in range(tables.before.start[key], tables.before.start[key + 1]):
        station = max(station, plan.at[tables.before.items[entry], route])
    return station


@inlined
def latest(tables: Tables, plan: Plan, task: int, route: int) -> int:
    key, station = route * len(plan.at) + task, plan.length[0] - 1
    for entry in range(tables.after.start[key], tables.after.start[key + 1]):
        station = min(station, plan.at[tables.after.items[entry], route])
    return station


@inlined
def put(tables: Tables, plan: Plan, task: int, route: int, station: int) -> None:
    if users(plan.at, task, station) == 0:
        plan.equipped[station] += 1
    plan.at[task, route] = station
    plan.load[station] += tables.loads[task, route]
    plan.length[0] = max(plan.length[0], station + 1)
    for product in range(tables.times.shape[2]):
        plan.busy[station, route, product] += tables.times[task, route, product]


@inlined
def lift(tables: Tables, plan: Plan, task: int, route: int) -> None:
    station = plan.at[task, route]
    plan.at[task, route] = SKIPPED
    if users(plan.at, task, station) == 0:
        plan.equipped[station] -= 1
    plan.load[station] -= tables.loads[task, route]
    for product in range(tables.times.shape[2]):
        plan.busy[station, route, product] -= tables.times[task, route, product]


@inlined
def clear(plan: Plan) -> None:
    for route in range(plan.at.shape[1]):
        for task in range(plan.at.shape[0]):
            plan.at[task, route] = SKIPPED
        for station in range(plan.length[0]):
            plan.load[station], plan.equipped[station] = 0.0, 0
            for product in range(plan.busy.shape[2]):
                plan.busy[station, route, product] = 0
    plan.length[0] = 0


@inlined
def extreme_stations(plan: Plan) -> tuple[int, int]:
    """The open stations with the smallest and the largest load."""
    least = most = -1
    for station in range(plan.length[0]):
        if plan.equipped[station]:
            if least < 0 or plan.load[station] < plan.load[least]:
                least = station
            if most < 0 or plan.load[station] > plan.load[most]:
                most = station
    return least, most


@inlined
def cost_of(tables: Tables, plan: Plan) -> float:
    """The paper's (1), to steer the search. A layout that is kept goes through the evaluator."""
    least, most = extreme_stations(plan)
    cost = tables.beta * (plan.load[most] - plan.load[least])
    for station in range(plan.length[0]):
        if plan.equipped[station]:
            cost += tables.station_cost
    for task in range(plan.at.shape[0]):
        for route in range(plan.at.shape[1]):
            station = plan.at[task, route]
            if station != SKIPPED:
                cost += price(tables.costs, task, station) / users(plan.at, task, station)
    return cost
