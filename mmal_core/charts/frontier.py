"""Cost against balance, for every layout of a sweep."""

import plotly.graph_objects as go

from mmal_core.analysis.sweep.solving import Point, Sweep
from mmal_core.charts import style
from mmal_core.charts.sweep import MARKER_SIZES, clickable, ring
from mmal_core.findings.sweep import frontier, tradeoffs
from mmal_core.model.parts import STRATEGIES
from mmal_core.wording import STRATEGY_NAMES


def cost_against_balance(sweep: Sweep, opened: Point | None = None) -> go.Figure:
    """A line joins each strategy's layouts that no other beats on both counts."""
    figure = style.styled(
        height=340,
        xaxis={"title": style.time_title("Load range", sweep.instance.time_unit)},
        yaxis={"title": "Cost of equipment and stations"},
        showlegend=True,
        clickmode="event+select",
    )
    every = tradeoffs(sweep)
    for strategy in reversed(STRATEGIES):
        own = [t for t in every if t.point.result.strategy == strategy]
        best, color = frontier(own), style.STRATEGY_COLORS[strategy]
        figure.add_scatter(
            x=[t.load_range for t in best],
            y=[t.outlay for t in best],
            mode="lines",
            line={"color": color, "width": 2, "shape": "hv"},
            legendgroup=strategy,
            showlegend=False,
            hoverinfo="skip",
        )
        figure.add_scatter(
            name=STRATEGY_NAMES[strategy],
            x=[t.load_range for t in own],
            y=[t.outlay for t in own],
            mode="markers",
            marker={"size": MARKER_SIZES[strategy], "color": color},
            legendgroup=strategy,
            **clickable(sweep, [t.point for t in own]),
        )
    for tradeoff in (t for t in every if t.point is opened):
        ring(figure, tradeoff.load_range, tradeoff.outlay)
    return figure
