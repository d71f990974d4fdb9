"""Put a task at a place by hand. With positions it also needs its turn in the station's order."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from math import ceil

from mmal_core.errors import refusal
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.schedule import mean, schedules
from mmal_core.wording import listing

FIRST = ""  # Given in place of a task to follow, it asks for the operator's first turn.
_MOST_TURNS_TRIED = 16


def placed(
    instance: Instance,
    layout: Layout,
    task: str,
    place: Place,
    products: Collection[str],
    after: str | None = None,
) -> Layout:
    """The layout with these products doing the task at the place.

    With positions, its operator does it just `after` another task, or `FIRST`, as nearly as
    precedence allows. By default it takes the turn with which the station finishes soonest.
    The other tasks of each operator keep their order.
    """
    if not instance.positions:
        return layout.moved(task, place.station, products)
    if place.position not in instance.positions:
        fix = f"Use {listing(instance.positions, joint='or')}."
        raise refusal(f"There is no position '{place.position}'.", fix)
    moved = layout.moved(task, place.station, products, position=place.position)
    if place not in moved.places_by_task().get(task, ()):
        return layout
    station = _Station(instance, moved, task, place)
    if after == FIRST or after in station.own_tasks:
        turn = 0 if after == FIRST else station.own_tasks.index(after) + 1
        moved = station.nearest(turn)
    else:
        moved = station.best()
    is_same_order = _tasks_at(instance, moved, place) == _tasks_at(instance, layout, place)
    is_same_place = replace(moved, order=layout.order) == layout
    return layout if is_same_order and is_same_place else moved


class _Station:
    """The orders that a station could have, with one task free to take any turn at its place.

    Turn 0 is before all of `own_tasks`, the other tasks of its operator.
    """

    def __init__(self, instance: Instance, layout: Layout, task: str, place: Place) -> None:
        self._instance, self._layout, self._task, self._place = instance, layout, task, place
        self._alone = layout.only_at(place.station)
        workplaces = schedules(instance, self._alone)
        shared = workplaces[0].shared
        assert shared is not None
        self._others = [each.id for each in shared.tasks if each.id != task]
        self._positions = {
            other: {here.place.position for here in workplaces if other in here.row_of}
            for other in self._others
        }
        self.own_tasks = [each for each in self._others if place.position in self._positions[each]]

    def nearest(self, turn: int) -> Layout:
        """The layout with the task at that turn, or else at the nearest that keeps precedence."""
        return self._layout.reordered(self._place.station, self._order(turn))

    def best(self) -> Layout:
        """The layout with the task at the latest of its best turns. Of many, some are tried."""
        last = len(self.own_tasks)
        turns = range(last, -1, -ceil((last + 1) / _MOST_TURNS_TRIED))
        orders = dict.fromkeys(self._order(turn) for turn in turns)
        return self._layout.reordered(self._place.station, min(orders, key=self._finishes))

    def _order(self, turn: int) -> tuple[str, ...]:
        while turn and self._is_too_late(turn):
            turn -= 1
        before = self._before(turn)
        return (*before, self._task, *(other for other in self._others if other not in before))

    def _finishes(self, order: tuple[str, ...]) -> tuple[Fraction | int, Fraction | int]:
        """The takt that the station needs, and then the sum of its operators' mean finishes."""
        workplaces = schedules(self._instance, self._alone.reordered(self._place.station, order))
        finishes = sum(mean(here.finish, self._instance.variant_weights[0]) for here in workplaces)
        return max(here.pace for here in workplaces), finishes

    def _before(self, turn: int) -> list[str]:
        """The operator's earlier tasks and the task's predecessors, with all that those follow."""
        earlier_turns = self.own_tasks[:turn]
        found: list[str] = []
        for other in reversed(self._others):
            is_needed = other in earlier_turns or self._precedes(other, self._task)
            if is_needed or any(self._holds_up(other, later) for later in found):
                found.append(other)
        return found[::-1]

    def _is_too_late(self, turn: int) -> bool:
        return any(self._precedes(self._task, other) for other in self._before(turn))

    def _holds_up(self, first: str, later: str) -> bool:
        share_operator = bool(self._positions[first] & self._positions[later])
        return share_operator or self._precedes(first, later)

    def _precedes(self, first: str, later: str) -> bool:
        return self._instance.precedes(self._instance.row_of[first], self._instance.row_of[later])


def _tasks_at(instance: Instance, layout: Layout, place: Place) -> list[str]:
    workplaces = schedules(instance, layout.only_at(place.station))
    return [task for here in workplaces if here.place == place for task in here.row_of]
