from dataclasses import replace

from playwright.sync_api import expect

from mmal_core import Settings
from mmal_core.io.generator import generate
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import Server, link_to
from tests.lines import paper_example


def test_five_users_solving_at_once_each_get_their_own_answer(server, visit):
    """The example needs five stations at any station cost F, so its optimum is 24 + 5 F."""
    users = {}
    for price in range(11, 16):
        line = replace(paper_example().with_line(station_cost=price), name=f"Plant {price}")
        users[price] = visit(
            link_to(server, "balance", workspace_of(line, Settings(time_limit=120)))
        )
    for user in users.values():
        user.button("Balance").click()
    for price, user in users.items():
        user.sees(f"{24 + 5 * price} points")
        shown = user.page.inner_text("body")
        assert [other for other in users if f"Plant {other}" in shown] == [price]


def test_a_long_solve_queues_others_without_freezing_them_and_ends_when_abandoned(tmp_path, visit):
    endless = workspace_of(generate(60, 4, seed=1), Settings(time_limit=3600, threads=1))
    with Server(tmp_path, MMAL_POOL_SIZE="1") as server:
        first = visit(link_to(server, "balance", endless))
        first.click("Balance")
        first.sees("so far")
        second = visit(link_to(server, "balance", workspace_of(paper_example())))
        second.click("Balance")
        second.sees("you are number 1 in the queue")
        second.go("Data")
        expect(second.page.get_by_test_id("stSidebar")).to_contain_text("Balancing (in the queue)")
        second.go("Balance")
        first.page.close()
        second.sees("74 points")
