"""The pages, in the engineer's order of work. A page's route is its file name."""

from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

_FOLDER = Path(__file__).resolve().parents[1]
_LOGO = _FOLDER / "shared" / "logo.svg"
_ICON = _FOLDER / "shared" / "icon.svg"
_ROUTE = "navigation.route"


class Entry(NamedTuple):
    section: str
    title: str
    icon: str


PAGES = {
    "overview": Entry("", "Overview", ":material/home:"),
    "data": Entry("", "Data", ":material/table:"),
    "precedence": Entry("", "Precedence", ":material/account_tree:"),
    "solve": Entry("", "Solve", ":material/play_circle:"),
    "compare": Entry("", "Compare", ":material/compare_arrows:"),
    "sequence": Entry("", "Launch sequence", ":material/view_week:"),
    "sweep": Entry("What if", "Volume and sweeps", ":material/trending_up:"),
    "stress": Entry("What if", "Mix stress test", ":material/shuffle:"),
    "rebalance": Entry("What if", "Rebalance", ":material/swap_horiz:"),
    "scenarios": Entry("What if", "Scenarios", ":material/bookmarks:"),
    "study": Entry("Research", "Paper study", ":material/science:"),
}


def script(route: str) -> Path:
    """The page's file, as `st.switch_page` takes it."""
    return _FOLDER / f"{route}.py"


def install() -> st.Page:
    """Draw the menu, and return the page that was asked for."""
    # The tab needs its icon first, or the browser fetches the page's own from the internet.
    st.set_page_config(page_icon=_ICON, layout="wide")
    st.logo(_LOGO, icon_image=_ICON, size="large")
    sections: dict[str, list[st.Page]] = {}
    for route, (section, title, icon) in PAGES.items():
        first = not sections
        path = "home" if first else route
        page = st.Page(script(route), title=title, icon=icon, url_path=path, default=first)
        sections.setdefault(section, []).append(page)
    # Streamlit serves the default page only at the root, so its route needs an entry of its own.
    sections[""].append(st.Page(script("overview"), title="Overview", visibility="hidden"))
    page = st.navigation(sections, expanded=True)
    st.set_page_config(page_title=f"{page.title} · MMAL")
    st.session_state[_ROUTE] = page.url_path or "overview"
    return page


def is_installed() -> bool:
    return _ROUTE in st.session_state


def current_route() -> str:
    return st.session_state[_ROUTE]


def link(route: str, label: str | None = None, **options: Any) -> None:
    """A link to a page, by default under its name and icon in the menu."""
    st.page_link(script(route), label=label, **{"icon": PAGES[route].icon, **options})
