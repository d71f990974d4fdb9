"""Keep the best layout for each move budget in the workspace, and put one of them on the board."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from mmal_core.analysis.move_budget import MoveCurve, MovePoint
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Strategy
from mmal_core.workspace import actions, views
from mmal_core.workspace.value import Workspace

VIEW = "balance.moves"


@dataclass(frozen=True)
class _Search:
    """Stored beside the points' results. The view's bound is the fewest moves that are possible."""

    strategy: Strategy
    fraction: Annotated[float, Field(ge=0, le=1)]
    is_impossible: bool = False


def keep_curve(workspace: Workspace, curve: MoveCurve, strategy: Strategy) -> Workspace:
    """Keep the curve, unless the line has changed meanwhile.

    A stopped search never displaces a whole one.
    """
    earlier = curve_in(workspace)
    is_a_loss = earlier is not None and earlier.finished and not curve.finished
    if is_a_loss or not _differ_only_in_budget(curve.instance, workspace.line):
        return workspace
    search = _Search(strategy, curve.fraction, curve.is_impossible)
    results = (point.result for point in curve.points)
    return views.keep_view(workspace, VIEW, search, results, bound=curve.fewest_possible)


def curve_in(workspace: Workspace) -> MoveCurve | None:
    """The curve for the present line and strategy, whatever move budget the line has now."""
    view, line = workspace.views.get(VIEW), workspace.line
    search = views.choices_in(view, _Search)
    if view is None or search is None or search.strategy != workspace.strategy:
        return None
    if not _differ_only_in_budget(view.line, line):
        return None
    points = tuple(
        MovePoint(len(moves(line, result.layout)), result)
        for result in view.results
        if result.layout and _differ_only_in_budget(result.instance, line)
    )
    is_proved_impossible = search.is_impossible and view.bound is not None
    return MoveCurve(line, points, int(view.bound or 0), is_proved_impossible, search.fraction)


def take_point(workspace: Workspace, point: MovePoint) -> Workspace:
    """Make the point's moves the line's budget, and put its layout on the board."""
    limited = actions.set_values(workspace, max_moves=point.moves)
    return actions.put_on_board(actions.keep_results(limited, point.result), point.result.layout)


def _differ_only_in_budget(one: Instance, other: Instance) -> bool:
    return one.with_line(max_moves=other.line.max_moves).is_same_problem(other)
