"""Each action changes what it says, and leaves the rest of the user's work as it was."""

from dataclasses import replace

import pytest

from mmal_core import InputError, ReadOptions, Settings, solve
from mmal_core.analysis.volume import at_volume
from mmal_core.io.sheets import File
from mmal_core.workspace import actions, scenarios, storing, uploads
from mmal_core.workspace.history import History
from tests.workspace.files import ROWS, downloaded, loaded, plant, revised, typed, with_cell

TODAY = {"current_column": "Station"}


def times(workspace, task):
    return workspace.line.task_by_id[task].times


def news(workspace):
    return " ".join(workspace.source.news)


def test_a_download_is_read_without_the_first_workbooks_options():
    first = loaded(allowance=15, time_columns=["Time Car", "Time Van"], combine_times="mean")
    first = actions.set_takt(typed(first, "5", "predecessors", "4"), 60)
    again = uploads.take_files(first, [downloaded(first)])
    assert again.line == first.line and not again.incoming
    assert again.source.upload.options == ReadOptions() and not again.edits


def test_a_download_that_was_edited_in_excel_holds_against_what_was_typed():
    first = loaded()
    file = downloaded(first)
    again = uploads.take_files(actions.set_takt(first, 60), [file])
    assert again.line.cycle_time == 45 and "60 → 45" in news(again)


def test_another_workbook_of_the_same_name_inherits_nothing_unasked():
    first = loaded(allowance=15, keep_order=True)
    other = plant(with_cell(0, 3, 13))
    asked = uploads.take_files(first, [other])
    assert asked.incoming.relation == "undecided" and asked.line == first.line
    assert uploads.decide(asked, is_revision=False).line == loaded(other).line
    assert times(uploads.decide(asked, is_revision=True), "1")["Car"] == pytest.approx(13 * 1.15)


def test_a_revision_keeps_typed_stations_tools_and_demand_beside_a_new_product():
    first = typed(typed(loaded(), "2", "allowed_stations", "1-2"), "4", "tools", "Press")
    first = typed(typed(first, "Car", "demand", "300", "products"), "Press", "cost", "9", "tools")
    rows = [[*row[:5], 10, row[5]] for row in with_cell(0, 3, 13)]
    second = revised(first, plant(rows, products=("Car", "Van", "Bus")))
    line = second.line
    assert (line.task_by_id["2"].allowed_stations, line.task_by_id["4"].tools) == (
        (1, 2),
        ("Press",),
    )
    assert [p.demand for p in line.products] == [300, 1, 1] and line.tool_costs == {"Press": 9}
    assert times(second, "1") == {"Car": 13, "Van": 14, "Bus": 10}
    assert "Products added: Bus" in news(second) and "Kept: 4 edits" in news(second)


def test_where_a_revision_changes_what_was_typed_the_file_holds_and_says_so():
    first = actions.set_takt(typed(typed(loaded(), "1", "time_Car", "11"), "2", "name", "Axle"), 50)
    second = revised(first, plant(with_cell(0, 3, 13), takt=55))
    assert (times(second, "1")["Car"], second.line.cycle_time) == (13, 55)
    assert second.line.task_by_id["2"].name == "Axle"
    assert "now holds for: takt and time Car of 1" in news(second)


def test_a_revision_during_a_faulty_edit_keeps_the_edits_the_fault_and_the_takt():
    first = actions.set_takt(typed(loaded(), "4", "tools", "Press"), 50)
    faulty = typed(first, "3", "time_Van", "slow")
    assert faulty.line == first.line and "slow" in faulty.draft.fault
    second = revised(faulty, plant(with_cell(0, 3, 13)))
    assert (second.line.cycle_time, second.line.task_by_id["4"].tools) == (50, ("Press",))
    mended = typed(second, "3", "time_Van", "19")
    assert not mended.draft and (times(mended, "3")["Van"], times(mended, "1")["Car"]) == (19, 13)


def test_edits_that_a_revision_makes_faulty_wait_in_the_tables():
    first = actions.set_takt(typed(loaded(), "4", "predecessors", "2, 3"), 50)
    rows = [row for row in with_cell(4, 2, "4") if row[0] != "3"]
    second = revised(first, plant(rows))
    assert len(second.line.tasks) == 4 and second.line.cycle_time == 50
    assert "'3'" in second.draft.fault and "no longer fit" in news(second)


def test_a_renamed_product_still_follows_the_file():
    first = loaded()
    editor = first.editor()
    editor.rename_product("Car", "Saloon")
    second = revised(actions.edit(first, editor), plant(with_cell(0, 3, 13)))
    assert times(second, "1") == {"Saloon": 13, "Van": 14}


def test_using_the_station_column_as_todays_line_keeps_edits():
    first = actions.set_takt(typed(loaded(), "1", "time_Car", "11"), 50)
    second = uploads.read_again(first, ReadOptions(**TODAY))
    assert (times(second, "1")["Car"], second.line.cycle_time) == (11, 50)
    assert second.today.takt == 45 and second.today.layout.assignment["Van"]["5"] == 3


