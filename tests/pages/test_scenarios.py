"""The Scenarios page: keeping, comparing, opening, renaming and removing."""

import pytest

from mmal_core.scenarios import links
from mmal_core.workspace import actions, scenarios, storing
from tests.lines import paper_example
from tests.pages.app import do, labels, opened, press, text, workspace_in
from tests.scenarios.examples import solved_example

pytestmark = pytest.mark.slow


@pytest.fixture(params=["store", "failing store"])
def app(request, tmp_path, monkeypatch):
    """The page, with the example kept as "Baseline" and then given a takt of 12."""
    monkeypatch.setenv("MMAL_DATA_DIR", str(tmp_path / "data"))
    if request.param == "failing store":
        (tmp_path / "data").touch()
    page = opened("scenarios", solved_example())
    press(page, "Keep scenario")
    return do(page, actions.set_takt, 12)


def names(app):
    return app.selectbox(key="scenarios.baseline").options


def test_opening_one_keeps_the_work_that_it_replaces(app):
    assert press(app, "Open").line.cycle_time == 9
    assert names(app) == ["Baseline", "Before opening Baseline", "Current work"]
    app.button(key="scenarios.Open.Before opening Baseline").click().run()
    assert workspace_in(app).line.cycle_time == 12 and len(names(app)) == 3


def test_a_name_is_replaced_only_on_request(app):
    app.text_input(key="scenarios.name").input("Baseline")
    press(app, "Keep scenario")
    assert "**Inputs changed** (1)" in text(app)
    press(app, "Replace it")
    assert "**Inputs changed** (0)" in text(app) and names(app) == ["Baseline", "Current work"]


def test_removing_the_last_one_leaves_the_current_work_and_can_be_undone(app):
    before = workspace_in(app)
    assert press(app, "Remove").line.cycle_time == 12 and not app.selectbox
    assert press(app, "Undo") == before


def test_a_renamed_one_keeps_its_place_and_stays_the_baseline(app):
    press(app, "Keep scenario")
    app.multiselect(key="scenarios.others").set_value([""]).run()
    app.text_input(key="scenarios.new_name.Baseline").input("Alternative").run()
    assert "is taken" in text(app)
    app.text_input(key="scenarios.new_name.Baseline").input("Zero").run()
    assert names(app) == ["Zero", "Alternative", "Current work"] and "is taken" not in text(app)
    assert "From Zero to Current work" in text(app)


def test_one_that_came_by_link_is_marked_until_it_is_made_ones_own(visit):
    sent = storing.for_link(scenarios.keep(solved_example(), "Theirs"), ["scenarios"])
    app = visit(s=links.pack(storing.to_bytes(sent)))
    assert "Came by link" in text(app)
    press(app, "Keep as mine")
    assert "Came by link" not in text(app)
    other_link = links.pack(storing.to_bytes(solved_example()))
    assert names(visit(s=other_link)) == ["Theirs", "Current work"]


def test_one_without_a_layout_can_be_balanced():
    unsolved = scenarios.keep(actions.workspace_of(paper_example()), "Unsolved")
    app = opened("scenarios", scenarios.open_other(unsolved, solved_example()))
    assert "“Unsolved” has no layout to compare yet" in text(app)
    work = press(app, "Balance now")
    assert work.scenario("Unsolved").workspace.shown.cost == 74
    assert "Balance now" not in labels(app)
