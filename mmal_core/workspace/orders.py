"""The what-if on orders in the workspace: its question, its kept answer, and adopting that.

The key of this view and the names in its choices are stored, so they never change. Its one result
has no layout, and is there for its line. Its layouts are the tested one, and any mended one.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from pydantic import Field

from mmal_core.analysis.mending import Mending
from mmal_core.analysis.orders import OrdersAnswer, Question, Tested
from mmal_core.analysis.rebalancing.today import covers, moves
from mmal_core.analysis.take_rates import with_take_rate
from mmal_core.analysis.variants import with_orders_of, with_same_prices
from mmal_core.errors import InputError, refusal
from mmal_core.io.reader import read_order_list
from mmal_core.io.sheets import File
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result
from mmal_core.workspace import actions
from mmal_core.workspace.value import View, Workspace
from mmal_core.workspace.views import choices_in, current_view, keep_view

VIEW = "what_if.orders"

_Outcome = Literal["", "ended", "needs more operators", "impossible"]  # Empty before a search.


@dataclass(frozen=True)
class _Choices:
    """The question is an `option` at a `percent`, or else a `file`.

    The view's result has the orders that were asked about, or the old ones once it `is_in_use`.
    What the `search` proved counts only while the view has a bound.
    """

    tested: Tested = "board"
    option: str = ""
    percent: Annotated[float, Field(ge=0, le=100)] = 0.0
    file: str = ""
    locked: tuple[str, ...] = ()
    search: _Outcome = ""
    is_in_use: bool = False


def layouts_to_try(workspace: Workspace) -> list[Tested]:
    """The layouts that orders can be tried on. Today's line counts once, even if it is shown."""
    shown, today = workspace.shown, workspace.as_it_stands
    if today is None:
        return ["board"] if shown else []
    if shown is None:
        return ["today"]
    is_todays = shown.layout == today.layout and shown.instance.cycle_time == today.cycle_time
    return ["today"] if is_todays else ["board", "today"]


def ask_take_rate(workspace: Workspace, option: str, percent: float, tested: Tested) -> Workspace:
    changed = with_take_rate(workspace.line, option, percent / 100)
    return keep(workspace, _posed(workspace, Question(tested, option, percent), changed))


def ask_file(workspace: Workspace, file: File, tested: Tested) -> Workspace:
    changed = read_order_list(file, workspace.line).require()
    return keep(workspace, _posed(workspace, Question(tested, file=file.name), changed))


def try_on(workspace: Workspace, tested: Tested) -> Workspace:
    """Ask the kept question of the other layout."""
    if (answer := kept(workspace)) is None or answer.is_in_use:
        return workspace
    return keep(workspace, _posed(workspace, answer.question._replace(tested=tested), answer.after))


def _posed(workspace: Workspace, question: Question, changed: Instance) -> OrdersAnswer:
    """The orders of `changed`, on the tested layout as it now is, at that layout's own takt."""
    if not (offered := layouts_to_try(workspace)):
        raise refusal("There is no layout to try the orders on.", "Balance the line first.")
    if question.tested not in offered:
        question = question._replace(tested=offered[0])
    line, layout, locked = workspace.working_line, workspace.layout, workspace.locked
    if question.tested == "today" and (today := workspace.as_it_stands):
        locked = locked if layout == today.layout else frozenset()
        layout = today.layout
        if today.cycle_time != line.line.cycle_time:
            line = with_same_prices(line, cycle_time=today.cycle_time)
    assert layout is not None
    has_copies = any(len(places) > 1 for places in layout.places_by_task().values())
    strategy = "parallel" if has_copies else workspace.strategy
    return OrdersAnswer(question, line, with_orders_of(line, changed), layout, strategy, locked)


def keep(workspace: Workspace, answer: OrdersAnswer) -> Workspace:
    mending = answer.mending
    choices = _Choices(
        *answer.question, tuple(sorted(answer.locked)), _outcome(mending), answer.is_in_use
    )
    other = answer.before if answer.is_in_use else answer.after
    result = Result(instance=other, strategy=answer.strategy, solver="auto", status="unknown")
    layouts = [answer.layout, mending.layout] if mending and mending.layout else [answer.layout]
    bound = mending.fewest_possible if mending and not mending.is_sent else None
    return keep_view(workspace, VIEW, choices, [result], layouts, bound)


def _outcome(mending: Mending | None) -> _Outcome:
    if mending is None:
        return ""
    if mending.is_impossible:
        return "impossible"
    return "needs more operators" if mending.needs_more_operators else "ended"


def keep_mending(workspace: Workspace, found: OrdersAnswer) -> Workspace:
    """Keep what a search found, unless the question, the line or the board has changed since."""
    now = kept(workspace)
    is_same_question = now and replace(now, mending=found.mending) == found
    return keep(workspace, found) if is_same_question else workspace


def kept(workspace: Workspace) -> OrdersAnswer | None:
    """The answer for the present line. If the layout has changed since, it has no mending."""
    view, line = current_view(workspace, VIEW), workspace.working_line
    choices = choices_in(view, _Choices)
    if not (view and choices and view.results and view.layouts and layouts_to_try(workspace)):
        return None
    if not all(covers(line, layout) for layout in view.layouts):
        return None
    question = Question(choices.tested, choices.option, choices.percent, choices.file)
    stored, layout, locked = view.results[0], view.layouts[0], frozenset(choices.locked)
    mending = _mending_in(view, choices.search)
    try:
        if choices.is_in_use:
            before = with_orders_of(line, stored.instance)
            used = OrdersAnswer(question, before, line, layout, stored.strategy, locked, mending)
            return replace(used, is_in_use=True)
        posed = _posed(workspace, question, stored.instance)
    except InputError:  # A file or a link may hold orders that are for another line.
        return None
    is_same_board = posed.layout == layout and posed.locked == locked
    is_same_line = posed.after.is_same_problem(stored.instance)
    if is_same_board and is_same_line and posed.strategy == stored.strategy:
        return replace(posed, mending=mending)
    return posed


def _mending_in(view: View, outcome: _Outcome) -> Mending | None:
    if not outcome:
        return None
    layout = view.layouts[1] if len(view.layouts) > 1 else None
    if view.bound is None:
        return Mending(layout, is_sent=True)
    return Mending(
        layout,
        fewest_possible=int(view.bound),
        needs_more_operators=outcome == "needs more operators",
        is_impossible=outcome == "impossible",
    )


def use(workspace: Workspace, answer: OrdersAnswer) -> Workspace:
    """Take the orders and the tested takt, with the mended layout or else the tested one.

    The answer stays on show.
    """
    line, layout = answer.after, answer.change.layout if answer.change else answer.layout
    if answer.change and line.line.max_moves is not None:
        line = line.with_line(max_moves=max(line.line.max_moves, len(moves(line, layout))))
    changed = actions.set_line(workspace, line)
    changed = actions.change_settings(changed, objective="cost", strategy=answer.strategy)
    if layout != changed.layout:
        changed = actions.lock(actions.put_on_board(changed, layout), answer.locked)
    return keep(changed, replace(answer, is_in_use=True))
