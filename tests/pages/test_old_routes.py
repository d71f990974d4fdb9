"""Where the server sends the addresses of earlier releases."""

from urllib.parse import urljoin, urlsplit

import pytest

from pages.server import OLD_ROUTES, new_location
from pages.shared.navigation import PAGES


@pytest.mark.parametrize(("prefix", "base"), [("", "/"), ("", "/mmal"), ("/plant", "/mmal")])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("solve", "balance"),
        ("rebalance/?w=1", "balance?w=1"),
        ("precedence?s=1.a%20bZ", "data?s=1.a%20bZ&show=graph"),
        ("sweep", "what_if?show=sweep"),
        ("stress?id=2", "what_if?id=2&show=mix"),
        ("overview", "compare"),
        ("?s=1.aZ", "compare?s=1.aZ"),
        ("?id=2", "compare?id=2"),
    ],
)
def test_an_old_address_keeps_its_query_and_its_folder(old, new, prefix, base):
    """A proxy takes its prefix off before the server sees the address."""
    folder = base.rstrip("/") + "/"
    seen = urlsplit(folder + old)
    location = new_location(seen.path, seen.query, base)
    start = f"https://mmal.example.com{prefix}{folder}"
    assert urljoin(start + old, location) == start + new


@pytest.mark.parametrize(
    "address", ["/mmal/", "/mmal/?w=1", "/mmal/?s=1&page=data", "/solve", "/mmal/static/solve"]
)
def test_no_other_address_is_sent_on(address):
    assert new_location(*urlsplit(address)[2:4], "/mmal") is None


def test_old_routes_lead_to_pages_and_hide_none():
    assert {page for page, _ in OLD_ROUTES.values()} <= set(PAGES)
    assert not OLD_ROUTES.keys() & PAGES.keys()
