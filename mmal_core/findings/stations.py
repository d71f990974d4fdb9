"""What to call a station."""

from collections.abc import Iterable

from mmal_core.model.evaluation import tidy
from mmal_core.model.instance import Instance
from mmal_core.wording import listing


def station_cell(instance: Instance, station: int | None) -> str | int | None:
    """For a table: the station's name, or its number as a number, so that it sorts."""
    return instance.station_name(station) if station and instance.station_names else station


def station_title(instance: Instance, station: int) -> str:
    """'Station 3', or a name that says what it is, such as 'Bench 3'."""
    name = instance.station_name(station)
    return f"Station {name}" if name.isdigit() else name


def station_listing(instance: Instance, stations: Iterable[int]) -> str:
    return listing(map(instance.station_name, stations))


def peak_time(instance: Instance) -> float:
    """The most that one product may take of each operator at a station."""
    return tidy(instance.cycle_time * instance.line.peak_percent / 100)
