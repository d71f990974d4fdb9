"""Real output in the workspace: what the user asked, the advice that was found, and adopting it.

Only what a search found is kept. Outputs follow from it and from the seed, so they are simulated
again whenever they are read. The keys of these views and the names in their choices are stored, so
they never change.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

from pydantic import Field

from mmal_core.analysis.output.buffers import MOST_PLACES, BufferAdvice, with_places_after
from mmal_core.analysis.output.equals import EqualsAdvice, costs_no_more, judged
from mmal_core.analysis.output.staffing import MOST_SLACK_PERCENT
from mmal_core.analysis.output.takt import TaktAdvice, TaktTry, demand_on
from mmal_core.analysis.variants import relabelled
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.parts import Strategy
from mmal_core.model.result import Result
from mmal_core.simulation.output import Output, planned_per_shift
from mmal_core.simulation.running import Simulate, Trial
from mmal_core.workspace import actions
from mmal_core.workspace.value import Board, View, Workspace
from mmal_core.workspace.views import choices_in, current_view, keep_view

VIEW = "output"
MOST_DEMAND = 10**9
_BUFFERS, _TAKT, _EQUALS = "output.buffers", "output.takt", "output.equals"
_MOST_TRIES = 20  # More than any search keeps. A file could hold any number.

Headcount = Annotated[int, Field(ge=1, le=MAX_STATIONS)]


@dataclass(frozen=True)
class Choices:
    """What the user chose, which outlasts any edit. None is the default that suits the line.

    `demand` is in units a shift. `station`, `position` and `product` say whose standard work is
    drawn. Staffing plans go from the `fewest` to the `most` people, and one of them is `opened`.
    """

    tab: str = "shift"
    paced: bool = False
    demand: Annotated[int, Field(ge=1, le=MOST_DEMAND)] | None = None
    station: int | None = None
    position: str = ""
    product: str | None = None
    places: Annotated[int, Field(ge=1, le=MOST_PLACES)] = 5
    counts_evenness: bool = False
    fewest: Headcount | None = None
    most: Headcount | None = None
    slack_percent: Annotated[float, Field(ge=0, le=MOST_SLACK_PERCENT)] | None = None
    opened: int | None = None


def choices(workspace: Workspace) -> Choices:
    return choices_in(workspace.views.get(VIEW), Choices) or Choices()


def choose(workspace: Workspace, **changes: Any) -> Workspace:
    return keep_view(workspace, VIEW, replace(choices(workspace), **changes))


def demand(workspace: Workspace) -> int | None:
    """The units a shift that the user asks for, or else that the takt promises."""
    if workspace.line.units_per_shift(1.0) is None:
        return None
    return choices(workspace).demand or planned_per_shift(workspace.working_line) or None


def on_board(workspace: Workspace) -> Evaluation | None:
    return workspace.shown.evaluation if workspace.shown else None


def real_output(workspace: Workspace, simulate: Simulate) -> tuple[Output, Output | None] | None:
    """The output of the board's layout, and that of today's line if it is another.

    An unpaced line is set against the user's demand, if there is one.
    """
    board, today, chosen = on_board(workspace), workspace.as_it_stands, choices(workspace)
    if board is None:
        return None
    layouts = [board]
    if today and (today.layout, today.cycle_time) != (board.layout, board.cycle_time):
        layouts.append(today)
    outputs = simulate([Trial(each, chosen.paced) for each in layouts])
    shown, *others = (_against(each, chosen.demand) for each in outputs)
    return shown, others[0] if others else None


def _against(output: Output, demand: int | None) -> Output:
    """The output of an unpaced line with the demand in place of its plan, if there is one."""
    if output.paced or output.shifts is None or demand is None:
        return output
    return replace(output, shifts=replace(output.shifts, planned=demand))


# Advice


@dataclass(frozen=True)
class Conditions:
    """What advice rests on, beyond the board's layout and all that shapes a layout."""

    takt: float | None
    strategy: Strategy
    variation: float | None
    buffer: int


@dataclass(frozen=True)
class _Advice:
    """What all stored advice has. The first of its view's layouts is the board's."""

    conditions: Conditions


@dataclass(frozen=True)
class _Buffers(_Advice):
    """Stored advice on buffers: the station after which each further place goes."""

    after: Annotated[tuple[int, ...], Field(max_length=MOST_PLACES)]


@dataclass(frozen=True)
class _Takt(_Advice):
    """Stored advice on the takt. The view's results are those of the takts tried."""

    demand: int | None
    working_minutes: float


@dataclass(frozen=True)
class _Equals(_Advice):
    """Stored advice on equal layouts. A better one is the second of the view's layouts."""

    compared: int
    locked: tuple[str, ...]
    counts_evenness: bool


