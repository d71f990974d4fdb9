"""What the Output page's tabs share: the layout to simulate, and the fields that it rests on."""

from typing import Any

import streamlit as st

from mmal_core import Evaluation, Instance
from mmal_core.analysis.machines import machines_added, with_enough_machines
from mmal_core.findings.headline import failure_headline
from mmal_core.findings.machines import machines_offer
from mmal_core.model.decimals import plain
from mmal_core.model.obstacles import slow_machines
from mmal_core.model.time_units import UNITS
from mmal_core.simulation.output import planned_per_shift
from mmal_core.workspace import actions, output
from pages.shared import answers, jobs, settings_form, solving, state
from pages.shared.text import escape

_UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours"}


def follow(name: str, value: Any) -> dict[str, Any]:
    """`state.follow`, for the widget of one of the page's choices."""
    return state.follow(f"output.{name}", value, lambda new: choose(**{name: new}))


def choose(**changes: Any) -> None:
    state.amend(output.choose, **changes)


def layout_in_hand() -> Evaluation | None:
    """The board's layout. Without one, this shows the way to one."""
    workspace = state.workspace()
    with st.container():
        jobs.watch(solving.BALANCE)
    if jobs.running(solving.BALANCE):
        return None
    if board := output.on_board(workspace):
        return board
    if (failed := workspace.failed_search) is None:
        _lead_on()
        return None
    with answers.headline(failure_headline(failed, 0)):
        if not show_slow_machines(workspace.working_line):
            answers.show_status(failed, solving.start_balance)
        _offer_staffing()
    return None


def _lead_on() -> None:
    workspace = state.workspace()
    lacks_takt = workspace.settings.objective == "cost" and not workspace.line.line.cycle_time
    lack, way = ("a takt", "Type it") if lacks_takt else ("a layout", "Balance it")
    with answers.headline(f"To see what the line really makes, it needs {lack} first."):
        st.markdown(f"{way} here, or start from the number of people that you have.")
        st.space("xxsmall")
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            settings_form.show_goal()
            st.button(
                "Balance the line",
                type="primary",
                icon=":material/play_arrow:",
                disabled=lacks_takt,
                on_click=solving.start_balance,
            )
            _offer_staffing()


def _offer_staffing() -> None:
    meaning = "Finds the shortest takt for each number of people."
    st.button("Plan by headcount", help=meaning, on_click=choose, kwargs={"tab": "staffing"})


def show_slow_machines(line: Instance) -> bool:
    """Name each machine that cannot keep the takt, with both cures. Returns whether any cannot."""
    issues = list(slow_machines(line)) if line.line.cycle_time else []
    if not issues or not issues[0].cure:
        return False
    body = "\n\n".join(escape(f"{issue.message} {issue.fix}") for issue in issues)
    st.error(body, icon=":material/precision_manufacturing:")
    equipped, takt = with_enough_machines(line), float(issues[0].cure[1])
    cures = {
        machines_offer(machines_added(line, equipped)): equipped,
        f"Use a takt of {plain(takt)}": line.with_line(cycle_time=takt),
    }
    with st.container(horizontal=True, gap="xsmall"):
        for label, cured in cures.items():
            if cured != line:
                st.button(label, on_click=_cure, args=(label, cured))
    return True


def _cure(action: str, line: Instance) -> None:
    """Change to the cured line, and balance it if it has no layout yet."""
    state.do(action, actions.set_line, line)
    if state.workspace().layout is None:
        solving.start_balance()


def show_fields(*, buffers: bool = True) -> None:
    """The shift, the buffer places and the variation, for a row of things."""
    line = state.line()
    if line.units_per_shift(1.0) is not None:
        settings_form.parameter_field("shift_minutes", "Shift (min)", width=100)
        settings_form.parameter_field("break_minutes", "Breaks (min)", width=100)
    if buffers:
        settings_form.parameter_field("buffer", "Buffer places", width=110)
    if any(task.times and task.variation is None for task in line.tasks):
        settings_form.parameter_field("variation", "Variation (%)")


def fold_fields(*, budget: bool = False) -> None:
    """The same fields folded away, with the search's time limit if the tab has a use for it."""
    if fold := settings_form.fold("More"):
        with fold, st.container(horizontal=True, width=270):
            show_fields()
            if budget:
                settings_form.show_budget()


def ask_for_unit() -> None:
    """A field for the unit of the times, if it is not known."""
    line = state.line()
    if line.units_per_shift(1.0) is not None:
        return

    def apply(time_unit: str | None) -> None:
        if time_unit:
            state.do("Change the unit of the times", actions.set_values, time_unit=time_unit)

    st.selectbox(
        ":primary[Task times are in?]",
        list(UNITS),
        index=None,
        format_func=lambda time_unit: _UNIT_NAMES.get(time_unit, time_unit),
        placeholder=line.time_unit or "Not stated",
        help="With a unit, you get units a shift. Choosing one does not convert the times.",
        width=160,
        **state.follow("output.time_unit", None, apply),
    )


def show_demand_field() -> None:
    """A field for the demand a shift. Without a unit of time there is no shift, and no field."""
    line = state.workspace().working_line
    if line.units_per_shift(1.0) is None:
        return
    planned = planned_per_shift(line)
    st.number_input(
        "Demand a shift",
        1,
        output.MOST_DEMAND,
        value=None,
        placeholder=f"{planned:,}, by takt" if planned else None,
        help="The units that a shift must make. By default, its working time over the takt.",
        width=settings_form.NARROW,
        **follow("demand", output.choices(state.workspace()).demand),
    )
