"""The pages, in the engineer's order of work. A page's route is its file name."""

from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

_FOLDER = Path(__file__).resolve().parents[1]
_LOGO = _FOLDER / "shared" / "logo.svg"
_ICON = _FOLDER / "shared" / "icon.svg"
_ROUTE = "navigation.route"
_ASKED = "navigation.asked"
_FIRST = "data"


class Entry(NamedTuple):
    """`views` are the first words of the keys under which the page keeps its views.

    A link to the page carries those views. The keys are stored, so they outlive a page's name.
    """

    title: str
    icon: str
    views: tuple[str, ...] = ()


PAGES = {
    "data": Entry("Data", ":material/table:", ("data", "precedence")),
    "balance": Entry("Balance", ":material/bar_chart:", ("balance",)),
    "output": Entry("Output", ":material/speed:", ("output",)),
    "compare": Entry("Compare", ":material/compare_arrows:", ("compare",)),
    "what_if": Entry("What if", ":material/trending_up:", ("what_if", "sweep", "stress")),
    "sequence": Entry("Sequence", ":material/view_week:", ("sequence",)),
    "scenarios": Entry("Scenarios", ":material/bookmarks:", ("scenarios",)),
    "study": Entry("Paper study", ":material/science:"),
}


def script(route: str) -> Path:
    """The page's file, as `st.switch_page` takes it."""
    return _FOLDER / f"{route}.py"


def install() -> st.Page:
    """Draw the menu, and return the page that was asked for."""
    # The tab needs its icon first, or the browser fetches the page's own from the internet.
    st.set_page_config(page_icon=_ICON, layout="wide")
    st.logo(_LOGO, icon_image=_ICON, size="large")
    pages = [
        st.Page(script(route), title=title, icon=icon, url_path="home", default=True)
        if route == _FIRST
        else st.Page(script(route), title=title, icon=icon, url_path=route)
        for route, (title, icon, _) in PAGES.items()
    ]
    # Streamlit serves the default page only at the root, so its route needs an entry of its own.
    pages.append(st.Page(script(_FIRST), title=PAGES[_FIRST].title, visibility="hidden"))
    page = st.navigation(pages, expanded=True)
    st.set_page_config(page_title=f"{page.title} · MMAL")
    st.session_state[_ROUTE] = page.url_path or _FIRST
    if "show" in st.query_params:
        st.session_state[_ASKED] = {current_route(): st.query_params.pop("show")}
    return page


def is_installed() -> bool:
    return _ROUTE in st.session_state


def current_route() -> str:
    return st.session_state[_ROUTE]


def take_asked_tab() -> str | None:
    """The part of this page that the address asked for with `show=`. It is given once."""
    return st.session_state.get(_ASKED, {}).pop(current_route(), None)


def link(route: str, label: str | None = None, **options: Any) -> None:
    """A link to a page, by default under its name and icon in the menu."""
    st.page_link(script(route), label=label, **{"icon": PAGES[route].icon, **options})
