"""Users' names show as typed, wherever they are drawn."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from mmal_core.analysis.comparison import pair
from mmal_core.export.report import comparison_report
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import link_to
from tests.results import AWKWARD_NAMES, awkward_line, result_of

LINE, NON_PARALLEL, PARALLEL = awkward_line()
RESULTS = result_of(LINE, "non-parallel", NON_PARALLEL), result_of(LINE, "parallel", PARALLEL)
VERDICT = "task <b>x</b> at stations 1 and 2; task **x** at stations 2 and 3; task :red[x] at"


@pytest.fixture
def user(server, visit):
    return visit(link_to(server, "compare", workspace_of(LINE, None, *RESULTS)))


def assert_bars_are_named(page):
    for name in AWKWARD_NAMES:
        expect(page.locator(".bartext").get_by_text(name, exact=True).first).to_be_attached()


def test_names_show_as_typed_in_pages_tables_and_charts(user):
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text(LINE.name, use_inner_text=True)
    user.sees(VERDICT)
    user.go("Balance")
    user.main.get_by_role("tab", name="Yamazumi chart").click()
    assert_bars_are_named(user.main)
    user.sees("A takt of 4 $a$")
    user.main.get_by_role("tab", name="Assignment").click()
    for name in AWKWARD_NAMES:
        expect(user.main.get_by_role("grid", include_hidden=True)).to_contain_text(name)


def test_names_show_as_typed_in_the_graph(user):
    user.go("Data")
    user.main.get_by_role("tab", name="Precedence graph").click()
    graph = user.main.frame_locator("iframe")
    for name in AWKWARD_NAMES:
        graph.get_by_label("Find a task").fill(name)  # This brings the task to the middle.
        graph.locator("canvas").hover()
        graph.locator("canvas").hover(position=middle_of(graph.locator("canvas")))
        expect(graph.locator(".vis-tooltip")).to_contain_text(f"{name}\n<b>x</b>: 2 $a$")


def middle_of(element):
    box = element.bounding_box()
    return {"x": box["width"] / 2 + 2, "y": box["height"] / 2 + 2}


def test_what_streamlit_would_turn_into_icons_links_and_arrows_stays_text(server, visit):
    name = ":tada: :material/home: :streamlit: a -> b -- c <= d www.x.test http://x.test a@x.test"
    name += r" # `x` [a](b) ![a](b) ~x~ _x_ \ &amp; 1. :+1:"
    user = visit(link_to(server, "compare", workspace_of(replace(LINE, name=name))))
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text(name, use_inner_text=True)
    expect(user.page.locator("a[href*='x.test']")).to_have_count(0)


def test_the_report_draws_its_charts_offline_with_names_as_typed(browser, tmp_path):
    report = tmp_path / "report.html"
    report.write_text(comparison_report(pair(*RESULTS)), encoding="utf-8")
    requests, errors = [], []
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(report.as_uri())
        expect(page.locator("h1")).to_have_text(LINE.name)
        expect(page.locator(".verdict")).to_contain_text(VERDICT)
        expect(page.locator(".chart.js-plotly-plot")).to_have_count(5)
        assert_bars_are_named(page)
    assert (requests, errors) == ([report.as_uri()], [])
