"""Moves, locks and today's line on lines with positions."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from mmal_core import InputError, Settings, evaluate, solve
from mmal_core.analysis.move_budget import best_by_moves
from mmal_core.analysis.rebalancing.by_hand import clashes, optimise_the_rest
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.placing import FIRST, placed
from mmal_core.analysis.rebalancing.today import as_todays_line, moves, todays_layout
from mmal_core.findings.changes import (
    changed_tasks,
    changes_by_place,
    changes_note,
    move_table,
    order_note,
    rebalancing_verdict,
)
from mmal_core.model import checks
from mmal_core.model.layout import Place
from mmal_core.model.reordering import in_familiar_order
from mmal_core.workspace import actions, storing
from tests.analysis.sided import SIDED, random_sided

TODAY = todays_layout(SIDED)
WORKSPACE = actions.workspace_of(SIDED)
VAN = ["Van"]


def work(line, layout):
    return {line.place_name(here.place): here.tasks for here in evaluate(line, layout).workplaces}


def test_a_change_of_side_is_a_move_and_is_named_by_its_place():
    change = actions.move(WORKSPACE, "fetch", 1, VAN, "R").change
    assert len(moves(SIDED, change.layout)) == 1
    assert move_table(change).rows == [["fetch", "Move", "010L", "010R", "All", 1]]
    assert changed_tasks(change.evaluation).rows == [["fetch", "", "010L", "010R", 1]]
    assert changes_by_place(change.evaluation)[Place(1, "L")].rows == [
        ["To Station 010R", "fetch", "All"]
    ]
    assert rebalancing_verdict(change, with_cost=False) == (
        "4 operators at 2 stations, as today, with 1 move."
    )


def test_a_position_that_is_left_empty_is_closed_though_its_station_stays():
    evaluation = evaluate(SIDED, placed(SIDED, TODAY, "test", Place(2, "R"), VAN))
    assert changes_note(evaluation).endswith("takes 1 move; it closes Station 020L.")


def test_a_task_without_a_turn_takes_the_one_that_fills_a_wait():
    layout = placed(SIDED, TODAY, "fetch", Place(1, "R"), VAN)
    assert work(SIDED, layout)["010R"] == ("seal", "fetch", "axle")
    assert evaluate(SIDED, layout).workplaces[1].slowest_load == 35


def test_another_order_is_no_move_but_is_judged_and_noted():
    change = actions.move(WORKSPACE, "fetch", 1, VAN, "L", FIRST).change
    assert not change.moves
    assert rebalancing_verdict(change) == "This layout runs over the takt for 1 of 4 operators."
    assert order_note(change).startswith("The tasks that stay at 010L are done in another order")


def test_a_drop_that_changes_nothing_is_no_step_and_an_unknown_position_is_refused():
    assert actions.move(WORKSPACE, "fetch", 1, VAN, "L", "frame") is WORKSPACE
    with pytest.raises(InputError, match="Use L or R"):
        actions.move(WORKSPACE, "fetch", 1, VAN, "roof")


def possible_orders(line, layout, task, place):
    """The orders of the place's operator that some order of the station gives, by brute force."""
    others = {name: [t for t in tasks if t != task] for name, tasks in work(line, layout).items()}
    here = [t for t, at in layout.stations_by_task().items() if place.station in at]
    sides, name = layout.places_by_task(), line.place_name(place)
    for order in permutations(here):
        by_side = {
            line.place_name(at): [t for t in order if at in sides[t]]
            for at in {sides[t][0] for t in here}
        }
        is_kept = all([t for t in each if t != task] == others[n] for n, each in by_side.items())
        if is_kept and not any(checks.order(line, layout.reordered(place.station, order))):
            yield by_side[name].index(task)


@pytest.mark.parametrize("seed", range(25))
def test_a_task_takes_the_nearest_turn_that_precedence_allows_and_the_others_keep_theirs(seed):
    (line, layout), random = random_sided(seed), Random(seed)
    task, place = random.choice(line.tasks).id, Place(1, random.choice(line.positions))
    name, before = line.place_name(place), work(line, layout)
    own = [each for each in before.get(name, ()) if each != task]
    there = layout.moved(task, 1, position=place.position)
    possible = set(possible_orders(line, there, task, place))
    for turn, after in enumerate([FIRST, *own]):
        found = placed(line, layout, task, place, list(line.shares), after)
        assert not any(checks.order(line, found))
        assert work(line, found)[name].index(task) == min(possible, key=lambda t: abs(t - turn))
        for at, tasks in work(line, found).items():
            assert [t for t in tasks if t != task] == [t for t in before.get(at, ()) if t != task]


