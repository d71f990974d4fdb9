"""Staffing plans in the workspace: the headcounts asked for, the plans found, and adopting one.

The key of this view and the names in its choices are stored, so they never change.
"""

from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from mmal_core.analysis.output.handovers import change_between
from mmal_core.analysis.output.staffing import MOST_PLANS, Plan, Staffing, usual_headcounts
from mmal_core.analysis.variants import relabelled
from mmal_core.model.limits import MAX_CYCLE_TIME
from mmal_core.model.result import Result
from mmal_core.simulation.running import Simulate, Trial
from mmal_core.workspace import actions, output
from mmal_core.workspace.output import Headcount
from mmal_core.workspace.value import Workspace
from mmal_core.workspace.views import choices_in, current_view, keep_view

VIEW = "output.staffing"
USUAL_SLACK_PERCENT = 5.0

_Takt = Annotated[float, Field(gt=0, le=MAX_CYCLE_TIME)]


@dataclass(frozen=True)
class _StoredPlan:
    """What a `Plan` has beside its result, and that cannot be worked out again."""

    headcount: Headcount
    shortest_takt: _Takt | None = None
    neighbour: int | None = None
    new_station: Headcount | None = None
    machines: tuple[str, ...] = ()
    takt_with_another: _Takt | None = None


@dataclass(frozen=True)
class _Found:
    """There is a plan for each of the view's results. A stop leaves some headcounts `missing`."""

    plans: Annotated[tuple[_StoredPlan, ...], Field(max_length=MOST_PLANS)]
    missing: Annotated[tuple[Headcount, ...], Field(max_length=MOST_PLANS)] = ()


def headcount_range(workspace: Workspace) -> tuple[int, int]:
    """The fewest and the most people to plan for: as the user chose, or round what the line has."""
    chosen, usual = output.choices(workspace), usual_headcounts(workspace.working_line)
    fewest = chosen.fewest or usual[0]
    return fewest, min(max(chosen.most or usual[-1], fewest), fewest + MOST_PLANS - 1)


def choose_range(
    workspace: Workspace, fewest: int | None = None, most: int | None = None
) -> Workspace:
    """Set one end of the range. The other follows as far as it must, so that the range is sound."""
    old_fewest, old_most = headcount_range(workspace)
    if most is not None:
        fewest = max(min(old_fewest, most), most - MOST_PLANS + 1)
    return output.choose(workspace, fewest=fewest, most=most or old_most)


def slack_percent(workspace: Workspace) -> float:
    """The slack that the user chose, or else the default.

    A line that runs today gets some by default, since its shortest takt needs many moves.
    """
    chosen = output.choices(workspace).slack_percent
    if chosen is not None:
        return chosen
    return USUAL_SLACK_PERCENT if workspace.today else 0.0


def keep_plans(workspace: Workspace, staffing: Staffing) -> Workspace:
    """Keep the plans, unless their search was stopped and found fewer than are kept."""
    earlier = plans_in(workspace)
    if staffing.missing and earlier and len(earlier.plans) > len(staffing.plans):
        return workspace
    found = _Found(tuple(map(_stored, staffing.plans)), staffing.missing)
    return keep_view(workspace, VIEW, found, [plan.result for plan in staffing.plans])


def _stored(plan: Plan) -> _StoredPlan:
    return _StoredPlan(
        headcount=plan.headcount,
        shortest_takt=plan.shortest_takt,
        neighbour=plan.neighbour,
        new_station=plan.change.new_station,
        machines=tuple(task.id for task in plan.machines),
        takt_with_another=plan.takt_with_another,
    )


def plans_in(workspace: Workspace) -> Staffing | None:
    """The plans, not yet simulated, unless the line has changed in more than by adopting one."""
    view, line = current_view(workspace, VIEW), workspace.line
    found = choices_in(view, _Found)
    if view is None or found is None or not found.plans or len(found.plans) != len(view.results):
        return None
    if any(each.instance.task_by_id.keys() != line.task_by_id.keys() for each in view.results):
        return None
    results = {
        stored.headcount: relabelled(result, line)
        for stored, result in zip(found.plans, view.results, strict=True)
    }
    return Staffing(line, tuple(_restored(each, results) for each in found.plans), found.missing)


def _restored(stored: _StoredPlan, results: dict[int, Result]) -> Plan:
    result, neighbour = results[stored.headcount], results.get(stored.neighbour or 0)
    plan = Plan(
        headcount=stored.headcount,
        result=result,
        shortest_takt=stored.shortest_takt,
        machines=tuple(task for task in result.instance.tasks if task.id in stored.machines),
        takt_with_another=stored.takt_with_another,
    )
    if neighbour is None or neighbour.evaluation is None or result.layout is None:
        return plan
    change = change_between(neighbour.evaluation, result.layout, stored.new_station)
    return replace(plan, neighbour=stored.neighbour, change=change)


def kept_plans(workspace: Workspace, simulate: Simulate) -> Staffing | None:
    """The plans, with their output at the line's present shift, buffer and variation."""
    if (staffing := plans_in(workspace)) is None:
        return None
    laid_out = (plan.result.evaluation for plan in staffing.plans)
    outputs = iter(simulate([Trial(each) for each in laid_out if each]))
    plans = (
        replace(plan, output=next(outputs)) if plan.result.evaluation else plan
        for plan in staffing.plans
    )
    return replace(staffing, plans=tuple(plans), demand=output.demand(workspace))


def use_plan(workspace: Workspace, plan: Plan) -> Workspace:
    """Give the line the plan's takt and headcount, and put its layout on the board.

    The plans, their range and the demand stay as they are, so that the user can go on to another.
    """
    fewest, most = headcount_range(workspace)
    adopted = actions.adopt(workspace, replace(plan.result, cycle_time_bound=None))
    view = replace(workspace.views[VIEW], line=adopted.line)
    adopted = replace(adopted, views={**adopted.views, VIEW: view})
    demand = output.demand(workspace)
    return output.choose(adopted, fewest=fewest, most=most, demand=demand, opened=plan.headcount)
