"""A server on localhost answers only to local names.

Otherwise any web site could point a name of its own at 127.0.0.1, and use the dashboard from its
visitor's browser.
"""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from mmal_core.scenarios.links import is_local
from pages.server import addresses

_REFUSAL = (
    "MMAL does not answer to this name. Whoever runs it can set MMAL_BASE_URL to this address, or "
    "list the name in STREAMLIT_SERVER_ALLOWED_HOSTS."
)


@dataclass
class LocalHostsOnly:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self.app
        if scope["type"] != "lifespan" and not is_allowed(Headers(scope=scope).get("host", "")):
            is_page = scope["type"] == "http"
            answer = PlainTextResponse(_REFUSAL, 403) if is_page else WebSocketClose(1008)
        await answer(scope, receive, send)


def is_allowed(host: str) -> bool:
    """Streamlit applies `server.allowedHosts` too, but only to WebSockets, and only if set."""
    if not addresses.listens_locally():
        return True
    try:
        name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
    except ValueError:
        return False
    listed = [*st.get_option("server.allowedHosts"), addresses.public_url().hostname]
    patterns = [pattern.strip().lower().rstrip(".") for pattern in listed if pattern]
    return is_local(f"//{host}") or any(fnmatchcase(name, pattern) for pattern in patterns)
