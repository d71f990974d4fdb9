from dataclasses import replace

import pytest

from mmal_core.analysis.comparison import NOT_SEARCHED, pair
from mmal_core.analysis.rebalancing.by_hand import hand_made_result
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.analysis.variants import with_more_stations
from mmal_core.export.report import comparison_report
from mmal_core.findings.changes import against_today
from mmal_core.findings.status import status_label, status_line
from mmal_core.findings.verdict import certainty, remarks, verdict
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import without_claims
from tests.lines import paper_example
from tests.results import (
    TABLE_1,
    TABLE_2,
    TABLE_4,
    crossed_line,
    in_groups,
    long_task_line,
    result_of,
)

EXAMPLE = paper_example()


def compared(non_parallel, parallel, line=EXAMPLE, **fields):
    return pair(
        result_of(line, "non-parallel", non_parallel, **fields),
        result_of(line, "parallel", parallel, **fields),
    )


def test_the_verdict_names_the_task_its_stations_and_the_saving():
    assert verdict(compared(TABLE_1, TABLE_4, proved=True)) == (
        "5 stations either way. Duplicate task 8 at stations 3 and 5 to save 31 points (29.5%): "
        "the line costs 74 instead of 105."
    )


@pytest.mark.parametrize(
    ("layout", "bounds", "known"),
    [
        (
            TABLE_4,
            (90, 70),
            ", but parallel tasks save between 16 and 35 points (33.3%): duplicate task 8 at "
            "stations 3 and 5.",
        ),
        (
            TABLE_4,
            (70, 70),
            ": parallel tasks save between 0 and 35 points (33.3%). So far, it is best to "
            "duplicate task 8 at stations 3 and 5.",
        ),
        (TABLE_4, (None, None), ". So far, it is best to duplicate task 8 at stations 3 and 5."),
        (
            TABLE_1,
            (104, 104),
            ", but parallel tasks save at most 1 point (1%): keep every task at one station.",
        ),
        (
            TABLE_1,
            (104, 70),
            ": parallel tasks save between 0 and 35 points (33.3%). So far, it is best to "
            "keep every task at one station.",
        ),
    ],
)
def test_an_unfinished_search_claims_only_what_its_bounds_support(layout, bounds, known):
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", TABLE_1, lower_bound=bounds[0]),
        result_of(EXAMPLE, "parallel", layout, lower_bound=bounds[1]),
    )
    assert verdict(comparison) == f"5 stations so far. The search is unfinished{known}"
    assert certainty(comparison).endswith("points so far. Without: 105 points so far.")


def test_an_unproved_takt_bounds_the_gain_in_output_and_says_nothing_of_cost():
    comparison = pair(
        result_of(EXAMPLE.with_line(cycle_time=10), "non-parallel", TABLE_1, cycle_time_bound=9),
        result_of(EXAMPLE, "parallel", TABLE_4, cycle_time_bound=8),
    )
    assert comparison.saving_range is None
    assert "raise output by between 0% and 25%. So far, " in verdict(comparison)


def test_with_one_product_the_advice_needs_no_proof():
    line = long_task_line()
    comparison = compared(in_groups(line, 1), in_groups(line, 1), line)
    assert verdict(comparison).endswith(
        "bring nothing on this line: keep every task at one station."
    )


def test_a_strategy_that_was_not_searched_gets_no_advice_against_it():
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", TABLE_1, proved=True),
        result_of(EXAMPLE, "parallel", notes=(NOT_SEARCHED,)),
    )
    expected = (
        "5 stations so far. Parallel tasks were not searched, so it is still open whether "
        "duplicating a task pays."
    )
    received = without_claims(workspace_of(EXAMPLE, None, *comparison.results)).comparison
    assert verdict(comparison) == verdict(received) == expected
    report = comparison_report(comparison)
    assert expected in report
    assert "did worse" not in report


@pytest.mark.parametrize(
    ("non_parallel", "parallel", "proved", "words"),
    [
        (TABLE_1, TABLE_1, True, "parallel tasks bring no saving"),
        (TABLE_1, TABLE_2, False, "So far, it is best to keep every task"),
        (None, TABLE_4, True, "stations 3 and 5: without parallel tasks, no layout exists"),
        (None, TABLE_4, False, "without parallel tasks, no layout has been found yet"),
        (None, None, True, "has no layout"),
        (None, None, False, "No layout so far. The search is unfinished"),
    ],
)
def test_only_what_is_proved_is_stated_as_fact(non_parallel, parallel, proved, words):
    assert words in verdict(compared(non_parallel, parallel, proved=proved))


def test_a_fall_back_is_remarked_on():
    assert remarks(compared(TABLE_1, TABLE_2)) == [
        "Both strategies show the same layout, which duplicates no task.",
        "Parallel: Its own run did worse, so it falls back on the non-parallel layout.",
    ]


