import pytest
from streamlit.testing.v1 import AppTest

from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios.store import new_secret
from pages.shared.sharing import browser
from tests.pages.app import PATIENCE, go


@pytest.fixture
def key():
    """The secret in the user's cookie."""
    return new_secret()


@pytest.fixture
def visit(key, monkeypatch):
    """`visit(route, **query)` is a new tab of the user's browser, or with `key` of another."""

    def new_tab(route="scenarios", key=key, **query):
        monkeypatch.setattr(browser, "browser_key", lambda: key)
        app = AppTest.from_file(str(APP_SCRIPT), default_timeout=PATIENCE)
        app.query_params.update(query)
        return go(app, route)

    return new_tab
