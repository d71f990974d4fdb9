from dataclasses import replace

from mmal_core.scenarios.scenario import Scenario
from playwright.sync_api import expect

from mmal_core import Annealing, Settings
from tests.browser.harness import Server, link_to
from tests.lines import paper_example


def test_ten_users_solving_at_once_each_get_their_own_answer(server, visit):
    """The example needs five stations at any station cost F, so its optimum is 24 + 5 F."""
    users = {}
    for price in range(11, 21):
        line = replace(paper_example().with_line(station_cost=price), name=f"Plant {price}")
        users[price] = visit(link_to(server, "solve", Scenario(line, Settings(time_limit=120))))
    for user in users.values():
        user.button("Solve").click()
    for price, user in users.items():
        expect(user.metric("Cost")).to_have_text(str(24 + 5 * price))
        shown = user.page.inner_text("body")
        assert [other for other in users if f"Plant {other}" in shown] == [price]


def test_a_long_solve_queues_others_without_freezing_them_and_ends_when_abandoned(tmp_path, visit):
    endless = Settings(
        solver="sa", time_limit=3600, annealing=Annealing(steps_per_temperature=10**9)
    )
    with Server(tmp_path, MMAL_POOL_SIZE="1") as server:
        first = visit(link_to(server, "solve", Scenario(paper_example(), endless)))
        first.click("Solve")
        first.sees("Best cost so far")
        second = visit(link_to(server, "solve", Scenario(paper_example(), Settings(solver="cbc"))))
        second.click("Solve")
        second.sees("you are number 1 in the queue")
        second.go("Precedence")
        expect(second.page.get_by_test_id("stSidebar")).to_contain_text("Solving (in the queue)")
        second.go("Solve")
        first.page.close()
        expect(second.metric("Cost")).to_have_text("74")
