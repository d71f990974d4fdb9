"""What the web server itself does: the owner's cookie, and the names that it answers to."""

from http.client import HTTPConnection
from http.cookies import SimpleCookie

import pytest
from playwright.sync_api import expect

from mmal_core.scenarios.store import Store, is_secret, new_secret
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import to_bytes
from tests.browser.harness import PATIENCE, Server, link_to
from tests.lines import paper_example

WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def behind_a_proxy(tmp_path_factory):
    with Server(
        tmp_path_factory.mktemp("server"),
        STREAMLIT_SERVER_BASE_URL_PATH="mmal",
        STREAMLIT_SERVER_ALLOWED_HOSTS="*.listed.example plant.example localhost",
        MMAL_BASE_URL="https://plant.example/mmal",
    ) as server:
        yield server


def get(server, path, **headers):
    """Always from the tests' own server, whatever the Host header says."""
    connection = HTTPConnection("localhost", server.port, timeout=PATIENCE)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


def cookie(response):
    return SimpleCookie("\n".join(response.headers.get_all("set-cookie", []))).get("mmal_key")


def test_the_server_sets_the_key_for_its_own_path_only(behind_a_proxy):
    first = get(behind_a_proxy, "/mmal/balance")
    key = cookie(first)
    assert is_secret(key.value) and "private" in first.headers["cache-control"]
    assert (key["path"], key["httponly"], key["secure"]) == ("/mmal", True, "")
    assert cookie(get(behind_a_proxy, "/mmal/", **{"X-Forwarded-Proto": "https"}))["secure"]
    assert cookie(get(behind_a_proxy, "/mmal/_stcore/health")) is None


def test_an_old_route_is_sent_on_within_the_base_path(behind_a_proxy):
    response = get(behind_a_proxy, "/mmal/sweep?id=1")
    assert (response.status, response.headers["location"]) == (307, "what_if?id=1&show=sweep")


def test_each_visit_renews_the_key_that_is_nearest(behind_a_proxy):
    own, other = new_secret(), new_secret()
    headers = {"Cookie": f"a=1; mmal_key=x; mmal_key={own}; mmal_key={other}"}
    first = get(behind_a_proxy, "/mmal/", **headers)
    headers |= {"If-None-Match": first.headers["etag"], "Accept": "text/html"}
    for response in (first, get(behind_a_proxy, "/mmal/", **headers)):
        assert (cookie(response).value, cookie(response)["max-age"]) == (own, str(400 * 86_400))


@pytest.mark.parametrize(
    ("host", "is_answered"),
    [
        ("localhost:8501", True),
        ("127.0.0.1", True),
        ("[::1]:8501", True),
        ("other.example", False),
        ("localhost.other.example", False),
        ("[", False),
    ],
)
def test_localhost_answers_only_to_local_names(host, is_answered, server):
    assert get(server, "/", Host=host).status in ([200] if is_answered else [400, 403])
    assert (get(server, "/_stcore/stream", Host=host, **WEBSOCKET).status == 101) == is_answered


def test_the_public_name_and_listed_ones_are_answered(behind_a_proxy):
    hosts = ["Plant.example", "a.listed.example:443", "other.example"]
    assert [get(behind_a_proxy, "/mmal/", Host=host).status for host in hosts] == [200, 200, 403]


def test_tabs_opened_together_have_one_owner_whose_key_no_script_reads(server, visit):
    user = visit(server.url)
    user.context.clear_cookies()
    link = link_to(server, "scenarios", workspace_of(paper_example()))
    user.page.evaluate("(url) => { for (const _ of [1, 2]) window.open(url) }", link)
    while len(user.context.pages) < 3:
        user.page.wait_for_timeout(50)
    for tab, name in zip(user.context.pages[1:], ("One", "Two"), strict=True):
        field = tab.get_by_role("textbox", name="Name for your current work")
        field.fill(name)
        field.press("Enter")
        expect(tab.get_by_text("Open, rename or remove")).to_be_visible()
    user.open(f"{server.url}/scenarios")
    expect(user.main).to_contain_text("2 scenarios")
    assert user.key() not in user.page.evaluate("document.cookie") + user.page.content()


def test_a_cookie_that_a_script_once_set_still_opens_its_work(behind_a_proxy, visit):
    key, address = new_secret(), f"{behind_a_proxy.url}/mmal/solve"
    work = to_bytes(workspace_of(paper_example().with_line(cycle_time=17)))
    Store(behind_a_proxy.folder / "data" / "scenarios.sqlite").keep_working(key, work)
    user = visit(address)
    user.context.clear_cookies()
    user.page.evaluate(f"document.cookie = 'mmal_key={key}; Path=/; Max-Age=99; SameSite=Lax'")
    user.open(address)
    expect(user.main.get_by_role("spinbutton", name="Takt", exact=True)).to_have_value("17")
    own = [c for c in user.context.cookies() if c["value"] == key and c["path"] == "/mmal"]
    assert own[0]["httpOnly"]
