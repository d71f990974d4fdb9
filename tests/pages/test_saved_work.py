"""Saved work and running jobs across visits, with a browser's cookie stood in for."""

import sqlite3
import time
from contextlib import closing
from threading import Event

import pytest
import streamlit as st

from mmal_core import config
from mmal_core.scenarios import database, links, store
from mmal_core.scenarios.keys import study_file
from mmal_core.scenarios.store import configured_store, new_secret
from mmal_core.workspace import actions, scenarios, storing, uploads
from pages.shared import jobs, solving
from pages.shared.sharing import dialog, tab
from tests.pages.app import do, go, labels, press, workspace_in
from tests.scenarios.examples import CHAIRS, solved_example
from tests.workspace.files import loaded

pytestmark = pytest.mark.slow
SAVED = storing.to_bytes(solved_example())


def names(app):
    return scenarios.names(workspace_in(app))


def keeping(app, *kept):
    """Keep the paper's example under each name, at a takt of its own."""
    for takt, name in enumerate(kept, 9):
        do(app, lambda work: scenarios.open_other(work, solved_example()))
        do(do(app, actions.set_takt, takt), scenarios.keep, name)
    return app


def stored(key):
    return sorted(entry.label for entry in configured_store().listed(key, "named"))


def test_named_scenarios_last_while_their_owner_comes(key, visit):
    named = configured_store().keep_named(key, "Today", SAVED)
    for _ in range(2):
        with closing(sqlite3.connect(config.store_file())) as file, file:
            file.execute("UPDATE mmal_scenarios SET used_at = used_at - 300 * 86400")
        configured_store().keep_working("someone", b"")
        visit("data")
    assert configured_store().own(key, "named", named) == SAVED


def test_an_account_takes_over_the_browsers_earlier_work(key, visit, monkeypatch):
    configured_store().keep_named(key, "Before sign-in", SAVED)
    working = configured_store().keep_working(key, SAVED)
    study_file(key).parent.mkdir()
    study_file(key).write_text("runs")
    monkeypatch.setenv("MMAL_SIGN_IN", "*")
    claims = {"email": "one@plant.example", "email_verified": True, "sub": "1", "iat": time.time()}
    monkeypatch.setattr(st, "user", {"is_logged_in": True, **claims})
    for browser_key in (key, new_secret()):
        app = visit(key=browser_key, w=working)
        assert names(app) == ["Before sign-in"]
    assert study_file(app.session_state["sharing.session"].owner).read_text() == "runs"


def test_a_locked_store_lets_the_visit_go_on_and_says_so(key, visit, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.1)
    working = configured_store().keep_working(key, SAVED)
    with closing(sqlite3.connect(config.store_file())) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        (warning,) = visit().warning
        assert "locked by another program" in warning.value and "earlier work" in warning.value
        reloaded = visit(w=working)
        assert "locked by another program" in reloaded.error[0].value
    assert press(reloaded, "Try again") == solved_example() and not reloaded.error


def test_a_scenario_over_the_quota_stays_with_the_tab(key, visit, monkeypatch):
    monkeypatch.setattr(store, "LEAST_CHARGE", 10**9)
    app = keeping(visit(), "Today")
    assert (
        "no room for this in your 20 MB" in app.toast[0].value.replace("\\", "") and not app.warning
    )
    tab._copies.clear()
    assert names(visit()) == ["Today"]


def test_a_solve_that_ends_while_its_owner_is_away_is_theirs_alone(visit, monkeypatch):
    may_end, solve = Event(), solving.solve
    monkeypatch.setattr(solving, "solve", lambda *a, **k: may_end.wait(180) and solve(*a, **k))
    app = do(do(visit("balance"), lambda _: solved_example()), actions.set_takt, 12)
    next(button for button in app.button if button.label.startswith("Balance")).click().run()
    run = jobs._unclaimed[-1]
    assert "Stop" not in labels(visit("balance", key=new_secret()))
    may_end.set()
    assert run.job.finished.wait(180)
    assert workspace_in(visit("balance")).results["parallel"].evaluation.cycle_time == 12
    assert run not in jobs._unclaimed


