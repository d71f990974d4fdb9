import io
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mmal_core import Instance, Line, Product, Task, read_instance
from mmal_core.export.results import assignment_csv, result_workbook
from mmal_core.export.workbook.book import margin_text, tab_name
from tests.export.benches import BENCH_LAYOUT, BENCHES
from tests.lines import paper_example
from tests.results import TABLE_4, crossed_line, in_groups, result_of

pytestmark = pytest.mark.filterwarnings("error")  # XlsxWriter only warns of what it leaves out.

RESULT = result_of(BENCHES.with_assumed_prices(), "parallel", BENCH_LAYOUT)


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(result_workbook(result)))


def visible(book):
    return [sheet for sheet in book if sheet.sheet_state == "visible"]


def filled(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.values]


def charts_of(result):
    with zipfile.ZipFile(io.BytesIO(result_workbook(result))) as book:
        return [book.read(n).decode() for n in book.namelist() if n.startswith("xl/charts/chart")]


def test_every_sheet_has_a_print_area_and_every_list_a_filter():
    book = opened(RESULT)
    lists = ["Stations", "Work lists", "Assignment", "Moves"]
    titles = [sheet.title for sheet in visible(book)]
    assert titles == ["Summary", "Yamazumi", *lists, "Bench A", "Bench B", "New 1"]
    assert all(sheet.print_area for sheet in visible(book))
    assert [sheet.title for sheet in book if sheet.auto_filter.ref == sheet.dimensions] == lists


def test_a_station_has_a_page_which_the_list_of_stations_links_to():
    book = opened(RESULT)
    assert (book["Stations"]["A2"].value, book["Stations"]["A2"].hyperlink.location) == (
        "Bench A",
        "'Bench A'!A1",
    )
    page = filled(book["Bench A"])
    assert page[0] == ["Bench A"]
    assert [2, "seal", "Seal", "–", 3] in page
    assert ["Total", 8, 13] in page
    assert page[-1] == ["From Bench B", "seal Seal", "All"]


def test_the_lists_have_names_operators_mixes_and_tools():
    book = opened(RESULT)
    stations, work = filled(book["Stations"]), filled(book["Work lists"])
    assert stations[2] == ["Bench B", 8.5, 0.85, 2, 8.8, 16, 20, "cure", "Oven, Press"]
    assert work[1] == ["Bench A", "Small", 1, "press", 8, 8, "Press"]
    assert filled(book["Assignment"])[1] == ["pack", "Pack", "New 1", "New 1"]


def test_assumed_prices_are_said_to_be_assumed_and_no_others():
    book = opened(RESULT)
    assert ["Cost of a move (assumed)", 3] in filled(book["Summary"])
    assert filled(book["Moves"])[0][-1] == "Cost (points, assumed)"
    plain = opened(result_of(BENCHES, "parallel", BENCH_LAYOUT))
    assert "assumed" not in str([filled(sheet) for sheet in visible(plain)])


def test_the_chart_is_excels_own_with_the_stations_under_it():
    sheet = opened(RESULT)["Yamazumi"]
    assert filled(sheet)[1:6] == [
        ["Station", "Bench A", "Bench B", "New 1"],
        ["Load (s)", 9.25, 8.5, 3],
        ["Operators", 1, 2, 1],
        ["Oven", "●"],
        ["Press", "●", "●"],
    ]
    bars, lines = sheet._charts[0]._charts
    values = [[p.v for p in s.val.numRef.numCache.pt] for s in (bars.series[0], *lines.series)]
    assert bars.grouping == "stacked"
    assert [list(map(float, v)) for v in values] == [[8.5, 8.5, 3], [10] * 3, [13] * 3, [13, 10, 3]]


def test_a_long_line_has_a_chart_for_each_part():
    line, layout, _ = crossed_line([f"T{n}" for n in range(40)])
    sheet = opened(result_of(line, "parallel", layout))["Yamazumi"]
    assert (len(sheet._charts), len(sheet.row_breaks.brk)) == (3, 2)


@pytest.mark.slow
def test_a_station_with_more_tasks_than_excel_has_series_keeps_its_height():
    tasks = [Task(str(n), {"A": 1}) for n in range(300)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=300))
    bars = opened(result_of(line, "parallel", in_groups(line, 300)))["Yamazumi"]._charts[0]
    assert len(bars.series) < 255
    assert sum(float(s.val.numRef.numCache.pt[0].v) for s in bars.series) == 300


@pytest.mark.parametrize(
    "name",
    ["=1+1", "R&G &[Page] &P", "Go!A1", "<r>x</r>", "'a'/b's", "summary", "History", "😀" * 70],
)
def test_names_stay_text_in_cells_tabs_headers_and_charts(name):
    tasks = [replace(task, name=name, tools=[name]) for task in BENCHES.tasks]
    line = replace(
        BENCHES, name=name, tasks=tasks, station_names=[name, f"{name}?"], time_unit=name
    )
    result = result_of(line, "parallel", BENCH_LAYOUT)
    book = opened(result)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [sheet["A1"].value for sheet in book.worksheets[-3:]] == [name, f"{name}?", "New 1"]
    assert all(sheet.print_area and sheet.oddHeader.left.text for sheet in visible(book))
    (chart,) = charts_of(result)
    assert set(re.findall(r"<c:f>([^!]*)", chart)) == {"Yamazumi"}


def test_an_ampersand_in_a_header_is_no_code():
    assert margin_text("A&P R&G\n&[Date]") == "A&&P R&&&B&BG &&&B&B[Date]"


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.lists(st.text("aA' /😀\n", max_size=45), max_size=6))
def test_tabs_have_names_that_excel_allows(wanted):
    tabs = []
    for name in wanted * 2:
        tabs.append(tab_name(name, tabs))
    assert len({tab.lower() for tab in tabs}) == len(tabs)
    for tab in tabs:
        assert re.fullmatch(r"(?!')[^/\n]+(?<!')", tab) and len(tab.encode("utf-16-le")) <= 62


def test_the_csv_file_reads_back_with_its_times_and_tools(tmp_path):
    example = paper_example()
    tasks = [replace(task, tools=["Oven", "Press"][: int(task.id) % 3]) for task in example.tasks]
    line = replace(example, tasks=tasks, station_names=["Bench A", "Bench B"])
    (tmp_path / "layout.csv").write_bytes(assignment_csv(result_of(line, "parallel", TABLE_4)))
    again = read_instance(tmp_path / "layout.csv")
    assert {t.id: (t.times, t.tools) for t in again.tasks} == {
        t.id: (t.times, t.tools) for t in tasks
    }
