"""Reasons, plain to see without a search, why a line has no layout."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import compress
from math import ceil, gcd
from typing import NamedTuple

import numpy as np

from mmal_core.errors import Issue
from mmal_core.model.checks import machine_pace
from mmal_core.model.decimals import divided_up, exact, from_ticks, plain, rounded_up, to_ticks
from mmal_core.model.features import HEADCOUNT, OPTIONS, POSITIONS, REAL_LINE
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_OPERATORS
from mmal_core.model.parts import Task
from mmal_core.model.schedule import mean, operators_for_longest_task
from mmal_core.wording import count, listing, number

# Any other feature might make room that is not seen here.
_HONOURS = REAL_LINE | OPTIONS | HEADCOUNT | POSITIONS | {"max_moves"}


def find_obstacles(instance: Instance) -> list[Issue]:
    """Each issue proves that no layout exists under either strategy. None found proves nothing."""
    if not instance.features <= _HONOURS:
        return []
    issues = [
        *_tasks_off_the_line(instance),
        *_too_few_slots(instance),
        *_too_many_tools(instance),
        *_tasks_over_a_limit(instance),
    ]
    if instance.line.cycle_time is not None:
        issues += slow_machines(instance)
        long_tasks = list(_long_tasks(instance))
        issues += long_tasks if long_tasks else _too_little_time(instance)
    if instance.positions and not issues:
        issues += [*_partners_kept_apart(instance), *_crowded_positions(instance)]
    return issues


def cycle_time_floor(instance: Instance) -> float:
    """The takt below which some task fits no station, or some machine falls behind."""
    longest = max(ticks for _, _, ticks in _times_to_fit(instance))
    return from_ticks(max(longest // instance.line.max_operators, machine_floor(instance)))


def machine_floor(instance: Instance) -> int:
    """The shortest takt that all machines can keep, in ticks. It is 0 without machines."""
    return max(map(_takt_allowed, instance.tasks))


def _takt_allowed(task: Task) -> int:
    """The shortest takt that the task's machines can keep, in ticks.

    A time that several machines share is rounded up, unless it divides exactly.
    """
    pace = machine_pace(task)
    return int(pace) if pace.denominator == 1 else rounded_up(pace)


def machines_setting_takt(instance: Instance) -> list[Task]:
    """The tasks whose machines could keep no shorter takt than the line's."""
    takt = to_ticks(instance.cycle_time)
    return [task for task in instance.tasks if _takt_allowed(task) >= takt]


def machine_note(instance: Instance) -> str:
    """A sentence that names the machines which set the line's takt. Empty if none does."""
    names = [f"'{task.label}'" for task in machines_setting_takt(instance)]
    if not names:
        return ""
    tasks = listing(names, most=4)
    who = f"machine of task {tasks} sets" if len(names) == 1 else f"machines of tasks {tasks} set"
    return f"The {who} the takt, so more operators would not help."


def slow_machines(instance: Instance) -> Iterator[Issue]:
    """Each machine that cannot keep the takt. The cure is the takt that all of them can keep."""
    takt = max(to_ticks(instance.cycle_time), 1)
    slow = [task for task in instance.tasks if machine_pace(task) > takt]
    for task in slow:
        allowed, needed = plain(from_ticks(_takt_allowed(task))), machine_pace(task) * task.machines
        more = ceil(needed / takt) - task.machines
        who = "The machine" if task.machines == 1 else f"The {task.machines} machines"
        yield Issue(
            message=f"{who} of task '{task.label}' cannot keep the takt of "
            f"{plain(instance.cycle_time)}: a unit holds a machine for "
            f"{plain(from_ticks(needed))}, with the operator's time.",
            fix=f"Add {'one more machine' if more == 1 else f'{more} more machines'}, or raise "
            f"the takt to at least {allowed}.",
            task=task.id,
            field="machine_time",
            cure=("cycle_time", from_ticks(max(map(_takt_allowed, slow)))),
        )


def _long_tasks(instance: Instance) -> Iterator[Issue]:
    takt, most = plain(instance.cycle_time), instance.line.max_operators
    room, operators = most * to_ticks(instance.cycle_time), operators_for_longest_task(instance)
    if operators <= most:
        return
    for task, product, ticks in _times_to_fit(instance):
        if ticks <= room:
            continue
        time = plain(task.times[product])
        limit = f"{most} operators have at a takt" if most > 1 else "the takt"
        can_share = operators <= MAX_OPERATORS and not instance.positions
        opening = f"Allow up to {operators} operators at a station, raise" if can_share else "Raise"
        yield Issue(
            message=f"Task '{task.id}' takes {time} for '{product}', longer than {limit} "
            f"of {takt}.",
            fix=f"{opening} the takt to at least {time}, or split the task.",
            task=task.id,
            product=product,
            field="time",
            cure=("max_operators", operators) if can_share else None,
        )


