import re
from contextlib import suppress

import pytest
from playwright.sync_api import expect

from mmal_core import Instance, Line, Product, Task
from mmal_core.io.sheets import File
from mmal_core.workspace.actions import workspace_of
from tests.browser.harness import PATIENCE, link_to
from tests.io.files import BEFORE, IDS, NAMES, TIMES, VAN, csv, read, table, text, xlsx

HOSTILE = ["=1+1", "<b>x</b>", "</script>", "**x**", "螺栓"]


@pytest.fixture
def user(server, visit):
    user = visit(server.url)
    user.page.set_viewport_size({"width": 1366, "height": 768})
    return user


@pytest.fixture
def upload(user, tmp_path):
    def save_and_upload(*files):
        for name, data in files:
            (tmp_path / name).write_bytes(data)
        user.upload(*(tmp_path / name for name, _ in files))

    return save_and_upload


def open_tab(user, name):
    user.main.get_by_role("tab", name=name, exact=True).click()
    user.settle()


def grid(user, name):
    return user.main.locator(f"[class*=st-key-data-grid-{name}]")


def select_cell(user, row, column, name="tasks", rows_above=0):
    """The grid is a canvas: click its first cell, then walk with the keys."""
    canvas, focus = grid(user, name).locator(".dvn-scroller"), grid(user, name).locator("td:focus")
    for _ in range(PATIENCE):  # The grid ignores a click just after the page has scrolled.
        canvas.click(position={"x": 60, "y": 52 + 35 * row})
        with suppress(AssertionError):
            expect(focus).to_have_id(re.compile(rf"glide-cell-\d-{rows_above + row}"), timeout=1000)
            break
    first = int(focus.get_attribute("id").split("-")[2])
    for step in range(1, column + 1):
        user.page.keyboard.press("ArrowRight")
        expect(focus).to_have_id(f"glide-cell-{first + step}-{rows_above + row}")


def type_in_cell(user, row, column, value, name="tasks", rows_above=0):
    select_cell(user, row, column, name, rows_above)
    user.page.keyboard.press("Enter")
    field = user.page.locator("#portal textarea")
    field.fill(value)
    field.press("Enter")
    user.settle()


def mark_column(user, letter, role):
    user.choose("Column", f"Column {letter}")
    user.page.get_by_role("combobox", name="What it holds").fill(role)
    user.page.get_by_role("option", name=role, exact=True).click()
    user.settle()


def click_sheet_row(user, index, number):
    """The sheet is a canvas, with two rows of headings above its own rows."""
    canvas = user.main.locator("[class*=st-key-data-sheet] .dvn-scroller")
    for _ in range(PATIENCE):  # The grid ignores a click just after the page has scrolled.
        canvas.click(position={"x": 130, "y": 84 + 28 * index})
        user.settle()
        if re.search(rf"Cell [A-Z]{number}\b", user.main.inner_text()):
            return


def downloaded_line(user, form="Excel workbook"):
    user.click("Download the line")
    line = read(File("line", user.download(form)))
    user.page.keyboard.press("Escape")
    return line


def test_a_messy_workbook_is_corrected_edited_and_downloaded(user, upload):
    study = table(
        "No.|Operation|Machine|Precedence|Time (s)|Revised",
        IDS,
        NAMES,
        "MMNNP",
        BEFORE,
        [9] * 5,
        TIMES,
    )
    rows = [["Gearbox line"], [], *study, ["", "Total", "", "", 45, 115.5]]
    upload(xlsx(Notes=[["Ask planning"]], Study=rows, Old=study, hidden=["Old"]))
    for understood in ("5 tasks and 5 precedence links", "45 s", "row 9: a total", "hidden"):
        user.sees(understood)
    expect(user.main.get_by_role("gridcell", name="1: no task", include_hidden=True)).to_have_count(
        1
    )

    user.click("Correct the reading")
    mark_column(user, "F", "Times")
    user.sees("Time (s) 45 s and Revised 115.5 s")
    mark_column(user, "E", "Left out")
    user.sees("Total time: 115.5.")
    user.click("Use this reading")

    user.sees("What is the takt?")
    user.click("Work it out")
    user.fill("Units a day", 450)
    user.choose("The task times are in", "seconds")
    user.click("Use as the takt")

    open_tab(user, "Tasks")
    type_in_cell(user, 3, 3, "0:52")
    user.sees("Total time: 122.5 s.")
    line = downloaded_line(user)
    assert (line.cycle_time, [task.name for task in line.tasks]) == (60, NAMES)


