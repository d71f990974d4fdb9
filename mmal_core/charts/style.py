"""The look that all charts share, and the axis of those with a bar for each station or place."""

from collections.abc import Callable, Iterable, Sequence
from math import ceil
from typing import Any

import plotly.graph_objects as go

from mmal_core.findings.about import in_unit
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.parts import Strategy, ValueClass
from mmal_core.wording import number, shortened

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
WAITING = "#AAB6C1"

STRATEGY_COLORS: dict[Strategy, str] = {"non-parallel": NEUTRAL, "parallel": PRIMARY}
VALUE_COLORS: dict[ValueClass, str] = {
    "value": "#A9D8B4",
    "necessary": "#F7ECB0",
    "waste": "#F2B3AC",
    "walk": "#C9C6EE",
    "": PALE,
}
SERIES = (PRIMARY, "#7B5EA7", "#5B9E4D", "#C9577B", "#4C8FD6", "#8C6D46", "#39B0A8", MUTED)
FONT = '"Source Sans", "Segoe UI", Helvetica, Arial, sans-serif'

# For plotly.js. Listing the buttons leaves out those that lead to Plotly's own site.
CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    "toImageButtonOptions": {"scale": 2},
}

BAR_WIDTH = 0.86
CYCLE_TIME_LINE = {"color": BAD, "width": 1.5, "dash": "dash"}
PEAK_LINE = {"color": PRIMARY, "width": 1.5, "dash": "dot"}
WAITING_MARKER = {
    "color": "white",
    "pattern": {"shape": "/", "fgcolor": WAITING, "bgcolor": "white", "size": 5, "solidity": 0.4},
}
LEGIBLE = {"minsize": 10, "mode": "hide"}  # Text that a narrow screen has no room for is left out.

_LONGEST_NAME = 16
_TOTALS_ACROSS = 22
_TITLE_HEIGHT = 26  # Pixels.
_STATION_WIDTH = 0.9  # The part of the axis that a station's positions share. The rest is a gap.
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


def hover(texts: Iterable[str]) -> dict[str, Any]:
    """The arguments of a trace that shows these plain texts, and nothing else, on hover."""
    return {"hovertext": [escape(text) for text in texts], "hoverinfo": "text"}


def series_color(index: int) -> str:
    return SERIES[index % len(SERIES)]


def time_title(what: str, time_unit: str) -> str:
    """An axis title with the unit of time, such as 'Load (s)'."""
    return in_unit(what, escape(time_unit))


def station_axis(
    evaluations: Iterable[Evaluation], most_ticks: int, station_name: Callable[[int], str] = str
) -> dict[str, Any]:
    """An axis of whole stations, on which a closed station leaves a gap."""
    numbers = [station.number for evaluation in evaluations for station in evaluation.workplaces]
    return _axis_of(numbers, most_ticks, station_name)


def _axis_of(
    numbers: Sequence[int], most_ticks: int, station_name: Callable[[int], str]
) -> dict[str, Any]:
    first, last = min(numbers, default=1), max(numbers, default=1)
    ticks = range(first, last + 1, ceil((last - first + 1) / max(most_ticks, 10)))
    names = [short_name(station_name(tick)) for tick in ticks]
    return {
        "title": "Station" if all(name.isdigit() for name in names) else None,
        "range": [first - 0.6, last + 0.6],
        "tickvals": list(ticks),
        "ticktext": [escape(name) for name in names],
        "tickfont": {"size": 12, "color": INK},
        "autotickangles": [0, -60, -90],
    }


def place_x(instance: Instance, place: Place) -> float:
    """Where the place's bar stands on a `place_axis`: at its station, or beside it."""
    if not instance.positions:
        return place.station
    count = len(instance.positions)
    from_middle = instance.positions.index(place.position) - (count - 1) / 2
    return place.station + from_middle * _STATION_WIDTH / count


def bar_width(instance: Instance) -> float:
    """The width of one workplace's bar on a `place_axis`."""
    if not instance.positions:
        return BAR_WIDTH
    return 0.94 * _STATION_WIDTH / len(instance.positions)


def place_axis(instance: Instance, places: Sequence[Place], most_ticks: int) -> dict[str, Any]:
    """An axis that names these places, or only their stations if they are too many."""
    axis = _axis_of([place.station for place in places], most_ticks, instance.station_name)
    if instance.positions and 0 < len(places) <= most_ticks:
        axis["tickvals"] = [place_x(instance, place) for place in places]
        axis["ticktext"] = [escape(short_name(instance.place_name(place))) for place in places]
    return axis


def add_heading(figure: go.Figure, title: str, subject: str) -> None:
    """The title, and under it the legend, which takes more rows on a narrow screen."""
    title, subject = escape(shortened(title, 50)), escape(shortened(subject, 80))
    top_left = {"xref": "container", "x": 0, "yref": "container", "yanchor": "top"}
    text = f"<b>{title}</b>" + (f" · {subject}" if subject else "")
    figure.update_layout(
        title={**top_left, "text": text, "y": 1, "pad": {"t": 8, "l": 6}, "font": {"size": 14}},
        legend={**top_left, "y": 1 - _TITLE_HEIGHT / figure.layout.height, "font": {"size": 12}},
        legend_itemclick=False,
        legend_itemdoubleclick=False,
        margin={"t": 4},
    )


def add_time_limits(add_line: Callable[..., object], limits: Iterable[tuple[str, float]]) -> None:
    """Draw the takt and then any peak, with a figure's `add_hline` or `add_vline`."""
    for (label, time), line in zip(limits, (CYCLE_TIME_LINE, PEAK_LINE), strict=False):
        add_line(time, name=escape(label), showlegend=True, line=line)


def total_fit(axis_range: Sequence[float]) -> str:
    """Plotly's `constraintext` for totals. A short line's totals always fit, if turned upright."""
    return "none" if axis_range[1] - axis_range[0] <= _TOTALS_ACROSS else "both"


def brief(time: float) -> str:
    """About three figures, to fit a narrow bar: 135, 13.5, 1.35."""
    if time < 10:
        return number(time)
    return number(round(time, 0 if time >= 100 else 1))


def short_name(name: str) -> str:
    """Cut a long name in the middle, since names of stations often differ only at the end."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"
