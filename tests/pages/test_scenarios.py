"""Keeping, replacing, opening and removing named scenarios."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from mmal_core.resources import APP_SCRIPT
from tests.scenarios.examples import solved_example


@pytest.fixture(params=["store", "failing store"])
def app(request, tmp_path, monkeypatch):
    """The page, with the example kept as "Today" and then given a cycle time of 12."""
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path / "data"))
    if request.param == "failing store":
        (tmp_path / "data").touch()
    page = AppTest.from_file(str(APP_SCRIPT), default_timeout=180)
    page.session_state["state.scenario"] = today = solved_example()
    page.run().switch_page("pages/scenarios.py").run()
    press(page, "Keep scenario")
    slower = today.instance.with_line(cycle_time=12)
    page.session_state["state.scenario"] = replace(today, instance=slower)
    return page.run()


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def names(app):
    return app.selectbox(key="scenarios.baseline").options


def cycle_time(app):
    return app.session_state["state.scenario"].instance.cycle_time


def test_an_out_of_date_result_is_not_compared(app):
    rows = app.dataframe[0].value.to_numpy().tolist()
    assert [row[:2] for row in rows] == [["Today", "Proved best"], ["Current work", "Not solved"]]


def test_opening_one_keeps_the_work_that_it_replaces(app):
    press(app, "Open")
    assert cycle_time(app) == 9
    assert names(app) == ["Today", "Before opening Today", "Current work"]
    app.button(key="scenarios.open.Before opening Today").click().run()
    assert cycle_time(app) == 12 and len(names(app)) == 3


def test_a_name_is_replaced_only_on_request(app):
    app.text_input(key="scenarios.name").input("Today")
    press(app, "Keep scenario")
    assert "**Inputs changed** (1)" in [text.value for text in app.markdown]
    press(app, "Replace it")
    assert "**Inputs changed** (0)" in [text.value for text in app.markdown]
    assert names(app) == ["Today", "Current work"]


def test_removing_the_last_one_leaves_the_current_work(app):
    press(app, "Remove for good")
    assert not app.selectbox and cycle_time(app) == 12
