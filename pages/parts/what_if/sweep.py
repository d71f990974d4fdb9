"""A sweep of one input: the form that starts it, its charts, and the layout of a clicked point."""

from dataclasses import replace
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from mmal_core import InputError, Instance
from mmal_core.analysis.sweep import (
    AXIS_NAMES,
    MOST_POINTS,
    SECONDS_PER_SOLVE,
    SUBJECTS,
    Axis,
    Point,
    PointKey,
    Sweep,
    parameters_of,
    subjects_of,
    sweep,
)
from mmal_core.charts import sweep as charts
from mmal_core.export.what_ifs import sweep_workbook
from mmal_core.findings import sweep as findings
from mmal_core.findings.changes import against_today
from mmal_core.findings.orders import option_name
from mmal_core.findings.status import has_unchecked_claims
from mmal_core.io.csv_out import csv_bytes
from mmal_core.jobs.pool import Job
from mmal_core.solvers.run.caveats import NO_PRECEDENCE
from mmal_core.wording import STRATEGY_NAMES, number
from mmal_core.workspace import what_ifs
from mmal_core.workspace.what_ifs import LEAST_SECONDS, MOST_SECONDS
from pages.shared import answers, jobs, navigation, results, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.text import escape, file_name

TITLE = "Sweep"
_JOB = "sweep"
_USUAL_POINTS = 10
_LONGER = 3
_TASKS_A_SECOND = 40
_IN_PERCENT = ("equipment_cost", "share", "take_rate")


