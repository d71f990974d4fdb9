"""What the evaluator says of a layout."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from math import hypot
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import from_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.schedule import Schedule, Step

TOLERANCE = 1e-10  # Costs that differ by a smaller part than this are equal.

Shares = Mapping[str, float]  # Each product's part of the units looked at. They sum to 1.


@dataclass(frozen=True)
class Violation:
    """One broken rule, with a plain-text sentence about it.

    `kind` is the parameter or the kind of rule that is broken, or `assignment`, `precedence` or
    `non-parallel`. Where single tasks are at fault, `blamed` says in a few words what is wrong
    with each. Where the workplace holds too much, `reason` says so instead.
    """

    kind: str
    message: str
    station: int | None = None
    _: KW_ONLY
    position: str = ""
    blamed: Mapping[str, str] = field(default_factory=dict, compare=False)
    reason: str = field(default="", compare=False)

    def reason_for(self, task: str) -> str:
        """Why this rule keeps the task from the workplace. Empty if it concerns only others."""
        return self.blamed.get(task, self.reason)


class Budget(NamedTuple):
    """Something of which a workplace may hold only so much, and how much it holds.

    `name` is that of a parameter or of one of the line's limits. `words` puts an amount of it in
    words, such as "3 tasks".
    """

    name: str
    used: float
    limit: float
    is_kept: bool
    words: Callable[[float], str]


@dataclass(frozen=True, kw_only=True)
class Workplace:
    """The work at one position of an open station: its tasks in order, their times, its tools.

    Its operators take units in turn. `times` is the work on an average unit of each product. `load`
    is the plan's mean work for each operator, and `mix_loads` the same in each further mix.
    `violations` are the rules that it breaks by itself.
    """

    number: int
    position: str
    tasks: tuple[str, ...]
    times: Mapping[str, float]
    load: float
    operators: int
    tools: tuple[str, ...]
    mix_loads: Mapping[str, float]
    violations: tuple[Violation, ...]
    budgets: tuple[Budget, ...] = field(compare=False, repr=False)
    schedule: Schedule = field(compare=False, repr=False)

    @property
    def place(self) -> Place:
        return Place(self.number, self.position)

    def steps(self, shares: Shares | None = None, *, variant: int | None = None) -> list[Step]:
        """Each task with its start and end: for one variant, or on average over the products.

        By default the products have the plan's shares.
        """
        instance = self.schedule.instance
        if variant is None:
            return self.schedule.steps(instance.variants.shares(shares or instance.shares))
        only_this = np.zeros(len(instance.variants))
        only_this[variant] = 1
        return self.schedule.steps(only_this)

    def load_for(self, shares: Shares) -> float:
        """Each operator's time for one product, or on average over several."""
        work = sum(share * self.times[product] for product, share in shares.items())
        return work / self.operators

    @property
    def slowest_variant(self) -> int:
        """The variant that finishes last here."""
        return int(self.schedule.finish.argmax())

    @property
    def slowest_product(self) -> str:
        """The name of the slowest variant."""
        return self.schedule.instance.variant_name(self.slowest_variant)

    @property
    def slowest_load(self) -> float:
        """Each operator's time for the slowest variant, with any waiting."""
        return from_ticks(int(self.schedule.finish.max())) / self.operators

    @property
    def work(self) -> float:
        """The time that an average unit takes here."""
        return self.load * self.operators


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A layout's cost in three parts, its open stations, and each rule that it breaks.

    `equipment_cost` includes tools and moves. `duplicated` maps each task that is equipped at
    more than one workplace to their stations. On a line with positions, each of `stations` sums up
    a station's workplaces, which are in `by_position`.
    """

    equipment_cost: float
    station_cost: float
    balance_cost: float
    cycle_time: float
    stations: tuple[Workplace, ...]
    duplicated: Mapping[str, tuple[int, ...]]
    violations: tuple[Violation, ...]
    by_position: tuple[Workplace, ...] = ()

    @property
    def workplaces(self) -> tuple[Workplace, ...]:
        """The workplaces in line order. Without positions, each open station is one."""
        return self.by_position or self.stations

    @property
    def instance(self) -> Instance:
        """The line that was evaluated. Like `layout`, it needs an open workplace."""
        return self.workplaces[0].schedule.instance

    @property
    def layout(self) -> Layout:
        return self.workplaces[0].schedule.layout

    @property
    def operators_by_station(self) -> dict[int, int]:
        """The number of operators at each open station, in line order."""
        return {here.number: here.operators for here in self.stations}

    @property
    def cost(self) -> float:
        return tidy(self.equipment_cost + self.station_cost + self.balance_cost)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def operators(self) -> int:
        return sum(here.operators for here in self.workplaces)

    def for_mix(self, mix: str | None) -> "Evaluation":
        """A copy with the loads of a further mix, and the same cost. None stands for the plan."""
        if mix is None:
            return self

        def in_mix(workplaces: tuple[Workplace, ...]) -> tuple[Workplace, ...]:
            return tuple(replace(here, load=here.mix_loads[mix]) for here in workplaces)

        return replace(self, stations=in_mix(self.stations), by_position=in_mix(self.by_position))

    @property
    def loads(self) -> tuple[float, ...]:
        return tuple(here.load for here in self.workplaces)

    @property
    def load_range(self) -> float:
        return round(max(self.loads, default=0.0) - min(self.loads, default=0.0), 10)

    @property
    def efficiency(self) -> float:
        """The part of the operators' time that is worked, from 0 to 1."""
        work = sum(here.work for here in self.workplaces)
        return work / (max(self.operators, 1) * self.cycle_time)

    @property
    def balance_delay(self) -> float:
        return 1 - self.efficiency

    @property
    def smoothness_index(self) -> float:
        largest = max(self.loads, default=0.0)
        return hypot(*(largest - load for load in self.loads))


def tidy(number: float) -> float:
    """Drop the noise of binary arithmetic, so that 73.99999999999999 is 74."""
    return float(f"{number:.13g}")