@pytest.mark.parametrize("seed", range(25))
def test_todays_line_takes_each_operators_tasks_in_their_order(seed):
    line, layout = random_sided(seed)
    today = as_todays_line(line, layout)
    assert work(today, todays_layout(today)) == work(line, layout)
    assert not moves(today, layout)


def test_the_board_as_todays_line_lasts_through_an_edit_and_a_link():
    moved = actions.move(WORKSPACE, "fetch", 1, VAN, "R", FIRST)
    made = actions.set_takt(actions.make_board_today(moved), 41)
    opened = storing.from_bytes(storing.to_bytes(made))
    assert opened.edits and not opened.change.moves
    assert work(opened.line, opened.layout) == work(SIDED, moved.layout)


def test_a_lock_holds_the_place_through_a_link_and_a_search():
    moved = actions.move(WORKSPACE, "fetch", 2, VAN, "R", FIRST)
    sent = storing.from_bytes(storing.to_bytes(storing.for_link(moved, ["balance"])))
    assert (sent.layout, sent.locked) == (moved.layout, {"fetch"})
    found = optimise_the_rest(SIDED, sent.layout, sent.locked, Settings(threads=1))
    assert (found.status, found.layout.place("Van", "fetch")) == ("optimal", Place(2, "R"))
    assert found.evaluation.feasible


@pytest.mark.parametrize("seed", range(25))
def test_an_order_goes_back_to_the_listed_one_as_far_as_the_takt_allows(seed):
    line, layout = random_sided(seed)
    listed = replace(layout, order={})
    roomy = line.with_line(cycle_time=99)
    assert work(roomy, in_familiar_order(roomy, layout)) == work(roomy, listed)
    assert in_familiar_order(roomy, layout, known=layout) == layout

    needed = max(here.slowest_load for here in evaluate(line, layout).workplaces)
    tight = line.with_line(cycle_time=needed, peak_percent=100)
    found = evaluate(tight, in_familiar_order(tight, layout))
    assert found.violations == evaluate(tight, layout).violations


def test_a_search_changes_todays_order_only_where_it_must():
    frame, *others = SIDED.tasks
    fetch_first = replace(SIDED, tasks=[others[2], frame, *others[:2], *others[3:]])
    found = solve(fetch_first.with_line(max_moves=0), Settings(threads=1))
    assert work(SIDED, found.layout) == work(SIDED, TODAY)
    assert Rebalancing(fetch_first, TODAY, found.layout).reordered == [Place(1, "L")]


def test_locks_clash_by_their_work_and_never_by_an_order_that_a_search_could_change():
    everything = set(SIDED.task_by_id)
    late = placed(SIDED, TODAY, "fetch", Place(1, "L"), VAN, FIRST)
    assert not evaluate(SIDED, late).feasible
    assert not clashes(SIDED, late, everything)
    (issue,) = clashes(SIDED.with_line(cycle_time=29), TODAY, {"frame", "fetch"})
    assert "010L" in issue.message and issue.fix.endswith("unlock frame or fetch.")


def test_an_early_lock_counts_both_sides_and_only_the_options_that_are_ordered_together():
    assert not clashes(SIDED.with_line(cycle_time=30), TODAY, {"axle"})
    tasks = [
        replace(task, usage={"frame": "TOW", "axle": "!TOW"}.get(task.id, ""))
        for task in SIDED.tasks
    ]
    one_sided = replace(SIDED, tasks=tasks).with_line(positions="", cycle_time=25)
    assert not clashes(one_sided, todays_layout(one_sided), {"axle"})


def test_the_move_budget_counts_moves_by_place():
    curve = best_by_moves(SIDED.with_line(cycle_time=32), Settings(threads=1))
    assert curve.points[0].moves == curve.fewest_possible == 2  # The axle, and the tow bar.
    for point in curve.points:
        assert point.evaluation.feasible
        assert len(moves(SIDED, point.result.layout)) == point.moves
