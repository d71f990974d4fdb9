"""Why a line has no layout, and the least change that would give it one."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, log10
from typing import NamedTuple

from mmal_core.analysis.machines import machines_added, with_enough_machines
from mmal_core.analysis.variants import LIMIT, with_parameter
from mmal_core.errors import Issue
from mmal_core.model.decimals import from_ticks, plain
from mmal_core.model.evaluation import tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_AMOUNT, MAX_PEAK_PERCENT, MAX_STATIONS
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import Limit, Task
from mmal_core.model.result import ShouldStop
from mmal_core.model.settings import Settings, SolverName
from mmal_core.model.today import todays_layout
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.grid import CycleTimes
from mmal_core.solvers.objectives.probing import Budget, LimitSearch, without_prices
from mmal_core.wording import count, listing

_PROVER: SolverName = "auto"
_MOST_SECONDS = 10.0
_PEAK_STEP = 5
_MOST_RULES_NAMED = 8
_RULES_PART = 0.5  # This part of the budget goes to conflicting rules, and the rest to remedies.
_MACHINES_PART = 0.3  # This part of that rest goes to trying more machines.


@dataclass(frozen=True)
class Remedies:
    """For each input, a value at which a layout was found; those layouts; and the findings.

    Each value helps on its own. The inputs are named as `with_parameter` takes them.
    """

    values: Mapping[str, float]
    layouts: tuple[Layout, ...]
    issues: tuple[Issue, ...]


class _Rise(NamedTuple):
    """An input that loses no layout as it rises. It is tried in whole steps above `present`.

    `most` is too high to rule out any layout.
    """

    field: str
    present: float
    most: float
    step: float = 1

    @property
    def steps(self) -> range:
        first = floor(tidy(self.present / self.step)) + 1
        return range(first, ceil(tidy(self.most / self.step)) + 1)

    def value(self, steps: int) -> float:
        return round(steps * self.step, 9)


def proving_budget(settings: Settings, should_stop: ShouldStop | None = None) -> Budget:
    """A short budget for a solver that can prove, whichever solver the user chose."""
    load_solver(_PROVER, None, should_stop)
    short = replace(
        settings,
        solver=_PROVER,
        time_limit=min(settings.time_limit, _MOST_SECONDS),
        work_limit=settings.work_limit and min(settings.work_limit, _MOST_SECONDS),
    )
    return Budget(short, should_stop)


def find_remedies(instance: Instance, budget: Budget, *, cycle_time_too: bool = True) -> Remedies:
    """The least changes that give an infeasible line a layout, within what is left of a budget.

    Each remedy is an issue with a `cure`, unless a plain obstacle already has one to offer.
    """
    cures = dict(obstacle.cure for obstacle in find_obstacles(instance) if obstacle.cure)
    rises = [] if cures else list(_rises(instance, peak_too=cycle_time_too))
    searches = len(rises) + 1 if cycle_time_too else len(rises)
    found: dict[str, LimitSearch] = {}
    values: dict[str, float] = {}
    issues = list(_more_machines(instance, budget)) if cycle_time_too else []
    for index, rise in enumerate(rises):
        search = found[rise.field] = _search_for(instance, rise, budget.settings)
        _offer_todays_line(instance, search, budget)
        part = budget.left() / (searches - index)
        search.run(budget, 1 - (budget.left() - part) / budget.total)
        if search.value is not None:
            values[rise.field] = rise.value(search.value)
            issues.append(_raised(instance, rise, values[rise.field], search.proved))
    if cycle_time_too:
        times = CycleTimes(instance)
        search = found["cycle_time"] = times.search(above=instance.cycle_time)
        _offer_todays_line(instance, search, budget)
        search.run(budget)
        if search.value is not None:
            values["cycle_time"] = times.time(search.value)
            issue = _more_time(instance, values["cycle_time"], search.proved)
            has_other_cure = cures and "cycle_time" not in cures
            issues.append(replace(issue, cure=None) if has_other_cure else issue)
    for field, message in (
        ("max_stations", f"More {_stations_noun(instance)} alone do not help."),
        ("max_headcount", "More operators on the line alone do not help."),
        ("cycle_time", "A longer takt alone does not help."),
    ):
        if field in found and found[field].impossible:
            issues.append(Issue(message=message, fix=""))
    layouts = tuple(search.layout for search in found.values() if search.layout)
    return Remedies(values, layouts, tuple(issues))


def _offer_todays_line(instance: Instance, search: LimitSearch, budget: Budget) -> None:
    """Give the search today's line as a first layout, if some value lets it keep every rule.

    On a large line, a short search could otherwise ask for more than today's line has.
    """
    if not instance.has_current_line or search.impossible or budget.stopped():
        return
    today, strategy = todays_layout(instance), budget.settings.strategy

    def fits(value: int) -> bool:
        return evaluate(search.line_at(value), today, strategy).feasible

    if fits(search.ceiling) and fits(search.need(today)):
        search.offer(today)


def _more_machines(instance: Instance, budget: Budget) -> Iterator[Issue]:
    """If machines are too slow for the takt, say whether more of them would be enough."""
    equipped = with_enough_machines(instance)
    added = machines_added(instance, equipped)
    if not added or budget.over():
        return
    more = count(added, "more machine")
    tried = budget.probe(without_prices(equipped), _MACHINES_PART * budget.left())
    if tried.layout:
        yield Issue(message=f"With {more} there is a layout at this takt.", fix="")
    elif tried.status == "infeasible":
        yield Issue(message="More machines alone do not help.", fix="")


def _rises(instance: Instance, *, peak_too: bool) -> Iterator[_Rise]:
    """The inputs to try raising."""
    line, tasks = instance.line, instance.tasks
    every_copy = sum(len(task.times) for task in tasks)
    one_each = line.max_operators * every_copy
    if line.max_moves is not None and instance.has_current_line and line.max_moves < every_copy:
        yield _Rise("max_moves", line.max_moves, every_copy)
    if instance.max_stations:
        last_named = max(max(task.allowed_stations, default=0) for task in tasks)
        yield _Rise("max_stations", instance.max_stations, min(last_named + one_each, MAX_STATIONS))
    if line.max_headcount:
        most = min(one_each, PARAMETERS["max_headcount"].most)
        yield _Rise("max_headcount", line.max_headcount, most)
    if peak_too and len(instance.variants) > 1:
        heaviest = 100 * from_ticks(int(instance.variant_ticks.max())) / instance.cycle_time
        yield _Rise("peak_percent", line.peak_percent, min(heaviest, MAX_PEAK_PERCENT), _PEAK_STEP)
    if line.max_tools_per_station:
        kinds = len({tool for task in tasks for tool in task.tools})
        yield _Rise("max_tools_per_station", line.max_tools_per_station, kinds)
    if line.max_tasks_per_station:
        yield _Rise("max_tasks_per_station", line.max_tasks_per_station, len(tasks))
    for limit in instance.limits:
        yield from _rise_of(limit, tasks)


def _rise_of(limit: Limit, tasks: Sequence[Task]) -> Iterator[_Rise]:
    """How to raise the limit, unless all tasks together keep it.

    It rises by its second figure, so that 3,500 becomes 3,600 and 39 becomes 40.
    """
    amounts = [task.amounts.get(limit.name, 0) for task in tasks]
    if sum(amounts) > limit.limit:
        step = 10.0 ** max(floor(log10(limit.limit or max(amounts))) - 1, -6)
        yield _Rise(LIMIT + limit.name, limit.limit, min(sum(amounts), MAX_AMOUNT), step)


def _search_for(instance: Instance, rise: _Rise, settings: Settings) -> LimitSearch:
    """A search for the least value that has a layout. It counts in steps."""
    bare, steps = without_prices(instance), rise.steps

    def line_at(step: int) -> Instance:
        return with_parameter(bare, rise.field, rise.value(step))

    def need(layout: Layout) -> int:
        def fits(step: int) -> bool:
            return evaluate(line_at(step), layout, settings.strategy).feasible

        return steps[bisect_left(steps, True, key=fits)]

    return LimitSearch(line_at=line_at, need=need, bound=steps.start, ceiling=steps.stop - 1)


def _raised(instance: Instance, rise: _Rise, value: float, is_least: bool) -> Issue:
    """The finding that the line has a layout once the input is raised to this value."""
    field, new, old = rise.field, plain(value), plain(rise.present)
    limit = field.removeprefix(LIMIT)
    change = {
        "max_stations": f"{new} {_stations_noun(instance)} in place of {old}",
        "max_headcount": f"{new} operators on the line in place of {old}",
        "max_moves": f"{count(value, 'move')} in place of {old}",
        "max_tasks_per_station": f"{new} tasks at a station in place of {old}",
        "max_tools_per_station": f"{new} kinds of tool at a station in place of {old}",
        "peak_percent": f"one product allowed {new}% of the takt at a station",
    }.get(field, f"a limit of {new} {limit} in place of {old}")
    proof = ", and no fewer will do" if is_least else "; fewer may do"
    if field == "peak_percent" or field.startswith(LIMIT):  # A value between two steps may do.
        proof = ""
    fix = f"Raise {'that limit' if field.startswith(LIMIT) else field} to {new}"
    if field == "max_stations" and any(0 < len(t.costs_by_station) < value for t in instance.tasks):
        fix += ", and give the new stations their equipment costs"
    message = f"With {change} there is a layout{proof}."
    return Issue(message=message, fix=f"{fix}.", field=field, cure=(field, value))


def _more_time(instance: Instance, cycle_time: float, is_least: bool) -> Issue:
    """The finding that the line has a layout at this longer takt.

    Where operators share stations, a takt below the present one may have a layout too.
    """
    lesser = "shorter one" if instance.line.max_operators == 1 else "time in between"
    return Issue(
        message=f"With a takt of {plain(cycle_time)} in place of "
        f"{plain(instance.cycle_time)} there is a layout"
        + (f", and no {lesser} will do." if is_least else f"; a {lesser} may do."),
        fix=f"Raise the takt to {plain(cycle_time)}.",
        field="cycle_time",
        cure=("cycle_time", cycle_time),
    )


def _stations_noun(instance: Instance) -> str:
    """What `max_stations` counts."""
    return "stations" if instance.line.max_operators == 1 else "workplaces"


class PlantRule(NamedTuple):
    """An index in `Instance.rules`, or the id of a task that is allowed only at some places."""

    rule: int | None = None
    task: str | None = None


def diagnose(
    instance: Instance, settings: Settings, should_stop: ShouldStop | None = None
) -> tuple[Issue, ...]:
    """For a line proved infeasible: a small set of conflicting rules, and the least changes.

    It takes at most the budget of `settings`, and no more than ten seconds.
    """
    any_time = settings.objective == "cycle-time" or instance.line.cycle_time is None
    if any_time:
        times = CycleTimes(instance)
        instance = instance.with_line(cycle_time=times.time(times.longest))
    budget = proving_budget(settings, should_stop)
    conflict = conflicting_rules(instance, budget, _RULES_PART)
    remedies = find_remedies(instance, budget, cycle_time_too=not any_time)
    return (_conflict_issue(instance, conflict), *remedies.issues) if conflict else remedies.issues


def plant_rules(instance: Instance) -> list[PlantRule]:
    return [
        *(PlantRule(rule=index) for index in range(len(instance.rules))),
        *(PlantRule(task=task.id) for task in instance.tasks if _is_tied(instance, task)),
    ]


def _is_tied(instance: Instance, task: Task) -> bool:
    return bool(task.allowed_stations or _tied_positions(instance, task))


def _tied_positions(instance: Instance, task: Task) -> tuple[str, ...]:
    """The task's allowed positions, if they rule out any of the line's."""
    allows_all = set(instance.positions) <= set(task.allowed_positions)
    return () if allows_all else task.allowed_positions


def with_only(instance: Instance, kept: Sequence[PlantRule]) -> Instance:
    """The line without its other plant rules."""
    tied = {rule.task for rule in kept}
    tasks = (
        task if task.id in tied else replace(task, allowed_stations=(), allowed_positions=())
        for task in instance.tasks
    )
    return replace(
        instance,
        tasks=tuple(tasks),
        rules=tuple(instance.rules[rule.rule] for rule in kept if rule.rule is not None),
    )


def conflicting_rules(instance: Instance, budget: Budget, until: float = 1.0) -> list[PlantRule]:
    """Rules that no layout keeps all at once, or none unless the line works without its rules.

    Ever smaller groups of rules are dropped, each only on a proof that the rest still conflict.
    If the budget lasts, no rule of the answer can be spared.
    """
    bare, kept = without_prices(instance), plant_rules(instance)
    if not kept or budget.over(until):
        return []
    if not budget.probe(with_only(bare, []), budget.left(until) / 3).layout:
        return []
    size = len(kept)
    while size > 1:
        size = ceil(size / 2)
        for group in [kept[start : start + size] for start in range(0, len(kept), size)]:
            if budget.over(until):
                return kept
            rest = [rule for rule in kept if rule not in group]
            if not rest:
                continue
            if budget.probe(with_only(bare, rest), budget.left(until) / 6).status == "infeasible":
                kept = rest
    return kept


def _conflict_issue(instance: Instance, conflict: Sequence[PlantRule]) -> Issue:
    tasks = [instance.task_by_id[each.task] for each in conflict if each.task]
    is_of_positions = len(tasks) == len(conflict) and not any(t.allowed_stations for t in tasks)
    if is_of_positions and len(conflict) > _MOST_RULES_NAMED:
        return Issue(
            message=f"{len(conflict)} tasks are tied to a position, and there is a layout only if "
            "some of them are not.",
            fix="Allow any position for the tasks that do not need their own.",
        )
    named = [_in_words(instance, rule) for rule in conflict[:_MOST_RULES_NAMED]]
    if unnamed := len(conflict) - len(named):
        named.append(f"and {unnamed} more")
    listed = "; ".join(named)
    if len(conflict) > 1:
        return Issue(
            message=f"These {len(conflict)} rules cannot all be kept on this line: {listed}.",
            fix="Drop or loosen at least one of them.",
        )
    rule, task = conflict[0]
    place_field = "allowed_positions" if is_of_positions else "allowed_stations"
    return Issue(
        message=f"This rule cannot be kept on this line: {listed}.",
        fix="Drop it or loosen it.",
        rule=rule,
        task=task,
        field="rule" if task is None else place_field,
    )


def _in_words(instance: Instance, named: PlantRule) -> str:
    if named.rule is None:
        task, places = instance.task_by_id[str(named.task)], []
        if task.allowed_stations:
            places.append(
                "station " + " or ".join(map(instance.station_name, task.allowed_stations))
            )
        if positions := _tied_positions(instance, task):
            places.append(f"position {listing(positions, joint='or')}")
        return f"task '{task.label}' only at {', '.join(places)}"
    rule = instance.rules[named.rule]
    first, second = (instance.task_by_id[task].label for task in (rule.task_a, rule.task_b))
    link = "together with" if rule.kind == "together" else "apart from"
    return f"task '{first}' {link} '{second}'"
