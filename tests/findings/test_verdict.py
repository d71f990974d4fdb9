from dataclasses import replace

import pytest
from mmal_core.scenarios.scenario import Scenario, Work

from mmal_core.analysis.comparison import comparison_in, pair
from mmal_core.analysis.rebalancing.by_hand import hand_made_result
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.analysis.variants import with_more_stations
from mmal_core.findings.changes import against_today
from mmal_core.findings.status import status_label, status_line
from mmal_core.findings.verdict import certainty, remarks, verdict
from mmal_core.scenarios.trust import without_claims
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
        "5 stations either way. Duplicate task 8 at stations 3 and 5 to save 31 (29.5%): "
        "the line costs 74 instead of 105."
    )


def test_a_saving_between_unproved_results_is_an_estimate_with_bounds():
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", TABLE_1, lower_bound=90),
        result_of(EXAMPLE, "parallel", TABLE_4, lower_bound=70),
    )
    assert "save an estimated 31" in verdict(comparison)
    assert certainty(comparison).endswith(
        "The true saving from parallel tasks lies between 16 and 35."
    )


@pytest.mark.parametrize(
    ("non_parallel", "parallel", "proved", "words"),
    [
        (TABLE_1, TABLE_1, True, "parallel tasks bring no saving"),
        (TABLE_1, TABLE_2, False, "no saving from parallel tasks was found"),
        (None, TABLE_4, True, "stations 3 and 5: without parallel tasks, no layout exists"),
        (None, TABLE_4, False, "without parallel tasks, no layout was found"),
        (None, None, True, "has no layout"),
        (None, None, False, "No layout was found"),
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
    comparison = compared(*layouts, line)
    assert verdict(comparison).startswith("501 stations instead of 1000. Duplicate 500 tasks to ")
    [named] = remarks(comparison)
    assert named.startswith("To duplicate: task T1 at stations 1 and 2; ")
    assert named.endswith("; and 497 more.")


@pytest.mark.parametrize(("station_cost", "worth_it"), [(608, True), (609, False), (610, False)])
def test_a_saving_within_one_percent_that_frees_no_station_is_not_worth_it(station_cost, worth_it):
    comparison = compared(TABLE_1, TABLE_4, EXAMPLE.with_line(station_cost=station_cost))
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
    assert verdict(compared(in_groups(line, 1), in_groups(line, 1), line)).startswith(
        "5 operators at 3 stations either way."
    )


def test_the_verdict_uses_todays_line_and_its_names():
    line = replace(as_todays_line(EXAMPLE, TABLE_1), station_names=list("VWXYZ"))
    comparison = compared(TABLE_1, TABLE_4, line)
    assert verdict(comparison).startswith(
        "5 stations either way (5 today). Duplicate task 8 at stations X and Z"
    )
    assert against_today(comparison.non_parallel) == "This layout needs no move from today's line."
    assert "With 3 moves from today's line, this layout saves 28 (31.8%)" in against_today(
        comparison.parallel
    )
    dear = result_of(line.with_line(station_cost=1000), "parallel", TABLE_4)
    assert against_today(dear).endswith("saves 28 (0.6%) net, which is not worth it.")
    later = result_of(with_more_stations(line, 6), "parallel", TABLE_1.moved("9", 6).moved("10", 6))
    assert "this layout closes Z, opens New 1 and " in against_today(later)


@pytest.mark.parametrize(
    ("unit", "gain"),
    [
        ("s", "40 more units per hour (11.1%): the cycle time is 9 s instead of 10 s"),
        ("min", "0.667 more units per hour (11.1%)"),
        ("", "11.1% more units in the same time: the cycle time is 9 instead of 10"),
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
        "A cheaper layout may exist, but none costs less than 84 (gap 20%)."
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
    received = comparison_in(
        without_claims(Work(Scenario(EXAMPLE).with_results(*sent.results))).scenario
    )
    assert f"The sender's word, not checked here: {claim}" in certainty(received)
    assert "proved" not in certainty(received)
    assert remarks(received) == ["The sender's run noted: Mind this."]
