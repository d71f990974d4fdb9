"""What-ifs and the launch sequence, as the workspace keeps them."""

from dataclasses import replace

import pytest

from mmal_core import Settings
from mmal_core.analysis.launch import search_sequence
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.analysis.sweep import Axis, sweep
from mmal_core.analysis.volume import what_if_volume
from mmal_core.workspace import actions, launch, storing, what_ifs
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_2, TABLE_4, heavy_variant_line, in_groups, result_of
from tests.sequence.lines import fixed_line

PATIENT = Settings(time_limit=120)
LINE = paper_example()


def stored(workspace):
    return storing.from_bytes(storing.to_bytes(workspace), trusted=True)


def asked(workspace, percent, **given):
    base, today = what_ifs.volume_base(workspace), workspace.as_it_stands
    answer = what_if_volume(base, percent, PATIENT, today=today, **given)
    return what_ifs.keep_volume(workspace, answer)


@pytest.fixture(scope="module")
def too_much():
    return asked(actions.workspace_of(LINE), 15)


def test_an_answer_on_volume_is_stored_with_its_proofs(too_much):
    answer = what_ifs.kept_volume(stored(too_much))
    assert answer.is_finished
    assert (answer.longer["parallel"].cost, answer.slower["parallel"].cost) == (103, 77)


def test_an_answer_in_use_travels_in_a_link(too_much):
    answer = what_ifs.kept_volume(too_much)
    used = what_ifs.use_volume(too_much, answer, answer.longer)
    sent = what_ifs.kept_volume(storing.for_link(used, {"sweep"}))
    assert (sent.baseline.cost, sent.after["parallel"].cost) == (74, 103)


def test_an_answer_leaves_with_an_edit_but_not_with_a_new_name(too_much):
    assert what_ifs.kept_volume(actions.set_values(too_much, peak_percent=120)) is None
    renamed = actions.set_values(too_much, name="Pumps", time_unit="min", shift_minutes=400)
    answer = what_ifs.kept_volume(renamed)
    line = what_ifs.use_volume(renamed, answer, answer.slower).line
    assert (line.name, line.time_unit, line.line.shift_minutes) == ("Pumps", "min", 400)


def test_a_stop_does_not_lose_the_remedies_in_hand(too_much):
    known = what_ifs.kept_volume(too_much).results
    answer = what_ifs.kept_volume(asked(too_much, 15, known=known, should_stop=lambda: True))
    assert answer.is_finished
    assert answer.longer["parallel"].cost == 103


def test_asking_again_after_using_an_answer_is_about_the_line_in_use():
    line = heavy_variant_line()
    workspace = asked(actions.workspace_of(as_todays_line(line, in_groups(line, 1))), 25)
    answer = what_ifs.kept_volume(workspace)
    used = what_ifs.use_volume(workspace, answer, answer.after)
    again = what_ifs.kept_volume(asked(used, 25))
    assert what_ifs.is_in_use(used, again.chosen(again.after))


def test_an_answer_leaves_when_the_shortest_takt_replaces_its_baseline(too_much):
    fastest = result_of(LINE.with_line(cycle_time=9.5), "parallel", TABLE_4, cycle_time_bound=8)
    changed = actions.change_settings(too_much, objective="cycle-time")
    assert what_ifs.kept_volume(actions.keep_results(changed, fastest)) is None


def test_an_answer_for_another_takt_today_is_not_shown():
    workspace = asked(actions.workspace_of(as_todays_line(LINE, TABLE_1)), -10)
    assert what_ifs.kept_volume(stored(workspace)).today.cycle_time == 9
    assert what_ifs.kept_volume(actions.set_takt_today(workspace, 9.5)) is None


@pytest.mark.parametrize(("parameter", "stays"), [("beta", True), ("equipment_cost", False)])
def test_a_sweep_stays_when_a_point_is_used_unless_its_scale_has_changed(parameter, stays):
    found = sweep(LINE, Axis(parameter), [1, 200], PATIENT)
    workspace = stored(what_ifs.keep_sweep(actions.workspace_of(LINE), found))
    kept = what_ifs.kept_sweep(workspace)
    used = what_ifs.use_point(workspace, kept, kept.points[-1])
    assert used.shown.cost == found.points[-1].result.cost
    assert (what_ifs.kept_sweep(used) is not None) == stays


def test_each_layout_meets_the_mixes_once():
    line = as_todays_line(LINE, TABLE_1)
    results = result_of(line, "non-parallel", TABLE_1), result_of(line, "parallel", TABLE_4)
    workspace = actions.put_on_board(actions.workspace_of(line, PATIENT, *results), TABLE_2)
    layouts, repeated = what_ifs.layouts_to_test(workspace)
    found = {name: evaluation.layout for name, evaluation in layouts.items()}
    assert found == {"today": TABLE_1, "parallel": TABLE_4, "board": TABLE_2}
    assert repeated == {"non-parallel": "today"}


def test_todays_line_is_tested_at_todays_takt_and_on_the_board_at_the_new_one():
    workspace = actions.set_takt(actions.workspace_of(as_todays_line(LINE, TABLE_1)), 8)
    layouts, _ = what_ifs.layouts_to_test(workspace)
    assert {name: found.cycle_time for name, found in layouts.items()} == {"today": 9, "board": 8}


@pytest.fixture(scope="module")
def ordered():
    design = fixed_line([[14, 6], [6, 13]], [3, 3])
    workspace = actions.workspace_of(design.instance, PATIENT, design)
    workspace = launch.choose(workspace, units=8, own=tuple("AAAABBBB"))
    search = search_sequence(workspace.shown, PATIENT, 8)
    return launch.keep_search(workspace, search, is_new_design=False)


def test_the_proof_of_an_order_is_stored_but_a_link_drops_it(ordered):
    assert launch.launch_on_board(stored(ordered)).proved
    received = launch.launch_on_board(storing.from_bytes(storing.to_bytes(ordered)))
    assert not received.proved
    assert received.best.order == launch.launch_on_board(ordered).best.order


def test_another_peak_keeps_the_units_and_the_users_order_but_not_the_proof(ordered):
    shown = launch.launch_on_board(actions.set_values(ordered, peak_percent=160))
    assert shown.sequences["own"].order == tuple("AAAABBBB")
    assert (sum(shown.units.values()), shown.lower_bound) == (8, None)


def test_a_stopped_search_keeps_the_proof_and_the_comparison_in_hand(ordered):
    earlier = launch.launch_on_board(ordered)
    given = {"earlier": earlier, "warm_starts": launch.sequences_in_hand(ordered)}
    search = search_sequence(ordered.shown, PATIENT, 8, should_stop=lambda: True, **given)
    again = launch.launch_on_board(launch.keep_search(ordered, search, is_new_design=False))
    assert (again.proved, again.operators_saved, again.is_unfinished) == (True, 2, False)
    assert replace(again, is_rushed=True).is_unfinished
