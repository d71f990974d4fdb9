"""How much of the work adds value. The classes colour and total it, and are no part of the cost."""

from collections.abc import Iterable

from mmal_core.model.evaluation import tidy
from mmal_core.model.instance import Instance
from mmal_core.model.parts import ValueClass
from mmal_core.model.schedule import Step

NAMES: dict[ValueClass, str] = {
    "value": "Value-adding",
    "necessary": "Necessary",
    "waste": "Waste",
    "walk": "Walking",
    "": "Not classed",
}


def classes_in(instance: Instance) -> dict[ValueClass, str]:
    """The classes that the line's tasks have, with their names. Empty if no task has one."""
    used = {task.value_class for task in instance.tasks if task.times}
    return {kind: name for kind, name in NAMES.items() if kind in used} if any(used) else {}


def time_by_class(steps: Iterable[Step]) -> dict[ValueClass, float]:
    """The time of these steps in every class."""
    totals = dict.fromkeys(NAMES, 0.0)
    for step in steps:
        totals[step.task.value_class] += step.time
    return {kind: tidy(time) for kind, time in totals.items()}
