"""Several operators on one unit: the order of a station's tasks, and who waits for whom.

Each variant takes the station's tasks in order. A task starts once its operator is free, and each
of its predecessors that is done at this station has ended, whether it is a direct one or not.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task


def in_station_order(instance: Instance, rows: Sequence[int], order: Sequence[str]) -> list[int]:
    """The rows of a station's tasks in the given order, which may lack some of them.

    Each that it lacks comes just before the first task that must wait for it, or else last.
    """
    here = set(rows)
    listed = (instance.row_of.get(task) for task in dict.fromkeys(order))
    found = [row for row in listed if row is not None and row in here]
    for row in sorted(here.difference(found)):
        later = (at for at, other in enumerate(found) if instance.precedes(row, other))
        found.insert(next(later, len(found)), row)
    return found


class _Timing(NamedTuple):
    """A station's times in ticks. They are 0 for a task that a variant does not do here."""

    waits: Ints  # [task, variant]: how long its operator waits before it
    ends: Ints  # [task, variant]
    finishes: Ints  # [position, variant]: when the last task there ends


@dataclass(frozen=True, eq=False)
class SharedStation:
    """A station's tasks in their order. Times are in ticks."""

    instance: Instance
    tasks: tuple[Task, ...]
    ticks: Ints  # [task, product]; 0 where the product does not do the task at this station
    positions: Ints  # [task, product]: an index into `Instance.positions`

    @classmethod
    def of(
        cls, instance: Instance, layout: Layout, tasks: tuple[Task, ...], ticks: Ints
    ) -> "SharedStation":
        """The station with each task at its position in the layout.

        A task without a known position counts as at the first. The checks report it.
        """
        index = {position: number for number, position in enumerate(instance.positions)}
        given = [layout.positions.get(product, {}) for product in instance.shares]
        positions = [[index.get(each.get(task.id, ""), 0) for each in given] for task in tasks]
        return cls(instance, tasks, ticks, np.array(positions, dtype=np.int64))

    def work_at(self, position: str) -> tuple[Ints, Ints]:
        """Which of the tasks are done at the position, and their ticks [task, product] there."""
        ticks = np.where(self.positions == self.instance.positions.index(position), self.ticks, 0)
        rows = np.flatnonzero(ticks.any(axis=1))
        return rows, ticks[rows]

    def finish_at(self, position: str) -> Ints:
        """When each variant's last task at the position ends."""
        return self._finishes[self.instance.positions.index(position)]

    def waits_at(self, position: str, shares: Floats) -> tuple[Ints, list[str]]:
        """For the position's tasks: the wait before each [task, variant], and its usual cause."""
        waits, ends, _ = self._timed()
        variants, rows = self.instance.variants, self.work_at(position)[0]
        is_here = self.positions[:, variants.product] == self.instance.positions.index(position)
        waits = np.where(is_here, waits, 0)
        starts, causes = ends - variants.spread(self.ticks, self._rows), []
        for row in rows:
            earlier = self._earlier[row]
            held_up_by = (ends[earlier] == starts[row]) & (waits[row] > 0)  # [earlier, variant]
            blame = held_up_by @ shares  # The part of the units that each earlier task holds up.
            causes.append(self.tasks[earlier[blame.argmax()]].id if blame.any() else "")
        return waits[rows], causes

    @cached_property
    def _rows(self) -> list[int]:
        return [self.instance.row_of[task.id] for task in self.tasks]

    @cached_property
    def _earlier(self) -> list[list[int]]:
        """For each task, those before it in the order that it must wait for."""
        precedes = self.instance.precedes
        return [
            [at for at, other in enumerate(self._rows[:index]) if precedes(other, row)]
            for index, row in enumerate(self._rows)
        ]

    @cached_property
    def _finishes(self) -> Ints:
        return self._timed().finishes

    def _timed(self) -> _Timing:
        """Take all variants through the tasks at once. The tables can be large, so none is kept."""
        variants = self.instance.variants
        ticks, every = variants.spread(self.ticks, self._rows), np.arange(len(variants))
        waits, ends = np.zeros_like(ticks), np.zeros_like(ticks)
        finishes = np.zeros((len(self.instance.positions), len(variants)), dtype=np.int64)
        for row, earlier in enumerate(self._earlier):
            operator, is_done = self.positions[row, variants.product], ticks[row] > 0
            free = finishes[operator, every]
            start = np.maximum(free, ends[earlier].max(axis=0, initial=0))
            waits[row] = np.where(is_done, start - free, 0)
            ends[row] = np.where(is_done, start + ticks[row], 0)
            finishes[operator, every] = np.maximum(free, ends[row])
        return _Timing(waits, ends, finishes)
