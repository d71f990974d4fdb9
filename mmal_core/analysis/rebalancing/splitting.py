"""Which copy of a task a product uses today, where the data lists several and does not say."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mmal_core.model.decimals import exact, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.precedence import product_arcs
from mmal_core.model.schedule import Schedule, operators_earned, schedules

_SPLITS_KEPT = 48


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


def split(instance: Instance, product: str, known: Layout) -> dict[str, int]:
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
        return _Split(
            so_far.broken + sum(1 for first, then in ends if first and then and first > then),
            so_far.overload + overload(station, new) - overload(station, old),
            so_far.reused + (station in used.get(task, ())),
            so_far.unevenness + new.busy**2 - old.busy**2,
            at,
            {**so_far.work, station: new},
        )

    start = {station: _Work(here.work[product], here.longest) for station, here in loads.items()}
    splits = [_Split(0, 0, 0, 0, {}, start)]
    for task in instance.ordered_tasks:
        if product in task.times and len(copies := task.current_stations) > 1:
            ticks = to_ticks(task.times[product])
            options = (extended(so_far, task.id, ticks, at) for so_far in splits for at in copies)
            splits = sorted(options, key=lambda option: option[:4])[:_SPLITS_KEPT]
    return {**fixed, **splits[0].chosen}


def _arcs_by_task(instance: Instance, product: str) -> dict[str, list[tuple[str, str]]]:
    """Each pair whose first task may not stand after its second, under both its tasks."""
    standing = [t if t.current_stations else replace(t, times={}) for t in instance.ordered_tasks]
    arcs = product_arcs(standing, product)
    for rule in (rule for rule in instance.rules if rule.kind == "together"):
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
        others = loads[station].work.items() if station in loads else ()
        time = cycle_time * operators_earned(instance, longest, cycle_time)
        means = (
            (time * sum(mix.values()) - sum(mix[p] * t for p, t in others if p != product))
            // mix[product]
            for mix in instance.mix_weights
            if mix[product] and peak > 1
        )
        return min([int(time * peak), *means])

    return room
