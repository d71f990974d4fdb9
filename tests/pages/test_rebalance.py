"""The Rebalance page, but for dragging: what the board is given, and what lasts."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from mmal_core.scenarios.scenario import Scenario
from streamlit.testing.v1 import AppTest

from mmal_core import Rule, Settings, Task
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.io.samples import load_sample
from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios import links
from mmal_core.scenarios.store import configured_store, new_secret
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, result_of

TODAY = as_todays_line(paper_example(), TABLE_1).with_line(move_cost=2)
PATIENT = Settings(time_limit=120)
VERSION_1 = Path(__file__).with_name("fixtures") / "rebalance-version-1-links.json"
LINKS = json.loads(VERSION_1.read_text())  # On TODAY: two moves by hand, two locks and a proposal.


@pytest.fixture(autouse=True)
def own_store(tmp_path, monkeypatch):
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path))


def opened(scenario=None, **address):
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=180)
    if scenario:
        app.session_state["state.scenario"] = scenario
    app.query_params.update(address)
    return checked(app.switch_page("pages/rebalance.py").run())


def checked(app):
    assert not app.exception
    return app


def board(app):
    return json.loads(app.get("bidi_component")[0].proto.json)


def marked(app, mark):
    stations = board(app)["stations"]
    return [(b["task"], s["number"]) for s in stations for b in s["blocks"] if b[mark]]


def verdict(app):
    return next(m.value for m in app.markdown if m.value.startswith("####"))[5:].replace("\\", "")


def edit_line(app, line):
    app.session_state["state.scenario"] = replace(
        app.session_state["state.scenario"], instance=line
    )
    checked(app.run())


def press(app, label):
    checked(next(button for button in app.button if button.label == label).click().run())
    while any(button.label == "Stop" for button in app.button):
        checked(app.run())


@pytest.mark.parametrize("stored", [False, True])
def test_a_version_1_link_keeps_its_moves_locks_and_steps(stored):
    data = links.unpack(LINKS["hand"])
    assert json.loads(data)["version"] == 1
    address = {"id": configured_store().share(new_secret(), "", data)} if stored else {}
    app = opened(**(address or {"s": LINKS["hand"]}))
    assert marked(app, "isMoved") == [("6", 2), ("8", 4)]
    assert marked(app, "isLocked") == [("1", 1), ("8", 4)]
    assert board(app)["canUndo"]
    press(app, "Put it on the board")
    assert marked(app, "isMoved") == [("6", 2), ("4", 3), ("8", 5)]


def test_a_version_1_link_to_the_proposal_opens_on_it_with_the_hand_moves_behind():
    app = opened(s=LINKS["proposal"])
    assert verdict(app) == "5 stations, as today, with 3 moves. It saves 22 (25%)."
    app.number_input(key="rebalance.takt").set_value(10).run()
    assert marked(app, "isMoved") == [("6", 2), ("4", 3), ("8", 5)]
    assert len(app.session_state["sharing.session"].pages["rebalance.hand"].layouts) == 4


def test_volume_sets_the_takt_and_always_counts_from_today():
    app = opened(Scenario(TODAY))
    assert verdict(app) == "Today's line keeps every rule, with 5 stations."
    app.number_input(key="rebalance.volume").set_value(20).run()
    assert app.session_state["state.scenario"].instance == TODAY.with_line(cycle_time=7.5)
    assert verdict(app) == "At +20% volume, today's line runs over the takt at 4 of 5 stations."
    app.number_input(key="rebalance.volume").set_value(-10).run()
    assert app.number_input(key="rebalance.takt").value == 10
    assert verdict(app) == "Today's line makes -10% volume as it stands, with 5 stations."
    app.number_input(key="rebalance.takt").set_value(6).run()
    assert app.number_input(key="rebalance.volume").value == 50
    press(app, "Make this today's line")
    assert app.number_input(key="rebalance.volume").value == 0


def test_a_takt_of_zero_is_refused():
    app = opened(Scenario(TODAY))
    checked(app.number_input(key="rebalance.takt").set_value(0).run())
    assert "must be above 0" in app.error[0].value
    assert app.number_input(key="rebalance.takt").value == 9


def test_a_result_stays_on_the_board_when_the_takt_changes():
    line = paper_example()
    app = opened(Scenario(line).with_results(result_of(line, "parallel", TABLE_4)))
    app.number_input(key="rebalance.takt").set_value(8).run()
    assert verdict(app) == "This layout runs over the takt at 2 of 5 stations."


def test_a_board_without_hand_moves_follows_a_result_from_another_page():
    app = opened(Scenario(TODAY).with_results(result_of(TODAY, "parallel", TABLE_4)))
    app.number_input(key="rebalance.takt").set_value(10).run()
    assert marked(app, "isMoved") == [("6", 2), ("4", 3), ("8", 5)]
    slower = app.session_state["state.scenario"]
    newer = result_of(slower.instance, "parallel", TABLE_1.moved("8", 5))
    app.session_state["state.scenario"] = slower.with_results(newer)
    assert marked(checked(app.run()), "isMoved") == [("8", 5)]
    edit_line(app, TODAY)
    assert marked(app, "isMoved") == [("8", 5)]
    assert len(app.session_state["sharing.session"].pages["rebalance.hand"].layouts) == 3


def test_hand_moves_last_through_edits_but_do_not_pass_to_another_line():
    app = opened(s=LINKS["hand"])
    tasks = [task for task in TODAY.tasks if task.id != "10"] + [Task("new", {"A": 1}, ["9"])]
    edit_line(app, replace(TODAY, tasks=tasks).with_line(cycle_time=12))
    assert marked(app, "isMoved") == [("6", 2), ("8", 4), ("new", 5)]
    assert marked(app, "isLocked") == [("1", 1), ("8", 4)]
    edit_line(app, load_sample("pumps-today"))
    assert marked(app, "isMoved") == marked(app, "isLocked") == []
    assert app.number_input(key="rebalance.volume").value == 0


def test_a_line_without_a_layout_points_to_data_and_solve():
    assert "no layout to start from" in opened(Scenario(paper_example())).info[0].value


@pytest.mark.slow
def test_the_sample_with_rules_is_rebalanced():
    app = opened(Scenario(load_sample("pumps-today"), PATIENT))
    assert "Booster needs 84 at station 4, and the cycle time is 76." in board(app)["broken"]
    press(app, "Propose a rebalancing")
    assert "It saves 12,500" in verdict(app)
    assert any("Proved best" in text.value for text in app.markdown)
    moved = [task for task, _ in marked(app, "isMoved")]
    assert moved and "1" not in moved
    press(app, "Make this today's line")
    assert verdict(app) == "Today's line keeps every rule, with 6 stations."


@pytest.mark.slow
def test_conflicting_rules_are_named():
    rules = [Rule("together", "3", "5"), Rule("apart", "3", "5"), Rule("apart", "1", "10")]
    app = opened(Scenario(replace(TODAY, rules=rules), PATIENT))
    press(app, "Propose a rebalancing")
    said = app.error[0].value.replace("\\", "")
    assert "task '3' together with '5'; task '3' apart from '5'." in said
