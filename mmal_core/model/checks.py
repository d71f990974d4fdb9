"""The rules of a layout, one function for each family. Numbers in brackets are the paper's.

Most rules concern one workplace alone. The evaluator asks them of each workplace of a layout, and
the board asks them of a workplace as it would be after a move.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from mmal_core.model.decimals import exact, from_ticks, plain, rounded_up, to_ticks
from mmal_core.model.evaluation import Budget, Violation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import Limit, Task
from mmal_core.model.schedule import NOWHERE, Schedule, mean, station_table
from mmal_core.wording import count, listing, number, with_unit

_BrokenLink = tuple[str, int, str, int]  # A task and its predecessor, each with its station.


def budgets(here: Schedule) -> Iterator[Budget]:
    """Tasks, kinds of tool and the line's own limits are all checked, and shown, as budgets."""
    line = here.instance.line
    if most := line.max_tasks_per_station:
        used = len(here.tasks)
        yield Budget("max_tasks_per_station", used, most, used <= most, _in_tasks)
    if most := line.max_tools_per_station:
        used = len(here.tools)
        yield Budget("max_tools_per_station", used, most, used <= most, _in_tools)
    for limit in here.instance.limits:
        ticks = _use_of(limit, here)
        is_kept, words = ticks <= to_ticks(limit.limit), partial(_in_limit, limit.name)
        yield Budget(limit.name, from_ticks(ticks), limit.limit, is_kept, words)


def _use_of(limit: Limit, here: Schedule) -> Fraction | int:
    """How much of a limit the workplace uses. Amounts are summed in ticks, as times are."""
    amounts = [to_ticks(task.amounts.get(limit.name, 0)) for task in here.tasks]
    if limit.counted == "once":
        return sum(amounts)
    by_variant = np.array(amounts, dtype=np.int64) @ (here.by_variant() > 0)
    return max(mean(by_variant, mix) for mix in here.instance.variant_weights) / here.operators


def _in_tasks(amount: float) -> str:
    return count(amount, "task")


def _in_tools(amount: float) -> str:
    return f"{count(amount, 'kind')} of tool"


def _in_limit(name: str, amount: float) -> str:
    return f"{number(amount)} {name}"


def on_the_line(here: Schedule) -> Iterator[Violation]:
    """Stations lie within 1..J."""
    station, name, last = here.station, here.instance.station_name, here.instance.max_stations
    if station < 1:
        yield Violation("max_stations", f"Station {station} lies before station 1.", station)
    if last and station > last:
        message = f"Station {name(station)} lies past the last station, {name(last)}."
        reasons = dict.fromkeys(here.row_of, f"the line ends at {name(last)}")
        yield Violation("max_stations", message, station, blamed=reasons)


def allowed_places(here: Schedule) -> Iterator[Violation]:
    """Each task is at a station and a position at which it is allowed."""
    position = here.place.position

    def barred(kind: str, task: Task, reason: str) -> Violation:
        message = f"Task {task.id} is not allowed {_at(here)}."
        return _broken(kind, message, here, blamed={task.id: reason})

    for task in here.tasks:
        if task.allowed_stations and here.station not in task.allowed_stations:
            yield barred("allowed_stations", task, "it is not allowed at this station")
        if position and task.allowed_positions and position not in task.allowed_positions:
            reason = f"it can be done only at {' or '.join(task.allowed_positions)}"
            yield barred("allowed_positions", task, reason)


def together(here: Schedule) -> Iterator[Violation]:
    """Tasks that belong together share a workplace. If not, both report it in the same words."""
    instance = here.instance
    for task in here.tasks:
        for other in instance.partners(task.id, "together"):
            for product in here.products_doing(task.id):
                there = _place(instance, here.layout, product, other.id) or here.place
                if product in other.times and there != here.place:
                    (one, first), (two, second) = sorted([(here.place, task.id), (there, other.id)])
                    yield Violation(
                        "together",
                        f"Tasks {first} and {second} belong together, but {product} does them at "
                        f"stations {instance.place_name(one)} and {instance.place_name(two)}.",
                        blamed={task.id: f"it belongs together with task {other.id}"},
                    )


