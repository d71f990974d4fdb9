"""Where this server listens, and where others reach it."""

from urllib.parse import SplitResult, urlsplit

import streamlit as st

from mmal_core import InputError, config
from mmal_core.scenarios.links import is_local

_EVERYWHERE = ("", "0.0.0.0", "::")


def own_url() -> str:
    """The first page, for a browser on this computer."""
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{_own_host() or 'localhost'}:{st.get_option('server.port')}{base_path()}"


def listens_locally() -> bool:
    return is_local(f"//{_own_host()}")


def base_path() -> str:
    return "/" + (st.get_option("server.baseUrlPath") or "").strip("/")


def public_url() -> SplitResult:
    """`MMAL_BASE_URL`, with every part empty if there is none."""
    try:
        return urlsplit(config.base_url() or "")
    except InputError:  # The Share dialog reports it.
        return urlsplit("")


def _own_host() -> str:
    """As in a URL. It is empty if the server listens on every address."""
    address = st.get_option("server.address") or ""
    return "" if address in _EVERYWHERE else f"[{address}]" if ":" in address else address
