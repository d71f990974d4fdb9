"""Sheets, tables and exports of lines with options, limits, positions and machines."""

import csv
import io
import zipfile
from dataclasses import replace

import pytest

from mmal_core import Instance, Layout, Line, Option, Product, Task, evaluate, read_instance
from mmal_core.analysis.comparison import pair
from mmal_core.analysis.merging import merged
from mmal_core.analysis.sizing import fewest_operators, sizing_product
from mmal_core.charts.loads import load_profiles
from mmal_core.cli.output import print_remarks, print_result
from mmal_core.export import results
from mmal_core.export.report import comparison_report, layout_report
from mmal_core.export.results import assignment_csv, result_workbook
from mmal_core.findings.about import peak_note
from mmal_core.findings.race import race_table, race_verdict
from mmal_core.findings.station_sheets import station_sheets
from mmal_core.findings.tables import assignment_table, duplicate_table
from mmal_core.findings.verdict import verdict
from mmal_core.findings.workplaces import awaited
from mmal_core.model.today import todays_layout
from tests.analysis.sided import SIDED, random_sided
from tests.export.benches import BENCH_LAYOUT, BENCHES
from tests.export.test_workbook import charts_of, filled, opened, visible
from tests.results import in_groups, result_of

pytestmark = pytest.mark.filterwarnings("error")

TODAY = todays_layout(SIDED)
RESULT = result_of(SIDED, "parallel", TODAY)


def sheets_of(line, layout):
    return {sheet.title: sheet for sheet in station_sheets(evaluate(line, layout))}


def as_it_is(line, layout):
    """A result whose layout may break rules."""
    return replace(RESULT, instance=line, layout=layout, evaluation=evaluate(line, layout))


def test_each_operator_has_a_sheet_with_starts_and_what_to_wait_for():
    sheets = sheets_of(SIDED, TODAY)
    assert list(sheets) == ["Station 010L", "Station 010R", "Station 020L", "Station 020R"]
    sheet = sheets["Station 010R"]
    assert (
        sheet.whereabouts
        == "Station 1 of 2 on the line, before Station 020. On the same unit as 010L."
    )
    assert sheet.work[0].with_headings() == [
        ["Step", "Task", "Wait for", "Start", "Time", "Mean"],
        [1, "seal", "", 0, 5, 5],
        [2, "axle", "frame at 010L", 20, 15, 15],
        ["", "Mean", "", "", 20, 20],
        ["", "Heaviest", "", "", 20, ""],
        ["", "With waits", "", "", 35, ""],
    ]
    assert sheet.facts[0].endswith("which is 50% of the time. Waiting for others adds 15 s.")
    assert sheet.facts[2:] == [
        "Of the work: value-adding 15 s, necessary 5 s.",
        "Limits: Rack 300 of 700.",
    ]


def test_an_optional_task_is_listed_once_with_its_usage():
    sheet = sheets_of(SIDED, TODAY)["Station 020R"]
    assert sheet.work[0].rows == [
        [1, "tow", "TOW (25%)", 0, 24, 6],
        ["", "Mean", "", "", 6, 6],
        ["", "Heaviest", "", "", 24, ""],
    ]
    assert sheet.facts[1] == "The heaviest unit here takes 24 s: Van (order V2), with TOW."


def test_a_broken_rule_and_a_new_step_show_only_for_the_operator_concerned():
    sheets = sheets_of(SIDED, TODAY.moved("axle", 1, position="L"))
    left, right = sheets["Station 010L"], sheets["Station 010R"]
    assert "800 Rack" in left.broken_rules[0] and not right.broken_rules
    assert [left.work[0].rows[step - 1][1] for step in left.new_steps] == ["axle"]


def test_a_new_order_of_work_is_a_change():
    sheets = sheets_of(SIDED, TODAY.reordered(1, ["frame", "axle", "seal", "fetch"]))
    assert sheets["Station 010L"].change_note == "Nothing changes here."
    assert "another order than today" in sheets["Station 010R"].change_note


