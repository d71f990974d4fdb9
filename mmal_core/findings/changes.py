"""What a layout changes from today's line, or from the layout before it on the board."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from mmal_core.analysis.comparison import is_worth_it
from mmal_core.analysis.differences import moved_tasks
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import TaskMove, as_it_stands, moves
from mmal_core.findings.about import (
    has_teams,
    line_size,
    station_cell,
    station_listing,
    station_title,
    station_titles,
)
from mmal_core.findings.tables import Cell, Table, measures, without_blank_columns
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.result import Result
from mmal_core.wording import count, listing, percent, points, signed

_HEADINGS = ["Change", "Task or tool", "Products"]
_MOST_NAMED = 8
_MOST_IN_A_SENTENCE = 3


def stations_today(instance: Instance) -> set[int]:
    return {station for task in instance.tasks for station in task.current_stations}


def _opened_and_closed(evaluation: Evaluation, today: Iterable[int]) -> dict[str, set[int]]:
    """The stations that the layout opens, and those that it closes, under those verbs."""
    planned, before = set(evaluation.operators_by_station), set(today)
    return {"opens": planned - before, "closes": before - planned}


def changes_note(evaluation: Evaluation) -> str:
    """The moves, and the stations that open and close. Empty without a line today."""
    instance = evaluation.instance
    if not instance.has_current_line:
        return ""
    parts = [count(len(moves(instance, evaluation.layout)), "move")]
    for verb, stations in _opened_and_closed(evaluation, stations_today(instance)).items():
        if stations:
            parts.append(f"it {verb} {station_titles(instance, stations, _MOST_NAMED)}")
    return f"From today's line this layout takes {'; '.join(parts)}."


def changes_by_station(evaluation: Evaluation) -> dict[int, Table]:
    """For each open station: the tasks that come, those that go, and then the tools."""
    instance = evaluation.instance
    if not instance.has_current_line:
        return {}
    equipped, moved = evaluation.layout.stations_by_task(), moves(instance, evaluation.layout)
    rows: dict[int, list[list[Cell]]] = defaultdict(list)
    for move in moved:
        rows[move.station].append(_move_row(instance, move, _arrival(instance, move, equipped)))
    for move in moved:
        for station in set(move.today).intersection(equipped[move.task]):
            change = f"Partly to {station_title(instance, move.station)}"
            rows[station].append(_move_row(instance, move, change))
    for task in instance.ordered_tasks:
        planned = equipped.get(task.id, ())
        change = f"To {station_titles(instance, planned)}" if planned else "No longer done"
        for station in set(task.current_stations).difference(planned):
            rows[station].append([change, task.label, "All"])
    for here in evaluation.workplaces:
        before, after = instance.tools_today.get(here.place, set()), set(here.tools)
        rows[here.number] += (["Add tool", tool, ""] for tool in sorted(after - before))
        rows[here.number] += (["Remove tool", tool, ""] for tool in sorted(before - after))
    return {here.number: Table(_HEADINGS, rows[here.number]) for here in evaluation.workplaces}


def _arrival(instance: Instance, move: TaskMove, equipped: dict[str, tuple[int, ...]]) -> str:
    if not move.today:
        return "New task"
    is_whole = len(equipped[move.task]) == 1
    return f"{'From' if is_whole else 'Partly from'} {station_titles(instance, move.today)}"


def _move_row(instance: Instance, move: TaskMove, change: str) -> list[Cell]:
    task = instance.task_by_id[move.task]
    is_all = len(move.products) == len(task.times)
    return [change, task.label, "All" if is_all else ", ".join(move.products)]


def changed_tasks(evaluation: Evaluation) -> Table:
    """Each task whose stations differ from today's, with the cost of its equipment and moves."""
    instance, operators = evaluation.instance, evaluation.operators_by_station
    equipped = evaluation.layout.stations_by_task()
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
    cost = "Cost (points, assumed)" if is_assumed else "Cost (points)"
    return Table(["Task", "Name", "Stations today", "Stations proposed", cost], rows)


def against_today(result: Result, takt_today: float | None = None) -> str:
    """What the layout changes, and what that brings. Empty without a layout or a line today."""
    today, layout, new = as_it_stands(result.instance, takt_today), result.layout, result.evaluation
    if today is None or layout is None or new is None:
        return ""
    moved = len(moves(result.instance, layout))
    if not moved:
        return "This layout needs no move from today's line."
    changed = _opened_and_closed(new, today.operators_by_station)
    effects = [
        f"{verb} {_stations(result.instance, changed[verb])}"
        for verb in ("closes", "opens")
        if changed[verb]
    ]
    if not evaluate(result.instance, today.layout).feasible:
        effects.append("keeps every rule and limit, which that line does not")
    elif new.cost >= today.cost:
        effects.append("saves nothing")
    else:
        saving = f"{points(today.cost - new.cost)} ({percent(1 - new.cost / today.cost)})"
        worth = f"saves {saving} net"
        effects.append(worth if is_worth_it(today, new) else f"{worth}, which is not worth it")
    return f"With {count(moved, 'move')} from today's line, this layout {listing(effects)}."


def _stations(instance: Instance, stations: set[int]) -> str:
    if len(stations) > _MOST_IN_A_SENTENCE:
        return count(len(stations), "station")
    return station_titles(instance, stations)


class Figure(NamedTuple):
    """One of a layout's main figures. `change` is empty if it is as before."""

    label: str
    value: str
    change: str = ""
    is_better: bool = False


