"""What tables and sheets say of one workplace: its heaviest units, waits, value and limits."""

from collections.abc import Iterable

import numpy as np

from mmal_core.model.decimals import Ints, from_ticks
from mmal_core.model.evaluation import Budget, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Task, ValueClass
from mmal_core.model.schedule import Step

VALUE_CLASSES: dict[ValueClass, str] = {
    "value": "Value-adding",
    "necessary": "Necessary",
    "waste": "Waste",
    "walk": "Walking",
    "": "Not classed",
}


def value_classes(instance: Instance) -> dict[ValueClass, str]:
    """The classes that the line's tasks have, with their labels. Empty if no task has one."""
    used = {task.value_class for task in instance.tasks if task.times}
    return {kind: label for kind, label in VALUE_CLASSES.items() if kind in used and any(used)}


def value_totals(steps: Iterable[Step]) -> dict[ValueClass, float]:
    """The time of these steps in each value class."""
    totals = dict.fromkeys(VALUE_CLASSES, 0.0)
    for step in steps:
        totals[step.task.value_class] += step.time
    return {kind: tidy(time) for kind, time in totals.items()}


def waiting(steps: Iterable[Step]) -> float:
    """How long the operator waits for others in these steps."""
    return tidy(sum(step.waited for step in steps))


def limit_uses(here: Workplace) -> list[Budget]:
    """The use of each of the line's own limits, in the order of `Instance.limits`."""
    first = len(here.budgets) - len(here.schedule.instance.limits)  # They follow tasks and tools.
    return list(here.budgets[first:])


def most_by_product(instance: Instance, ticks: Ints) -> dict[str, float]:
    """Of a time for each variant, the longest for each product. One that is not ordered has 0."""
    most = np.zeros(len(instance.products), dtype=np.int64)
    np.maximum.at(most, instance.variants.product, ticks)
    return dict(zip(instance.shares, map(from_ticks, most.tolist()), strict=True))


def awaited(here: Workplace) -> dict[str, dict[str, list[str]]]:
    """For each task, the tasks at each other position that the operator must see done first.

    A task is left out if an earlier step has already waited for it, or if it is sure to be done
    once a later one at its position is.
    """
    instance, shared = here.schedule.instance, here.schedule.shared
    found: dict[str, dict[str, list[str]]] = {task: {} for task in here.tasks}
    if shared is None:
        return found
    order = {task.id: index for index, task in enumerate(shared.tasks)}
    products = np.array(list(instance.shares), dtype=object)

    def precedes(first: Task, then: Task) -> bool:
        is_earlier = order[first.id] < order[then.id]
        return is_earlier and instance.precedes(instance.row_of[first.id], instance.row_of[then.id])

    def work_at(position: str) -> list[tuple[Task, set[str]]]:
        """Each task there, with the products that do it there."""
        rows, ticks = shared.work_at(position)
        pairs = zip(rows, ticks, strict=True)
        return [(shared.tasks[row], set(products[times > 0])) for row, times in pairs]

    own = work_at(here.position)
    for position in (other for other in instance.positions if other != here.position):
        theirs = work_at(position)
        for index, (task, doing) in enumerate(own):
            always_before = [
                earlier
                for earlier, its_products in own[:index]
                if earlier.usage in ("", task.usage) and doing <= its_products
            ]
            needed: list[str] = []
            for other, its_products in reversed(theirs):
                if not (precedes(other, task) and doing & its_products):
                    continue
                if not any(precedes(other, earlier) for earlier in always_before):
                    needed.insert(0, other.id)
                if other.usage in ("", task.usage) and doing <= its_products:
                    break
            if needed:
                found[task.id][position] = needed
    return found
