"""The dashboard as the manual hosts it: behind nginx, with sign-in. One visit covers it all,
because each load of the page is costly."""

import os
import ssl
import time
from base64 import b64encode
from hashlib import sha256
from http.client import HTTPSConnection
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import FAILURE, PATIENCE, Server, User, link_to, new_page
from tests.browser.hosting import LOGIN, Provider, find_nginx, free_port, nginx
from tests.lines import paper_example

ENGINEER = {"email": "one@plant.example", "email_verified": True}
# Python runs this as the server starts. Saving and every page then fail at a takt of 13.
_PLANTED_FAULT = """
from mmal_core.findings import about

def line_facts(line, usual=about.line_facts):
    if line.cycle_time == 13:
        raise RuntimeError("Planted in " + __file__)
    return usual(line)

about.line_facts = line_facts
"""


@pytest.fixture
def site(chromium, tmp_path):
    if not find_nginx():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs nginx.")
    port = free_port()
    url = f"https://localhost:{port}/mmal"
    for folder in (".streamlit", "nginx"):
        (tmp_path / folder).mkdir()
    (tmp_path / "sitecustomize.py").write_text(_PLANTED_FAULT)
    server = Server(
        tmp_path,
        STREAMLIT_SERVER_BASE_URL_PATH="mmal",
        MMAL_BASE_URL=url,
        MMAL_SIGN_IN="@plant.example",
        PYTHONPATH=str(tmp_path),
        no_proxy="127.0.0.1",
    )
    with Provider() as provider:
        (tmp_path / ".streamlit/secrets.toml").write_text(provider.secrets(url))
        with server, nginx(tmp_path / "nginx", port, server.port):
            yield SimpleNamespace(url=url, port=port, server=server, provider=provider)


def test_a_link_is_opened_through_the_proxy_and_sign_in(site, browser):
    link = link_to(site, "balance", workspace_of(paper_example()))
    user = User(browser, link, new_page(browser, ignore_https_errors=True, http_credentials=LOGIN))
    check_sign_in(site, user)
    check_an_unexpected_error(site, user)
    user.context.close()
    check_the_proxys_logs(site, link)


def check_sign_in(site, user):
    site.provider.claims = {"email": ENGINEER["email"]}
    user.button("Sign in").click()
    user.sees("without a verified email address")
    assert "MMAL_SIGN_IN_CLAIM" in site.server.log.read_text()

    site.provider.claims = {**ENGINEER, "iat": int(time.time()) - 9 * 3600}
    user.button("Sign out").click()
    user.button("Sign in").click()
    user.sees("Your sign-in has run out")

    groups = [sha256(bytes([number])).hexdigest() for number in range(85)]  # They do not compress.
    site.provider.claims = {**ENGINEER, "groups": groups}
    user.button("Sign in").click()
    expect(user.page).to_have_title("Balance · MMAL")
    user.settle()
    assert sum(len(cookie["value"]) for cookie in user.context.cookies()) > 4096


def check_an_unexpected_error(site, user):
    takt = user.main.get_by_role("spinbutton", name="Takt").first
    user.fill("Takt", 12)
    with pytest.raises(AssertionError, match="The page failed"):
        user.fill("Takt", 13)
    user.sees("Something went wrong in MMAL")
    assert "Planted" not in user.page.content() and ".py" not in user.main.inner_text()
    assert "Planted in" in site.server.log.read_text()
    user.page.locator(FAILURE).get_by_role("button", name="Undo").click()
    expect(takt).to_have_value("12")
    user.settle()


def check_the_proxys_logs(site, link):
    """nginx notes a refused password, and a dashboard that is down, with the whole address."""
    query = link.partition("?")[2]
    trusting = ssl.create_default_context(cafile=site.server.folder / "nginx/planning.crt")

    def status(path, password=LOGIN["password"]):
        login = b64encode(f"{LOGIN['username']}:{password}".encode()).decode()
        connection = HTTPSConnection("localhost", site.port, timeout=PATIENCE, context=trusting)
        headers = {"Authorization": f"Basic {login}", "Referer": link}
        connection.request("GET", f"{path}?{query}", headers=headers)
        with connection.getresponse() as response:
            return response.status

    assert (status("/mmal/balance", "mistyped"), status("/elsewhere")) == (401, 404)
    site.server.stop()
    assert status("/mmal/balance") == 502
    logs = "".join(log.read_text() for log in site.server.folder.glob("**/*.log"))
    assert "401 GET /mmal/balance" in logs and query[:40] not in logs
