"""A task while it is being read."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mmal_core.io.log import Spot
from mmal_core.io.parse.times import Duration
from mmal_core.io.sheets import Cell


class StationCell(NamedTuple):
    """A list of stations as written. It is read once all the stations' names are known."""

    cell: Cell
    spot: Spot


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
    tools: list[str] = field(default_factory=list)
    allowed_cells: list[StationCell] = field(default_factory=list)
    current_cells: list[StationCell] = field(default_factory=list)
    allowed_stations: tuple[int, ...] = ()
    current_stations: tuple[int, ...] = ()
