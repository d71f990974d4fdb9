"""Buttons that lead on from a result or a dead end."""

from dataclasses import replace

import pytest

from mmal_core import Settings
from mmal_core.findings.station_sheets import station_sheets
from mmal_core.model.parts import STRATEGIES
from mmal_core.workspace import actions
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import without_claims
from tests.lines import paper_example
from tests.pages.app import go, labels, opened, press, text, workspace_in
from tests.results import TABLE_1, TABLE_4, crossed_line, heavy_variant_line, in_groups, result_of

pytestmark = pytest.mark.slow

QUICK = Settings(work_limit=0.2)


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path))


def proved_example(line=None, settings=QUICK):
    line = line or paper_example()
    layouts = {"non-parallel": TABLE_1, "parallel": TABLE_4}
    results = (result_of(line, *entry, proved=True) for entry in layouts.items())
    return workspace_of(line, settings, *results)


def test_free_duplicates_bring_the_offer_of_prices_which_can_then_be_changed():
    line, _, crossed = crossed_line("abcde")
    app = opened("balance", workspace_of(line, QUICK, result_of(line, "parallel", crossed)))
    assert "duplicates 2 tasks, which costs nothing without prices" in text(app)
    assert not press(app, "Assume small prices").shown.evaluation.duplicated
    assert "Prices are assumed: each copy of a task costs 0.2 points," in text(app)
    next(field for field in app.number_input if "price of a task" in field.label).set_value(10)
    assert press(app, "Solve with these prices").shown.cost == 35


def test_a_weaker_search_never_displaces_a_better_layout():
    app = opened("balance", proved_example(settings=Settings(solver="sa", work_limit=0.001)))
    shown = press(app, "Balance").shown
    assert (shown.cost, shown.status) == (74, "optimal")


@pytest.mark.parametrize("route", ["balance", "compare"])
def test_a_recipient_is_told_once_and_can_check(route):
    app = opened(route, without_claims(proved_example(settings=Settings(time_limit=60))))
    assert text(app).count("sender's word") == 1
    assert press(app, "Check it").results["parallel"].status == "optimal"
    assert "sender" not in text(app)


def test_duplicates_that_are_not_worth_it_bring_the_offer_of_the_simpler_layout():
    app = opened("balance", proved_example(paper_example().with_line(station_cost=1000)))
    assert "not worth it" in text(app)
    assert press(app, "Show the non-parallel layout").layout == TABLE_1


@pytest.mark.parametrize("route", ["balance", "compare"])
def test_a_peak_that_saves_stations_is_taken_and_shown_with_a_way_back(route):
    line = heavy_variant_line()
    results = (result_of(line, strategy, in_groups(line, 1)) for strategy in STRATEGIES)
    app = opened(route, workspace_of(line, QUICK, *results))
    assert "Heavy, with 5% of the volume, sizes this line" in text(app)
    assert press(app, "Try a peak of 150%").shown.evaluation.operators == 3
    go(app, "balance")
    assert "the sequence of units matters" in text(app)
    assert not app.button(key="assumes.peak_percent").click().run().exception
    assert workspace_in(app).line == line


def test_a_peak_that_saves_nothing_does_not_stay_on():
    app = opened("balance", proved_example(settings=Settings(time_limit=60)))
    assert press(app, "Try a peak of 120%").line == paper_example()
    assert "A peak of 120% saves no station here, so it is not in use." in text(app)


def test_many_long_tasks_are_one_message_and_one_button():
    app = opened("balance", workspace_of(heavy_variant_line().with_line(cycle_time=5), QUICK))
    press(app, "Balance")
    assert "The same goes for 5 more tasks" in text(app)
    assert [label for label in labels(app) if label.startswith(("Allow", "Use"))] == [
        "Allow 2 operators at a station"
    ]
    assert press(app, "Allow 2 operators at a station").shown.evaluation.feasible
    assert "operators at" in app.subheader[0].value


def test_a_line_without_precedence_gets_a_warning():
    line = heavy_variant_line()
    free = replace(line, tasks=[replace(task, predecessors=()) for task in line.tasks])
    app = opened("balance", workspace_of(free, QUICK))
    press(app, "Balance")
    [warning] = app.warning
    assert "no precedence" in warning.value


def test_a_new_unit_of_time_reaches_the_station_sheets_of_a_result_in_hand():
    shown = actions.set_values(proved_example(), time_unit="min").shown
    assert shown.status == "optimal"
    assert next(station_sheets(shown.evaluation)).work_heading.endswith("with times in min")
