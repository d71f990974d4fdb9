import io

import openpyxl
import pytest
from playwright.sync_api import expect

from mmal_core.io.sheets import File
from mmal_core.scenarios import scenario_to_bytes
from mmal_core.scenarios.scenario import Scenario
from tests.io.files import BEFORE, IDS, NAMES, TIMES, VAN, csv, read, table, text, xlsx
from tests.lines import paper_example

HOSTILE = ["=1+1", "<b>x</b>", "</script>", "**x**", "螺栓"]


@pytest.fixture
def user(server, visit):
    return visit(f"{server.url}/data")


@pytest.fixture
def upload(user, tmp_path):
    def save_and_upload(*files):
        for name, data in files:
            (tmp_path / name).write_bytes(data)
        user.upload(*(tmp_path / name for name, _ in files))

    return save_and_upload


def grid(user, name):
    return user.main.locator(f"[class*=st-key-data-grid-{name}]")


def select_cell(user, row, column, name="tasks"):
    """The grid is a canvas: click its first cell, then walk with the keys."""
    canvas = grid(user, name).locator(".dvn-scroller")
    first_cell = {"x": 60, "y": 52 + 35 * row}
    canvas.hover(position=first_cell)
    user.page.wait_for_timeout(500)  # The grid ignores a click just after the page has scrolled.
    canvas.click(position=first_cell)
    expect(grid(user, name).locator(":focus")).to_have_count(1)
    for _ in range(column):
        user.page.wait_for_timeout(100)
        user.page.keyboard.press("ArrowRight")
    user.page.wait_for_timeout(200)


def type_in_cell(user, row, column, value, name="tasks"):
    select_cell(user, row, column, name)
    user.page.keyboard.press("Enter")
    field = user.page.locator("#portal textarea")
    field.fill(value)
    field.press("Enter")
    user.settle()


def downloaded_line(user, form="Excel workbook"):
    user.click("Download the line")
    line = read(File("line", user.download(form)))
    user.page.keyboard.press("Escape")
    return line


def test_a_messy_workbook_is_corrected_edited_solved_and_downloaded(user, upload):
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
    for understood in ("sheet 'Study'", "row 3", "column 'Time (s)'", "row 9: a total", "hidden"):
        user.sees(understood)

    user.main.get_by_text("Correct the mapping").click()
    user.settle()
    user.page.get_by_role("combobox", name="Times (one for each product)").press_sequentially("Rev")
    user.page.get_by_role("option", name="Revised").click()
    user.sees("Products: Time (s), Revised")
    user.page.keyboard.press("Escape")
    user.main.get_by_label("Remove Time (s)").click()
    user.sees("Times: column 'Revised'")

    user.sees("What is the cycle time?")
    user.click("Work out takt")
    user.fill("Units a day", 450)
    user.choose("The task times are in", "seconds")
    user.click("Use as the cycle time")
    user.sees("cycle time 60 s")

    type_in_cell(user, 3, 3, "0:52")
    user.go("Solve")
    user.click("Solve")
    user.wait_for_jobs()
    expect(user.metric("Stations")).to_have_text("3")
    book = openpyxl.load_workbook(io.BytesIO(user.download("Workbook")))
    times = {row[4]: row[5] for row in list(book["Work lists"].values)[1:]}
    assert times == dict(zip(NAMES, [12, 30.5, 8, 52, 20], strict=True))


def test_a_faulty_file_leaves_the_line_loaded_and_a_question_is_answered_by_a_click(user, upload):
    loaded = user.main.locator("h2").inner_text()
    upload(
        csv(table("task|predecessors|time", IDS, ["5", "1", "1", "2 33", "4"], [1, "x", 1, 1, 1]))
    )
    for words in ("3 problems", "1 → 2 → 4 → 5 → 1", "row 3, column 'time'", "Did you mean '3'?"):
        user.sees(words)
    expect(user.main.locator("h2")).to_have_text(loaded)

    upload(csv(table("task|predecessors|Car|Van", IDS, ["", "", "", "", "1-4"], TIMES, VAN)))
    user.click("The whole range")
    user.sees("4 precedence links")
    user.sees("What is the demand")
    upload(csv("product,demand\nCar,3\nVan,1", "products.csv"))
    user.sees("Car 75% and Van 25%")


