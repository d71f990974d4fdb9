"""The What if page: its tabs, adopting an answer, and a stop or a reload at each step."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from mmal_core import Product, Settings
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.model.parts import STRATEGIES
from mmal_core.scenarios.links import INLINE
from mmal_core.workspace import actions, storing, views, what_ifs
from tests.analysis.option_lines import vans
from tests.lines import paper_example
from tests.pages.app import finished, labels, opened, press, text, workspace_in
from tests.pages.holding import held, one_browser, reload_at, stop_at
from tests.results import TABLE_1, heavy_variant_line, in_groups, result_of

pytestmark = pytest.mark.slow

EXAMPLE = actions.workspace_of(paper_example(), Settings(time_limit=120, threads=1))
TOO_MUCH = "The line cannot make +15% volume on 5 stations. With 7 stations, it can be made."
SWEPT = "Takt: 5 stations from 8 to 9."
RELEASED = json.loads((Path(__file__).parent / "fixtures/what-if-version-2-links.json").read_text())


def on_tab(tab, workspace):
    return opened("what_if", views.keep_view(workspace, "what_if", {"tab": tab}))


def headline(app):
    return app.subheader[0].value.replace("\\", "")


def fill(app, **values):
    for label, value in values.items():
        next(field for field in app.number_input if field.label.startswith(label)).set_value(value)
    return app


def short_sweep(workspace=EXAMPLE):
    return fill(on_tab("sweep", workspace), From=8.0, To=9.0, Values=2, Seconds=60.0)


def test_an_answer_on_volume_changes_nothing_until_it_is_used_and_undo_restores_the_goal():
    fastest = actions.change_settings(EXAMPLE, objective="cycle-time", solver="sa")
    app = on_tab("volume", fastest)
    asked = press(app, "Find out")
    assert headline(app) == TOO_MUCH
    assert replace(asked, views={}) == fastest
    assert {result.solver for result in asked.views[what_ifs.VOLUME].results} == {"auto"}

    used = press(app, "Use this, with 7 stations")
    assert (used.line.cycle_time, used.shown.cost, used.settings.objective) == (7.826, 103, "cost")
    assert headline(app).endswith("7 stations instead of 5, and costs 103 points instead of 74.")
    assert "Assumes most stations: 7" in labels(app)
    assert press(app, "Undo") == asked

    press(app, "Settle for +12.5%")
    press(fill(app, Change=-10.0), "Find out")
    assert "the takt goes from 9 to 10." in text(app)


def test_volume_is_counted_from_todays_takt():
    today = actions.workspace_of(as_todays_line(paper_example(), TABLE_1), EXAMPLE.settings)
    app = on_tab("volume", actions.set_takt(today, 13))
    press(fill(app, Change=12.5), "Find out")
    assert "the takt goes from today's 9 to 8." in text(app)
    used = press(app, "Use this")
    assert (used.line.cycle_time, used.today) == (8, today.today)
    assert headline(app).endswith(f"as today, with {len(used.change.moves)} moves.")


SEARCH, POINT = "mmal_core.analysis.volume.compare", "mmal_core.analysis.sweep.solve"
VOLUME_STEPS = {
    "as it is": (SEARCH, 1),
    "new volume": (SEARCH, 2),
    "remedies": ("mmal_core.analysis.volume.find_remedies", 1),
    "more stations": (SEARCH, 3),
    "most volume": (SEARCH, 4),
}


@pytest.mark.parametrize("step", VOLUME_STEPS)
def test_a_stopped_answer_on_volume_says_so_and_can_be_finished(step):
    app = on_tab("volume", EXAMPLE)
    assert stop_at(app, "Find out", *VOLUME_STEPS[step]).line == EXAMPLE.line
    assert headline(app).startswith("Search unfinished: ")
    press(app, "Search longer")
    assert headline(app) == TOO_MUCH
    assert "Search longer" not in labels(app)


@pytest.mark.parametrize("step", VOLUME_STEPS)
def test_a_reload_loses_no_step_of_the_volume(step):
    with one_browser():
        app = reload_at(on_tab("volume", EXAMPLE), "Find out", *VOLUME_STEPS[step])
    assert headline(app) == TOO_MUCH


@pytest.mark.parametrize("point", [1, 4])
def test_a_stopped_sweep_says_so_and_can_be_finished(point):
    stop_at(app := short_sweep(), "Run the sweep", POINT, point)
    assert headline(app).startswith("Search unfinished: ")
    assert "saving is 31" not in text(app)
    press(app, "Search longer")
    assert headline(app) == SWEPT


@pytest.mark.parametrize("point", [1, 4])
def test_a_reload_loses_neither_the_sweep_nor_its_tab(point):
    with one_browser():
        assert headline(reload_at(short_sweep(), "Run the sweep", POINT, point)) == SWEPT


def test_the_points_in_hand_show_while_a_sweep_runs():
    with held(app := short_sweep(), "Run the sweep", POINT, 4):
        assert "Solved 3 of 4" in app.get("progress")[0].proto.text
        assert len(app.get("plotly_chart")) == 2
    finished(app)


def test_a_point_of_a_sweep_is_used_in_one_step():
    app = short_sweep(actions.change_settings(EXAMPLE, solver="sa"))
    press(app, "Run the sweep")
    assert "The largest saving is 31 points, at 9. At 8, only they make a layout" in text(app)
    before = workspace_in(app.selectbox(key="sweep.point").set_value((8.0, "parallel")).run())
    used = press(app, "Use this")
    assert (used.line.cycle_time, used.shown.cost, headline(app)) == (8, 77, SWEPT)
    assert press(app, "Undo") == before


def test_a_faulty_range_is_refused_and_the_error_does_not_stay():
    app = fill(short_sweep(), From=-1.0)
    press(app, "Run the sweep")
    assert "Use a number above 0" in text(app)
    press(fill(app, From=8.0), "Run the sweep")
    assert not app.error


def test_todays_line_is_tested_before_anything_is_solved():
    app = on_tab("mix", actions.workspace_of(as_todays_line(paper_example(), TABLE_1)))
    assert "At worst today's line costs" in text(app)
    assert "The board's layout is the same as today's line." in text(app)


def test_the_line_can_be_designed_for_the_mixes_that_overload_it():
    line = heavy_variant_line().with_line(peak_percent=140)
    line = replace(line, products=[Product("Light", 70), Product("Heavy", 30)])
    results = (result_of(line, strategy, in_groups(line, 2)) for strategy in STRATEGIES)
    app = on_tab("mix", actions.workspace_of(line, Settings(work_limit=0.2), *results))
    assert "Some mixes in this range overload stations 1, 2 and 3" in headline(app)
    assert press(app, "Design the line for these mixes too").line.mix_names == ("Stress 1",)
    assert headline(app) == "No mix in this range overloads a station."


@pytest.mark.parametrize(
    ("link", "tab", "said"),
    [
        ("volume", "sweep", "7 stations at +15% volume, and 5 before."),
        ("volume that does not fit", "sweep", "on 5 stations. With 7 stations, it can be made."),
        ("sweep", "sweep", "Parallel layout · Takt: 8"),
        ("mix", "mix", "The parallel layout is cheaper in all 1,000 mixes drawn."),
    ],
)
def test_links_of_the_earlier_pages_open_on_the_right_tab(monkeypatch, link, tab, said):
    asked = [tab]
    monkeypatch.setattr(
        "pages.shared.navigation.take_asked_tab", lambda: asked.pop() if asked else None
    )
    app = opened("what_if", storing.from_link({INLINE: RELEASED[link]}, None).now)
    assert said in text(app)
    if link == "mix":
        assert app.slider[0].value == 35
        assert "At worst it costs 74 points, and" in text(app.slider[0].set_value(0).run())
    else:
        assert headline(app).startswith("Not checked here: ")
        press(app, "Check it")
        assert not headline(app).startswith(("Not checked", "Search unfinished"))


def test_only_a_line_with_options_is_asked_about_orders_and_undo_takes_the_answer_back():
    plain = opened("what_if", actions.workspace_of(paper_example()))
    assert "Orders" not in [tab.label for tab in plain.tabs]
    page = on_tab("orders", actions.workspace_of(vans(), EXAMPLE.settings))
    asked = press(fill(page, Take=50.0), "Find out")
    assert headline(page).endswith("at station 1. 1 move mends that, with the same 2 stations.")
    used = press(page, "Use these orders, with 1 move")
    assert (used.line.mean_time, used.shown.evaluation.feasible) == (18, True)
    assert press(page, "Undo") == asked
