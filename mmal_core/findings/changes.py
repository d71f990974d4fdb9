"""What a layout changes from today's line, or from the layout before it on the board."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from mmal_core.analysis.comparison import is_worth_it
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import (
    Standing,
    TaskMove,
    as_it_stands,
    moves,
    standing_today,
)
from mmal_core.findings.about import (
    has_teams,
    line_size,
    place_cell,
    place_title,
)
from mmal_core.findings.tables import Cell, Table, measures, without_blank_columns
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.parts import Task
from mmal_core.model.result import Result
from mmal_core.wording import count, listing, percent, points, signed

_HEADINGS = ["Change", "Task or tool", "Products"]
_MOST_NAMED = 8
_MOST_IN_A_SENTENCE = 3


def _opened_and_closed(evaluation: Evaluation, today: Iterable[Place]) -> dict[str, list[Place]]:
    """The workplaces that the layout opens, and those that it closes, under those verbs."""
    planned, before = {here.place for here in evaluation.workplaces}, set(today)
    return {"opens": sorted(planned - before), "closes": sorted(before - planned)}


def changes_note(evaluation: Evaluation) -> str:
    """The moves, and the workplaces that open and close. Empty without a line today."""
    instance = evaluation.instance
    if not instance.has_current_line:
        return ""
    parts = [count(len(moves(instance, evaluation.layout)), "move")]
    known = (task for task in instance.tasks if task.current_position or not instance.positions)
    today = [place for task in known for place in instance.places_today(task)]
    for verb, places in _opened_and_closed(evaluation, today).items():
        if places:
            parts.append(f"it {verb} {_place_titles(instance, places, _MOST_NAMED)}")
    return f"From today's line this layout takes {'; '.join(parts)}."


def changes_by_place(evaluation: Evaluation) -> dict[Place, Table]:
    """For each open workplace: the tasks that come, those that go, and then the tools."""
    instance = evaluation.instance
    if not instance.has_current_line:
        return {}
    equipped, moved = evaluation.layout.places_by_task(), moves(instance, evaluation.layout)
    rows: dict[Place, list[list[Cell]]] = defaultdict(list)
    for move in moved:
        rows[move.place].append(_move_row(instance, move, _arrival(instance, move, equipped)))
    for move in moved:
        for place in set(move.origins).intersection(equipped[move.task]):
            change = f"Partly to {_place_titles(instance, [move.place])}"
            rows[place].append(_move_row(instance, move, change))
    for task in instance.ordered_tasks:
        planned = equipped.get(task.id, ())
        change = f"To {_place_titles(instance, planned)}" if planned else "No longer done"
        for place in set(instance.places_today(task)).difference(planned):
            rows[place].append([change, task.label, "All"])
    for here in evaluation.workplaces:
        before, after = instance.tools_today.get(here.place, set()), set(here.tools)
        rows[here.place] += (["Add tool", tool, ""] for tool in sorted(after - before))
        rows[here.place] += (["Remove tool", tool, ""] for tool in sorted(before - after))
    return {here.place: Table(_HEADINGS, rows[here.place]) for here in evaluation.workplaces}


def _place_titles(instance: Instance, places: Iterable[Place], most: int | None = None) -> str:
    return listing((place_title(instance, place) for place in places), most)


def place_listing(instance: Instance, places: Iterable[Place]) -> str:
    return listing(map(instance.place_name, places))


def _arrival(instance: Instance, move: TaskMove, equipped: Standing) -> str:
    if not move.origins:
        return "New task"
    is_whole = len(equipped[move.task]) == 1
    return f"{'From' if is_whole else 'Partly from'} {_place_titles(instance, move.origins)}"


def _move_row(instance: Instance, move: TaskMove, change: str) -> list[Cell]:
    task = instance.task_by_id[move.task]
    is_all = len(move.products) == len(task.times)
    return [change, task.label, "All" if is_all else ", ".join(move.products)]


def changed_tasks(evaluation: Evaluation) -> Table:
    """Each task whose places differ from today's, with the cost of its equipment and moves."""
    instance = evaluation.instance
    today, equipped = standing_today(instance), evaluation.layout.places_by_task()
    rows: list[list[Cell]] = [
        [
            task.id,
            task.name,
            ", ".join(map(instance.place_name, today[task.id])),
            ", ".join(map(instance.place_name, planned)),
            sum(_set_up_cost(evaluation, task, place) for place in planned),
        ]
        for task in instance.tasks
        if instance.has_current_line and (planned := equipped.get(task.id, ())) != today[task.id]
    ]
    is_assumed = instance.assumed_equipment_cost or instance.move_cost != instance.line.move_cost
    cost = "Cost (points, assumed)" if is_assumed else "Cost (points)"
    return Table(["Task", "Name", "Stations today", "Stations proposed", cost], rows)


def _set_up_cost(evaluation: Evaluation, task: Task, place: Place) -> float:
    operators = next((here.operators for here in evaluation.workplaces if here.place == place), 1)
    return evaluation.instance.equipment_cost(task, place.station, operators, place.position)