def test_undo_outlasts_a_reload_and_the_work_a_restart(key, visit):
    app = do(keeping(visit(), "A", "B"), scenarios.rename, "A", "First")
    before = press(app, "Remove")
    reloaded = visit(**app.query_params)
    assert workspace_in(reloaded) == before and stored(key) == ["B"]
    assert scenarios.names(press(reloaded, "Undo")) == ["First", "B"]
    after = press(reloaded, "Undo")
    assert scenarios.names(after) == stored(key) == ["A", "B"]
    tab._copies.clear()
    restarted = visit()
    assert workspace_in(restarted) == after and "Undo" not in labels(restarted)


def test_undo_never_takes_back_what_another_tab_kept_or_removed(key, visit):
    first = keeping(visit(), "A")
    second = do(keeping(visit(), "B"), scenarios.remove, "A")
    assert names(first.run()) == ["B"]
    while not first.button(key="shell.undo").disabled:
        press(first, "Undo")
    assert names(first) == names(second.run()) == stored(key) == ["B"]


def test_two_tabs_that_use_one_name_both_keep_their_work(key, visit):
    first, second = visit("data"), visit("data")
    keeping(first, "A")
    do(do(second, lambda _: actions.set_takt(solved_example(), 20)), scenarios.keep, "A")
    kept = workspace_in(visit()).scenarios
    assert [(s.name, s.workspace.line.cycle_time) for s in kept] == [("A", 9), ("A (2)", 20)]


def test_uploading_ones_own_scenario_file_doubles_no_scenario(key, visit):
    file = storing.to_bytes(workspace_in(keeping(visit(), "A", "B")))
    tab._copies.clear()
    app = do(visit("data"), scenarios.open_other, storing.from_bytes(file))
    assert names(go(app, "scenarios")) == stored(key) == ["A", "B"]


def test_a_link_and_its_recipient_may_have_scenarios_of_one_name(key, visit):
    keeping(visit(), "A")
    sent = scenarios.keep(actions.set_takt(solved_example(), 20), "A")
    app = visit(s=links.pack(storing.to_bytes(storing.for_link(sent, ["scenarios"]))))
    assert workspace_in(app).scenario("A").is_received and names(app) == ["A", "A (2)"]
    assert stored(key) == ["A"] and "s" in app.query_params


def test_the_work_on_one_line_stays_when_another_is_loaded(visit):
    app = do(do(visit(), lambda _: loaded()), uploads.take_files, [CHAIRS])
    tab._copies.clear()
    later = visit()
    assert workspace_in(later).line == workspace_in(app).line != loaded().line
    continued = press(later, "Continue")
    assert scenarios.bare(continued) == loaded()
    assert continued.scenario("Before opening earlier work").workspace == workspace_in(app)


def test_the_scenario_file_is_the_same_from_every_page(visit, monkeypatch):
    files = []
    monkeypatch.setattr(dialog, "offer_download", lambda _, make, *a, **k: files.append(make()))
    app = do(visit(), lambda _: loaded(current_column="Station"))
    do(do(app, scenarios.keep, "A"), actions.set_takt, 50)
    work = workspace_in(do(app, actions.move, "3", 1, ["Van"]))
    tab._copies.clear()
    for route in ("data", "balance", "compare", "what_if", "sequence", "scenarios"):
        press(visit(route), "Share")
    assert len(files) == 6 and len(set(files)) == 1
    opened = storing.from_bytes(files[0])
    assert opened == work
    assert (opened.locked, opened.today.takt, scenarios.names(opened)) == ({"3"}, 45, ["A"])


def test_opening_a_scenario_file_can_be_undone(visit):
    app = do(visit("data"), lambda _: loaded(current_column="Station"))
    before = workspace_in(do(app, actions.move, "3", 1, ["Van"]))
    app.file_uploader[0].set_value([("other.mmal", SAVED, "application/octet-stream")]).run()
    assert workspace_in(app).layout == solved_example().layout
    assert press(app, "Undo") == before


def test_a_link_to_compare_brings_todays_takt_to_the_board(visit):
    work = actions.set_volume(loaded(current_column="Station"), 10)
    app = visit("compare", s=links.pack(storing.to_bytes(storing.for_link(work, ["compare"]))))
    assert workspace_in(go(app, "balance")).change.volume_percent == 10
