"""The benefit of a layout against the moves that it takes.

A marker's `x` is its moves, so that a click can open its layout with `MoveCurve.at`.
"""

from itertools import pairwise

import plotly.graph_objects as go

from mmal_core.analysis.move_budget import MoveCurve, MovePoint
from mmal_core.charts import style
from mmal_core.findings.about import headcount, line_size
from mmal_core.findings.status import status_label
from mmal_core.wording import count, points, with_unit

_MOST_TICKS = 15


def move_budget_chart(curve: MoveCurve) -> go.Figure:
    """A staircase, as a budget between two points buys what the lower one does.

    The size of the line is written at the first point, and wherever it changes.
    """
    moves = [point.moves for point in curve.points]
    savings = [curve.saving(point) for point in curve.points]
    fewest, most = min(moves, default=0), max(moves, default=0)
    margin, top = max(0.07 * (most - fewest), 0.3), max(savings, default=0) or 1
    baseline = f"Points saved against {count(fewest, 'move')}" if fewest else "Points saved"
    figure = style.styled(
        height=300,
        clickmode="event+select",
        showlegend=False,
        margin={"r": 40},  # For the last label.
        xaxis={
            "title": "Moves from today's line",
            "range": [fewest - margin, most + 2 * margin],
            "dtick": 1 if most - fewest < _MOST_TICKS else None,
        },
        yaxis={"title": baseline, "range": [-0.16 * top, 1.08 * top]},
    )
    figure.add_scatter(
        x=moves,
        y=savings,
        mode="lines+markers+text",
        line={"color": style.PRIMARY, "width": 2, "shape": "hv"},
        marker={"size": 12},
        text=_sizes(curve),
        textposition="bottom right",
        cliponaxis=False,
        unselected={"marker": {"opacity": 1}, "textfont": {"color": style.INK}},
        selected={"marker": {"size": 17, "color": style.INK}},
        hovertext=[_hover(curve, point) for point in curve.points],
        hoverinfo="text",
    )
    return figure


def _sizes(curve: MoveCurve) -> list[str]:
    sizes = [headcount(point.evaluation) for point in curve.points]
    return ["" if size == before else size for before, size in pairwise(["", *sizes])]


def _hover(curve: MoveCurve, point: MovePoint) -> str:
    evaluation = point.evaluation
    lines = [
        f"{count(point.moves, 'move')}: {status_label(point.result).lower()}",
        f"{points(evaluation.cost)}, {line_size(evaluation)}",
        f"Load range {with_unit(evaluation.load_range, curve.instance.time_unit)}",
    ]
    return "<br>".join(map(style.escape, lines))
