"""The tabs under a layout, and their selectors."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from mmal_core import Instance, Layout, Line, Order, Product, Task
from tests.pages.app import PATIENCE
from tests.results import result_of

pytestmark = pytest.mark.slow


def tabs():
    import streamlit as st

    from pages.shared.results import LAYOUT_TABS

    if label := st.session_state["tab"]:
        LAYOUT_TABS[label](st.session_state["result"], "layout")


def named_after(word):
    """A result whose stations, products, orders and mix all have the word in their names."""
    products = [Product(f"{word} {n}", mixes={word: n}) for n in (1, 2)]
    times = {product.name: 5 for product in products}
    line = Instance(
        [Task("fit", times), Task("test", times, ["fit"])],
        products,
        Line(cycle_time=6),
        station_names=[f"{word} 1", f"{word} 2"],
        orders=[Order(product.name, id=product.name) for product in products],
    )
    line = replace(line, tasks=[line.tasks[0], replace(line.tasks[1], usage="!BARE")])
    layout = Layout({product: {"fit": 1, "test": 2} for product in times})
    return result_of(line, "parallel", layout)


@pytest.mark.parametrize("is_left_meanwhile", [False, True])
@pytest.mark.parametrize(
    ("tab", "selector", "choice", "afterwards"),
    [
        ("Sheets", "sheet", "Van 2", "Bus 1"),
        ("Yamazumi chart", "order", "Van 2", None),
        ("Yamazumi chart", "product", "Van 2", ""),
        ("Stations", "mix", "Van", ""),
    ],
)
def test_a_choice_that_a_new_line_lacks_gives_way_to_the_default(
    tab, selector, choice, afterwards, is_left_meanwhile
):
    app = AppTest.from_function(tabs, default_timeout=PATIENCE)
    app.session_state["result"], app.session_state["tab"] = named_after("Van"), tab
    app.run().selectbox(f"layout.{selector}").set_value(choice).run()
    assert app.selectbox(f"layout.{selector}").value == choice
    if is_left_meanwhile:
        app.session_state["tab"] = None
        app.run()
    app.session_state["result"], app.session_state["tab"] = named_after("Bus"), tab
    assert not app.run().exception
    assert app.selectbox(f"layout.{selector}").value == afterwards