_Kind = TypeVar("_Kind", bound=_Advice)


def _conditions(workspace: Workspace) -> Conditions:
    line = workspace.working_line.line
    return Conditions(line.cycle_time, workspace.strategy, line.variation, line.buffer)


def is_same_question(one: Workspace, other: Workspace) -> bool:
    """Whether advice that was sought for one holds for the other."""
    is_same_board = (one.layout, one.locked) == (other.layout, other.locked)
    return one.line == other.line and is_same_board and _conditions(one) == _conditions(other)


def _kept(workspace: Workspace, key: str, kind: type[_Kind]) -> tuple[View, _Kind] | None:
    """The view and its choices, if they are for the board and the conditions as they are now."""
    view = current_view(workspace, key)
    found = choices_in(view, kind)
    if view is None or found is None or found.conditions != _conditions(workspace):
        return None
    return (view, found) if view.layouts[:1] == (workspace.layout,) else None


def keep_buffers(workspace: Workspace, advice: BufferAdvice) -> Workspace:
    found = _Buffers(_conditions(workspace), tuple(step.after_station for step in advice.steps))
    return keep_view(workspace, _BUFFERS, found, layouts=[advice.before.evaluation.layout])


def kept_buffers(workspace: Workspace, simulate: Simulate) -> BufferAdvice | None:
    board, kept = on_board(workspace), _kept(workspace, _BUFFERS, _Buffers)
    if board is None or kept is None:
        return None
    return with_places_after(board, kept[1].after, simulate)


def keep_takt(workspace: Workspace, advice: TaktAdvice) -> Workspace:
    found = _Takt(_conditions(workspace), advice.demand, _working_minutes(workspace))
    results = [each.result for each in advice.tried]
    return keep_view(workspace, _TAKT, found, results, [advice.before.evaluation.layout])


def takt_advice(workspace: Workspace, simulate: Simulate) -> TaktAdvice | None:
    """The board against the demand, with the takts that were tried for it, if any were."""
    if (board := on_board(workspace)) is None:
        return None
    (before,) = simulate([Trial(board)])
    advice = TaktAdvice(demand_on(before, choices(workspace).demand), before)
    if (kept := _kept(workspace, _TAKT, _Takt)) is None:
        return advice
    view, found = kept
    if (found.demand, found.working_minutes) != (advice.demand, _working_minutes(workspace)):
        return advice
    with_takt = (each for each in view.results[:_MOST_TRIES] if each.instance.line.cycle_time)
    results = [relabelled(each, workspace.line) for each in with_takt]
    outputs = iter(simulate([Trial(each.evaluation) for each in results if each.evaluation]))
    tried = (TaktTry(each, next(outputs) if each.evaluation else None) for each in results)
    return replace(advice, tried=tuple(tried))


def _working_minutes(workspace: Workspace) -> float:
    return workspace.line.line.shift_minutes - workspace.line.line.break_minutes


def use_takt(workspace: Workspace, result: Result, demand: int | None) -> Workspace:
    """Adopt the layout for a shorter takt.

    The demand is written down, or the shorter takt would seem to ask for more.
    """
    return choose(actions.adopt(workspace, result), demand=demand)


def keep_equals(workspace: Workspace, advice: EqualsAdvice) -> Workspace:
    locked, counts_evenness = tuple(sorted(workspace.locked)), choices(workspace).counts_evenness
    found = _Equals(_conditions(workspace), advice.compared, locked, counts_evenness)
    layouts = [each.evaluation.layout for each in (advice.before, advice.better) if each]
    return keep_view(workspace, _EQUALS, found, layouts=layouts)


def kept_equals(workspace: Workspace, simulate: Simulate) -> EqualsAdvice | None:
    """The kept advice, if it still holds. Its layout may have come by link, so it is checked."""
    board, kept = on_board(workspace), _kept(workspace, _EQUALS, _Equals)
    if board is None or kept is None:
        return None
    view, found = kept
    counts_evenness = choices(workspace).counts_evenness
    if set(found.locked) != workspace.locked or found.counts_evenness != counts_evenness:
        return None
    offered = (evaluate(board.instance, each, workspace.strategy) for each in view.layouts[1:2])
    sound = [
        each for each in offered if each.feasible and costs_no_more(each, board, counts_evenness)
    ]
    outputs = simulate([Trial(each) for each in (board, *sound)])
    return judged(outputs, found.compared)


def use_equal(workspace: Workspace, layout: Layout) -> Workspace:
    """Put the layout on the board, which keeps its locks.

    It counts as made by hand, so that no comparison displaces it.
    """
    board = replace(workspace.board or Board(layout), layout=layout, is_by_hand=True)
    return replace(workspace, board=board)
