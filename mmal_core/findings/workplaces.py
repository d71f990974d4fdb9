"""What tables and sheets say of one workplace: its heaviest units, waits and limits."""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Ints, from_ticks
from mmal_core.model.evaluation import Budget, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Task
from mmal_core.model.schedule import Step
from mmal_core.model.waiting import SharedStation


def waiting(steps: Iterable[Step]) -> float:
    """How long the operator waits for others in these steps."""
    return tidy(sum(step.waited for step in steps))


def limit_uses(here: Workplace) -> list[Budget]:
    """The use of each of the line's own limits, in the order of `Instance.limits`."""
    first = len(here.budgets) - len(here.schedule.instance.limits)  # They follow tasks and tools.
    return list(here.budgets[first:])


def most_by_product(instance: Instance, ticks: Ints) -> dict[str, float]:
    """The longest of each product's variants' times. A product that is not ordered has 0."""
    most = np.zeros(len(instance.products), dtype=np.int64)
    np.maximum.at(most, instance.variants.product, ticks)
    return dict(zip(instance.shares, map(from_ticks, most.tolist()), strict=True))


class _Work(NamedTuple):
    """A task at one position of a station, and the products that do it there."""

    task: Task
    products: set[str]

    def is_done_whenever(self, other: "_Work") -> bool:
        """Whether it is sure that every unit that needs the other needs this too."""
        return self.task.usage in ("", other.task.usage) and other.products <= self.products


def awaited(here: Workplace) -> dict[str, dict[str, list[str]]]:
    """For each task, the tasks at each other position that the operator must see done first.

    A task is left out if an earlier step has already waited for it, or if it is sure to be done
    once a later one at its position is.
    """
    found: dict[str, dict[str, list[str]]] = {task: {} for task in here.tasks}
    station = here.schedule.shared
    if station is None:
        return found
    own = _work_at(station, here.position)
    for position in station.instance.positions:
        if position == here.position:
            continue
        theirs = _work_at(station, position)
        for index, work in enumerate(own):
            if tasks := _awaited_by(work, own[:index], theirs, station):
                found[work.task.id][position] = tasks
    return found


def _work_at(station: SharedStation, position: str) -> list[_Work]:
    rows, ticks = station.work_at(position)
    return [
        _Work(station.tasks[row], set(compress(station.instance.shares, times)))
        for row, times in zip(rows, ticks, strict=True)
    ]


def _awaited_by(
    work: _Work, done: Sequence[_Work], theirs: Sequence[_Work], station: SharedStation
) -> list[str]:
    """Which of `theirs`, another operator's tasks, the work waits for after the steps `done`."""
    instance, order = station.instance, station.tasks

    def holds_up(first: _Work, then: _Work) -> bool:
        rows = instance.row_of[first.task.id], instance.row_of[then.task.id]
        return instance.precedes(*rows) and order.index(first.task) < order.index(then.task)

    surely_done = [earlier for earlier in done if earlier.is_done_whenever(work)]
    found: list[str] = []
    for other in reversed(theirs):
        if other.products & work.products and holds_up(other, work):
            if not any(holds_up(other, earlier) for earlier in surely_done):
                found.insert(0, other.task.id)
            if other.is_done_whenever(work):
                break
    return found
