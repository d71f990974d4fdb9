"""Keep the layouts fixed, and let the product mix stray from the plan."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import streamlit as st
from pydantic import Field

from mmal_core import Result
from mmal_core.analysis.comparison import pair
from mmal_core.analysis.stress import MOST_SPREAD, stress_test
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.stress import stress_spread
from mmal_core.findings.stress import spread_table, stress_verdict, worst_mix_table
from mmal_core.wording import STRATEGY_NAMES
from pages.shared import jobs, navigation, sharing, solving, state
from pages.shared.results import show_chart, show_table
from pages.shared.shell import open_page
from pages.shared.text import escape
from pages.shared.what_if import current_results

MOST_PERCENT, MOST_SEED = round(100 * MOST_SPREAD), 1_000_000


@dataclass(frozen=True)
class Choices:
    percent: Annotated[int, Field(ge=0, le=MOST_PERCENT)] = 20
    seed: Annotated[int, Field(ge=0, le=MOST_SEED)] = 0


def choose() -> Choices:
    view = sharing.view("stress", Choices)
    choices = view.choices if view else Choices()

    def follow(name: str) -> dict[str, Any]:
        def keep(value: int) -> None:
            sharing.keep_view("stress", replace(choices, **{name: value}))

        return state.follow(f"stress.{name}", getattr(choices, name), keep)

    with st.container(border=True, horizontal=True, gap="large"):
        st.slider(
            "Each product's demand may stray by",
            0,
            MOST_PERCENT,
            step=5,
            format="±%d%%",
            help="At ±20%, a product planned at 1,000 units may come to anything from 800 to "
            "1,200, whatever the others do. The cycle time stays as it is.",
            **follow("percent"),
        )
        meaning = "The same seed draws the same mixes."
        st.number_input("Seed", 0, MOST_SEED, width=140, help=meaning, **follow("seed"))
    return choices


def layouts_in_hand() -> list[Result]:
    """Those that Compare shows. If a strategy is unsolved, it offers to solve."""
    results = current_results()
    if len(results) == 2:
        results = list(pair(*reversed(results)).results)
    elif not jobs.running(solving.COMPARE):
        st.info("The test needs an up-to-date layout for each strategy.")
        st.button("Solve both strategies", type="primary", on_click=solving.start_comparison)
    with st.container():
        jobs.watch(solving.COMPARE)
    for result in (result for result in results if result.layout is None):
        navigation.link("compare", f"There is no {result.strategy} layout to test. See why")
    return [result for result in results if result.layout]


def show_test(results: list[Result], choices: Choices) -> None:
    line = results[0].instance
    tests = {
        r.strategy: stress_test(r.instance, r.layout, choices.percent / 100, seed=choices.seed)
        for r in results
        if r.layout
    }
    st.subheader(escape(stress_verdict(tests)), anchor=False)
    st.caption(
        "Every product fits the cycle time on its own, so no mix overloads a station. The mix "
        "changes how evenly the stations are loaded, and so the cost. A box holds half of the "
        "mixes drawn, and its whiskers all of them."
    )
    left, right = st.columns(2, gap="medium")
    with left:
        figure = stress_spread(tests, "load_range", line.time_unit)
        show_chart(figure, alt="The spread of the load range")
    with right:
        show_chart(stress_spread(tests, "cost"), alt="The spread of the cost")
    show_table(spread_table(tests), "Load range and cost as the mix strays")
    st.subheader("The worst mix", anchor=False)
    st.caption("The worst of all mixes within the range, not only of those drawn.")
    show_table(worst_mix_table(line, tests), "The worst mix for each layout")
    worst = {STRATEGY_NAMES[strategy]: test.worst for strategy, test in tests.items()}
    show_chart(load_profiles(worst, line.time_unit), alt="Station loads in the worst mix")


open_page("Mix stress test", "Keep each layout as it is, and see what a different mix does to it.")
if len(state.scenario().instance.products) == 1:
    st.info("This line builds one product, so it has no mix to vary.")
elif in_hand := layouts_in_hand():
    show_test(in_hand, choose())
