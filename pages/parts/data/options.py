"""Options with their take rates, the orders, and limits."""

import streamlit as st

from mmal_core.findings.contents import options_in_orders, orders_summary
from mmal_core.io.editing import EditedLine
from mmal_core.io.identify.vocabulary import RATE_FOR
from mmal_core.io.sheets import File, text_of
from mmal_core.workspace import uploads
from pages.parts.data import grids
from pages.shared import state
from pages.shared.results import show_table
from pages.shared.text import escape

_UPLOADS = "data.orders.uploads"  # In the uploader's key, so that each upload empties it.


def show_options_and_orders() -> None:
    options, orders = st.columns([5, 4], gap="medium")
    with options:
        _show_options()
    with orders:
        _show_orders()


def _show_options() -> None:
    line, table = state.line(), state.workspace().editor().tables.get("options")
    are_given = line.orders and not line.orders_are_drawn
    st.markdown("**Options**")
    if not table:
        st.caption("The orders name the options. List them to give them names and take rates.")
        _offer("List the options", EditedLine.add_table, "options")
        return
    st.caption(
        "Your orders are the plan, so these take rates are not in use."
        if are_given
        else "The orders are drawn to meet these take rates. A task's Usage cites the codes."
    )
    grids.show_grid("options", "The options and their take rates")
    rated = sum(text_of(heading).startswith(RATE_FOR) for heading in table[0])
    with st.container(horizontal=True):
        if len(line.products) > max(rated, 1):
            _offer("Add take rates by product", EditedLine.add_rates_by_product)
        if are_given and any(option.take_rate or option.take_rates for option in line.options):
            _offer("Draw orders from the take rates", EditedLine.draw_orders, line.demand)


def _offer(label: str, *change: object) -> None:
    st.button(label, on_click=grids.edit, args=(label, *change))


def _show_orders() -> None:
    def replace_orders() -> None:
        if file := st.session_state[key]:
            st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
            state.do("Replace the orders", uploads.take_orders, File(file.name, file.getvalue()))

    line, key = state.line(), f"data.orders.{st.session_state.get(_UPLOADS, 0)}"
    st.markdown("**Orders**")
    st.markdown(escape(" ".join(orders_summary(line))) if line.orders else "There are none yet.")
    st.file_uploader(
        "Replace the orders",
        help="A row for each order, with its product and its option codes, and perhaps a "
        "quantity and an id. Everything else stays as it is.",
        key=key,
        on_change=replace_orders,
    )
    if line.orders and (table := options_in_orders(line)).rows:
        show_table(table, "How many units have each option", most_rows=10)


def show_limits() -> None:
    st.caption(
        "The most that one workplace may hold. Each limit has a column of amounts under Tasks. "
        "Count rack width **once** for each task, and ergonomic points **per unit**."
    )
    with st.container(width=560):
        grids.show_grid("limits", "The limits of a workplace")
