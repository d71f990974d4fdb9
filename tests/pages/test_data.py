"""The Data page, without a browser."""

import pytest

from mmal_core import Settings, solve
from mmal_core.workspace import actions, storing, uploads, views
from mmal_core.workspace.value import BLANK
from pages.shared.text import escape
from tests.analysis.test_links import CHAIN
from tests.io.files import csv
from tests.pages.app import go, labels, opened, press, text, workspace_in
from tests.workspace.files import ROWS, downloaded, loaded, plant, trim_line, typed, with_cell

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
    assert both.parallel.solver == "cbc"  # So a new install need not compile first.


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
    workspace = press(app, escape("It is today's line"))
    assert workspace.today and workspace.line.task_by_id["1"].times["Car"] == 11


def test_a_doubt_shows_on_every_page_until_it_is_answered():
    app = opened("balance", loaded())
    assert "Not ready" in text(app) and "'Station' seems to hold the station of" in text(app)
    assert not press(go(app, "data"), "Leave it out").doubts
    assert "Not ready" not in text(go(app, "balance"))


def test_one_click_reads_sides_and_todays_operators():
    app = opened("data", loaded(trim_line()))
    assert "Mean work: **79.5 s** over 3 variants" in text(app)
    assert press(app, "Operators work on both sides at once").line.positions == ("L", "R")
    assert "4 operators at 2 stations" in text(app)


def test_a_cell_without_a_value_is_typed_over_beside_the_sheet():
    app = opened("data", BLANK)
    upload(app, *csv("task,predecessors,Car,Van\n1,,4,5\n2,1,6,#REF!\n3,2,7,9"))
    assert "Cell D3" in text(app)
    app.text_input("data.point.cell").set_value("").run()
    assert "Van **14**" in text(app)
    app.text_input("data.point.cell").set_value("8").run()
    workspace = press(app, "Use this reading")
    assert workspace.line.total_time == {"Car": 17, "Van": 22}
    assert storing.from_bytes(storing.to_bytes(workspace)) == workspace


def test_the_line_stays_while_its_reading_is_corrected():
    first = typed(loaded(), "1", "time_Car", "11")
    app = opened("data", first)
    press(app, "Correct the reading")
    app.selectbox("data.point.row").set_value(5).run()
    assert press(app, "Last task").line == first.line and "**4 tasks**" in text(app)
    assert "not in use yet" in text(go(app, "balance"))
    line = press(go(app, "data"), "Use this reading").line
    assert (len(line.tasks), line.tasks[0].times["Car"]) == (4, 11)


def test_options_and_limits_have_tabs_only_on_a_line_that_has_them():
    assert not {"Options and orders", "Limits"} & {t.label for t in opened("data", loaded()).tabs}
    assert "Each limit has a column" in text(on_tab("limits", loaded(trim_line())))
    app = on_tab("options", loaded(trim_line()))
    assert "4 units ordered, in 3 variants" in text(app)
    uploader = next(each for each in app.file_uploader if each.label == "Replace the orders")
    uploader.set_value(("week.csv", b"product,options\nCar,TOW\nVan,", "text/csv")).run()
    assert "2 units ordered" in text(app)
    press(app, "Draw orders from the take rates")
    assert "1,000 units drawn from the take rates" in text(app)
    press(app, "Undo")
    assert len(press(app, "Undo").line.orders) == 4


def test_positions_are_typed_as_text():
    app = on_tab("line", actions.set_values(loaded(), max_headcount=9))
    app.text_input("data.positions").set_value("L, R").run()
    workspace = workspace_in(app)
    assert workspace.line.positions == ("L", "R")
    assert storing.from_bytes(storing.to_bytes(workspace)) == workspace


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
