"""What changes hands from one layout of a line to another, and how to keep that small."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.solvers.objectives.probing import without_prices

_MOVE_COST = 10.0  # That outweighs an operator and the most uneven loads, which each cost 1.
_TIED_TO_STATIONS = {"allowed_stations", "costs_by_station", "current_stations", "positions"}


class Handover(NamedTuple):
    """A task that these products have done elsewhere than before.

    It is a move if the task must be set up there, and none if a copy of it stands there already.
    """

    task: str
    products: tuple[str, ...]
    source: Place
    target: Place
    is_move: bool


@dataclass(frozen=True)
class Change:
    """Handovers, by the workplace that takes them. Each end has the number of its own layout.

    If a `new_station` is put in between others, those from there on count one higher. Their
    operators keep their work, so that is no handover.
    """

    handovers: tuple[Handover, ...] = ()
    new_station: int | None = None

    @property
    def moves(self) -> int:
        return len({(each.task, each.target) for each in self.handovers if each.is_move})


def change_between(before: Evaluation, after: Layout, new_station: int | None = None) -> Change:
    """The handovers from one layout to the other, which may have a `new_station` put in."""
    standing = {
        (task, _renumbered(here.place, new_station))
        for here in before.workplaces
        for task in here.tasks
    }
    products: dict[tuple[str, Place, Place], list[str]] = defaultdict(list)
    for task in before.instance.ordered_tasks:
        for product in task.times:
            source, target = before.layout.place(product, task.id), after.place(product, task.id)
            if source and target and _renumbered(source, new_station) != target:
                products[task.id, source, target].append(product)
    found = (
        Handover(task, tuple(names), source, target, (task, target) not in standing)
        for (task, source, target), names in products.items()
    )
    return Change(tuple(sorted(found, key=lambda each: each.target)), new_station)


def places_for_a_station(before: Evaluation) -> list[int | None]:
    """The numbers that a new station could take. None is the end of the line.

    Stations that have names, prices or tasks of their own are real places, and keep their numbers.
    """
    if before.instance.station_names or before.instance.features & _TIED_TO_STATIONS:
        return [None]
    return [None, *before.operators_by_station]


def with_room_at(before: Evaluation, new_station: int | None) -> Evaluation:
    """The same layout, with a closed station of that number put in."""
    if new_station is None:
        return before
    assignment = {
        product: {task: _renumbered(Place(at), new_station).station for task, at in placed.items()}
        for product, placed in before.layout.assignment.items()
    }
    return evaluate(before.instance, before.layout.reassigned(assignment))


def _renumbered(place: Place, new_station: int | None) -> Place:
    if new_station is None or place.station < new_station:
        return place
    return place._replace(station=place.station + 1)


def from_layout(line: Instance, standing: Evaluation) -> Instance:
    """The line with that layout as today's, and prices at which the fewest moves are cheapest."""
    places: dict[str, list[Place]] = defaultdict(list)
    for here in standing.workplaces:
        for task in here.tasks:
            places[task].append(here.place)
    bare = without_prices(line)
    tasks = tuple(
        replace(
            task,
            current_stations=tuple(place.station for place in places[task.id]),
            current_position=next((place.position for place in places[task.id]), ""),
        )
        for task in bare.tasks
    )
    return replace(bare, tasks=tasks).with_line(move_cost=_MOVE_COST, beta=None, floor_cost=None)
