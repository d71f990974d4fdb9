"""The line's machines, which bound its takt whatever the layout."""

from dataclasses import replace
from math import ceil

from mmal_core.model.checks import machine_pace
from mmal_core.model.decimals import to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_MACHINES
from mmal_core.model.parts import Task


def with_enough_machines(line: Instance) -> Instance:
    """The line with more machines wherever those that it has cannot keep its takt."""
    takt = max(to_ticks(line.cycle_time), 1)
    needed = {task.id: ceil(machine_pace(task) * task.machines / takt) for task in line.tasks}
    return _with_at_least(line, needed)


def with_another_machine(line: Instance, tasks: list[Task]) -> Instance:
    """The line with one more machine for each of these tasks."""
    return _with_at_least(line, {task.id: task.machines + 1 for task in tasks})


def _with_at_least(line: Instance, machines: dict[str, int]) -> Instance:
    def equipped(task: Task) -> Task:
        wanted = max(machines.get(task.id, 0), task.machines)
        return replace(task, machines=min(wanted, MAX_MACHINES))

    return replace(line, tasks=tuple(map(equipped, line.tasks)))
