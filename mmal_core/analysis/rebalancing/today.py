"""Today's line as it stands, and the moves from it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from mmal_core.analysis.variants import with_prices_pinned
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.model.today import carried_over as carried_over
from mmal_core.model.today import covers as covers
from mmal_core.model.today import todays_layout as todays_layout


@dataclass(frozen=True)
class TaskMove:
    """A task set up at `station` for these products. `today` is empty for a new task."""

    task: str
    today: tuple[int, ...]
    station: int
    products: tuple[str, ...]


def moves(instance: Instance, layout: Layout) -> tuple[TaskMove, ...]:
    """Each task that is equipped where it is not today, by new station and then in work order.

    These are what `move_cost` is paid for. Without a line today there are none.
    """
    today = {task.id: task.current_stations for task in instance.tasks}
    return moves_from(today, instance, layout) if instance.has_current_line else ()


def moves_from(
    standing: Mapping[str, tuple[int, ...]], instance: Instance, layout: Layout
) -> tuple[TaskMove, ...]:
    """The moves to the layout from a line on which each task stands at the given stations."""
    movers: dict[tuple[int, str], list[str]] = defaultdict(list)
    for task in instance.ordered_tasks:
        for product in instance.shares:
            placed = layout.assignment.get(product, {})
            station = placed.get(task.id) if product in task.times else None
            if station is not None and station not in standing.get(task.id, ()):
                movers[station, task.id].append(product)
    found = (
        TaskMove(task, standing.get(task, ()), station, tuple(products))
        for (station, task), products in movers.items()
    )
    return tuple(sorted(found, key=lambda move: move.station))


def as_todays_line(instance: Instance, layout: Layout) -> Instance:
    """The line with its equipment standing where the layout has it."""
    at = layout.stations_by_task()
    tasks = tuple(replace(task, current_stations=at.get(task.id, ())) for task in instance.tasks)
    return replace(instance, tasks=tasks)


def stands_alike(one: Instance, other: Instance) -> bool:
    """Whether the tasks that both lines have stand at the same stations today."""
    pairs = ((task, other.task_by_id.get(task.id, task)) for task in one.tasks)
    return all(first.current_stations == second.current_stations for first, second in pairs)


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
    kept = sum(_is_same_task(task, after.task_by_id.get(task.id)) for task in before.tasks)
    return 2 * kept > max(len(before.tasks), len(after.tasks))


def _is_same_task(old: Task, new: Task | None) -> bool:
    if new is None:
        return False
    if old.name and new.name:
        return old.name == new.name
    if shared := old.times.keys() & new.times.keys():
        return all(old.times[product] == new.times[product] for product in shared)
    return bool({*old.times.values()} & {*new.times.values()})  # The products were renamed.
