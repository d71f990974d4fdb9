import io
import re
from contextlib import suppress

import openpyxl
import pytest
from mmal_core.scenarios.scenario import Scenario
from playwright.sync_api import expect

from mmal_core.io.sheets import File
from mmal_core.scenarios import scenario_to_bytes
from tests.browser.harness import PATIENCE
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
    canvas, focus = grid(user, name).locator(".dvn-scroller"), grid(user, name).locator("td:focus")
    for _ in range(PATIENCE):  # The grid ignores a click just after the page has scrolled.
        canvas.click(position={"x": 60, "y": 52 + 35 * row})
        with suppress(AssertionError):
            expect(focus).to_have_id(re.compile(rf"glide-cell-\d-{row}"), timeout=1000)
            break
    first = int(focus.get_attribute("id").split("-")[2])
    for step in range(1, column + 1):
        user.page.keyboard.press("ArrowRight")
        expect(focus).to_have_id(f"glide-cell-{first + step}-{row}")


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
    for understood in ("5 tasks and 5 precedence links", "45 s", "row 9: a total", "hidden"):
        user.sees(understood)
    expect(user.main.get_by_role("gridcell", name="1: no task", include_hidden=True)).to_have_count(
        1
    )

    user.main.get_by_text("Correct the mapping").click()
    user.settle()
    user.page.get_by_role("combobox", name="Times", exact=True).press_sequentially("Rev")
    user.page.get_by_role("option", name="Revised").click()
    user.sees("Time (s) 45 s and Revised 115.5 s")
    user.page.keyboard.press("Escape")
    user.main.get_by_label("Remove Time (s)").click()
    user.sees("Total time: 115.5.")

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
    user.sees("raise the cycle time to at least 45")
    user.fill("Cycle time", 50)
    user.sees("The line is ready")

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
    user.page.set_viewport_size({"width": 1366, "height": 768})
    minutes, machines = [0.3, 0.9, 0.25, 0.7, 0.2], ["Lockstitch", "Overlock"] * 2 + ["Manual"]
    upload(
        csv(table("No.|Operation|SAM|Machine|Predecessors", IDS, NAMES, minutes, machines, BEFORE))
    )
    user.fill("Cycle time", 0.5)
    assert is_above_the_fold(user, "Allow 2 operators at a station")
    user.click("Allow 2 operators at a station")
    expect(user.page).to_have_title("Solve · MMAL")
    user.sees("Proved best")
    user.go("Data")
    expect(user.main.get_by_role("spinbutton", name="Most operators at a station")).to_have_value(
        "2"
    )


def test_a_time_study_is_asked_about_above_the_fold(user, upload):
    user.page.set_viewport_size({"width": 1366, "height": 768})
    readings = ([time + step for time in TIMES] for step in (-1, 0, 1))
    upload(csv(table("Element|Rating|1|2|3", IDS, ["110%"] * 5, *readings)))
    assert is_above_the_fold(user, "Readings: take their mean")
    user.click("Readings: take their mean")
    user.sees("Not loaded yet")
    assert is_above_the_fold(user, "Yes: each follows the one above")
    user.click("Yes: each follows the one above")
    user.sees("5 tasks and 4 precedence links. Total time: 127.05.")


def test_an_edit_with_a_fault_is_named_on_solve_and_outlasts_a_reload(user, upload):
    upload(csv([["Takt: 60"], *table("task|predecessors|time", IDS, BEFORE, TIMES)]))
    type_in_cell(user, 1, 2, "9")
    type_in_cell(user, 1, 3, "31")
    user.go("Solve")
    user.sees("Your last edits have a fault, and are not in use")
    user.page.reload()
    user.settle()
    user.sees("'9' is unknown")
    user.go("Data")
    type_in_cell(user, 1, 2, "1")
    assert downloaded_line(user).total_time == {"A": 116}
    user.go("Solve")
    expect(user.main).not_to_contain_text("Your last edits")


def test_the_same_workbook_with_a_change_keeps_takt_prices_and_mapping(user, upload):
    def workbook(name, times):
        stations = ["ST010", "ST010", "ST020", "ST020", "ST030"]
        rows = table("Op|Name|Time|Pred|Station", IDS, NAMES, times, BEFORE, stations)
        return xlsx(Study=rows)._replace(name=name)

    upload(workbook("line.xlsx", TIMES))
    user.fill("Cycle time", 60)
    user.fill("Cost of a station", 500)
    user.click("Use 'Station' as today's line")
    type_in_cell(user, 0, 4, "7")
    user.page.reload()
    user.settle()
    upload(workbook("line rev B.xlsx", [12, 33, *TIMES[2:]]))
    user.sees("1 change from the line that you had")
    user.sees("2 Fit motor: time 30.5 → 33.")
    line = downloaded_line(user)
    assert (line.cycle_time, line.station_cost, line.tasks[0].equipment_cost) == (60, 500, 7)
    assert (line.station_names, line.move_cost) == (("ST010", "ST020", "ST030"), 15)


def test_names_show_as_typed(user, upload):
    upload(csv(table("task|name|" + "|".join(HOSTILE), IDS, HOSTILE, *[TIMES] * 5), "__x__.csv"))
    user.click("No: any order will do")
    user.main.get_by_role("tab", name="What was understood").click()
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
