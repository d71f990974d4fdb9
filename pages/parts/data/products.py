"""The products and their demand."""

from collections.abc import Callable

import streamlit as st

from mmal_core.io.editing import EditedLine
from mmal_core.wording import listing, percent, shortened
from pages.parts.data import grids
from pages.shared import state
from pages.shared.text import escape

_POPOVER = "data.products"


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Products**", width="stretch")
        changes = st.popover("Add or remove", type="tertiary", key=_POPOVER, on_change="rerun")
        if changes.open:
            with changes:
                _show_changes(state.workspace().editor())
    line = state.line()
    if line.orders and not line.orders_are_drawn:
        st.caption("Your orders set the mix, in place of a demand for each product.")
    if line.orders_are_drawn or line.mix_names or not line.orders or state.workspace().draft:
        grids.show_grid("products", "The demand for each product", most_rows=6)
    if len(shares := line.shares) > 1:
        mix = (f"{shortened(name, 20)} {percent(share)}" for name, share in shares.items())
        st.caption(escape(f"Mix: {listing(mix, 6)}."))


def _show_changes(line: EditedLine) -> None:
    is_alone = len(line.products) == 1
    add, rename, remove, mixes = st.tabs(["Add", "Rename", "Remove", "Mixes"])
    with add, st.form(_key("add"), border=False):
        st.text_input("Name of the new product", key=_key("name"))
        st.selectbox(
            "Start with the times of",
            [*line.products, ""],
            format_func=lambda name: name or "no product (blank times)",
            key=_key("like"),
        )
        _submit("Add product", EditedLine.add_product, "name", "like")
    with rename, st.form(_key("rename"), border=False):
        st.selectbox("Product to rename", line.products, key=_key("old"))
        st.text_input("New name", key=_key("new"))
        _submit("Rename product", EditedLine.rename_product, "old", "new")
    with remove, st.form(_key("remove"), border=False):
        st.selectbox("Product to remove, with all its data", line.products, key=_key("gone"))
        _submit("Remove product", EditedLine.remove_product, "gone", disabled=is_alone)
    with mixes, st.form(_key("mixes"), border=False):
        st.caption("A further mix is another demand that the line must also be able to make.")
        st.text_input("Name of the new mix", placeholder="Winter", key=_key("mix"))
        _submit("Add mix", EditedLine.add_mix, "mix", disabled=is_alone)
        if line.mixes:
            st.selectbox("Mix to remove", line.mixes, key=_key("old mix"))
            _submit("Remove mix", EditedLine.remove_mix, "old mix")


def _key(field: str) -> str:
    return f"{_POPOVER}.{field}"


def _submit(label: str, change: Callable[..., None], *fields: str, disabled: bool = False) -> None:
    """A button that makes the change, with what the user put in these fields."""

    def apply() -> None:
        grids.edit(label, change, *(st.session_state[_key(field)] for field in fields))
        st.session_state[_POPOVER] = False

    st.form_submit_button(label, on_click=apply, disabled=disabled)
