"""The sign-in gate, with Streamlit's user and provider replaced by stand-ins."""

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from mmal_core.resources import APP_SCRIPT
from mmal_core.workspace import scenarios
from mmal_core.workspace.value import BLANK
from pages.shared import navigation
from tests.pages.app import PATIENCE, do, go, labels, press, workspace_in
from tests.scenarios.examples import solved_example

pytestmark = pytest.mark.slow


@pytest.fixture
def visit(tmp_path, monkeypatch):
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("MMAL_SIGN_IN", "@plant.example, guest@other.example")

    def as_user(route="scenarios", **claims):
        monkeypatch.setattr(st, "user", {"is_logged_in": bool(claims), **claims})
        return go(AppTest.from_file(str(APP_SCRIPT), default_timeout=PATIENCE), route)

    return as_user


@pytest.mark.parametrize("route", navigation.PAGES)
def test_every_page_asks_for_sign_in(route, visit):
    app = visit(route)
    assert labels(app) == ["Sign in"] and "sharing.session" not in app.session_state


def test_the_button_starts_streamlits_sign_in(visit, monkeypatch):
    app = visit().button[0].click().run()
    assert "Sign-in is not set up" in app.error[0].value
    started = []
    monkeypatch.setattr(st, "login", lambda: started.append(True))
    app.button[0].click().run()
    assert started == [True]


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [
        ({"email": "One@Plant.example"}, True),
        ({"email": "guest@other.example", "email_verified": True}, True),
        ({"email": "two@other.example"}, False),
        ({"email": "one@notplant.example"}, False),
        ({"email": "one@plant.example", "email_verified": False}, False),
        ({"sub": "no address"}, False),
    ],
)
def test_only_listed_accounts_get_in(claims, admitted, visit):
    assert ("sharing.session" in visit(**claims).session_state) == admitted


def test_a_faulty_setting_lets_nobody_in(visit, monkeypatch):
    monkeypatch.setenv("MMAL_SIGN_IN", "yes")
    app = visit(email="one@plant.example")
    assert not labels(app) and "MMAL" in app.error[0].value


def test_work_belongs_to_the_account(visit):
    press(do(visit(email="one@plant.example"), lambda _: solved_example()), "Keep scenario")
    assert scenarios.names(workspace_in(visit(email="one@plant.example"))) == ["Baseline"]
    assert workspace_in(visit(email="two@plant.example")) == BLANK
