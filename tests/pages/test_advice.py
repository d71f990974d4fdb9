"""Buttons that lead on from a result or a dead end."""

import time
from dataclasses import replace

import pytest
from mmal_core.scenarios.scenario import Scenario, Work
from streamlit.testing.v1 import AppTest

from mmal_core import Product, Settings
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.findings.station_sheets import station_sheets
from mmal_core.model.parts import STRATEGIES
from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios.trust import without_claims
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, crossed_line, heavy_variant_line, in_groups, result_of

pytestmark = pytest.mark.slow

QUICK = Settings(work_limit=0.2)


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path))

    def open_page(route, line, *results, settings=QUICK):
        app = AppTest.from_file(str(APP_SCRIPT), default_timeout=180)
        app.session_state["state.scenario"] = Scenario(line, settings).with_results(*results)
        return app.run().switch_page(f"pages/{route}.py").run()

    return open_page


def labels(app):
    return [button.label for button in app.button]


def press(app, label):
    """Returns the scenario, once any run that the button starts has ended."""
    app.button[labels(app).index(label)].click().run()
    while "Stop" in labels(app):
        time.sleep(0.1)
        app.run()
    assert not app.exception
    return app.session_state["state.scenario"]


def text(app):
    shown = (*app.subheader, *app.markdown, *app.caption, *app.warning, *app.info, *app.error)
    return " ".join(element.value for element in shown).replace("\\", "")


def test_free_duplicates_bring_the_offer_of_prices_which_can_then_be_changed(opened):
    line, _, crossed = crossed_line("abcde")
    app = opened("solve", line, result_of(line, "parallel", crossed))
    assert "duplicates 2 tasks, which costs nothing without prices" in text(app)
    assert not press(app, "Assume small prices").results["parallel"].evaluation.duplicated
    assert "Prices are assumed: each copy of a task costs 0.2," in text(app)
    next(field for field in app.number_input if "price of a task" in field.label).set_value(10)
    assert press(app, "Solve with these prices").results["parallel"].cost == 35


def proved_example(line=None):
    line = line or paper_example()
    layouts = {"non-parallel": TABLE_1, "parallel": TABLE_4}
    return line, *(result_of(line, *entry, proved=True) for entry in layouts.items())


def test_a_weaker_run_shows_on_solve_and_hides_nothing_elsewhere(opened):
    app = opened("solve", *proved_example(), settings=Settings(solver="sa", work_limit=0.001))
    assert press(app, "Solve").results["parallel"].status == "optimal"
    assert "An earlier run found a better layout, at a cost of 74." in text(app)
    assert "Solved by sa" in text(app)
    for route in ("overview", "compare"):
        app.switch_page(f"pages/{route}.py").run()
        assert "costs 74 instead of 105" in text(app)
        assert "[Proved]" in text(app)
    press(app.switch_page("pages/solve.py").run(), "Go back to it")
    assert "Solved by auto" in text(app)


@pytest.mark.parametrize("route", ["overview", "compare", "solve"])
def test_a_recipient_is_told_once_and_can_check(opened, route):
    line, *sent = proved_example()
    received = without_claims(Work(Scenario(line).with_results(*sent))).scenario.results
    app = opened(route, line, *received.values(), settings=Settings(time_limit=60))
    assert text(app).count("best") == text(app).count("sender's word") == 1
    assert press(app, "Check it").results["parallel"].status == "optimal"
    assert "sender" not in text(app)


def test_duplicates_that_are_not_worth_it_turn_the_pages_to_the_simpler_layout(opened):
    app = opened("solve", *proved_example(paper_example().with_line(station_cost=1000)))
    assert "Parallel tasks are not worth it" in text(app)
    assert "Show the non-parallel layout" in labels(app)
    app.switch_page("pages/compare.py").run()
    assert press(app, "Compare").settings.strategy == "non-parallel"
    assert len(app.switch_page("pages/overview.py").run().get("plotly_chart")) == 1


def test_overview_shows_todays_line_until_there_is_a_result(opened):
    [chart] = opened("overview", as_todays_line(paper_example(), TABLE_1)).get("plotly_chart")
    assert "Today: 5 stations, 77.8" in chart.proto.spec


def test_todays_line_is_stressed_unsolved_and_its_volume_is_asked_on_rebalance(opened):
    app = opened("stress", as_todays_line(paper_example(), TABLE_1))
    assert "At worst today's line costs" in text(app)
    assert "Find out" not in labels(app.switch_page("pages/sweep.py").run())
    assert "Start from today's line" in text(app)


@pytest.mark.parametrize("route", ["overview", "compare", "solve"])
def test_the_product_that_sizes_the_line_is_named_with_a_peak_to_try(opened, route):
    line = heavy_variant_line()
    app = opened(route, line, *(result_of(line, s, in_groups(line, 1)) for s in STRATEGIES))
    assert "Heavy, with 5% of the volume, sizes this line" in text(app)
    assert press(app, "Try a peak of 150%").results["parallel"].evaluation.operators == 3
    assert "the order of units matters" in text(app)


def test_many_long_tasks_are_one_message_and_one_button(opened):
    app = opened("solve", heavy_variant_line().with_line(cycle_time=5))
    press(app, "Solve")
    assert "The same goes for 5 more tasks" in text(app)
    assert [label for label in labels(app) if label.startswith(("Allow", "Use"))] == [
        "Allow 2 operators at a station"
    ]
    assert press(app, "Allow 2 operators at a station").results["parallel"].layout
    assert app.metric[0].label == "Operators"


def test_the_line_can_be_designed_for_the_mixes_that_overload_it(opened):
    line = heavy_variant_line().with_line(peak_percent=140)
    line = replace(line, products=[Product("Light", 70), Product("Heavy", 30)])
    app = opened("stress", line, *(result_of(line, s, in_groups(line, 2)) for s in STRATEGIES))
    assert "Some mixes in this range overload stations 1, 2 and 3" in text(app)
    assert press(app, "Design the line for these mixes too").instance.mix_names == ("Stress 1",)
    assert "No mix in this range overloads a station." in text(app)


@pytest.mark.parametrize("route", ["overview", "solve"])
def test_a_line_without_precedence_gets_a_warning(opened, route):
    line = heavy_variant_line()
    app = opened("compare", replace(line, tasks=[replace(t, predecessors=()) for t in line.tasks]))
    press(app, "Compare")
    [warning] = app.switch_page(f"pages/{route}.py").run().warning
    assert "no precedence" in warning.value


def test_a_new_unit_of_time_reaches_the_station_sheets_of_a_result_in_hand(opened):
    app = opened("data", *proved_example())
    app.selectbox(key="data.time_unit").select("min").run()
    result = app.session_state["state.scenario"].results["parallel"]
    assert next(station_sheets(result.evaluation)).work_heading.endswith("with times in min")
