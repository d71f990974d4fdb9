"""Carry a layout over to a line that has been edited since, or that it does not yet cover."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from mmal_core.model import checks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task

Assignment = dict[str, dict[str, int]]


def is_same_line(before: Instance, after: Instance) -> bool:
    """Whether `after` is an edit of `before`: most tasks keep their id, and their name or times."""
    kept = sum(_is_same_task(task, after.task_by_id.get(task.id)) for task in before.tasks)
    return 2 * kept > max(len(before.tasks), len(after.tasks))


def _is_same_task(old: Task, new: Task | None) -> bool:
    if new is None:
        return False
    same_times = [old.times[p] == new.times[p] for p in old.times if p in new.times]
    return bool(old.name and old.name == new.name) or (any(same_times) and all(same_times))


def carried_over(instance: Instance, layout: Layout) -> Layout:
    """The layout with a station for all of the line's work, and for nothing else.

    Work that it lacks joins the task's other products, or goes where the task stands today, or
    else to the lightest station that its neighbours and rules allow.
    """
    equipped = layout.stations_by_task()
    assignment: Assignment = {product: {} for product in instance.shares}
    for task in instance.tasks:
        if usual := equipped.get(task.id) or task.current_stations:
            for product in task.times:
                given = layout.assignment.get(product, {})
                assignment[product][task.id] = given.get(task.id, usual[0])
    if any(task.times and not _stations_of(assignment, task.id) for task in instance.tasks):
        _place_new_tasks(instance, assignment)
    return layout.reassigned(assignment)


def all_carried_over(instance: Instance, layouts: Iterable[Layout]) -> Iterator[Layout]:
    """The same for many layouts, and quick for those that need no change."""
    for layout in layouts:
        yield layout if covers(instance, layout) else carried_over(instance, layout)


def covers(instance: Instance, layout: Layout) -> bool:
    """Whether the layout has a station for all of the line's work, and for nothing else."""
    return not any(checks.assignment(instance, layout))


def _place_new_tasks(instance: Instance, assignment: Assignment) -> None:
    load: dict[int, float] = defaultdict(float)
    for product, placed in assignment.items():
        for task_id, station in placed.items():
            load[station] += instance.shares[product] * instance.task_by_id[task_id].times[product]
    stations = sorted(load) or [1]
    latest = _latest_stations(instance, assignment, stations[-1])
    earliest: dict[str, int] = {}
    for task in instance.ordered_tasks:
        first = max((earliest[before] for before in task.predecessors), default=1)
        if task.times and not _stations_of(assignment, task.id):
            window = range(first, max(first, latest[task.id]) + 1)
            apart = _partners_at(instance, assignment, task.id, "apart")
            together = _partners_at(instance, assignment, task.id, "together")
            *_, station = min(
                (at not in window, at in apart, at not in together, load[at], at)
                for at in task.allowed_stations or stations
            )
            for product, time in task.times.items():
                assignment[product][task.id] = station
                load[station] += instance.shares[product] * time
        earliest[task.id] = max([first, *_stations_of(assignment, task.id)])


def _latest_stations(instance: Instance, assignment: Assignment, last: int) -> dict[str, int]:
    """For each task, the first station at which anything that follows it stands."""
    latest = dict.fromkeys(instance.task_by_id, last)
    for task in reversed(instance.ordered_tasks):
        own = min([latest[task.id], *_stations_of(assignment, task.id)])
        for before in task.predecessors:
            latest[before] = min(latest[before], own)
    return latest


def _partners_at(instance: Instance, assignment: Assignment, task: str, kind: str) -> set[int]:
    """The stations of the tasks that this one must be together with, or apart from."""
    return {
        at for other in instance.partners(task, kind) for at in _stations_of(assignment, other.id)
    }


def _stations_of(assignment: Assignment, task: str) -> set[int]:
    return {placed[task] for placed in assignment.values() if task in placed}
