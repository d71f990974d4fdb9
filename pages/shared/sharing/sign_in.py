"""The gate in front of every page, when `MMAL_SIGN_IN` is set."""

import logging
import time
from collections.abc import Collection

import streamlit as st
from streamlit.errors import StreamlitAPIException

from mmal_core import InputError, config
from pages.shared.results import show_issues
from pages.shared.sharing import browser
from pages.shared.text import escape

_NO_ADDRESS = (
    "An account without a verified address was refused. Its claims are: %s. "
    "If the provider never sends email_verified, set MMAL_SIGN_IN_CLAIM."
)


def admit() -> str | None:
    """End the run unless the visitor may enter. Returns their account, or None without sign-in."""
    try:
        admitted, hours = config.admitted_users(), config.sign_in_hours()
    except InputError as error:
        _title()
        show_issues(error.issues, "Sign-in is not set up correctly")
        st.stop()
    if not admitted:
        return None
    if not st.user.get("is_logged_in"):
        _ask_to_sign_in("Sign in to use this dashboard.")
        st.stop()
    if not _is_recent(hours):
        _ask_to_sign_in("Your sign-in has run out. Sign in again to go on with your work.")
        st.stop()
    email = _proven_address()
    if not st.user.get("sub") or not _is_listed(email, admitted):
        if not email:
            logging.getLogger(__name__).warning(_NO_ADDRESS, ", ".join(sorted(st.user)))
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
    return f"account {st.user.get('iss')} {st.user.get('sub')}"


def _is_recent(hours: int) -> bool:
    """Whether the user signed in within so many hours.

    Streamlit's cookie lasts for 30 days, even if the provider has disabled the account.
    """
    issued_at = st.user.get("iat")
    return isinstance(issued_at, int | float) and time.time() - issued_at < hours * 3600


def _proven_address() -> str:
    """The account's address in lower case. It is empty if the user could have made it up."""
    trusted = config.trusted_claim()
    claim = trusted or "email"
    verified = st.user.get("email_verified", trusted is not None)
    if claim == "email" and str(verified).lower() != "true":
        return ""
    address = st.user.get(claim)
    return address.lower() if isinstance(address, str) else ""


def _title() -> None:
    st.title("MMAL", anchor=False)


def _is_listed(email: str, admitted: Collection[str]) -> bool:
    _, at, domain = email.rpartition("@")
    return "*" in admitted or (bool(at) and (email in admitted or f"@{domain}" in admitted))


def _ask_to_sign_in(request: str) -> None:
    browser.note_address()
    _title()
    st.write(request)
    if st.button("Sign in", type="primary", icon=":material/login:"):
        try:
            st.login()
        except StreamlitAPIException as error:
            logging.getLogger(__name__).error("Sign-in failed: %s", error)
            st.error("Sign-in is not set up on this server. The server's log says what is missing.")
