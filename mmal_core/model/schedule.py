"""What is done at one workplace, in what order, and how long it takes.

Sums are made in whole ticks, so they are exact. Only a `Step` has times in the user's unit.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from operator import mul
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import TICKS_PER_UNIT, Ints, exact, from_ticks, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task

NOWHERE = -(2**62)  # In a table of stations: the product does not do the task, or has no place.

Shares = Mapping[str, float]  # Each product's part of the units looked at. They sum to 1.


class Step(NamedTuple):
    """A task at a workplace, for one product or on average over several.

    `start` and `end` count from the moment that the unit arrives. `times` has the task's time for
    each product that does it here.
    """

    task: Task
    times: dict[str, float]
    start: float
    end: float

    @property
    def time(self) -> float:
        return round(self.end - self.start, 10)


@dataclass(frozen=True, eq=False)
class Schedule:
    """The tasks at one workplace, in an order that suits every product."""

    instance: Instance
    layout: Layout  # Where all other work is.
    station: int
    tasks: tuple[Task, ...]
    ticks: Ints  # [task, product]; 0 where the product does not do the task here

    @classmethod
    def empty(cls, instance: Instance, layout: Layout, station: int) -> "Schedule":
        return cls(instance, layout, station, (), instance.ticks[:0])

    def with_task(self, task: Task, products: Collection[str]) -> "Schedule":
        """The schedule if these products did the task here too. A new task comes last."""
        instance, tasks, ticks = self.instance, self.tasks, self.ticks
        is_chosen = [product in products for product in instance.shares]
        added = np.where(is_chosen, instance.ticks[instance.row_of[task.id]], 0)
        if task.id in self.row_of:
            ticks = ticks.copy()
            ticks[self.row_of[task.id]] = np.maximum(ticks[self.row_of[task.id]], added)
        else:
            tasks, ticks = (*tasks, task), np.vstack([ticks, added])
        return replace(self, tasks=tasks, ticks=ticks)

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {task.id: row for row, task in enumerate(self.tasks)}

    def products_doing(self, task: str) -> list[str]:
        """The products that do the task at this workplace."""
        if task not in self.row_of:
            return []
        ticks = zip(self.instance.shares, self.ticks[self.row_of[task]].tolist(), strict=True)
        return [product for product, time in ticks if time]

    @cached_property
    def tools(self) -> tuple[str, ...]:
        return tuple(sorted({tool for task in self.tasks for tool in task.tools}))

    def steps(self, shares: Shares) -> list[Step]:
        """Every task here, timed for one product, or for the mean of several."""
        weights = np.array([shares.get(product, 0.0) for product in self.instance.shares])
        ends = (np.cumsum(self.ticks, axis=0) @ weights / TICKS_PER_UNIT).tolist()
        return [
            Step(task, {p: task.times[p] for p in self.products_doing(task.id)}, start, end)
            for task, start, end in zip(self.tasks, [0.0, *ends], ends, strict=False)
        ]

    @cached_property
    def work(self) -> dict[str, int]:
        """Each product's time here (T)."""
        return dict(zip(self.instance.shares, self.ticks.sum(axis=0).tolist(), strict=True))

    def mean_work(self, weights: Mapping[str, int]) -> Fraction:
        """The time for an average unit (W), in one of `Instance.mix_weights`."""
        return Fraction(sum(map(mul, weights.values(), self.work.values())), sum(weights.values()))

    @cached_property
    def longest(self) -> int:
        """The time of the longest task here, for any product that does it here."""
        return int(self.ticks.max(initial=0))

    @cached_property
    def pace(self) -> Fraction | int:
        """The shortest cycle time at which one operator could do it all."""
        heaviest, peak = max(self.work.values()), self.instance.line.peak_percent
        if peak == 100:  # No mean exceeds the heaviest product.
            return heaviest
        return max(heaviest * 100 / exact(peak), *map(self.mean_work, self.instance.mix_weights))

    @cached_property
    def operators(self) -> int:
        """As many as the work needs. A workplace that overruns has all that it may have."""
        cycle_time = max(to_ticks(self.instance.cycle_time), 1)
        earned = operators_earned(self.instance, self.longest, cycle_time)
        return 1 if earned == 1 else min(earned, ceil(Fraction(self.pace, cycle_time)))

    def load(self, weights: Mapping[str, int]) -> float:
        """Each operator's time for an average unit of a mix."""
        return from_ticks(self.mean_work(weights)) / self.operators


def operators_earned(instance: Instance, longest: int, cycle_time: int) -> int:
    """The most operators at a station whose longest task takes so many ticks.

    Only a task longer than the cycle time earns a second one.
    """
    return max(1, min(instance.line.max_operators, -(-longest // max(cycle_time, 1))))


def operators_for_longest_task(instance: Instance) -> int:
    """With so many at a station, any task fits the cycle time."""
    return -(-to_ticks(instance.longest_time) // max(to_ticks(instance.cycle_time), 1))


def station_table(instance: Instance, layout: Layout) -> Ints:
    """The station of each [task, product], with tasks in the order of `Instance.row_of`."""
    placed = (layout.assignment.get(product, {}) for product in instance.shares)
    columns = [[each.get(task, NOWHERE) for task in instance.row_of] for each in placed]
    return np.where(instance.ticks > 0, np.array(columns, dtype=np.int64).T, NOWHERE)


def schedules(instance: Instance, layout: Layout) -> list[Schedule]:
    """The schedule of each open workplace, in line order."""
    stations = station_table(instance, layout)
    rows_at: dict[int, list[int]] = {}
    for row, of_task in enumerate(stations.tolist()):
        for station in set(of_task) - {NOWHERE}:
            rows_at.setdefault(station, []).append(row)
    return [
        Schedule(
            instance,
            layout,
            station,
            tuple(instance.ordered_tasks[row] for row in rows),
            np.where(stations[rows] == station, instance.ticks[rows], 0),
        )
        for station, rows in sorted(rows_at.items())
    ]
