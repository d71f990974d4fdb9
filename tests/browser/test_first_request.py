"""Streamlit runs a cold server's first page without app.py, so each page is tried that way."""

from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from mmal_core.resources import ROOT
from mmal_core.workspace.actions import workspace_of
from pages.server import OLD_ROUTES
from pages.shared.navigation import PAGES
from tests.browser.harness import PATIENCE, Server, link_to
from tests.lines import paper_example
from tests.pages.app import opened
from tests.scenarios.examples import solved_example


def test_every_page_is_in_the_menu():
    assert {script.stem for script in (ROOT / "pages").glob("*.py")} == set(PAGES)


@pytest.mark.parametrize("route", PAGES)
def test_a_page_works_as_the_first_request(route):
    app = opened(route, solved_example())  # AppTest starts each run cold.
    assert app.session_state["navigation.route"] == route
    assert "reconstructed" in app.sidebar.markdown[0].value


def test_every_address_old_or_new_opens_from_a_cold_start(cold_server, visit):
    def link(route):
        return link_to(cold_server, route, solved_example())

    for old, (route, _) in {**OLD_ROUTES, "": ("compare", "")}.items():  # No page has run yet.
        with build_opener(ProxyHandler({})).open(link(old), timeout=PATIENCE) as page:
            assert page.url.startswith(link(route))
    user = visit(link("precedence"))
    for address, route, tab in [
        ("precedence", "data", "Precedence graph"),
        ("stress", "what_if", "Product mix"),
        ("sweep", "what_if", "Sweep"),
        ("solve", "balance", None),
        *((route, route, None) for route in ("sequence", "scenarios", "study")),
        ("", "compare", None),
    ]:
        if address != "precedence":
            user.open(link(address))
        expect(user.page).to_have_title(f"{PAGES[route].title} · MMAL")
        menu = user.page.get_by_test_id("stSidebarNav").inner_text()
        assert all(page.title in menu for page in PAGES.values())
        expect(user.page.get_by_test_id("stSidebar")).to_contain_text("reconstructed")
        if tab:
            expect(user.main.get_by_role("tab", selected=True).last).to_have_text(tab)
    user.go("Data")  # It is served at the root, where an old link leads to Compare.
    user.open(user.page.url)
    assert urlsplit(user.page.url).path == "/" and user.page.title() == "Data · MMAL"
    assert "Traceback" not in cold_server.log.read_text()


def test_a_new_install_shows_a_first_layout_while_it_compiles(tmp_path, visit):
    with Server(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "no-kernels-yet")) as new_install:
        early = visit(link_to(new_install, "balance", workspace_of(paper_example())))
        early.button("Balance").click()
        early.sees("Compiling the solver for this computer")
        early.sees("A simple first layout")
