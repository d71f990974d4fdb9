"""The what-if on orders, from its question to its adoption."""

import io
from dataclasses import replace

import openpyxl
import pytest

from mmal_core import InputError, Settings, evaluate
from mmal_core.analysis.mending import Mending, mend, moves_needed
from mmal_core.analysis.orders import with_mending
from mmal_core.export.what_ifs import orders_workbook
from mmal_core.findings import orders as findings
from mmal_core.io.sheets import File
from mmal_core.model.parts import Limit, Option
from mmal_core.workspace import actions, orders, scenarios, storing
from tests.analysis.option_lines import side_by_side, two_sided, vans

PATIENT = Settings(time_limit=120)


def asked(line=None, percent=50):
    return orders.ask_take_rate(actions.workspace_of(line or vans()), "TOW", percent, "today")


def mended_by_hand(workspace, **proofs):
    answer = orders.kept(workspace)
    mending = Mending(answer.layout.moved("lamp", 2), **proofs)
    return orders.keep_mending(workspace, replace(answer, mending=mending))


def test_a_rate_that_fits_names_the_station_that_gains_most():
    answer = orders.kept(asked(percent=30))
    assert findings.headline(answer) == "With Tow bar (TOW) at 30%, today's line keeps every rule."
    assert "takes 9.8 s there instead of 9.2" in findings.details(answer)[0]
    assert "added to 1 of the 10 units, which had it at 20%" in findings.what_changed(answer)[0]


def test_a_station_that_falls_behind_is_named_with_the_orders_that_do_it():
    answer = orders.kept(asked())
    assert findings.headline(answer).endswith("today's line overruns at station 1.")
    assert findings.overrun_table(answer).rows == [[1, 11, 14, 5]]
    late = [order.id for order in answer.after.orders if order.options]
    assert [row[:4] for row in findings.late_orders_table(answer).rows] == [
        [order, 1, 14, "The takt"] for order in late
    ]


def test_next_weeks_orders_can_pass_the_peak_and_a_limit_and_bring_a_mistyped_code():
    line = vans(tow_bars=0, peak_percent=130)
    tasks = [replace(task, amounts={"Ergo": 9} if task.usage else {}) for task in line.tasks]
    line = replace(line, tasks=tasks, limits=[Limit("Ergo", 2, "per unit")])
    file = File("week.csv", b"order,options,quantity\nW1,TOW,1\nW2,,2\nW3,TWO,1\n")
    answer = orders.kept(orders.ask_file(actions.workspace_of(line), file, "today"))
    assert findings.details(answer) == [
        "At station 1, 1 unit passes the peak of 13 s; 2.25 Ergo is over the limit of 2. "
        "The slowest there is W1."
    ]
    assert findings.new_codes_warning(answer).endswith("check their spelling: TWO.")
    with pytest.raises(InputError):
        orders.ask_file(actions.workspace_of(line), File("week.csv", b"order,options\n"), "today")


def test_todays_line_is_judged_at_todays_takt_and_the_board_at_its_own():
    faster = actions.set_takt(asked(percent=30), 9.5)
    assert orders.layouts_to_try(faster) == ["board", "today"]
    on_today = orders.ask_take_rate(faster, "TOW", 30, "today")
    assert not orders.kept(on_today).overruns
    assert orders.kept(orders.try_on(on_today, "board")).overruns


@pytest.mark.parametrize("is_drawn", [False, True])
def test_the_answer_is_stored_used_and_stored_again(is_drawn):
    line = replace(vans(), orders=(), options=[Option("TOW", 0.2)]) if is_drawn else vans()
    workspace = mended_by_hand(asked(line))
    answer = orders.kept(workspace)
    assert findings.headline(answer).endswith("1 move mends that, with the same 2 stations.")
    assert findings.instructions(answer) == ["Move 'lamp' from 1 to 2.", "No fewer moves will do."]
    assert workspace.line == line
    saved = storing.from_bytes(storing.to_bytes(scenarios.keep(workspace, "Tow")), trusted=True)
    assert orders.kept(saved) == orders.kept(saved.scenario("Tow").workspace) == answer

    used = orders.use(workspace, answer)
    assert (used.line, used.layout) == (answer.after, answer.change.layout)
    assert used.shown.evaluation.feasible
    assert actions.edit(used, used.editor()).line == answer.after
    for each in (workspace, used):
        sent = storing.from_bytes(storing.to_bytes(storing.for_link(each, ["what_if"])))
        assert findings.headline(orders.kept(sent)) == findings.headline(answer)
        assert findings.what_changed(orders.kept(sent)) == findings.what_changed(answer)
    book = openpyxl.load_workbook(io.BytesIO(orders_workbook(answer)))
    assert book.sheetnames == ["Overruns", "Late orders", "Moves", "Summary"]


def test_fewest_is_claimed_only_on_a_proof_made_here():
    workspace = asked()
    answer = orders.kept(workspace)
    longer = answer.layout.moved("lamp", 3).moved("test", 3)
    unproved = replace(answer, mending=Mending(longer))
    assert findings.headline(unproved).startswith("Search unfinished: with Tow bar")
    assert findings.certainty(unproved) == "Fewer moves may do, but not fewer than 1."
    claimed = orders.keep(workspace, replace(answer, mending=Mending(longer, fewest_possible=2)))
    sent = orders.kept(storing.from_bytes(storing.to_bytes(claimed)))
    assert findings.headline(sent).startswith("Not checked here")


def test_a_change_on_the_board_keeps_the_question_and_drops_the_moves():
    locked = actions.lock(mended_by_hand(asked()), ["lamp"])
    assert (orders.kept(locked).mending, orders.kept(locked).locked) == (None, {"lamp"})
    assert orders.kept(actions.set_takt(locked, 12)) is None


def test_a_workplace_that_only_waits_too_long_may_need_no_move():
    line = two_sided(peak_percent=100)
    assert not evaluate(line, side_by_side(line)).feasible
    assert moves_needed(evaluate(line, side_by_side(line))) == 0


@pytest.mark.slow
def test_the_search_keeps_the_operators_if_it_can_and_the_locks_always():
    found = with_mending(orders.kept(asked()), PATIENT)
    assert [(move.task, move.station) for move in found.change.moves] == [("lamp", 2)]
    assert findings.certainty(found) == "No fewer moves will do."

    locked = with_mending(orders.kept(actions.lock(asked(), ["lamp"])), PATIENT)
    assert [(move.task, move.station) for move in locked.change.moves] == [("tow", 2)]

    longer = with_mending(orders.kept(asked(percent=100)), PATIENT)
    assert findings.headline(longer).endswith("2 moves mend that, with 3 stations instead of 2.")
    assert findings.certainty(longer).startswith("There is no layout with 2 operators.")
    assert longer.is_finished

    full = with_mending(orders.kept(asked(vans(max_stations=2), 100)), PATIENT)
    assert findings.headline(full).endswith("No moves mend it.")


@pytest.mark.slow
def test_on_two_sides_a_move_is_to_another_workplace():
    line = two_sided(peak_percent=100)
    mending = mend(evaluate(line, side_by_side(line)), 2, PATIENT)
    assert mending.layout.places_by_task()["right"] == ((2, "R"),)
    assert (mending.fewest_possible, mending.needs_more_operators) == (1, False)
