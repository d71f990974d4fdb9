"""What a layout changes from today's line: in all, and at each station."""

from collections import defaultdict
from collections.abc import Iterator

from mmal_core.analysis.comparison import is_worth_it
from mmal_core.analysis.rebalancing.today import TaskMove, as_it_stands, moves
from mmal_core.findings.about import station_title
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.wording import count, listing, number, percent

_HEADINGS = ["Change", "Task or tool", "Products"]
_MOST_NAMED = 8
_MOST_IN_A_SENTENCE = 3


def stations_today(instance: Instance) -> set[int]:
    return {station for task in instance.tasks for station in task.current_stations}


def changes_note(instance: Instance, layout: Layout, evaluation: Evaluation) -> str:
    """The moves, and the stations that open and close. Empty without a line today."""
    if not instance.has_current_line:
        return ""
    today, planned = stations_today(instance), {s.number for s in evaluation.stations}
    parts = [count(len(moves(instance, layout)), "move")]
    for verb, stations in (("opens", planned - today), ("closes", today - planned)):
        if stations:
            names = listing((station_title(instance, s) for s in sorted(stations)), _MOST_NAMED)
            parts.append(f"it {verb} {names}")
    return f"From today's line this layout takes {'; '.join(parts)}."


def changes_by_station(
    instance: Instance, layout: Layout, evaluation: Evaluation
) -> dict[int, Table]:
    """For each open station: the tasks that come, those that go, and then the tools."""
    if not instance.has_current_line:
        return {}
    equipped = layout.stations_by_task()
    rows: dict[int, list[list[Cell]]] = defaultdict(list)
    moved = moves(instance, layout)
    for move in moved:
        label, change = instance.task_by_id[move.task].label, _arrival(instance, move, equipped)
        rows[move.station].append([change, label, _products(instance, move)])
    for move in moved:
        for station in set(move.today).intersection(equipped[move.task]):
            change = f"Partly to {station_title(instance, move.station)}"
            label = instance.task_by_id[move.task].label
            rows[station].append([change, label, _products(instance, move)])
    for station, row in _departures(instance, equipped):
        rows[station].append(row)
    for here in evaluation.stations:
        before, after = instance.tools_today.get(here.number, set()), set(here.tools)
        rows[here.number] += (["Add tool", tool, ""] for tool in sorted(after - before))
        rows[here.number] += (["Remove tool", tool, ""] for tool in sorted(before - after))
    return {s.number: Table(_HEADINGS, rows[s.number]) for s in evaluation.stations}


def _arrival(instance: Instance, move: TaskMove, equipped: dict[str, tuple[int, ...]]) -> str:
    if not move.today:
        return "New task"
    is_whole = len(equipped[move.task]) == 1
    return f"{'From' if is_whole else 'Partly from'} {_titles(instance, move.today)}"


def _departures(
    instance: Instance, equipped: dict[str, tuple[int, ...]]
) -> Iterator[tuple[int, list[Cell]]]:
    for task in instance.ordered_tasks:
        planned = equipped.get(task.id, ())
        change = f"To {_titles(instance, planned)}" if planned else "No longer done"
        for station in (s for s in task.current_stations if s not in planned):
            yield station, [change, task.label, "All"]


def _titles(instance: Instance, stations: tuple[int, ...]) -> str:
    return listing(station_title(instance, station) for station in stations)


def _products(instance: Instance, move: TaskMove) -> str:
    is_all = len(move.products) == len(instance.task_by_id[move.task].times)
    return "All" if is_all else ", ".join(move.products)


def changed_tasks(instance: Instance, layout: Layout, evaluation: Evaluation) -> Table:
    """Each task whose stations differ from today's, with the cost of its equipment and moves."""
    equipped = layout.stations_by_task()
    operators = {station.number: station.operators for station in evaluation.stations}
    rows: list[list[Cell]] = [
        [
            task.id,
            task.name,
            ", ".join(map(instance.station_name, task.current_stations)),
            ", ".join(map(instance.station_name, planned)),
            sum(instance.equipment_cost(task, s, operators.get(s, 1)) for s in planned),
        ]
        for task in instance.tasks
        if instance.has_current_line
        and (planned := equipped.get(task.id, ())) != task.current_stations
    ]
    is_assumed = instance.assumed_equipment_cost or instance.move_cost != instance.line.move_cost
    cost = "Cost (assumed)" if is_assumed else "Cost"
    return Table(["Task", "Name", "Stations today", "Stations proposed", cost], rows)


def against_today(result: Result) -> str:
    """What the layout changes, and what that brings. Empty without a layout or a line today."""
    today, layout, new = as_it_stands(result.instance), result.layout, result.evaluation
    if today is None or layout is None or new is None:
        return ""
    moved = len(moves(result.instance, layout))
    if not moved:
        return "This layout needs no move from today's line."
    before, after = ({station.number for station in e.stations} for e in (today, new))
    effects = [
        f"{verb} {_stations(result.instance, stations)}"
        for verb, stations in (("closes", before - after), ("opens", after - before))
        if stations
    ]
    if not today.feasible:
        effects.append("keeps every rule and limit, which that line does not")
    elif new.cost >= today.cost:
        effects.append("saves nothing")
    else:
        saving = f"{number(today.cost - new.cost)} ({percent(1 - new.cost / today.cost)})"
        worth = f"saves {saving} net"
        effects.append(worth if is_worth_it(today, new) else f"{worth}, which is not worth it")
    return f"With {count(moved, 'move')} from today's line, this layout {listing(effects)}."


def _stations(instance: Instance, stations: set[int]) -> str:
    if len(stations) > _MOST_IN_A_SENTENCE:
        return count(len(stations), "station")
    return listing(station_title(instance, station) for station in sorted(stations))
