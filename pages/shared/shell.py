"""What surrounds every page: the menu, the heading, the line in hand and running jobs."""

import streamlit as st

from mmal_core.findings.about import line_facts
from pages.shared import jobs, navigation, sharing, state, unused_edits
from pages.shared.results import show_issues
from pages.shared.text import escape


def run_app() -> None:
    navigation.install().run()
    sharing.remember()


def open_page(title: str, lead: str = "", *, share: bool = True) -> None:
    """The first call of every page. `lead` says in a sentence what the page is for."""
    if not navigation.is_installed():
        # A cold server runs the requested page without app.py, until a menu has been installed.
        navigation.install()
        st.rerun()
    route = navigation.current_route()
    heading, notices = st.container(gap="xxsmall"), st.container()
    with notices:
        sharing.restore()
        jobs.collect()
        if issues := state.take_refusal():
            show_issues(issues, "That change was not made")
        instance = state.scenario().instance
        unused_edits.show_notice()
        sharing.remember()
    with heading:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(title, anchor=False)
            if share:
                sharing.share_button(route)
        if lead:
            st.markdown(f":gray[{lead}]")
    with st.sidebar:
        with st.container(gap="xxsmall"):
            st.markdown(f"**{escape(instance.name or 'Your line')}**")
            st.caption(escape(", ".join(line_facts(instance))))
        jobs.watch_other_pages()