def test_a_layout_that_both_strategies_share_is_remarked_on_once():
    line = with_more_stations(EXAMPLE, 6)
    assert remarks(compared(TABLE_1.moved("10", 6), TABLE_1, line)) == [
        "Both strategies show the same layout, which duplicates no task."
    ]


def test_a_layout_from_the_board_is_not_called_the_best_found():
    assert status_label(hand_made_result(EXAMPLE, TABLE_1, "parallel")) == "Adjusted by hand"


def test_the_verdict_stays_one_short_sentence_on_a_large_line():
    line, *layouts = crossed_line([f"T{n}" for n in range(1000)])
    comparison = compared(*layouts, line, proved=True)
    assert verdict(comparison).startswith("501 stations instead of 1000. Duplicate 500 tasks to ")
    [named] = remarks(comparison)
    assert named.startswith("Duplicated: task T1 at stations 1 and 2; ")
    assert named.endswith("; and 497 more.")


@pytest.mark.parametrize(("station_cost", "worth_it"), [(608, True), (609, False), (610, False)])
def test_a_saving_within_one_percent_that_frees_no_station_is_not_worth_it(station_cost, worth_it):
    comparison = compared(
        TABLE_1, TABLE_4, EXAMPLE.with_line(station_cost=station_cost), proved=True
    )
    assert comparison.saving == 31  # Of 3,100 at the edge.
    assert comparison.worth_it == worth_it
    assert comparison.recommended.layout == (TABLE_4 if worth_it else TABLE_1)
    slight = "5 stations either way. Parallel tasks are not worth it: duplicating 1 task saves only"
    assert verdict(comparison).startswith(slight) != worth_it


def test_a_freed_station_is_worth_it_however_little_it_saves():
    line, *layouts = crossed_line("abcde")
    tasks = [replace(task, equipment_cost=9.9) for task in line.tasks]
    comparison = compared(*layouts, replace(line, tasks=tasks), proved=True)
    assert verdict(comparison).startswith("3 stations instead of 5. Duplicate 2 tasks to save 0.2")


def test_the_verdict_counts_operators_where_a_station_has_several():
    line = long_task_line()
    assert verdict(compared(in_groups(line, 1), in_groups(line, 1), line, proved=True)).startswith(
        "5 operators at 3 stations either way."
    )


def test_the_verdict_uses_todays_line_and_its_names():
    line = replace(as_todays_line(EXAMPLE, TABLE_1), station_names=list("VWXYZ"))
    comparison = compared(TABLE_1, TABLE_4, line, proved=True)
    assert verdict(comparison).startswith(
        "5 stations either way (5 today). Duplicate task 8 at stations X and Z"
    )
    assert against_today(comparison.non_parallel) == "This layout needs no move from today's line."
    assert "With 3 moves from today's line, this layout saves 28 points (31.8%)" in against_today(
        comparison.parallel
    )
    dear = result_of(line.with_line(station_cost=1000), "parallel", TABLE_4)
    assert against_today(dear).endswith("saves 28 points (0.6%) net, which is not worth it.")
    later = result_of(with_more_stations(line, 6), "parallel", TABLE_1.moved("9", 6).moved("10", 6))
    assert "this layout closes Z, opens New 1 and " in against_today(later)


@pytest.mark.parametrize(
    ("unit", "gain"),
    [
        ("s", "40 more units per hour (11.1%): the takt is 9 s instead of 10 s"),
        ("min", "0.667 more units per hour (11.1%)"),
        ("", "11.1% more units in the same time: the takt is 9 instead of 10"),
        ("ticks", "11.1% more units in the same time"),
    ],
)
def test_units_per_hour_need_a_known_time_unit(unit, gain):
    fast = replace(EXAMPLE, time_unit=unit)
    slow = fast.with_line(cycle_time=10)
    comparison = pair(
        result_of(slow, "non-parallel", TABLE_1, proved=True, cycle_time_bound=10),
        result_of(fast, "parallel", TABLE_4, proved=True, cycle_time_bound=9),
    )
    assert f"to build {gain}" in verdict(comparison)


def test_an_unproved_result_gives_its_bound_and_gap():
    assert status_line(result_of(EXAMPLE, "parallel", TABLE_1, lower_bound=84)) == (
        "A cheaper layout may exist, but none costs less than 84 points (gap 20%)."
    )


@pytest.mark.parametrize(
    ("fields", "claim"),
    [
        ({"proved": True}, "both layouts are the best possible."),
        (
            {"lower_bound": 70},
            "no layout costs less than 70.",
        ),
    ],
)
def test_a_recipient_reads_the_senders_claims_once(fields, claim):
    sent = compared(TABLE_1, TABLE_4, notes=("Mind this.",), **fields)
    received = without_claims(workspace_of(EXAMPLE, None, *sent.results)).comparison
    assert f"The sender's word, not checked here: {claim}" in certainty(received)
    assert "proved" not in certainty(received)
    assert remarks(received) == ["The sender's run noted: Mind this."]
