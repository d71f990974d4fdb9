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
from mmal_core.workspace.value import Workspace
from mmal_core.workspace.views import choices_in, current_view, keep_view

VIEW = "what_if.orders"


@dataclass(frozen=True)
class _Choices:
    """The question is an `option` at a `percent`, or else a `file`.

    The view's result has the orders that were asked about, or once they `is_in_use`, the old ones.
    What the `search` proved counts only while the view has a bound.
    """

    tested: Tested = "board"
    option: str = ""
    percent: Annotated[float, Field(ge=0, le=100)] = 0.0
    file: str = ""
    locked: tuple[str, ...] = ()
    search: Literal["", "ended", "needs more operators", "impossible"] = ""
    is_in_use: bool = False


def layouts_to_try(workspace: Workspace) -> list[Tested]:
    """The layouts that orders can be tried on. Today's line counts once, even if it is shown."""
    shown, today = workspace.shown, workspace.as_it_stands
    if today is None:
        return ["board"] if shown else []
    is_todays = shown is None or (shown.layout, shown.instance.cycle_time) == (
        today.layout,
        today.cycle_time,
    )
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


def _outcome(mending: Mending | None) -> Literal["", "ended", "needs more operators", "impossible"]:
    if mending is None:
        return ""
    if mending.is_impossible:
        return "impossible"
    return "needs more operators" if mending.needs_more_operators else "ended"


def keep_mending(workspace: Workspace, found: OrdersAnswer) -> Workspace:
    """Keep what a search found, unless the question, the line or the board has changed since."""
    now = kept(workspace)
    return (
        keep(workspace, found)
        if now and replace(now, mending=found.mending) == found
        else workspace
    )


def kept(workspace: Workspace) -> OrdersAnswer | None:
    """The answer for the present line. If the layout has changed since, it has no mending."""
    view, line = current_view(workspace, VIEW), workspace.working_line
    choices = choices_in(view, _Choices)
    if not (view and choices and view.results and view.layouts and layouts_to_try(workspace)):
        return None
    if not all(covers(line, layout) for layout in view.layouts):
        return None
    question = Question(choices.tested, choices.option, choices.percent, choices.file)
    stored, (layout, *mended) = view.results[0], view.layouts
    mending = None
    if choices.search:
        proved = choices.search if view.bound is not None else ""
        mending = Mending(
            mended[0] if mended else None,
            int(view.bound or 0),
            needs_more_operators=proved == "needs more operators",
            is_impossible=proved == "impossible",
            is_sent=view.bound is None,
        )
    locked = frozenset(choices.locked)
    try:
        if choices.is_in_use:
            before = with_orders_of(line, stored.instance)
            return OrdersAnswer(
                question, before, line, layout, stored.strategy, locked, mending, True
            )
        posed = _posed(workspace, question, stored.instance)
    except InputError:  # A file or a link may hold orders that are for another line.
        return None
    is_as_searched = (posed.layout, posed.strategy, posed.locked) == (
        layout,
        stored.strategy,
        locked,
    )
    if is_as_searched and posed.after.is_same_problem(stored.instance):
        return replace(posed, mending=mending)
    return posed


def use(workspace: Workspace, answer: OrdersAnswer) -> Workspace:
    """Take the orders, at the answer's takt, and put the mended layout or else the tested one on
    the board. The answer stays on show."""
    line, layout = answer.after, answer.change.layout if answer.change else answer.layout
    if answer.change and line.line.max_moves is not None:
        line = line.with_line(max_moves=max(line.line.max_moves, len(moves(line, layout))))
    changed = actions.set_line(workspace, line)
    changed = actions.change_settings(changed, objective="cost", strategy=answer.strategy)
    if layout != changed.layout:
        changed = actions.lock(actions.put_on_board(changed, layout), answer.locked)
    return keep(changed, replace(answer, is_in_use=True))
