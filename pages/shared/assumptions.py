"""What a result assumes, shown beside it with a way back: limits, prices, orders and the peak."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmal_core import Instance, Result, solve
from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.sizing import sizing_product
from mmal_core.findings.about import (
    assumed_prices_note,
    drawn_orders_note,
    has_teams,
    peak_note,
    sizing_advice,
)
from mmal_core.jobs.pool import Job
from mmal_core.model.limits import MAX_AMOUNT
from mmal_core.model.parameters import PARAMETERS, Parameter
from mmal_core.solvers.run.caveats import free_changes_note
from mmal_core.wording import number
from mmal_core.workspace import actions, views
from pages.shared import jobs, navigation, retry, solving, state
from pages.shared.text import escape

_PEAK_JOB = "peak"
_PEAK_TRIED = "balance.peak"


def show_assumptions(result: Result | None = None, *, but: Collection[str] = ()) -> None:
    """Each parameter that the user has changed from the source, and what was assumed for it.

    `but` names the parameters that the page shows in a field. Every page shows the takt.
    """
    workspace = state.workspace()
    if result and not workspace.is_current(result):
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _show_changed_parameters(but=("cycle_time", *but))
        if not (result and free_changes_note(result)):
            _show_assumed_prices(workspace.line)
        if drawn := drawn_orders_note(workspace.line):
            st.caption(f":material/casino: {escape(drawn)}", width="content")
    if result and (free := free_changes_note(result)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(escape(free), icon=":material/sell:")
            if st.button("Assume small prices", help="Then the line is solved again."):
                retry.solve_with("Assume small prices", workspace.line.with_assumed_prices())


def _show_changed_parameters(but: Collection[str]) -> None:
    workspace = state.workspace()
    for name, value in workspace.edits.values.items():
        parameter = PARAMETERS.get(name)
        if parameter is None or name in but or not _is_assumption(parameter):
            continue
        first = getattr(workspace.source.line.line, name)
        now, before = (_in_words(parameter, each) for each in (value, first))
        st.button(
            f"Assumes {escape(parameter.label.lower())}: {escape(now)}",
            key=f"assumes.{name}",
            icon=":material/close:",
            icon_position="right",
            help=f"You changed this. Press to go back to {escape(before)}.",
            on_click=state.do,
            args=(f"Put back “{parameter.label}”", actions.set_values),
            kwargs={name: first},
        )


def _in_words(parameter: Parameter, value: float | str | None) -> str:
    if isinstance(value, str):
        return value or parameter.unset
    return parameter.unset if value is None else number(value)


def _is_assumption(parameter: Parameter) -> bool:
    return parameter.shapes_layout and parameter.shown != "never"


def _show_assumed_prices(line: Instance) -> None:
    if note := assumed_prices_note(line):
        st.caption(f":material/sell: {escape(note)}", width="content")
        with st.popover("Change prices", type="tertiary"):
            _show_price_form(line)


def _show_price_form(instance: Instance) -> None:
    line = instance.line
    values = {"station_cost": instance.station_cost}
    if not instance.has_prices:
        values["assumed_equipment_percent"] = line.assumed_equipment_percent
    if instance.has_current_line and not line.move_cost:
        values["assumed_move_percent"] = line.assumed_move_percent
    with st.form(f"prices.{list(values.values())}", border=False):
        entered = {
            name: st.number_input(
                PARAMETERS[name].label,
                0.0,
                float(max(min(PARAMETERS[name].most, MAX_AMOUNT), value)),
                float(value),
                step=1.0,
                format="%.10g",
            )
            for name, value in values.items()
        }
        if st.form_submit_button("Solve with these prices", type="primary"):
            changed = {name: new for name, new in entered.items() if new != values[name]}
            retry.solve_with("Change the prices", instance.with_line(**changed))
    navigation.link("data", "Enter your own prices for each task")


def show_peak(result: Result) -> None:
    """The product that sizes the line, and what a peak above 100% means.

    A peak is tried only against a free search, or it would get the credit for what that saves.
    """
    workspace = state.workspace()
    if result.evaluation is None or not workspace.is_current(result):
        return
    jobs.watch(_PEAK_JOB)
    if (tried := views.current_view(workspace, _PEAK_TRIED)) and tried.results:
        trial = tried.results[0]
        found = "saves" if trial.status == "optimal" else "was found to save"
        peak = number(trial.instance.line.peak_percent)
        noun = "operator" if has_teams(result.evaluation) else "station"
        st.caption(f"A peak of {peak}% {found} no {noun} here, so it is not in use.")
    elif result.solver != BY_HAND and not workspace.locked and (sizing := sizing_product(result)):
        with _beside(sizing_advice(workspace.line, sizing)):
            label = f"Try a peak of {number(sizing.peak_percent)}%"
            is_busy = jobs.running(_PEAK_JOB)
            st.button(
                label, on_click=_try_peak, args=(result, sizing.peak_percent), disabled=is_busy
            )
    if note := peak_note(result.evaluation):
        with _beside(note):
            navigation.link("sequence", "Sequence the units")
            if st.button("Allow no peak", type="tertiary", icon=":material/undo:"):
                retry.solve_with("Allow no peak", workspace.line.with_line(peak_percent=100.0))


def _try_peak(without: Result, percent: float) -> None:
    """Solve the line with this peak, and take the peak only if that saves an operator."""
    workspace = state.workspace()
    settings = replace(solving.search_settings(_PEAK_JOB), strategy=without.strategy)
    line = workspace.line.with_line(peak_percent=percent)

    def work(job: Job) -> Result | None:
        found = solve(line, settings, warm_starts=workspace.layouts_in_hand, **job.hooks)
        return None if job.stopped else found

    def on_done(found: Result | None) -> None:
        if found is None or state.line() != workspace.line:
            return
        before, after = without.evaluation, found.evaluation
        if before and after and after.operators < before.operators:
            state.do(f"Allow a peak of {number(percent)}%", actions.adopt, found)
        else:
            state.amend(views.keep_view, _PEAK_TRIED, {}, [found])

    jobs.start(_PEAK_JOB, "Trying the peak", work, on_done)


def _beside(advice: str) -> DeltaGenerator:
    """Show the advice, and return the place for its buttons."""
    words, buttons = st.container(border=True).columns([4, 1], vertical_alignment="center")
    words.markdown(escape(advice))
    return buttons.container(gap=None)
