"""The board, handled with a real mouse and keyboard."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from mmal_core import Settings, evaluate
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.model.layout import Place
from mmal_core.workspace.actions import workspace_of
from tests.analysis.sided import SIDED
from tests.browser.board import Board, link_to_board, plant_in_use
from tests.browser.sharing import reload, share
from tests.lines import paper_example
from tests.results import AWKWARD_NAMES, TABLE_1, TABLE_4, awkward_line, result_of

LINE = paper_example()
PATIENT = Settings(time_limit=120)
SOLVED = workspace_of(LINE, PATIENT, result_of(LINE, "parallel", TABLE_4))
TODAY = workspace_of(as_todays_line(LINE, TABLE_1), PATIENT)


@pytest.fixture
def board_of(server, visit):
    return lambda workspace: Board(visit(link_to_board(server, workspace)))


def moves(user):
    rows = user.main.locator("table.moves tbody tr")
    expect(rows.first).to_be_attached()
    return [row.locator("td").all_text_contents() for row in rows.all()]


def test_a_drag_is_guided_judged_undone_and_redone(board_of):
    board = board_of(SOLVED)
    expect(board.figure("Cost")).to_have_text("74 points")
    board.carry("8", 5, 1)
    assert board.openings() == ["No", "Over", "Over", "Over", ""]
    expect(board.about).to_contain_text("Station 1: it must follow task 6 (Station 2).")
    board.press("Escape")
    board.mouse.up()
    assert board.openings() == [""] * 5 and board.marked("moved") == []

    board.drag("8", 5, 3)
    expect(board.figure("Cost")).to_have_text(
        f"{evaluate(LINE, TABLE_4.moved('8', 3)).cost:g} points"
    )
    board.user.sees("A needs 10 at station 3")
    expect(board.station(3)).to_contain_class("broken")
    board.drag("2", 1, 4)
    assert board.marked("broken") == ["3", "4", "2"]
    assert (board.marked("moved"), board.marked("locked")) == (["8", "2"], ["8", "2"])

    board.press("Control+z")
    board.user.click("Undo")  # The one in the page's heading.
    expect(board.figure("Cost")).to_have_text("74 points")
    expect(board.rules).to_have_text("Keeps every rule")
    assert board.marked("locked") == []
    board.root.get_by_role("button", name="Redo").click()
    expect(board.rules).to_have_text("Breaks 1 rule")


def test_one_product_moves_alone_and_the_rest_is_optimised_and_kept(board_of):
    board = board_of(SOLVED)
    board.root.get_by_label("Times shown").select_option("B")
    board.settle()
    board.drag("7", 4, 5)
    assert moves(board.user) == [["7", "Copy, locked", "4", "5", "B"]]
    board.press("Control+z")
    board.root.get_by_label("Times shown").select_option("All products")
    board.settle()
    board.drag("8", 3, 4)
    board.drag("8", 5, 4)
    board.user.click("Balance the rest")
    board.user.wait_for_jobs()
    expect(board.figure("Cost")).to_have_text("79 points")
    board.user.sees("With 1 locked task, no parallel layout costs less")
    assert ["8", "Move, locked", "3 and 5", "4", "All"] in moves(board.user)
    board.user.main.get_by_text("Only the last step").click()
    expect(board.user.main.locator("table.moves")).not_to_contain_text("locked")
    assert moves(board.user)
    board.user.main.get_by_role("tab", name="Best layout found", exact=True).click()
    expect(board.user.main.locator(".js-plotly-plot")).to_be_visible()
    assert b"Station 4" in board.user.download("Station sheets")
    assert board.user.download("Workbook").startswith(b"PK")
    assert b"\n4,A," in board.user.download("CSV")


def test_the_keyboard_does_it_all_and_no_quick_key_is_lost(board_of):
    board = board_of(TODAY)
    board.user.button("More").focus()
    board.press("Tab")
    expect(board.block("1", 1)).to_be_focused()
    board.press("ArrowUp", "ArrowRight", "Space", "ArrowRight")
    expect(board.about).to_contain_text("Station 3: it would need a takt of 14.")
    board.press("Space", "ArrowLeft", "l", "ArrowLeft", "Shift+L")
    expect(board.block("4", 3)).to_be_visible()
    assert (board.marked("moved"), board.marked("locked")) == (["4"], ["1", "2", "3", "4"])
    board.press("Control+z", "Control+z", "Control+z", "Control+y")
    assert board.marked("locked") == ["4"]
    board.root.get_by_label("Find a task").fill("10")
    board.press("Enter")
    expect(board.block("10", 5)).to_be_focused()
    board.user.click("Start over")
    board.user.page.get_by_role("menuitem", name="Today's line").click()
    expect(board.figure("Moves")).to_have_text("0")
    assert board.marked("locked") == []


def test_a_new_takt_judges_the_same_layout_and_loses_nothing(board_of, visit):
    board = board_of(TODAY)
    user = board.user
    board.drag("8", 3, 5)
    board.block("1", 1).click()
    user.click("Lock task")
    user.sees("B needs 10 at station 5")

    def assert_work_is_there(board, verdict):
        board.user.sees(verdict)
        assert (board.marked("moved"), board.marked("locked")) == (["8"], ["1", "8"])

    user.fill("Takt", 10)
    assert_work_is_there(board, "5 stations, as today, with 1 move for -10% volume.")
    user.fill("Takt", 7.5)
    reload(user)
    assert_work_is_there(board, "At +20% volume, this layout runs over the takt at 4 of 5")
    theirs = Board(visit(share(user)))
    assert_work_is_there(theirs, "At +20% volume")


def test_a_plant_fits_one_laptop_screen_with_its_controls(board_of):
    line = plant_in_use()
    board = board_of(workspace_of(line))
    board.user.page.set_viewport_size({"width": 1366, "height": 768})
    for label in ("Balance", "More", "Change prices"):
        expect(board.user.button(label)).to_be_in_viewport(ratio=1)
    expect(board.root).to_be_in_viewport(ratio=1)
    assert board.root.locator(".line").evaluate("line => line.scrollWidth <= line.clientWidth")
    assert board.root.locator(".name").all_text_contents() == [*line.station_names, "New 1"]
    last, task = len(line.station_names), line.ordered_tasks[-1]
    board.drag(task.id, last, last + 1)
    expect(board.figure("Stations")).to_have_text(str(last + 1))
    expect(board.about).to_contain_text(task.label)

    width = board.station(1).bounding_box()["width"]
    board.press("+", "+")
    assert board.station(1).bounding_box()["width"] > 2.5 * width
    expect(board.block(task.id, last + 1)).to_be_in_viewport()

    board.user.page.set_viewport_size({"width": 390, "height": 844})
    table = board.user.main.locator("table.moves")
    board.user.page.wait_for_function("t => t.scrollWidth <= 390", arg=table.element_handle())
    assert board.user.main.evaluate("page => page.scrollWidth <= page.clientWidth")


def test_with_positions_a_drag_sets_side_and_turn_and_a_click_opens_the_gantt_chart(board_of):
    board = board_of(workspace_of(SIDED))
    left, right = Place(1, "L"), Place(1, "R")
    expect(board.root.locator(".line .wait")).to_have_count(1)
    board.carry("fetch", left, right)
    expect(board.about).to_contain_text("Station 010R, at its best turn: it fits")
    board.block("seal", right).hover(position={"x": 9, "y": 1})
    expect(board.about).to_contain_text("Station 010R, after task seal")
    board.mouse.up()
    board.settle()
    assert board.tasks_at(right) == ["seal", "fetch", "axle"]
    assert moves(board.user) == [["fetch", "Move, locked", "010L", "010R", "All", "1"]]

    board.press("Space", "ArrowDown", "Space")
    assert board.tasks_at(right) == ["fetch", "seal", "axle"]
    board.press("Control+z")
    assert board.tasks_at(right) == ["seal", "fetch", "axle"]

    board.root.get_by_label("Show an order").fill("V1")
    board.press("Enter")
    assert board.tasks_at(Place(2, "R")) == []
    board.station(left).locator(".name").click()
    dialog = board.user.page.get_by_role("dialog")
    expect(dialog).to_contain_text("The longest wait is 5 s, at 010R: task axle must follow frame.")
    expect(dialog).to_contain_text("order V1 (Van with no options)")
    board.press("Escape")
    board.root.get_by_role("button", name="Unlock all").click()
    board.settle()
    expect(dialog).to_have_count(0)


def test_names_show_as_typed(board_of):
    line, one_each, _ = awkward_line()
    tasks = [replace(task, tools=[task.id]) for task in line.tasks]
    named = replace(line, tasks=tasks, station_names=AWKWARD_NAMES)
    board = board_of(workspace_of(as_todays_line(named, one_each)))
    assert board.root.locator(".name").all_text_contents() == [*AWKWARD_NAMES, "New 1"]
    assert board.root.locator(".line .text").all_text_contents() == list(AWKWARD_NAMES)
    board.drag("</script>", 3, 8)
    expect(board.about).to_contain_text("</script> It must come before task **x** (**x**).")
    expect(board.about).to_contain_text("<b>x</b> 2 $a$ and :red[x] 2 $a$. Needs </script>.")
    board.user.sees(":red[x] do task **x** at station **x**, before its predecessor </script>")
    assert moves(board.user)[0][:4] == ["</script>", "Move, locked", "</script>", "New 1"]
