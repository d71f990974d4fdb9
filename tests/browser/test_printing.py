"""The pages that stand alone, without the dashboard: the station sheets and the graph."""

import re

from playwright.sync_api import expect

from mmal_core import Instance, Line, Product, Task
from mmal_core.charts.precedence import precedence_graph
from mmal_core.export.report import layout_report
from tests.results import crossed_line, in_groups, result_of


def test_the_station_sheets_print_on_a_page_each_even_when_busy(browser):
    name = "Position and clip the evaporator drain pan (lower, 4x M6)"
    tasks = [Task(str(n), {"A": 1}, name=name, current_stations=[n % 3 + 1]) for n in range(42)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=14))
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(layout_report(result_of(line, "parallel", in_groups(line, 14))))
        expect(page.locator(".chart.js-plotly-plot")).to_have_count(1)
        page.evaluate("window.print = () => {}; 0")
        page.get_by_role("button", name="Print the station sheets").click()
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == 3


def test_a_large_block_is_labelled_in_print_however_wide_its_letters(browser):
    name = "MOUNT WW MAIN MEMBER AND WELD MM"
    tasks = [Task(f"OP{n}", {"A": 1}, name=name, tools=["Sealant robot no 2"]) for n in range(24)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=3))
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(layout_report(result_of(line, "parallel", in_groups(line, 3))))
        labels = page.locator(".barlayer .bartext")
        expect(labels).to_have_count(24)
        assert min(label.bounding_box()["width"] for label in labels.all()) > 30


def test_show_all_folds_a_long_graph_until_it_can_be_read(browser):
    line, _, layout = crossed_line([f"OP{10 * n}" for n in range(120)])
    with browser.new_context(viewport={"width": 990, "height": 700}) as context:
        page = context.new_page()
        page.set_content(precedence_graph(line, layout))
        page.get_by_role("button", name="Show details").click()
        expect(page.locator("#hint")).to_contain_text("start of the line")
        page.get_by_role("button", name="Show all").click()
        expect(page.locator("#hint")).to_contain_text("bands")
        assert page.evaluate("network.getScale()") > 0.68
        spots = page.evaluate("tasks.map((_, id) => network.canvasToDOM(network.getPosition(id)))")
        box = page.locator("canvas").bounding_box()
        assert all(0 < at["x"] < box["width"] and 0 < at["y"] < box["height"] for at in spots)
