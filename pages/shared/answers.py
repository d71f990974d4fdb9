"""What a solve or a comparison concluded, how far it holds, and the prices and peak behind it."""

from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmal_core import Instance, Result
from mmal_core.analysis.comparison import Comparison
from mmal_core.analysis.differences import changed_inputs
from mmal_core.analysis.sizing import sizing_product
from mmal_core.charts import style
from mmal_core.findings.about import assumed_prices_note, peak_note, sizing_advice
from mmal_core.findings.changes import against_today
from mmal_core.findings.status import (
    has_unchecked_claims,
    notes,
    senders_word,
    status_label,
    status_line,
)
from mmal_core.findings.verdict import certainty, remarks, verdict
from mmal_core.model.limits import MAX_AMOUNT
from mmal_core.model.parameters import PARAMETERS
from mmal_core.solvers.run.caveats import NO_PRECEDENCE, free_changes_note
from mmal_core.wording import listing, number
from pages.shared import jobs, navigation, retry, solving, state
from pages.shared.results import show_issues
from pages.shared.text import escape

_BADGES = {"optimal": "green", "feasible": "blue", "infeasible": "red", "unknown": "orange"}
_UNCHECKED = ":gray-badge[As sent]"
_VERDICT_STYLE = f"""<style>.st-key-verdict {{
    background: {style.TINT}; border-left: 4px solid {style.PRIMARY};
    border-radius: 0.5rem; padding: 0.5rem 1.25rem 1rem;
}}</style>"""
_ANSWER_FIRST_ON_A_PHONE = """<style>@media (max-width: 640px) {
    div:has(> .st-key-controls) { order: 1; }
}</style>"""


def controls(is_answered: bool) -> DeltaGenerator:
    """The box for a page's settings. On a phone, it follows the answer once there is one."""
    if is_answered:
        st.html(_ANSWER_FIRST_ON_A_PHONE)
    return st.container(border=True, key="controls")


def status_badge(result: Result) -> str:
    if has_unchecked_claims(result):
        return _UNCHECKED
    return f":{_BADGES[result.status]}-badge[{status_label(result)}]"


def show_status(result: Result) -> None:
    """How sure the result is, and its notes; or why it has no layout, and the ways out."""
    is_current = state.scenario().is_current(result)
    with st.container(gap="xxsmall"):
        _show_certainty(status_badge(result), senders_word(result) or status_line(result), result)
        _show_notes(notes(result), result)
    if result.issues:
        show_issues(result.issues, "Why, and what would help", cures=is_current)


def show_verdict(comparison: Comparison) -> None:
    """The answer, and beside it what it rests on: the prices, and a product that sizes the line."""
    chosen, parallel = comparison.recommended, comparison.parallel
    st.html(_VERDICT_STYLE)
    with st.container(key="verdict", gap="xsmall"):
        st.subheader(escape(verdict(comparison)), anchor=False)
        show_change_from_today(chosen)
        _show_certainty(_verdict_badge(comparison), certainty(comparison), *comparison.results)
        _show_notes(remarks(comparison), parallel)
    # What stands in the way of parallel layouts stands in the way of all.
    if blocked := next((result for result in comparison.results[::-1] if result.issues), None):
        kind = "" if blocked is parallel else "non-parallel "
        is_current = state.scenario().is_current(blocked)
        show_issues(blocked.issues, f"Why there is no {kind}layout", cures=is_current)
    if chosen.layout:
        show_prices(parallel)
        show_peak(chosen)


def show_change_from_today(result: Result) -> None:
    if change := against_today(result):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(escape(change), width="content")
            if state.scenario().is_current(result):
                navigation.link("rebalance", "See the moves")


def warn_of_no_precedence() -> None:
    st.warning(escape(NO_PRECEDENCE), icon=":material/account_tree:")


def warn_if_out_of_date(result: Result, remedy: str) -> None:
    scenario = state.scenario()
    if scenario.is_current(result):
        return
    timed = result.cycle_time_bound is not None
    before = result.instance
    if timed:
        before = before.with_line(cycle_time=scenario.instance.line.cycle_time)
    changed = [change.what for change in changed_inputs(before, scenario.instance)]
    if timed != (scenario.settings.objective == "cycle-time"):
        changed.insert(0, "Goal")
    what = f"Changed since: {escape(listing(changed, most=3))}." if changed else ""
    st.warning(
        f"What you see below is for earlier inputs. {what} {remedy}",
        title="Out of date",
        icon=":material/history:",
    )


