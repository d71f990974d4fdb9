"""What a rebalancing changes, as plain text."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from mmal_core.analysis.differences import moved_tasks
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import TaskMove
from mmal_core.findings.about import has_teams, line_size, station_cell, station_listing
from mmal_core.findings.tables import Cell, Table, without_blank_columns
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.wording import count, listing, number, percent, signed, with_unit


class Figure(NamedTuple):
    """`change` is empty if there is none."""

    label: str
    value: str
    change: str = ""
    is_better: bool = False


def rebalancing_verdict(change: Rebalancing) -> str:
    """Stations or operators, then moves, then money."""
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
    return f"{size}, with {moves}{f' for {volume}' if volume else ''}. {_money(change)}"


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
        saves = f"It saves {number(saving)} ({percent(saving / before)})"
        return f"{saves}." if change.is_worthwhile else f"{saves}, which is not worth it."
    return f"It costs {number(-saving)} more." if saving else "It costs the same."


def figures(change: Rebalancing) -> Iterator[Figure]:
    """The layout's main figures, each with its change from before."""
    before, after = change.evaluation_before, change.evaluation

    def figure(label: str, value: str, rise: float, more_is_better: bool = False) -> Figure:
        difference = "" if signed(rise) == "0" else signed(rise)
        return Figure(label, value, difference, (rise > 0) == more_is_better)

    stations = len(after.stations)
    yield figure("Stations", str(stations), stations - len(before.stations))
    if has_teams(before, after):
        yield figure("Operators", str(after.operators), after.operators - before.operators)
    yield Figure("Moves", str(len(change.moves)))
    points = round(100 * (after.efficiency - before.efficiency), 1)
    yield figure("Efficiency", percent(after.efficiency), points, more_is_better=True)
    spread = with_unit(after.load_range, change.instance.time_unit)
    yield figure("Load range", spread, after.load_range - before.load_range)
    yield figure("Cost", number(after.cost), after.cost - before.cost)


def move_table(change: Rebalancing, locked: Collection[str] = ()) -> Table:
    """Each move, and then the products that change over to a copy that already stands."""
    instance, equipped = change.instance, change.layout.stations_by_task()
    operators = {station.number: station.operators for station in change.evaluation.stations}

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
        what = "New task" if not move.today else "Copy" if stays else "Move"
        cost, tools = None, []
        if change.is_from_today:
            cost = instance.equipment_cost(task, move.station, operators[move.station])
            tools = [t for t in task.tools if t not in instance.tools_today.get(move.station, ())]
        rows.append(row(move, what, cost, tools))
    for other in moved_tasks(change.before, change.layout):
        if other.before and other.after and other.after in change.standing[other.task]:
            move = TaskMove(other.task, (other.before,), other.after, other.products)
            rows.append(row(move, "Use the copy there", None, ()))
    headings = ["Task", "Change", "From", "To", "Products", "Tools to bring", "Set-up cost"]
    return without_blank_columns(Table(headings, rows))


def _some_of(products: Collection[str], every: Collection[str]) -> str:
    others = [product for product in every if product not in products]
    if not others:
        return "All"
    return f"All but {listing(others)}" if len(others) < len(products) - 1 else listing(products)


def assumptions(instance: Instance, new_tasks: Collection[str]) -> Iterator[str]:
    """What had to be guessed to show today's line."""
    if any(len(task.current_stations) > 1 for task in instance.tasks):
        yield (
            "Where a task stands at several stations today, the data does not say which product "
            "uses which. The split shown is the one found to break the fewest rules."
        )
    if new_tasks:
        yield (
            f"No station today: {listing(new_tasks, 8)}. Each starts at the lightest station that "
            "its neighbours allow, and its equipment counts as new."
        )
