"""The products and their demand."""

from collections.abc import Callable

import streamlit as st

from mmal_core import InputError
from mmal_core.wording import listing, percent, shortened
from pages.parts.data import grids
from pages.parts.data.editing import Editor
from pages.shared.results import show_issues
from pages.shared.text import escape

_POPOVER = "data.products"
_REFUSED = "data.products.refused"


def show(editor: Editor) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Products", anchor=False)
        with st.popover("Add or remove", icon=":material/edit:", key=_POPOVER, on_change="rerun"):
            _show_changes(editor)
    grids.show_grid(editor, "products", "The demand for each product", most_rows=6)
    if len(shares := editor.loaded.shares) > 1:
        mix = (f"{shortened(name, 20)} {percent(share)}" for name, share in shares.items())
        st.caption(escape(f"Mix: {listing(mix, 6)}."))


def _show_changes(editor: Editor) -> None:
    line, given = editor.edited, st.session_state

    def key(name: str) -> str:
        return f"{_POPOVER}.{name}.{editor.version}"

    def submit(label: str, change: Callable[[], None], disabled: bool = False) -> None:
        st.form_submit_button(label, on_click=_apply, args=(editor, change), disabled=disabled)

    if issues := given.pop(_REFUSED, ()):
        show_issues(issues, "That change was not made")
    add, rename, remove, mixes = st.tabs(["Add", "Rename", "Remove", "Mixes"])
    with add, st.form(key("add"), border=False):
        st.text_input("Name of the new product", key=key("name"))
        st.selectbox(
            "Start with the times of",
            [*line.products, ""],
            format_func=lambda name: name or "no product (blank times)",
            key=key("like"),
        )
        submit(
            "Add product", lambda: line.add_product(given[key("name")].strip(), given[key("like")])
        )
    with rename, st.form(key("rename"), border=False):
        st.selectbox("Product to rename", line.products, key=key("old"))
        st.text_input("New name", key=key("new"))
        submit(
            "Rename product",
            lambda: line.rename_product(given[key("old")], given[key("new")].strip()),
        )
    with remove, st.form(key("remove"), border=False):
        st.selectbox("Product to remove, with its times", line.products, key=key("gone"))
        submit(
            "Remove product",
            lambda: line.remove_product(given[key("gone")]),
            len(line.products) == 1,
        )
    with mixes, st.form(key("mixes"), border=False):
        st.caption("A further mix is another demand that the line must also be able to make.")
        st.text_input("Name of the new mix", placeholder="Winter", key=key("mix"))
        submit("Add mix", lambda: line.add_mix(given[key("mix")].strip()), len(line.products) == 1)
        if line.mixes:
            st.selectbox("Mix to remove", line.mixes, key=key("old mix"))
            submit("Remove mix", lambda: line.remove_mix(given[key("old mix")]))


def _apply(editor: Editor, change: Callable[[], None]) -> None:
    try:
        change()
    except InputError as error:
        st.session_state[_REFUSED] = error.issues
    else:
        editor.commit_and_redraw()
        st.session_state[_POPOVER] = False
