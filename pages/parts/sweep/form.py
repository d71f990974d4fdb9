"""Choose what to sweep, and start it."""

from dataclasses import replace

import streamlit as st

from mmal_core import InputError, Instance
from mmal_core.analysis.sweep import (
    AXIS_NAMES,
    MOST_POINTS,
    SECONDS_PER_SOLVE,
    Axis,
    Sweep,
    parameters_of,
    sweep,
)
from mmal_core.jobs.pool import Job
from pages.parts.sweep.view import KEY, keep_sweep
from pages.shared import jobs, solving, state
from pages.shared.results import show_issues

_USUAL_POINTS = 10
_TASKS_A_SECOND = 40
_IN_PERCENT = ("equipment_cost", "share")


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
        format_func=lambda name: AXIS_NAMES[name] + " (%)" * (name in _IN_PERCENT),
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
            line,
            axis,
            values,
            settings,
            warm_starts=in_hand,
            on_point=publish,
            on_progress=job.report,
            should_stop=job.should_stop,
        )

    def on_done(found: Sweep) -> None:
        if state.scenario().instance != scenario.instance:
            st.toast("The line changed meanwhile, so the sweep was dropped.")
        elif found.points:
            keep_sweep(found)

    jobs.start(KEY, "Sweeping", work, on_done)