def test_a_sheet_that_no_heuristic_reads_is_read_by_pointing(user, upload):
    rows = [
        ["Task", "Time", "Predecessors", "Approved"],
        ["Sign-off", 3, "", "yes"],
        ["Kz", "Wk", "Lx", "Pq"],
        ["trial run", 900, "", 99],
        *zip(IDS, [410, 220, 730, 150, 380], BEFORE, TIMES, strict=True),
        ["spare", 75, "", 14],
    ]
    upload(xlsx(Plan=rows))
    assert "115.5" not in user.main.inner_text()
    for number, mark in ((3, "Headings"), (5, "First task"), (9, "Last task")):
        click_sheet_row(user, number - 1, number)
        user.click(mark)
    mark_column(user, "B", "Left out")
    user.sees("5 tasks and 5 precedence links. Total time: 115.5.")
    assert is_above_the_fold(user, "Use this reading")
    user.click("Use this reading")
    assert downloaded_line(user).total_time == {"Pq": 115.5}


def test_a_faulty_file_is_explained_and_a_question_is_answered_by_a_click(user, upload):
    upload(
        csv(table("task|predecessors|time", IDS, ["5", "1", "1", "2 33", "4"], [1, "x", 1, 1, 1]))
    )
    for words in ("3 problems", "1 → 2 → 4 → 5 → 1", "row 3, column 'time'", "Did you mean '3'?"):
        user.sees(words)

    upload(csv(table("task|predecessors|Car|Van", IDS, ["", "", "", "", "1-4"], TIMES, VAN)))
    user.click("The whole range")
    user.sees("4 precedence links")
    user.sees("What is the demand")
    upload(csv("product,demand\nCar,3\nVan,1", "products.csv"))
    open_tab(user, "Line and products")
    user.sees("Car 75% and Van 25%")


def test_a_line_from_nothing_keeps_a_faulty_edit_through_a_reload(user):
    user.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.main.get_by_text("or start from nothing").click()
    open_tab(user, "Start from nothing")
    user.click("Start a new line")
    select_cell(user, 0, 0)
    block = text(list(zip(IDS, NAMES, BEFORE, ["12", "30,5", 8, 45, 20], strict=True)), "\t")
    user.page.evaluate("text => navigator.clipboard.writeText(text)", block.rstrip())
    user.page.keyboard.press("Control+v")
    user.sees("5 tasks")
    user.settle()
    assert grid(user, "tasks").bounding_box()["height"] > 35 * 8

    type_in_cell(user, 1, 2, "9")
    user.sees("'9' is unknown")
    user.page.reload()
    user.settle()
    user.sees("'9' is unknown")
    type_in_cell(user, 1, 2, "1")
    user.fill("Takt", 40)
    user.sees("to at least 45")
    user.fill("Takt", 50)
    user.sees("Balance the line")

    open_tab(user, "Line and products")
    user.click("Add or remove")
    user.fill("Name of the new product", "Van")
    type_in_cell(user, 1, 1, "3", "products")
    line = downloaded_line(user)
    assert line.total_time == {"A": 115.5, "Van": 115.5}
    assert (line.shares["Van"], line.cycle_time, line.arc_count) == (0.75, 50, 5)


def is_above_the_fold(user, text):
    box = user.main.get_by_text(text).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= 768


def test_a_task_longer_than_takt_needs_one_button(user, upload):
    minutes, machines = [0.3, 0.9, 0.25, 0.7, 0.2], ["Lockstitch", "Overlock"] * 2 + ["Manual"]
    upload(
        csv(table("No.|Operation|SAM|Machine|Predecessors", IDS, NAMES, minutes, machines, BEFORE))
    )
    user.fill("Takt", 0.5)
    assert is_above_the_fold(user, "Allow 2 operators at a station")
    user.click("Allow 2 operators at a station")
    expect(user.page).to_have_title("Balance · MMAL")
    user.sees("Proved best")


def test_a_time_study_is_asked_about_above_the_fold(user, upload):
    readings = ([time + step for time in TIMES] for step in (-1, 0, 1))
    upload(csv(table("Element|Rating|1|2|3", IDS, ["110%"] * 5, *readings)))
    assert is_above_the_fold(user, "Readings: take their mean")
    user.click("Readings: take their mean")
    user.sees("Not loaded yet")
    assert is_above_the_fold(user, "Yes: each follows the one above")
    user.click("Yes: each follows the one above")
    user.sees("5 tasks and 4 precedence links. Total time: 127.05.")


