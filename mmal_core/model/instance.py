"""A validated line design problem."""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from mmal_core.errors import InputError, refusal
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.parts import Line, Product, Rule, Task
from mmal_core.model.precedence import work_order
from mmal_core.model.validation import find_issues

DEFAULT_STATION_COST = 100.0


@dataclass(frozen=True)
class Instance:
    """Tasks, products, line parameters and plant rules. Raises `InputError` if they are faulty.

    A valid instance may still lack a cycle time or have no layout; `solve` says so.
    `name` and `time_unit` are labels only, and two instances may be equal without sharing them.
    """

    tasks: tuple[Task, ...]
    products: tuple[Product, ...]
    line: Line = field(default_factory=Line)
    rules: tuple[Rule, ...] = ()
    _: KW_ONLY
    name: str = field(default="", compare=False)
    time_unit: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        for name in ("tasks", "products", "rules"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if issues := find_issues(self.tasks, self.products, self.line, self.rules):
            raise InputError(issues)

    def with_line(self, **changes: Any) -> "Instance":
        """A copy with some fields of `line` changed, such as `cycle_time=60`."""
        return replace(self, line=replace(self.line, **changes))

    @cached_property
    def task_by_id(self) -> dict[str, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def ordered_tasks(self) -> tuple[Task, ...]:
        """Every task after its predecessors, and otherwise in the order given."""
        return work_order(self.tasks)

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each product's part of the demand (q); they sum to 1."""
        total = sum(product.demand for product in self.products)
        return {product.name: product.demand / total for product in self.products}

    @cached_property
    def total_time(self) -> dict[str, float]:
        """Each product's work content."""
        return {
            product: from_ticks(sum(to_ticks(task.times.get(product, 0)) for task in self.tasks))
            for product in self.shares
        }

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
                "The line has no cycle time.",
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

    def equipment_cost(self, task: Task, station: int) -> float:
        """What it costs to have the task equipped at the station (a), given today's line."""
        if station in task.current_stations:
            return 0.0
        listed = 1 <= station <= len(task.costs_by_station)
        price = task.costs_by_station[station - 1] if listed else task.equipment_cost
        return price + (self.line.move_cost if self.has_current_line else 0.0)
