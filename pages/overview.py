"""The first page: the line in hand, its verdict, and where to go next."""

from collections.abc import Sequence

import streamlit as st

from mmal_core import Instance, Result
from mmal_core.analysis.comparison import comparison_in
from mmal_core.analysis.rebalancing.today import as_it_stands, todays_layout
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.findings.about import headcount, line_facts, sample_note
from mmal_core.findings.verdict import PARALLEL_TASKS
from mmal_core.wording import STRATEGY_NAMES, number, percent
from pages.shared import answers, jobs, navigation, solving, state
from pages.shared.results import show_chart
from pages.shared.shell import open_page
from pages.shared.solving import current_results
from pages.shared.text import escape

MOST_STATIONS_BESIDE = 8


def show_next_steps(line: Instance) -> None:
    volume = "rebalance" if line.has_current_line else "sweep"
    steps = (
        ("data", "Use your own line", "Upload the workbook you have, or pick another sample.")
        if sample_note(line)
        else ("solve", "Take it to the floor", "Each station's tasks, as a workbook or as sheets."),
        ("compare", "See the full comparison", "Both strategies' figures, and a report to print."),
        (volume, "What if volume changes?", "See what more or less demand does to this line."),
    )
    for column, (route, label, purpose) in zip(st.columns(3), steps, strict=True):
        with column.container(border=True, gap="xxsmall", height="stretch"):
            navigation.link(route, f"**:primary[{label}]**", width="stretch")
            st.caption(purpose)


def show_layouts(results: Sequence[Result]) -> None:
    """Short lines stand side by side. Otherwise the last, the one to build, comes first."""
    laid_out = [(r, r.layout, r.evaluation) for r in results if r.layout and r.evaluation]
    beside = len(laid_out) == 2 and all(
        len(e.stations) <= MOST_STATIONS_BESIDE for *_, e in laid_out
    )
    places = st.columns(2, gap="medium") if beside else [st.container() for _ in laid_out][::-1]
    for place, (result, layout, evaluation) in zip(places, laid_out, strict=True):
        name = STRATEGY_NAMES[result.strategy]
        title = f"{name}: {headcount(evaluation)}, cost {number(result.cost)}"
        width, height = (450, 420) if beside else (950, None)
        with place:
            figure = yamazumi(result.instance, layout, title=title, width=width, height=height)
            show_chart(figure, key=name, alt=f"{name} layout: the tasks of each station")


def show_todays_line(line: Instance) -> None:
    if today := as_it_stands(line):
        title = f"Today: {headcount(today)}, {percent(today.efficiency)} efficient"
        figure = yamazumi(line, todays_layout(line), title=title)
        show_chart(figure, key="today", alt="Today's line: the tasks of each station")


open_page("Do parallel tasks pay on this line?", PARALLEL_TASKS)
scenario = state.scenario()
comparison = comparison_in(scenario)

about = sample_note(scenario.instance) or ", ".join(line_facts(scenario.instance))
st.markdown(f"**{escape(scenario.instance.name or 'Your line')}** · {escape(about)}")

is_answered = comparison is not None and scenario.is_current(comparison.parallel)
if comparison and not is_answered:
    answers.warn_if_out_of_date(comparison.parallel, "Compare again to update it.")
if not is_answered:
    if solving.start_button("Compare with and without parallel tasks", solving.COMPARE):
        solving.start_comparison()
        st.rerun()
    jobs.watch(solving.COMPARE)
if comparison:
    answers.show_verdict(comparison)
show_next_steps(scenario.instance)
if comparison:
    show_layouts(comparison.results if comparison.worth_it else [comparison.recommended])
elif results := current_results():
    show_layouts(results)
else:
    show_todays_line(scenario.instance)
