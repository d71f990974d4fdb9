"""What to say of a line's machines, which bound its takt whatever the layout."""

from mmal_core.findings.about import in_unit
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.checks import machine_pace
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Task
from mmal_core.wording import count, listing, with_unit


def _slowest_first(instance: Instance) -> list[Task]:
    return sorted(filter(machine_pace, instance.tasks), key=machine_pace, reverse=True)


def _pace(task: Task) -> float:
    return from_ticks(round(machine_pace(task)))


def machine_verdict(instance: Instance) -> str:
    """Whether the machines keep the takt. Empty on a line that has none."""
    tasks, time_unit = _slowest_first(instance), instance.time_unit
    if not tasks:
        return ""
    takt = with_unit(instance.cycle_time, time_unit)
    if slow := [task for task in tasks if machine_pace(task) > to_ticks(instance.cycle_time)]:
        names = listing((f"'{task.label}'" for task in slow), most=3)
        whose = "machine of task" if len(slow) == 1 else "machines of tasks"
        return f"The {whose} {names} cannot keep the takt of {takt}."
    return (
        f"Every machine keeps the takt of {takt}. The slowest, at task '{tasks[0].label}', can "
        f"take a unit every {with_unit(_pace(tasks[0]), time_unit)}."
    )


def machines_offer(added: int) -> str:
    """The words on a button that adds so many, such as 'Add one more machine'."""
    return "Add one more machine" if added == 1 else f"Add {count(added, 'more machine')}"


def machine_table(instance: Instance) -> Table:
    """A row for each task that has a machine, with the time of its slowest product."""
    rows: list[list[Cell]] = [
        [task.label, task.machines, max(task.times.values()), task.machine_time, _pace(task)]
        for task in _slowest_first(instance)
    ]
    times = ("Operator's time", "Machine time", "Shortest takt")
    return Table(["Task", "Machines", *(in_unit(each, instance.time_unit) for each in times)], rows)
