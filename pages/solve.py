"""Solve one strategy, and show its layout."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from mmal_core import Evaluation, Result
from mmal_core.analysis.comparison import comparison_in
from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.rebalancing.today import as_it_stands
from mmal_core.export.report import layout_report
from mmal_core.export.results import assignment_csv, result_workbook
from mmal_core.findings.verdict import verdict
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import STRATEGY_NAMES, duration, number, with_unit
from pages.shared import answers, jobs, navigation, settings_form, solving, state
from pages.shared.answers import show_peak, show_prices
from pages.shared.launch import with_launch
from pages.shared.results import offer_download, show_indicators, show_layout
from pages.shared.shell import open_page
from pages.shared.text import escape, file_name

STRATEGY_MEANINGS = {
    "parallel": "A task may be at several stations, for different products.",
    "non-parallel": "Each task is at one station, for all products.",
}


def show_heading(result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.header(f"{STRATEGY_NAMES[result.strategy]} layout", anchor=False)
        if result.layout is None:
            return
        for label, export, ending in (
            ("CSV", assignment_csv, "layout.csv"),
            ("Workbook", result_workbook, "layout.xlsx"),
            ("Station sheets", with_launch(layout_report, result), "stations.html"),
        ):
            offer_download(
                label,
                partial(export, result),
                file_name(result.instance.name, f"{result.strategy}-{ending}"),
            )


def offer_better_layout(result: Result, kept: Result) -> None:
    """If another layout in hand is the one to build, that is never left unsaid."""
    comparison = comparison_in(state.scenario())
    has_duplicates = bool(result.evaluation and result.evaluation.duplicated)
    action: Callable[[], None]
    if result is not kept:
        advice = (
            f"An earlier run found a better layout, at a cost of {number(kept.cost)}. The other "
            "pages go on using that one."
        )
        label, action = "Go back to it", solving.forget_weaker_run
    elif comparison and comparison.worth_it != has_duplicates:
        strategy = comparison.recommended.strategy
        advice, label = verdict(comparison), f"Show the {strategy} layout"
        action = partial(state.change_settings, strategy=strategy)
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(escape(advice))
        st.button(label, on_click=action)


def show_pace(result: Result, evaluation: Evaluation) -> None:
    time_unit = result.instance.time_unit
    pace = f"Cycle time {with_unit(evaluation.cycle_time, time_unit)}"
    if hourly := units_per_hour(evaluation.cycle_time, time_unit):
        pace += f", or {number(hourly)} units per hour"
    st.subheader(escape(pace), anchor=False)


def show_result(kept: Result) -> None:
    result = solving.weaker_run(kept) or kept
    answers.warn_if_out_of_date(result, "Press Solve to update it.")
    show_heading(result)
    answers.show_status(result)
    if state.scenario().is_current(result):
        offer_better_layout(result, kept)
    if (evaluation := result.evaluation) is None:
        navigation.link("data", "Change the line on the Data page")
        return
    if result.cycle_time_bound is not None:
        show_pace(result, evaluation)
    answers.show_change_from_today(result)
    show_indicators(evaluation, result.instance.time_unit, as_it_stands(result.instance))
    run = f" Solved by {escape(result.solver)} in {escape(duration(result.seconds))}."
    st.caption(
        f"Cost {number(evaluation.cost)} = equipment **{number(evaluation.equipment_cost)}** "
        f"+ stations **{number(evaluation.station_cost)}** + uneven loads "
        f"**{number(evaluation.balance_cost)}**.{'' if result.solver == BY_HAND else run}"
    )
    show_prices(result)
    show_peak(result)
    show_layout(result, "solve")


open_page("Solve", "Assign every task to a station.")

with answers.controls(is_answered=bool(state.scenario().results)):
    settings_form.show_settings()
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = solving.start_button("Solve", solving.SOLVE)
        settings_form.strategy_choice()
        st.caption(STRATEGY_MEANINGS[state.scenario().settings.strategy], width="content")
if pressed:
    solving.start_solve()
    st.rerun()
with st.container():
    jobs.watch(solving.SOLVE)

strategy = state.scenario().settings.strategy
if latest := state.scenario().results.get(strategy):
    show_result(latest)
elif not jobs.running(solving.SOLVE):
    st.caption(f"There is no {strategy} layout yet. Press Solve to find one.")
