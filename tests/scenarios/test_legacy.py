"""Work that the dashboards of each version saved, on an invented line of chairs and stools.

Each user had today's line at a takt of 60, kept scenarios, lowered the takt, used every page,
and moved and locked tasks 7 and 8. From version 2, a reading and a faulty edit were saved too.
"""

import json

import pytest

from mmal_core.io.sheets import File
from mmal_core.workspace import actions, comparing, launch, scenarios, storing, uploads, what_ifs
from tests.scenarios.examples import CHAIRS, FIXTURES, stored_work
from tests.workspace.files import revised, typed


def history(version):
    return storing.history_from_bytes(stored_work(version), trusted=True)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_every_pages_state_opens_and_is_stored_again(version):
    work = history(version).now
    assert storing.from_bytes(storing.to_bytes(work), trusted=True) == work
    assert [result.status for result in work.current_results] == ["optimal"] * 2
    assert work.locked == {"7", "8"} and work.layout.stations_by_task()["8"] == (5,)
    assert len(what_ifs.kept_sweep(work).points) == 6
    assert comparing.race_results(work, "parallel")
    assert work.views["stress"].choices == {"percent": 35, "seed": 7}
    assert work.views["precedence"].choices["product"] == "Stool"
    assert work.views["scenarios"].choices["detail"] == "Faster"


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_file_from_the_board_opens_with_the_board(version):
    work = storing.from_bytes((FIXTURES / f"dashboard-{version}.mmal").read_bytes())
    saved = history(version).now
    assert (work.line, work.board, work.today) == (saved.line, saved.board, saved.today)


def test_a_file_of_version_3_also_has_the_upload_the_scenarios_and_the_volume():
    work = storing.from_bytes((FIXTURES / "dashboard-3.mmal").read_bytes())
    assert uploads.in_hand(work).files == (CHAIRS,) and work.today.takt == 60
    assert scenarios.names(work) == ["Alternative", "Faster"]
    assert what_ifs.kept_volume(work).percent == 15


def test_the_boards_steps_become_steps_of_undo():
    steps = history(2)
    assert [sorted(step.workspace.locked) for step in steps.done] == [[], ["8"], ["7", "8"]]
    assert steps.redo().now.locked == {"3", "7", "8"}
    assert (steps.now.today.takt, steps.now.line.cycle_time) == (60, 50)


@pytest.mark.parametrize("version", [2, 3])
def test_a_faulty_edit_can_be_put_right(version):
    work = history(version).now
    assert "'slow' is not a time" in work.draft.fault
    mended = typed(work, "3", "time_Chair", 12.0)
    assert (mended.draft, mended.line.tasks[2].times["Chair"]) == (None, 12)
    assert mended.line.line.beta == {2: 3, 3: None}[version]  # It was typed during the fault.


def test_a_revised_file_is_read_as_before_and_keeps_what_was_typed():
    work = actions.discard_draft(history(2).now)
    assert uploads.in_hand(work) is None  # Version 2 did not keep the file itself.
    line = revised(work, File(CHAIRS.name, CHAIRS.data.replace(b"7,30,20", b"7,40,20"))).line
    assert line.tasks[7].times["Chair"] == pytest.approx(44)
    assert line.tasks[:7] == work.line.tasks[:7] and line.tasks[1].tools == ("Press",)
    assert (line.line, line.shares) == (work.line.line, {"Chair": 0.6, "Stool": 0.4})


@pytest.mark.parametrize("version", [2, 3])
def test_the_found_order_and_the_users_own_are_there(version):
    work = history(version).now
    kept = launch.launch_for(work, work.current_result()).sequences
    assert kept["own"].order == ("Chair",) * 6 + ("Stool",) * 4 and "found" in kept


def test_a_weaker_run_that_the_board_would_hide_becomes_a_scenario():
    work = history(2).now
    assert scenarios.names(work) == ["The last solve"]
    weaker = work.scenarios[0].workspace.shown
    assert weaker.solver == "sa" and weaker.cost > work.current_result().cost


def test_a_result_that_had_displaced_an_unlocked_board_still_does():
    content = json.loads((FIXTURES / "dashboard-2.mmal").read_bytes())
    steps = content["pages"]["rebalance.hand"]
    steps["layouts"] = steps["layouts"][1:3]
    steps["choices"] |= {"locks": [[], []], "undone": 0}
    opened = storing.history_from_bytes(json.dumps(content).encode())
    assert opened.now.layout == opened.now.current_result().layout
    assert opened.undo().now.layout.stations_by_task()["7"] == (5,)
