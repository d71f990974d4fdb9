"""The Balance page, but for dragging: what the board is given, and what lasts."""

import json
from dataclasses import replace

import pytest

from mmal_core import Instance, Line, Option, Product, Rule, Settings, Task
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.findings.move_budget import move_budget_sentence
from mmal_core.io.samples import load_sample
from mmal_core.wording import count
from mmal_core.workspace import actions, storing, views
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.move_budget import curve_in, keep_curve
from mmal_core.workspace.value import Source
from tests.analysis.sided import SIDED
from tests.lines import paper_example
from tests.pages.app import labels, opened, press, text, workspace_in
from tests.results import TABLE_1, TABLE_4, result_of

pytestmark = pytest.mark.slow

TODAY = as_todays_line(paper_example(), TABLE_1).with_line(move_cost=2)
PATIENT = Settings(time_limit=120)


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path))


def balance(line, *results):
    return opened("balance", workspace_of(line, PATIENT, *results))


def board(app):
    return json.loads(app.get("bidi_component")[-1].proto.json)


def marked(app, mark):
    places = board(app)["places"]
    return [(b["task"], p["station"]) for p in places for b in p["blocks"] if b[mark]]


def headline(app):
    return app.subheader[0].value.replace("\\", "")


def field(app, name):
    return app.number_input(key=f"balance.{name}")


def enter(app, name, value):
    assert not field(app, name).set_value(value).run().exception


def test_volume_always_counts_from_today_until_the_board_is_made_today_which_undo_takes_back():
    app = balance(TODAY)
    assert headline(app) == "Today's line keeps every rule, with 5 stations."
    enter(app, "volume", 20)
    assert workspace_in(app).line == TODAY.with_line(cycle_time=7.5)
    assert headline(app) == "At +20% volume, today's line runs over the takt at 4 of 5 stations."
    enter(app, "volume", -10)
    assert field(app, "cycle_time").value == 10
    assert headline(app) == "Today's line makes -10% volume as it stands, with 5 stations."
    enter(app, "cycle_time", 6)
    before = workspace_in(app)
    assert field(app, "volume").value == 50
    assert before.as_it_stands.cycle_time == 9
    press(app, "Make this today's line")
    assert field(app, "volume").value == 0
    assert press(app, "Undo") == before
    assert field(app, "volume").value == 50


@pytest.mark.parametrize("takt_in_file", [9, None])
def test_a_slip_in_the_takt_does_not_become_todays_takt(takt_in_file):
    app = balance(TODAY.with_line(cycle_time=takt_in_file))
    enter(app, "cycle_time", 0.9)
    enter(app, "cycle_time", 9)
    enter(app, "volume", 12.5)
    assert field(app, "cycle_time").value == 8


def test_a_link_from_another_page_keeps_the_volume():
    sent = storing.for_link(actions.set_volume(workspace_of(TODAY), 20), {"compare"})
    app = opened("balance", storing.from_bytes(storing.to_bytes(sent)))
    assert field(app, "volume").value == 20


def test_refused_numbers_are_explained_in_the_pages_words():
    app = balance(TODAY)
    enter(app, "cycle_time", 0)
    assert "“Takt” cannot be 0." in text(app)
    assert field(app, "cycle_time").value == 9
    app.session_state["balance.fold.More"] = True
    app.run()
    app.session_state["balance.fold.More"] = True
    enter(app, "time_limit", None)
    assert "Time limit cannot be empty. It stays at 120." in text(app)


def test_a_line_without_a_layout_leads_on_and_an_old_error_goes():
    app = balance(paper_example().with_line(cycle_time=None))
    assert headline(app) == "This line has no takt yet."
    press(app, "Balance")
    assert app.error
    enter(app, "cycle_time", 9)
    assert not app.error
    assert headline(app) == "Press Balance to place the 10 tasks at stations."
    press(app, "Balance")
    assert headline(app) == "5 stations, 77.8% efficient, for 74 points."


