"""A running solve outlasts a reload and a lost connection."""

from mmal_core.scenarios.scenario import Scenario
from playwright.sync_api import expect

from mmal_core import Annealing, Settings
from tests.browser.harness import PATIENCE, link_to
from tests.browser.relay import Relay
from tests.browser.sharing import reload
from tests.lines import paper_example

ENDLESS = Scenario(
    paper_example(),
    Settings(solver="sa", time_limit=3600, annealing=Annealing(steps_per_temperature=10**9)),
)


def stop_and_see_a_layout(user):
    user.click("Stop")
    user.wait_for_jobs()
    expect(user.metric("Cost")).to_be_visible()


def test_a_reload_finds_the_solve_still_running(server, visit):
    user = visit(link_to(server, "solve", ENDLESS))
    user.click("Solve")
    user.sees("Best cost so far")
    reload(user)
    user.sees("Best cost so far")
    user.fill("Time limit", 3000)  # The work now has another address.
    reload(user)
    stop_and_see_a_layout(user)
    reload(user)
    expect(user.metric("Cost")).to_be_visible()


def test_a_solve_runs_on_while_the_browser_cannot_reconnect(server, visit):
    with Relay(server.port) as network:
        user = visit(link_to(server, "solve", ENDLESS).replace(server.url, network.url))
        user.click("Solve")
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