def show() -> None:
    workspace = state.workspace()
    kept, asked = what_ifs.kept_sweep(workspace), what_ifs.sweep_choices(workspace)
    usual = max(SECONDS_PER_SOLVE, min(len(workspace.line.tasks) // _TASKS_A_SECOND, 10))
    seconds = _show_form(workspace.working_line, kept, (asked and asked.seconds) or usual)
    with st.container():
        jobs.watch(_JOB, _show_running)
    if kept and asked and not jobs.running(_JOB):
        _show_answer(kept, seconds, asked.opened)
    elif not jobs.running(_JOB):
        st.caption("A sweep solves the line with and without parallel tasks at each value.")
        show_assumptions()


def _show_form(line: Instance, shown: Sweep | None, seconds: float) -> float:
    """Draw the fields, which begin as those of the sweep on show. Returns the seconds a solve."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        axis = _choose_axis(line, shown.axis if shown else Axis())
        first, last = axis.usual_range(line)
        points = _USUAL_POINTS
        if shown and shown.axis == axis:
            first, last, points = shown.values[0], shown.values[-1], len(shown.values)
        first, last = (
            st.number_input(label, value=float(end), format="%g", width=85)
            for label, end in (("From", first), ("To", last))
        )
        points = st.number_input("Values", 2, MOST_POINTS, points, width=80)
        is_asked = st.button("Run the sweep", type="primary", disabled=jobs.running(_JOB))
        seconds = st.popover("Search settings", type="tertiary").number_input(
            "Seconds each",
            LEAST_SECONDS,
            MOST_SECONDS,
            float(seconds),
            step=0.5,
            format="%g",
            help="The time limit for each strategy at each value. A large line needs more.",
        )
    if is_asked:
        try:
            values = axis.values(first, last, points)
            for end in (values[0], values[-1]):
                axis.line_at(line, end)
        except InputError as error:
            results.show_issues(error.issues, "This sweep cannot be run", cures=False)
        else:
            is_same = shown and (shown.axis, shown.values) == (axis, values)
            _start(shown if shown and is_same else Sweep(line, axis, values), seconds)
            st.rerun()
    return seconds


def _choose_axis(line: Instance, usual: Axis) -> Axis:
    offered = parameters_of(line)
    parameter = st.selectbox(
        "Input to vary",
        offered,
        offered.index(usual.parameter) if usual.parameter in offered else 0,
        format_func=lambda name: AXIS_NAMES[name] + (" (%)" if name in _IN_PERCENT else ""),
        width=230,
        help="The paper calls the first four C, β, F and N. Equipment cost is in percent of "
        "the present prices. When one product's share changes, the others keep their proportions. "
        "The peak is the most that one product may take at a station, in percent of the takt.",
    )
    if parameter not in SUBJECTS:
        return Axis(parameter)
    subjects = subjects_of(line, parameter)
    subject = st.selectbox(
        SUBJECTS[parameter].capitalize(),
        subjects,
        subjects.index(usual.subject) if usual.subject in subjects else 0,
        format_func=partial(option_name, line) if parameter == "take_rate" else str,
        width=150,
    )
    return Axis(parameter, subject)


def _start(begun: Sweep, seconds: float, longer: bool = False) -> None:
    """Solve the points that are missing or not proved, from the layouts in hand."""
    workspace, to_do = state.workspace(), len(begun.unfinished)
    seconds = min(_LONGER * seconds, MOST_SECONDS) if longer else seconds
    settings = replace(solving.search_settings(_JOB, longer), time_limit=seconds, work_limit=None)

    def work(job: Job) -> Sweep:
        def publish(so_far: Sweep) -> None:
            job.publish(replace(so_far, today=workspace.as_it_stands))
            job.announce(f"Solved {len(job.partial)} of {to_do}", len(job.partial) / to_do)

        return sweep(
            begun.instance,
            begun.axis,
            begun.values,
            settings,
            warm_starts=workspace.layouts_in_hand,
            earlier=begun.points,
            on_point=publish,
            **job.hooks,
        )

    def on_done(found: Sweep) -> None:
        if state.line().is_same_problem(workspace.line):
            state.do("Run the sweep", what_ifs.keep_sweep, found, seconds)
        else:
            st.toast("The line changed meanwhile, so the sweep was dropped.")

    jobs.start(_JOB, "Sweeping", work, on_done)


def _show_running(job: Job) -> None:
    if job.partial:
        _show_curves(job.partial[-1], None)


def _show_answer(sweep: Sweep, seconds: float, key: PointKey | None) -> None:
    points = {point.key: point for point in sweep.points}
    opened = points.get(key) if key else None
    box = answers.headline(findings.size_verdict(sweep))
    with box.container(horizontal=True, vertical_alignment="center"):
        st.markdown(escape(" ".join(findings.remarks(sweep))))
        if sweep.unfinished:
            is_sent = any(has_unchecked_claims(point.result) for point in sweep.points)
            answers.offer_to_go_on(partial(_start, sweep, seconds), is_sent=is_sent)
    show_assumptions()
    if state.workspace().locked:
        st.caption("These layouts may move the tasks that you locked. Using one lifts the locks.")
    if any(NO_PRECEDENCE in point.result.notes for point in sweep.points):
        answers.warn_of_no_precedence()
    if not points:
        return
    _show_curves(sweep, opened)
    # Folded, so that a clicked layout opens right under the click.
    left, right = st.expander("Duplication and balance").columns(2, gap="medium")
    with left:
        _show_chart(charts.saving_bars(sweep), "saving", "What parallel tasks save")
    with right:
        _show_chart(charts.cost_against_balance(sweep, opened), "frontier", "Cost against balance")
        st.caption("Every layout at the present prices and mix. Lines join the unbeaten ones.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Click a point to open its layout, or choose one",
            list(points),
            index=None,
            format_func=lambda key: f"{STRATEGY_NAMES[key[1]]} at {number(key[0])}",
            width=320,
            **state.follow("sweep.point", opened and opened.key, _open),
        )
        name, rows = sweep.instance.name, findings.sweep_rows(sweep)
        results.offer_download(
            "All points", partial(sweep_workbook, sweep), file_name(name, "sweep.xlsx")
        )
        results.offer_download("CSV", partial(csv_bytes, rows), file_name(name, "sweep.csv"))
    if opened:
        _show_point(sweep, opened)


def _open(key: PointKey | None) -> None:
    state.amend(what_ifs.open_point, key)


def _show_curves(sweep: Sweep, opened: Point | None) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        _show_chart(charts.cost_curve(sweep, opened), "cost", "Cost")
    with right:
        _show_chart(charts.station_curve(sweep, opened), "stations", charts.size_title(sweep))


def _show_chart(figure: go.Figure, name: str, description: str) -> None:
    key = f"sweep.chart.{name}"

    def on_click() -> None:
        for clicked in st.session_state[key].selection.points[-1:]:
            value, strategy = clicked["customdata"]
            _open((float(value), strategy))

    on_select = "ignore" if jobs.running(_JOB) else on_click
    results.show_chart(
        figure, key=key, alt=description, on_select=on_select, selection_mode="points"
    )


def _show_point(sweep: Sweep, point: Point) -> None:
    result, time_unit, today = point.result, sweep.instance.time_unit, sweep.today
    title = f"{sweep.axis.title(time_unit)}: {number(point.value)}"
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            name = STRATEGY_NAMES[result.strategy]
            st.subheader(f"{name} layout · {escape(title)}", anchor=False)
            if what_ifs.is_in_use(state.workspace(), result):
                navigation.link("balance", "This is your line now. See it on the board")
            elif result.layout:
                st.button(
                    "Use this",
                    type="primary",
                    help="Sets this value, and puts the layout on the board. Undo takes that back.",
                    on_click=state.do,
                    args=(f"Use the layout at {title}", what_ifs.use_point, sweep, point),
                )
        answers.show_status(result)
        if result.evaluation:
            if change := against_today(result, today.cycle_time if today else None):
                st.markdown(escape(change))
            results.show_indicators(result.evaluation, time_unit, today)
            results.show_layout(result, "sweep.layout")
