"""Today's line as it stands, and the moves from it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from mmal_core.analysis.variants import with_prices_pinned
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parts import Task
from mmal_core.model.precedence import find_cycles, work_order
from mmal_core.model.schedule import schedules
from mmal_core.model.today import carried_over as carried_over
from mmal_core.model.today import covers as covers
from mmal_core.model.today import todays_layout as todays_layout

Standing = Mapping[str, tuple[Place, ...]]  # Where each task is equipped.


@dataclass(frozen=True)
class TaskMove:
    """A task set up at `place` for these products. A new task has no `origins`."""

    task: str
    origins: tuple[Place, ...]
    place: Place
    products: tuple[str, ...]

    @property
    def today(self) -> tuple[int, ...]:
        """The stations of its origins."""
        return tuple(dict.fromkeys(origin.station for origin in self.origins))

    @property
    def station(self) -> int:
        return self.place.station


def standing_today(instance: Instance) -> Standing:
    return {task.id: tuple(instance.places_today(task)) for task in instance.tasks}


def moves(instance: Instance, layout: Layout) -> tuple[TaskMove, ...]:
    """Each task that is equipped where it is not today, by new place and then in work order.

    These are what `move_cost` is paid for. Without a line today there are none.
    """
    if not instance.has_current_line:
        return ()
    return moves_from(standing_today(instance), instance, layout)


def moves_from(standing: Standing, instance: Instance, layout: Layout) -> tuple[TaskMove, ...]:
    """The moves to the layout from a line on which each task stands at the given places."""
    movers: dict[tuple[Place, str], list[str]] = defaultdict(list)
    for task in instance.ordered_tasks:
        for product in instance.shares:
            place = layout.place(product, task.id) if product in task.times else None
            if place is not None and place not in standing.get(task.id, ()):
                movers[place, task.id].append(product)
    found = (
        TaskMove(task, standing.get(task, ()), place, tuple(products))
        for (place, task), products in movers.items()
    )
    return tuple(sorted(found, key=lambda move: move.place))


def as_todays_line(instance: Instance, layout: Layout) -> Instance:
    """The line with its equipment standing where the layout has it.

    With positions, the tasks are also listed in each operator's order. A task has only one
    position today, so copies at different positions all get that of the first.
    """
    stations, places = layout.stations_by_task(), layout.places_by_task()
    tasks = [replace(task, current_stations=stations.get(task.id, ())) for task in instance.tasks]
    if instance.positions:
        first_position = {task: found[0].position for task, found in places.items()}
        tasks = [replace(task, current_position=first_position.get(task.id, "")) for task in tasks]
        tasks = _listed_in_order(tasks, [list(here.row_of) for here in schedules(instance, layout)])
    return replace(instance, tasks=tuple(tasks))


def _listed_in_order(tasks: list[Task], orders: list[list[str]]) -> list[Task]:
    """The tasks, with some moved down the list so that it follows each operator's order.

    An order that contradicts precedence, or the orders before it, is left out.
    """
    by_id = {task.id: task for task in tasks}
    chained = by_id  # Here each task also follows the one that its operator does before it.
    for order in orders:
        tried = dict(chained)
        for first, then in pairwise(order):
            tried[then] = replace(tried[then], predecessors=(*tried[then].predecessors, first))
        if not any(find_cycles(list(tried.values()))):
            chained = tried
    listed = [by_id[task.id] for task in work_order(list(chained.values()))]
    return tasks if listed == list(work_order(tasks)) else listed


def stands_alike(one: Instance, other: Instance) -> bool:
    """Whether the tasks that both lines have stand at the same places today."""
    first, second = standing_today(one), standing_today(other)
    return all(first[task] == second[task] for task in first.keys() & second.keys())


def as_it_stands(instance: Instance, takt_today: float | None = None) -> Evaluation | None:
    """Today's line at today's takt, by default the instance's. None if there is no line today."""
    takt = takt_today or instance.line.cycle_time
    if not instance.has_current_line or takt is None:
        return None
    line = at_takt(instance, takt)
    return evaluate(line, todays_layout(line))


def at_takt(instance: Instance, takt: float) -> Instance:
    """The line at another takt but the same prices, so that costs at both can be compared."""
    if takt == instance.line.cycle_time:
        return instance
    priced = with_prices_pinned(instance) if instance.line.cycle_time else instance
    return priced.with_line(cycle_time=takt)


def is_same_line(before: Instance, after: Instance) -> bool:
    """Whether one is a version of the other: most tasks keep their id, and name or times."""
    kept = [task for task in before.tasks if _is_same_task(task, after.task_by_id.get(task.id))]
    return 2 * len(kept) > max(len(before.tasks), len(after.tasks))


def _is_same_task(old: Task, new: Task | None) -> bool:
    if new is None:
        return False
    if old.name and new.name:
        return old.name == new.name
    if shared := old.times.keys() & new.times.keys():
        return all(old.times[product] == new.times[product] for product in shared)
    return bool({*old.times.values()} & {*new.times.values()})  # The products were renamed.