def apart(here: Schedule) -> Iterator[Violation]:
    """Tasks that must be apart share no station, even at different positions.

    Both tasks of a pair report it, in the same words.
    """
    instance, at_station = here.instance, set(here.row_of)
    if here.shared:
        at_station.update(task.id for task in here.shared.tasks)
    for task in here.tasks:
        for other in instance.partners(task.id, "apart"):
            if other.id in at_station:
                first, second = sorted((task.id, other.id), key=instance.row_of.__getitem__)
                yield Violation(
                    "apart",
                    f"Tasks {first} and {second} must be apart, but share station "
                    f"{instance.station_name(here.station)}.",
                    here.station,
                    blamed={task.id: f"it must be apart from task {other.id}"},
                )


def within_budgets(here: Schedule) -> Iterator[Violation]:
    """(3), and every other limit on what a workplace holds."""
    for name, used, limit, is_kept, words in budgets(here):
        if not is_kept:
            station = here.instance.place_name(here.place)
            message = f"Station {station} has {words(used)}, and the limit is {plain(limit)}."
            kind = name if name in PARAMETERS else "limits"
            yield _broken(kind, message, here, reason=f"the limit is {words(limit)}")


def machines(here: Schedule) -> Iterator[Violation]:
    """A task's machines must keep the takt, wherever it stands."""
    instance = here.instance
    for task in here.tasks:
        if task.machine_time and (pace := machine_pace(task)) > to_ticks(instance.cycle_time):
            needs = f"needs {_time(rounded_up(pace))} for each unit"
            takt = plain(instance.cycle_time)
            message = f"The machine of task {task.id} {needs}, and the takt is {takt}."
            yield _broken("machine_time", message, here)


def machine_pace(task: Task) -> Fraction:
    """The ticks from unit to unit that a task's machines allow, for its slowest product."""
    if not (task.machine_time and task.times):
        return Fraction(0)
    return Fraction(to_ticks(max(task.times.values())) + to_ticks(task.machine_time), task.machines)


def cycle_time(here: Schedule) -> Iterator[Violation]:
    """(8): each variant fits the peak, and each mix's mean fits the takt."""
    instance, operators = here.instance, here.operators
    room = operators * to_ticks(instance.cycle_time)
    if here.pace <= room:
        return
    needed = with_unit(from_ticks(here.pace) / operators, instance.time_unit)

    def overrun(who: str, needs: str, allowed: str) -> Violation:
        message = f"{who} needs {needs} {_at(here)}, and {allowed}."
        return _broken("cycle_time", message, here, reason=f"it would need a takt of {needed}")

    peak = exact(instance.line.peak_percent) / 100
    takt_gives = "the takt is" if operators == 1 else f"its {operators} operators have"
    allowed_mean = f"{takt_gives} {_time(room)}"
    allowed_each = allowed_mean if peak == 1 else f"the peak allows {_time(room * peak)}"
    late = overrunning_variants(here)
    if len(late) > 1 and not instance.has_one_variant_of_each:  # Hundreds of them are one fault.
        units, ordered = instance.variants.units[late].sum(), instance.variants.units.sum()
        allowed_each += f"; {units:,} of the {ordered:,} units ordered run over"
        late = [max(late, key=here.finish.__getitem__)]
    for variant in late:
        yield overrun(
            instance.variant_name(variant), _time(int(here.finish[variant])), allowed_each
        )
    mixes = ("The plan", *(f"The mix {name}" for name in instance.mix_names))
    for mix, weights in zip(mixes, instance.variant_weights, strict=True):
        if peak > 1 and (usual := mean(here.finish, weights)) > room:
            yield overrun(mix, f"{_time(rounded_up(usual))} on average", allowed_mean)


def overrunning_variants(here: Schedule) -> list[int]:
    """The variants that take longer here than the peak allows."""
    line = here.instance.line
    most = here.operators * to_ticks(line.cycle_time) * exact(line.peak_percent) // 100
    return [variant for variant, ticks in enumerate(here.finish.tolist()) if ticks > most]


_WORKPLACE_RULES = (
    on_the_line,
    allowed_places,
    together,
    apart,
    within_budgets,
    machines,
    cycle_time,
)


def at_workplace(here: Schedule) -> Iterator[Violation]:
    """All that is wrong at one workplace. What no change of takt would mend comes first."""
    for rule in _WORKPLACE_RULES:
        yield from rule(here)


