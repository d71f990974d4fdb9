"""Where the table is, what its columns are called, and how products are laid out."""

import re
from pathlib import Path

import pytest

from tests.io.files import (
    AFTER,
    BEFORE,
    IDS,
    NAMES,
    PLAIN,
    TIMES,
    TWO,
    VAN,
    csv,
    only_issue,
    read,
    reading,
    table,
    twin,
    xlsx,
)

NAMED = table("No.|Operation|Predecessors|Time (s)", IDS, NAMES, BEFORE, TIMES)
CODES = ["OP10", "OP20", "OP30", "OP40", "OP50"]
CODES_BEFORE = ["-", "OP10", "OP10", "OP20, OP30", "OP40"]
CAR_AND_VAN = twin(Car=TIMES, Van=VAN)


@pytest.mark.parametrize(
    "rows",
    [
        [["Gearbox line, time study"], ["Date:", "2024-03-01", "Operator:", "B"], [], *NAMED],
        [*NAMED, ["Total", "", "", 115.5]],
        [*NAMED, [], ["", "", "Total", 115.5]],
        [*NAMED, ["", "", "", 115.5]],
        [*NAMED, [6, "Total", "", 115.5]],
        [*NAMED, ["Total", "", 4, 115.5]],
        [*NAMED, ["Gesamt", "", "", 99]],
        [NAMED[0], ["", "Total work content", "", 115.5], *NAMED[1:]],
        [NAMED[0], ["", "", "", 115.5], *NAMED[1:]],
        [["", "", "Sum", 115.5], *NAMED],
        [*NAMED[:3], [], [], *NAMED[3:], [6], [7]],
        [
            NAMED[0],
            ["Sub-assembly"],
            *NAMED[1:3],
            ["", "Subtotal", "", 42.5],
            ["", "Final"],
            *NAMED[3:],
        ],
        [*NAMED[:3], NAMED[0], *NAMED[3:]],
        [*NAMED, [], ["Prepared by", "Planning"], ["Line efficiency", "", "", 0.85]],
        [*NAMED, ["Average", "", "", 23.1]],
        [[], *(["", "", *row] for row in NAMED)],
        [["No.", "Operation", "Predecessors", "Time"], ["", "", "", "(s)"], *NAMED[1:]],
    ],
)
@pytest.mark.parametrize("save", [csv, lambda rows: xlsx(Line=rows)])
def test_titles_totals_and_remarks_are_left_out(rows, save):
    assert read(save(rows)) == twin(names=True)


def test_what_is_left_out_is_reported():
    rows = [["Study"], [*NAMED[0], "Side"], *NAMED[1:], [6], ["Total", "", "", 115.5]]
    report = reading(
        xlsx(Line=rows, Old=NAMED, Staff=[["Name", "Age"], ["x", 40]], hidden=["Old"])
    ).understanding
    assert sorted(report.omissions()) == [
        "plant.xlsx, sheet 'Line', column 'Side': empty.",
        "plant.xlsx, sheet 'Line', row 1: above the headings.",
        "plant.xlsx, sheet 'Line', row 8: an id and nothing else.",
        "plant.xlsx, sheet 'Line', row 9: a total or other summary.",
        "plant.xlsx, sheet 'Old': hidden.",
        "plant.xlsx, sheet 'Staff': it does not name the tasks.",
    ]
    facts = dict(report.understood())
    assert (facts["Headings"], facts["Times"], facts["Time unit"]) == (
        "row 2",
        "column 'Time (s)'",
        "s",
    )


def test_tasks_that_only_look_like_totals_or_leftovers_stay():
    rows = [*NAMED, [6, "Total inspection", 5, 115.5], [7], [8, "Sum up", 7, 3]]
    assert [task.id for task in read(csv(rows)).tasks] == list("12345678")


def test_a_time_without_an_id_is_not_dropped():
    issue = only_issue(csv([*NAMED, ["", "Polish", "", 7]]))
    assert (issue.row, issue.column) == (7, "No.")


