"""What to call a station, and the work that is done at it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from mmal_core.model.evaluation import Station, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.wording import listing


class Step(NamedTuple):
    """A task at one station, with the time of each product that does it there."""

    task: Task
    times: dict[str, float]

    def mean(self, shares: Mapping[str, float]) -> float:
        return sum(shares.get(product, 0) * time for product, time in self.times.items())


def steps_at(instance: Instance, layout: Layout, station: Station) -> list[Step]:
    """The station's tasks, in an order that suits every product."""

    def is_here(product: str, task: Task) -> bool:
        return layout.assignment.get(product, {}).get(task.id) == station.number

    return [
        Step(
            task, {product: time for product, time in task.times.items() if is_here(product, task)}
        )
        for task in map(instance.task_by_id.__getitem__, station.tasks)
    ]


def station_cell(instance: Instance, station: int | None) -> str | int | None:
    """For a table: the station's name, or its number as a number, so that it sorts."""
    return instance.station_name(station) if station and instance.station_names else station


def station_title(instance: Instance, station: int) -> str:
    """'Station 3', or a name that says what it is, such as 'Bench 3'."""
    name = instance.station_name(station)
    return f"Station {name}" if name.isdigit() else name


def station_listing(instance: Instance, stations: Iterable[int]) -> str:
    return listing(map(instance.station_name, stations))


def mix_shares(instance: Instance, mix: str | None) -> dict[str, float]:
    """Each product's part of a further mix, or for None of the plan."""
    weights = instance.mix_weights[0 if mix is None else 1 + instance.mix_names.index(mix)]
    total = sum(weights.values())
    return {product: weight / total for product, weight in weights.items()}


def peak_time(instance: Instance) -> float:
    """The most that one product may take of each operator at a station."""
    return tidy(instance.cycle_time * instance.line.peak_percent / 100)
