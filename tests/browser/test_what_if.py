"""Volume, sweeps and the product mix, as an engineer uses them."""

from playwright.sync_api import expect

from mmal_core import Settings
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import link_to
from tests.browser.sharing import reload, share, tables
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, awkward_line, result_of

PATIENT = Settings(time_limit=120)
LINE = paper_example()
SOLVED = workspace_of(
    LINE, PATIENT, result_of(LINE, "non-parallel", TABLE_1), result_of(LINE, "parallel", TABLE_4)
)


def run(user, button):
    user.click(button)
    user.wait_for_jobs()


def open_tab(user, name):
    user.main.get_by_role("tab", name=name, exact=True).click()
    user.settle()


def test_an_answer_on_volume_is_shared_used_and_taken_back(server, visit):
    sender = visit(link_to(server, "what_if", SOLVED))
    run(sender, "Find out")
    sender.sees("The line cannot make +15% volume on 5 stations. With 7 stations, it can be made.")

    recipient = visit(share(sender))
    recipient.sees("+15% volume on 5 stations. With 7 stations, it can be made.")
    assert [row[5] for row in tables(recipient)[0] if row[1] == "Parallel"] == [
        "74",
        "–",
        "103",
        "77",
    ]
    sidebar = recipient.page.get_by_test_id("stSidebar")
    recipient.click("Use this, with 7 stations")
    expect(sidebar).to_contain_text("takt 7.83")
    recipient.click("Undo")
    expect(sidebar).to_contain_text("takt 9")


def test_a_click_on_a_sweep_opens_that_layout_and_a_link_keeps_it(server, visit):
    user = visit(link_to(server, "what_if", SOLVED) + "&show=sweep")
    user.main.get_by_role("spinbutton", name="To", exact=True).fill("10")
    for label, value in (("From", 7), ("Values", 4)):
        user.fill(label, value)
    user.click("Search settings")
    user.fill("Seconds each", 60)
    user.page.keyboard.press("Escape")
    run(user, "Run the sweep")
    user.sees("The largest saving is 31 points, at 9. At 8, only they make a layout possible.")
    traces = user.main.locator(".st-key-sweep-chart-cost .scatterlayer .trace")
    expect(traces.nth(2).locator(".point")).to_have_count(3)  # Those with no layout.
    traces.nth(1).locator(".point").first.click(force=True)
    user.sees("Parallel layout · Takt: 8")
    assert b"9,non-parallel,optimal,105" in user.download("CSV")

    recipient = visit(share(user))
    recipient.sees("Parallel layout · Takt: 8")
    expect(recipient.metric("Cost")).to_have_text("77 points")


def test_names_show_as_typed_and_a_reload_keeps_the_tab(server, visit):
    line, _, crossed = awkward_line()
    user = visit(
        link_to(
            server, "what_if", workspace_of(line, PATIENT, result_of(line, "parallel", crossed))
        )
    )
    user.fill("Change in volume", -20)
    run(user, "Find out")
    user.sees("from 4 $a$ to 5 $a$")
    open_tab(user, "Sweep")
    user.choose("Input to vary", "One product's share")
    user.fill("Values", 2)
    run(user, "Run the sweep")
    # By typing, since a list that opens while the page scrolls to it may close again.
    user.main.get_by_role("combobox", name="Click a point").press_sequentially("Parallel at 95")
    user.page.get_by_role("option", name="Parallel at 95", exact=True).click()
    user.sees("layout · Share of <b>x</b> (%): 95")
    open_tab(user, "Product mix")
    reload(user)
    assert [row[0] for row in tables(user)[1]] == ["<b>x</b>", ":red[x]"]
