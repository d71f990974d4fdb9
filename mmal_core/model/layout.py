"""Where each product does each of its tasks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """`assignment[product][task]` is a station, counted from 1. `evaluate` says if it is valid."""

    assignment: Mapping[str, Mapping[str, int]]

    def stations_by_task(self) -> dict[str, tuple[int, ...]]:
        """The stations at which each task is equipped, in line order."""
        stations: dict[str, set[int]] = defaultdict(set)
        for placed in self.assignment.values():
            for task, station in placed.items():
                stations[task].add(station)
        return {task: tuple(sorted(found)) for task, found in stations.items()}

    def moved(self, task: str, station: int, products: Iterable[str] | None = None) -> "Layout":
        """A copy with the task at another station, for some products or for all that do it."""
        chosen = set(self.assignment if products is None else products)
        return Layout(
            {
                product: {**placed, task: station}
                if product in chosen and task in placed
                else placed
                for product, placed in self.assignment.items()
            }
        )
