"""Today's line as a layout, and carrying a layout over to an edited line."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mmal_core.model import checks
from mmal_core.model.decimals import exact, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.model.precedence import product_arcs
from mmal_core.model.schedule import Schedule, operators_earned, schedules

_SPLITS_KEPT = 48
Assignment = dict[str, dict[str, int]]


def todays_layout(instance: Instance, known: Iterable[Layout] = ()) -> Layout:
    """Today's line, which may break rules: the first of `known` that matches it, or a likely one.

    The data does not say which product uses which copy of a task. The split chosen breaks the
    fewest rules, then overloads least, then uses every copy. A task with no station today goes to
    the lightest station that its neighbours and rules allow. Today's order is always that in which
    the tasks are listed.
    """
    standing = {t.id: t.current_stations for t in instance.tasks if t.times and t.current_stations}
    for layout in known:
        if (
            covers(instance, layout)
            and layout.stations_by_task() == standing
            and _has_todays_positions(instance, layout)
        ):
            return replace(layout, order={}) if layout.order else layout
    fixed = {task: stations[0] for task, stations in standing.items() if len(stations) == 1}
    assignment = {
        product: {task: station for task, station in fixed.items() if task in needed}
        for product, needed in instance.tasks_of.items()
    }
    if len(fixed) < len(standing):
        for product in sorted(instance.shares, key=instance.shares.__getitem__, reverse=True):
            assignment[product] = _split(instance, product, Layout(assignment))
    return carried_over(instance, Layout(assignment))


def _has_todays_positions(instance: Instance, layout: Layout) -> bool:
    """Whether each task has today's position in the layout.

    The data gives a task one position, so of several copies only one need have it.
    """
    places = layout.places_by_task() if instance.positions else {}
    return all(
        any(place.position == task.current_position for place in places[task.id])
        for task in instance.tasks
        if task.current_position and task.id in places
    )


class _Work(NamedTuple):
    """One product's time at a station, and the longest task there, in ticks."""

    busy: int = 0
    longest: int = 0


class _Split(NamedTuple):
    """A choice of copies for one product's tasks so far. Less is better, field by field."""

    broken: int
    overload: int
    reused: int
    unevenness: int
    chosen: dict[str, int]
    work: dict[int, _Work]


def _split(instance: Instance, product: str, known: Layout) -> dict[str, int]:
    """One product's station for each task on today's line, by a beam search over the copies.

    `known` has each task that stands at one station, and the products that are already split.
    """
    fixed, used = known.assignment[product], known.stations_by_task()
    arcs_of = _arcs_by_task(instance, product)
    loads = {here.station: here for here in schedules(instance, known)}
    room = _room(instance, product, loads)

    def overload(station: int, work: _Work) -> int:
        return max(work.busy - room(station, work.longest), 0)

    def extended(so_far: _Split, task: str, ticks: int, station: int) -> _Split:
        at, old = {**so_far.chosen, task: station}, so_far.work.get(station, _Work())
        new = _Work(old.busy + ticks, max(old.longest, ticks))
        ends = ([at.get(end) or fixed.get(end) for end in arc] for arc in arcs_of[task])
        is_reused = station in used.get(task, ())
        return _Split(
            so_far.broken + sum(1 for first, then in ends if first and then and first > then),
            so_far.overload + overload(station, new) - overload(station, old),
            so_far.reused + 1 if is_reused else so_far.reused,
            so_far.unevenness + new.busy**2 - old.busy**2,
            at,
            {**so_far.work, station: new},
        )

    start = {station: _Work(_work(here)[product], here.longest) for station, here in loads.items()}
    splits = [_Split(0, 0, 0, 0, {}, start)]
    for task in instance.ordered_tasks:
        if product in task.times and len(copies := task.current_stations) > 1:
            ticks = to_ticks(task.times[product])
            longer = (extended(so_far, task.id, ticks, at) for so_far in splits for at in copies)
            splits = sorted(longer, key=lambda split: split[:4])[:_SPLITS_KEPT]
    return {**fixed, **splits[0].chosen}


def _work(here: Schedule) -> dict[str, int]:
    """Each product's ticks at a workplace, counting every task whatever its usage."""
    return dict(zip(here.instance.shares, here.ticks.sum(axis=0).tolist(), strict=True))


def _arcs_by_task(instance: Instance, product: str) -> dict[str, list[tuple[str, str]]]:
    """Each pair whose first task may not stand after its second, under both its tasks."""
    standing = [t if t.current_stations else replace(t, times={}) for t in instance.ordered_tasks]
    arcs = product_arcs(standing, product)
    for rule in instance.rules:
        if rule.kind == "together":
            arcs += [(rule.task_a, rule.task_b), (rule.task_b, rule.task_a)]
    arcs_of = defaultdict(list)
    for arc in arcs:
        for end in arc:
            arcs_of[end].append(arc)
    return arcs_of


def _room(
    instance: Instance, product: str, loads: dict[int, Schedule]
) -> Callable[[int, int], int]:
    """The ticks that the product may take at a station beside the others, by its longest task."""
    cycle_time = to_ticks(instance.line.cycle_time or instance.total_time[product])
    peak = exact(instance.line.peak_percent) / 100

    @cache
    def room(station: int, longest: int) -> int:
        others = _work(loads[station]).items() if station in loads else ()
        time = cycle_time * operators_earned(instance, longest, cycle_time)
        means = (
            (time * sum(mix.values()) - sum(mix[p] * t for p, t in others if p != product))
            // mix[product]
            for mix in instance.mix_weights
            if mix[product] and peak > 1
        )
        return min([int(time * peak), *means])

    return room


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
    return layout.reassigned(assignment, _positions(instance, layout, assignment))


def _positions(
    instance: Instance, layout: Layout, assignment: Assignment
) -> dict[str, dict[str, str]]:
    """A position for each task of the assignment.

    A task keeps the one that it has. One without takes today's, or the first that it is allowed.
    """
    if not instance.positions:
        return {}
    usual = {task: position for row in layout.positions.values() for task, position in row.items()}

    def position(product: str, task: Task) -> str:
        own = layout.positions.get(product, {}).get(task.id)
        wished = (own, usual.get(task.id), task.current_position, *task.allowed_positions)
        return next(
            (each for each in wished if each and each in instance.positions), instance.positions[0]
        )

    return {
        product: {task: position(product, instance.task_by_id[task]) for task in placed}
        for product, placed in assignment.items()
    }


def covers(instance: Instance, layout: Layout) -> bool:
    """Whether the layout has a station for all of the line's work, and for nothing else."""
    is_sided_alike = bool(layout.positions) == bool(instance.positions)
    return is_sided_alike and not any(checks.assignment(instance, layout))


def _place_new_tasks(instance: Instance, assignment: Assignment) -> None:
    """Give each task that has no station the lightest that its neighbours and rules allow."""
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
