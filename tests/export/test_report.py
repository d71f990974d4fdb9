from dataclasses import replace

import pytest

from mmal_core import evaluate
from mmal_core.analysis.comparison import pair
from mmal_core.export.report import Section, comparison_report, layout_report
from mmal_core.findings.tables import assignment_table, duplicate_table, station_table, work_table
from mmal_core.io.samples import load_sample
from tests.export.benches import BENCH_LAYOUT, BENCHES
from tests.results import TABLE_1, TABLE_4, result_of

EXAMPLE = load_sample("paper-example")


@pytest.mark.parametrize(
    ("non_parallel", "parallel", "charts"),
    [(TABLE_1, TABLE_4, 5), (TABLE_1, TABLE_1, 2), (None, TABLE_4, 3), (None, None, 0)],
)
def test_the_report_charts_whichever_layouts_exist(non_parallel, parallel, charts):
    results = (
        result_of(EXAMPLE, "non-parallel", non_parallel),
        result_of(EXAMPLE, "parallel", parallel),
    )
    report = comparison_report(pair(*results))
    assert report.count('<div class="chart"') == charts
    assert report.count('<article class="station"') == (5 if parallel else 0)
    assert "reconstruction" in report


def test_the_tables_give_the_papers_layout():
    result = result_of(EXAMPLE, "parallel", TABLE_4)
    assert station_table(result.evaluation).rows[2] == [3, 7.2, 6, 9, "4, 8"]
    assert assignment_table(EXAMPLE, TABLE_4).rows[7] == ["8", "3 and 5", 5, 3]
    assert duplicate_table(result).rows == [["8", "Station 3: B  ·  Station 5: A"]]


def test_the_station_sheets_are_for_the_layout_to_build():
    results = result_of(EXAMPLE, "non-parallel", TABLE_1), result_of(EXAMPLE, "parallel", TABLE_4)
    report = comparison_report(pair(*results))
    assert report.index("<h2>Parallel layout, which the station sheets are for") < report.index(
        "<h2>Non-parallel layout"
    )


def test_the_report_of_a_layout_has_its_size_its_moves_and_its_assumed_prices():
    result = result_of(BENCHES.with_assumed_prices(), "parallel", BENCH_LAYOUT)
    report = layout_report(result, [Section("More", ["<i>"])])
    for text in (
        "4 operators at 3 stations at a takt of 10 s.",
        "Prices are assumed",
        "<th>Cost (points, assumed)</th>",
        "<h2>Bench B</h2>",
        '<td class="time">16</td><td class="time">20</td>',
        "<h2>More</h2><p>&lt;i&gt;</p>",
    ):
        assert text in report


def test_a_layout_that_breaks_a_rule_says_so_in_front_and_at_the_station():
    layout = BENCH_LAYOUT.moved("pack", 1)
    result = replace(
        result_of(BENCHES, "parallel", BENCH_LAYOUT),
        layout=layout,
        evaluation=evaluate(BENCHES, layout),
    )
    front, first, second = layout_report(result).split("<article")
    assert "Broken rule" in front and "Broken rule" in first and "Broken rule" not in second
    assert "Best found" not in front


def test_the_tables_have_names_operators_and_tools():
    evaluation = evaluate(BENCHES, BENCH_LAYOUT)
    table = station_table(evaluation, tasks="count", mix="Winter")
    assert dict(zip(table.headings, table.rows[1], strict=True)) == {
        "Station": "Bench B",
        "Operators": 2,
        "Load per operator": 8.8,
        "Small": 16,
        "Large": 20,
        "Tasks": 1,
        "Tools": "Oven, Press",
    }
    assert assignment_table(BENCHES, BENCH_LAYOUT).rows[1] == [
        "seal Seal",
        "Bench A",
        None,
        "Bench A",
    ]
    assert work_table(replace(evaluation, stations=evaluation.stations[:1])).rows == [
        ["Bench A", 1, "press", "", 8, 10, "Press"],
        ["Bench A", 2, "seal", "Seal", None, 3, ""],
    ]
