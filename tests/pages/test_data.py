"""The Data page, without a browser."""

import pytest

from mmal_core.workspace.value import BLANK
from tests.pages.app import opened, press, text

pytestmark = pytest.mark.slow


def test_a_sample_opens_with_every_tab():
    app = opened("data", BLANK)
    app.selectbox[0].set_value("pumps-today")
    workspace = press(app, "Open the sample")
    assert (workspace.today.takt, workspace.line.cycle_time) == (84, 76)
    assert "24 tasks" in text(app)
