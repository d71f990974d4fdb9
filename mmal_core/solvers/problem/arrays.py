"""An instance as arrays, for solvers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mmal_core.model.decimals import Floats, Ints, to_ticks
from mmal_core.model.features import Features
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy, Task
from mmal_core.model.precedence import arcs_among, predecessor_rows
from mmal_core.solvers.problem.rows import Row, budget_rows, mix_rows, per_unit_rows, product_row
from mmal_core.solvers.problem.usage import Usage, build_usage

SKIPPED = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Tasks, products and stations count from 0, and every arc runs to a higher task.

    Tasks that no product does are left out. A *placement* is an array [task, product] of stations,
    with SKIPPED where the product does not do the task. *Equipment* is what a station pays for
    once, however many products use it: each task's, and then the tools.

    Where a product has variants, only the heaviest at a station must fit `capacity`. So the sum of
    its `times` there may say too much, and that of its `sure_times` too little.
    """

    features: Features  # those of the instance; a step that honours only some must look here
    task_ids: tuple[str, ...]
    products: tuple[str, ...]
    parallel: bool
    times: Ints  # [task, product], scaled to the smallest whole numbers
    usage: Usage
    capacity: int  # the most that one operator has for any product, on the same scale
    mixes: tuple[Row, ...]  # the further capacity rows of a line with a peak
    per_unit: tuple[Row, ...]  # those of the limits per unit, which never add an operator
    budgets: tuple[Row, ...]  # the limits that count each task once, whatever the operators
    rounded: bool  # whether a layout that fits these rows may overrun the true ones by a hair
    earns: Ints  # [task, product]: the operators that it lets a station have
    loads: Floats  # [task, product, mix]: share * time, not scaled; the plan comes first
    cycle_time: float
    arcs: tuple[Ints, ...]  # for each product, rows of (before, after) among its own tasks
    tools: Ints  # rows of a task and a tool that it needs, numbered as equipment
    costs: Floats  # [equipment, station], inf if not allowed; the last column holds for later ones
    operator_costs: Floats  # the same, for each operator after the first
    moves: Ints  # the same shape: 1 where a task is not today; all 0 without a move budget
    max_moves: int  # the move budget; without one, 0
    stations: int  # J; without a limit, more than any layout can use
    workplaces: int  # the most operators on the line
    slots: int  # N; without a limit, the number of tasks
    tool_slots: int  # likewise for kinds of tool
    station_cost: float  # for each operator; it includes the floor if no station can have two
    floor_cost: float  # for each open station, where it is not so included
    beta: float
    together: Ints  # rows of two tasks
    apart: Ints  # rows of two tasks

    @property
    def task_count(self) -> int:
        """Equipment from this number on is tools."""
        return len(self.task_ids)

    @property
    def stations_alike(self) -> bool:
        return self.costs.shape[1] == 1

    @cached_property
    def max_operators(self) -> int:
        """The most that any station can earn."""
        return int(self.earns.max())

    @cached_property
    def has_variants(self) -> bool:
        """Whether some unit does without a task of its product."""
        return bool(self.times[self.usage.is_optional].any())

    @cached_property
    def sure_times(self) -> Ints:
        """The `times` of each product's heaviest variant. Bounds are made of these."""
        return self.usage.of_heaviest(self.times)

    @property
    def shared_rows(self) -> tuple[Row, ...]:
        """The capacity rows in which all products count."""
        return (*self.per_unit, *self.mixes)

    def cost_table(self, stations: int) -> Floats:
        """`costs` with one column for each of the first so many stations."""
        return np.ascontiguousarray(self.costs[:, self.columns(np.arange(stations))])

    def columns(self, stations: Ints | int) -> Ints:
        """The columns of the cost tables that hold for these stations."""
        return np.minimum(stations, self.costs.shape[1] - 1)

    def count_moves(self, placement: Ints) -> int:
        """How much of the move budget a placement uses."""
        task, product = np.nonzero(self.times)
        station, task = np.divmod(
            np.unique(placement[task, product] * self.task_count + task), self.task_count
        )
        return int(self.moves[task, self.columns(station)].sum())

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


