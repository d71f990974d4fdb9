"""Saved work and running jobs across visits, with a browser's cookie stood in for."""

import shutil
import sqlite3
import time
from contextlib import closing
from threading import Event

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from mmal_core import config
from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios import database, links, store
from mmal_core.scenarios.files import scenario_to_bytes
from mmal_core.scenarios.keys import study_file
from mmal_core.scenarios.store import configured_store, new_secret
from pages.shared import jobs, solving
from pages.shared.sharing import browser
from tests.scenarios.examples import FIXTURES, solved_example

pytestmark = pytest.mark.slow
SAVED = scenario_to_bytes(solved_example())


@pytest.fixture
def key():
    return new_secret()


@pytest.fixture
def visit(key, monkeypatch):
    def open_page(route="scenarios", key=key, **query):
        monkeypatch.setattr(browser, "browser_key", lambda: key)
        app = AppTest.from_file(str(APP_SCRIPT), default_timeout=180)
        app.query_params.update(query)
        app.run().switch_page(f"pages/{route}.py").run()
        assert not app.exception
        return app

    return open_page


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


def test_named_scenarios_last_while_their_owner_comes(key, visit):
    named = configured_store().keep_named(key, "Today", SAVED)
    for _ in range(2):
        with closing(sqlite3.connect(config.store_file())) as file, file:
            file.execute("UPDATE mmal_scenarios SET used_at = used_at - 300 * 86400")
        configured_store().keep_working("someone", b"")
        visit("overview")
    assert configured_store().own(key, "named", named) == SAVED


def test_an_account_takes_over_the_browsers_earlier_work(key, visit, monkeypatch):
    configured_store().keep_named(key, "Before sign-in", SAVED)
    working = configured_store().keep_working(key, SAVED)
    study_file(key).parent.mkdir()
    study_file(key).write_text("runs")
    monkeypatch.setenv("MMAL_SIGN_IN", "*")
    monkeypatch.setattr(st, "user", {"is_logged_in": True, "email": "one@plant.example"})
    for browser_key in (key, new_secret()):
        app = visit(key=browser_key, w=working)
        assert app.selectbox(key="scenarios.baseline").value == "Before sign-in"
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
    assert not press(reloaded, "Try again").error


def test_a_scenario_over_the_quota_stays_with_the_tab(key, visit, monkeypatch):
    monkeypatch.setattr(store, "LEAST_CHARGE", 10**9)
    app = press(visit(), "Keep scenario")
    assert "no room for this in your 20 MB" in app.toast[0].value and not app.warning
    assert visit().selectbox(key="scenarios.baseline").value == "Today"


def test_a_solve_that_ends_while_its_owner_is_away_is_theirs_alone(visit, monkeypatch):
    may_end, solve = Event(), solving.solve
    monkeypatch.setattr(solving, "solve", lambda *a, **k: may_end.wait(180) and solve(*a, **k))
    app = visit("solve")
    next(field for field in app.number_input if "Cycle time" in field.label).set_value(12).run()
    press(app, "Solve")
    run = jobs._unclaimed[-1]
    assert "Stop" not in [button.label for button in visit("solve", key=new_secret()).button]
    may_end.set()
    assert run.job.finished.wait(180)
    scenario = visit("solve").session_state["state.scenario"]
    assert scenario.results["parallel"].evaluation.cycle_time == 12
    assert run not in jobs._unclaimed


@pytest.mark.parametrize("way", ["cookie", "address", "stored link", "link", "file"])
def test_version_1_work_without_prices_opens_at_the_cost_that_it_had(way, visit):
    """The released version made this store. Its result costs 506.67, with duplicates free."""
    shutil.copy(FIXTURES / "version-1-unpriced.sqlite", config.store_file())
    with closing(sqlite3.connect(config.store_file())) as file, file:
        file.execute("UPDATE mmal_scenarios SET used_at = ?", [time.time()])
        ids = dict(file.execute("SELECT kind, id FROM mmal_scenarios"))
    data = configured_store().shared(ids["shared"])
    query = {
        "address": {"w": ids["working"]},
        "stored link": {"id": ids["shared"]},
        "link": {"s": links.pack(data)},
    }.get(way, {})
    app = visit("data", key="1" * 32 if way in ("cookie", "address") else new_secret(), **query)
    if way == "file":
        app.file_uploader[0].set_value([("line.mmal", data, "application/octet-stream")]).run()
    app.switch_page("pages/compare.py").run()
    scenario = app.session_state["state.scenario"]
    result = scenario.results["parallel"]
    assert scenario.is_current(result) and result.cost == pytest.approx(506.67, abs=0.01)
