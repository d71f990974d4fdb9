"""The machines that a takt needs, and the line with more of them."""

from collections.abc import Mapping
from dataclasses import replace
from math import ceil

from mmal_core.model.checks import machine_pace
from mmal_core.model.decimals import to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_MACHINES


def machines_lacking(instance: Instance) -> dict[str, int]:
    """For each task whose machines cannot keep the takt, how many more it needs."""
    if instance.line.cycle_time is None:
        return {}
    takt = max(to_ticks(instance.cycle_time), 1)
    return {
        task.id: ceil(machine_pace(task) * task.machines / takt) - task.machines
        for task in instance.tasks
        if machine_pace(task) > takt
    }


def within_machine_limit(instance: Instance, more: Mapping[str, int]) -> dict[str, int]:
    """Of these further machines by task, those that leave a task no more than it may have."""
    tasks = instance.task_by_id
    return {task: n for task, n in more.items() if tasks[task].machines + n <= MAX_MACHINES}


def with_more_machines(instance: Instance, more: Mapping[str, int]) -> Instance:
    """The line with so many more machines for each of these tasks, if it may have that many."""
    if not (added := within_machine_limit(instance, more)):
        return instance
    tasks = (
        replace(task, machines=task.machines + added.get(task.id, 0)) for task in instance.tasks
    )
    return replace(instance, tasks=tuple(tasks))


def with_enough_machines(instance: Instance) -> Instance:
    """The line with the machines that keep the takt, for each task that may have so many."""
    return with_more_machines(instance, machines_lacking(instance))


def machines_added(before: Instance, after: Instance) -> int:
    return sum(task.machines for task in after.tasks) - sum(task.machines for task in before.tasks)