@pytest.mark.parametrize(
    "headings",
    [
        "Operation|Precedence|Time (in seconds)",
        "op_code|preds|durationSec",
        "task_id|Immediate Predecessor(s)|AverageTime",
        "Steps|Depends on|SAM",
        "TASKID|PREV|TASKTIME",
        "#|Must follow|Cycle time (s)",
        "Work element|Preceded by|Std. time\n[min]",
        "Vorgangsnummer|Direkte Vorgänger|Bearbeitungszeit",
        "Tâche|Antécédents|Durée",
        "Tarea|Precedencia|Tiempo (seg)",
        "Operação|Predecessoras|Tempo",
        "Görev|Öncül|Süre",
        "工序|紧前工序|作业时间（秒）",
        "Операция|Предшествующие|Время, с",
        "task|predecessors|time_s",
    ],
)
def test_headings(headings):
    assert read(csv(table(headings, IDS, BEFORE, TIMES))) == twin()


def test_columns_under_unknown_headings_or_none_are_known_by_content():
    rows = table("Tunnus|Kuvaus|Aika|Edeltäjät", CODES, NAMES, TIMES, CODES_BEFORE)
    assert read(csv(rows)) == twin(CODES, names=True, Aika=TIMES)
    assert read(csv(rows[1:])) == twin(CODES, names=True)
    assert read(csv(PLAIN[1:])) == twin()
    assert read(csv(table("task|time|Seuraajat", IDS, TIMES, AFTER))) == twin()


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Machine", [3, 1, 1, 2, 2]),
        ("Side", list("LREEL")),
        ("Standard deviation", [1.2, 3, 1, 4, 2]),
        ("SD (s)", [1.2, 3, 1, 4, 2]),
        ("Sequence number", [5, 4, 3, 2, 1]),
        ("", [0, 1, 2, 3, 4]),
        ("Station", [1, 1, 2, 3, 3]),
        ("No. of predecessors", [0, 1, 1, 2, 1]),
        ("Cumulative time", [12, 42.5, 50.5, 95.5, 115.5]),
        ("Weight (kg)", [2, 7, 1, 3, 9]),
    ],
)
def test_extra_columns_are_not_products_or_ids(heading, cells):
    assert read(csv(table(f"{heading}|Task|Pred|Time", cells, IDS, BEFORE, TIMES))) == twin()
    assert (
        read(csv(table(f"Task|Pred|Car|Van|{heading}", IDS, BEFORE, TIMES, VAN, cells)))
        == CAR_AND_VAN
    )


def test_the_ids_are_the_column_that_is_cited():
    rows = table("Sl No|Op code|Operation|Precedence|SAM", IDS, CODES, NAMES, CODES_BEFORE, TIMES)
    assert read(csv(rows)) == twin(CODES, names=True)


def test_absent_ids_are_positions():
    rows = table("Operation|Time|Predecessors", NAMES, TIMES, BEFORE)
    assert read(csv([*rows[:3], [], *rows[3:], ["Total", 115.5]])) == twin(names=True)
    assert read(csv(table("Time|Predecessors", TIMES, BEFORE))) == twin()


@pytest.mark.parametrize(
    "headings", ["Time (min)|Time (s)", "time_min|time_sec", "SAM|Seconds", "Time|Duration"]
)
def test_seconds_and_minutes_are_one_product(headings):
    minutes = [round(time / 60, 2) for time in TIMES]
    line = read(csv(table(f"task|predecessors|{headings}", IDS, BEFORE, minutes, TIMES)))
    assert (line, line.time_unit) == (twin(), "s")


@pytest.mark.parametrize(
    "headings",
    [
        "Time (s)|Time (min)",
        "Manual time|Walk time",
        "Time|Curing time",
        "Time|Van (s)",
        "Time|Time",
    ],
)
def test_rival_time_columns_are_asked_about(headings):
    file = csv(table(f"task|predecessors|{headings}", IDS, BEFORE, TIMES, [3, 1, 4, 1, 5]))
    assert only_issue(file).field == "time_columns"
    assert read(file, time_columns=["C"]) == twin()


def test_readings_and_their_mean_are_not_taken_for_products():
    rows = table("task|pred|Time 1|Time 2|Average time", IDS, BEFORE, [1] * 5, [99] * 5, TIMES)
    assert only_issue(csv(rows)).field == "time_columns"
    assert read(csv([["task", "pred", "Obs 1", "Obs 2", "Average"], *rows[1:]])) == twin()


@pytest.mark.parametrize(
    "headings",
    [
        "Car|Van",
        "Car (s)|Van (s)",
        "Car（秒）|Van（秒）",
        "工时【Car】|工时【Van】",
        "time_Car（s）|time_Van",
        "Time Car|Time Van",
        "Car time [s]|Van time [s]",
        "Zeit (Car)|Zeit (Van)",
        "time_Car_s|time_Van_s",
    ],
)
def test_one_column_for_each_product(headings):
    assert read(csv(table(f"Task|Pred|{headings}", IDS, BEFORE, TIMES, VAN))) == CAR_AND_VAN


