"""The evaluator's rules, one function for each family. Numbers in brackets are the paper's."""

from collections.abc import Iterator, Mapping, Sequence

from mmal_core.model.decimals import from_ticks, plain, to_ticks
from mmal_core.model.evaluation import Station, Violation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout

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
        if number < 1:
            yield Violation("max_stations", f"Station {number} lies before station 1.", number)
        if last and number > last:
            message = f"Station {number} lies past the last station, {last}."
            yield Violation("max_stations", message, number)
        if slots and count > slots:
            message = f"Station {number} has {count} tasks, and the limit is {slots}."
            yield Violation("max_tasks_per_station", message, number)


def precedence(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(5): no task comes before a predecessor, also through tasks that the product skips."""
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
                        f"{product} does task {task.id} at station {station}, before its "
                        f"predecessor {needed} at station {needed_at}.",
                        station,
                    )


def cycle_time(instance: Instance, busy: Mapping[int, Mapping[str, int]]) -> Iterator[Violation]:
    """(8): each product's ticks at each station fit the cycle time."""
    capacity = to_ticks(instance.cycle_time)
    for number in sorted(busy):
        for product, ticks in busy[number].items():
            if ticks > capacity:
                yield Violation(
                    "cycle_time",
                    f"{product} needs {plain(from_ticks(ticks))} at station {number}, and the "
                    f"cycle time is {plain(instance.cycle_time)}.",
                    number,
                )


def no_duplicates(duplicated: Equipped) -> Iterator[Violation]:
    """(2) as an equality: each task is equipped once."""
    for task, stations in duplicated.items():
        at = " and ".join(map(str, stations))
        message = f"Task {task} is at stations {at}, but parallel tasks are not allowed."
        yield Violation("non-parallel", message)


def allowed_stations(instance: Instance, equipped: Equipped) -> Iterator[Violation]:
    for task in (task for task in instance.tasks if task.allowed_stations):
        for station in equipped.get(task.id, ()):
            if station not in task.allowed_stations:
                message = f"Task {task.id} is not allowed at station {station}."
                yield Violation("allowed_stations", message, station)


def together(instance: Instance, layout: Layout) -> Iterator[Violation]:
    for rule in (rule for rule in instance.rules if rule.kind == "together"):
        for product, placed in layout.assignment.items():
            first, second = placed.get(rule.task_a), placed.get(rule.task_b)
            if first is not None and second is not None and first != second:
                yield Violation(
                    "together",
                    f"Tasks {rule.task_a} and {rule.task_b} belong together, but {product} does "
                    f"them at stations {first} and {second}.",
                )


def apart(instance: Instance, equipped: Equipped) -> Iterator[Violation]:
    for rule in (rule for rule in instance.rules if rule.kind == "apart"):
        shared = set(equipped.get(rule.task_a, ())) & set(equipped.get(rule.task_b, ()))
        for station in sorted(shared):
            yield Violation(
                "apart",
                f"Tasks {rule.task_a} and {rule.task_b} must be apart, but share station "
                f"{station}.",
                station,
            )