def long_line():
    tasks = [Task(f"T{n}", {"A": 1}, [f"T{n - 1}"][:n], name=f"Fit part {n}") for n in range(40)]
    return workspace_of(Instance(tasks, [Product("A")], Line(cycle_time=9)))


def test_a_grid_keeps_its_place_through_an_edit_and_follows_undo(server, visit):
    user = visit(link_to(server, "data", long_line()))
    open_tab(user, "Tasks")
    scroller = grid(user, "tasks").locator(".dvn-scroller")
    scroller.evaluate("element => element.scrollTo(0, 700)")
    typed = grid(user, "tasks").locator("td", has_text="77")
    type_in_cell(user, 2, 3, "77", rows_above=20)
    user.sees("Total time: 116.")
    expect(typed).to_have_count(1)
    assert scroller.evaluate("element => element.scrollTop") == 700

    user.click("Undo")
    user.sees("Total time: 40.")
    type_in_cell(user, 0, 3, "2")
    user.sees("Total time: 41.")


def test_links_are_found_framed_added_and_removed_in_the_graph(server, visit):
    user = visit(link_to(server, "data", long_line()) + "&show=graph")
    graph = user.main.frame_locator("iframe[title='The precedence graph']")
    canvas, hint = graph.locator("canvas"), graph.locator("#hint")

    def press(label):
        graph.get_by_role("button", name=label).click()

    def click_between(first, second):
        spot = f"""() => {{
            const [a, b] = [{first}, {second}].map((id) => network.getPosition(id));
            return network.canvasToDOM({{x: (a.x + b.x) / 2, y: (a.y + b.y) / 2}});
        }}"""
        canvas.click(position=canvas.evaluate(spot))

    graph.get_by_label("Find a task").fill("part 2")
    press("Previous match")
    expect(graph.locator("#position")).to_have_text("11 of 11")
    press("Frame with its neighbours")
    assert canvas.evaluate("() => view.nodes.map((node) => node.id)") == [28, 29, 30]

    press("Add a link from it")
    click_between(28, 28)
    expect(user.page.get_by_test_id("stToast")).to_contain_text("T29 cannot come before T28")
    click_between(28, 29)
    expect(hint).to_have_text("T28 Fit part 28 → T29 Fit part 29")
    press("Remove this link")
    user.sees("38 precedence links")
    expect(graph.get_by_label("Find a task")).to_be_empty()
    expect(hint).to_have_text("T29 Fit part 29")

    press("Add a link from it")
    graph.get_by_label("Find a task").fill("T3")
    press("Link to this task")
    user.sees("39 precedence links")
    user.click("Undo")
    user.sees("38 precedence links")


def test_names_show_as_typed(user, upload):
    upload(csv(table("task|name|" + "|".join(HOSTILE), IDS, HOSTILE, *[TIMES] * 5), "__x__.csv"))
    user.click("No: any order will do")
    open_tab(user, "What was used")
    user.sees(f"Products: {', '.join(HOSTILE)}")
    expect(user.main.locator("h2")).to_have_text("__x__")
    open_tab(user, "Line and products")
    for name in HOSTILE:
        user.sees(f"{name} 20%")
    open_tab(user, "Tasks")
    for name in HOSTILE:
        for shown in (name, f"Time {name}"):
            expect(
                grid(user, "tasks").locator("td, th").get_by_text(shown, exact=True)
            ).to_have_count(1)
    for form in ("Excel workbook", "CSV files in a zip"):
        line = downloaded_line(user, form)
        assert [task.name for task in line.tasks] == list(line.shares) == HOSTILE


def test_a_pasted_table_and_the_template(user, upload):
    template = user.download("Excel template")
    user.main.get_by_text("Paste a table").click()
    user.main.locator("textarea").fill(text(table("Op|Pred|SAM", IDS, BEFORE, TIMES), "\t"))
    user.click("Read the table")
    user.sees("Total time: 115.5")
    user.click("Rename")
    user.fill("Name of the line", "Gearboxes")
    expect(user.main.locator("h2")).to_have_text("Gearboxes")
    upload(File("mine.xlsx", template))
    expect(user.page.get_by_test_id("stSidebar")).to_contain_text("5 tasks, 2 products, takt 60 s")
