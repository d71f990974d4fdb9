"""A running solve outlasts a reload and a lost connection."""

from playwright.sync_api import expect

from tests.browser.board import endless_search, link_to_board
from tests.browser.harness import PATIENCE
from tests.browser.relay import Relay
from tests.browser.sharing import reload


def stop_and_see_a_layout(user):
    user.click("Stop")
    user.wait_for_jobs()
    user.sees("Best so far: ")


def test_a_reload_finds_the_solve_still_running(server, visit):
    user = visit(link_to_board(server, endless_search()))
    user.click("Balance")
    user.sees("Best cost so far")
    reload(user)
    user.sees("Best cost so far")
    user.click("More")
    user.fill("Time limit", 3000)  # The work now has another address.
    reload(user)
    stop_and_see_a_layout(user)
    reload(user)
    user.sees("Best so far: ")


def test_a_solve_runs_on_while_the_browser_cannot_reconnect(server, visit):
    with Relay(server.port) as network:
        user = visit(link_to_board(server, endless_search()).replace(server.url, network.url))
        user.click("Balance")
        user.sees("Best cost so far")
        network.cut()
        app = user.page.get_by_test_id("stApp")
        expect(app).not_to_have_attribute("data-test-connection-state", "CONNECTED")
        network.wait_for_refusals(6, PATIENCE)
        network.is_up = True
        expect(app).to_have_attribute("data-test-connection-state", "CONNECTED")
        progress = user.main.get_by_test_id("stProgress")
        for _ in range(2):
            expect(progress).not_to_have_text(progress.text_content())
        stop_and_see_a_layout(user)
