from dataclasses import replace

from playwright.sync_api import expect

from mmal_core.io import write_instance
from tests.lines import paper_example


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
    user.click("Auto")
    user.click("SA")
    user.click("Race")
    user.sees("CBC found the best parallel layout that exists: 74 points")

    user.open(user.page.url)
    expect(user.main.get_by_role("spinbutton", name="Initial temperature")).to_have_value("50")
    user.main.locator(".st-key-compare-shown").get_by_text("ISA").click()
    user.sees("A cheaper layout may exist")
    user.main.get_by_role("tab", name="Convergence").click()
    user.sees("Layout being tried")
