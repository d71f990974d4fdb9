"""What is done at one workplace, in what order, and how long it takes.

Sums are made in whole ticks, so they are exact. Only a `Step` has times in the user's unit.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from operator import mul
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import (
    TICKS_PER_UNIT,
    Floats,
    Ints,
    divided_up,
    exact,
    from_ticks,
    to_ticks,
)
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parts import Task
from mmal_core.model.waiting import SharedStation, in_station_order

NOWHERE = -(2**62)  # In a table of stations: the product does not do the task, or has no place.


class Step(NamedTuple):
    """A task at a workplace, for one variant or on average over several.

    `start` and `end` count from the moment that the unit arrives. `times` has the task's time for
    each product that does it here, and `share` is the part of the units that need it. Before it,
    the operator has `waited` so long for another position, most often for the task `waits_for`.
    """

    task: Task
    times: dict[str, float]
    start: float
    end: float
    share: float = 1.0
    waited: float = 0.0
    waits_for: str = ""

    @property
    def time(self) -> float:
        return round(self.end - self.start, 10)


@dataclass(frozen=True, eq=False)
class Schedule:
    """The tasks at one workplace, in an order that suits every variant."""

    instance: Instance
    layout: Layout  # Where all other work is.
    place: Place
    tasks: tuple[Task, ...]
    ticks: Ints  # [task, product]; 0 where the product does not do the task here
    shared: SharedStation | None = None  # The whole station, on a line with positions.

    @classmethod
    def empty(cls, instance: Instance, layout: Layout, place: Place) -> "Schedule":
        return cls(instance, layout, place, (), instance.ticks[:0])

    def with_task(self, task: Task, products: Collection[str]) -> "Schedule":
        """The schedule if these products did the task here too. A new task comes last.

        It adds no waiting, so with positions its finish is only the least that there could be.
        """
        instance, tasks, ticks = self.instance, self.tasks, self.ticks
        is_chosen = [product in products for product in instance.shares]
        added = np.where(is_chosen, instance.ticks[instance.row_of[task.id]], 0)
        if task.id in self.row_of:
            ticks = ticks.copy()
            ticks[self.row_of[task.id]] = np.maximum(ticks[self.row_of[task.id]], added)
        else:
            tasks, ticks = (*tasks, task), np.vstack([ticks, added])
        return replace(self, tasks=tasks, ticks=ticks)

    @property
    def station(self) -> int:
        return self.place.station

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

    def by_variant(self) -> Ints:
        """The ticks of each [task, variant]. It can be large, so it is not kept."""
        rows = np.array([self.instance.row_of[task] for task in self.row_of], dtype=np.int64)
        return self.instance.variants.spread(self.ticks, rows)

    def steps(self, shares: Floats) -> list[Step]:
        """Every task here, timed on average over the variants, which have these shares."""
        ticks = self.by_variant()
        waits, causes = np.zeros_like(ticks), [""] * len(self.tasks)
        if self.shared:
            waits, causes = self.shared.waits_at(self.place.position, shares)
        ends = np.cumsum(waits + ticks, axis=0)

        def on_average(by_variant: Ints) -> list[float]:
            return (by_variant @ shares / TICKS_PER_UNIT).tolist()

        columns = (
            self.tasks,
            self._times,
            on_average(ends - ticks),
            on_average(ends),
            ((ticks > 0) @ shares).tolist(),
            on_average(waits),
            causes,
        )
        return [Step(*fields) for fields in zip(*columns, strict=True)]

    @cached_property
    def _times(self) -> list[dict[str, float]]:
        """Each task's time for the products that do it here."""
        return [{p: task.times[p] for p in self.products_doing(task.id)} for task in self.tasks]

    @cached_property
    def work(self) -> Ints:
        """The sum of each variant's times here (T)."""
        return self.by_variant().sum(axis=0)

    @cached_property
    def finish(self) -> Ints:
        """When each variant's last task here ends: its work, and its waits for others."""
        if self.shared is None:
            return self.work
        return np.maximum(self.work, self.shared.finish_at(self.place.position))

    @cached_property
    def longest(self) -> int:
        """The time of the longest task here, for any product that does it here."""
        return int(self.ticks.max(initial=0))

    @cached_property
    def pace(self) -> Fraction | int:
        """The shortest takt at which one operator could do it all."""
        heaviest, peak = int(self.finish.max()), self.instance.line.peak_percent
        if peak == 100:  # No mean exceeds the heaviest variant.
            return heaviest
        means = (mean(self.finish, weights) for weights in self.instance.variant_weights)
        return max(heaviest * 100 / exact(peak), *means)

    @cached_property
    def operators(self) -> int:
        """How many operators the work needs. A workplace that overruns has all that it may have."""
        cycle_time = max(to_ticks(self.instance.cycle_time), 1)
        earned = operators_earned(self.instance, self.longest, cycle_time)
        return 1 if earned == 1 else max(1, min(earned, ceil(Fraction(self.pace, cycle_time))))

    def load(self, weights: Sequence[int]) -> float:
        """Each operator's work on an average unit, in one of `Instance.variant_weights`."""
        return from_ticks(mean(self.work, weights)) / self.operators


def mean(by_variant: Ints, weights: Sequence[int]) -> Fraction:
    """The exact mean over the variants, in one of `Instance.variant_weights`."""
    return Fraction(sum(map(mul, weights, by_variant.tolist())), sum(weights))


def operators_earned(instance: Instance, longest: int, cycle_time: int) -> int:
    """The most operators at a station whose longest task takes so many ticks.

    Only a task longer than the takt earns a second one.
    """
    return max(1, min(instance.line.max_operators, divided_up(longest, max(cycle_time, 1))))


def operators_for_longest_task(instance: Instance) -> int:
    """How many operators must take units in turn for the longest task to fit the takt."""
    return divided_up(to_ticks(instance.longest_time), max(to_ticks(instance.cycle_time), 1))


def station_table(instance: Instance, layout: Layout) -> Ints:
    """The station of each [task, product], with tasks in the order of `Instance.row_of`."""
    placed = (layout.assignment.get(product, {}) for product in instance.shares)
    columns = [[each.get(task, NOWHERE) for task in instance.row_of] for each in placed]
    return np.where(instance.ticks > 0, np.array(columns, dtype=np.int64).T, NOWHERE)


def schedules(instance: Instance, layout: Layout) -> list[Schedule]:
    """The schedule of each open workplace, by station and then by position."""
    stations = station_table(instance, layout)
    rows_at: dict[int, list[int]] = {}
    for row, of_task in enumerate(stations.tolist()):
        for station in set(of_task) - {NOWHERE}:
            rows_at.setdefault(station, []).append(row)
    found = []
    for station, rows in sorted(rows_at.items()):
        if instance.positions:
            rows = in_station_order(instance, rows, layout.order.get(station, ()))
        tasks = tuple(instance.ordered_tasks[row] for row in rows)
        ticks = np.where(stations[rows] == station, instance.ticks[rows], 0)
        whole = Schedule(instance, layout, Place(station), tasks, ticks)
        found += _by_position(whole) if instance.positions else [whole]
    return found


def _by_position(whole: Schedule) -> list[Schedule]:
    """Split a station's schedule into one for each position that has work."""
    shared = SharedStation.of(whole.instance, whole.layout, whole.tasks, whole.ticks)
    found = []
    for position in whole.instance.positions:
        rows, ticks = shared.work_at(position)
        if len(rows):
            place, tasks = Place(whole.station, position), tuple(whole.tasks[row] for row in rows)
            found.append(replace(whole, place=place, tasks=tasks, ticks=ticks, shared=shared))
    return found