def _times_to_fit(instance: Instance) -> Iterator[tuple[Task, str, Fraction]]:
    """For each task, the product for which most ticks must fit the takt, and those ticks."""
    weights = cache(partial(time_weights, instance))
    for task in _tasks_done(instance):
        weight = weights(_usage_row(instance, task))
        ticks = {product: to_ticks(time) * weight[product] for product, time in task.times.items()}
        product = max(ticks, key=ticks.__getitem__)
        yield task, product, ticks[product]


def time_weights(instance: Instance, usage_row: int = 0) -> dict[str, Fraction]:
    """The part of each product's time that must fit the takt, whatever the others take.

    It holds for the tasks with that row of `Variants.meets`: by default, those that all units need.
    """
    by_peak, shares = 100 / exact(instance.line.peak_percent), _largest_shares(instance, usage_row)
    return {
        product: max(by_peak, shares[product]) if product in shares else Fraction(0)
        for product in instance.shares
    }


def _tasks_done(instance: Instance) -> list[Task]:
    """The tasks that some product does."""
    return [task for task in instance.tasks if task.times]


def _usage_row(instance: Instance, task: Task) -> int:
    return int(instance.variants.rule_of[instance.row_of[task.id]])


def _largest_shares(instance: Instance, usage_row: int) -> dict[str, Fraction]:
    """For each product, the largest part of any mix that is its units which meet a usage rule.

    A product is left out if none of its variants meets the rule.
    """
    variants, found = instance.variants, {}
    for index, product in enumerate(instance.shares):
        chosen = (variants.meets[usage_row] & (variants.product == index)).tolist()
        if any(chosen):
            found[product] = max(
                Fraction(sum(compress(mix, chosen)), sum(mix)) for mix in instance.variant_weights
            )
    return found


class _Room(NamedTuple):
    """The most operators that the line has room for, and the parameter that says so."""

    operators: int
    parameter: str
    noun: str  # What the parameter counts.
    each: int  # How many operators each of those stands for.


def _room(instance: Instance) -> _Room | None:
    rooms, line = [], instance.line
    if instance.max_stations:
        each = len(instance.positions) or 1
        noun = "stations" if line.max_operators == 1 else "operators"
        rooms.append(_Room(instance.max_stations * each, "max_stations", noun, each))
    if line.max_headcount:
        rooms.append(_Room(line.max_headcount, "max_headcount", "operators", 1))
    return min(rooms, key=lambda room: room.operators, default=None)


def _too_few(room: _Room) -> str:
    return "Too few stations" if room.parameter == "max_stations" else "Too few operators"


class _Need(NamedTuple):
    """The two ways to fit an amount of work on the line."""

    operators: int  # At the line's takt.
    takt: int  # In ticks, with the operators that the line has room for.


def _too_little_time(instance: Instance) -> Iterator[Issue]:
    if (room := _room(instance)) is None:
        return
    needs = dict(_needs(instance, room.operators))
    what = max(needs, key=needs.__getitem__)
    if needs[what].operators > room.operators:
        needed = ceil(needs[what].operators / room.each)
        shortest = from_ticks(max(need.takt for need in needs.values()))
        yield Issue(
            message=f"{_too_few(room)}: {what} of work, which needs at least {needed} {room.noun} "
            f"at a takt of {plain(instance.cycle_time)}, and the line may have "
            f"{room.operators // room.each}.",
            fix=f"Raise {room.parameter} to {needed} or more, or the takt to "
            f"{plain(shortest)} or more.",
            field=room.parameter,
        )


def _needs(instance: Instance, operators: int) -> Iterator[tuple[str, _Need]]:
    """The work of each product and mix in words, and what it needs on a line with `operators`.

    A product's work is that of its heaviest variant. Any operator's time for it is a multiple of
    the step that divides all the product's times.
    """
    line, takt, work = instance.line, max(to_ticks(instance.cycle_time), 1), instance.variant_ticks
    is_plain = line.max_operators == 1 and line.peak_percent == 100

    def shared_evenly(ticks: Fraction) -> _Need:
        return _Need(ceil(ticks / takt), rounded_up(ticks / operators))

    by_work = work.argsort().tolist()
    heaviest = {int(instance.variants.product[variant]): variant for variant in by_work}
    for product, variant in sorted(heaviest.items()):
        ticks, step = int(work[variant]), gcd(*instance.ticks[:, product].tolist())
        what = f"'{instance.variant_name(variant)}' has {plain(from_ticks(ticks))}"
        if is_plain and step <= takt:
            steps, steps_in_takt = ticks // step, takt // step
            yield what, _Need(divided_up(steps, steps_in_takt), divided_up(steps, operators) * step)
        else:
            yield what, shared_evenly(ticks * 100 / exact(line.peak_percent))
    if is_plain:  # No mean exceeds the heaviest product.
        return
    names = ("the plan", *(f"the mix '{name}'" for name in instance.mix_names))
    for name, mix in zip(names, instance.variant_weights, strict=True):
        average = mean(work, mix)
        what = f"an average unit of {name} has {plain(from_ticks(rounded_up(average)))}"
        yield what, shared_evenly(average)


