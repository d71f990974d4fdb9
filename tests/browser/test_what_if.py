"""Volume, sweeps and the stress test, as an engineer uses them."""

from mmal_core.scenarios.scenario import Scenario
from playwright.sync_api import expect

from mmal_core import Settings
from mmal_core.io.samples import load_sample
from tests.browser.harness import link_to
from tests.browser.sharing import reload, share, tables
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, awkward_line, result_of

PATIENT = Settings(time_limit=120)
LINE = paper_example()
SOLVED = Scenario(LINE, PATIENT).with_results(
    result_of(LINE, "non-parallel", TABLE_1), result_of(LINE, "parallel", TABLE_4)
)


def run(user, button):
    user.click(button)
    user.wait_for_jobs()


def open_point(user, name):
    """By typing, since a list that opens while the page scrolls to it may close again."""
    user.main.get_by_role("combobox", name="Click a point").press_sequentially(name)
    user.page.get_by_role("option", name=name, exact=True).click()
    user.settle()


def test_from_the_first_page_to_a_shared_answer_on_volume(server, visit):
    sender = visit(server.url)
    sender.main.get_by_text("What if volume changes?").click()
    run(sender, "Find out")
    answer = "The line cannot make +15% volume on 5 stations. With 7 stations, it can be made."
    sender.sees(answer)
    costs = ["Parallel: cost", "74", "–", "103", "77"]
    assert costs in tables(sender)[0]

    recipient = visit(share(sender))
    recipient.sees("+15% volume on 5 stations. With 7 stations, it can be made.")
    assert costs in tables(recipient)[0]
    recipient.click("Allow 7 stations")
    recipient.sees("At +15% volume the line has 7 stations instead of 5, and costs 103 instead")
    recipient.fill("Change in volume", -10)
    run(recipient, "Find out")
    recipient.sees("the cycle time goes from 9 to 10.")
    recipient.click("Back to the earlier line")
    expect(recipient.page.get_by_test_id("stSidebar")).to_contain_text("ycle time 9")

    reload(sender)
    sender.sees(answer)
    sender.go("Scenarios")
    sender.sees("at cycle time 9")


def test_a_click_on_a_sweep_opens_that_layout_and_a_link_keeps_it(server, visit):
    user = visit(link_to(server, "sweep", SOLVED))
    user.fill("From", -1)
    user.click("Run the sweep")
    user.sees("Use a number above 0")
    user.main.get_by_role("spinbutton", name="To", exact=True).fill("10")
    for label, value in (("From", 7), ("Points", 4), ("Seconds each", 60)):
        user.fill(label, value)
    run(user, "Run the sweep")
    user.sees("The largest saving is 31, at 9. At 8, only they make a layout possible.")
    traces = user.main.locator(".st-key-sweep-chart-cost .scatterlayer .trace")
    expect(traces.nth(2).locator(".point")).to_have_count(3)  # Those with no layout.
    traces.nth(1).locator(".point").first.click(force=True)
    user.sees("Parallel layout · Cycle time: 8")
    expect(user.metric("Cost")).to_have_text("77")
    assert b"9,non-parallel,optimal,105" in user.download("All points as CSV")

    recipient = visit(share(user))
    recipient.sees("Parallel layout · Cycle time: 8")
    recipient.click("Make this the current scenario")
    recipient.go("Solve")
    expect(recipient.metric("Cost")).to_have_text("77")


def test_points_show_while_a_sweep_runs_and_stay_after_stop(server, visit):
    endless = Scenario(load_sample("bicycles"), Settings(solver="search"))
    user = visit(link_to(server, "sweep", endless))
    for label, value in (("From", 10), ("Points", 2), ("Seconds each", 600)):
        user.fill(label, value)
    user.button("Run the sweep").click()
    user.sees("Solved 2 of 4")
    expect(user.main.locator(".st-key-sweep-chart-cost .scatterlayer .point")).to_have_count(2)
    user.button("Stop").click()
    user.wait_for_jobs()
    open_point(user, "Non-parallel at 10")
    user.sees("longer than the cycle time of 10")


def test_the_stress_test_shows_the_worst_mix(server, visit):
    user = visit(link_to(server, "stress", SOLVED))
    user.sees("cheaper in all 1,000 mixes drawn. At worst it costs 78,")
    assert ["A", "60%", "69.2%", "50%"] in tables(user)[1]
    user.main.get_by_role("slider").press("Home")
    user.sees("At worst it costs 74, and the non-parallel one 105.")


def test_names_show_as_typed(server, visit):
    line, *_ = awkward_line()
    user = visit(link_to(server, "sweep", Scenario(line, PATIENT)))
    user.choose("Input to vary", "One product's share")
    user.fill("Points", 2)
    run(user, "Run the sweep")
    user.sees("Share of <b>x</b> (%)")
    open_point(user, "Parallel at 95")
    user.sees("layout · Share of <b>x</b> (%): 95")
    user.fill("Change in volume", -20)
    run(user, "Find out")
    user.sees("from 4 $a$ to 5 $a$")
    user.go("Mix stress test")
    assert [row[0] for row in tables(user)[1]] == ["<b>x</b>", ":red[x]"]
