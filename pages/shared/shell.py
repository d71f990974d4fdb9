"""What surrounds every page: the menu, the heading, the line in hand and running jobs."""

import streamlit as st

from mmal_core.wording import count, with_unit
from pages.shared import jobs, navigation, state
from pages.shared.results import show_issues
from pages.shared.text import escape

try:  # SCAFFOLD
    from pages.shared import sharing
except ImportError:
    sharing = None  # type: ignore[assignment]


def run_app() -> None:
    navigation.install().run()
    if sharing:
        sharing.remember()


def open_page(title: str, lead: str = "", *, share: bool = True) -> None:
    """The first call of every page. `lead` says in a sentence what the page is for."""
    if not navigation.is_installed():
        # A cold server runs the requested page without app.py, until a menu has been installed.
        navigation.install()
        st.rerun()
    route = navigation.current_route()
    st.set_page_config(page_title=f"{navigation.PAGES[route].title} · MMAL")
    heading, notices = st.container(gap=None), st.container()
    with notices:
        if sharing:
            sharing.restore()
        jobs.collect()
        if issues := state.take_refusal():
            show_issues(issues, "That change was not made")
        state.scenario()
        if sharing:
            sharing.remember()
    with heading:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(title, anchor=False)
            if share and sharing:
                sharing.share_button(route)
        if lead:
            st.caption(lead)
    with st.sidebar:
        _show_line()
        jobs.watch_other_pages()


def _show_line() -> None:
    instance = state.scenario().instance
    facts = [f"{count(len(instance.tasks), 'task')}, {count(len(instance.products), 'product')}"]
    if instance.line.cycle_time:
        facts.append(f"Cycle time {with_unit(instance.line.cycle_time, instance.time_unit)}")
    with st.container(gap="xxsmall"):
        st.markdown(f"**{escape(instance.name or 'Your line')}**")
        st.caption("  \n".join(map(escape, facts)))
