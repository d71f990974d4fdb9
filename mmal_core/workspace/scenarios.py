"""Named scenarios: keep, open, rename and remove them, and choose those to compare."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import chain, count

from mmal_core.analysis.rebalancing.today import at_takt
from mmal_core.errors import refusal
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.wording import shortened
from mmal_core.workspace import actions, views
from mmal_core.workspace.value import Scenario, Workspace

LONGEST_NAME = 60
VIEW = "scenarios"
# Two more things can be compared, under names that no scenario can have.
CURRENT, TODAY = "", " "


@dataclass(frozen=True)
class Compared:
    """Scenarios by name. `detail` is the one of `others` that is shown in full.

    Until the user has chosen, the first is the baseline and all the rest are compared with it.
    """

    baseline: str | None = None
    others: tuple[str, ...] | None = None
    detail: str | None = None


def bare(workspace: Workspace) -> Workspace:
    """What a scenario keeps of a workspace: all but other scenarios and an unfinished upload."""
    return replace(views.drop_view(workspace, VIEW), scenarios=(), incoming=None)


def keep(workspace: Workspace, name: str) -> Workspace:
    """Keep the work under a name. A scenario that has the name already gives up its place."""
    name = _checked(name)
    earlier = workspace.scenario(name)
    rank = earlier.rank if earlier else _next_rank(workspace)
    kept = put(workspace, Scenario(name, bare(workspace), rank))
    chosen = _chosen(workspace)
    if chosen.others is None:
        return kept
    return choose(kept, replace(chosen, others=(*chosen.others, name)))


def set_aside(workspace: Workspace, name: str) -> Workspace:
    """Keep the work under a name like this one, unless a scenario holds it already."""
    if workspace.is_blank or any(holds(each, workspace) for each in workspace.scenarios):
        return workspace
    return keep(workspace, free_name(shortened(name, LONGEST_NAME), names(workspace)))


def make_own(workspace: Workspace, name: str) -> Workspace:
    """Make a scenario that came by link the user's own, so that it lasts as their others do."""
    own = (replace(s, is_received=False) if s.name == name else s for s in workspace.scenarios)
    return replace(workspace, scenarios=tuple(own))


def put(workspace: Workspace, scenario: Scenario) -> Workspace:
    others = remove(workspace, scenario.name).scenarios
    in_order = sorted((*others, scenario), key=lambda each: each.rank)
    return replace(workspace, scenarios=tuple(in_order))


def remove(workspace: Workspace, name: str) -> Workspace:
    others = (scenario for scenario in workspace.scenarios if scenario.name != name)
    return replace(workspace, scenarios=tuple(others))


def rename(workspace: Workspace, name: str, new_name: str) -> Workspace:
    new_name = _checked(new_name)
    if new_name != name and workspace.scenario(new_name):
        raise refusal(f"“{new_name}” is taken.", "Choose another name.")
    renamed = (replace(s, name=new_name) if s.name == name else s for s in workspace.scenarios)
    changed = replace(workspace, scenarios=tuple(renamed))
    if VIEW not in workspace.views:
        return changed
    chosen, new = compared(workspace), {name: new_name}
    baseline, detail = (new.get(each or "", each) for each in (chosen.baseline, chosen.detail))
    others = tuple(new.get(each, each) for each in chosen.others or ())
    return choose(changed, Compared(baseline, others, detail))


def open_named(workspace: Workspace, name: str) -> Workspace:
    """Continue from a scenario. Work that no scenario holds yet is kept under a name first."""
    scenario = workspace.scenario(name)
    if scenario is None:
        raise refusal(f"There is no scenario “{name}”.", "Choose another.")
    aside = set_aside(workspace, f"Before opening {name}")
    opened = replace(scenario.workspace, scenarios=aside.scenarios)
    return choose(opened, _chosen(aside)) if VIEW in aside.views else opened


def open_other(workspace: Workspace, other: Workspace) -> Workspace:
    """Continue from the work in a file, a link or another tab. Both sets of scenarios stay."""
    return with_scenarios(replace(other, scenarios=workspace.scenarios), other.scenarios)


