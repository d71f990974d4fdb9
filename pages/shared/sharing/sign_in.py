"""The gate in front of every page, when `MMAL_SIGN_IN` is set."""

import logging
from collections.abc import Collection

import streamlit as st
from streamlit.errors import StreamlitAPIException

from mmal_core import InputError, config
from pages.shared.results import show_issues
from pages.shared.sharing import browser
from pages.shared.text import escape


def admit() -> str | None:
    """End the run unless the visitor may enter. Returns their account, or None without sign-in."""
    try:
        admitted = config.admitted_users()
    except InputError as error:
        _title()
        show_issues(error.issues, "Sign-in is not set up correctly")
        st.stop()
    if not admitted:
        return None
    if not st.user.get("is_logged_in"):
        _ask_to_sign_in()
        st.stop()
    verified = str(st.user.get("email_verified", True)).lower() == "true"
    email = str(st.user.get("email") or "").lower() if verified else ""
    if not _is_listed(email, admitted):
        _title()
        st.error(
            f"{escape(email or 'An account without a verified email address')} may not use this "
            "dashboard. Sign in with another account, or ask whoever runs MMAL to add you.",
            icon=":material/lock:",
        )
        st.button("Sign out", on_click=st.logout)
        st.stop()
    browser.return_to_noted_address()
    st.sidebar.button(
        "Sign out",
        icon=":material/logout:",
        help=escape(email),
        on_click=st.logout,
        type="tertiary",
    )
    return f"account {st.user.get('iss')} {st.user.get('sub') or email}"


def _title() -> None:
    st.title("MMAL", anchor=False)


def _is_listed(email: str, admitted: Collection[str]) -> bool:
    _, at, domain = email.rpartition("@")
    return "*" in admitted or (bool(at) and (email in admitted or f"@{domain}" in admitted))


def _ask_to_sign_in() -> None:
    browser.note_address()
    _title()
    st.write("Sign in to use this dashboard.")
    if st.button("Sign in", type="primary", icon=":material/login:"):
        try:
            st.login()
        except StreamlitAPIException as error:
            logging.getLogger(__name__).error("Sign-in failed: %s", error)
            st.error("Sign-in is not set up on this server. The server's log says what is missing.")
