"""Buttons that lead on from a result or a dead end."""

import time

import pytest
from streamlit.testing.v1 import AppTest

from mmal_core import Settings
from mmal_core.resources import APP_SCRIPT
from mmal_core.scenarios.scenario import Scenario
from tests.results import crossed_line, result_of

pytestmark = pytest.mark.slow

QUICK = Settings(work_limit=0.2)


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path))

    def open_page(route, line, *results):
        app = AppTest.from_file(str(APP_SCRIPT), default_timeout=180)
        app.session_state["state.scenario"] = Scenario(line, QUICK).with_results(*results)
        return app.run().switch_page(f"pages/{route}.py").run()

    return open_page


def labels(app):
    return [button.label for button in app.button]


def press(app, label):
    """Returns the scenario, once any run that the button starts has ended."""
    app.button[labels(app).index(label)].click().run()
    while "Stop" in labels(app):
        time.sleep(0.1)
        app.run()
    assert not app.exception
    return app.session_state["state.scenario"]


def text(app):
    shown = (*app.subheader, *app.markdown, *app.caption, *app.warning, *app.info, *app.error)
    return " ".join(element.value for element in shown).replace("\\", "")


def test_free_duplicates_bring_the_offer_of_prices_which_can_then_be_changed(opened):
    line, _, crossed = crossed_line("abcde")
    app = opened("solve", line, result_of(line, "parallel", crossed))
    assert "duplicates 2 tasks, which costs nothing without prices" in text(app)
    assert not press(app, "Assume small prices").results["parallel"].evaluation.duplicated
    assert "Prices are assumed: each copy of a task costs 0.2," in text(app)
    next(field for field in app.number_input if "price of a task" in field.label).set_value(10)
    assert press(app, "Solve with these prices").results["parallel"].cost == 35
