"""The parts that an instance is made of. `Instance` validates them together."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

Strategy = Literal["parallel", "non-parallel"]
STRATEGIES: tuple[Strategy, ...] = ("parallel", "non-parallel")
ValueClass = Literal["", "value", "necessary", "waste", "walk"]


@dataclass(frozen=True)
class Task:
    """One piece of work. A product that is missing from `times`, or has 0, skips it.

    `costs_by_station[j - 1]` overrides `equipment_cost` at station j. Empty `allowed_stations`
    means any station. `tools` are shared with the other tasks at its station.

    `usage` is a rule over option codes that says which units need it; empty means all. `amounts`
    say how much it takes of each `Limit`. Its positions count only on a line that has positions.
    After the operator's time, one of its `machines` runs unattended for `machine_time`.
    `variation` is its standard deviation in percent of its time; None means the line's.
    """

    id: str
    times: Mapping[str, float]
    predecessors: tuple[str, ...] = ()
    _: KW_ONLY
    name: str = ""
    equipment_cost: float = 0.0
    costs_by_station: tuple[float, ...] = ()
    allowed_stations: tuple[int, ...] = ()
    current_stations: tuple[int, ...] = ()
    tools: tuple[str, ...] = ()
    usage: str = ""
    amounts: Mapping[str, float] = field(default_factory=dict)
    value_class: ValueClass = ""
    allowed_positions: tuple[str, ...] = ()
    current_position: str = ""
    machine_time: float = 0.0
    machines: int = 1
    variation: float | None = None

    def __post_init__(self) -> None:
        # Equal tasks compare equal however they were written.
        canonical = {
            "times": {product: time for product, time in self.times.items() if time != 0},
            "predecessors": tuple(dict.fromkeys(self.predecessors)),
            "costs_by_station": tuple(self.costs_by_station),
            "allowed_stations": tuple(sorted(set(self.allowed_stations))),
            "current_stations": tuple(sorted(set(self.current_stations))),
            "tools": tuple(sorted(set(self.tools), key=str)),
            "amounts": {name: amount for name, amount in self.amounts.items() if amount != 0},
            "allowed_positions": tuple(sorted(set(self.allowed_positions), key=str)),
        }
        for name, value in canonical.items():
            object.__setattr__(self, name, value)

    @property
    def label(self) -> str:
        """The id, followed by the name if there is one."""
        return f"{self.id} {self.name}" if self.name else self.id


@dataclass(frozen=True)
class Product:
    """A model built on the line. Demand is in any unit; only the proportions count.

    `demand` is the plan. `mixes` has the demand in each further mix that the line must make, by
    the mix's name; the product has none in a mix that only other products name.
    """

    name: str
    demand: float = 1.0
    _: KW_ONLY
    mixes: Mapping[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Rule:
    """Two tasks that must share a station (`together`) or must never share one (`apart`)."""

    kind: Literal["together", "apart"]
    task_a: str
    task_b: str


@dataclass(frozen=True)
class Order:
    """So many units of one product, with these option codes."""

    product: str
    options: tuple[str, ...] = ()
    quantity: int = 1
    _: KW_ONLY
    id: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "options", tuple(sorted(set(self.options), key=str)))


@dataclass(frozen=True)
class Option:
    """An option, and the part of the units that take it, from 0 to 1.

    `take_rates` overrides the rate for single products. A unit has at most one option of a `group`.
    """

    code: str
    take_rate: float = 0.0
    _: KW_ONLY
    take_rates: Mapping[str, float] = field(default_factory=dict, hash=False)
    group: str = ""
    name: str = ""

    def rate_for(self, product: str | None) -> float:
        return self.take_rates.get(product or "", self.take_rate)


@dataclass(frozen=True)
class Limit:
    """The most of something that a workplace may hold. Tasks state their `amounts` of it.

    It is counted `once` for each task that is equipped there, as rack width is, or `per unit` as
    the mean for each operator over the units that pass, as ergonomic points are.
    """

    name: str
    limit: float
    counted: Literal["once", "per unit"] = "once"
