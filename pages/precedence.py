"""Which task comes before which, coloured by station once the line is solved."""

import streamlit as st

from mmal_core.charts.precedence import precedence_graph
from mmal_core.model.parts import STRATEGIES
from mmal_core.wording import STRATEGY_NAMES
from pages.shared import navigation, state
from pages.shared.results import choose_product
from pages.shared.shell import open_page

MOST_TASKS_NAMED = 30  # With more, the graph starts with ids only, so that more of it is in view.
MOST_TASKS_IN_LOW_FRAME = 15

open_page("Precedence", "An arrow leads from a task to each task that must wait for it.")
scenario = state.scenario()
instance = scenario.instance
layouts = {s: r.layout for s in STRATEGIES if (r := state.current_result(s)) and r.layout}

with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    product = choose_product(instance, "All products", "precedence.product")
    strategy = None
    if layouts:
        strategy = st.segmented_control(
            "Colour by station",
            list(layouts),
            default=scenario.settings.strategy if len(layouts) > 1 else next(iter(layouts)),
            format_func=STRATEGY_NAMES.__getitem__,
        )
    names = any(task.name for task in instance.tasks) and st.toggle(
        "Task names", value=len(instance.tasks) <= MOST_TASKS_NAMED
    )

st.iframe(
    precedence_graph(instance, layouts[strategy] if strategy else None, product, names=names),
    height=440 if len(instance.tasks) <= MOST_TASKS_IN_LOW_FRAME else 700,
    alt="The precedence graph",
)
if not layouts:
    again = "The layout is out of date. Solve again" if scenario.results else "Solve the line"
    navigation.link("solve", f"{again} to colour the tasks by station")
