"""Pieces that show a layout or a fault, alike on every page."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from mmal_core import Evaluation, Issue
from mmal_core.charts import style
from mmal_core.wording import number, percent, signed, with_unit
from pages.shared.text import escape

_MOST_ISSUES = 12


def show_chart(figure: go.Figure, **options: Any) -> Any:
    """`st.plotly_chart` in the house style. Give it an `alt` text, and a `key` if it may repeat."""
    return st.plotly_chart(figure, theme=None, config=style.CONFIG, **options)


def show_issues(issues: Sequence[Issue], title: str) -> None:
    """Each fault with its place and its fix. A long list scrolls."""
    lines = [
        (f"**{escape(issue.place)}**: " if issue.place else "")
        + escape(f"{issue.message} {issue.fix}")
        for issue in issues
    ]
    body = lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)
    with st.container(height=360 if len(lines) > _MOST_ISSUES else "content", border=False):
        st.error(body, title=title, icon=":material/error:")


def show_indicators(
    evaluation: Evaluation, time_unit: str = "", baseline: Evaluation | None = None
) -> None:
    """Cost, stations, load range and efficiency in a row, each with its change from `baseline`."""
    before = baseline or evaluation
    rows = (
        (
            "Cost",
            number(evaluation.cost),
            signed(evaluation.cost - before.cost),
            "Equipment, plus open stations, plus the charge for uneven loads.",
        ),
        (
            "Stations",
            number(len(evaluation.stations)),
            signed(len(evaluation.stations) - len(before.stations)),
            "Stations that have at least one task.",
        ),
        (
            "Load range",
            escape(with_unit(evaluation.load_range, time_unit)),
            signed(evaluation.load_range - before.load_range),
            "The busiest station's load less the lightest one's, averaged over the product mix.",
        ),
        (
            "Efficiency",
            percent(evaluation.efficiency),
            signed(round(100 * (evaluation.efficiency - before.efficiency), 1)),
            f"The part of the stations' time that is worked. Balance delay "
            f"{percent(evaluation.balance_delay)}, smoothness index "
            f"{number(evaluation.smoothness_index)}.",
        ),
    )
    for column, (label, value, change, meaning) in zip(st.columns(len(rows)), rows, strict=True):
        more_is_better = label == "Efficiency"
        column.metric(
            label,
            value,
            None if change == "0" else change + " points" * more_is_better,
            delta_color="normal" if more_is_better else "inverse",
            help=meaning,
            border=True,
            height="stretch",
        )
