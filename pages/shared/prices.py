"""Assumed prices, shown beside a result and changed there."""

import streamlit as st

from mmal_core import Instance, Result
from mmal_core.findings.about import assumed_prices_note
from mmal_core.model.limits import MAX_AMOUNT
from mmal_core.model.parameters import PARAMETERS
from mmal_core.solvers.run.caveats import free_changes_note
from pages.shared import navigation, retry, state
from pages.shared.text import escape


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
                _show_form(instance)


def _show_form(instance: Instance) -> None:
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
