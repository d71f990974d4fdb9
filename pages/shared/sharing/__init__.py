"""Links, scenario files, and keeping the user's work through a reload."""

import streamlit as st

from mmal_core import InputError
from mmal_core.scenarios.database import StoreError
from pages.server import FIRST_PAGE_MARK
from pages.shared import navigation, state
from pages.shared.results import show_issues
from pages.shared.sharing import browser, dialog, sign_in, tab
from pages.shared.sharing.tab import session
from pages.shared.text import escape


def restore() -> None:
    """Admit the visitor, and open their link or their earlier work. May end the run."""
    account = sign_in.admit()
    if not tab.is_started():
        try:
            tab.start(browser.browser_key(), account)
        except InputError as error:
            # Any line shown below the message could be taken for the sender's.
            st.title("MMAL", anchor=False)
            show_issues(error.issues, "This link cannot be opened")
            with st.container(horizontal=True):
                if isinstance(error, StoreError):
                    st.button("Try again", type="primary")
                st.button("Continue without it", on_click=st.query_params.clear)
            st.stop()
    remember()
    address = dict(session().address)
    if address and tab.WORKING not in address and navigation.current_route() == "data":
        address[FIRST_PAGE_MARK] = "data"  # Without it, a reload would lead to Compare.
    if st.query_params and st.query_params.to_dict() != address:
        st.query_params.from_dict(address)
    browser.keep_address(address)
    if failure := session().failure:
        unread = " Any earlier work could not be opened: it will be on the Scenarios page."
        st.warning(
            f"{escape(failure)} Meanwhile, press Share and download the scenario file to keep your "
            f"work.{unread if session().is_unread else ''}",
            title="A reload would lose your work",
            icon=":material/warning:",
        )


def remember() -> None:
    """Keep the work for a reload. It draws nothing, and costs little if nothing has changed."""
    if tab.is_started():
        session().save()


def share_button(route: str) -> None:
    if st.button("Share", icon=":material/share:", key="sharing.share"):
        session().fetch_scenarios()
        dialog.share(state.workspace(), route)
