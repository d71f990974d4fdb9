"""A sweep of one input: the form that starts it, its charts, and the layout of a clicked point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import plotly.graph_objects as go
import streamlit as st
from pydantic import Field, FiniteFloat

from mmal_core import InputError, Instance
from mmal_core.analysis.rebalancing.today import as_it_stands
from mmal_core.analysis.sweep import (
    AXIS_NAMES,
    MOST_POINTS,
    SECONDS_PER_SOLVE,
    Axis,
    Parameter,
    Point,
    Sweep,
    parameters_of,
    sweep,
)
from mmal_core.charts import sweep as charts
from mmal_core.findings import sweep as findings
from mmal_core.findings.changes import against_today
from mmal_core.io.csv_out import csv_bytes
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import Strategy
from mmal_core.solvers.run.caveats import NO_PRECEDENCE
from mmal_core.wording import STRATEGY_NAMES, number
from pages.shared import answers, jobs, sharing, solving, state
from pages.shared.results import (
    offer_download,
    show_chart,
    show_indicators,
    show_issues,
    show_layout,
)
from pages.shared.solving import adopt, keep_current_scenario
from pages.shared.text import escape, file_name

_USUAL_POINTS = 10
_TASKS_A_SECOND = 40
_IN_PERCENT = ("equipment_cost", "share")
KEY = "sweep"
_OPENED = "sweep.opened"

Place = tuple[float, Strategy]


def show_sweep_form(line: Instance, shown: Sweep | None) -> None:
    """The fields begin as those of the sweep on show."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        axis = _choose_axis(line, shown.axis if shown else Axis())
        first, last = axis.usual_range(line)
        points = _USUAL_POINTS
        if shown and shown.axis == axis:
            first, last, points = shown.values[0], shown.values[-1], len(shown.values)
        key = f"sweep.{state.revision()}.{axis.parameter}"
        first, last = (
            st.number_input(label, value=float(end), format="%g", key=f"{key}.{label}", width=100)
            for label, end in (("From", first), ("To", last))
        )
        points = st.number_input("Points", 2, MOST_POINTS, points, key=f"{key}.points", width=80)
        seconds = st.number_input(
            "Seconds each",
            0.1,
            600.0,
            max(SECONDS_PER_SOLVE, float(min(len(line.tasks) // _TASKS_A_SECOND, 10))),
            step=0.5,
            format="%g",
            width=115,
            help="The time limit for each strategy at each point. A large line needs more.",
        )
        asked = st.button("Run the sweep", disabled=jobs.running(KEY))
    if asked:
        try:
            _start(line, axis, axis.values(first, last, points), seconds)
        except InputError as error:
            show_issues(error.issues, "This sweep cannot be run")
        else:
            st.rerun()


def _choose_axis(line: Instance, usual: Axis) -> Axis:
    products = list(line.shares)
    offered = parameters_of(line)
    parameter = st.selectbox(
        "Input to vary",
        offered,
        offered.index(usual.parameter) if usual.parameter in offered else 0,
        format_func=lambda name: AXIS_NAMES[name] + (" (%)" if name in _IN_PERCENT else ""),
        width=230,
        help="The paper calls the first four C, β, F and N. Equipment cost is in percent of "
        "today's prices. When one product's share changes, the others keep their proportions. "
        "The peak is the most that one product may take at a station, in percent of C.",
    )
    if parameter != "share":
        return Axis(parameter)
    index = products.index(usual.product) if usual.product in products else 0
    return Axis(parameter, st.selectbox("Product", products, index, width=150))


def _start(line: Instance, axis: Axis, values: tuple[float, ...], seconds: float) -> None:
    for end in (values[0], values[-1]):
        axis.line_at(line, end)
    scenario = state.scenario()
    settings = replace(scenario.settings, time_limit=seconds, work_limit=None)
    in_hand = solving.layouts_in_hand()

    def work(job: Job) -> Sweep:
        def publish(so_far: Sweep) -> None:
            job.announce(f"Solved {len(so_far.points)} of {2 * len(values)}", so_far.fraction)
            job.publish(so_far)

        return sweep(
            line, axis, values, settings, warm_starts=in_hand, on_point=publish, **job.callbacks
        )

    def on_done(found: Sweep) -> None:
        if state.scenario().instance != scenario.instance:
            st.toast("The line changed meanwhile, so the sweep was dropped.")
        elif found.points:
            keep_sweep(found)

    jobs.start(KEY, "Sweeping", work, on_done)


@dataclass(frozen=True)
class _Choices:
    parameter: Parameter
    product: str | None
    values: Annotated[tuple[FiniteFloat, ...], Field(min_length=2, max_length=MOST_POINTS)]
    solved: tuple[FiniteFloat, ...]  # the value of each result
    opened: Place | None = None


def keep_sweep(sweep: Sweep) -> None:
    solved = tuple(point.value for point in sweep.points)
    opened = st.session_state.get(_OPENED)
    choices = _Choices(sweep.axis.parameter, sweep.axis.product, sweep.values, solved, opened)
    sharing.keep_view(KEY, choices, [point.result for point in sweep.points])


def kept_sweep(line: Instance) -> Sweep | None:
    if (view := sharing.view(KEY, _Choices)) is None:
        return None
    choices = view.choices
    if choices.parameter == "share" and not (
        len(line.products) > 1 and choices.product in line.shares
    ):
        return None
    st.session_state.setdefault(_OPENED, choices.opened)
    points = tuple(map(Point, choices.solved, view.results))
    return Sweep(line, Axis(choices.parameter, choices.product), choices.values, points)


def show_running_sweep(job: Job) -> None:
    if job.partial:
        _show_charts(job.partial[-1], finished=False)


def show_sweep(sweep: Sweep) -> None:
    if sizes := findings.size_verdict(sweep):
        st.subheader(escape(sizes), anchor=False)
    st.markdown(
        escape(f"{findings.duplication_verdict(sweep)} {findings.lost_operator_note(sweep)}")
    )
    if any(NO_PRECEDENCE in point.result.notes for point in sweep.points):
        answers.warn_of_no_precedence()
    if sweep.fraction < 1:
        st.caption("This sweep was stopped before its end.")
    _show_charts(sweep, finished=True)


def _show_charts(sweep: Sweep, finished: bool) -> None:
    places = {(point.value, point.result.strategy): point for point in sweep.points}
    opened = places.get(st.session_state.get(_OPENED, ()))

    def open_point(place: Place | None) -> None:
        st.session_state[_OPENED] = place
        if finished:
            keep_sweep(sweep)

    def chart(figure: go.Figure, name: str, title: str) -> None:
        def on_click() -> None:
            for clicked in st.session_state[f"sweep.chart.{name}"].selection.points[-1:]:
                value, strategy = clicked["customdata"]
                open_point((float(value), strategy))

        st.markdown(f"**{title}**")
        show_chart(
            figure,
            key=f"sweep.chart.{name}",
            alt=title,
            on_select=on_click,
            selection_mode="points",
        )

    # One row of charts at a time, so that a clicked layout opens right under the click.
    names = ["Cost and stations", "Duplication and balance"]
    rows = st.tabs(names) if finished else [st.container()]
    left, right = rows[0].columns(2, gap="medium")
    with left:
        chart(charts.cost_curve(sweep, opened), "cost", "Cost")
    with right:
        chart(charts.station_curve(sweep, opened), "stations", charts.size_title(sweep))
    if finished:
        left, right = rows[1].columns(2, gap="medium")
        with left:
            chart(charts.saving_bars(sweep), "saving", "Where duplication pays")
        with right:
            chart(charts.cost_against_balance(sweep, opened), "frontier", "Cost against balance")
            st.caption("Every layout at today's prices and mix. Lines join the unbeaten ones.")
        _show_point_choice(sweep, list(places), opened, open_point)
    if opened:
        _show_point(sweep, opened, finished)


def _show_point_choice(
    sweep: Sweep, places: list[Place], opened: Point | None, open_point: Callable[[Place], None]
) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Click a point to open its layout, or choose one",
            places,
            index=None,
            format_func=lambda place: f"{STRATEGY_NAMES[place[1]]} at {number(place[0])}",
            width=320,
            **state.follow(
                "sweep.point", opened and (opened.value, opened.result.strategy), open_point
            ),
        )
        offer_download(
            "All points as CSV",
            partial(csv_bytes, findings.sweep_rows(sweep)),
            file_name(sweep.instance.name, "sweep.csv"),
        )


def _show_point(sweep: Sweep, point: Point, finished: bool) -> None:
    result = point.result
    title = f"{sweep.axis.title(sweep.instance.time_unit)}: {number(point.value)}"
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(
                f"{STRATEGY_NAMES[result.strategy]} layout · {escape(title)}", anchor=False
            )
            if finished and result.layout:
                st.button("Make this the current scenario", on_click=_adopt, args=(sweep, point))
        answers.show_status(result)
        if result.evaluation:
            if change := against_today(result):
                st.markdown(escape(change))
            show_indicators(
                result.evaluation, sweep.instance.time_unit, as_it_stands(result.instance)
            )
            show_layout(result, "sweep.layout")


def _adopt(sweep: Sweep, point: Point) -> None:
    st.toast(f"The earlier line is under Scenarios: {escape(keep_current_scenario())}")
    adopt(sweep.at(point.value).values())
    state.change_settings(strategy=point.result.strategy)
    if sweep.axis.parameter != "equipment_cost":  # Its percentages are of the earlier prices.
        keep_sweep(sweep)