def ceil_div(dividend: Any, divisor: Any) -> Any:
    """Divide whole numbers, or arrays of them, and round up."""
    return -(-dividend // divisor)


def build_problem(instance: Instance, strategy: Strategy) -> Problem:
    line, products = instance.line, tuple(instance.shares)
    tasks = [task for task in instance.ordered_tasks if task.times]
    index = {task.id: position for position, task in enumerate(tasks)}
    times = np.array([[task.times.get(product, 0.0) for product in products] for task in tasks])
    rows = [instance.row_of[task.id] for task in tasks]
    ticks, usage = instance.ticks[rows], build_usage(instance, rows)
    earns = np.minimum(ceil_div(ticks, to_ticks(instance.cycle_time)), line.max_operators)
    operators = int(earns.max())
    by_product = product_row(instance, ticks, operators)
    mixes = mix_rows(instance, usage, ticks, operators)
    per_unit = per_unit_rows(instance, usage, tasks, ticks > 0, operators)
    budgets = budget_rows(instance, tasks)
    tools = {tool: len(tasks) + n for n, tool in enumerate(instance.tools_that_matter)}
    needs = [(index[task.id], tools[tool]) for task in tasks for tool in tools.keys() & task.tools]
    costs, operator_costs, moves = _station_tables(instance, tasks, list(tools), operators > 1)
    shares = [needing / units for needing, units in map(usage.weights, instance.mix_weights)]
    floor_of_operator = instance.floor_cost if operators == 1 else 0.0

    def ruled(kind: str) -> Ints:
        named = ((rule.task_a, rule.task_b) for rule in instance.rules if rule.kind == kind)
        known = [(index[a], index[b]) for a, b in named if a in index and b in index]
        return np.array(known, dtype=np.int64).reshape(-1, 2)

    # No layout needs more than a station for each piece, beyond the stations that differ.
    pieces = earns if strategy == "parallel" else earns.max(axis=1)
    enough_stations = costs.shape[1] - 1 + int(np.count_nonzero(pieces))
    return Problem(
        features=instance.features,
        task_ids=tuple(index),
        products=products,
        parallel=strategy == "parallel",
        times=by_product.sizes,
        usage=usage,
        capacity=by_product.room,
        mixes=tuple(mixes),
        per_unit=tuple(per_unit),
        budgets=tuple(budgets),
        rounded=any(row.rounded for row in (by_product, *mixes, *per_unit, *budgets)),
        earns=earns,
        loads=times[:, :, None] * np.stack(shares, axis=2).astype(float),
        cycle_time=float(instance.cycle_time),
        arcs=_arcs_by_product(instance, rows),
        tools=np.array(sorted(needs), dtype=np.int64).reshape(-1, 2),
        costs=costs,
        operator_costs=operator_costs,
        moves=moves,
        max_moves=min(line.max_moves or 0, int(np.count_nonzero(ticks))) if moves.any() else 0,
        stations=_at_most(instance.max_stations, enough_stations),
        workplaces=_at_most(line.max_headcount, _at_most(instance.max_stations, int(pieces.sum()))),
        slots=_at_most(line.max_tasks_per_station, len(tasks)),
        tool_slots=_at_most(line.max_tools_per_station, len(tools)),
        station_cost=float(instance.station_cost + floor_of_operator),
        floor_cost=float(instance.floor_cost - floor_of_operator),
        beta=float(instance.beta),
        together=ruled("together"),
        apart=ruled("apart"),
    )


def _arcs_by_product(instance: Instance, rows: list[int]) -> tuple[Ints, ...]:
    """Each product's [arc, 2], by positions in `rows`, which has every task that is ever done."""
    predecessors = predecessor_rows(instance.ordered_tasks)
    by_row = (arcs_among(predecessors, is_done) for is_done in (instance.ticks > 0).T.tolist())
    return tuple(np.searchsorted(rows, np.array(arcs, dtype=np.int64).T) for arcs in by_row)


def _at_most(limit: int | None, enough: int) -> int:
    return int(min(limit or enough, enough))


def _station_tables(
    instance: Instance, tasks: list[Task], tools: list[str], has_operators: bool
) -> tuple[Floats, Floats, Ints]:
    """`Problem.costs`, `operator_costs` and `moves`, without repeated last columns."""
    last_named = max(
        max((len(task.costs_by_station), *task.allowed_stations, *task.current_stations))
        for task in instance.tasks
    )
    width = _at_most(instance.max_stations, last_named + 1)
    stations = range(1, width + 1)
    first, further = np.empty((2, len(tasks) + len(tools), width))
    for row, task in enumerate(tasks):
        first[row] = instance.equipment_cost(task, last_named + 1)
        further[row] = instance.price(task, last_named + 1)
        for station in (*range(1, len(task.costs_by_station) + 1), *task.current_stations):
            if station <= width:
                first[row, station - 1] = instance.equipment_cost(task, station)
                further[row, station - 1] = instance.price(task, station)
        if task.allowed_stations:
            first[row, ~np.isin(stations, task.allowed_stations)] = np.inf
    for row, tool in enumerate(tools, len(tasks)):
        first[row] = [instance.tool_cost(tool, station) for station in stations]
        further[row] = instance.tool_costs.get(tool, 0.0)
    if not has_operators:
        further[:] = 0.0
    moves = np.zeros(first.shape, dtype=np.int64)
    if "max_moves" in instance.features:
        moves[: len(tasks)] = [~np.isin(stations, task.current_stations) for task in tasks]
    tables = np.concatenate([first, further, moves])
    while width > 1 and np.array_equal(tables[:, width - 1], tables[:, width - 2]):
        width -= 1
    return first[:, :width].copy(), further[:, :width].copy(), moves[:, :width].copy()
