"""A sweep's cost, stations or saving against the input that it varies, and cost against balance.

Each marker's `customdata` is its value and strategy, so that a click can open its layout.
"""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any

import plotly.graph_objects as go

from mmal_core import wording
from mmal_core.analysis.sweep import Point, Sweep
from mmal_core.charts import style
from mmal_core.findings.about import line_size
from mmal_core.findings.status import status_label
from mmal_core.findings.sweep import frontier, savings, size_noun, tradeoffs
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.wording import STRATEGY_NAMES, number, with_unit

# Non-parallel is drawn first and larger, so that it stays in sight where the two coincide.
_MARKER_SIZES: dict[Strategy, int] = {"non-parallel": 16, "parallel": 9}
_NO_LAYOUT_ROWS: dict[Strategy, float] = {"non-parallel": 0.72, "parallel": 0.28}


def cost_curve(sweep: Sweep, opened: Point | None = None) -> go.Figure:
    return _curves(sweep, opened, "Cost (points)", lambda evaluation: evaluation.cost)


def station_curve(sweep: Sweep, opened: Point | None = None) -> go.Figure:
    """The size of the line in operators, who are as many as the stations unless some share one."""
    figure = _curves(sweep, opened, size_title(sweep), lambda evaluation: evaluation.operators)
    counts = [p.result.evaluation.operators for p in sweep.points if p.result.evaluation] or [1]
    if today := sweep.today:
        counts.append(today.operators)
        dashed = {"color": style.INK, "width": 1, "dash": "dash"}
        figure.add_hline(today.operators, line=dashed, name="Today's line", showlegend=True)
    fewest, most = min(counts), max(counts)
    figure.layout.yaxis.update(
        range=[fewest - 0.6, most + 0.6], dtick=1 if most - fewest < 12 else None
    )
    return figure


def size_title(sweep: Sweep) -> str:
    return f"{size_noun(sweep).capitalize()}s"


def saving_bars(sweep: Sweep) -> go.Figure:
    """A bar for what parallel tasks save at each value.

    The proved part is solid. The rest may be chance, and is pale and has no figure.
    """
    found = [saving for saving in savings(sweep) if saving.amount < inf]
    doubts = [saving.amount - saving.least for saving in found]
    figure = _clickable_figure(
        xaxis=_value_axis(sweep),
        yaxis={"title": "Saving (points)", "rangemode": "nonnegative"},
        barmode="stack",
        showlegend=any(doubts),
    )
    shared = {
        "x": [saving.value for saving in found],
        "customdata": [[saving.value, "parallel"] for saving in found],
        "hovertemplate": "At %{x}: %{y:,.2~f} points<extra></extra>",
        "unselected": {"marker": {"opacity": 1}, "textfont": {"color": style.INK}},
    }
    figure.add_bar(
        name="Proved",
        y=[saving.least for saving in found],
        text=["" if doubt else number(s.least) for s, doubt in zip(found, doubts, strict=True)],
        textposition="outside",
        cliponaxis=False,
        marker_color=style.DUPLICATED,
        **shared,
    )
    if not any(saving.amount for saving in found):
        figure.add_annotation(
            text="No saving was found", xref="paper", yref="paper", showarrow=False
        )
    if any(doubts):
        figure.add_bar(
            name="Not proved: may be chance", y=doubts, marker_color=style.NEUTRAL, **shared
        )
    return figure


def _clickable_figure(**layout: Any) -> go.Figure:
    return style.styled(height=300, clickmode="event+select", **layout)


def _clickable(sweep: Sweep, points: Sequence[Point]) -> dict[str, Any]:
    """The arguments of a scatter trace that describe each point and say which one was clicked."""
    return {
        "customdata": [[point.value, point.result.strategy] for point in points],
        "hovertext": [_hover(sweep, point) for point in points],
        "hoverinfo": "text",
        "unselected": {"marker": {"opacity": 1}},
    }


def _ring(figure: go.Figure, x: float, y: float) -> None:
    """Mark the point whose layout is open."""
    figure.add_shape(
        type="circle",
        xsizemode="pixel",
        ysizemode="pixel",
        xanchor=x,
        yanchor=y,
        x0=-12,
        x1=12,
        y0=-12,
        y1=12,
        line={"color": style.INK, "width": 1.5},
    )


