"""What the evaluator says of a layout."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import hypot
from typing import Literal

TOLERANCE = 1e-10  # Costs that differ by a smaller part than this are equal.

ViolationKind = Literal[
    "assignment",
    "max_stations",
    "precedence",
    "cycle_time",
    "max_tasks_per_station",
    "max_tools_per_station",
    "non-parallel",
    "allowed_stations",
    "together",
    "apart",
]


@dataclass(frozen=True)
class Violation:
    """One broken rule, with a plain-text sentence about it."""

    kind: ViolationKind
    message: str
    station: int | None = None


@dataclass(frozen=True, kw_only=True)
class Station:
    """An open station: its tasks in a workable order, each product's time, and its tools.

    Its operators take units in turn. `load` is the plan's mean time for each of them, and
    `mix_loads` the same in each further mix.
    """

    number: int
    tasks: tuple[str, ...]
    times: Mapping[str, float]
    load: float
    operators: int = 1
    tools: tuple[str, ...] = ()
    mix_loads: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A layout's cost in three parts, its open stations, and each rule that it breaks.

    `equipment_cost` includes tools and moves. `duplicated` maps each task that is equipped at
    more than one station to those stations.
    """

    equipment_cost: float
    station_cost: float
    balance_cost: float
    cycle_time: float
    stations: tuple[Station, ...]
    duplicated: Mapping[str, tuple[int, ...]]
    violations: tuple[Violation, ...]

    @property
    def cost(self) -> float:
        return tidy(self.equipment_cost + self.station_cost + self.balance_cost)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def operators(self) -> int:
        return sum(station.operators for station in self.stations)

    def for_mix(self, mix: str | None) -> "Evaluation":
        """With the loads and indicators of a further mix. None is the plan. The cost stays."""
        if mix is None:
            return self
        stations = (replace(station, load=station.mix_loads[mix]) for station in self.stations)
        return replace(self, stations=tuple(stations))

    @property
    def loads(self) -> tuple[float, ...]:
        return tuple(station.load for station in self.stations)

    @property
    def load_range(self) -> float:
        return round(max(self.loads, default=0.0) - min(self.loads, default=0.0), 10)

    @property
    def efficiency(self) -> float:
        """The part of the operators' time that is worked, from 0 to 1."""
        work = sum(station.load * station.operators for station in self.stations)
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
