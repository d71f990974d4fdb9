"""Why a line has no layout, and the least change that would give it one."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor
from typing import NamedTuple

from mmal_core.errors import Issue
from mmal_core.model.decimals import plain
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_PEAK_PERCENT, MAX_STATIONS
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.result import ShouldStop
from mmal_core.model.settings import Settings, SolverName
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.grid import CycleTimes
from mmal_core.solvers.objectives.probing import Budget, LimitSearch, without_prices
from mmal_core.wording import count

_PROVER: SolverName = "auto"
_MOST_SECONDS = 10.0
_PEAK_STEP = 5
_RULES_PART = 0.5  # Of the budget; the rest goes to the remedies.


@dataclass(frozen=True)
class Remedies:
    """Values at which a layout was found, each on its own; those layouts; and the findings."""

    cycle_time: float | None = None
    max_stations: int | None = None
    layouts: tuple[Layout, ...] = ()
    issues: tuple[Issue, ...] = ()
    max_moves: int | None = None


class _Limit(NamedTuple):
    """A field of `Line` that loses no layout as it rises, and the values above its present one."""

    field: str
    values: range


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
    is_cured = any(obstacle.cure for obstacle in find_obstacles(instance))
    limits = [] if is_cured else list(_limits(instance, peak_too=cycle_time_too))
    searches = len(limits) + 1 if cycle_time_too else len(limits)
    found: dict[str, LimitSearch] = {}
    issues: list[Issue] = []
    for position, limit in enumerate(limits):
        search = found[limit.field] = _limit_search(instance, limit, budget.settings)
        part = budget.left() / (searches - position)
        search.run(budget, 1 - (budget.left() - part) / budget.total)
        if search.value is not None:
            issues.append(_raised(instance, limit, search.value, search.proved))
    cycle_time = None
    if cycle_time_too:
        times = CycleTimes(instance)
        search = found["cycle_time"] = times.search(above=instance.cycle_time)
        search.run(budget)
        if search.value is not None:
            cycle_time = times.time(search.value)
            issue = _more_time(instance, cycle_time, search.proved)
            issues.append(replace(issue, cure=None) if is_cured else issue)
    for field, message in (
        ("max_stations", f"More {_places(instance)} alone do not help."),
        ("cycle_time", "A longer takt alone does not help."),
    ):
        if field in found and found[field].impossible:
            issues.append(Issue(message=message, fix=""))
    stations = found["max_stations"].value if "max_stations" in found else None
    layouts = tuple(search.layout for search in found.values() if search.layout)
    moves = found["max_moves"].value if "max_moves" in found else None
    return Remedies(cycle_time, stations, layouts, tuple(issues), moves)


def _limits(instance: Instance, *, peak_too: bool) -> Iterator[_Limit]:
    """The limits to try raising. The last value of each is too high to rule out any layout."""
    line, tasks = instance.line, instance.tasks
    every_copy = sum(len(task.times) for task in tasks)
    if line.max_moves is not None and instance.has_current_line and line.max_moves < every_copy:
        yield _Limit("max_moves", range(line.max_moves + 1, every_copy + 1))
    if instance.max_stations:
        last_named = max(max(task.allowed_stations, default=0) for task in tasks)
        one_each = line.max_operators * every_copy
        most = min(last_named + one_each, MAX_STATIONS)
        yield _Limit("max_stations", range(instance.max_stations + 1, most + 1))
    if peak_too and len(instance.products) > 1:
        most = min(
            ceil(100 * max(instance.total_time.values()) / instance.cycle_time), MAX_PEAK_PERCENT
        )
        first = _PEAK_STEP * (floor(line.peak_percent / _PEAK_STEP) + 1)
        yield _Limit("peak_percent", range(first, most + _PEAK_STEP, _PEAK_STEP))
    if line.max_tools_per_station:
        kinds = len({tool for task in tasks for tool in task.tools})
        yield _Limit("max_tools_per_station", range(line.max_tools_per_station + 1, kinds + 1))
    if line.max_tasks_per_station:
        yield _Limit("max_tasks_per_station", range(line.max_tasks_per_station + 1, len(tasks) + 1))


def _limit_search(instance: Instance, limit: _Limit, settings: Settings) -> LimitSearch:
    """A search for the least value that has a layout. It counts in steps of the limit's range."""
    bare, (field, values) = without_prices(instance), limit
    steps = range(values.start // values.step, (values.stop - 1) // values.step + 1)

    def line_at(step: int) -> Instance:
        return bare.with_line(**{field: step * values.step})

    def need(layout: Layout) -> int:
        def fits(step: int) -> bool:
            return evaluate(line_at(step), layout, settings.strategy).feasible

        return steps[bisect_left(steps, True, key=fits)]

    return LimitSearch(line_at=line_at, need=need, bound=steps.start, ceiling=steps.stop - 1)


def _raised(instance: Instance, limit: _Limit, steps: int, least: bool) -> Issue:
    field, value = limit.field, steps * limit.values.step
    present = instance.max_stations if field == "max_stations" else getattr(instance.line, field)
    change = {
        "max_stations": f"{value} {_places(instance)} in place of {present}",
        "max_moves": f"{count(value, 'move')} in place of {present}",
        "max_tasks_per_station": f"{value} tasks at a station in place of {present}",
        "max_tools_per_station": f"{value} kinds of tool at a station in place of {present}",
        "peak_percent": f"one product allowed {value}% of the takt at a station",
    }[field]
    proof = ", and no fewer will do" if least else "; fewer may do"
    if field == "peak_percent":  # It is searched in steps, so a value in between may do.
        proof = ""
    unpriced = field == "max_stations" and any(
        0 < len(task.costs_by_station) < value for task in instance.tasks
    )
    return Issue(
        message=f"With {change} there is a layout{proof}.",
        fix=f"Raise {field} to {value}"
        + (", and give the new stations their equipment costs." if unpriced else "."),
        field=field,
        cure=(field, value),
    )


def _more_time(instance: Instance, cycle_time: float, least: bool) -> Issue:
    """Where operators share stations, a time shorter than the present one may have a layout."""
    lesser = "shorter one" if instance.line.max_operators == 1 else "time in between"
    return Issue(
        message=f"With a takt of {plain(cycle_time)} in place of "
        f"{plain(instance.cycle_time)} there is a layout"
        + (f", and no {lesser} will do." if least else f"; a {lesser} may do."),
        fix=f"Raise the takt to {plain(cycle_time)}.",
        field="cycle_time",
        cure=("cycle_time", cycle_time),
    )


def _places(instance: Instance) -> str:
    """What `max_stations` counts."""
    return "stations" if instance.line.max_operators == 1 else "workplaces"


class PlantRule(NamedTuple):
    """A position in `Instance.rules`, or the id of a task that has allowed stations."""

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
        *(PlantRule(rule=position) for position in range(len(instance.rules))),
        *(PlantRule(task=task.id) for task in instance.tasks if task.allowed_stations),
    ]


