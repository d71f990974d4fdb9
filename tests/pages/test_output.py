"""The Output page: the way to a layout, a machine's cure, and each tab on a line with sides."""

import pytest

from mmal_core.workspace import actions, output
from tests.pages.app import do, labels, opened, press, text
from tests.simulation.test_staffing import SETTINGS, cell
from tests.workspace.files import loaded, trim_line

pytestmark = pytest.mark.slow


def test_a_line_without_a_layout_is_led_past_its_slow_machine_to_an_answer():
    app = opened("output", actions.workspace_of(cell(cycle_time=15), SETTINGS))
    assert "it needs a layout first" in text(app)
    press(app, "Balance the line")
    assert "cannot keep the takt of 15" in text(app) and "Use a takt of 16.5" in labels(app)
    assert press(app, "Add one more machine").line.task_by_id["c"].machines == 2
    assert "against a plan of 1,800" in text(app) and "Variation is assumed" in text(app)
    app.number_input(key="output.variation").set_value(0.0).run()
    assert "Variation is assumed" not in text(app)


def test_each_tab_answers_on_a_line_with_options_and_sides():
    work = loaded(trim_line(), line={"positions": "L;R"})
    app = opened("output", actions.change_settings(work, work_limit=0.2, threads=1))
    assert "Today's line makes about" in text(app)
    assert "Paced at its takt, today's line makes 540" in text(do(app, output.choose, paced=True))
    assert "010R" in text(
        do(app, output.choose, tab="work", station=1, position="R", product="Van")
    )
    for tab, button, answer in (
        ("buffers", "Find out", "buffer place"),
        ("equals", "Find out", "same cost"),
        ("takt", "Find the takt", "800 units on 95% of shifts"),
        ("staffing", "Find plans", "With 4 people"),
    ):
        press(do(app, output.choose, tab=tab, demand=800, fewest=3, most=4), button)
        assert answer.lower() in app.subheader[0].value.replace("\\", "").lower()
    assert "With one person fewer than today's 4, no layout exists." in text(app)  # For the racks.
    assert press(do(app, output.choose, opened=4), "Use the plan for 4 people").line.cycle_time < 50
    assert press(app, "Undo").line == work.line
