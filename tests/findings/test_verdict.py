from dataclasses import replace

import pytest

from mmal_core.analysis.comparison import pair
from mmal_core.findings.status import status_line
from mmal_core.findings.verdict import certainty, remarks, verdict
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_2, TABLE_4, crossed_line, result_of

EXAMPLE = paper_example()


def compared(non_parallel, parallel, line=EXAMPLE, **fields):
    return pair(
        result_of(line, "non-parallel", non_parallel, **fields),
        result_of(line, "parallel", parallel, **fields),
    )


def test_the_verdict_names_the_task_its_stations_and_the_saving():
    assert verdict(compared(TABLE_1, TABLE_4, proved=True)) == (
        "Duplicate task 8 at stations 3 and 5 to save 31 (29.5%): the line costs 74 instead of 105."
    )


def test_a_saving_between_unproved_results_is_an_estimate_with_bounds():
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", TABLE_1, lower_bound=90),
        result_of(EXAMPLE, "parallel", TABLE_4, lower_bound=70),
    )
    assert "save an estimated 31" in verdict(comparison)
    assert certainty(comparison).endswith("The true saving lies between 16 and 35.")


@pytest.mark.parametrize(
    ("non_parallel", "parallel", "proved", "words"),
    [
        (TABLE_1, TABLE_1, True, "parallel tasks bring no saving"),
        (TABLE_1, TABLE_2, False, "No saving from parallel tasks was found"),
        (None, TABLE_4, True, "stations 3 and 5: without parallel tasks, no layout exists"),
        (None, TABLE_4, False, "without parallel tasks, no layout was found"),
        (None, None, True, "has no layout"),
        (None, None, False, "one may exist"),
    ],
)
def test_only_what_is_proved_is_stated_as_fact(non_parallel, parallel, proved, words):
    assert words in verdict(compared(non_parallel, parallel, proved=proved))


def test_a_fall_back_is_remarked_on():
    assert remarks(compared(TABLE_1, TABLE_2)) == [
        "Both strategies show the same layout, which duplicates no task.",
        "Parallel: Its own run did worse, so it falls back on the non-parallel layout.",
    ]


def test_the_verdict_stays_one_short_sentence_on_a_large_line():
    line, *layouts = crossed_line([f"T{n}" for n in range(1000)])
    sentence = verdict(compared(*layouts, line))
    assert sentence.startswith("Duplicate 500 tasks (task T1 at stations 1 and 2; ")
    assert len(sentence) < 200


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
