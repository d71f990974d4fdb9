"""The rules of a layout, one function for each family. Numbers in brackets are the paper's.

Most rules concern one workplace alone. The evaluator asks them of each workplace of a layout, and
the board asks them of a workplace as it would be after a move.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import exact, from_ticks, plain, rounded_up, to_ticks
from mmal_core.model.evaluation import Violation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.schedule import NOWHERE, Schedule, station_table
from mmal_core.wording import count, with_unit


class Budget(NamedTuple):
    """Something of which a workplace may hold only so much, and how much it holds."""

    name: str
    used: float
    limit: float
    words: Callable[[float], str]  # An amount of it, such as "3 tasks".


def budgets(here: Schedule) -> Iterator[Budget]:
    line = here.instance.line
    if most := line.max_tasks_per_station:
        yield Budget("max_tasks_per_station", len(here.tasks), most, lambda n: count(n, "task"))
    if most := line.max_tools_per_station:
        yield Budget(
            "max_tools_per_station", len(here.tools), most, lambda n: f"{count(n, 'kind')} of tool"
        )


def on_the_line(here: Schedule) -> Iterator[Violation]:
    """Stations lie within 1..J."""
    station, name, last = here.station, here.instance.station_name, here.instance.max_stations
    if station < 1:
        yield Violation("max_stations", f"Station {station} lies before station 1.", station)
    if last and station > last:
        message = f"Station {name(station)} lies past the last station, {name(last)}."
        reasons = dict.fromkeys(here.row_of, f"the line ends at {name(last)}")
        yield Violation("max_stations", message, station, blamed=reasons)


def allowed_stations(here: Schedule) -> Iterator[Violation]:
    for task in here.tasks:
        if task.allowed_stations and here.station not in task.allowed_stations:
            message = f"Task {task.id} is not allowed {_at(here)}."
            reasons = {task.id: "it is not allowed at this station"}
            yield Violation("allowed_stations", message, here.station, blamed=reasons)


def together(here: Schedule) -> Iterator[Violation]:
    """Both workplaces of a parted pair report it, in the same words."""
    instance = here.instance
    for task in here.tasks:
        for other in instance.partners(task.id, "together"):
            for product in here.products_doing(task.id):
                there = here.layout.assignment.get(product, {}).get(other.id, here.station)
                if product in other.times and there != here.station:
                    (one, first), (two, second) = sorted(
                        [(here.station, task.id), (there, other.id)]
                    )
                    yield Violation(
                        "together",
                        f"Tasks {first} and {second} belong together, but {product} does them at "
                        f"stations {instance.station_name(one)} and {instance.station_name(two)}.",
                        blamed={task.id: f"it belongs together with task {other.id}"},
                    )


def apart(here: Schedule) -> Iterator[Violation]:
    for row, task in enumerate(here.tasks):
        for other in here.instance.partners(task.id, "apart"):
            if here.row_of.get(other.id, -1) > row:
                yield Violation(
                    "apart",
                    f"Tasks {task.id} and {other.id} must be apart, but share station "
                    f"{here.instance.station_name(here.station)}.",
                    here.station,
                    blamed={
                        task.id: f"it must be apart from task {other.id}",
                        other.id: f"it must be apart from task {task.id}",
                    },
                )


def within_budgets(here: Schedule) -> Iterator[Violation]:
    """(3), and every other limit on what a workplace holds."""
    for name, used, limit, words in budgets(here):
        if used > limit:
            station = here.instance.station_name(here.station)
            message = f"Station {station} has {words(used)}, and the limit is {plain(limit)}."
            yield Violation(name, message, here.station, reason=f"the limit is {words(limit)}")


def cycle_time(here: Schedule) -> Iterator[Violation]:
    """(8): each product fits the peak, and each mix's mean fits the cycle time."""
    instance, operators = here.instance, here.operators
    room = operators * to_ticks(instance.cycle_time)
    if here.pace <= room:
        return
    needed = with_unit(from_ticks(here.pace) / operators, instance.time_unit)

    def overrun(who: str, needs: str, allowed: str) -> Violation:
        message = f"{who} needs {needs} {_at(here)}, and {allowed}."
        reason = f"it would need a takt of {needed}"
        return Violation("cycle_time", message, here.station, reason=reason)

    peak = exact(instance.line.peak_percent) / 100
    limit = "the takt is" if operators == 1 else f"its {operators} operators have"
    most = f"{limit if peak == 1 else 'the peak allows'} {_time(room * peak)}"
    for product, ticks in here.work.items():
        if ticks > room * peak:
            yield overrun(product, _time(ticks), most)
    mixes = ("The plan", *(f"The mix {name}" for name in instance.mix_names))
    for mix, weights in zip(mixes, instance.mix_weights, strict=True):
        if peak > 1 and (mean := here.mean_work(weights)) > room:
            yield overrun(mix, f"{_time(rounded_up(mean))} on average", f"{limit} {_time(room)}")


