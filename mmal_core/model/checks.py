"""The evaluator's rules, one function for each family. Numbers in brackets are the paper's."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from mmal_core.model.decimals import exact, from_ticks, plain, rounded_up, to_ticks
from mmal_core.model.evaluation import Station, Violation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.staffing import Workload

Equipped = Mapping[str, tuple[int, ...]]


def assignment(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(6): each product has a station for each of its tasks, and for no other."""
    for product in {**instance.shares, **layout.assignment}:
        placed = layout.assignment.get(product, {})
        needed = {task.id: None for task in instance.tasks if product in task.times}
        for task in (task for task in needed if task not in placed):
            yield Violation("assignment", f"Task {task} has no station for {product}.")
        for task in (task for task in placed if task not in needed):
            yield Violation("assignment", f"{product} does not do task {task}.")


def station_limits(instance: Instance, stations: Sequence[Station]) -> Iterator[Violation]:
    """Stations lie within 1..J, and (3) each has at most N tasks."""
    last, slots = instance.max_stations, instance.line.max_tasks_per_station
    for station in stations:
        number, count = station.number, len(station.tasks)
        name = instance.station_name(number)
        if number < 1:
            yield Violation("max_stations", f"Station {number} lies before station 1.", number)
        if last and number > last:
            message = f"Station {name} lies past the last station, {instance.station_name(last)}."
            yield Violation("max_stations", message, number)
        if slots and count > slots:
            message = f"Station {name} has {count} tasks, and the limit is {slots}."
            yield Violation("max_tasks_per_station", message, number)


def precedence(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(5): no task comes before a predecessor, also through tasks that the product skips."""
    name = instance.station_name
    for product, placed in layout.assignment.items():
        latest: dict[str, tuple[int, str]] = {}  # task -> the station, and the task done there
        for task in instance.ordered_tasks:
            before = [latest[p] for p in task.predecessors if p in latest]
            if task.id not in placed:
                if before:
                    latest[task.id] = max(before)
                continue
            station = placed[task.id]
            latest[task.id] = (station, task.id)
            for needed_at, needed in dict.fromkeys(before):
                if needed_at > station:
                    yield Violation(
                        "precedence",
                        f"{product} does task {task.id} at station {name(station)}, before its "
                        f"predecessor {needed} at station {name(needed_at)}.",
                        station,
                    )


def cycle_time(instance: Instance, work: Mapping[int, Workload]) -> Iterator[Violation]:
    """(8): each product fits the peak at each station, and each mix's mean the cycle time."""
    cycle_time, peak = to_ticks(instance.cycle_time), exact(instance.line.peak_percent) / 100
    mixes = ("The plan", *(f"The mix {name}" for name in instance.mix_names))
    for number, here in work.items():
        operators = here.operators_earned(instance, cycle_time)
        room = operators * cycle_time
        if here.pace(instance) <= room:
            continue
        at = f"at station {instance.station_name(number)}"
        limit = "the cycle time is" if operators == 1 else f"its {operators} operators have"
        for product, ticks in here.busy.items():
            if ticks > room * peak:
                most = f"{limit if peak == 1 else 'the peak allows'} {_time(room * peak)}"
                message = f"{product} needs {_time(ticks)} {at}, and {most}."
                yield Violation("cycle_time", message, number)
        for mix, weights in zip(mixes, instance.mix_weights, strict=True):
            if peak > 1 and (mean := here.mean(weights)) > room:
                needs = f"{mix} needs {_time(rounded_up(mean))} on average {at}"
                yield Violation("cycle_time", f"{needs}, and {limit} {_time(room)}.", number)


def _time(ticks: Fraction | int) -> str:
    return plain(from_ticks(ticks))


def workplaces(instance: Instance, stations: Sequence[Station]) -> Iterator[Violation]:
    """Each operator needs one of the J workplaces. With one at each station, that is implied."""
    operators, most = sum(station.operators for station in stations), instance.max_stations
    if most and operators > max(most, len(stations)):
        message = f"The line needs {operators} operators, and has workplaces for {most}."
        yield Violation("max_stations", message)


def tool_limit(instance: Instance, stations: Sequence[Station]) -> Iterator[Violation]:
    most = instance.line.max_tools_per_station
    for station in (station for station in stations if most and len(station.tools) > most):
        name, count = instance.station_name(station.number), len(station.tools)
        message = f"Station {name} has {count} kinds of tool, and the limit is {most}."
        yield Violation("max_tools_per_station", message, station.number)


def no_duplicates(instance: Instance, duplicated: Equipped) -> Iterator[Violation]:
    """(2) as an equality: each task is equipped once."""
    for task, stations in duplicated.items():
        at = " and ".join(map(instance.station_name, stations))
        message = f"Task {task} is at stations {at}, but parallel tasks are not allowed."
        yield Violation("non-parallel", message)


def allowed_stations(instance: Instance, equipped: Equipped) -> Iterator[Violation]:
    for task in (task for task in instance.tasks if task.allowed_stations):
        for station in equipped.get(task.id, ()):
            if station not in task.allowed_stations:
                message = (
                    f"Task {task.id} is not allowed at station {instance.station_name(station)}."
                )
                yield Violation("allowed_stations", message, station)


def together(instance: Instance, layout: Layout) -> Iterator[Violation]:
    for rule in (rule for rule in instance.rules if rule.kind == "together"):
        for product, placed in layout.assignment.items():
            first, second = placed.get(rule.task_a), placed.get(rule.task_b)
            if first is not None and second is not None and first != second:
                yield Violation(
                    "together",
                    f"Tasks {rule.task_a} and {rule.task_b} belong together, but {product} does "
                    f"them at stations {instance.station_name(first)} and "
                    f"{instance.station_name(second)}.",
                )


def apart(instance: Instance, equipped: Equipped) -> Iterator[Violation]:
    for rule in (rule for rule in instance.rules if rule.kind == "apart"):
        shared = set(equipped.get(rule.task_a, ())) & set(equipped.get(rule.task_b, ()))
        for station in sorted(shared):
            yield Violation(
                "apart",
                f"Tasks {rule.task_a} and {rule.task_b} must be apart, but share station "
                f"{instance.station_name(station)}.",
                station,
            )
