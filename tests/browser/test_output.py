"""From an upload to printed staffing plans."""

import re
from io import BytesIO

from openpyxl import load_workbook
from playwright.sync_api import expect

from mmal_core.io.writer import as_workbook

TASKS = [
    ["No.", "Operation", "Predecessors", "Time (s)", "Auto time (s)"],
    ["1", "Unpack", "", 9, ""],
    ["2", "Fit the cord", "1", 7, ""],
    ["3", "Load the tester", "1", 4, 12.5],
    ["4", "Fold the box", "", 8, ""],
    ["5", "Stick the label", "3", 6, ""],
    ["6", "Pack", "2 5", 10, ""],
]


def test_a_cell_without_a_takt_gets_from_upload_to_printed_plans(server, visit, tmp_path):
    (file := tmp_path / "cell.xlsx").write_bytes(as_workbook({"Tasks": TASKS}))
    user = visit(server.url)
    user.upload(file)
    user.go("Output")
    user.click("Plan by headcount")
    user.fill("Fewest people", 2)
    user.fill("Most people", 3)
    user.click("Find plans")
    user.wait_for_jobs()
    user.open(user.page.url)
    user.sees("sets the takt, at 16.5 s. A second one would allow 16 s.")
    plans = load_workbook(BytesIO(user.download("Workbook")))["Plans"]
    assert [row[:2] for row in plans.values][1:] == [(2, 23), (3, 16.5)]
    html = user.download("Plans to print").decode()
    page = user.context.new_page()
    page.set_content(html)
    expect(page.locator(".station .js-plotly-plot")).to_have_count(2 + 3)
    page.evaluate("window.print = () => {}; 0")
    page.get_by_role("button", name=re.compile("Print the .* sheets")).click()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2 + 3
