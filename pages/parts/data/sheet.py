"""The user's own sheet, with what each column and row was read as."""

from typing import Any

import pandas as pd
import streamlit as st

from mmal_core.io.sheets import column_letter, excerpt
from mmal_core.io.understanding import Understanding

_ROW_HEIGHT, _VISIBLE_ROWS, _MOST_CELLS = 30, 7, 6_000
_WIDTH = 870  # Pixels, on a laptop.
_PLACE, _UNUSED = "Read as", "Not used"
_LEFT_OUT = "color: #76848F; background-color: #F3F6F8"
_TINTS = {
    "Task id": "#DCEEF2",
    "Time": "#E1F1E8",
    "Predecessors": "#FBEBD3",
    "Successors": "#FBEBD3",
    "Precedence": "#FBEBD3",
}
_OTHER_TINT = "#EFEAF7"
_FAULT = "background-color: #F6CFC9; font-weight: bold"


def show(understanding: Understanding, faults: set[tuple[int | None, str | None]]) -> None:
    """`faults` are rows and columns of this sheet."""
    roles, why_not = understanding.column_roles(), understanding.rows_left_out()
    names = understanding.columns[:60]
    room, at_fault = _MOST_CELLS // len(names), {row for row, _ in faults}
    rows = understanding.rows[:room]
    rows += [r for r in understanding.rows[room:] if r.number in why_not.keys() | at_fault][:50]
    unit = "Column" if understanding.turned else "Row"
    headings = [(_PLACE, unit)]
    headings += [(roles.get(name, _UNUSED), name) for name in names]
    cells, styles = [], []
    for number, values in rows:
        why = why_not.get(number)
        place = column_letter(number - 1) if understanding.turned else str(number)
        cells.append([f"{place}: no task" if why else place, *map(excerpt, values[:60])])
        styles.append(
            [
                _FAULT if (number, name) in faults else _style(role, bool(why))
                for role, name in headings
            ]
        )
    frame = pd.DataFrame(cells, columns=pd.MultiIndex.from_tuples(headings))
    marks = pd.DataFrame(styles, columns=frame.columns)
    widths = _widths(headings, [c for c, r in zip(cells, rows, strict=True) if r[0] not in why_not])
    sized: dict[Any, Any] = {n: st.column_config.Column(width=w) for n, w in enumerate(widths, 1)}
    st.dataframe(
        frame.style.apply(lambda _: marks, axis=None),
        column_config=sized,
        height=_ROW_HEIGHT * min(len(rows), _VISIBLE_ROWS) + 80,
        row_height=_ROW_HEIGHT,
        hide_index=True,
        alt="Your sheet, with what each column and row was read as",
    )
    if len(rows) < len(understanding.rows):
        st.caption(f"The first {room:,} rows are shown, and later ones that are no task.")


def _style(role: str, is_left_out: bool) -> str:
    if is_left_out or role == _UNUSED:
        return _LEFT_OUT
    return "" if role == _PLACE else f"background-color: {_TINTS.get(role, _OTHER_TINT)}"


def _widths(headings: list[tuple[str, str]], cells: list[list[str]]) -> list[int]:
    """Narrow, so that the columns at the far right are seen too."""
    roles = [role for role, _ in headings]
    widths = [78]
    for most in (30, 16, 10, 5):
        del widths[1:]
        for n, (role, name) in enumerate(headings[1:], 1):
            longest = max([len(name), *(len(row[n]) for row in cells)])
            letters = max(min(longest, most + 8 * (role == "Name")), len(role) / roles.count(role))
            widths.append(20 + round(6.5 * letters))
        if sum(widths) <= _WIDTH:
            break
    return widths