_WORKPLACE_RULES = (on_the_line, allowed_stations, together, apart, within_budgets, cycle_time)


def at_workplace(here: Schedule) -> Iterator[Violation]:
    """All that is wrong at one workplace. What no change of takt would mend comes first."""
    for rule in _WORKPLACE_RULES:
        yield from rule(here)


def assignment(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(6): each product has a station for each of its tasks, and for no other."""
    for product in {**instance.shares, **layout.assignment}:
        placed, needed = layout.assignment.get(product, {}), instance.tasks_of.get(product, {})
        if placed.keys() == needed.keys():
            continue
        for task in (task for task in needed if task not in placed):
            yield Violation("assignment", f"Task {task} has no station for {product}.")
        for task in (task for task in placed if task not in needed):
            yield Violation("assignment", f"{product} does not do task {task}.")


def precedence(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(5): no task comes before a predecessor, also through tasks that the product skips."""
    stations = station_table(instance, layout)
    reached = stations.copy()  # The last station of the task and of all that come before it.
    for row, task in enumerate(instance.ordered_tasks):
        for before in task.predecessors:
            np.maximum(reached[row], reached[instance.row_of[before]], out=reached[row])
    is_too_early = (reached > stations) & (stations != NOWHERE)
    for column, product in enumerate(instance.shares):
        if is_too_early[:, column].any():
            yield from _broken_links(instance, product, stations[:, column].tolist())


def _broken_links(instance: Instance, product: str, stations: list[int]) -> Iterator[Violation]:
    name = instance.station_name
    latest: dict[str, tuple[int, str]] = {}  # For each task: the station, and the task done there.
    for task, station in zip(instance.ordered_tasks, stations, strict=True):
        before = [latest[p] for p in task.predecessors if p in latest]
        if station == NOWHERE:
            if before:
                latest[task.id] = max(before)
            continue
        latest[task.id] = (station, task.id)
        for needed_at, needed in dict.fromkeys(before):
            if needed_at > station:
                yield Violation(
                    "precedence",
                    f"{product} does task {task.id} at station {name(station)}, before its "
                    f"predecessor {needed} at station {name(needed_at)}.",
                    station,
                )


def headcount(instance: Instance, opened: Sequence[Schedule]) -> Iterator[Violation]:
    """Each operator needs one of the J workplaces. With one at each station, that is implied."""
    operators, most = sum(here.operators for here in opened), instance.max_stations
    if most and operators > max(most, len(opened)):
        message = f"The line needs {operators} operators, and has workplaces for {most}."
        yield Violation("max_stations", message)


def move_budget(instance: Instance, opened: Sequence[Schedule]) -> Iterator[Violation]:
    """A move is a task at a station where it is not today, also if it has no station today."""
    most = instance.line.max_moves
    if most is None or not instance.has_current_line:
        return
    moves = sum(here.station not in task.current_stations for here in opened for task in here.tasks)
    if moves > most:
        message = f"The layout takes {count(moves, 'move')}, and the limit is {most}."
        yield Violation("max_moves", message)


def no_duplicates(
    instance: Instance, duplicated: Mapping[str, tuple[int, ...]]
) -> Iterator[Violation]:
    """(2) as an equality: each task is equipped once."""
    for task, stations in duplicated.items():
        at = " and ".join(map(instance.station_name, stations))
        message = f"Task {task} is at stations {at}, but parallel tasks are not allowed."
        yield Violation("non-parallel", message, blamed={task: "it may be at one station only"})


def _at(here: Schedule) -> str:
    return f"at station {here.instance.station_name(here.station)}"


def _time(ticks: Fraction | int) -> str:
    return plain(from_ticks(ticks))
