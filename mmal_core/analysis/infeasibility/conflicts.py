"""Why a line has no layout, and what would give it one. Only what was proved is claimed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mmal_core.analysis.infeasibility.remedies import find_remedies, proving_budget
from mmal_core.errors import Issue
from mmal_core.model.instance import Instance
from mmal_core.model.result import ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.objectives.grid import CycleTimes
from mmal_core.solvers.objectives.probing import Budget, without_prices

_RULES_PART = 0.5  # Of the budget; the rest goes to the remedies.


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
    return (*([_conflict_issue(instance, conflict)] if conflict else []), *remedies.issues)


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
        size = -(-size // 2)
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
