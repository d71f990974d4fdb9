from dataclasses import replace
from itertools import combinations

from playwright.sync_api import expect

from mmal_core.io import write_instance
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import link_to
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, result_of


def test_from_uploaded_csv_files_to_the_comparison_and_the_solvers(server, visit, tmp_path):
    write_instance(replace(paper_example(), name="Gearboxes"), tmp_path)
    user = visit(f"{server.url}/data")
    user.upload(*tmp_path.glob("*.csv"))
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("Gearboxes")

    user.go("Compare")
    user.click("Settings")
    user.fill("Time limit", 120)
    user.page.keyboard.press("Escape")
    user.click("Compare")
    verdict = "costs 74 instead of 105"
    user.sees(verdict)
    user.sees("Where the saving comes from")
    expect(user.main.get_by_test_id("stPlotlyChart")).to_have_count(5)
    assert verdict.encode() in user.download("Report")

    user.main.get_by_role("tab", name="Solvers").click()
    user.fill("Initial temperature", 50)
    user.click("CBC")
    user.click("SA")
    user.click("Race")
    user.sees("Auto found the best parallel layout that exists: 74 points")
    expect(user.main.get_by_test_id("stPlotlyChart").first.locator(".legendtext")).to_have_text(
        ["Auto", "ISA"]
    )

    user.open(user.page.url)
    expect(user.main.get_by_role("spinbutton", name="Initial temperature")).to_have_value("50")
    user.main.locator(".st-key-compare-shown").get_by_text("ISA").click()
    user.sees("A cheaper layout may exist")
    user.main.get_by_role("tab", name="Convergence").click()
    user.sees("Layout being tried")


def test_buttons_whose_code_arrives_late_keep_their_choices(server, visit):
    user = visit(link_to(server, "compare", workspace_of(paper_example())))
    held = []
    user.page.route("**/ButtonGroup*.js", lambda request: held.append(request))
    user.main.get_by_role("tab", name="Solvers").click()
    temperature = user.main.get_by_role("spinbutton", name="Initial temperature")
    temperature.fill("50")
    temperature.press("Enter")
    expect(user.button("Undo")).to_be_enabled()
    user.page.wait_for_function("document.querySelector('[data-test-script-state=notRunning]')")
    [request] = held
    request.continue_()
    user.settle()
    for solver in ("CBC", "ISA", "SA"):
        user.click(solver)
    expect(user.button("Run")).to_be_enabled()


def test_on_a_phone_the_verdict_comes_first_and_no_label_overprints_another(server, visit):
    line, layouts = paper_example(), {"non-parallel": TABLE_1, "parallel": TABLE_4}
    sent = workspace_of(line, None, *(result_of(line, *entry) for entry in layouts.items()))
    user = visit(link_to(server, "compare", sent))
    user.page.set_viewport_size({"width": 390, "height": 844})
    expect(user.main.locator("[class*=st-key-headline]")).to_be_in_viewport(ratio=1)
    expect(user.button("Compare")).not_to_be_in_viewport()
    figures = user.main.locator(".js-plotly-plot", has_text="Solving time")
    user.page.wait_for_function(
        "[...document.querySelectorAll('.main-svg')].every(chart => chart.clientWidth < 390)"
    )
    boxes = [each.bounding_box() for each in figures.locator("text").all() if each.text_content()]
    assert len(boxes) >= 12
    assert all(0 <= box["x"] <= 390 - box["width"] for box in boxes)
    for one, other in combinations(boxes, 2):
        assert any(
            one[at] + one[size] <= other[at] + 1 or other[at] + other[size] <= one[at] + 1
            for at, size in (("x", "width"), ("y", "height"))
        )
