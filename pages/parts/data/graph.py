"""Which task comes before which, coloured by station once the line is solved."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from mmal_core.analysis.rebalancing.today import todays_layout
from mmal_core.charts.precedence import precedence_graph
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.wording import STRATEGY_NAMES
from pages.shared import navigation, sharing, state
from pages.shared.shell import open_page

MOST_TASKS_NAMED = 30  # With more, the graph starts with ids only, so that more of it is in view.
MOST_TASKS_IN_LOW_FRAME = 15


@dataclass(frozen=True)
class Choices:
    """An empty `product` means all of them."""

    product: str
    strategy: Strategy
    names: bool


def kept_choices() -> Choices:
    scenario = state.scenario()
    view = sharing.view("precedence", Choices)
    if view and view.choices.product in ("", *scenario.instance.shares):
        return view.choices
    return Choices("", scenario.settings.strategy, len(scenario.instance.tasks) <= MOST_TASKS_NAMED)


def follow(field: str, value: object) -> dict[str, Any]:
    def keep(chosen: Any) -> None:
        sharing.keep_view("precedence", replace(kept_choices(), **{field: chosen}))

    return state.follow(f"precedence.{field}", value, keep)


open_page("Precedence", "An arrow leads from a task to each task that must wait for it.")
instance, choices = state.scenario().instance, kept_choices()
layouts = {s: r.layout for s in STRATEGIES if (r := state.current_result(s)) and r.layout}
strategy = choices.strategy if choices.strategy in layouts else next(iter(layouts), STRATEGIES[0])

with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    st.selectbox(
        "Product",
        ["", *instance.shares],
        format_func=lambda name: name or "All products",
        help="One product's graph leaves out the tasks that it skips.",
        width=240,
        **follow("product", choices.product),
    )
    if layouts:
        st.selectbox(
            "Colour by station",
            list(layouts),
            format_func=lambda strategy: f"{STRATEGY_NAMES[strategy]} layout",
            width=200,
            **follow("strategy", strategy),
        )
    if any(task.name for task in instance.tasks):
        st.toggle("Task names", **follow("names", choices.names))

layout = layouts.get(strategy)
if layout is None and instance.has_current_line:
    layout = todays_layout(instance)
    st.caption("The colours are the stations of today's line.")
st.iframe(
    precedence_graph(instance, layout, choices.product or None, names=choices.names),
    height=440 if len(instance.tasks) <= MOST_TASKS_IN_LOW_FRAME else 660,
    alt="The precedence graph",
)
if layout is None:
    navigation.link("solve", "Solve the line as it is now, to colour its tasks by station")
