"""The cookie that holds a browser's key to its saved work.

It comes with the page, before any session starts, so tabs that open together share one key.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mmal_core.scenarios.store import DAY, DAYS_KEPT, is_secret, new_secret
from pages.server import addresses

NAME = "mmal_key"


@dataclass
class OwnerCookie:
    """Gives each page a key, or renews the one that the browser has."""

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
    """Browsers send the cookie with the longest path first, which is this dashboard's own."""
    cookies = (c.strip().partition("=") for header in cookie_headers for c in header.split(";"))
    return next((value for name, _, value in cookies if name == NAME and is_secret(value)), None)


def _is_page(request: Request, status: int, response: MutableHeaders) -> bool:
    """Another site's form comes without the cookie, so only GET may set a new one."""
    kind = request.headers.get("accept") if status == 304 else response.get("content-type")
    return request.method == "GET" and status in (200, 304) and "text/html" in (kind or "")


def _cookie(request: Request) -> str:
    key = key_in(request.headers.getlist("cookie")) or new_secret()
    public = addresses.public_url()  # A proxy may serve the dashboard under a path of its own.
    is_public = public.netloc.lower() == request.headers.get("host", "?").lower()
    path = (is_public and public.path) or addresses.base_path()
    scheme = request.headers.get("x-forwarded-proto", request.scope["scheme"])
    lasting = f"{NAME}={key}; Path={path}; Max-Age={DAYS_KEPT['named'] * DAY}"
    return f"{lasting}; HttpOnly; SameSite=Lax{'; Secure' if scheme == 'https' else ''}"