def test_a_result_stays_on_the_board_when_the_takt_changes():
    line = paper_example()
    app = balance(line, result_of(line, "parallel", TABLE_4))
    enter(app, "cycle_time", 8)
    assert headline(app) == "This layout runs over the takt at 2 of 5 stations."


def test_an_unfinished_search_says_so_and_can_go_on():
    line = paper_example()
    app = balance(line, result_of(line, "parallel", TABLE_1, lower_bound=60))
    assert headline(app).startswith("Best so far: 5 stations")
    assert press(app, "Search longer").shown.cost == 74
    assert "so far" not in headline(app) and "Search longer" not in labels(app)


def test_the_shortest_takt_gives_units_per_hour():
    app = balance(replace(paper_example(), time_unit="min"))
    app.selectbox(key="balance.goal").select("cycle-time").run()
    enter(app, "max_stations", 4)
    press(app, "Balance")
    assert headline(app) == "A takt of 10 min, or 6 units per hour, with 4 stations."
    assert board(app)["takt"] == 10


def test_hand_moves_last_through_edits_but_do_not_pass_to_another_line():
    moved = actions.lock(actions.move(workspace_of(TODAY), "8", 4, "AB"), ["1"])
    tasks = [task for task in TODAY.tasks if task.id != "10"] + [Task("new", {"A": 1}, ["9"])]
    edited = actions.set_line(moved, replace(TODAY, tasks=tasks).with_line(cycle_time=12))
    app = opened("balance", edited)
    assert marked(app, "isMoved") == [("8", 4), ("new", 5)]
    assert marked(app, "isLocked") == [("1", 1), ("8", 4)]
    other = actions.start(edited, Source(load_sample("pumps-today")))
    assert (other.board, other.change.volume_percent) == (None, 0)


def test_a_scenario_keeps_the_board_and_the_best_layout_is_still_on_offer():
    solved = workspace_of(TODAY, PATIENT, result_of(TODAY, "parallel", TABLE_4))
    by_hand = actions.move(solved, "8", 4, "AB")
    app = opened("balance", by_hand)
    app.text_input(key="balance.name").set_value("Mine")
    assert press(app, "Keep").scenario("Mine").workspace.board == by_hand.board
    assert press(app, "Put it on the board").layout == TABLE_4


def test_locks_that_leave_no_layout_are_named_above_the_board():
    app = opened("balance", actions.move(workspace_of(TODAY, PATIENT), "7", 1, "AB"))
    press(app, "Balance the rest")
    assert headline(app) == "No layout exists around 1 locked task."
    assert "Task '7' is locked at station 1, but" in text(app)
    assert marked(app, "isLocked") == [("7", 1)]


def test_the_sample_with_rules_is_rebalanced():
    app = balance(load_sample("pumps-today"))
    assert any("Booster needs 84 at station 4" in rule for rule in board(app)["broken"])
    press(app, "Balance")
    assert "It saves 12,500 points" in headline(app)
    assert "Proved best" in text(app)
    moved = [task for task, _ in marked(app, "isMoved")]
    assert moved and "1" not in moved
    press(app, "Make this today's line")
    assert headline(app) == "Today's line keeps every rule, with 6 stations."


def test_conflicting_rules_are_named():
    rules = [Rule("together", "3", "5"), Rule("apart", "3", "5"), Rule("apart", "1", "10")]
    app = balance(replace(TODAY, rules=rules))
    press(app, "Balance")
    assert headline(app) == "No layout exists within these limits."
    assert "task '3' together with '5'; task '3' apart from '5'." in text(app)


@pytest.mark.parametrize(
    ("tab", "kind"),
    [
        ("Yamazumi chart", "plotly_chart"),
        ("Stations", "dataframe"),
        ("Assignment", "dataframe"),
        ("Today's line", "plotly_chart"),
    ],
)
def test_the_open_tab_is_part_of_the_work(tab, kind):
    faster = actions.set_volume(workspace_of(TODAY), 20)
    shown = opened("balance", views.keep_view(faster, "balance", {"tab": tab})).get(kind)
    assert shown
    if tab == "Today's line":
        assert "5 stations, 77.8" in shown[0].proto.spec  # At today's takt.


