"""The Launch sequence page, without a browser."""

from dataclasses import replace

import pytest
from mmal_core.scenarios.scenario import Scenario
from streamlit.testing.v1 import AppTest

from mmal_core import Settings
from mmal_core.resources import APP_SCRIPT
from tests.sequence.lines import fixed_line

DESIGN = fixed_line([[14, 6], [6, 13]], [3, 3], time_unit="s")


def opened(design):
    page = AppTest.from_file(str(APP_SCRIPT), default_timeout=180)
    scenario = Scenario(design.instance, Settings(work_limit=0.2)).with_results(design)
    page.session_state["state.scenario"] = scenario
    page.run().switch_page("pages/sequence.py").run()
    assert not page.exception
    return page


def text(page):
    kinds = (page.subheader, page.markdown, page.caption, page.error, page.info)
    return "\n".join(part.value for kind in kinds for part in kind).replace("\\", "")


def press(page, label):
    next(button for button in page.button if button.label == label).click().run()
    while any(button.label == "Stop" for button in page.button):
        for entry in page.session_state["jobs.entries"].values():
            entry.job.finished.wait()
        page.run()
    assert not page.exception


def test_the_level_order_shows_at_once_and_a_search_proves_it():
    page = opened(DESIGN)
    assert "needs 3 minutes of relief work an hour in level order." in text(page)
    assert "Not searched yet" in text(page)
    press(page, "Find the best order")
    assert "Proved best] The overload is 3 s in 6 units." in text(page)
    assert "The peak of 150% saves 2 operators (2 instead of 4)" in text(page)

    page.number_input(key="sequence.units").set_value(8).run()
    assert "Not searched yet] The overload is 3 s in 8 units." in text(page)
    page.number_input(key="sequence.units").set_value(2001).run()
    assert "1 to 2,000 units, and 2,001 were asked for" in text(page)


def test_a_pasted_order_is_compared_or_its_fault_named():
    page = opened(DESIGN)
    page.text_area(key="sequence.text").set_value("A A B Z B B")
    press(page, "Compare the pasted order")
    assert "'Z' is not a product of this line" in text(page)
    page.text_area(key="sequence.text").set_value("A A B A B B")
    press(page, "Compare the pasted order")
    assert ["Your order", "9", "9 s"] in page.dataframe[0].value.iloc[:, :3].values.tolist()
    press(page, "Remove your order")
    assert len(page.dataframe[0].value) == 2


def test_an_order_found_for_another_line_is_not_shown():
    page = opened(DESIGN)
    press(page, "Find the best order")
    other = fixed_line([[13, 6], [6, 13]], [3, 3])
    scenario = replace(page.session_state["state.scenario"], instance=other.instance)
    page.session_state["state.scenario"] = scenario
    assert "There is no up-to-date parallel layout yet." in text(page.run())
    press(page, "Design, then find the order")
    assert "Proved best] The overload is 3 in 6 units." in text(page)


def test_a_peak_can_be_tried_on_the_page():
    page = opened(fixed_line([[14, 6], [6, 13]], [3, 3], peak_percent=100))
    page.number_input(key="sequence.peak").set_value(90).run()
    assert page.error
    assert "With a peak of 100%, any order works." in text(page)
    page.number_input(key="sequence.peak").set_value(150).run()
    press(page, "Design, then find the order")
    assert "The peak of 150% saves 2 operators (2 instead of 4)" in text(page)


@pytest.mark.parametrize(
    ("design", "said"),
    [
        (fixed_line([[9, 6]], [1, 1], peak_percent=100), "With a peak of 100%, any order works."),
        (fixed_line([[9, 6]], [1, 1]), "Any order works: none of these units takes longer"),
        (fixed_line([[9]], [1]), "one product, so any order works."),
    ],
)
def test_where_any_order_works_it_says_so(design, said):
    assert said in text(opened(design))
