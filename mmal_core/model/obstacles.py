"""Reasons, plain to see without a search, why a line has no layout."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, gcd

from mmal_core.errors import Issue
from mmal_core.model.decimals import exact, from_ticks, plain, rounded_up, to_ticks
from mmal_core.model.features import REBALANCING
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_OPERATORS
from mmal_core.model.schedule import operators_for_longest_task


def find_obstacles(instance: Instance) -> list[Issue]:
    """Each issue proves that no layout exists under either strategy. None found proves nothing."""
    if not instance.features <= REBALANCING:  # Another feature might make room, unseen here.
        return []
    issues = [*_tasks_off_the_line(instance), *_too_few_slots(instance), *_too_many_tools(instance)]
    if instance.line.cycle_time is not None:
        issues += list(_long_tasks(instance)) or _too_little_time(instance)
    return issues


def _long_tasks(instance: Instance) -> Iterator[Issue]:
    cycle_time, most = plain(instance.cycle_time), instance.line.max_operators
    room, weight = most * to_ticks(instance.cycle_time), time_weights(instance)
    operators = operators_for_longest_task(instance)
    for task in (task for task in instance.tasks if task.times and operators > most):
        product, time = max(task.times.items(), key=lambda entry: entry[1] * weight[entry[0]])
        if to_ticks(time) * weight[product] <= room:
            continue
        limit = f"{most} operators have at a takt" if most > 1 else "the takt"
        longer = f"the takt to at least {plain(time)}, or split the task."
        can_share = operators <= MAX_OPERATORS
        yield Issue(
            message=f"Task '{task.id}' takes {plain(time)} for '{product}', longer than {limit} "
            f"of {cycle_time}.",
            fix=f"Allow up to {operators} operators at a station, raise {longer}"
            if can_share
            else f"Raise {longer}",
            task=task.id,
            product=product,
            field="time",
            cure=("max_operators", operators) if can_share else None,
        )


def time_weights(instance: Instance) -> dict[str, Fraction]:
    """The part of each product's time that must fit the cycle time, whatever the others take."""
    by_peak = 100 / exact(instance.line.peak_percent)
    return {
        product: max(
            by_peak, *(Fraction(mix[product], sum(mix.values())) for mix in instance.mix_weights)
        )
        for product in instance.shares
    }


def cycle_time_floor(instance: Instance) -> float:
    """At a shorter cycle time, some task fits no station."""
    weight = time_weights(instance)
    times = (entry for task in instance.tasks for entry in task.times.items())
    longest = max(to_ticks(time) * weight[product] for product, time in times)
    return from_ticks(longest // instance.line.max_operators)


def _too_little_time(instance: Instance) -> Iterator[Issue]:
    if not (stations := instance.max_stations):
        return
    needs = dict(_needs(instance, stations))
    what = max(needs, key=needs.__getitem__)
    if (needed := needs[what][0]) > stations:
        shortest = from_ticks(max(time for _, time in needs.values()))
        noun = "stations" if instance.line.max_operators == 1 else "operators"
        yield Issue(
            message=f"Too few stations: {what} of work, which needs at least {needed} {noun} at a "
            f"takt of {plain(instance.cycle_time)}, and the line may have {stations}.",
            fix=f"Raise max_stations to {needed} or more, or the takt to "
            f"{plain(shortest)} or more.",
            field="max_stations",
        )


def _needs(instance: Instance, stations: int) -> Iterator[tuple[str, tuple[int, int]]]:
    """For each product and mix, the operators that its work fills, and the ticks that so many need.

    Any station's time is a multiple of the step that divides all the product's times.
    """
    line, cycle_time, totals = instance.line, max(to_ticks(instance.cycle_time), 1), {}
    is_plain = line.max_operators == 1 and line.peak_percent == 100

    def shared_evenly(ticks: Fraction) -> tuple[int, int]:
        return ceil(ticks / cycle_time), rounded_up(ticks / stations)

    for product in instance.shares:
        ticks = [to_ticks(task.times.get(product, 0)) for task in instance.tasks]
        step, totals[product] = gcd(*ticks), sum(ticks)
        steps, what = sum(ticks) // step, f"'{product}' has {plain(instance.total_time[product])}"
        if is_plain:
            yield what, (-(-steps // (cycle_time // step)), -(-steps // stations) * step)
        else:
            yield what, shared_evenly(sum(ticks) * 100 / exact(line.peak_percent))
    names = ("the plan", *(f"the mix '{name}'" for name in instance.mix_names))
    for name, mix in zip(names, instance.mix_weights, strict=True) if not is_plain else ():
        mean = Fraction(sum(mix[product] * totals[product] for product in mix), sum(mix.values()))
        what = f"an average unit of {name} has {plain(from_ticks(rounded_up(mean)))}"
        yield what, shared_evenly(mean)


def _too_many_tools(instance: Instance) -> Iterator[Issue]:
    most = instance.line.max_tools_per_station
    needed = max(len(task.tools) for task in instance.tasks if task.times)
    for task in (task for task in instance.tasks if most and task.times and len(task.tools) > most):
        yield Issue(
            message=f"Task '{task.id}' needs {len(task.tools)} kinds of tool, and a station may "
            f"have {most}.",
            fix=f"Allow {needed} kinds at a station, or split the task.",
            task=task.id,
            field="tools",
            cure=("max_tools_per_station", needed),
        )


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
                message=f"Task '{task.id}' is allowed only past the last station, "
                f"{instance.station_name(last)}.",
                fix=f"Allow it at an earlier station, or raise max_stations to "
                f"{task.allowed_stations[0]}.",
                task=task.id,
                field="allowed_stations",
            )
