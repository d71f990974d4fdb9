"""Both strategies side by side, and the solver race."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mmal_core import Evaluation
from mmal_core.analysis.comparison import Comparison, comparison_in
from mmal_core.analysis.rebalancing.today import as_it_stands
from mmal_core.charts.comparison import measures, saving_sources
from mmal_core.charts.loads import load_profiles
from mmal_core.export.report import comparison_report
from mmal_core.findings.tables import duplicate_table, measure_table
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import STRATEGY_NAMES
from pages.parts.compare.race import show_race
from pages.shared import answers, jobs, settings_form, solving, state
from pages.shared.launch import with_launch
from pages.shared.results import offer_download, show_chart, show_table
from pages.shared.shell import open_page
from pages.shared.text import escape, file_name

TIME_UNITS = {"s": "Seconds", "min": "Minutes", "h": "Hours"}


def ask_time_unit() -> None:
    def apply(time_unit: str | None) -> None:
        state.set_instance(replace(state.scenario().instance, time_unit=time_unit or ""))

    st.segmented_control(
        "To see this in units per hour, say what the task times are in",
        list(TIME_UNITS),
        format_func=TIME_UNITS.__getitem__,
        **state.follow("compare.time_unit", None, apply),
    )


def offer_report(comparison: Comparison) -> None:
    offer_download(
        "Report",
        partial(with_launch(comparison_report, comparison.recommended), comparison),
        file_name(comparison.parallel.instance.name, "comparison.html"),
        mime="text/html",
        help="One HTML file with the charts, to send or print. It needs no network.",
    )


def show_sources(comparison: Comparison) -> None:
    if not comparison.worth_it:
        return
    if (duplicates := duplicate_table(comparison.parallel)).rows:
        st.subheader("Duplicated tasks", anchor=False)
        # A grid would clip long names, above all on a phone.
        items = (f"- **{escape(task)}**  \n  {escape(where)}" for task, where in duplicates.rows)
        with st.container(height=400 if len(duplicates.rows) > 8 else "content", border=False):
            st.markdown("\n".join(items))
    if any(comparison.saving_by_part.values()):
        title = "What the cost gains and loses" if comparison.output_gain else None
        st.subheader(title or "Where the saving comes from", anchor=False)
        show_chart(saving_sources(comparison), alt="The saving in each part of the cost")


def layouts_to_chart(comparison: Comparison) -> dict[str, Evaluation]:
    """Today's line and the layout to build, or else each strategy's."""
    non_parallel, parallel = comparison.results
    named = {STRATEGY_NAMES[result.strategy]: result.evaluation for result in comparison.results}
    if today := as_it_stands(parallel.instance):
        named = {"Today": today, "Proposed": comparison.recommended.evaluation}
    elif non_parallel.layout == parallel.layout:
        named = {"Both strategies": parallel.evaluation}
    return {name: evaluation for name, evaluation in named.items() if evaluation}


def show_comparison(comparison: Comparison) -> None:
    instance = comparison.parallel.instance
    answers.warn_if_out_of_date(comparison.parallel, "Press Compare to update it.")
    answers.show_verdict(comparison)
    if comparison.parallel.layout is None:
        return
    current = state.scenario().is_current(comparison.parallel)
    if current and comparison.output_gain and not units_per_hour(1, instance.time_unit):
        ask_time_unit()
    show_chart(measures(comparison), alt="Stations, cost, load range and solving time of both")
    show_sources(comparison)
    st.subheader("Station loads", anchor=False)
    show_chart(
        load_profiles(layouts_to_chart(comparison), instance.time_unit, instance.station_name),
        alt="The station loads of both",
    )
    with st.expander("All figures", icon=":material/table_rows:"):
        show_table(measure_table(comparison), "All figures of both strategies", most_rows=15)


open_page("Compare", "The same line with and without parallel tasks.")
scenario = state.scenario()
comparison = comparison_in(scenario)

with answers.controls(is_answered=comparison is not None):
    settings_form.show_settings()
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = solving.start_button("Compare", solving.COMPARE)
        st.caption("Solves both strategies. It starts from your layouts, so neither gets worse.")
        if comparison:
            offer_report(comparison)
if pressed:
    solving.start_comparison()
    st.rerun()
with st.container():
    jobs.watch(solving.COMPARE)

with st.container():
    if comparison:
        show_comparison(comparison)
    elif not jobs.running(solving.COMPARE):
        st.caption("Press Compare to solve the line both ways.")

show_race()