def test_a_table_that_is_added_later_joins_the_loaded_files():
    tasks = File("tasks.csv", b"task,predecessors,time_A,time_B\n1,,4,5\n2,1,3,3\n")
    first = typed(loaded(tasks), "2", "tools", "Press")
    second = uploads.take_files(first, [File("products.csv", b"product,demand\nA,3\nB,1\n")])
    assert second.line.shares["A"] == 0.75 and second.line.task_by_id["2"].tools == ("Press",)


def test_a_scenario_keeps_the_board_and_opening_it_brings_that_board_back():
    dragged = actions.move(loaded(**TODAY), "3", 1, ["Car"])
    kept = scenarios.keep(dragged, "Dragged")
    other = actions.move(kept, "4", 3, ["Car", "Van"])
    opened = scenarios.open_named(other, "Dragged")
    assert (opened.shown.layout, opened.locked) == (dragged.layout, {"3"})
    assert opened.scenario("Before opening Dragged").workspace.layout == other.layout


def test_a_scenario_of_todays_line_is_the_line_as_it_stands():
    today = scenarios.keep(loaded(**TODAY), "Today").scenario("Today").workspace
    assert today.shown.layout == today.today.layout and not today.results


def test_renaming_or_replacing_a_scenario_keeps_its_place():
    workspace = loaded()
    for name in "ABC":
        workspace = scenarios.keep(workspace, name)
    workspace = scenarios.keep(scenarios.rename(workspace, "A", "Z"), "B")
    assert scenarios.names(workspace) == ["Z", "B", "C"]
    with pytest.raises(InputError, match="taken"):
        scenarios.rename(workspace, "Z", "C")


def test_one_file_holds_board_locks_todays_takt_and_scenarios_and_opening_it_can_be_undone():
    sent = scenarios.keep(actions.set_takt(actions.move(loaded(**TODAY), "3", 1, ["Car"]), 60), "A")
    own = scenarios.keep(actions.move(loaded(**TODAY), "4", 3, ["Van"]), "Mine")
    opened = scenarios.open_other(own, storing.from_bytes(storing.to_bytes(sent)))
    assert (opened.board, opened.today.takt, opened.line.cycle_time) == (sent.board, 45, 60)
    assert scenarios.names(opened) == ["Mine", "A"]
    assert History.of(own).then("Open", opened).undo().now == own


def test_a_mistyped_takt_does_not_become_todays():
    workspace = actions.set_takt(actions.set_takt(loaded(**TODAY), 5), 50)
    today = workspace.line.with_line(cycle_time=workspace.today.takt)
    assert at_volume(today, 10).cycle_time == 40.9


def test_making_the_board_todays_line_can_be_undone_and_outlasts_a_revision():
    before = actions.set_takt(actions.move(loaded(**TODAY), "3", 1, ["Car"]), 50)
    history = History.of(before).then("Make today", actions.make_board_today(before))
    after = history.now
    assert (after.today.layout, after.today.takt, after.change.moves) == (before.layout, 50, ())
    assert history.undo().now == before
    assert revised(after, plant(with_cell(0, 3, 13))).today == after.today


def test_a_result_never_displaces_work_done_by_hand():
    today = loaded(**TODAY)
    result = solve(today.line.with_line(cycle_time=60), Settings(work_limit=0.05))
    slower = actions.set_takt(today, 60)
    assert actions.board_follows(actions.keep_results(slower, result)).layout == result.layout
    dragged = actions.move(slower, "3", 1, ["Car"])
    assert actions.board_follows(actions.keep_results(dragged, result)).board == dragged.board


def test_a_link_leaves_the_uploaded_files_and_unshown_scenarios_behind():
    workspace = scenarios.keep(scenarios.keep(typed(loaded(), "1", "name", "X"), "A"), "B")
    workspace = scenarios.choose(workspace, scenarios.Compared("B", ()))
    sent = storing.from_bytes(storing.to_bytes(storing.for_link(workspace, ["scenarios"])))
    assert sent.line == workspace.line and sent.source.upload is None
    assert [(s.name, s.workspace.source.upload) for s in sent.scenarios] == [("B", None)]


def test_rows_keep_their_order_when_an_id_is_retyped():
    first = typed(typed(loaded(), "3", "task", "30"), "5", "predecessors", "30, 4")
    assert [task.id for task in first.line.tasks] == ["1", "2", "30", "4", "5"]
    assert revised(first, plant([*ROWS, ["6", "Pack", "5", 3, 3, "ST30"]])).line.tasks[2].id == "30"


def test_choices_of_sheets_follow_the_file_to_its_new_name():
    options = ReadOptions(sheets=["a.xlsx, sheet 'Car'", "Van"]).for_file("a.xlsx", "b.xlsx")
    assert options.sheets == ("b.xlsx, sheet 'Car'", "Van")


def test_an_upload_of_another_line_starts_afresh():
    rows = [[row[0], f"Sew {row[0]}", *row[2:]] for row in ROWS]
    first = replace(actions.set_takt(loaded(allowance=15), 50))
    assert uploads.take_files(first, [plant(rows)]).line == loaded(plant(rows)).line
