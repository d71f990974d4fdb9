"""Keep the layouts fixed, and let the product mix stray from the plan."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import streamlit as st
from pydantic import Field

from mmal_core import Instance
from mmal_core.analysis.stress import MOST_SPREAD, stress_test
from mmal_core.analysis.variants import with_mixes
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.stress import Measure, stress_spread
from mmal_core.findings import stress as findings
from mmal_core.findings.stress import Tests
from mmal_core.model.parts import STRATEGIES
from mmal_core.workspace import actions
from mmal_core.workspace.what_ifs import MIX, layouts_to_test
from pages.shared import answers, jobs, navigation, settings_form, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.results import show_chart, show_table
from pages.shared.text import escape

TITLE = "Product mix"
_MOST_PERCENT, _MOST_SEED = round(100 * MOST_SPREAD), 1_000_000


@dataclass(frozen=True)
class Choices:
    percent: Annotated[int, Field(ge=0, le=_MOST_PERCENT)] = 20
    seed: Annotated[int, Field(ge=0, le=_MOST_SEED)] = 0


def show() -> None:
    line = state.workspace().working_line
    if len(line.products) == 1:
        other = " To vary its options, use the Orders tab." if line.orders else ""
        st.info(f"This line builds one product, so it has no mix to vary.{other}")
        return
    chosen, (layouts, repeated) = _show_form(), layouts_to_test(state.workspace())
    with st.container():
        jobs.watch(solving.COMPARE)
    if not layouts:
        st.info("There is no layout to test yet.")
        _show_missing_strategies()
        return
    tests = {
        name: stress_test(found.instance, found.layout, chosen.percent / 100, seed=chosen.seed)
        for name, found in layouts.items()
    }
    with answers.headline(findings.stress_verdict(line, tests)):
        said = [*findings.overload_findings(line, tests), findings.cost_finding(tests)]
        st.markdown(escape(" ".join([*said, findings.repeats_note(repeated)])))
        _offer_design_for(tests)
    show_assumptions()
    _show_spread(line, tests)
    _show_missing_strategies()
    _show_tables(line, tests)


def _show_form() -> Choices:
    chosen = state.choices(MIX, Choices)

    def follow(name: str) -> dict[str, Any]:
        def keep(value: int) -> None:
            state.choose(MIX, replace(chosen, **{name: value}))

        return state.follow(f"mix.{name}", getattr(chosen, name), keep)

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.slider(
            "Each product's demand may stray by",
            0,
            _MOST_PERCENT,
            step=5,
            format="±%d%%",
            width=500,
            help="At ±20%, a product planned at 1,000 units may come to anything from 800 to "
            "1,200, whatever the others do. Each layout and its takt stay as they are.",
            **follow("percent"),
        )
        if fold := settings_form.fold("Seed"):
            fold.number_input("The same seed draws the same mixes", 0, _MOST_SEED, **follow("seed"))
    return chosen


def _show_missing_strategies() -> None:
    results = state.workspace().current_results
    for result in results:
        if result.layout is None:
            navigation.link("compare", f"There is no {result.strategy} layout to test. See why")
    if len(results) < len(STRATEGIES):
        label, is_busy = "Solve both strategies, to test them too", jobs.running(solving.COMPARE)
        st.button(label, on_click=solving.start_comparison, disabled=is_busy)


def _offer_design_for(tests: Tests) -> None:
    demands = (overload.demand for test in tests.values() for overload in test.overloads)
    guarded = with_mixes(state.line(), demands, "Stress")
    meaning = "Adds them as mixes to make, and solves the line without locks. Undo takes that back."
    label = "Design the line for these mixes too"
    if guarded == state.line():
        return
    st.space("xxsmall")
    if st.button(label, type="primary", help=meaning):
        state.do("Add the mixes that overload a station", actions.set_line, guarded)
        solving.start_comparison()
        st.rerun()


def _show_spread(line: Instance, tests: Tests) -> None:
    can_overload = any(test.overloads or test.share_limits for test in tests.values())
    measures: tuple[Measure, ...] = ("Highest load" if can_overload else "Load range", "Cost")
    for column, measure in zip(st.columns(2, gap="medium"), measures, strict=True):
        with column:
            figure = stress_spread(tests, measure, line.time_unit)
            show_chart(figure, alt=f"The spread of the {measure.lower()}")
    reason = "" if can_overload else "An average unit of each product fits the takt. "
    if line.orders:
        reason += "Each product keeps the options of its present orders. "
    st.caption(
        f"{reason}The mix changes how evenly the stations are loaded, and so the cost. A box holds "
        "half of the mixes drawn, and its whiskers all of them."
    )


def _show_tables(line: Instance, tests: Tests) -> None:
    if (overloads := findings.overload_table(line, tests)).rows:
        st.subheader("Mixes that overload a station", anchor=False)
        st.caption("How many of the mixes drawn overload it, and its worst load and mix.")
        show_table(overloads, "The worst mix for each station that can be overloaded", 8)
    if (limits := findings.share_limit_table(line, tests)).rows:
        st.subheader("How far each product's share may rise", anchor=False)
        st.caption("Until a station falls behind, if the other products keep their proportions.")
        show_table(limits, "The highest share of each product")
    st.subheader("Load range and cost", anchor=False)
    show_table(findings.spread_table(tests), "Load range and cost as the mix strays")
    st.subheader("The most uneven mix", anchor=False)
    st.caption("Of all mixes within the range, not only of those drawn.")
    show_table(findings.worst_mix_table(line, tests), "The most uneven mix for each layout")
    worst = {tested.capitalize(): test.worst for tested, test in tests.items()}
    figure = load_profiles(worst, line.time_unit, line.station_name)
    show_chart(figure, alt="Station loads in the most uneven mix")
