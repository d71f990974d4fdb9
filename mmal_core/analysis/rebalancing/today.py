"""Today's line as a layout, a layout as today's line, and the moves from one to the other."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from mmal_core.model.decimals import to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.precedence import product_arcs

_SPLITS_KEPT = 48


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
    if not instance.has_current_line:
        return ()
    movers: dict[tuple[int, str], list[str]] = defaultdict(list)
    for task in instance.ordered_tasks:
        for product in (product for product in instance.shares if product in task.times):
            station = layout.assignment.get(product, {}).get(task.id)
            if station is not None and station not in task.current_stations:
                movers[station, task.id].append(product)
    found = (
        TaskMove(task, instance.task_by_id[task].current_stations, station, tuple(products))
        for (station, task), products in movers.items()
    )
    return tuple(sorted(found, key=lambda move: move.station))


def as_todays_line(instance: Instance, layout: Layout) -> Instance:
    """The line with its equipment standing where the layout has it."""
    at = layout.stations_by_task()
    tasks = tuple(replace(task, current_stations=at.get(task.id, ())) for task in instance.tasks)
    return replace(instance, tasks=tasks)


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
    needed = {p: {t.id for t in instance.tasks if p in t.times} for p in instance.shares}
    for layout in known:
        done = {product: set(placed) for product, placed in layout.assignment.items()}
        if done == needed and layout.stations_by_task() == standing:
            return layout
    assignment: dict[str, dict[str, int]] = {}
    for product in instance.shares:
        assignment[product] = _split(instance, product, Layout(assignment).stations_by_task())
    _place_new_tasks(instance, assignment)
    return Layout(assignment)


class _Split(NamedTuple):
    """A choice of copies for one product's tasks so far. Less is better, field by field."""

    broken: int
    overload: int
    reused: int
    unevenness: int
    chosen: dict[str, int]
    busy: Counter[int]


def _split(instance: Instance, product: str, used: dict[str, tuple[int, ...]]) -> dict[str, int]:
    """One product's station for each task on today's line, by a beam search over the copies."""
    standing = [t if t.current_stations else replace(t, times={}) for t in instance.ordered_tasks]
    tasks = [task for task in standing if product in task.times]
    fixed = {t.id: t.current_stations[0] for t in tasks if len(t.current_stations) == 1}
    arcs = product_arcs(standing, product)
    for rule in (rule for rule in instance.rules if rule.kind == "together"):
        arcs += [(rule.task_a, rule.task_b), (rule.task_b, rule.task_a)]
    arcs_of = defaultdict(list)
    for arc in arcs:
        for end in arc:
            arcs_of[end].append(arc)
    capacity = to_ticks(instance.line.cycle_time or instance.total_time[product])
    busy: Counter[int] = Counter()
    for task_id, station in fixed.items():
        busy[station] += to_ticks(instance.task_by_id[task_id].times[product])

    def extended(split: _Split, task_id: str, ticks: int, station: int) -> _Split:
        at, before = {**split.chosen, task_id: station}, split.busy[station]
        ends = ([at.get(end) or fixed.get(end) for end in arc] for arc in arcs_of[task_id])
        return _Split(
            split.broken + sum(1 for first, then in ends if first and then and first > then),
            split.overload + max(before + ticks, capacity) - max(before, capacity),
            split.reused + (station in used.get(task_id, ())),
            split.unevenness + (before + ticks) ** 2 - before**2,
            at,
            Counter({**split.busy, station: before + ticks}),
        )

    splits = [_Split(0, 0, 0, 0, {}, busy)]
    for task in (task for task in tasks if task.id not in fixed):
        ticks = to_ticks(task.times[product])
        options = (extended(s, task.id, ticks, at) for s in splits for at in task.current_stations)
        splits = sorted(options, key=lambda split: split[:4])[:_SPLITS_KEPT]
    return {**fixed, **splits[0].chosen}


def _place_new_tasks(instance: Instance, assignment: dict[str, dict[str, int]]) -> None:
    stations = sorted({at for task in instance.tasks for at in task.current_stations}) or [1]
    load: dict[int, float] = defaultdict(float)
    for product, placed in assignment.items():
        for task_id, station in placed.items():
            load[station] += instance.shares[product] * instance.task_by_id[task_id].times[product]
    latest = _latest_stations(instance, assignment, stations[-1])
    earliest: dict[str, int] = {}
    for task in instance.ordered_tasks:
        first = max((earliest[before] for before in task.predecessors), default=1)
        if task.times and not task.current_stations:
            partners = _partners(instance, assignment, task.id)
            *_, station = min(
                (
                    not first <= at <= max(first, latest[task.id]),
                    (at in partners["apart"]) - (at in partners["together"]),
                    load[at],
                    at,
                )
                for at in task.allowed_stations or stations
            )
            for product, time in task.times.items():
                assignment[product][task.id] = station
                load[station] += instance.shares[product] * time
        earliest[task.id] = max([first, *_stations_of(assignment, task.id)])


def _latest_stations(
    instance: Instance, assignment: dict[str, dict[str, int]], last: int
) -> dict[str, int]:
    """For each task, the first station at which anything that follows it stands."""
    latest = dict.fromkeys(instance.task_by_id, last)
    for task in reversed(instance.ordered_tasks):
        own = min([latest[task.id], *_stations_of(assignment, task.id)])
        for before in task.predecessors:
            latest[before] = min(latest[before], own)
    return latest


def _partners(
    instance: Instance, assignment: dict[str, dict[str, int]], task: str
) -> dict[str, set[int]]:
    """The stations of the tasks that this one must be together with, and apart from."""
    found: dict[str, set[int]] = {"together": set(), "apart": set()}
    for rule in (rule for rule in instance.rules if task in (rule.task_a, rule.task_b)):
        found[rule.kind] |= _stations_of(assignment, rule.task_a)
        found[rule.kind] |= _stations_of(assignment, rule.task_b)
    return found


def _stations_of(assignment: dict[str, dict[str, int]], task: str) -> set[int]:
    return {placed[task] for placed in assignment.values() if task in placed}
