"""Where each product does each of its tasks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

Assignment = Mapping[str, Mapping[str, int]]


@dataclass(frozen=True)
class Layout:
    """`assignment[product][task]` is a station, counted from 1. `evaluate` says if it is valid.

    Copy and change a layout only through its methods, which keep all of its fields.
    """

    assignment: Assignment

    def stations_by_task(self, product: str | None = None) -> dict[str, tuple[int, ...]]:
        """The stations at which each task is equipped, in line order: for one product, or all."""
        stations: dict[str, set[int]] = defaultdict(set)
        for name, placed in self.assignment.items():
            if product in (None, name):
                for task, station in placed.items():
                    stations[task].add(station)
        return {task: tuple(sorted(found)) for task, found in stations.items()}

    def moved(self, task: str, station: int, products: Iterable[str] | None = None) -> "Layout":
        """A copy with the task at another station, for some products or for all that do it."""
        chosen = set(self.assignment if products is None else products)
        assignment = {
            product: {**placed, task: station} if product in chosen and task in placed else placed
            for product, placed in self.assignment.items()
        }
        return self.reassigned(assignment)

    def reassigned(self, assignment: Assignment) -> "Layout":
        """A copy with these stations in place of its own."""
        return replace(self, assignment=assignment)

    def renamed(self, new_id: Callable[[str, str], str]) -> "Layout":
        """A copy in which each product knows each task as `new_id(product, task)`."""
        assignment = {
            product: {new_id(product, task): station for task, station in placed.items()}
            for product, placed in self.assignment.items()
        }
        return replace(self, assignment=assignment)