def assignment(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(6): each product has a station for each of its tasks, and for no other."""
    for product in {**instance.shares, **layout.assignment}:
        placed, needed = layout.assignment.get(product, {}), instance.tasks_of.get(product, {})
        if instance.positions:
            positions = layout.positions.get(product, {})
            for task in placed:
                if task in needed and positions.get(task) not in instance.positions:
                    yield Violation("assignment", f"Task {task} has no position for {product}.")
        if placed.keys() == needed.keys():
            continue
        for task in needed:
            if task not in placed:
                yield Violation("assignment", f"Task {task} has no station for {product}.")
        for task in placed:
            if task not in needed:
                yield Violation("assignment", f"{product} does not do task {task}.")


def precedence(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """(5): no task comes before a predecessor, also through tasks that the product skips."""
    stations = station_table(instance, layout)
    reached = stations.copy()  # The last station of the task and of all that come before it.
    for row, task in enumerate(instance.ordered_tasks):
        for before in task.predecessors:
            np.maximum(reached[row], reached[instance.row_of[before]], out=reached[row])
    is_too_early = (reached > stations) & (stations != NOWHERE)
    products_of: dict[_BrokenLink, list[str]] = {}  # One link is one fault, for all its products.
    for column, product in enumerate(instance.shares):
        if is_too_early[:, column].any():
            for link in _broken_links(instance, stations[:, column].tolist()):
                products_of.setdefault(link, []).append(product)
    name = instance.station_name
    for (early, station, needed, needed_at), products in products_of.items():
        who = f"{listing(products, 3)} {'do' if len(products) > 1 else 'does'}"
        yield Violation(
            "precedence",
            f"{who} task {early} at station {name(station)}, before its predecessor {needed} at "
            f"station {name(needed_at)}.",
            station,
        )


def _broken_links(instance: Instance, stations: list[int]) -> Iterator[_BrokenLink]:
    """The links that one product breaks, given its station for each task."""
    # Each task's station and id. A skipped task has those of the latest task before it.
    latest: dict[str, tuple[int, str]] = {}
    for task, station in zip(instance.ordered_tasks, stations, strict=True):
        before = [latest[p] for p in task.predecessors if p in latest]
        if station == NOWHERE:
            if before:
                latest[task.id] = max(before)
            continue
        latest[task.id] = (station, task.id)
        for needed_at, needed in dict.fromkeys(before):
            if needed_at > station:
                yield task.id, station, needed, needed_at


def order(instance: Instance, layout: Layout) -> Iterator[Violation]:
    """With positions, each station's order keeps precedence."""
    if not instance.positions:
        return
    for station, tasks in layout.order.items():
        rows = {task: instance.row_of[task] for task in tasks if task in instance.row_of}
        for (first, row), (second, later) in combinations(rows.items(), 2):
            if instance.precedes(later, row):
                name = instance.station_name(station)
                message = f"Station {name} does task {first} before its predecessor {second}."
                blamed = {first: f"it must follow task {second}"}
                yield Violation("precedence", message, station, blamed=blamed)


def headcount(instance: Instance, opened: Sequence[Schedule]) -> Iterator[Violation]:
    """The line has no more operators than it may have, or than it has room for.

    Operators who take units in turn each count as one of the J stations. Where every workplace has
    one operator, `on_the_line` already checks J.
    """
    operators, most = sum(here.operators for here in opened), instance.max_stations
    if most and operators > max(most, len(opened)):
        message = f"The line needs {operators} operators, and has workplaces for {most}."
        yield Violation("max_stations", message)
    if (most := instance.line.max_headcount) and operators > most:
        yield Violation(
            "max_headcount", f"The line needs {operators} operators, and may have {most}."
        )


def move_budget(instance: Instance, opened: Sequence[Schedule]) -> Iterator[Violation]:
    """The layout takes no more moves than are allowed.

    A move is a task at a place where it is not today, also if it has no station today.
    """
    most = instance.line.max_moves
    if most is None or not instance.has_current_line:
        return
    equipped = ((task, here.place) for here in opened for task in here.tasks)
    moves = sum(1 for task, place in equipped if place not in instance.places_today(task))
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


def _broken(kind: str, message: str, here: Schedule, **why: Any) -> Violation:
    return Violation(kind, message, here.station, position=here.place.position, **why)


def _place(instance: Instance, layout: Layout, product: str, task: str) -> Place | None:
    """Where the product does the task. The position is dropped on a line that has none."""
    place = layout.place(product, task)
    return place if place is None or instance.positions else Place(place.station)


def _at(here: Schedule) -> str:
    return f"at station {here.instance.place_name(here.place)}"


def _time(ticks: Fraction | int) -> str:
    return plain(from_ticks(ticks))
