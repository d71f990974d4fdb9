"""Today's line as a layout, a layout as today's line, and the moves from one to the other."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from mmal_core.analysis.rebalancing.carrying import carried_over, covers
from mmal_core.analysis.rebalancing.splitting import split
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout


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
    """The same, from a line on which each task stands at the given stations."""
    movers: dict[tuple[int, str], list[str]] = defaultdict(list)
    for task in instance.ordered_tasks:
        for product in (product for product in instance.shares if product in task.times):
            station = layout.assignment.get(product, {}).get(task.id)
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


def new_tasks(instance: Instance) -> list[str]:
    """The tasks that some product needs and today's line lacks."""
    return [task.id for task in instance.tasks if task.times and not task.current_stations]


def todays_layout(instance: Instance, known: Iterable[Layout] = ()) -> Layout:
    """Today's line, which may break rules: the first of `known` that matches it, or a likely one.

    The data does not say which product uses which copy of a task. The split chosen breaks the
    fewest rules, then overloads least, then uses every copy. A task with no station today goes to
    the lightest station that its neighbours and rules allow.
    """
    standing = {t.id: t.current_stations for t in instance.tasks if t.times and t.current_stations}
    for layout in known:
        if covers(instance, layout) and layout.stations_by_task() == standing:
            return layout
    fixed = {task: stations[0] for task, stations in standing.items() if len(stations) == 1}
    assignment = {
        product: {task: station for task, station in fixed.items() if task in needed}
        for product, needed in instance.tasks_of.items()
    }
    if len(fixed) < len(standing):
        for product in sorted(instance.shares, key=instance.shares.__getitem__, reverse=True):
            assignment[product] = split(instance, product, Layout(assignment))
    return carried_over(instance, Layout(assignment))