@pytest.mark.parametrize(
    "names",
    [
        ("S", "M"),
        ("Model S", "Model 3"),
        ("Station Wagon", "Pro Max"),
        ("Standard", "Deluxe"),
        ("100", "200"),
        ("Base", "Next Gen"),
        ("Manual", "Automatic"),
        ("Basic", "Premium"),
        ("Mini", "Max"),
        ("N", "O"),
    ],
)
@pytest.mark.parametrize("prefix", ["", "time_"])
def test_products_whose_names_look_like_something_else(names, prefix):
    rows = table(
        f"task|predecessors|{prefix}{names[0]}|{prefix}{names[1]}", IDS, BEFORE, TIMES, VAN
    )
    in_doubt = not prefix and {"Manual", "Basic", "Max", "Pro Max"} & set(names)
    assert [issue.field for issue in reading(csv(rows)).issues] == ["time_columns"] * bool(in_doubt)
    line = read(csv(rows), time_columns=names if in_doubt else ())
    assert line == twin(**{names[0]: TIMES, names[1]: VAN})


def test_headings_in_two_tiers():
    body = TWO[1:]
    for top, merged in [
        ([["Task", "Pred", "Time (s)"], ["", "", "Car", "Van"]], ["A1:A2", "B1:B2", "C1:D1"]),
        ([["Task", "Pred", "Time (s)"], ["", "", "Car", "Van"]], []),
        ([["", "", "Time (s)"], ["Task", "Pred", "Car", "Van"]], []),
        ([["", "", "Car", "Van"], ["Task", "Pred", "Time (s)", "Time (s)"]], []),
    ]:
        line = read(xlsx(Line=[*top, *body], merged=merged))
        assert (line, line.time_unit) == (CAR_AND_VAN, "s")


LONG = [
    [task, product, before, time]
    for task, before, *times in TWO[1:]
    for product, time in zip(("Car", "Van"), times, strict=True)
    if time
]


@pytest.mark.parametrize("heading", ["Model", "Tuote"])
def test_long_table(heading):
    assert read(csv([["Task", heading, "Pred", "Time"], *LONG])) == CAR_AND_VAN


def test_long_table_beside_a_list_of_tasks():
    tasks = csv(table("task|name|predecessors", IDS, NAMES, BEFORE), "tasks.csv")
    times = csv(
        [["task", "product", "time"], *([t, p, time] for t, p, _, time in LONG)], "times.csv"
    )
    assert read(tasks, times) == twin(names=True, Car=TIMES, Van=VAN)


def test_one_time_and_the_products_that_need_it():
    expected = twin(Car=TIMES, Van=[12, 30.5, 0, 45, 20])
    named = csv(
        table("Task|Pred|Time|Model", IDS, BEFORE, TIMES, ["All", "Car, Van", "Car", "all", "All"])
    )
    assert only_issue(named).field == "product_column"
    assert read(named, product_column="Model") == expected
    ticked = csv(
        table("Task|Pred|Time|Car|Van", IDS, BEFORE, TIMES, "xxxxx", ["x", "x", "", "x", "x"])
    )
    assert read(ticked, time_columns=["Time", "Car", "Van"]) == expected
    assert read(ticked, csv("product,demand\nCar,1\nVan,1", "products.csv")) == expected


def test_one_sheet_or_file_for_each_product():
    van = [row for row in table("Task|Pred|Time", IDS, ["", "1", "", "2", "4"], VAN) if row[2]]
    found = reading(xlsx(Car=PLAIN, Van=van, Downtime=[["Date", "Duration"], ["Monday", 5]]))
    assert found.require() == CAR_AND_VAN
    assert "a link that any product lists holds for all" in found.understanding.notes[0]
    assert read(csv(PLAIN, "tasks_Car.csv"), csv(van, "tasks_Van.csv")) == CAR_AND_VAN


def test_one_id_for_two_tasks_is_asked_about_before_merging():
    van = [*NAMED[:2], ["2", "Fit door", "1", 33], *NAMED[3:]]
    file = xlsx(Car=NAMED, Van=van)
    issue = only_issue(file)
    assert (issue.field, issue.row) == ("merge_by_id", 3)
    assert "'Fit door' here, but 'Fit motor'" in issue.message
    assert read(file, merge_by_id=True).tasks[1].times == {"Car": 30.5, "Van": 33}