@pytest.mark.parametrize("seed", range(30))
def test_an_operator_who_waits_only_as_told_starts_each_task_on_time(seed):
    line, layout = random_sided(seed)
    evaluation = evaluate(line, layout)
    for variant in range(len(line.variants)):
        steps = {
            here.place: [step for step in here.steps(variant=variant) if step.share]
            for here in evaluation.workplaces
        }
        for here in evaluation.workplaces:
            others = (own for place, own in steps.items() if place.station == here.number)
            ends = {step.task.id: step.end for own in others for step in own}
            free = 0
            for step in steps[here.place]:
                told = [task for tasks in awaited(here)[step.task.id].values() for task in tasks]
                assert step.start == pytest.approx(max([free, *(ends.get(t, 0) for t in told)]))
                free = step.end


def test_the_workbook_gives_the_mean_the_heaviest_order_the_value_classes_and_the_limits():
    book = opened(RESULT)
    for row in (
        ["Operators", 4],
        ["Work on an average unit (s)", 68],
        ["Work on the heaviest order (s)", 86],
        ["Value-adding, on an average unit (s)", 41],
        ["Highest use of Rack", 500],
    ):
        assert row in filled(book["Summary"])
    assert filled(book["Stations"])[2] == [
        "010R",
        20,
        0.5,
        15,
        35,
        "Van (order V1)",
        20,
        "seal, axle",
    ]
    assert filled(book["Value classes and limits"])[1] == ["010L", 20, 0, 10, 500]
    assert filled(book["Assignment"])[3] == ["axle", "010R"]
    assert book["Stations"]["A3"].hyperlink.location == "'Station 010R'!A1"
    assert ["Heaviest order (s)", 30, 35, 12, 24] in filled(book["Yamazumi"])
    layers = book["Yamazumi"]._charts[0].series
    assert [float(layer.val.numRef.numCache.pt[1].v) for layer in layers] == [5, 15, 15]


def test_load_profiles_have_a_bar_for_each_operator():
    [bars] = load_profiles({"Today": RESULT.evaluation}).data
    assert bars.y == (30, 20, 12, 6) and len(set(bars.x)) == 4
    assert bars.text[1] == "20<br>R"


def test_the_csv_file_has_positions_usage_and_starts():
    rows = list(csv.DictReader(io.StringIO(assignment_csv(RESULT).decode("utf-8-sig"))))
    columns = ("station", "position", "task", "usage", "time", "started_at", "finished_at")
    found = [[row[column] for column in columns] for row in rows]
    assert found[3] == ["010", "R", "axle", "", "15", "20", "35"]
    assert found[5] == ["020", "R", "tow", "TOW", "24", "0", "6"]


@pytest.mark.parametrize("seed", range(6))
def test_the_workbook_reads_back_with_its_positions_and_order(seed, tmp_path):
    line, layout = random_sided(seed)
    result = as_it_is(line, layout)
    (tmp_path / "layout.xlsx").write_bytes(result_workbook(result))
    again = read_instance(tmp_path / "layout.xlsx")
    assert (again.orders, again.limits, again.line) == (line.orders, line.limits, line.line)
    found = evaluate(again, todays_layout(again))
    assert [(here.place, here.tasks, here.load) for here in found.workplaces] == [
        (here.place, here.tasks, here.load) for here in result.evaluation.workplaces
    ]


def test_a_line_with_a_machine_has_a_combination_chart_on_each_sheet():
    tasks = [Task("load", {"A": 4}, machine_time=5), Task("pack", {"A": 3}, ["load"])]
    line = Instance(tasks, [Product("A")], Line(cycle_time=10))
    result = result_of(line, "parallel", in_groups(line, 2))
    assert "Machines run unattended for 5." in layout_report(result).split("<article")[1]
    page = opened(result)["Station 1"]
    assert [1, "load", 4, 5] in filled(page)
    assert ["load", 0, 0, 4, 0, 5] in filled(page) and ["pack", 4, 0, 3, 0, 0] in filled(page)
    assert len(charts_of(result)) == 2
    assert "Standard work" not in layout_report(result_of(BENCHES, "parallel", BENCH_LAYOUT))


def test_every_answer_says_that_orders_were_drawn(capsys):
    line = replace(SIDED, orders=(), options=[Option("TOW", 0.25)])
    result = result_of(line, "parallel", TODAY)
    comparison = pair(replace(result, strategy="non-parallel"), result)
    print_remarks(result)
    summary = str(filled(opened(result)["Summary"]))
    for said in (layout_report(result), summary, capsys.readouterr().err):
        assert "drawn from the take rates" in said
    assert comparison_report(comparison).count("drawn from the take rates") == 1
    assert "drawn from the take rates" not in layout_report(RESULT)


