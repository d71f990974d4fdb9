"""One station as a Gantt chart, in a dialog that a click on the board opens."""

from dataclasses import dataclass, field, replace

import streamlit as st

from mmal_core import Evaluation
from mmal_core.charts.gantt import gantt, gantt_sentence
from mmal_core.charts.units import Units, offered_means, orders_by_name, slowest_title
from mmal_core.workspace import views
from pages.shared import state
from pages.shared.results import show_chart
from pages.shared.text import escape

_KEY = "balance.gantt"


@dataclass(frozen=True)
class _Choices:
    """Without a station, the dialog is closed. `is_slowest` stands in for `units`."""

    station: int | None = None
    units: Units = field(default_factory=Units)
    is_slowest: bool = False


def open_gantt(station: int, units: Units) -> None:
    state.choose(_KEY, _Choices(station, units))


def show_gantt(evaluation: Evaluation) -> None:
    if state.choices(_KEY, _Choices).station in evaluation.operators_by_station:
        _show_dialog(evaluation)


def _close() -> None:
    state.amend(views.drop_view, _KEY)


@st.dialog("Who waits for whom", width="large", on_dismiss=_close)
def _show_dialog(evaluation: Evaluation) -> None:
    chosen = state.choices(_KEY, _Choices)
    if chosen.station is None:
        return
    with st.container(horizontal=True):
        st.selectbox(
            "Station",
            list(evaluation.operators_by_station),
            format_func=evaluation.instance.station_name,
            width=160,
            **state.follow(
                f"{_KEY}.station",
                chosen.station,
                lambda station: state.choose(_KEY, replace(chosen, station=station)),
            ),
        )
        units = _choose_units(evaluation, chosen, chosen.station)
    st.markdown(f"**{escape(gantt_sentence(evaluation, chosen.station, units))}**")
    figure = gantt(evaluation, chosen.station, units, width=1200)
    show_chart(figure, key=f"{_KEY}.chart", alt="Each operator's tasks and waits, against time")
    if units.has_range(evaluation.instance):
        st.caption(
            "These are means. A task that few units need is short here, and a wait may be for a "
            "different task on each unit. Choose one unit to see its exact times."
        )


def _choose_units(evaluation: Evaluation, chosen: _Choices, station: int) -> Units:
    line = evaluation.instance
    if len(line.variants) == 1:
        return Units()
    plan, *means = (
        (units, f"Mean: {label}" if units.has_range(line) else label)
        for units, label in offered_means(line).items()
    )
    orders = ((Units(order=name), f"Order {name}") for name in orders_by_name(line))
    offered = [plan, (None, f"{slowest_title(line)} at this station"), *means, *orders]
    choices = [units for units, _ in offered]
    shown = None if chosen.is_slowest else chosen.units.or_plan(line)

    def choose(index: int) -> None:
        units = choices[index]
        state.choose(_KEY, _Choices(station, units or Units(), is_slowest=units is None))

    st.selectbox(
        "Unit",
        range(len(offered)),
        format_func=lambda index: offered[index][1],
        width=320,
        **state.follow(f"{_KEY}.units", choices.index(shown), choose),
    )
    return shown or Units.slowest_at(evaluation, station)
