"""The corrections to a reading that cannot be pointed at."""

from dataclasses import replace
from itertools import cycle
from typing import Any

import streamlit as st

from mmal_core.findings.contents import short_name
from mmal_core.io import ReadOptions, pointing
from mmal_core.io.decode.encodings import CODE_PAGES
from mmal_core.workspace.value import Upload
from pages.parts.data.pointer import try_reading
from pages.parts.data.questions import CHOICES
from pages.parts.data.sheet import task_sheets
from pages.shared import state

_READINGS = {
    "combine_times": (
        "Several times are",
        {
            "sum": "Parts: add them",
            "mean": "Readings: take the mean",
            "sides": "The sides of the line",
            "stations": "Today's stations",
        },
    ),
    "times_are": ("The times are", {"durations": "The tasks' own", "running": "A running clock"}),
    "repeated_rows": ("Rows with one name are", {"readings": "Readings", "tasks": "Tasks"}),
    "blocks": (
        "Repeated blocks are",
        {"stations": "Today's stations", "sections": "Parts of one list", "products": "Products"},
    ),
    "ranges": ("3-5 means", CHOICES["ranges"]),
    "clock": ("1:30 means", CHOICES["clock"]),
    "decimal": ("Decimal mark", CHOICES["decimal"]),
    "time_unit": ("Plain times are in", CHOICES["time_unit"]),
    "encoding": ("Text encoding", {"utf-8": "UTF-8", **CODE_PAGES}),
}
_SWITCHES = {
    "keep_order": "Each task follows the one above",
    "sections": "Sheets are sections of one line",
    "keep_sums": "Rows that are sums are tasks too",
    "split_at_spaces": "Spaces part the cells",
}


def show(upload: Upload) -> None:
    options, sheets = upload.options, upload.reading.understanding.sheets
    held, skipped, allowance = st.columns(3)
    held.multiselect(
        "Tasks are in",
        list(dict.fromkeys([*sheets, *task_sheets(upload)])),
        format_func=short_name,
        placeholder="Choose a sheet",
        select_all=False,
        help="Choose several if there is one sheet or file for each product or section.",
        **state.follow(
            "data.map.sheets",
            task_sheets(upload),
            lambda chosen: try_reading(pointing.with_sheets(options, chosen)),
        ),
    )
    skipped.multiselect(
        "Leave out",
        list(dict.fromkeys([*sheets, *options.skip_sheets])),
        format_func=short_name,
        placeholder="No sheet",
        select_all=False,
        **_follow(options, "skip_sheets", list(options.skip_sheets)),
    )
    allowance.number_input(
        "Allowance (%)",
        0.0,
        100.0,
        step=1.0,
        format="%g",
        help="Added to every time, for rest and delays.",
        **_follow(options, "allowance", options.allowance),
    )
    for place, option in zip(cycle(st.columns(3)), _READINGS):
        with place:
            _choose_reading(options, option)
    with st.container(horizontal=True, vertical_alignment="center"):
        for option, label in _SWITCHES.items():
            st.checkbox(label, **_follow(options, option, getattr(options, option)))
        if options.given():
            st.button("Forget all corrections", on_click=try_reading, args=(ReadOptions(),))


def _follow(options: ReadOptions, option: str, shown: object) -> dict[str, Any]:
    def apply(value: Any) -> None:
        changes: dict[str, Any] = {option: None if value == "" else value}
        try_reading(replace(options, **changes))

    return state.follow(f"data.map.{option}", shown, apply)


def _choose_reading(options: ReadOptions, option: str) -> None:
    label, names = _READINGS[option]
    st.selectbox(
        label,
        ["", *names],
        format_func=lambda choice: names.get(choice, "Automatic"),
        **_follow(options, option, getattr(options, option) or ""),
    )