def _verdict_badge(comparison: Comparison) -> str:
    if any(map(has_unchecked_claims, comparison.results)):
        return _UNCHECKED
    if comparison.parallel.layout is None:
        return status_badge(comparison.parallel)
    return ":green-badge[Proved]" if comparison.proved else ":blue-badge[Estimate]"


def _show_certainty(badge: str, sentence: str, *results: Result) -> None:
    """With a button that checks a sender's claims, if they are about the line in hand."""
    claimed = [r for r in results if has_unchecked_claims(r) and state.scenario().is_current(r)]
    if not claimed:
        st.markdown(f"{badge} {escape(sentence)}")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{badge} {escape(sentence)}", width="content")
        st.button(
            "Check it",
            help="Solves the line here, starting from what was sent.",
            disabled=jobs.running(solving.CHECK),
            on_click=solving.start_check,
            args=([result.strategy for result in claimed],),
        )
    jobs.watch(solving.CHECK)


def _show_notes(said: Iterable[str], result: Result) -> None:
    """Not the note on free duplicates and moves, where `show_prices` gives it with a button."""
    elsewhere = state.scenario().is_current(result) and free_changes_note(result)
    for note in said:
        if note.endswith(NO_PRECEDENCE):
            warn_of_no_precedence()
        elif not (elsewhere and note.endswith(elsewhere)):
            st.caption(escape(note))


def show_peak(result: Result) -> None:
    instance = state.scenario().instance
    if result.evaluation is None or not state.scenario().is_current(result):
        return
    if sizing := sizing_product(result):
        with _beside(sizing_advice(instance, sizing)):
            if st.button(f"Try a peak of {number(sizing.peak_percent)}%"):
                retry.solve_with(instance.with_line(peak_percent=sizing.peak_percent))
    if note := peak_note(result.evaluation):
        with _beside(note):
            navigation.link("sequence", "Order the units")
            if st.button("Allow no peak", type="tertiary", icon=":material/undo:"):
                retry.solve_with(instance.with_line(peak_percent=100.0))


def _beside(advice: str) -> DeltaGenerator:
    """Show the advice, and return the place for its buttons."""
    words, buttons = st.container(border=True).columns([4, 1], vertical_alignment="center")
    words.markdown(escape(advice))
    return buttons.container(gap=None)


def show_prices(result: Result | None = None) -> None:
    """Say which prices are assumed, or offer to assume them if their lack shaped the result."""
    instance = state.scenario().instance
    if result and not state.scenario().is_current(result):
        return
    if result and (free := free_changes_note(result)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(escape(free), icon=":material/sell:")
            if st.button("Assume small prices", help="Then the line is solved again."):
                retry.solve_with(instance.with_assumed_prices())
    elif note := assumed_prices_note(instance):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption(f":material/sell: {escape(note)}", width="content")
            with st.popover("Change prices", type="tertiary"):
                _show_price_form(instance)


def _show_price_form(instance: Instance) -> None:
    line = instance.line
    fields = {"station_cost": (instance.station_cost, MAX_AMOUNT)}
    if not instance.has_prices:
        fields["assumed_equipment_percent"] = (line.assumed_equipment_percent, 100)
    if instance.has_current_line and not line.move_cost:
        fields["assumed_move_percent"] = (line.assumed_move_percent, 100)
    with st.form(f"prices.{state.revision()}", border=False):
        entered = {
            field: st.number_input(
                PARAMETERS[field].label,
                0.0,
                float(max(most, value)),
                float(value),
                step=1.0,
                format="%.10g",
            )
            for field, (value, most) in fields.items()
        }
        if st.form_submit_button("Solve with these prices", type="primary"):
            changed = {field: new for field, new in entered.items() if new != fields[field][0]}
            retry.solve_with(instance.with_line(**changed))
    navigation.link("data", "Enter your own prices for each task")
