"""A task while it is being read."""

from dataclasses import dataclass, field

from mmal_core.io.log import Spot
from mmal_core.io.parse.times import Duration


@dataclass
class Draft:
    """A `bare` draft is an id and nothing else: it is a task only if another cites it."""

    id: str
    spot: Spot
    name: str = ""
    bare: bool = False
    times: dict[str, Duration] = field(default_factory=dict)
    predecessors: list[str] = field(default_factory=list)
    equipment_cost: float = 0.0
    costs_by_station: tuple[float, ...] = ()
    allowed_stations: tuple[int, ...] = ()
    current_stations: tuple[int, ...] = ()