def _tasks_over_a_limit(instance: Instance) -> Iterator[Issue]:
    """The tasks that exceed a limit even when they are alone at a workplace.

    If the limit is counted per unit, a task uses least when each product does it somewhere else.
    """
    shares = cache(partial(_largest_shares, instance))
    for limit in instance.limits:
        for task in _tasks_done(instance):
            amount, part, average = task.amounts.get(limit.name, 0), Fraction(1), ""
            if amount <= limit.limit:
                continue
            if limit.counted == "per unit":
                of_product = shares(_usage_row(instance, task))
                part = max(of_product.get(product, Fraction(0)) for product in task.times)
                part, average = part / instance.line.max_operators, " on an average unit"
            if (ticks := to_ticks(amount) * part) > to_ticks(limit.limit):
                least = from_ticks(ticks if part == 1 else rounded_up(ticks))
                yield Issue(
                    message=f"Task '{task.id}' alone has {number(least)} {limit.name}{average}, "
                    f"and the limit is {plain(limit.limit)}.",
                    fix=f"Raise the limit to at least {plain(least)}, or split the task.",
                    task=task.id,
                    field="amounts",
                )


def _too_many_tools(instance: Instance) -> Iterator[Issue]:
    most = instance.line.max_tools_per_station
    needed = max(len(task.tools) for task in _tasks_done(instance))
    for task in _tasks_done(instance):
        if most is None or len(task.tools) <= most:
            continue
        yield Issue(
            message=f"Task '{task.id}' needs {len(task.tools)} kinds of tool, and a station may "
            f"have {most}.",
            fix=f"Allow {needed} kinds at a station, or split the task.",
            task=task.id,
            field="tools",
            cure=("max_tools_per_station", needed),
        )


def _too_few_slots(instance: Instance) -> Iterator[Issue]:
    room, slots = _room(instance), instance.line.max_tasks_per_station
    tasks = len(_tasks_done(instance))
    if room and slots and tasks > room.operators * slots:
        places = count(room.operators, "workplace" if instance.positions else "station")
        yield Issue(
            message=f"{_too_few(room)}: {tasks} tasks do not fit in {places} of at most {slots} "
            "tasks each.",
            fix=f"Raise {room.parameter} to {ceil(tasks / (slots * room.each))} or more, or "
            f"max_tasks_per_station to {ceil(tasks / room.operators)} or more.",
            field=room.parameter,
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


def _partners_kept_apart(instance: Instance) -> Iterator[Issue]:
    """The tasks that belong together, but are allowed at no common position."""
    for rule in (rule for rule in instance.rules if rule.kind == "together"):
        one, other = instance.task_by_id[rule.task_a], instance.task_by_id[rule.task_b]
        sides = [set(task.allowed_positions or instance.positions) for task in (one, other)]
        if one.times.keys() & other.times.keys() and not sides[0] & sides[1]:
            yield Issue(
                message=f"Tasks '{one.id}' and '{other.id}' belong together, but there is no "
                "position at which both are allowed.",
                fix="Allow both at one position, or remove the rule.",
                task=other.id,
                field="allowed_positions",
            )


def _crowded_positions(instance: Instance) -> Iterator[Issue]:
    """The positions that have more work tied to them than the line's stations can take."""
    if not (instance.max_stations and instance.line.cycle_time):
        return
    for position in instance.positions:
        work = _work_tied_to(instance, position)
        needed = ceil(work / max(to_ticks(instance.cycle_time), 1))
        if needed > instance.max_stations:
            yield Issue(
                message=f"Too few stations: the tasks that can be done only at {position} need at "
                f"least {needed} at a takt of {plain(instance.cycle_time)}, and the line may have "
                f"{instance.max_stations}.",
                fix=f"Raise max_stations to {needed} or more, or allow some of those tasks at "
                "another position.",
                field="max_stations",
            )


def _work_tied_to(instance: Instance, position: str) -> Fraction:
    """The ticks that must fit the takts of a position's operators, for a variant or a mix."""
    tasks = enumerate(instance.ordered_tasks)
    rows = np.array([row for row, t in tasks if t.allowed_positions == (position,)], dtype=np.int64)
    work = instance.variants.spread(instance.ticks[rows], rows).sum(axis=0)
    heaviest = int(work.max()) * 100 / exact(instance.line.peak_percent)
    return max(heaviest, *(mean(work, mix) for mix in instance.variant_weights))
