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
from mmal_core.model.parameters import Line, for_layout
from mmal_core.model.parts import Product, Rule, Task
from mmal_core.model.precedence import work_order
from mmal_core.model.time_units import units_per_hour
from mmal_core.model.validation import find_issues

DEFAULT_STATION_COST = 100.0
ASSUMED_EQUIPMENT_PERCENT, ASSUMED_MOVE_PERCENT = 2.0, 3.0  # Of the cost of a station.


@dataclass(frozen=True)
class Instance:
    """Tasks, products, line parameters and plant rules. Raises `InputError` if they are faulty.

    A valid instance may still lack a cycle time or have no layout; `solve` says so.
    `name` and `time_unit` are labels only, and two instances may be equal without sharing them.
    A tool that `tool_costs` lacks is free. `station_names` are in line order, from station 1.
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

    def __post_init__(self) -> None:
        for name in ("tasks", "products", "rules", "station_names"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        parts = self.tasks, self.products, self.line, self.rules
        if issues := find_issues(*parts, self.tool_costs, self.station_names):
            raise InputError(issues)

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
        names = (each.name for each in fields(self) if each.compare and each.name != "line")
        is_same_line = for_layout(self.line) == for_layout(other.line)
        return is_same_line and all(getattr(self, name) == getattr(other, name) for name in names)

    def units_per_shift(self, cycle_time: float) -> float | None:
        """None if the unit of the times is not known."""
        hourly = units_per_hour(cycle_time, self.time_unit)
        return hourly and hourly * (self.line.shift_minutes - self.line.break_minutes) / 60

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
        """Each task's position in `ordered_tasks`, by its id."""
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

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each product's part of the demand (q); they sum to 1."""
        total = sum(product.demand for product in self.products)
        return {product.name: product.demand / total for product in self.products}

    @cached_property
    def mix_names(self) -> tuple[str, ...]:
        """The mixes besides the plan."""
        return tuple(dict.fromkeys(name for product in self.products for name in product.mixes))

    @cached_property
    def mix_weights(self) -> tuple[dict[str, int], ...]:
        """The plan and then each further mix, as the least whole numbers in its proportions."""
        plan = {product.name: product.demand for product in self.products}
        others = ({p.name: p.mixes.get(mix, 0) for p in self.products} for mix in self.mix_names)
        return tuple(map(_whole_numbers, (plan, *others)))

    def mix_shares(self, mix: str | None = None) -> dict[str, float]:
        """Each product's part of a further mix, or by default of the plan."""
        weights = self.mix_weights[0 if mix is None else 1 + self.mix_names.index(mix)]
        total = sum(weights.values())
        return {product: weight / total for product, weight in weights.items()}

    @cached_property
    def total_time(self) -> dict[str, float]:
        """Each product's work content."""
        totals = map(from_ticks, self.ticks.sum(axis=0).tolist())
        return dict(zip(self.shares, totals, strict=True))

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
        """C. Raises `InputError` if there is none."""
        if self.line.cycle_time is None:
            raise refusal(
                "The line has no takt.",
                "Set cycle_time: the time that each station has for one unit.",
                "cycle_time",
            )
        return self.line.cycle_time

    @property
    def station_cost(self) -> float:
        """F. By default 100, or beta * C if that is more."""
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
    def max_stations(self) -> int | None:
        """J: as given, else the width of the cost table, else None for no limit."""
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

    def equipment_cost(self, task: Task, station: int, operators: int = 1) -> float:
        """What it costs to equip each operator at the station for the task, given today's line."""
        if station in task.current_stations:
            return (operators - 1) * self.price(task, station)
        return operators * self.price(task, station) + self.move_cost

    @cached_property
    def tools_that_matter(self) -> tuple[str, ...]:
        """All tools in use if a station may not have them all, and otherwise those with a price."""
        tools = sorted({tool for task in self.tasks if task.times for tool in task.tools})
        is_limited = len(tools) > (self.line.max_tools_per_station or len(tools))
        return tuple(tool for tool in tools if is_limited or self.tool_costs.get(tool))

    @cached_property
    def tools_today(self) -> dict[int, set[str]]:
        """The tools at each station of today's line."""
        tools: dict[int, set[str]] = defaultdict(set)
        for task in self.tasks:
            for station in task.current_stations:
                tools[station].update(task.tools)
        return dict(tools)

    def tool_cost(self, tool: str, station: int, operators: int = 1) -> float:
        """What it costs to give each operator at the station the tool, given today's line."""
        in_place = tool in self.tools_today.get(station, ())
        return (operators - in_place) * self.tool_costs.get(tool, 0.0)

    def station_name(self, station: int) -> str:
        """Its name, or on a line without names its number. Those past the names are 'New 1' on."""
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