def against_today(result: Result, takt_today: float | None = None) -> str:
    """What the layout changes, and what that brings. Empty without a layout or a line today."""
    today, layout, new = as_it_stands(result.instance, takt_today), result.layout, result.evaluation
    if today is None or layout is None or new is None:
        return ""
    moved = len(moves(result.instance, layout))
    if not moved:
        return "This layout needs no move from today's line."
    changed = _opened_and_closed(new, (here.place for here in today.workplaces))
    effects = [
        f"{verb} {_workplaces(result.instance, changed[verb])}"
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


def _workplaces(instance: Instance, places: list[Place]) -> str:
    if len(places) > _MOST_IN_A_SENTENCE:
        return count(len(places), "workplace" if instance.positions else "station")
    return _place_titles(instance, places)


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
    is_todays = change.is_from_today and change.is_unchanged
    subject = "Today's line" if is_todays else "This layout"
    if not after.feasible:
        opening = f"At {volume}, {subject.lower()}" if volume else subject
        return f"{opening} {_shortfall(after)}."
    if change.is_unchanged and after.operators == before.operators and not change.moves:
        keeps = f"makes {volume} as it stands" if volume else "keeps every rule"
        return f"{subject} {keeps}, with {line_size(after)}."
    size = _size_beside(after, before, "as today" if change.is_from_today else "as before")
    moves = count(len(change.moves), "move") if change.moves else "no move"
    said = f"{size}, with {moves}{f' for {volume}' if volume else ''}."
    return f"{said} {_money(change)}" if with_cost else said


def _shortfall(evaluation: Evaluation) -> str:
    if any(broken.kind != "cycle_time" for broken in evaluation.violations):
        return f"breaks {count(len(evaluation.violations), 'rule')}"
    late = len({(broken.station, broken.position) for broken in evaluation.violations})
    if evaluation.by_position:
        return f"runs over the takt for {late} of {count(evaluation.operators, 'operator')}"
    return f"runs over the takt at {late} of {count(len(evaluation.stations), 'station')}"


def _size_beside(after: Evaluation, before: Evaluation, unchanged: str) -> str:
    if after.by_position:
        if (after.operators, len(after.stations)) == (before.operators, len(before.stations)):
            return f"{line_size(after)}, {unchanged}"
        return f"{line_size(after)} instead of {before.operators} at {len(before.stations)}"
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
    if after.by_position:
        rises = {"Operators": rises.pop("Operators"), **rises}
    elif not has_teams(before, after):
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
    instance, equipped = change.instance, change.layout.places_by_task()

    def row(move: TaskMove, what: str, cost: float | None, tools: Collection[str]) -> list[Cell]:
        task = instance.task_by_id[move.task]
        return [
            task.label,
            f"{what}, locked" if move.task in locked else what,
            place_listing(instance, move.origins),
            place_cell(instance, move.place),
            _some_of(move.products, task.times),
            ", ".join(tools),
            cost,
        ]

    rows = []
    for move in change.moves:
        task, stays = instance.task_by_id[move.task], set(move.origins) <= set(equipped[move.task])
        what = "Copy" if stays else "Move"
        cost, tools = None, []
        if change.is_from_today:
            cost = _set_up_cost(change.evaluation, task, move.place)
            tools = [t for t in task.tools if t not in instance.tools_today.get(move.place, ())]
        rows.append(row(move, what if move.origins else "New task", cost, tools))
    rows += (row(move, "Use the copy there", None, ()) for move in _changeovers(change))
    headings = ["Task", "Change", "From", "To", "Products", "Tools to bring", "Set-up (points)"]
    return without_blank_columns(Table(headings, rows))


def _changeovers(change: Rebalancing) -> list[TaskMove]:
    """The products that go from one copy of a task to another, for which nothing is set up."""
    movers: dict[tuple[Place, str, Place], list[str]] = defaultdict(list)
    for task, places in change.standing.items():
        if len(places) < 2:
            continue
        for product in change.instance.shares:
            old, new = change.before.place(product, task), change.layout.place(product, task)
            if old and new and new != old and new in places:
                movers[new, task, old].append(product)
    return [
        TaskMove(task, (old,), new, tuple(products))
        for (new, task, old), products in sorted(movers.items())
    ]


def order_note(change: Rebalancing) -> str:
    """Which operators do the tasks that they keep in another order. Empty if none does."""
    if not (places := change.reordered):
        return ""
    where = place_listing(change.instance, places)
    return f"The tasks that stay at {where} are done in another order, which counts as no move."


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
    unsided = [t.id for t in instance.tasks if t.current_stations and not t.current_position]
    if instance.positions and unsided:
        yield (
            f"No position today: {listing(unsided, _MOST_NAMED)}. Each starts at the first "
            "position that it is allowed, and counts as a move wherever it is."
        )
    if new_tasks := [t.id for t in instance.tasks if t.times and not t.current_stations]:
        yield (
            f"No station today: {listing(new_tasks, _MOST_NAMED)}. Each starts at the lightest "
            "station that its neighbours allow, and its equipment counts as new."
        )
