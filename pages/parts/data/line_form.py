"""The cycle time, the limits and the costs, in plain words."""

from itertools import cycle
from math import floor
from typing import Any

import streamlit as st

from mmal_core.model.parameters import PARAMETERS, given_parameters
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import number, with_unit
from pages.parts.data.editing import Editor
from pages.shared import state
from pages.shared.text import escape

_TAKT = "data.takt"
_UNITS = {"": "not stated", "s": "seconds", "min": "minutes", "h": "hours"}

_FOLDED = [name for name, parameter in PARAMETERS.items() if parameter.shown == "folded"]


def show(editor: Editor) -> None:
    line = editor.loaded
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Line", anchor=False)
        _show_takt_button(editor, _TAKT)
    default_beta = f"{number(line.beta)} (default)" if line.line.cycle_time else "automatic"
    by_table = line.max_stations and not line.line.max_stations
    first, second = st.columns(2)
    with first:
        _field(editor, "cycle_time")
        _field(
            editor, "max_stations", f"{line.max_stations} (cost table)" if by_table else "no limit"
        )
        _field(editor, "station_cost", f"{number(line.station_cost)} (default)")
        if line.has_current_line or line.line.move_cost:
            _field(
                editor,
                "move_cost",
                f"{number(line.move_cost)} (assumed)" if line.move_cost else "0",
            )
    with second:
        _show_unit(editor, "Unit of the times", "data.time_unit")
        _field(editor, "max_tasks_per_station")
        _field(editor, "beta", default_beta)
    in_use = any(name in _FOLDED for name in given_parameters(line.line))
    title, key = "Long tasks, heavy products and tools", f"data.more.{in_use}"
    more = st.expander(title, expanded=in_use, key=key, on_change="rerun")
    if more.open:  # A field that is drawn while hidden comes back with a stale value.
        for place, name in zip(cycle(more.columns(2)), _FOLDED):
            with place:
                _field(editor, name)


def show_cycle_time(editor: Editor) -> None:
    """The field once more, without a label, for a row of other things."""
    unit = _UNITS[editor.edited.time_unit] if editor.edited.time_unit in ("s", "min", "h") else ""
    narrow = {"label_visibility": "collapsed", "width": 170}
    _field(editor, "cycle_time", unit or "needed", "data.first", **narrow)
    if editor.loaded.line.cycle_time is None:
        _show_takt_button(editor, f"{_TAKT}.first")


def _show_takt_button(editor: Editor, key: str) -> None:
    takt = st.popover("Work out takt", icon=":material/calculate:", key=key, on_change="rerun")
    if takt.open:  # A field that is drawn while hidden comes back with a stale value.
        with takt:
            _show_takt(editor, key)


def _field(
    editor: Editor, name: str, placeholder: str = "", key: str = "data", **look: Any
) -> None:
    parameter = PARAMETERS[name]
    whole = parameter.kind == "count"
    kind: Any = int if whole else float
    value, default = getattr(editor.edited.line, name), parameter.default
    value = None if value == default else value

    def apply(new: float | None) -> None:
        editor.edited.change_line(**{name: default if new is None else new})
        editor.commit()

    st.number_input(
        parameter.label,
        kind(parameter.least),
        kind(parameter.most),
        value=None,
        step=kind(1),
        format=None if whole else "%g",
        placeholder=placeholder or parameter.unset,
        help=parameter.help,
        **state.follow(f"{key}.{name}", None if value is None else kind(value), apply),
        **look,
    )


def _show_unit(editor: Editor, label: str, key: str) -> None:
    def apply(unit: str) -> None:
        editor.edited.time_unit = unit
        editor.commit()

    st.selectbox(
        label,
        {**_UNITS, editor.edited.time_unit: None},
        format_func=lambda unit: _UNITS.get(unit, unit),
        help="For takt and units per hour. Changing it does not convert the times.",
        **state.follow(key, editor.edited.time_unit, apply),
    )


def _show_takt(editor: Editor, key: str) -> None:
    def use(cycle_time: float) -> None:
        editor.edited.change_line(cycle_time=cycle_time)
        editor.commit()
        st.session_state[key] = False

    st.caption("Takt is the working time divided by the units to build in it.")
    kept: dict[str, Any] = {"format": "%g", "persist_state": "session"}
    label = "Working hours a day, without breaks"
    hours = st.number_input(label, 0.01, 24.0, 7.5, 0.25, key=f"{key}.hours", **kept)
    label = "Units a day, of all products"
    volume = st.number_input(label, 0.01, None, None, 10.0, key=f"{key}.volume", **kept)
    _show_unit(editor, "The task times are in", f"{key}.unit")
    unit = editor.edited.time_unit
    in_an_hour = units_per_hour(1, unit)
    if not (volume and in_an_hour):
        st.button("Use as the cycle time", disabled=True)
        return
    takt = floor(round(hours * in_an_hour / volume * 10**4, 3)) / 10**4  # Down, to keep up.
    st.markdown(f"Takt: **{escape(with_unit(takt, unit))}**")
    st.button("Use as the cycle time", type="primary", on_click=use, args=(takt,))
