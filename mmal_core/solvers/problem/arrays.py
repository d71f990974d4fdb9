"""An instance as arrays, for solvers."""

from dataclasses import dataclass
from math import gcd

import numpy as np
from numpy.typing import NDArray

from mmal_core.model.decimals import to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy, Task
from mmal_core.model.precedence import product_arcs

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
SKIPPED = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Tasks, products and stations count from 0, and every arc runs to a higher task.

    Tasks that no product does are left out. A *placement* is an array [task, product] of stations,
    with SKIPPED where the product does not do the task.
    """

    task_ids: tuple[str, ...]
    products: tuple[str, ...]
    parallel: bool
    times: Ints  # [task, product], in the largest unit that divides them all
    capacity: int  # the cycle time in that unit, rounded down
    loads: Floats  # [task, product]: share * time, in the user's unit
    arcs: tuple[Ints, ...]  # for each product, rows of (before, after) among its own tasks
    costs: Floats  # [task, station], inf if not allowed; the last column holds for later stations
    stations: int  # J; without a limit, more than any layout can use
    slots: int  # N; without a limit, the number of tasks
    station_cost: float
    beta: float
    together: Ints  # rows of two tasks
    apart: Ints  # rows of two tasks

    @property
    def stations_alike(self) -> bool:
        return self.costs.shape[1] == 1

    def cost_table(self, stations: int) -> Floats:
        """`costs` with one column for each of the first so many stations."""
        columns = np.minimum(np.arange(stations), self.costs.shape[1] - 1)
        return np.ascontiguousarray(self.costs[:, columns])

    def to_layout(self, placement: Ints) -> Layout:
        """Where stations are alike, the open ones are numbered 1..m."""
        done = self.times > 0
        if self.stations_alike:
            placement = np.searchsorted(np.unique(placement[done]), placement)
        numbers = (placement + 1).T.tolist()
        return Layout(
            {
                product: {self.task_ids[i]: numbers[p][i] for i in np.flatnonzero(done[:, p])}
                for p, product in enumerate(self.products)
            }
        )

    def to_placement(self, layout: Layout) -> Ints:
        placed = [layout.assignment[product] for product in self.products]
        numbers = [[stations.get(task, 0) for stations in placed] for task in self.task_ids]
        return np.array(numbers, dtype=np.int64) - 1


def build_problem(instance: Instance, strategy: Strategy) -> Problem:
    tasks = [task for task in instance.ordered_tasks if task.times]
    index = {task.id: position for position, task in enumerate(tasks)}
    products = tuple(instance.shares)
    times = [[task.times.get(product, 0.0) for product in products] for task in tasks]
    ticks = np.array([[to_ticks(time) for time in row] for row in times], dtype=np.int64)
    unit = gcd(*np.unique(ticks).tolist())
    costs = _costs(instance, tasks)

    def pairs(named: list[tuple[str, str]]) -> Ints:
        known = [(index[a], index[b]) for a, b in named if a in index and b in index]
        return np.array(known, dtype=np.int64).reshape(-1, 2)

    def ruled(kind: str) -> Ints:
        return pairs([(r.task_a, r.task_b) for r in instance.rules if r.kind == kind])

    pieces = int(np.count_nonzero(ticks)) if strategy == "parallel" else len(tasks)
    enough = costs.shape[1] - 1 + pieces
    return Problem(
        task_ids=tuple(index),
        products=products,
        parallel=strategy == "parallel",
        times=ticks // unit,
        capacity=min(to_ticks(instance.cycle_time), int(ticks.sum(axis=0).max())) // unit,
        loads=np.array(times, dtype=np.float64) * np.array(list(instance.shares.values())),
        arcs=tuple(pairs(product_arcs(instance.ordered_tasks, product)) for product in products),
        costs=costs,
        stations=int(min(instance.max_stations or enough, enough)),
        slots=int(min(instance.line.max_tasks_per_station or len(tasks), len(tasks))),
        station_cost=float(instance.station_cost),
        beta=float(instance.beta),
        together=ruled("together"),
        apart=ruled("apart"),
    )


def _costs(instance: Instance, tasks: list[Task]) -> Floats:
    """Prices, today's line and allowed stations in one table, without repeated last columns."""
    last_named = max(
        max((len(task.costs_by_station), *task.allowed_stations, *task.current_stations))
        for task in tasks
    )
    width = min(last_named + 1, instance.max_stations or last_named + 1)
    costs = np.empty((len(tasks), width))
    for row, task in zip(costs, tasks, strict=True):
        row[:] = instance.equipment_cost(task, last_named + 1)
        for station in (*range(1, len(task.costs_by_station) + 1), *task.current_stations):
            if station <= width:
                row[station - 1] = instance.equipment_cost(task, station)
        if task.allowed_stations:
            row[~np.isin(np.arange(1, width + 1), task.allowed_stations)] = np.inf
    while width > 1 and np.array_equal(costs[:, width - 1], costs[:, width - 2]):
        width -= 1
    return np.ascontiguousarray(costs[:, :width])