def test_verdicts_lead_with_operators(capsys):
    both = (
        result_of(SIDED, strategy, TODAY, proved=True) for strategy in ("non-parallel", "parallel")
    )
    assert verdict(pair(*both)).startswith("4 operators at 2 stations either way (4 at 2 today).")
    assert "4 operators at 2 stations, for" in race_verdict([RESULT])
    assert race_table([RESULT]).headings[2:4] == ["Operators", "Stations"]
    print_result(RESULT)
    printed = capsys.readouterr().out
    assert "Operators 4, stations 2" in printed and "Rack (at most 700)" in printed
    assert "An average unit has 68 s of work. The heaviest, Van (order V2), has 86 s." in printed


def test_a_task_on_both_sides_of_a_station_is_named_by_its_places_and_can_be_merged():
    tasks = [Task("a", {"X": 5, "Y": 5}), Task("b", {"X": 5, "Y": 5})]
    line = Instance(tasks, [Product("X"), Product("Y", 2)], Line(cycle_time=10, positions="L;R"))
    sides = {"X": {"a": "L", "b": "L"}, "Y": {"a": "R", "b": "L"}}
    layout = Layout({p: {"a": 1, "b": 1} for p in "XY"}, positions=sides)
    result = result_of(line, "parallel", layout)
    assert duplicate_table(result).rows == [["a", "Station 1L: X  ·  Station 1R: Y"]]
    assert assignment_table(line, layout).rows[0] == ["a", "1L and 1R", "1L", "1R"]
    one_copy = merged(line, layout)
    assert one_copy.positions["X"] == sides["Y"]
    assert evaluate(line, one_copy, "non-parallel").feasible


def test_sizing_and_the_peak_count_only_the_options_that_an_order_has():
    tasks = [Task(code, {"Van": 10}, usage=code) for code in ("A", "B", "C")]
    line = Instance(
        [Task("base", {"Van": 4}), *tasks],
        [Product("Van")],
        Line(cycle_time=10),
        orders=[replace(SIDED.orders[0], quantity=9), replace(SIDED.orders[1], options=["A"])],
    )
    assert fewest_operators(line.with_line(peak_percent=140)) == 1
    sizing = sizing_product(result_of(line, "parallel", in_groups(line, 1)))
    assert (sizing.product, sizing.share, sizing.needed) == ("Van (order V2)", 0.1, 2)
    raised = line.with_line(peak_percent=140)
    assert "Van (order V2) takes up to 14" in peak_note(evaluate(raised, in_groups(line, 4)))


def test_very_long_work_lists_have_the_products_side_by_side(monkeypatch):
    monkeypatch.setattr(results, "_LONGEST_WORK_LISTS", 3)
    book = opened(result_of(BENCHES, "parallel", BENCH_LAYOUT))
    assert filled(book["Assignment"])[1] == ["pack", "Pack", "New 1"]
    assert filled(book["Work lists"])[:2] == [
        ["Station", "Step", "Task", "Name", "Small", "Large", "Tools"],
        ["Bench A", 1, "press", 8, 10, "Press"],
    ]


def test_a_workbook_with_too_many_pages_says_where_they_are(monkeypatch):
    monkeypatch.setattr(results, "_MOST_TABLES", 2)
    book = opened(result_of(BENCHES, "parallel", BENCH_LAYOUT))
    assert "Bench A" not in book and "no page for each station" in str(filled(book["Summary"]))


def test_a_list_too_long_for_a_cell_is_never_cut_in_silence():
    ids = [f"{number:03}{'x' * 190}" for number in range(180)]
    tasks = [*(Task(name, {"A": 1}) for name in ids), Task("last", {"A": 1}, ids)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=200))
    book = opened(result_of(line, "parallel", in_groups(line, 200)))
    assert "cannot be loaded into MMAL" in str(filled(book["Summary"]))
    assert "(cut here: the text has" in filled(book["Stations"])[1][-1]
    assert len(visible(book)) == len(book.worksheets)


def test_a_station_named_like_a_cell_is_quoted_in_its_print_area():
    line = replace(BENCHES, station_names=["OP10", "R2"])
    data = result_workbook(result_of(line, "parallel", BENCH_LAYOUT))
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        names = book.read("xl/workbook.xml").decode()
    assert "'OP10'!$A$1" in names and "'R2'!$A$1" in names
