"""The Data page, without a browser."""

import pytest

from mmal_core import Settings, solve
from mmal_core.workspace import actions, storing, uploads, views
from mmal_core.workspace.value import BLANK
from tests.analysis.test_links import CHAIN
from tests.pages.app import labels, opened, press, text, workspace_in
from tests.workspace.files import ROWS, downloaded, loaded, plant, typed, with_cell

pytestmark = pytest.mark.slow


def on_tab(tab, workspace):
    return opened("data", views.keep_view(workspace, "data", {"tab": tab}))


def upload(app, name, data):
    app.file_uploader[0].set_value([(name, data, "application/octet-stream")]).run()
    assert not app.exception
    return workspace_in(app)


def enter(app, label, value):
    next(field for field in app.number_input if field.label == label).set_value(value).run()
    return workspace_in(app)


def test_a_sample_opens_with_todays_takt_which_has_a_field_of_its_own():
    app = opened("data", BLANK)
    app.selectbox("data.sample").set_value("pumps-today")
    workspace = press(app, "Open the sample")
    assert (workspace.today.takt, workspace.line.cycle_time) == (84, 76)
    assert enter(app, "Takt", 70).today.takt == 84
    workspace = enter(app, "Takt today", 80)
    assert (workspace.today.takt, workspace.line.cycle_time) == (80, 70)
    assert enter(app, "Takt today", 0).today.takt == 80 and app.error


def test_the_papers_example_opens_on_compare_with_its_answer():
    app = opened("data", BLANK)
    assert "reconstruction" in text(app)
    both = press(app, "Open the paper's example").comparison
    assert (both.non_parallel.cost, both.parallel.cost, app.title[0].value) == (105, 74, "Compare")


def test_a_generated_line_takes_the_place_of_the_loaded_one_until_undo():
    first = loaded()
    app = opened("data", first)
    assert len(press(app, "Generate the line").line.tasks) == 25
    assert press(app, "Undo") == first


@pytest.mark.parametrize("tab", ["line", "rules", "tools", "costs", "stations", "graph", "unknown"])
def test_each_tab_opens_while_an_edit_has_a_fault(tab):
    app = on_tab(tab, typed(typed(loaded(), "4", "tools", "Press"), "3", "time_Van", "slow"))
    assert "'slow'" in text(app)
    assert press(app, "Discard these edits").line.task_by_id["4"].tools == ("Press",)


def test_the_shift_is_folded_away_and_the_move_budget_is_not_here():
    line = actions.set_values(loaded(), break_minutes=45, max_operators=2)
    shown = [field.label for field in on_tab("line", line).number_input]
    assert {"Length of a shift (min)", "Peak for one product (%)"} <= set(shown)
    assert "Most moves" not in shown
    assert "Breaks in a shift (min)" not in [f.label for f in on_tab("line", loaded()).number_input]


def test_the_totals_follow_edits():
    app = opened("data", typed(loaded(), "1", "time_Car", "112"))
    assert "Car **199**" in text(app)


def test_a_line_whose_tasks_mostly_lack_a_time_is_pointed_out():
    rows = [[*row[:3], 0, 0, row[5]] for row in ROWS[:3]] + ROWS[3:]
    assert "3 of the 5 tasks have no time" in text(opened("data", loaded(plant(rows))))


def test_a_download_that_is_uploaded_is_not_read_as_its_first_file_was():
    first = actions.set_takt(loaded(allowance=15), 60)
    app = opened("data", first)
    assert upload(app, *downloaded(first)).line == first.line
    assert "Nothing differs" in text(app)
    press(app, "Got it")
    assert "Nothing differs" not in text(app)


def test_a_workbook_inherits_nothing_until_the_user_says_that_it_is_a_new_version():
    first = typed(typed(loaded(allowance=15), "2", "allowed_stations", "1-2"), "3", "time_Van", "x")
    app, second = opened("data", first), plant(with_cell(0, 3, 20))
    assert upload(app, *second).line == first.line
    assert "An allowance of 15% is added" in text(app) and "2 edits of yours" in text(app)
    assert press(app, "No: read it afresh").line == loaded(second).line
    press(app, "Undo")
    revised = press(app, "Yes: carry all that over")
    assert revised.line.task_by_id["1"].times["Car"] == 23 and revised.draft
    assert revised.line.task_by_id["2"].allowed_stations == (1, 2)
    assert "time for Car 13.8 → 23" in text(app)


def test_using_the_station_column_keeps_edits():
    app = opened("data", typed(loaded(), "1", "time_Car", "11"))
    workspace = press(app, "Use 'Station' as today's line")
    assert workspace.today and workspace.line.task_by_id["1"].times["Car"] == 11


def test_a_faulty_upload_can_be_cancelled():
    first = loaded()
    app = opened("data", uploads.take_files(first, [plant(with_cell(0, 3, "slow"))]))
    assert "'slow'" in text(app)
    assert press(app, "Cancel, and keep the line I had") == first and not app.error


def test_a_scenario_file_opens_as_one_step_and_a_damaged_one_changes_nothing():
    own = actions.move(loaded(current_column="Station"), "3", 1, ["Car"])
    sent = actions.workspace_of(CHAIN, None, solve(CHAIN, Settings(work_limit=0.05)))
    app = opened("data", own)
    assert upload(app, "cut.mmal", b"{") == own and app.error
    assert upload(app, "plan.mmal", storing.to_bytes(sent)).board == sent.board and not app.error
    assert press(app, "Undo") == own


def test_a_link_that_costs_a_station_is_named_and_can_be_removed():
    app = on_tab("graph", actions.workspace_of(CHAIN, Settings(time_limit=600)))
    found = press(app, "Which links cost a station?")
    assert "2 links each cost a station." in text(app)
    assert "cost a station." not in text(
        opened("data", storing.from_bytes(storing.to_bytes(found)))
    )
    assert press(app, "Remove the link").line.arc_count == 1
    assert "Remove the link" not in labels(app)
