"""Where each product does each of its tasks, and in what order a station's tasks are done."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import NamedTuple, TypeVar

Value = TypeVar("Value")
Assignment = Mapping[str, Mapping[str, int]]


class Place(NamedTuple):
    """Where one operator works. The position is empty on a line that has none."""

    station: int
    position: str = ""


@dataclass(frozen=True)
class Layout:
    """`assignment[product][task]` is a station, counted from 1. `evaluate` says if it is valid.

    On a line with positions, `positions[product][task]` is one of them, and `order[station]` lists
    the station's tasks as they are done. A task that it lacks comes as late as precedence allows.
    Copy and change a layout only through its methods, which keep all of its fields.
    """

    assignment: Assignment
    _: KW_ONLY
    positions: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    order: Mapping[int, tuple[str, ...]] = field(default_factory=dict)

    def place(self, product: str, task: str) -> Place | None:
        station = self.assignment.get(product, {}).get(task)
        position = self.positions.get(product, {}).get(task, "")
        return None if station is None else Place(station, position)

    def stations_by_task(self, product: str | None = None) -> dict[str, tuple[int, ...]]:
        """The stations at which each task is equipped, in line order: for one product, or all."""
        stations: dict[str, set[int]] = defaultdict(set)
        for name, placed in self.assignment.items():
            if product in (None, name):
                for task, station in placed.items():
                    stations[task].add(station)
        return {task: tuple(sorted(found)) for task, found in stations.items()}

    def places_by_task(self) -> dict[str, tuple[Place, ...]]:
        """The places at which each task is equipped, in line order."""
        places: dict[str, set[Place]] = defaultdict(set)
        for product, placed in self.assignment.items():
            positions = self.positions.get(product, {})
            for task, station in placed.items():
                places[task].add(Place(station, positions.get(task, "")))
        return {task: tuple(sorted(found)) for task, found in places.items()}

    def moved(
        self,
        task: str,
        station: int,
        products: Iterable[str] | None = None,
        *,
        position: str | None = None,
    ) -> "Layout":
        """A copy with the task at another station, for some products or for all that do it.

        It keeps its position, unless another is given.
        """
        chosen = set(self.assignment if products is None else products)
        movers = {p for p, placed in self.assignment.items() if p in chosen and task in placed}
        assignment = {
            **self.assignment,
            **{p: {**self.assignment[p], task: station} for p in movers},
        }
        turned = {p: {**self.positions.get(p, {}), task: position} for p in movers if position}
        return replace(self, positions={**self.positions, **turned}).reassigned(assignment)

    def reordered(self, station: int, tasks: Iterable[str]) -> "Layout":
        """A copy with the station's tasks done in this order."""
        return replace(self, order={**self.order, station: tuple(tasks)})

    def reassigned(
        self, assignment: Assignment, positions: Mapping[str, Mapping[str, str]] | None = None
    ) -> "Layout":
        """A copy with these stations. Tasks that stay keep their positions and their order."""
        known = self.positions if positions is None else positions
        kept = {
            product: {task: known[product][task] for task in placed if task in known[product]}
            for product, placed in assignment.items()
            if product in known
        }
        at = Layout(assignment).stations_by_task() if self.order else {}
        order = {
            station: staying
            for station, tasks in self.order.items()
            if kept and (staying := tuple(task for task in tasks if station in at.get(task, ())))
        }
        return replace(self, assignment=assignment, positions=kept, order=order)

    def only_at(self, station: int) -> "Layout":
        """The part of the layout that is at one station."""
        return self.reassigned(
            {
                product: {task: at for task, at in placed.items() if at == station}
                for product, placed in self.assignment.items()
            }
        )

    def renamed(self, new_id: Callable[[str, str], str]) -> "Layout":
        """A copy in which each product knows each task as `new_id(product, task)`."""

        def by_new_id(table: Mapping[str, Mapping[str, Value]]) -> dict[str, dict[str, Value]]:
            return {p: {new_id(p, task): v for task, v in row.items()} for p, row in table.items()}

        def names_at(station: int, task: str) -> list[str]:
            placed = self.assignment.items()
            return [new_id(product, task) for product, at in placed if at.get(task) == station]

        order = {
            station: tuple(
                dict.fromkeys(name for task in tasks for name in names_at(station, task))
            )
            for station, tasks in self.order.items()
        }
        assignment, positions = by_new_id(self.assignment), by_new_id(self.positions)
        return replace(self, assignment=assignment, positions=positions, order=order)
