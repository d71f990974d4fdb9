"""The first page: the line in hand, its verdict, and where to go next."""

import streamlit as st

from mmal_core.analysis.comparison import Comparison, comparison_in
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.findings.about import line_facts, sample_note
from mmal_core.findings.verdict import PARALLEL_TASKS
from mmal_core.wording import STRATEGY_NAMES, count, number
from pages.shared import answers, jobs, navigation, solving, state
from pages.shared.results import show_chart
from pages.shared.shell import open_page
from pages.shared.text import escape

NEXT_STEPS = (
    ("data", "Use your own line", "Upload the workbook you have, or pick another sample."),
    ("compare", "See the full comparison", "Where the saving comes from, and a report to print."),
    ("sweep", "What if volume changes?", "See what more or less demand does to this line."),
)
MOST_STATIONS_STACKED = 16


def show_next_steps() -> None:
    for column, (route, label, purpose) in zip(st.columns(3), NEXT_STEPS, strict=True):
        with column.container(border=True, gap="xxsmall", height="stretch"):
            navigation.link(route, f"**:primary[{label}]**", width="stretch")
            st.caption(purpose)


def show_layouts(comparison: Comparison) -> None:
    laid_out = {
        STRATEGY_NAMES[r.strategy]: r.evaluation for r in comparison.results if r.evaluation
    }
    if any(len(evaluation.stations) > MOST_STATIONS_STACKED for evaluation in laid_out.values()):
        figure = load_profiles(laid_out, comparison.parallel.instance.time_unit)
        show_chart(figure, alt="The station loads of both strategies")
        return
    for column, result in zip(st.columns(2, gap="medium"), comparison.results, strict=True):
        if result.layout and result.evaluation:
            name = STRATEGY_NAMES[result.strategy]
            stations = count(len(result.evaluation.stations), "station")
            with column.container(gap=None):
                st.markdown(f"**{name}** · cost {number(result.cost)}, {stations}")
                figure = yamazumi(result.instance, result.layout, width=450).update_layout(
                    height=360
                )
                show_chart(figure, key=name, alt=f"{name} layout: the tasks of each station")


open_page("Do parallel tasks pay on this line?", PARALLEL_TASKS)
scenario = state.scenario()
comparison = comparison_in(scenario)

about = sample_note(scenario.instance) or ", ".join(line_facts(scenario.instance))
st.markdown(f"**{escape(scenario.instance.name or 'Your line')}** · {escape(about)}")

if comparison is None or not scenario.is_current(comparison.parallel):
    if comparison:
        answers.warn_if_out_of_date(comparison.parallel, "Compare again to update it.")
    if solving.start_button("Compare with and without parallel tasks", solving.COMPARE):
        solving.start_comparison()
        st.rerun()
    jobs.watch(solving.COMPARE)
if comparison:
    answers.show_verdict(comparison)
show_next_steps()
if comparison:
    show_layouts(comparison)