def _curves(
    sweep: Sweep, opened: Point | None, title: str, measure: Callable[[Evaluation], float]
) -> go.Figure:
    figure = _clickable_figure(
        xaxis=_value_axis(sweep), yaxis={"title": title}, showlegend=True, legend={"y": 1.08}
    )
    for strategy in reversed(STRATEGIES):
        points = sweep.series(strategy)
        figure.add_scatter(
            name=STRATEGY_NAMES[strategy],
            x=[point.value for point in points],
            y=[p.result.evaluation and measure(p.result.evaluation) for p in points],
            mode="lines+markers",
            line={"color": style.STRATEGY_COLORS[strategy], "width": 2},
            marker={"size": _MARKER_SIZES[strategy]},
            **_clickable(sweep, points),
        )
    _add_points_without_layout(figure, sweep)
    present = sweep.axis.present_value(sweep.instance)
    if present is not None and sweep.values[0] <= present <= sweep.values[-1]:
        dotted = {"color": style.MUTED, "width": 1, "dash": "dot"}
        figure.add_shape(type="line", x0=present, x1=present, yref="paper", y0=0, y1=1, line=dotted)
        figure.add_annotation(
            x=present, yref="paper", y=1, text="now", yanchor="bottom", showarrow=False
        )
    if opened and opened.result.evaluation:
        _ring(figure, opened.value, measure(opened.result.evaluation))
    return figure


def _add_points_without_layout(figure: go.Figure, sweep: Sweep) -> None:
    """Draw these in a strip of their own under the curves, since they have no cost."""
    for status, symbol, color in (
        ("infeasible", "x", style.BAD),
        ("unknown", "circle-open", style.MUTED),
    ):
        if points := [point for point in sweep.points if point.result.status == status]:
            figure.add_scatter(
                name=status_label(points[0].result),
                x=[point.value for point in points],
                y=[_NO_LAYOUT_ROWS[point.result.strategy] for point in points],
                yaxis="y2",
                mode="markers",
                marker={"symbol": symbol, "size": 10, "color": color},
                **_clickable(sweep, points),
            )
            figure.update_layout(
                yaxis={"domain": [0.2, 1]},
                xaxis={"anchor": "y2"},
                yaxis2={
                    "domain": [0, 0.16],
                    "range": [0, 1],
                    "fixedrange": True,
                    "tickvals": list(_NO_LAYOUT_ROWS.values()),
                    "ticktext": [STRATEGY_NAMES[strategy] for strategy in _NO_LAYOUT_ROWS],
                    "tickfont": {"size": 11},
                },
            )


def _value_axis(sweep: Sweep) -> dict[str, Any]:
    """An axis of the sweep's whole range, so that the chart keeps still as points arrive."""
    first, last = sweep.values[0], sweep.values[-1]
    margin = 0.55 * (last - first) / max(len(sweep.values) - 1, 1) or 1
    return {
        "title": style.escape(sweep.axis.title(sweep.instance.time_unit)),
        "range": [first - margin, last + margin],
        "tickvals": sweep.values if len(sweep.values) <= 12 else None,
    }


def _hover(sweep: Sweep, point: Point) -> str:
    result, time_unit = point.result, sweep.instance.time_unit
    lines = [
        f"{sweep.axis.title(time_unit)}: {number(point.value)}",
        f"{STRATEGY_NAMES[result.strategy]}: {status_label(result).lower()}",
    ]
    if evaluation := result.evaluation:
        lines += [
            f"{wording.points(evaluation.cost)}, {line_size(evaluation)}",
            f"Load range {with_unit(evaluation.load_range, time_unit)}",
        ]
    return "<br>".join(map(style.escape, lines))


def cost_against_balance(sweep: Sweep, opened: Point | None = None) -> go.Figure:
    """Each layout's outlay against its load range.

    A line joins each strategy's layouts that no other beats on both counts.
    """
    figure = _clickable_figure(
        xaxis={"title": style.time_title("Load range", sweep.instance.time_unit)},
        yaxis={"title": "Equipment and stations (points)"},
        showlegend=True,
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
            marker={"size": _MARKER_SIZES[strategy], "color": color},
            legendgroup=strategy,
            **_clickable(sweep, [t.point for t in own]),
        )
    for tradeoff in every:
        if tradeoff.point is opened:
            _ring(figure, tradeoff.load_range, tradeoff.outlay)
    return figure
