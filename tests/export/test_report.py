import pytest

from mmal_core.analysis.comparison import pair
from mmal_core.export.report import comparison_report
from mmal_core.findings.tables import assignment_table, duplicate_table, station_table
from mmal_core.io.samples import load_sample
from tests.results import TABLE_1, TABLE_4, result_of

EXAMPLE = load_sample("paper-example")


@pytest.mark.parametrize(
    ("non_parallel", "parallel", "charts"),
    [(TABLE_1, TABLE_4, 5), (TABLE_1, TABLE_1, 3), (None, TABLE_4, 3), (None, None, 0)],
)
def test_the_report_charts_whichever_layouts_exist(non_parallel, parallel, charts):
    results = (
        result_of(EXAMPLE, "non-parallel", non_parallel),
        result_of(EXAMPLE, "parallel", parallel),
    )
    report = comparison_report(pair(*results))
    assert report.count('<div class="chart"') == charts
    assert "reconstruction" in report


def test_the_tables_give_the_papers_layout():
    result = result_of(EXAMPLE, "parallel", TABLE_4)
    assert station_table(EXAMPLE, result.evaluation).rows[2] == [3, 7.2, 6, 9, "4, 8"]
    assert assignment_table(EXAMPLE, TABLE_4).rows[7] == ["8", "3 and 5", 5, 3]
    assert duplicate_table(result).rows == [["8", "Station 3: B  ·  Station 5: A"]]
