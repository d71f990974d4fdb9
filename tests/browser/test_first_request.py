"""Streamlit runs a cold server's first page without app.py, so each page is tried that way."""

import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

from mmal_core.resources import APP_SCRIPT, ROOT
from pages.shared.navigation import PAGES
from tests.browser.harness import PATIENCE, Server


def test_every_page_is_in_the_menu():
    assert {script.stem for script in (ROOT / "pages").glob("*.py")} == set(PAGES)


@pytest.mark.parametrize("route", PAGES)
def test_a_page_works_as_the_first_request(route):
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=PATIENCE)  # It starts each run cold.
    app.switch_page(f"pages/{route}.py").run()
    assert not app.exception and app.session_state["navigation.route"] == route
    assert "reconstructed" in app.sidebar.markdown[0].value


def test_every_page_opens_by_its_address_from_a_cold_start(cold_server, visit):
    user = visit(f"{cold_server.url}/compare")
    for route in ["compare", *PAGES]:
        if not user.page.url.endswith(route):
            user.open(f"{cold_server.url}/{route}")
        expect(user.page).to_have_title(f"{PAGES[route].title} · MMAL")
        menu = user.page.get_by_test_id("stSidebarNav").inner_text()
        assert all(page.title in menu for page in PAGES.values())
        expect(user.page.get_by_test_id("stSidebar")).to_contain_text("reconstructed")
    assert "Traceback" not in cold_server.log.read_text()


def test_a_first_visit_shows_the_example_solved_without_waiting_to_compile(tmp_path, visit):
    with Server(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "no-kernels-yet")) as new_install:
        user = visit(new_install.url)
        user.sees("A parallel task is one that is equipped at more than one station")
        user.sees("reconstruction")
        user.sees("Duplicate task 8 at stations 3 and 5 to save 31")
        user.sees("What if volume changes?")
        user.go("Solve")
        user.click("Solve")
        user.sees("Compiling the solver for this computer")
        user.sees("A simple first layout")
