"""The load profiles of several layouts, on one scale."""

from collections.abc import Mapping

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mmal_core.charts import style
from mmal_core.charts.stations import BAR_WIDTH, add_cycle_time, station_axis
from mmal_core.model.evaluation import Evaluation
from mmal_core.wording import number, shortened, with_unit

_BARS_ACROSS = 60  # With more than this in a row, the profiles go above each other.
_NUMBERS_ACROSS = 24


def load_profiles(layouts: Mapping[str, Evaluation], time_unit: str = "") -> go.Figure:
    """One panel for each named layout, with its load range as a band. Put the baseline first."""
    evaluations = list(layouts.values())
    bars = len(layouts) * max(len(evaluation.stations) for evaluation in evaluations)
    rows = len(layouts) if bars > _BARS_ACROSS or len(layouts) > 3 else 1
    titles = [
        f"<b>{style.escape(shortened(name, 40))}</b> · load range "
        f"{style.escape(with_unit(evaluation.load_range, time_unit))}"
        for name, evaluation in layouts.items()
    ]
    figure = make_subplots(
        rows,
        len(layouts) // rows,
        shared_xaxes=True,
        shared_yaxes=True,
        subplot_titles=titles,
        horizontal_spacing=0.04,
        vertical_spacing=0.25 / rows,
    )
    figure.update_annotations(font_size=14)
    for panel, evaluation in enumerate(evaluations, 1):
        first_of_many = panel == 1 and len(layouts) > 1
        color = style.NEUTRAL if first_of_many else style.series_color(max(panel - 2, 0))
        _add_profile(figure, evaluation, panel, color, labelled=bars / rows <= _NUMBERS_ACROSS)
        add_cycle_time(figure, evaluation.cycle_time, time_unit, panel)
    highest = max(max(e.cycle_time, *e.loads, 0) for e in evaluations)
    axis = station_axis(evaluations, most_ticks=30 * rows // len(layouts))
    figure.update_xaxes({**axis, "title": None}).update_xaxes(axis, row=rows)
    figure.update_yaxes(range=[0, 1.14 * highest], fixedrange=True)
    figure.update_yaxes(title=style.time_title("Load", time_unit), col=1)
    legible = {"minsize": 10, "mode": "hide"}
    return style.styled(figure, height=120 + 220 * rows, showlegend=False, uniformtext=legible)


def _add_profile(
    figure: go.Figure, evaluation: Evaluation, panel: int, color: str, labelled: bool
) -> None:
    suffix = "" if panel == 1 else panel
    figure.add_bar(
        x=[station.number for station in evaluation.stations],
        y=evaluation.loads,
        width=BAR_WIDTH,
        text=[number(round(load, 1) if load >= 10 else load) for load in evaluation.loads],
        hovertext=[number(load) for load in evaluation.loads],
        textposition="inside" if labelled else "none",
        textangle=0,
        textfont_color=style.INK if color == style.NEUTRAL else "white",
        hovertemplate="Station %{x}: %{hovertext}<extra></extra>",
        marker={"color": color, "line": {"width": 0}},
        xaxis=f"x{suffix}",
        yaxis=f"y{suffix}",
    )
    figure.add_shape(
        type="rect",
        xref=f"x{suffix} domain",
        yref=f"y{suffix}",
        x0=0,
        x1=1,
        y0=min(evaluation.loads, default=0),
        y1=max(evaluation.loads, default=0),
        fillcolor=color,
        opacity=0.18,
        line_width=0,
        layer="below",
    )
