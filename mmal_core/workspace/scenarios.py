"""Actions on named scenarios: keep, open, rename and remove them."""

from collections.abc import Container, Iterable
from dataclasses import replace
from itertools import chain, count

from mmal_core.errors import refusal
from mmal_core.wording import shortened
from mmal_core.workspace.value import Scenario, Workspace

LONGEST_NAME = 60


def bare(workspace: Workspace) -> Workspace:
    """What a scenario keeps of a workspace: all but other scenarios and an unfinished upload."""
    return replace(workspace, scenarios=(), incoming=None)


def keep(workspace: Workspace, name: str) -> Workspace:
    """Keep the work under a name. A scenario that has the name already gives up its place."""
    earlier = workspace.scenario(name)
    rank = earlier.rank if earlier else _next_rank(workspace)
    return put(workspace, Scenario(name, bare(workspace), rank))


def put(workspace: Workspace, scenario: Scenario) -> Workspace:
    others = remove(workspace, scenario.name).scenarios
    in_order = sorted((*others, scenario), key=lambda each: each.rank)
    return replace(workspace, scenarios=tuple(in_order))


def remove(workspace: Workspace, name: str) -> Workspace:
    others = (scenario for scenario in workspace.scenarios if scenario.name != name)
    return replace(workspace, scenarios=tuple(others))


def rename(workspace: Workspace, name: str, new_name: str) -> Workspace:
    new_name = " ".join(new_name.split())
    if not new_name:
        raise refusal("The scenario has no name.", "Type one.")
    if new_name != name and workspace.scenario(new_name):
        raise refusal(f"“{new_name}” is taken.", "Choose another name.")
    renamed = (replace(s, name=new_name) if s.name == name else s for s in workspace.scenarios)
    return replace(workspace, scenarios=tuple(renamed))


def open_named(workspace: Workspace, name: str) -> Workspace:
    """Continue from a scenario. Work that no scenario holds yet is kept under a name first."""
    scenario = workspace.scenario(name)
    if scenario is None:
        raise refusal(f"There is no scenario “{name}”.", "Choose another.")
    if not workspace.is_blank and not any(_holds(each, workspace) for each in workspace.scenarios):
        stem = shortened(f"Before opening {name}", LONGEST_NAME)
        workspace = keep(workspace, free_name(stem, names(workspace)))
    return replace(scenario.workspace, scenarios=workspace.scenarios)


def open_other(workspace: Workspace, other: Workspace) -> Workspace:
    """Continue from the work in a file, a link or another tab. Both sets of scenarios stay."""
    return with_scenarios(replace(other, scenarios=workspace.scenarios), other.scenarios)


def with_scenarios(workspace: Workspace, more: Iterable[Scenario]) -> Workspace:
    """Add scenarios after those that are there. One whose name is taken gets a number."""
    for scenario in more:
        same = workspace.scenario(scenario.name)
        if not (same and _holds(same, scenario.workspace)):
            name = free_name(scenario.name, names(workspace))
            rank = max(scenario.rank, _next_rank(workspace))
            workspace = put(workspace, replace(scenario, name=name, rank=rank))
    return workspace


def names(workspace: Workspace) -> list[str]:
    return [scenario.name for scenario in workspace.scenarios]


def free_name(stem: str, taken: Container[str]) -> str:
    numbered = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(name for name in numbered if name not in taken)


def _holds(scenario: Scenario, workspace: Workspace) -> bool:
    """Whether it has the same work. What pages show, and what a search proved, is not compared."""

    def work(each: Workspace) -> tuple[object, ...]:
        return (
            each.line,
            each.edits,
            each.draft,
            each.today,
            each.layout,
            each.locked,
            each.settings,
        )

    return work(scenario.workspace) == work(workspace)


def _next_rank(workspace: Workspace) -> int:
    return 1 + max((scenario.rank for scenario in workspace.scenarios), default=-1)
