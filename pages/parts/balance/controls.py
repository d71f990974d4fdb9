"""The row above the board: the takt or the volume, the solver, and a fresh start."""

import streamlit as st

from mmal_core import Layout
from mmal_core.analysis.volume import LEAST_PERCENT, MOST_PERCENT, at_volume
from mmal_core.errors import refusal
from mmal_core.wording import number, with_unit
from pages.parts.balance import optimising
from pages.parts.balance.draft import Draft
from pages.shared import jobs, settings_form, solving, state
from pages.shared.solving import current_results
from pages.shared.text import escape

_NARROW = 120  # Pixels. A wider number field gets step buttons.


def show_controls(draft: Draft) -> None:
    label = "Propose a rebalancing" if draft.line.has_current_line else "Optimise"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _show_takt(draft)
        if draft.line.has_current_line:
            _show_volume(draft)
        settings_form.strategy_choice()
        label = "Optimise the rest" if draft.history.now.locked else label
        if solving.start_button(label, optimising.JOB):
            optimising.start(draft)
            st.rerun()
        _show_starts(draft)


def offer_newer_result(draft: Draft) -> None:
    """A solve on another page never displaces work done by hand."""
    result = state.current_result(draft.change.strategy)
    if result and result.layout and all(s.layout != result.layout for s in draft.history.steps):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(
                f"The result has another layout, costing {number(result.cost)}.", width="content"
            )
            then = draft.then(result.layout)
            st.button("Put it on the board", type="tertiary", on_click=_keep, args=(then,))


def _keep(draft: Draft) -> None:
    """A solve that is under way is for the board as it was, so it ends."""
    jobs.forget(optimising.JOB)
    draft.keep()


def _set_takt(draft: Draft, takt: float) -> None:
    """The board keeps its layout, which is then judged at the new takt."""
    if takt <= 0:
        raise refusal("The takt must be above 0.", f"It stays at {draft.line.cycle_time:g}.")
    changed = state.scenario().instance.with_line(cycle_time=takt)
    _keep(draft)
    state.set_instance(changed)
    state.change_settings(objective="cost")


def _show_takt(draft: Draft) -> None:
    time_unit = escape(draft.line.time_unit)
    st.number_input(
        f"Takt ({time_unit})" if time_unit else "Takt",
        step=1.0,
        format="%.10g",
        width=_NARROW,
        help="The line's cycle time, on every page. Your moves and locks stay when it changes.",
        **state.follow(
            "rebalance.takt", float(draft.line.cycle_time), lambda t: _set_takt(draft, t)
        ),
    )


def _show_volume(draft: Draft) -> None:
    def set_volume(percent: float) -> None:
        today = draft.line.with_line(cycle_time=draft.takt_today)
        _set_takt(draft, at_volume(today, percent).cycle_time)

    takt_today = escape(with_unit(draft.takt_today, draft.line.time_unit))
    shown = min(max(draft.change.volume_percent, LEAST_PERCENT), MOST_PERCENT)
    st.number_input(
        "Volume (± %)",
        LEAST_PERCENT,
        MOST_PERCENT,
        step=5.0,
        format="%g",
        width=_NARROW,
        help=f"The change from today's takt of {takt_today}. 10 means 10% more units in the same "
        "working hours, and sets the takt to suit.",
        **state.follow("rebalance.volume", shown, set_volume),
    )


def _show_starts(draft: Draft) -> None:
    starts: dict[str, Layout] = {"Today's line": draft.before} if draft.change.is_from_today else {}
    starts |= {f"The {r.strategy} result": r.layout for r in current_results() if r.layout}
    starts = starts or {"The layout before your changes": draft.before}

    def start_over() -> None:
        if layout := starts.get(st.session_state["rebalance.start"]):
            _keep(draft.then(layout))

    st.menu_button("Start over", list(starts), key="rebalance.start", on_click=start_over)
