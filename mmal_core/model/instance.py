"""A validated line design problem."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from math import gcd, lcm
from typing import Any

import numpy as np

from mmal_core.errors import InputError, refusal
from mmal_core.model.decimals import Ints, exact, from_ticks, to_ticks
from mmal_core.model.features import Features, features_in_use
from mmal_core.model.layout import Place
from mmal_core.model.parameters import Line, for_layout
from mmal_core.model.parts import Limit, Option, Order, Product, Rule, Task
from mmal_core.model.precedence import work_order
from mmal_core.model.time_units import units_per_hour
from mmal_core.model.validation import find_issues
from mmal_core.model.variants import Variants, draw_orders, find_variants

DEFAULT_STATION_COST = 100.0
DEFAULT_FLOOR_PERCENT = 10.0  # Of the cost of a station, on a line with positions.
ASSUMED_VARIATION = 10.0
ASSUMED_EQUIPMENT_PERCENT, ASSUMED_MOVE_PERCENT = 2.0, 3.0  # Of the cost of a station.


@dataclass(frozen=True)
class Instance:
    """Tasks, products, line parameters and plant rules. Raises `InputError` if they are faulty.

    A valid instance may still lack a takt or have no layout; `solve` says so.
    `name` and `time_unit` are labels only, and two instances may be equal without sharing them.
    A tool that `tool_costs` lacks is free. `station_names` are in line order, from station 1.

    If there are `orders`, they are the plan, and the products' own demand is not used. If there are
    only `options`, orders are drawn to meet their take rates, and `orders_are_drawn` says so.
    """

    tasks: tuple[Task, ...]
    products: tuple[Product, ...]
    line: Line = field(default_factory=Line)
    rules: tuple[Rule, ...] = ()
    _: KW_ONLY
    name: str = field(default="", compare=False)
    time_unit: str = field(default="", compare=False)
    tool_costs: Mapping[str, float] = field(default_factory=dict)
    station_names: tuple[str, ...] = ()
    orders: tuple[Order, ...] = ()
    options: tuple[Option, ...] = ()
    orders_are_drawn: bool = False
    limits: tuple[Limit, ...] = ()

    def __post_init__(self) -> None:
        for name in ("tasks", "products", "rules", "station_names", "orders", "options", "limits"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if issues := find_issues(self):
            raise InputError(issues)
        if self.options and not self.orders:
            object.__setattr__(self, "orders", draw_orders(self.products, self.options))
            object.__setattr__(self, "orders_are_drawn", True)

    def with_line(self, **changes: Any) -> "Instance":
        """A copy with some fields of `line` changed, such as `cycle_time=60`."""
        line = replace(self.line, **changes)
        return self if line == self.line else replace(self, line=line)

    def with_assumed_prices(self) -> "Instance":
        """A copy in which duplicating or moving a task is not free for want of a price."""
        return self.with_line(
            assumed_equipment_percent=self.line.assumed_equipment_percent
            or ASSUMED_EQUIPMENT_PERCENT,
            assumed_move_percent=self.line.assumed_move_percent or ASSUMED_MOVE_PERCENT,
        )

    def is_same_problem(self, other: "Instance") -> bool:
        """Whether the two differ at most in labels, and in parameters that shape no layout."""
        return for_layout(self.line) == for_layout(other.line) and self.has_same_parts(other)

    def has_same_parts(self, other: "Instance") -> bool:
        """Whether the two differ at most in labels and parameters."""
        names = (each.name for each in fields(self) if each.compare and each.name != "line")
        return all(getattr(self, name) == getattr(other, name) for name in names)

    def units_per_shift(self, cycle_time: float) -> float | None:
        """The units built in a shift at this takt, or None if the unit of time is not known."""
        if (hourly := units_per_hour(cycle_time, self.time_unit)) is None:
            return None
        return hourly * (self.line.shift_minutes - self.line.break_minutes) / 60

    @cached_property
    def features(self) -> Features:
        """The names of the fields and kinds of rule that bear on this line."""
        return features_in_use(self)

    @cached_property
    def task_by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def ordered_tasks(self) -> tuple[Task, ...]:
        """Every task after its predecessors, and otherwise in the order given."""
        return work_order(self.tasks)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Each task's index in `ordered_tasks`, by its id."""
        return {task.id: row for row, task in enumerate(self.ordered_tasks)}

    @cached_property
    def ticks(self) -> Ints:
        """The time of each [task, product] in ticks, with tasks in the order of `row_of`."""
        rows = [[task.times.get(p, 0) for p in self.shares] for task in self.ordered_tasks]
        return np.array([list(map(to_ticks, row)) for row in rows], dtype=np.int64)

    @cached_property
    def tasks_of(self) -> dict[str, dict[str, Task]]:
        """The tasks that each product does, by id."""
        return {p: {task.id: task for task in self.tasks if p in task.times} for p in self.shares}

    def partners(self, task: str, kind: str) -> list[Task]:
        """The tasks that a task must be `together` with, or `apart` from."""
        return [self.task_by_id[other] for other in self._partners.get((task, kind), ())]

    @cached_property
    def _partners(self) -> dict[tuple[str, str], dict[str, None]]:
        found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for rule in self.rules:
            found[rule.task_a, rule.kind][rule.task_b] = None
            found[rule.task_b, rule.kind][rule.task_a] = None
        return dict(found)

    def precedes(self, row: int, later_row: int) -> bool:
        """Whether one task must come before another, directly or not, by their `row_of`."""
        return bool(self._ancestors[later_row] >> row & 1)

    @cached_property
    def _ancestors(self) -> list[int]:
        """For each task, a number with a bit set for the row of each task before it."""
        found: list[int] = []
        for task in self.ordered_tasks:
            bits = 0
            for before in task.predecessors:
                row = self.row_of[before]
                bits |= found[row] | (1 << row)
            found.append(bits)
        return found

    @cached_property
    def demand(self) -> dict[str, float]:
        """The plan: each product's ordered units, or without orders its own demand."""
        if not self.orders:
            return {product.name: product.demand for product in self.products}
        ordered = dict.fromkeys((product.name for product in self.products), 0.0)
        for order in self.orders:
            ordered[order.product] += order.quantity
        return ordered

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each product's part of the demand (q); they sum to 1."""
        total = sum(self.demand.values())
        return {product: units / total for product, units in self.demand.items()}

    @cached_property
    def variants(self) -> Variants:
        return find_variants(self.ordered_tasks, list(self.shares), self.orders)

    @cached_property
    def variant_weights(self) -> tuple[list[int], ...]:
        """The plan and then each further mix, as a whole number for each variant."""
        return tuple(map(self.variants.weights, self.mix_weights))

    @cached_property
    def has_one_variant_of_each(self) -> bool:
        """Whether every product is built, and every unit of it needs all of its tasks."""
        return not any(task.usage for task in self.tasks) and len(self.variants) == len(self.shares)

    def variant_name(self, variant: int) -> str:
        """A variant is named by its product, and on a line with options by its first order too."""
        product = self.variants.products[self.variants.product[variant]]
        if self.has_one_variant_of_each:
            return product
        row = int(self.variants.first_order[variant])
        order = self.orders[row]
        return f"{product} (order {order.id})" if order.id else f"{product} (order row {row + 1})"

    @cached_property
    def mix_names(self) -> tuple[str, ...]:
        """The mixes besides the plan."""
        return tuple(dict.fromkeys(name for product in self.products for name in product.mixes))

    @cached_property
    def mix_weights(self) -> tuple[dict[str, int], ...]:
        """The plan and then each further mix, as the least whole numbers in its proportions."""
        others = ({p.name: p.mixes.get(mix, 0) for p in self.products} for mix in self.mix_names)
        return tuple(map(_whole_numbers, (self.demand, *others)))

    def mix_shares(self, mix: str | None = None) -> dict[str, float]:
        """Each product's part of a further mix, or by default of the plan."""
        weights = self.mix_weights[0 if mix is None else 1 + self.mix_names.index(mix)]
        total = sum(weights.values())
        return {product: weight / total for product, weight in weights.items()}

    @cached_property
    def total_time(self) -> dict[str, float]:
        """Each product's work content, counting every task whatever its usage."""
        totals = map(from_ticks, self.ticks.sum(axis=0).tolist())
        return dict(zip(self.shares, totals, strict=True))

    @cached_property
    def variant_ticks(self) -> Ints:
        """Each variant's work content in ticks."""
        by_rule = np.zeros((len(self.variants.meets), len(self.products)), dtype=np.int64)
        np.add.at(by_rule, self.variants.rule_of, self.ticks)
        return (by_rule[:, self.variants.product] * self.variants.meets).sum(axis=0)

    @property
    def mean_time(self) -> float:
        """The plan's mean work for one unit."""
        return from_ticks(float(self.variant_ticks @ self.variants.shares(self.shares)))

    @cached_property
    def longest_time(self) -> float:
        """The time of the longest task, for any product."""
        return max(time for task in self.tasks for time in task.times.values())

    @property
    def arc_count(self) -> int:
        return sum(len(task.predecessors) for task in self.tasks)

    @cached_property
    def has_current_line(self) -> bool:
        return any(task.current_stations for task in self.tasks)

    @property
    def cycle_time(self) -> float:
        """The takt (C). Raises `InputError` if there is none."""
        if self.line.cycle_time is None:
            raise refusal(
                "The line has no takt.",
                "Set cycle_time: the time that each station has for one unit.",
                "cycle_time",
            )
        return self.line.cycle_time

    @property
    def station_cost(self) -> float:
        """The cost of a station (F). By default it is 100, or beta * C if that is more."""
        if self.line.station_cost is not None:
            return self.line.station_cost
        return max(DEFAULT_STATION_COST, (self.line.beta or 0) * (self.line.cycle_time or 0))

    @property
    def beta(self) -> float:
        """The cost of one time unit of load range. By default F / C.

        No load range exceeds C, so by default evening out loads never pays for a station.
        """
        return self.station_cost / self.cycle_time if self.line.beta is None else self.line.beta

    @cached_property
    def positions(self) -> tuple[str, ...]:
        """The places round a unit. Empty on a line with one workplace at each station."""
        return tuple(filter(None, self.line.positions.split(";")))

    @property
    def floor_cost(self) -> float:
        """The cost of each open station, beside its operators."""
        if self.line.floor_cost is not None:
            return self.line.floor_cost
        return self.station_cost * DEFAULT_FLOOR_PERCENT / 100 if self.positions else 0.0

    def variation_of(self, task: Task) -> float:
        """The standard deviation of its time, in percent: its own, the line's, or assumed."""
        stated = (task.variation, self.line.variation)
        return next((percent for percent in stated if percent is not None), ASSUMED_VARIATION)

    @cached_property
    def max_stations(self) -> int | None:
        """The most stations (J): as given, or else the cost table's width. None is no limit."""
        width = max(len(task.costs_by_station) for task in self.tasks)
        return self.line.max_stations or width or None

    def in_force(self, parameter: str) -> Any:
        """A parameter's value, with its default worked out. None means no limit."""
        is_worked_out = isinstance(getattr(Instance, parameter, None), property | cached_property)
        return getattr(self if is_worked_out else self.line, parameter)

    @cached_property
    def has_prices(self) -> bool:
        """Whether the user gave any task or any tool in use a price."""
        return any(
            task.equipment_cost
            or any(task.costs_by_station)
            or any(self.tool_costs.get(tool) for tool in task.tools)
            for task in self.tasks
        )

    @cached_property
    def assumed_equipment_cost(self) -> float:
        """What each task's equipment is taken to cost; 0 on a line that has prices."""
        percent = 0.0 if self.has_prices else self.line.assumed_equipment_percent
        return self.station_cost * percent / 100

    @cached_property
    def move_cost(self) -> float:
        """The cost of a move as given, or else as assumed; 0 without a line today."""
        assumed = self.station_cost * self.line.assumed_move_percent / 100
        return (self.line.move_cost or assumed) if self.has_current_line else 0.0

    def price(self, task: Task, station: int) -> float:
        """What one new copy of the task's equipment costs at the station (a)."""
        listed = 1 <= station <= len(task.costs_by_station)
        given = task.costs_by_station[station - 1] if listed else task.equipment_cost
        return given + self.assumed_equipment_cost

    def places_today(self, task: Task) -> list[Place]:
        """The workplaces at which the task is done on today's line."""
        position = task.current_position if self.positions else ""
        return [Place(station, position) for station in task.current_stations]

    def equipment_cost(
        self, task: Task, station: int, operators: int = 1, position: str = ""
    ) -> float:
        """What it costs to equip each operator at the place for the task, given today's line."""
        if (station, position) in self.places_today(task):
            return (operators - 1) * self.price(task, station)
        return operators * self.price(task, station) + self.move_cost

    @cached_property
    def tools_that_matter(self) -> tuple[str, ...]:
        """All tools in use if a station may not have them all, and otherwise those with a price."""
        tools = sorted({tool for task in self.tasks if task.times for tool in task.tools})
        most = self.line.max_tools_per_station
        is_limited = most is not None and len(tools) > most
        return tuple(tool for tool in tools if is_limited or self.tool_costs.get(tool))

    @cached_property
    def tools_today(self) -> dict[Place, set[str]]:
        """The tools at each workplace of today's line."""
        tools: dict[Place, set[str]] = defaultdict(set)
        for task in self.tasks:
            for place in self.places_today(task):
                tools[place].update(task.tools)
        return dict(tools)

    def tool_cost(self, tool: str, station: int, operators: int = 1, position: str = "") -> float:
        """What it costs to give each operator at the place the tool, given today's line."""
        is_there = tool in self.tools_today.get(Place(station, position), ())
        return (operators - 1 if is_there else operators) * self.tool_costs.get(tool, 0.0)

    def place_name(self, place: Place) -> str:
        """A workplace's name, such as '3', '3L' or 'ST010 inside'."""
        station = self.station_name(place.station)
        is_short = len(place.position) <= 1 and station[-1].isdigit()
        return station + place.position if is_short else f"{station} {place.position}".rstrip()

    def station_name(self, station: int) -> str:
        """A station's name, or its number if none has one. Added ones are 'New 1' and so on."""
        if not self.station_names or station < 1:
            return str(station)
        added = station - len(self.station_names)
        return f"New {added}" if added > 0 else self.station_names[station - 1]


def _whole_numbers(demand: Mapping[str, float]) -> dict[str, int]:
    fractions = {product: exact(units) for product, units in demand.items()}
    scale = lcm(*(part.denominator for part in fractions.values()))
    whole = {product: int(part * scale) for product, part in fractions.items()}
    divisor = gcd(*whole.values())
    return {product: units // divisor for product, units in whole.items()}
