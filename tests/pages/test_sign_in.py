"""The sign-in gate, with Streamlit's user and provider replaced by stand-ins."""

import time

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
        """A claim that is None is not sent."""
        usual = {"sub": claims.get("email", "1"), "iat": time.time(), "email_verified": True}
        sent = {name: value for name, value in (usual | claims).items() if value is not None}
        monkeypatch.setattr(st, "user", {"is_logged_in": bool(claims), **sent})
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
        ({"email": "one@plant.example", "email_verified": None}, False),
        ({"email": "one@plant.example", "sub": None}, False),
        ({"email": "one@plant.example", "iat": None}, False),
        ({"sub": "no address"}, False),
    ],
)
def test_only_listed_accounts_get_in(claims, admitted, visit):
    assert ("sharing.session" in visit(**claims).session_state) == admitted


@pytest.mark.parametrize(
    ("trusted", "claims", "admitted"),
    [
        ("upn", {"upn": "one@plant.example", "email_verified": None}, True),
        ("upn", {"upn": "two@other.example", "email": "one@plant.example"}, False),
        ("upn", {"email": "one@plant.example"}, False),
        ("email", {"email": "one@plant.example", "email_verified": None}, True),
        ("email", {"email": "one@plant.example", "email_verified": False}, False),
    ],
)
def test_only_the_trusted_claim_counts(trusted, claims, admitted, visit, monkeypatch):
    monkeypatch.setenv("MMAL_SIGN_IN_CLAIM", trusted)
    assert ("sharing.session" in visit(**claims).session_state) == admitted


def test_an_open_tab_must_sign_in_again_when_its_sign_in_is_old(visit, monkeypatch):
    app = visit(email="one@plant.example", iat=time.time() - 7 * 3600)
    assert "Sign out" in labels(app)
    monkeypatch.setenv("MMAL_SIGN_IN_HOURS", "6")
    assert labels(app.run()) == ["Sign in"]


def test_a_faulty_setting_lets_nobody_in(visit, monkeypatch):
    monkeypatch.setenv("MMAL_SIGN_IN", "yes")
    app = visit(email="one@plant.example")
    assert not labels(app) and "MMAL" in app.error[0].value


def test_work_belongs_to_the_account(visit):
    press(do(visit(email="one@plant.example"), lambda _: solved_example()), "Keep scenario")
    assert scenarios.names(workspace_in(visit(email="one@plant.example"))) == ["Baseline"]
    assert workspace_in(visit(email="two@plant.example")) == BLANK