def rebalancing_verdict(change: Rebalancing, *, with_cost: bool = True) -> str:
    """The layout's stations or operators, its moves and its cost, each beside those before."""
    before, after = change.evaluation_before, change.evaluation
    volume = f"{signed(change.volume_percent)}% volume" if change.volume_percent else ""
    is_todays = change.is_from_today and change.layout == change.before
    subject = "Today's line" if is_todays else "This layout"
    if not after.feasible:
        opening = f"At {volume}, {subject.lower()}" if volume else subject
        return f"{opening} {_shortfall(after)}."
    is_unchanged = change.layout == change.before and after.operators == before.operators
    if is_unchanged and not change.moves:
        keeps = f"makes {volume} as it stands" if volume else "keeps every rule"
        return f"{subject} {keeps}, with {line_size(after)}."
    size = _size_beside(after, before, "as today" if change.is_from_today else "as before")
    moves = count(len(change.moves), "move") if change.moves else "no move"
    said = f"{size}, with {moves}{f' for {volume}' if volume else ''}."
    return f"{said} {_money(change)}" if with_cost else said


def _shortfall(evaluation: Evaluation) -> str:
    if any(broken.kind != "cycle_time" for broken in evaluation.violations):
        return f"breaks {count(len(evaluation.violations), 'rule')}"
    late = len({broken.station for broken in evaluation.violations})
    return f"runs over the takt at {late} of {count(len(evaluation.stations), 'station')}"


def _size_beside(after: Evaluation, before: Evaluation, unchanged: str) -> str:
    noun = "operator" if has_teams(before, after) else "station"
    size = count(after.operators, noun)
    if after.operators == before.operators:
        return f"{size}, {unchanged}"
    return f"{size} instead of {before.operators}"


def _money(change: Rebalancing) -> str:
    before, after = change.evaluation_before.cost, change.evaluation.cost
    saving = round(before - after, 9)
    if saving > 0:
        saves = f"It saves {points(saving)} ({percent(saving / before)})"
        return f"{saves}." if change.is_worthwhile else f"{saves}, which is not worth it."
    return f"It costs {points(-saving)} more." if saving else "It costs the same."


def figures(after: Evaluation, before: Evaluation, time_unit: str) -> dict[str, Figure]:
    """A layout's main figures by their labels, each with its change from `before`."""
    rises = {
        "Stations": len(after.stations) - len(before.stations),
        "Operators": after.operators - before.operators,
        "Efficiency": round(100 * (after.efficiency - before.efficiency), 1),
        "Load range": after.load_range - before.load_range,
        "Cost": after.cost - before.cost,
    }
    if not has_teams(before, after):
        del rises["Operators"]
    if any(broken.kind == "cycle_time" for broken in after.violations):
        rises["Efficiency"] = 0  # A line that cannot keep its takt has gained nothing by it.
    values = {**measures(after, time_unit), "Cost": points(after.cost)}
    found = {}
    for label, rise in rises.items():
        change = "" if signed(rise) == "0" else signed(rise)
        is_better = rise > 0 if label == "Efficiency" else rise <= 0
        found[label] = Figure(label, values[label], change, is_better)
    return found


def move_table(change: Rebalancing, locked: Collection[str] = ()) -> Table:
    """Each move, and then the products that change over to a copy that already stands."""
    instance, equipped = change.instance, change.layout.stations_by_task()
    operators = change.evaluation.operators_by_station

    def row(move: TaskMove, what: str, cost: float | None, tools: Collection[str]) -> list[Cell]:
        task = instance.task_by_id[move.task]
        return [
            task.label,
            f"{what}, locked" if move.task in locked else what,
            station_listing(instance, move.today),
            station_cell(instance, move.station),
            _some_of(move.products, task.times),
            ", ".join(tools),
            cost,
        ]

    rows = []
    for move in change.moves:
        task, stays = instance.task_by_id[move.task], set(move.today) <= set(equipped[move.task])
        what = "Copy" if stays else "Move"
        cost, tools = None, []
        if change.is_from_today:
            cost = instance.equipment_cost(task, move.station, operators[move.station])
            tools = [
                t for t in task.tools if t not in instance.tools_today.get(Place(move.station), ())
            ]
        rows.append(row(move, what if move.today else "New task", cost, tools))
    for other in moved_tasks(change.before, change.layout):
        if other.before and other.after and other.after in change.standing[other.task]:
            move = TaskMove(other.task, (other.before,), other.after, other.products)
            rows.append(row(move, "Use the copy there", None, ()))
    headings = ["Task", "Change", "From", "To", "Products", "Tools to bring", "Set-up (points)"]
    return without_blank_columns(Table(headings, rows))


def _some_of(products: Collection[str], every: Collection[str]) -> str:
    others = [product for product in every if product not in products]
    if not others:
        return "All"
    return f"All but {listing(others)}" if len(others) < len(products) - 1 else listing(products)


def assumptions(instance: Instance) -> Iterator[str]:
    """What had to be guessed to show today's line."""
    if any(len(task.current_stations) > 1 for task in instance.tasks):
        yield (
            "Where a task stands at several stations today, the data does not say which product "
            "uses which. The split shown is the one found to break the fewest rules."
        )
    if new_tasks := [t.id for t in instance.tasks if t.times and not t.current_stations]:
        yield (
            f"No station today: {listing(new_tasks, 8)}. Each starts at the lightest station that "
            "its neighbours allow, and its equipment counts as new."
        )
