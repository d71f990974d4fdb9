"""Keep the layouts fixed, and let the product mix stray from the plan."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import streamlit as st
from pydantic import Field

from mmal_core import Instance, Layout
from mmal_core.analysis.comparison import pair
from mmal_core.analysis.rebalancing.today import todays_layout
from mmal_core.analysis.stress import MOST_SPREAD, stress_test
from mmal_core.analysis.variants import with_mixes
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.stress import Measure, stress_spread
from mmal_core.findings import stress as findings
from mmal_core.findings.stress import Tested, Tests
from pages.shared import jobs, navigation, retry, sharing, solving, state
from pages.shared.answers import show_prices
from pages.shared.results import show_chart, show_table
from pages.shared.shell import open_page
from pages.shared.solving import current_results, working_line
from pages.shared.text import escape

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


def layouts_to_test(line: Instance) -> dict[Tested, tuple[Instance, Layout]]:
    """Today's line and those that Compare shows, each once. If one is unsolved, offer to solve."""
    results = current_results()[::-1]
    if len(results) == 2:
        results = list(pair(*results).results)
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info("Solve the line with and without parallel tasks to test both layouts.")
            if solving.start_button("Solve both strategies", solving.COMPARE):
                solving.start_comparison()
                st.rerun()
    with st.container():
        jobs.watch(solving.COMPARE)
    layouts: dict[Tested, tuple[Instance, Layout]] = {}
    if line.has_current_line:
        layouts["today"] = line, todays_layout(line, [r.layout for r in results if r.layout])
    for result in results:
        if result.layout is None:
            navigation.link("compare", f"There is no {result.strategy} layout to test. See why")
        elif all(result.layout != layout for _, layout in layouts.values()):
            layouts[result.strategy] = result.instance, result.layout
        else:
            same = next(name for name, (_, layout) in layouts.items() if layout == result.layout)
            other = "today's line" if same == "today" else f"the {same} one"
            st.caption(f"The {result.strategy} layout is the same as {other}.")
    return layouts


def show_overloads(line: Instance, tests: Tests) -> None:
    for finding in findings.overload_findings(line, tests):
        st.markdown(escape(finding))
    if (overloads := findings.overload_table(line, tests)).rows:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader("Mixes that overload a station", anchor=False)
            meaning = "Adds them to the line as mixes that it must make, and solves it again."
            if st.button("Design the line for these mixes too", type="primary", help=meaning):
                demands = (o.demand for test in tests.values() for o in test.overloads)
                retry.solve_with(with_mixes(state.scenario().instance, demands, "Stress"))
        st.caption("How many of the mixes drawn overload it, and its worst load and mix.")
        show_table(overloads, "The worst mix for each station that can be overloaded", 8)
    if (limits := findings.share_limit_table(line, tests)).rows:
        st.subheader("How far each product's share may rise", anchor=False)
        st.caption("Until a station falls behind, if the other products keep their proportions.")
        show_table(limits, "The highest share of each product")


def show_spread(line: Instance, tests: Tests) -> None:
    can_overload = any(test.overloads or test.share_limits for test in tests.values())
    reason = "" if can_overload else "Every product fits the cycle time on its own. "
    st.caption(
        f"{reason}The mix changes how evenly the stations are loaded, and so the cost. A box holds "
        "half of the mixes drawn, and its whiskers all of them."
    )
    measures: tuple[Measure, ...] = ("Highest load" if can_overload else "Load range", "Cost")
    for column, measure in zip(st.columns(2, gap="medium"), measures, strict=True):
        with column:
            figure = stress_spread(tests, measure, line.time_unit)
            show_chart(figure, alt=f"The spread of the {measure.lower()}")
    show_table(findings.spread_table(tests), "Load range and cost as the mix strays")
    show_prices()
    st.subheader("The most uneven mix", anchor=False)
    st.caption("Of all mixes within the range, not only of those drawn.")
    show_table(findings.worst_mix_table(line, tests), "The most uneven mix for each layout")
    worst = {tested.capitalize(): test.worst for tested, test in tests.items()}
    figure = load_profiles(worst, line.time_unit, line.station_name)
    show_chart(figure, alt="Station loads in the most uneven mix")


open_page("Mix stress test", "Keep each layout as it is, and see what a different mix does to it.")
if len(state.scenario().instance.products) == 1:
    st.info("This line builds one product, so it has no mix to vary.")
elif in_hand := layouts_to_test(line := working_line()):
    choices = choose()
    tests = {
        tested: stress_test(*layout, choices.percent / 100, seed=choices.seed)
        for tested, layout in in_hand.items()
    }
    st.subheader(escape(findings.stress_verdict(line, tests)), anchor=False)
    show_overloads(line, tests)
    show_spread(line, tests)
