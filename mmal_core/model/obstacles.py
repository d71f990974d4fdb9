"""Reasons, plain to see without a search, why a line has no layout."""

from collections.abc import Iterator
from math import gcd

from mmal_core.errors import Issue
from mmal_core.model.decimals import from_ticks, plain, to_ticks
from mmal_core.model.instance import Instance


def find_obstacles(instance: Instance) -> list[Issue]:
    """Each issue proves that no layout exists under either strategy. None found proves nothing."""
    issues = [*_tasks_off_the_line(instance), *_too_few_slots(instance)]
    if instance.line.cycle_time is not None:
        issues += list(_long_tasks(instance)) or _too_little_time(instance)
    return issues


def _long_tasks(instance: Instance) -> Iterator[Issue]:
    capacity = to_ticks(instance.cycle_time)
    for task in (task for task in instance.tasks if task.times):
        product, time = max(task.times.items(), key=lambda entry: entry[1])
        if to_ticks(time) > capacity:
            yield Issue(
                message=f"Task '{task.id}' takes {plain(time)} for '{product}', longer than the "
                f"cycle time of {plain(instance.cycle_time)}.",
                fix=f"Raise the cycle time to at least {plain(time)}, or split the task.",
                task=task.id,
                product=product,
                field="time",
            )


def _too_little_time(instance: Instance) -> Iterator[Issue]:
    if not (stations := instance.max_stations):
        return
    needs = {product: _needs(instance, product, stations) for product in instance.shares}
    product = max(needs, key=needs.__getitem__)
    if (needed := needs[product][0]) > stations:
        shortest = from_ticks(max(time for _, time in needs.values()))
        yield Issue(
            message=f"Too few stations: '{product}' has {plain(instance.total_time[product])} of "
            f"work, which needs at least {needed} stations at a cycle time of "
            f"{plain(instance.cycle_time)}, and the line may have {stations}.",
            fix=f"Raise max_stations to {needed} or more, or the cycle time to "
            f"{plain(shortest)} or more.",
            field="max_stations",
        )


def _needs(instance: Instance, product: str, stations: int) -> tuple[int, int]:
    """The stations that a product's work fills, and the ticks that it needs on so many stations.

    Any station's time is a multiple of the step that divides all the product's times.
    """
    ticks = [to_ticks(task.times.get(product, 0)) for task in instance.tasks]
    step = gcd(*ticks)
    steps = sum(ticks) // step
    return -(-steps // (to_ticks(instance.cycle_time) // step)), -(-steps // stations) * step


def _too_few_slots(instance: Instance) -> Iterator[Issue]:
    stations, slots = instance.max_stations, instance.line.max_tasks_per_station
    count = sum(1 for task in instance.tasks if task.times)
    if stations and slots and count > stations * slots:
        yield Issue(
            message=f"Too few stations: {count} tasks do not fit in {stations} stations of at "
            f"most {slots} tasks each.",
            fix=f"Raise max_stations to {-(-count // slots)} or more, or max_tasks_per_station "
            f"to {-(-count // stations)} or more.",
            field="max_stations",
        )


def _tasks_off_the_line(instance: Instance) -> Iterator[Issue]:
    last = instance.max_stations
    for task in instance.tasks:
        if last and task.times and task.allowed_stations and task.allowed_stations[0] > last:
            yield Issue(
                message=f"Task '{task.id}' is allowed only past the last station, {last}.",
                fix=f"Allow it at an earlier station, or raise max_stations to "
                f"{task.allowed_stations[0]}.",
                task=task.id,
                field="allowed_stations",
            )