def test_rival_sheets_are_asked_about():
    file = xlsx(Line=PLAIN, Line_old=PLAIN)
    assert only_issue(file).field == "sheets"
    assert read(file, sheets="line") == twin()
    assert list(read(file, sheets=["Line", "Line old"]).shares) == ["Line", "Line old"]
    assert "'Line old'" in only_issue(file, sheets="Lime").fix


def test_the_mapping_can_be_corrected():
    rows = [["Task", "Time", "Pred"], [], *table("a|b|c|d|e", NAMES, VAN, TIMES, AFTER, IDS)]
    mapping = {
        "id_column": "e",
        "name_column": "a",
        "time_columns": ["c"],
        "successor_columns": ["d"],
    }
    assert read(csv(rows), header_row=3, **mapping) == twin(names=True, c=TIMES)
    assert read(csv(PLAIN), predecessor_columns=["none"]).arc_count == 0
    assert "'task', 'predecessors', 'time'" in only_issue(csv(PLAIN), id_column="nr").fix


def test_tables_without_times_or_on_their_side():
    assert only_issue(csv(table("task|predecessors", IDS, BEFORE))).field == "time_columns"
    assert read(csv(list(zip(*PLAIN, strict=True)))) == twin()


@pytest.mark.parametrize("name", ["Van (long)", "Van（长）", "Van+"])
def test_a_product_in_a_time_heading_keeps_its_name(name):
    line = read(csv(table(f"Task|Pred|Time Car (s)|Time {name} (s)", IDS, BEFORE, TIMES, VAN)))
    assert [product.name for product in line.products] == ["Car", name]


def test_a_clock_format_stated_twice_is_no_part_of_a_name():
    headings = "Task|Pred|Time Car (mm:ss)|Time Van (mm:ss)"
    rows = table(headings, IDS, BEFORE, ["0:10"] * 5, ["0:20", "0:30"] * 2 + ["0:05"])
    line = read(csv([rows[0], ["-", "-", "mm:ss", "mm:ss"], *rows[1:]]))
    assert [product.name for product in line.products] == ["Car", "Van"]


@pytest.mark.parametrize("unit", ["min", "(min)", "（min）"])
@pytest.mark.parametrize("headings", [["Car", "Van"], ["Car (min)", "Van (min)"]])
def test_a_row_of_units(headings, unit):
    line = read(csv([[*TWO[0][:2], *headings], ["-", "-", unit, unit], *TWO[1:]]))
    assert (line, line.time_unit) == (CAR_AND_VAN, "min")


@pytest.mark.parametrize("heading", ["SL", "Part weight g"])
def test_a_column_that_may_be_a_product_is_asked_about(heading):
    rows = table(f"task|pred|Car|Van|{heading}", IDS, BEFORE, TIMES, VAN, [3, 3, 7.5, 1, 2])
    assert only_issue(csv(rows)).field == "time_columns"


def test_a_bracket_does_not_hide_a_role():
    rows = table("N°|pred|Car|Van|Equipment cost (EUR)", IDS, BEFORE, TIMES, VAN, [0] * 5)
    assert read(csv(rows)) == CAR_AND_VAN


def test_the_standard_headings_always_name_products():
    rows = table("task|predecessors|time_basic|time_standard", IDS, BEFORE, TIMES, VAN)
    assert read(csv(rows)) == twin(basic=TIMES, standard=VAN)


def test_a_task_with_an_odd_id_and_a_faulty_time_is_no_remark():
    assert only_issue(csv([*PLAIN, ["Rework", 5, "soon"]])).row == 7


def test_tasks_cited_by_name_keep_their_ids():
    before = ["", "Place frame", "Place frame", "Fit motor, Fit cable", "Close cover"]
    assert read(csv(table("task|name|pred|time", IDS, NAMES, before, TIMES))) == twin(names=True)


def test_the_examples_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "input-formats.md").read_text(encoding="utf-8")
    standard, own = (read(csv(block)) for block in re.findall(r"```csv\n(.*?)```", manual, re.S))
    assert standard.total_time == {"Standard": 70, "Deluxe": 103}
    assert own.total_time == {"Standard": 70.5, "Deluxe": 103}
    assert (len(own.tasks), own.cycle_time, own.time_unit) == (4, 60, "s")