def test_a_layout_from_the_chart_of_moves_goes_on_the_board_and_the_chart_lasts():
    work = views.keep_view(workspace_of(TODAY, PATIENT), "balance", {"tab": "What moves buy"})
    app = opened("balance", work)
    curve = curve_in(press(app, "Find out"))
    assert [curve.points[0].moves, curve.points[-1].result.cost] == [0, 62]
    point = curve.points[1]
    taken = press(app, count(point.moves, "move"))
    assert (taken.line.line.max_moves, taken.shown) == (point.moves, point.result)
    assert f"With at most {count(point.moves, 'move')}, no parallel layout costs less" in text(app)

    reloaded = curve_in(storing.from_bytes(storing.to_bytes(taken), trusted=True))
    assert move_budget_sentence(reloaded) == move_budget_sentence(curve)
    assert keep_curve(taken, replace(curve, fraction=0.2), "parallel") == taken
    assert curve_in(actions.set_volume(taken, 5)) is None


def test_moves_by_hand_past_the_budget_lead_on():
    moved = actions.move(workspace_of(TODAY.with_line(max_moves=0), PATIENT), "8", 4, "AB")
    app = opened("balance", moved)
    press(app, "Balance the rest")
    assert headline(app) == "No layout exists around 1 locked task."
    freed = press(app, "Allow any number of moves")
    assert freed.shown.evaluation.feasible and freed.locked == {"8"}


def cell_with_a_tester():
    tasks = [Task("fit", {"A": 20}), Task("test", {"A": 5}, ["fit"], machine_time=40)]
    return Instance(tasks, [Product("A")], Line(cycle_time=30, max_stations=2), time_unit="s")


@pytest.mark.parametrize(
    ("cure", "takt", "machines"), [("Add one more machine", 30, 2), ("Use a takt of 45", 45, 1)]
)
def test_a_machine_that_cannot_keep_the_takt_is_named_with_its_cures(cure, takt, machines):
    app = balance(cell_with_a_tester())
    assert headline(app) == (
        "The machine of “test” cannot keep a takt of 30 s, whatever the layout."
    )
    cured = press(app, cure)
    assert (cured.line.cycle_time, cured.line.task_by_id["test"].machines) == (takt, machines)
    assert cured.shown.status == "optimal"
    assert cured.editor().read().instance == cured.line


def test_no_button_offers_more_machines_than_a_task_may_have():
    tasks = [Task("cure", {"A": 5}, machine_time=4000)]
    offered = labels(balance(Instance(tasks, [Product("A")], Line(cycle_time=30))))
    assert "Use a takt of 4005" in offered
    assert not any("more machines" in label for label in offered)


def test_a_machine_that_sets_the_shortest_takt_can_get_a_twin():
    settings = replace(PATIENT, objective="cycle-time")
    app = opened("balance", workspace_of(cell_with_a_tester(), settings))
    press(app, "Balance")
    assert text(app).count("sets the takt, so more operators would not help") == 1
    assert press(app, "Add one more machine").shown.instance.cycle_time == 22.5


def test_an_answer_says_that_its_orders_were_drawn_and_that_positions_were_assumed():
    drawn = replace(SIDED, orders=(), options=[Option("TOW", 0.25)]).with_line(positions="")
    app = opened("balance", actions.set_values(workspace_of(drawn), positions="L;R"))
    assert headline(app) == "Today's line keeps every rule, with 4 operators at 2 stations."
    assert "The orders were drawn from the take rates" in text(app)
    assert any(label.startswith("Assumes positions round a unit: L") for label in labels(app))


def test_the_shortest_takt_offers_to_keep_todays_operators():
    app = opened("balance", workspace_of(SIDED, replace(PATIENT, objective="cycle-time")))
    assert headline(app) == "The shortest takt depends on how large the line may be."
    assert press(app, "Keep to 4 operators").line.line.max_headcount == 4
    assert headline(app).startswith("A takt of 24 s, or 150 units per hour, with 4 operators at")
