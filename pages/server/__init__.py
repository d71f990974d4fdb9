"""What the web server does outside any page: at its start, and for each request."""

import webbrowser
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from threading import Thread
from urllib.parse import SplitResult, parse_qs, urlsplit

import streamlit as st
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from mmal_core import InputError, Settings, config
from mmal_core.scenarios.links import INLINE, STORED, is_local
from mmal_core.scenarios.store import DAY, DAYS_KEPT, is_secret, new_secret
from mmal_core.solvers.loading import load_solver

_EVERYWHERE = ("", "0.0.0.0", "::")
_REFUSAL = (
    "MMAL does not answer to this name. Whoever runs it can set MMAL_BASE_URL to this address, or "
    "list the name in STREAMLIT_SERVER_ALLOWED_HOSTS."
)
COOKIE_NAME = "mmal_key"
FIRST_PAGE_MARK = "page"  # In the query of a link that was taken along to the first page.
# The routes of earlier releases, each with the page that took over and what it is to show.
OLD_ROUTES = {
    "overview": ("compare", ""),
    "precedence": ("data", "show=graph"),
    "rebalance": ("balance", ""),
    "solve": ("balance", ""),
    "stress": ("what_if", "show=mix"),
    "sweep": ("what_if", "show=sweep"),
}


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
    """The server's address as a URL has it. It is empty if the server listens on every address."""
    address = st.get_option("server.address") or ""
    if address in _EVERYWHERE:
        return ""
    return f"[{address}]" if ":" in address else address


@dataclass
class LocalHostsOnly:
    """A server on localhost answers only to local names.

    Otherwise any web site could point a name of its own at 127.0.0.1, and use the dashboard from
    its visitor's browser.
    """

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self.app
        if scope["type"] != "lifespan" and not is_allowed(Headers(scope=scope).get("host", "")):
            is_page = scope["type"] == "http"
            answer = PlainTextResponse(_REFUSAL, 403) if is_page else WebSocketClose(1008)
        await answer(scope, receive, send)


def is_allowed(host: str) -> bool:
    """Whether the server answers to this name.

    Streamlit applies `server.allowedHosts` too, but only to WebSockets, and only if it is set.
    """
    if not listens_locally():
        return True
    try:
        name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
    except ValueError:
        return False
    listed = [*st.get_option("server.allowedHosts"), public_url().hostname]
    patterns = [pattern.strip().lower().rstrip(".") for pattern in listed if pattern]
    return is_local(f"//{host}") or any(fnmatchcase(name, pattern) for pattern in patterns)


@dataclass
class OwnerCookie:
    """Gives each page a cookie with the browser's key to its saved work, or renews that cookie.

    It comes with the page, before any session starts, so tabs that open together share one key.
    """

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                request, headers = Request(scope), MutableHeaders(scope=message)
                if _is_page(request, message["status"], headers):
                    headers.append("set-cookie", _cookie(request))
                    headers["cache-control"] = "private, no-cache"
            await send(message)

        await self.app(scope, receive, with_cookie if scope["type"] == "http" else send)


def key_in(cookie_headers: Iterable[str]) -> str | None:
    """The owner's key in a request's cookies, if there is one.

    Browsers send the cookie with the longest path first, which is this dashboard's own.
    """
    cookies = (c.strip().partition("=") for header in cookie_headers for c in header.split(";"))
    return next(
        (value for name, _, value in cookies if name == COOKIE_NAME and is_secret(value)), None
    )


def _is_page(request: Request, status: int, response: MutableHeaders) -> bool:
    """Whether a page is being fetched. Only GET counts: another site's form has no cookie."""
    kind = request.headers.get("accept") if status == 304 else response.get("content-type")
    return request.method == "GET" and status in (200, 304) and "text/html" in (kind or "")


def _cookie(request: Request) -> str:
    key = key_in(request.headers.getlist("cookie")) or new_secret()
    public = public_url()  # A proxy may serve the dashboard under a path of its own.
    is_public = public.netloc.lower() == request.headers.get("host", "?").lower()
    path = public.path if is_public and public.path else base_path()
    scheme = request.headers.get("x-forwarded-proto", request.scope["scheme"])
    lasting = f"{COOKIE_NAME}={key}; Path={path}; Max-Age={DAYS_KEPT['named'] * DAY}"
    return f"{lasting}; HttpOnly; SameSite=Lax{'; Secure' if scheme == 'https' else ''}"


@dataclass
class OldRoutes:
    """Sends the addresses of earlier releases on. A cold server could not do that in a page."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self.app
        if scope["type"] == "http" and scope["method"] in ("GET", "HEAD"):
            query = scope["query_string"].decode("latin-1")
            if location := new_location(scope["path"], query, base_path()):
                answer = RedirectResponse(location)
        await answer(scope, receive, send)


def new_location(path: str, query: str, base: str = "/") -> str | None:
    """Where an old address leads. It is relative, so that it holds under a proxy's prefix too."""
    folder = base.rstrip("/") + "/"
    if not path.startswith(folder):
        return None
    route, keys = path.removeprefix(folder), parse_qs(query).keys()
    if not route and keys & {INLINE, STORED} and FIRST_PAGE_MARK not in keys:
        route = "overview"
    if route.removesuffix("/") not in OLD_ROUTES:
        return None
    page, shown = OLD_ROUTES[route.removesuffix("/")]
    query = "&".join(filter(None, (query, shown)))
    return ("../" if route.endswith("/") else "") + page + (f"?{query}" if query else "")


MIDDLEWARE = [Middleware(LocalHostsOnly), Middleware(OldRoutes), Middleware(OwnerCookie)]


@asynccontextmanager
async def lifespan(_: st.App) -> AsyncIterator[None]:
    """Load or compile the default solver before anyone asks for it."""
    st.set_option("client.showErrorDetails", "none")  # In case the plain message fails too.
    # Libraries break if two threads import them at once, but app.py has imported them by now.
    Thread(target=load_solver, args=(Settings().solver,), daemon=True).start()
    if not st.get_option("server.headless"):  # Streamlit does this only for a plain script.
        Thread(target=webbrowser.open, args=(own_url(),), daemon=True).start()
    yield