def test_a_line_from_nothing_keeps_a_faulty_edit_across_pages(user):
    user.context.grant_permissions(["clipboard-read", "clipboard-write"])
    user.main.get_by_role("tab", name="Start from nothing").click()
    user.click("Start a new line")
    select_cell(user, 0, 0)
    block = text(list(zip(IDS, NAMES, BEFORE, ["12", "30,5", 8, 45, 20], strict=True)), "\t")
    user.page.evaluate("text => navigator.clipboard.writeText(text)", block.rstrip())
    user.page.keyboard.press("Control+v")
    user.sees("5 tasks")

    type_in_cell(user, 1, 2, "9")
    user.sees("'9' is unknown")
    user.go("Precedence")
    user.go("Data")
    user.sees("'9' is unknown")
    type_in_cell(user, 1, 2, "1")
    user.fill("Cycle time", 40)
    user.sees("Raise the cycle time to at least 45")
    user.fill("Cycle time", 50)
    user.sees("The line is ready")

    user.click("Add or remove")
    user.fill("Name of the new product", "Van")
    type_in_cell(user, 1, 1, "3", "products")
    line = downloaded_line(user)
    assert line.total_time == {"A": 115.5, "Van": 115.5}
    assert (line.shares["Van"], line.cycle_time, line.arc_count) == (0.75, 50, 5)


def test_names_show_as_typed(user, upload):
    upload(csv(table("task|name|" + "|".join(HOSTILE), IDS, HOSTILE, *[TIMES] * 5), "__x__.csv"))
    user.sees(f"Products: {', '.join(HOSTILE)}")
    expect(user.main.locator("h2")).to_have_text("__x__")
    for name in HOSTILE:
        user.sees(f"{name} 20%")
        for shown in (name, f"Time {name}"):
            expect(
                grid(user, "tasks").locator("td, th").get_by_text(shown, exact=True)
            ).to_have_count(1)
    for form in ("Excel workbook", "CSV files in a zip"):
        line = downloaded_line(user, form)
        assert [task.name for task in line.tasks] == list(line.shares) == HOSTILE


def test_samples_generated_lines_and_templates(user, upload):
    template = user.download("Excel template")
    user.main.get_by_role("tab", name="Samples").click()
    user.click("Bicycle line (invented)")
    user.sees("An invented plant")
    user.click("Work out takt")
    user.click("Rename")
    expect(user.page.get_by_label("Name of the line")).to_have_value("Bicycle line (invented)")
    expect(user.page.get_by_role("combobox", name="Unit of the times")).to_have_value("seconds")
    user.page.keyboard.press("Escape")
    user.main.get_by_role("tab", name="Generate").click()
    user.click("Generate the line")
    user.sees("25 tasks, 3 products")
    user.click("Go back")
    expect(user.main.locator("h2")).to_have_text("Bicycle line (invented)")
    upload(File("mine.xlsx", template))
    user.sees("5 tasks, 2 products, cycle time 60 s")


def test_a_pasted_table_and_a_scenario_file(user, upload):
    user.main.get_by_role("tab", name="Paste").click()
    user.main.locator("textarea").fill(text(table("Op|Pred|SAM", IDS, BEFORE, TIMES), "\t"))
    user.click("Read the table")
    user.sees("5 tasks, 1 product")
    upload(File("cut.mmal", b"{"))
    user.sees("This scenario was not opened")
    upload(File("plan.mmal", scenario_to_bytes(Scenario(paper_example()))))
    user.sees("10 tasks, 2 products, cycle time 9")
