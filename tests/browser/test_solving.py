import csv
import io
import re
from dataclasses import replace
from itertools import combinations

from mmal_core.scenarios.scenario import Scenario
from playwright.sync_api import expect

from mmal_core import Annealing, Rule, Settings
from mmal_core.io.samples import load_sample
from tests.browser.harness import link_to
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, result_of

ENDLESS = Settings(solver="sa", time_limit=3600, annealing=Annealing(steps_per_temperature=10**9))


def solve(user, button="Solve"):
    user.click(button)
    user.wait_for_jobs()


def test_stop_keeps_the_best_so_far_and_the_run_outlives_a_change_of_page(server, visit):
    user = visit(link_to(server, "solve", Scenario(load_sample("generated-25x3"), ENDLESS)))
    user.click("Solve")
    user.sees("Best cost so far")
    user.go("Precedence")
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("Solving")
    user.go("Solve")
    solve(user, "Stop")
    user.sees("This run was stopped early")
    expect(user.metric("Cost")).to_have_text(re.compile(r"\d+"))
    assert len(list(csv.reader(io.StringIO(user.download("CSV").decode())))) > 25
    assert user.download("Workbook").startswith(b"PK")


def test_bad_settings_and_lines_without_a_layout_get_plain_words(server, visit):
    user = visit(f"{server.url}/solve")
    user.fill("Time limit", "")
    user.sees("Time limit cannot be empty. It stays at 10.")
    user.fill("Cycle time", 5)
    user.sees("Changed since: Cycle time.")
    solve(user)
    user.sees("No layout exists")
    user.sees("Task '4' takes 6 for 'A', longer than the cycle time of 5.")

    user.open(link_to(server, "solve", Scenario(paper_example().with_line(cycle_time=None))))
    solve(user)
    user.sees("The line has no cycle time.")


def test_conflicting_rules_are_named(server, visit):
    rules = [Rule("together", "5", "7"), Rule("together", "1", "2"), Rule("apart", "5", "7")]
    line = replace(paper_example(), rules=rules)
    user = visit(link_to(server, "compare", Scenario(line, Settings(time_limit=60))))
    solve(user, "Compare")
    user.sees("This line has no layout, with or without parallel tasks.")
    user.sees("These 2 rules cannot all be kept")


def test_the_shortest_cycle_time_gives_units_per_hour_once_the_unit_is_known(server, visit):
    user = visit(f"{server.url}/compare")
    user.choose("Goal", "Shortest cycle time")
    user.fill("Most stations", 4)
    user.fill("Time limit", 60)
    solve(user, "Compare")
    user.sees("10% more units in the same time: the cycle time is 10 instead of 11")
    user.click("Minutes")
    user.sees("0.545 more units per hour (10%)")
    user.go("Solve")
    user.sees("Cycle time 10 min, or 6 units per hour")
    expect(user.main.get_by_role("spinbutton", name="Most stations")).to_have_value("4")
    expect(user.main.get_by_role("combobox", name="Goal")).to_have_value("Shortest cycle time")


def test_a_race_charts_each_solver_and_keeps_the_best_layout(server, visit):
    user = visit(link_to(server, "compare", Scenario(paper_example(), Settings(time_limit=60))))
    user.main.get_by_text("Race the solvers").click()
    solve(user, "Race")
    expect(user.main.locator(".legendtext")).to_have_text(["auto", "cbc", "isa", "sa"])
    user.sees("No layout costs less than 74")
    user.go("Solve")
    expect(user.metric("Cost")).to_have_text("74")


def test_on_a_phone_compare_opens_with_its_verdict_and_no_label_overprints_another(server, visit):
    line = paper_example()
    layouts = {"non-parallel": TABLE_1, "parallel": TABLE_4}
    sent = Scenario(line).with_results(*(result_of(line, *entry) for entry in layouts.items()))
    user = visit(link_to(server, "compare", sent))
    user.page.set_viewport_size({"width": 390, "height": 844})
    expect(user.main.locator(".st-key-verdict")).to_be_in_viewport(ratio=1)
    expect(user.button("Compare")).not_to_be_in_viewport()
    user.page.wait_for_function("document.querySelector('.main-svg').clientWidth < 390")
    labels = user.main.locator(".js-plotly-plot").first.locator("text").all()
    boxes = [label.bounding_box() for label in labels if label.text_content()]
    assert len(boxes) >= 12
    assert all(0 <= box["x"] <= 390 - box["width"] for box in boxes)
    for one, other in combinations(boxes, 2):
        assert any(
            one[at] + one[size] <= other[at] + 1 or other[at] + other[size] <= one[at] + 1
            for at, size in (("x", "width"), ("y", "height"))
        )