def with_scenarios(workspace: Workspace, more: Iterable[Scenario]) -> Workspace:
    """Add scenarios after those that are there. One whose name is taken gets a number."""
    for scenario in more:
        same = workspace.scenario(scenario.name)
        if not (same and holds(same, scenario.workspace)):
            name = free_name(scenario.name, names(workspace))
            rank = max(scenario.rank, _next_rank(workspace))
            workspace = put(workspace, replace(scenario, name=name, rank=rank))
    return workspace


def with_stored(
    workspace: Workspace, stored: Iterable[Scenario], unstored: Container[Scenario]
) -> Workspace:
    """Take in scenarios that the store has. They keep their names and come first.

    This tab's `unstored` scenarios make way: each follows them, under a number if it must.
    """
    stored = list(stored)
    taken = {scenario.name for scenario in stored}
    displaced = [each for each in workspace.scenarios if each.name in taken or each in unstored]
    for scenario in displaced:
        workspace = remove(workspace, scenario.name)
    for scenario in stored:
        workspace = put(workspace, scenario)
    return with_scenarios(workspace, displaced)


def comparable(workspace: Workspace) -> dict[str, Workspace]:
    """Today's line at today's takt, each scenario and the current work, as far as they exist."""
    found = {}
    if workspace.today:
        line, takt = workspace.working_line, workspace.takt_today
        line = _with_room_for(at_takt(line, takt) if takt else line, workspace.today.layout)
        found[TODAY] = Workspace(source=workspace.source, line=line, today=workspace.today)
    found |= {scenario.name: scenario.workspace for scenario in workspace.scenarios}
    return found if workspace.is_blank else found | {CURRENT: workspace}


def _with_room_for(line: Instance, today: Layout) -> Instance:
    """The line without any limit on people or stations that today's layout passes.

    Such a limit is a goal, and no fault of today's line.
    """
    if line.line.cycle_time is None:
        return line
    broken = {violation.kind for violation in evaluate(line, today).violations}
    return line.with_line(**dict.fromkeys(broken & {"max_stations", "max_headcount"}))


def compared(workspace: Workspace) -> Compared:
    """What the user chose to compare, less whatever is gone. A file could hold anything there."""
    available = names(workspace)
    if workspace.today:
        available.insert(0, TODAY)
    if not workspace.is_blank:
        available.append(CURRENT)
    chosen = _chosen(workspace)
    baseline = chosen.baseline if chosen.baseline in available else next(iter(available), None)
    wanted = set(available if chosen.others is None else chosen.others)
    others = tuple(name for name in available if name in wanted and name != baseline)
    detail = chosen.detail if chosen.detail in others else next(reversed(others), None)
    return Compared(baseline, others, detail)


def choose(workspace: Workspace, chosen: Compared) -> Workspace:
    return views.keep_view(workspace, VIEW, chosen)


def with_layouts(workspace: Workspace, found: Mapping[str, Result]) -> Workspace:
    """Give scenarios, or the current work, what was found for them. A board is never displaced."""

    def given(name: str, each: Workspace) -> Workspace:
        if name not in found or each.layout or not each.is_current(found[name]):
            return each
        return actions.board_follows(actions.keep_results(each, found[name]))

    kept = (replace(s, workspace=given(s.name, s.workspace)) for s in workspace.scenarios)
    return replace(given(CURRENT, workspace), scenarios=tuple(kept))


def names(workspace: Workspace) -> list[str]:
    return [scenario.name for scenario in workspace.scenarios]


def free_name(stem: str, taken: Container[str]) -> str:
    numbered = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(name for name in numbered if name not in taken)


def holds(scenario: Scenario, workspace: Workspace) -> bool:
    """Whether it has the same work. What pages show, and what a search proved, is not compared."""

    def work(each: Workspace) -> tuple[object, ...]:
        return (
            each.line,
            each.line.name,
            each.edits,
            each.draft,
            each.today,
            each.layout,
            each.locked,
            each.settings,
        )

    return work(scenario.workspace) == work(workspace)


def _chosen(workspace: Workspace) -> Compared:
    return views.choices_in(workspace.views.get(VIEW), Compared) or Compared()


def _checked(name: str) -> str:
    if not name.split():
        raise refusal("The scenario has no name.", "Type one.")
    return " ".join(name.split())


def _next_rank(workspace: Workspace) -> int:
    return 1 + max((scenario.rank for scenario in workspace.scenarios), default=-1)
