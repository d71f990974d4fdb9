"""What is on the board. It is kept for reloads and links, and lasts through edits to the line."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

from pydantic import Field

from mmal_core import Instance, Layout
from mmal_core.analysis.rebalancing.by_hand import MOST_STEPS, History, Snapshot
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import (
    carried_over,
    is_same_line,
    stands_alike,
    todays_layout,
)
from mmal_core.analysis.volume import LEAST_PERCENT, MOST_PERCENT
from pages.shared import sharing, state
from pages.shared.solving import current_results

_KEY = "rebalance.hand"


@dataclass(frozen=True)
class _Choices:
    """Stored beside one layout for each step. Version 1 has only `locked`, for all steps."""

    locked: tuple[str, ...] = ()
    locks: tuple[tuple[str, ...], ...] = ()
    undone: Annotated[int, Field(ge=0)] = 0
    takt_today: float | None = None
    product: str | None = None
    mix: str | None = None
    handled: Annotated[int, Field(ge=0, le=1 << 40)] = 0


@dataclass(frozen=True)
class _Version1Tab:
    tab: str


@dataclass(frozen=True)
class Draft:
    """`before` is today's line, or without one the result. `product` or `mix` is the one shown."""

    line: Instance
    before: Layout
    history: History
    takt_today: float
    product: str | None = None
    mix: str | None = None
    handled: int = 0  # The browser's last action. It is kept in one step with what that did.

    @cached_property
    def change(self) -> Rebalancing:
        strategy = state.scenario().settings.strategy
        takt_today = self.takt_today if self.line.has_current_line else None
        return Rebalancing(self.line, self.before, self.history.now.layout, strategy, takt_today)

    def then(self, layout: Layout, locked: frozenset[str] = frozenset()) -> "Draft":
        return replace(self, history=self.history.then(Snapshot(layout, locked)))

    def keep(self) -> None:
        steps = self.history.steps
        choices = _Choices(
            locks=tuple(tuple(sorted(step.locked)) for step in steps),
            undone=self.history.undone,
            takt_today=self.takt_today,
            product=self.product,
            mix=self.mix,
            handled=self.handled,
        )
        sharing.keep_view(_KEY, choices, layouts=[step.layout for step in steps])


def load_draft(line: Instance) -> Draft | None:
    """None if there is no layout to start from."""
    view = sharing.view(_KEY, _Choices, any_line=True)
    if view and not is_same_line(view.instance, line):
        view = None
    kept = _kept_history(view, line) if view and view.layouts else None
    starts = _starts(line, kept)
    if not starts and not kept:
        return None
    history = kept if kept and (kept.is_begun or not starts) else History.of(starts)
    choices = view.choices if view else _Choices()
    if view and starts and not choices.locks and _was_on_proposal():
        history = history.then(Snapshot(starts[-1]))
    newer = _newer_result(history)
    draft = Draft(
        line,
        starts[0] if starts else history.steps[0].layout,
        history.then(Snapshot(newer)) if newer else history,
        _takt_today(view, line),
        choices.product if choices.product in line.shares else None,
        choices.mix if choices.mix in line.mix_names else None,
        choices.handled,
    )
    if view and (newer or view.instance != state.scenario().instance):
        draft.keep()
    return draft


def _kept_history(view: sharing.View[_Choices], line: Instance) -> History:
    layouts, locks = view.layouts, view.choices.locks
    if len(locks) != len(layouts):
        locks = (view.choices.locked,) * len(layouts)
    steps = tuple(map(Snapshot, layouts, map(frozenset, locks)))[-MOST_STEPS:]
    return History(steps, min(view.choices.undone, len(steps) - 1)).on(line)


def _starts(line: Instance, kept: History | None) -> list[Layout]:
    """Today's line and then the result. With neither, a result for earlier inputs will do."""
    scenario = state.scenario()
    chosen = scenario.settings.strategy
    results = sorted(scenario.results.values(), key=lambda result: result.strategy != chosen)
    solved = [(result, result.layout) for result in results if result.layout]
    current = [layout for result, layout in solved if scenario.is_current(result)]
    if line.has_current_line:
        known = [*([kept.steps[0].layout] if kept else []), *(layout for _, layout in solved)]
        return [todays_layout(line, known), *current[:1]]
    earlier = (carried_over(line, at) for r, at in solved if is_same_line(r.instance, line))
    return current[:1] or list(earlier)[:1]


def _newer_result(history: History) -> Layout | None:
    """A result that the board has not shown yet, unless it holds work done by hand."""
    result = state.current_result(state.scenario().settings.strategy)
    if result is None or history.undone or any(step.locked for step in history.steps):
        return None
    is_on_a_result = any(other.layout == history.now.layout for other in current_results())
    was_shown = any(step.layout == result.layout for step in history.steps)
    return None if is_on_a_result or was_shown else result.layout


def _takt_today(view: sharing.View[_Choices] | None, line: Instance) -> float:
    """The cycle time at which the board was first used on today's line."""
    takt = state.scenario().instance.line.cycle_time
    if view and stands_alike(view.instance, line):
        takt = view.choices.takt_today or view.instance.line.cycle_time
    if takt and LEAST_PERCENT - 1 <= 100 * (takt / line.cycle_time - 1) <= MOST_PERCENT + 1:
        return takt
    return line.cycle_time


def _was_on_proposal() -> bool:
    """Version 1 had a tab for the proposal. A link to it opens on that, one Undo from the rest."""
    view = sharing.view("rebalance", _Version1Tab)
    return view is not None and view.choices.tab == "proposal"
