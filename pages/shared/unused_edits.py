"""Edits on the Data page that have a fault. They are kept, and every other page says so."""

from dataclasses import dataclass, replace

import streamlit as st

from pages.shared import navigation, sharing, state
from pages.shared.text import escape

_KEY = "edits"
SOURCE = "upload"  # The Data page's note of how the line was read. It follows the line too.
_TITLE = "Your last edits have a fault, and are not in use"


@dataclass(frozen=True)
class UnusedEdits:
    """`tables` are the grids, `settings` the fields of `Line` that differ from the loaded line."""

    fault: str
    tables: dict[str, list[list[str | float]]]
    settings: dict[str, int | float | None]


def keep(edits: UnusedEdits) -> None:
    sharing.keep_view(_KEY, edits)


def discard() -> None:
    sharing.session().pages.pop(_KEY, None)
    sharing.remember()


def kept() -> UnusedEdits | None:
    """They outlast a change of the line's settings on another page, but not another line."""
    pages, now = sharing.session().pages, state.scenario().instance
    for key in (_KEY, SOURCE):
        if (page := pages.get(key)) and page.instance is not now:
            was = page.instance
            is_same = (was.tasks, was.products, was.rules) == (now.tasks, now.products, now.rules)
            if is_same or (key == SOURCE and was.name == now.name):
                pages[key] = replace(page, instance=now)
    view = sharing.view(_KEY, UnusedEdits)
    return view.choices if view else None


def show_notice() -> None:
    if not (edits := kept()):
        return
    if navigation.current_route() == "data":
        st.warning(escape(edits.fault), title=_TITLE, icon=":material/edit_off:")
        return
    st.warning(
        f"This page uses the line as it was before them. {escape(edits.fault)}",
        title=_TITLE,
        icon=":material/edit_off:",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        navigation.link("data", "Put it right")
        st.button("Discard these edits", icon=":material/undo:", type="tertiary", on_click=discard)
