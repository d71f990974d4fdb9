"""The one evaluator. Every layout passes through `evaluate` before anyone sees it."""

from collections import Counter, defaultdict
from math import fsum

from mmal_core.model import checks
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation, Station, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy


def evaluate(instance: Instance, layout: Layout, strategy: Strategy = "parallel") -> Evaluation:
    """Cost a layout and list every rule that it breaks. A faulty layout is no error."""
    placed = _needed_part(instance, layout)
    stations, busy = _open_stations(instance, placed)
    equipped = placed.stations_by_task()
    duplicated = {t: equipped[t] for t in instance.task_by_id if len(equipped.get(t, ())) > 1}
    loads = [station.load for station in stations] or [0.0]
    equipment = fsum(
        instance.equipment_cost(instance.task_by_id[task], station)
        for task, at in equipped.items()
        for station in at
    )
    return Evaluation(
        equipment_cost=tidy(equipment),
        station_cost=tidy(instance.station_cost * len(stations)),
        balance_cost=tidy(instance.beta * (max(loads) - min(loads))),
        cycle_time=instance.cycle_time,
        stations=stations,
        duplicated=duplicated,
        violations=(
            *checks.assignment(instance, layout),
            *checks.station_limits(instance, stations),
            *checks.precedence(instance, placed),
            *checks.cycle_time(instance, busy),
            *(checks.no_duplicates(duplicated) if strategy == "non-parallel" else ()),
            *checks.allowed_stations(instance, equipped),
            *checks.together(instance, placed),
            *checks.apart(instance, equipped),
        ),
    )


def _needed_part(instance: Instance, layout: Layout) -> Layout:
    """The layout without entries that the instance has no time for."""
    needed = {}
    for product in instance.shares:
        given = layout.assignment.get(product, {})
        needed[product] = {
            task.id: given[task.id]
            for task in instance.tasks
            if product in task.times and task.id in given
        }
    return Layout(needed)


def _open_stations(
    instance: Instance, layout: Layout
) -> tuple[tuple[Station, ...], dict[int, Counter[str]]]:
    """The open stations, and each product's ticks at each of them."""
    tasks: dict[int, dict[str, None]] = defaultdict(dict)
    busy: dict[int, Counter[str]] = defaultdict(Counter)
    for task in instance.ordered_tasks:
        for product, time in task.times.items():
            if (number := layout.assignment[product].get(task.id)) is not None:
                tasks[number][task.id] = None
                busy[number][product] += to_ticks(time)
    stations = []
    for number in sorted(tasks):
        times = {product: from_ticks(busy[number][product]) for product in instance.shares}
        load = tidy(fsum(share * times[product] for product, share in instance.shares.items()))
        stations.append(Station(number=number, tasks=tuple(tasks[number]), times=times, load=load))
    return tuple(stations), busy
