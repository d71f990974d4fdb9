"""What is said, drawn and exported about an order."""

from dataclasses import replace

import pytest

from mmal_core import Settings
from mmal_core.analysis.launch import launch_of, solve_without_peak
from mmal_core.analysis.variants import with_prices_pinned
from mmal_core.charts.launch import lateness, relief_by_station, sequence_strips
from mmal_core.export.launch import launch_csv
from mmal_core.export.report import launch_sections, layout_report
from mmal_core.findings.launch import certainty, headline, remarks, sequence_in_rows, verdict
from mmal_core.io.sequences import read_order
from mmal_core.io.sheets import File
from mmal_core.model.layout import Place
from tests.results import heavy_variant_line, in_groups, result_of
from tests.sequence.lines import fixed_line

DESIGN = fixed_line([[14, 6], [6, 13]], [3, 3], time_unit="s")
UNITS = {"A": 3, "B": 3}
BRIEF = Settings(work_limit=0.2)


def with_operators(most):
    return replace(DESIGN, instance=DESIGN.instance.with_line(max_operators=most))


@pytest.mark.parametrize(
    ("most_operators", "said"),
    [
        (2, "The peak of 150% saves 2 operators (2 instead of 4), and costs 3 minutes of relief"),
        (1, "This line has no layout without its peak of 150%, which costs 3 minutes of relief"),
    ],
)
def test_the_verdict_sets_the_saving_against_the_relief_work(most_operators, said):
    design = with_operators(most_operators)
    other = solve_without_peak(design, BRIEF)
    assert verdict(launch_of(design, UNITS, "ABABAB", 3, without_peak=other)).startswith(said)


def test_an_unfinished_search_claims_only_the_most_that_the_peak_saves_and_costs():
    line = heavy_variant_line().with_line(cycle_time=15, peak_percent=150)
    design = result_of(line, "parallel", in_groups(line, 3))
    pinned = with_prices_pinned(line).with_line(peak_percent=100)
    rushed = result_of(pinned, "parallel", in_groups(line, 1))
    launch = launch_of(design, {"Light": 1, "Heavy": 1}, ["Light", "Heavy"], without_peak=rushed)
    assert headline(launch).startswith(
        "Search unfinished: the peak of 150% saves at most 4 stations (2 instead of 6), and costs "
        "at most "
    )


def test_a_peak_that_saves_nothing_is_called_futile():
    other = replace(solve_without_peak(DESIGN, BRIEF), evaluation=DESIGN.evaluation)
    launch = launch_of(DESIGN, UNITS, without_peak=other)
    assert verdict(launch).startswith("The peak of 150% saves no station, and costs 3 minutes")
    assert launch.peak_is_futile


def test_little_relief_work_is_given_in_seconds():
    launch = launch_of(DESIGN, {"A": 30, "B": 30})
    assert verdict(launch).endswith("needs 18 seconds of relief work an hour in level sequence.")


def test_the_bound_is_given_as_relief_work_too():
    launch = launch_of(DESIGN, UNITS, "ABABAB", lower_bound=2)
    assert certainty(launch).endswith("none leaves less than 2 s (2 minutes an hour).")


@pytest.mark.parametrize(
    ("units", "rows", "last"),
    [
        ({"A": 3, "B": 3}, 1, ["1–6", "A · B · A · B · A · B"]),
        ({"A": 28, "B": 24}, 3, ["14–52", "Units 1–13 again, 3 more times"]),
        ({"A": 16, "B": 15}, 4, ["31–31", "A"]),
    ],
)
def test_an_order_that_repeats_itself_is_printed_once(units, rows, last):
    table = sequence_in_rows(launch_of(DESIGN, units))
    assert (len(table.rows), table.rows[-1]) == (rows, last)


def test_what_does_not_fit_the_line_is_left_out():
    other = solve_without_peak(with_operators(2), BRIEF)
    launch = launch_of(DESIGN, UNITS, "ABABAB", lower_bound=4, own="ABABA?", without_peak=other)
    assert list(launch.sequences) == ["found", "level", "batches"]
    assert certainty(launch) == "The overload is 3 s in 6 units. A better sequence may exist."
    assert (launch.operators_saved, remarks(launch)) == (None, [])


def test_a_users_better_order_is_the_answer():
    launch = launch_of(DESIGN, UNITS, "BBBAAA", own="ABABAB")
    assert verdict(launch).endswith("3 minutes of relief work an hour in your sequence.")


def test_charts_show_the_evaluators_figures():
    launch = launch_of(DESIGN, UNITS)
    late, overload, _ = lateness(launch, "batches", Place(1)).data
    assert (late.y, overload.y) == ((4, 5, 5, 1, 0, 0), (0, 3, 4, 0, 0, 0))
    assert [bars.y for bars in relief_by_station(launch).data] == [(0, 3), (7, 9)]
    assert [list(strip.z[0]) for strip in sequence_strips(launch).data[:2]] == [
        [0, 1] * 3,
        [0, 0, 0, 1, 1, 1],
    ]


def test_the_download_says_where_relief_is_needed():
    lines = launch_csv(launch_of(DESIGN, UNITS)).decode("utf-8-sig").splitlines()
    assert lines[0] == "Unit,Product,Overload (s),Relief at station"
    assert lines[-2:] == ["5,A,,", "6,B,3,2"]


def test_names_stay_text_and_the_download_reads_back():
    names = ("=1+1, or; 2", "<img src=x>")
    design = fixed_line([[14, 6]], [3, 3], names=names)
    launch = launch_of(design, dict.fromkeys(names, 3))
    assert b",\"'=1+1" in launch_csv(launch)
    assert read_order(File("order.csv", launch_csv(launch)), launch.units) == launch.best.order
    assert "<img" not in str(sequence_strips(launch).data) + str(
        lateness(launch, "level", Place(1)).data
    )
    report = layout_report(design, launch_sections(launch))
    assert "Launch sequence" in report
    assert "<img src=x>" not in report
