"""What surrounds every page."""

import pytest
from streamlit.testing.v1 import AppTest

from mmal_core.workspace import storing
from mmal_core.workspace.history import History
from pages.shared.state import State
from tests.pages.app import PATIENCE, opened, press, text
from tests.workspace.files import loaded

pytestmark = pytest.mark.slow


def test_a_link_says_what_its_file_left_open_until_that_is_ignored():
    app = opened("data", storing.for_link(loaded(), ()))
    assert "the file that this line came from" in text(app) and "'Station'" in text(app)
    assert not press(app, "Ignore it").points_to_check
    assert "Not ready" not in text(app)


def test_work_that_fails_and_has_no_undo_can_be_left():
    def failed_page():
        from pages.shared import shell

        shell.show_failure(ValueError())

    app = AppTest.from_function(failed_page, default_timeout=PATIENCE)
    app.session_state["state"] = State(History.of(loaded()))
    assert press(app.run(), "Start with no line").is_blank
