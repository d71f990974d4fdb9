"""The parts that an instance is made of. `Instance` validates them together."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

Strategy = Literal["parallel", "non-parallel"]
STRATEGIES: tuple[Strategy, ...] = ("parallel", "non-parallel")


@dataclass(frozen=True)
class Task:
    """One piece of work. A product that is missing from `times`, or has 0, skips it.

    `costs_by_station[j - 1]` overrides `equipment_cost` at station j. Empty `allowed_stations`
    means any station. `tools` are shared with the other tasks at its station.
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

    def __post_init__(self) -> None:
        # Equal tasks compare equal however they were written.
        canonical = {
            "times": {product: time for product, time in self.times.items() if time != 0},
            "predecessors": tuple(dict.fromkeys(self.predecessors)),
            "costs_by_station": tuple(self.costs_by_station),
            "allowed_stations": tuple(sorted(set(self.allowed_stations))),
            "current_stations": tuple(sorted(set(self.current_stations))),
            "tools": tuple(sorted(set(self.tools), key=str)),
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
