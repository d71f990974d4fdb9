"""The launch sequence in the workspace: what the user asked for, and the sequence that was found.

The keys of these views and the names in their choices are stored, so they never change.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from mmal_core.analysis.launch import Launch, Search, SequenceKind, launch_of, lineup_in
from mmal_core.model.result import Result
from mmal_core.model.sequence.units import MAX_UNITS, Lineup, planned_units
from mmal_core.workspace import actions
from mmal_core.workspace.value import Workspace
from mmal_core.workspace.views import choices_in, current_view, keep_view

_KEY = "sequence"

_Lineup = Annotated[Lineup, Field(max_length=MAX_UNITS)]


@dataclass(frozen=True)
class Choices:
    """`station`, `position` and `shown` say whose lateness is drawn. None is the default."""

    units: Annotated[int, Field(ge=1, le=MAX_UNITS)] | None = None
    own: _Lineup = ()
    station: int | None = None
    position: str = ""
    shown: SequenceKind | None = None


@dataclass(frozen=True)
class _Found:
    """The sequence that a search found. The bound holds at `takt`.

    Its view also keeps the layout, the bound, and the line without a peak.
    """

    order: _Lineup = ()
    takt: float | None = None
    is_rushed: bool = False


def choices(workspace: Workspace) -> Choices:
    """What the user chose. That outlasts any edit of the line, such as another peak."""
    return choices_in(workspace.views.get(_KEY), Choices) or Choices()


def choose(workspace: Workspace, **changes: Any) -> Workspace:
    """Change some of the choices. Raises `InputError` for too many units."""
    chosen = replace(choices(workspace), **changes)
    planned_units(workspace.line, chosen.units)
    return keep_view(workspace, _KEY, chosen)


def launch_for(workspace: Workspace, design: Result) -> Launch:
    """The sequences in hand for a result of the workspace's line, which has a layout."""
    chosen, key = choices(workspace), f"{_KEY}.{design.strategy}"
    units, view = planned_units(design.instance, chosen.units), current_view(workspace, key)
    found = choices_in(view, _Found)
    if view is None or found is None or view.layouts != (design.layout,):
        return launch_of(design, units, own=chosen.own)
    bound = view.bound if found.takt == design.instance.cycle_time else None
    without_peak = view.results[0] if view.results else None
    launch = launch_of(design, units, found.order, bound, chosen.own, without_peak)
    return replace(launch, is_rushed=found.is_rushed)


def launch_on_board(workspace: Workspace) -> Launch | None:
    """The sequences for the board's layout. None if it has none, or one that breaks a rule."""
    shown = workspace.shown
    is_sound = shown and shown.evaluation and shown.evaluation.feasible
    return launch_for(workspace, shown) if shown and is_sound else None


def sequences_in_hand(workspace: Workspace) -> list[Lineup]:
    """Every sequence that a new search could start from, even one for another peak or layout."""
    views = (view for key, view in workspace.views.items() if key.startswith(f"{_KEY}."))
    found = (choices_in(view, _Found) for view in views)
    return [choices(workspace).own, *(each.order for each in found if each)]


def keep_search(workspace: Workspace, search: Search, *, is_new_design: bool) -> Workspace:
    """Keep what a search found. A layout that it designed goes on the board."""
    design, result = search.design, search.found
    if is_new_design:
        workspace = actions.keep_search(workspace, design, workspace.locked)
    if design.layout is None:
        return workspace
    found = _Found(
        lineup_in(result) if result else (), design.instance.cycle_time, search.is_rushed
    )
    return keep_view(
        workspace,
        f"{_KEY}.{design.strategy}",
        found,
        [search.without_peak] if search.without_peak else [],
        [design.layout],
        result.lower_bound if result else None,
    )
