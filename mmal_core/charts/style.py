"""The look that all charts share."""

from typing import Any

import plotly.graph_objects as go

from mmal_core.model.parts import Strategy

INK = "#1B2A38"
MUTED = "#5F7080"
GRID = "#E6EBEF"
PRIMARY = "#0F6E84"
PALE = "#BBDCE4"
TINT = "#EEF6F8"
NEUTRAL = "#94A3B1"
DUPLICATED = "#F0A232"  # Kept for parallel tasks, so that amber means one thing everywhere.
GOOD = "#2E7D5B"
BAD = "#C2402F"

STRATEGY_COLORS: dict[Strategy, str] = {"non-parallel": NEUTRAL, "parallel": PRIMARY}
SERIES = (PRIMARY, "#7B5EA7", "#5B9E4D", "#C9577B", "#4C8FD6", "#8C6D46", "#39B0A8", MUTED)
FONT = '"Source Sans", "Segoe UI", Helvetica, Arial, sans-serif'

# For plotly.js. Listing the buttons leaves out those that lead to Plotly's own site.
CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "toImageButtonOptions": {"scale": 2},
}

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "linecolor": NEUTRAL,
    "zeroline": False,
    "tickfont": {"color": MUTED},
    "title": {"font": {"size": 13, "color": MUTED}, "standoff": 10},
}
_TEMPLATE = {
    "layout": {
        "colorway": SERIES,
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": {**_AXIS, "showgrid": False, "showline": True},
        "yaxis": {**_AXIS, "ticklabelstandoff": 4},
    }
}
_ENTITIES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;", "\n": " "}
)


def escape(text: str) -> str:
    """Users' text for any label or hover, where Plotly would read tags, TeX and `%{...}`."""
    return text.translate(_ENTITIES)


def styled(figure: go.Figure | None = None, *, height: int = 380, **layout: Any) -> go.Figure:
    """The figure, or a new one, in the house style. `layout` goes to `update_layout`."""
    figure = go.Figure(layout={"template": {}}) if figure is None else figure
    figure.layout.template = _TEMPLATE
    figure.update_layout(
        height=height,
        font={"family": FONT, "size": 13, "color": INK},
        margin={"l": 8, "r": 8, "t": 36, "b": 8},
        paper_bgcolor="white",
        plot_bgcolor="white",
    )
    return figure.update_layout(**layout)


def series_color(index: int) -> str:
    return SERIES[index % len(SERIES)]


def time_title(what: str, unit: str) -> str:
    """An axis title such as 'Load (s)'."""
    return f"{what} ({escape(unit)})" if unit else what
