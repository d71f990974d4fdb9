"""The sentence above the board claims no more than is known."""

from dataclasses import replace

import pytest

from mmal_core import InputError, Settings
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.findings.headline import board_headline, failure_headline
from mmal_core.findings.status import status_label, status_line, with_labels
from mmal_core.solvers.loading import require_able
from mmal_core.workspace import actions
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, crossed_line, result_of

TODAY = as_todays_line(paper_example(), TABLE_1)


def headline(workspace):
    return board_headline(workspace.change, workspace.shown)


def found(line, layout, objective="cost", **facts):
    result = result_of(line, "parallel", layout, **facts)
    return actions.workspace_of(line, Settings(objective=objective), result)


def test_a_proved_layout_is_stated_plainly():
    assert headline(found(paper_example(), TABLE_4, proved=True)) == (
        "5 stations, 77.8% efficient, for 74 points."
    )
    assert headline(found(TODAY, TABLE_4, proved=True)) == (
        "5 stations, as today, with 3 moves. It saves 28 points (31.8%)."
    )


def test_a_wide_gap_says_how_few_stations_may_do():
    line, one_each, _ = crossed_line("abcdef")
    assert headline(found(line, one_each, lower_bound=30)) == (
        "Best so far: 6 stations, 50% efficient, for 60 points. As few as 3 stations may do."
    )


@pytest.mark.parametrize(
    ("bound", "ending"),
    [(70, "74 points. Another may cost up to 5.4% less."), (73.9, "74 points."), (None, "points.")],
)
def test_a_narrower_gap_takes_fewer_words(bound, ending):
    said = headline(found(paper_example(), TABLE_4, lower_bound=bound))
    assert said.startswith("Best so far: 5 stations") and said.endswith(ending)


def test_an_unproved_takt_says_how_short_it_may_get():
    line = replace(paper_example(), time_unit="min")
    assert headline(found(line, TABLE_4, "cycle-time", cycle_time_bound=8)) == (
        "Best so far: a takt of 9 min, or 6.67 units per hour, with 5 stations. "
        "A takt as short as 8 min may do."
    )


def test_todays_and_a_hand_made_layout_claim_nothing_of_a_search():
    today = actions.workspace_of(TODAY)
    assert headline(today) == "Today's line keeps every rule, with 5 stations."
    assert status_label(today.shown) == "Today's line"
    by_hand = actions.move(found(TODAY, TABLE_4, lower_bound=1), "8", 4, "AB")
    assert "so far" not in headline(by_hand) and "may" not in headline(by_hand)


def test_only_a_proof_says_that_no_layout_exists():
    proved, unfinished = (result_of(TODAY, "parallel", proved=is_so) for is_so in (True, False))
    assert failure_headline(proved, 2) == "No layout exists around 2 locked tasks."
    assert failure_headline(unfinished, 0).endswith("so far. One may still exist.")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda: TODAY.with_line(peak_percent=90.0), "“Peak for one product (%)” cannot be 90."),
        (lambda: TODAY.with_line(beta=-1.5), "“Price of uneven loads” cannot be -1.5."),
        (lambda: Settings(time_limit=0.0), "“Time limit” cannot be 0."),
    ],
)
def test_a_refusal_names_the_field_as_the_page_does(change, said):
    with pytest.raises(InputError) as refused:
        change()
    assert with_labels(refused.value.issues[0]).message == said


def test_a_solvers_refusal_names_solvers_and_parameters_as_the_pages_do():
    with pytest.raises(InputError, match=r"The isa solver .*\(max_headcount\)") as refused:
        require_able("isa", paper_example().with_line(max_headcount=9))
    issue = with_labels(refused.value.issues[0])
    assert issue.message == "The ISA solver cannot honour “Most operators on the line”."
    assert issue.fix.startswith(
        ("Use Auto, Exact, Search or CBC, or", "Use Auto, Exact or Search,")
    )


def test_a_proof_names_the_locks_and_the_move_budget_that_it_rests_on():
    result = result_of(TODAY.with_line(max_moves=3), "parallel", TABLE_4, proved=True)
    assert status_line(result, locks=2) == (
        "With 2 locked tasks and at most 3 moves, no parallel layout costs less (gap 0%)."
    )


def test_a_takt_found_around_locks_loses_its_proof_when_they_change():
    locked = actions.lock(found(TODAY, TABLE_1, "cycle-time", cycle_time_bound=8), ["1"])
    slower = TODAY.with_line(cycle_time=10)
    proved = result_of(slower, "parallel", TABLE_4, proved=True, cycle_time_bound=10)
    searched = actions.keep_search(locked, proved, locked.locked)
    assert searched.shown.status == "optimal"
    freed = actions.lock(searched, ["1"], False).shown
    assert (freed.status, freed.instance.cycle_time) == ("feasible", 10)


def test_a_search_that_found_nothing_gives_way_to_a_sound_layout_made_by_hand():
    late = as_todays_line(paper_example(), TABLE_1.moved("4", 1))
    stuck = actions.workspace_of(late, None, result_of(late, "parallel"))
    assert stuck.failed_search.status == "unknown"
    assert actions.move(stuck, "4", 2, "AB").failed_search is None