def with_only(instance: Instance, kept: Sequence[PlantRule]) -> Instance:
    """The line without its other plant rules."""
    fixed = {rule.task for rule in kept}
    return replace(
        instance,
        tasks=tuple(
            t if t.id in fixed else replace(t, allowed_stations=()) for t in instance.tasks
        ),
        rules=tuple(instance.rules[rule.rule] for rule in kept if rule.rule is not None),
    )


def conflicting_rules(instance: Instance, budget: Budget, until: float = 1.0) -> list[PlantRule]:
    """Rules that no layout keeps all at once, or none unless the line works without its rules.

    Ever smaller groups of rules are dropped, each only on a proof that the rest still conflict.
    If the budget lasts, no rule of the answer can be spared.
    """
    bare, kept = without_prices(instance), plant_rules(instance)
    if (
        not kept
        or budget.over(until)
        or not budget.probe(with_only(bare, []), budget.left(until) / 3).layout
    ):
        return []
    size = len(kept)
    while size > 1:
        size = ceil(size / 2)
        for group in [kept[start : start + size] for start in range(0, len(kept), size)]:
            if budget.over(until):
                return kept
            rest = [rule for rule in kept if rule not in group]
            if rest and (
                budget.probe(with_only(bare, rest), budget.left(until) / 6).status == "infeasible"
            ):
                kept = rest
    return kept


def _conflict_issue(instance: Instance, conflict: Sequence[PlantRule]) -> Issue:
    listed = "; ".join(_in_words(instance, rule) for rule in conflict)
    if len(conflict) > 1:
        return Issue(
            message=f"These {len(conflict)} rules cannot all be kept on this line: {listed}.",
            fix="Drop or loosen at least one of them.",
        )
    rule, task = conflict[0]
    return Issue(
        message=f"This rule cannot be kept on this line: {listed}.",
        fix="Drop it or loosen it.",
        rule=rule,
        task=task,
        field="rule" if task is None else "allowed_stations",
    )


def _in_words(instance: Instance, named: PlantRule) -> str:
    if named.rule is None:
        task = instance.task_by_id[str(named.task)]
        stations = " or ".join(map(instance.station_name, task.allowed_stations))
        return f"task '{task.label}' only at station {stations}"
    rule = instance.rules[named.rule]
    first, second = (instance.task_by_id[task].label for task in (rule.task_a, rule.task_b))
    link = "together with" if rule.kind == "together" else "apart from"
    return f"task '{first}' {link} '{second}'"
