"""The takt, the limits and the costs, in plain words."""

from itertools import cycle
from math import floor
from typing import Any

import streamlit as st

from mmal_core.model.parameters import PARAMETERS, given_parameters
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import number, with_unit
from mmal_core.workspace import actions
from pages.shared import state
from pages.shared.text import escape

_TAKT = "data.takt"
_UNITS = {"": "not stated", "s": "seconds", "min": "minutes", "h": "hours"}
_SHIFT = ("shift_minutes", "break_minutes")
_PEOPLE = ("positions", "floor_cost", "max_headcount")
_OUTPUT = ("variation", "buffer")
_ELSEWHERE = (*_SHIFT, *_PEOPLE, *_OUTPUT, "max_moves")  # The move budget is set on Balance.
_FOLDS = {
    "Long tasks, heavy products and tools": [
        name for name, p in PARAMETERS.items() if p.shown == "folded" and name not in _ELSEWHERE
    ],
    "Sides and headcount": list(_PEOPLE),
    "Variation and buffers": list(_OUTPUT),
    "The shift and its breaks": list(_SHIFT),
}
_IN_A_ROW: dict[str, Any] = {"label_visibility": "collapsed", "width": 150}


def show() -> None:
    line = state.line()
    default_beta = f"{number(line.beta)} (default)" if line.line.cycle_time else "automatic"
    by_table = line.max_stations and not line.line.max_stations
    first, second = st.columns(2)
    with first:
        _field("max_stations", f"{line.max_stations} (cost table)" if by_table else "no limit")
        _field("station_cost", f"{number(line.station_cost)} (default)")
        _show_unit("Unit of the times", "data.time_unit")
    with second:
        _field("max_tasks_per_station")
        _field("beta", default_beta)
        if line.has_current_line or line.line.move_cost:
            _field("move_cost", f"{number(line.move_cost)} (assumed)" if line.move_cost else "0")
    for title, names in _FOLDS.items():
        in_use = any(name in names for name in given_parameters(line.line))
        fold = st.expander(title, in_use, key=f"data.fold.{names[0]}.{in_use}", on_change="rerun")
        if fold.open:  # A field that is drawn while hidden comes back with a stale value.
            for place, name in zip(cycle(fold.columns(2)), names):
                with place:
                    _field(name)


def show_takts() -> None:
    """The takt to design for, and the one at which the line runs today, for a row of things."""
    line, today = state.line(), state.workspace().today
    unit = f" ({escape(line.time_unit)})" if line.time_unit else ""
    asked = "Takt" if line.line.cycle_time else ":primary[What is the takt?]"
    st.markdown(f"**{asked}**{unit}", width="content")
    _field("cycle_time", **_IN_A_ROW)
    working_out = st.popover("Work it out", type="tertiary", key=_TAKT, on_change="rerun")
    if working_out.open:
        with working_out:
            _show_working_out()
    if today:
        meaning = "The takt at which the line runs now. A change in volume is counted from it."
        st.markdown("**Takt today**", width="content", help=meaning)
        st.number_input(
            "Takt today",
            0.0,
            float(PARAMETERS["cycle_time"].most),
            value=None,
            step=1.0,
            format="%g",
            **state.follow("data.takt_today", today.takt and float(today.takt), _set_takt_today),
            **_IN_A_ROW,
        )


def _set_takt_today(takt: float | None) -> None:
    if takt is not None:
        state.do("Change today's takt", actions.set_takt_today, takt)


def _set(name: str, value: float | str | None) -> None:
    parameter = PARAMETERS[name]
    new: dict[str, Any] = {name: parameter.default if value is None else value}
    state.do(f"Change “{parameter.label}”", actions.set_values, **new)


def _field(name: str, placeholder: str = "", **look: Any) -> None:
    parameter = PARAMETERS[name]
    if parameter.kind == "names":
        names = getattr(state.line().line, name)
        follow = state.follow(f"data.{name}", names, lambda new: _set(name, new))
        st.text_input(parameter.label, placeholder=parameter.unset, help=parameter.help, **follow)
        return
    whole = parameter.kind == "count"
    kind: Any = int if whole else float
    value = given_parameters(state.line().line).get(name)
    shown = None if value is None else kind(value)
    st.number_input(
        parameter.label,
        kind(parameter.least),
        kind(parameter.most),
        value=None,
        step=kind(1),
        format=None if whole else "%g",
        placeholder=placeholder or parameter.unset,
        help=parameter.help,
        **state.follow(f"data.{name}", shown, lambda new: _set(name, new)),
        **look,
    )


def _show_unit(label: str, key: str) -> None:
    def apply(unit: str) -> None:
        state.do("Change the unit of the times", actions.set_values, time_unit=unit)

    unit = state.line().time_unit
    st.selectbox(
        label,
        {**_UNITS, unit: None},
        format_func=lambda each: _UNITS.get(each, each),
        help="For takt and units per hour. Changing it does not convert the times.",
        **state.follow(key, unit, apply),
    )


def _show_working_out() -> None:
    def use(takt: float) -> None:
        _set("cycle_time", takt)
        st.session_state[_TAKT] = False

    line = state.line()
    shift = max(line.line.shift_minutes - line.line.break_minutes, 1) / 60
    st.caption("Takt is the working time divided by the units to build in it.")
    kept: dict[str, Any] = {"format": "%g", "persist_state": "session"}
    label = "Working hours a day, without breaks"
    hours = st.number_input(label, 0.01, 24.0, shift, 0.25, key=f"{_TAKT}.hours.{shift}", **kept)
    label = "Units a day, of all products"
    volume = st.number_input(label, 0.01, None, None, 10.0, key=f"{_TAKT}.volume", **kept)
    _show_unit("The task times are in", f"{_TAKT}.unit")
    in_an_hour = units_per_hour(1, line.time_unit)
    if not (volume and in_an_hour):
        st.button("Use as the takt", disabled=True)
        return
    takt = floor(round(hours * in_an_hour / volume * 10**4, 3)) / 10**4  # Down, to keep up.
    st.markdown(f"Takt: **{escape(with_unit(takt, line.time_unit))}**")
    st.button("Use as the takt", type="primary", on_click=use, args=(takt,))
