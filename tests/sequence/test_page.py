"""The Sequence page, without a browser."""

from dataclasses import replace

import pytest

from mmal_core import Product, Settings
from mmal_core.scenarios.links import INLINE
from mmal_core.workspace import actions, storing
from mmal_core.workspace.value import BLANK
from tests.analysis.option_lines import vans
from tests.pages.app import labels, opened, press, text, workspace_in
from tests.pages.holding import one_browser, reload_at, stop_at
from tests.pages.test_what_if import RELEASED, fill, headline
from tests.results import heavy_variant_line, in_groups, result_of
from tests.sequence.lines import fixed_line

pytestmark = pytest.mark.slow

PATIENT = Settings(time_limit=120)
DESIGN = fixed_line([[14, 6], [6, 13]], [3, 3], time_unit="s")
BOTH_STEPS = "Design, then find the sequence"
HEAVY = replace(
    heavy_variant_line().with_line(peak_percent=150),
    products=[Product("Light", 6), Product("Heavy", 2)],
)
SAVING = "The peak of 150% saves 3 stations (3 instead of 6), and costs no relief work."
STEPS = {
    "design": "pages.parts.sequence.controls.solve",
    "order": "mmal_core.analysis.launch.find_sequence",
    "without the peak": "mmal_core.analysis.launch.solve",
}


def with_design(design):
    return opened("sequence", actions.workspace_of(design.instance, PATIENT, design))


def test_the_level_order_shows_at_once_and_a_search_proves_it():
    page = with_design(DESIGN)
    assert "needs 3 minutes of relief work an hour in level sequence." in text(page)
    assert "Not searched yet" in text(page)
    press(page, "Find the best sequence")
    assert "Proved best] The overload is 3 s in 6 units." in text(page)
    assert headline(page).startswith("The peak of 150% saves 2 operators (2 instead of 4)")

    assert "Not searched yet] The overload is 3 s in 8 units." in text(fill(page, Units=8).run())
    assert "1 to 2,000 units, and 2,001 were asked for" in text(fill(page, Units=2001).run())


def test_a_pasted_order_is_compared_or_its_fault_named():
    page = with_design(DESIGN)
    page.text_area(key="sequence.text").set_value("A A B Z B B")
    press(page, "Compare the pasted sequence")
    assert "'Z' is not a product of this line" in text(page)
    page.text_area(key="sequence.text").set_value("A A B A B B")
    press(page, "Compare the pasted sequence")
    assert ["Your sequence", "9", "9 s"] in page.dataframe[0].value.iloc[:, :3].values.tolist()
    assert len(fill(page, Peak=160.0).run().dataframe[0].value) == 3
    press(page, "Remove your sequence")
    assert len(page.dataframe[0].value) == 2


def test_the_units_are_ordered_for_the_board_and_not_for_the_last_result():
    solved = actions.workspace_of(HEAVY, PATIENT, result_of(HEAVY, "parallel", in_groups(HEAVY, 2)))
    page = opened("sequence", actions.put_on_board(solved, in_groups(HEAVY, 1)))
    assert headline(page).startswith("Any sequence works")


def test_a_board_that_breaks_a_rule_is_designed_anew_around_its_locks():
    broken = actions.put_on_board(actions.workspace_of(HEAVY, PATIENT), in_groups(HEAVY, 3))
    page = opened("sequence", broken := actions.lock(broken, ["a"]))
    assert "The board's layout breaks a rule" in text(page)
    assert press(page, BOTH_STEPS).locked == {"a"}
    assert headline(page) == SAVING
    assert press(page, "Undo") == broken


def test_a_line_without_a_layout_says_why():
    page = opened("sequence", actions.workspace_of(HEAVY.with_line(max_stations=2), PATIENT))
    press(page, BOTH_STEPS)
    assert headline(page) == "There is no layout to sequence the units for."
    assert "Allow 3 stations" in labels(page)


def test_a_peak_can_be_tried_on_the_page():
    line = HEAVY.with_line(peak_percent=100)
    page = with_design(result_of(line, "parallel", in_groups(line, 1)))
    assert fill(page, Peak=90.0).run().error
    assert "peak_percent" not in text(page)
    assert headline(page) == "With a peak of 100%, any sequence works."
    press(fill(page, Peak=150.0).run(), BOTH_STEPS)
    assert headline(page) == SAVING
    assert not page.error


@pytest.mark.parametrize("step", STEPS)
def test_a_stop_at_each_step_says_so_and_can_be_finished(step):
    page = opened("sequence", actions.workspace_of(DESIGN.instance, PATIENT))
    stop_at(page, BOTH_STEPS, STEPS[step])
    assert headline(page).startswith("Search unfinished: ")
    assert press(page, "Search longer").shown.status == "optimal"
    assert headline(page).startswith("The peak of 150% saves 2 operators (2 instead of 4)")


@pytest.mark.parametrize("step", STEPS)
def test_a_reload_at_each_step_keeps_the_steps_that_follow_and_then_the_proof(step):
    with one_browser():
        page = opened("sequence", actions.workspace_of(DESIGN.instance, PATIENT))
        found = workspace_in(reload_at(page, BOTH_STEPS, STEPS[step]))
        page = opened("sequence", BLANK)
    assert workspace_in(page) == found
    assert headline(page).startswith("The peak of 150% saves 2 operators (2 instead of 4)")
    assert "Proved best] The overload is 3 s in 6 units." in text(page)


def test_a_link_of_the_earlier_page_opens_whole():
    page = opened("sequence", storing.from_link({INLINE: RELEASED["sequence"]}, None).now)
    assert "2 operators (2 instead of 4)" in headline(page)
    assert "in 8 units" in text(page)
    assert list(page.dataframe[0].value.iloc[:2, 0]) == ["Sequence found", "Your sequence"]


@pytest.mark.parametrize(
    ("design", "said"),
    [
        (fixed_line([[9, 6]], [1, 1]), "Any sequence works: none of these units takes longer"),
        (fixed_line([[9]], [1]), "one product, so any sequence works."),
    ],
)
def test_where_any_order_works_it_says_so(design, said):
    assert said in text(with_design(design))


def test_on_a_line_with_orders_the_orders_are_sequenced_by_their_ids():
    page = opened("sequence", actions.workspace_of(vans(), PATIENT))
    names = list(page.dataframe[0].value.iloc[:, 0])
    assert names == ["As listed", "Level sequence", "Batches"]
    page.text_area(key="sequence.text").set_value("V0 V2 V3 V4 V1 V5 V6 V7 V8 V9")
    press(page, "Compare the pasted sequence")
    assert headline(page).startswith("These 10 units need no relief work in your sequence, against")
    assert "At most 1 in 3 with Tow bar (TOW), for Station 1." in text(page)
