"""How far the load range or the cost strays when the mix does."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from mmal_core.analysis.stress import Stress
from mmal_core.charts import style
from mmal_core.model.parts import Strategy
from mmal_core.wording import STRATEGY_NAMES, number


def stress_spread(
    tests: Mapping[Strategy, Stress], measure: Literal["load_range", "cost"], time_unit: str = ""
) -> go.Figure:
    """A box for each strategy, with whiskers to the extremes drawn, the plan and the worst mix."""
    title = "Cost" if measure == "cost" else style.time_title("Load range", time_unit)
    figure = style.styled(height=340, yaxis={"title": title}, boxgap=0.55, showlegend=True)
    names = [STRATEGY_NAMES[strategy] for strategy in tests]
    for name, (strategy, test) in zip(names, tests.items(), strict=True):
        drawn = test.costs if measure == "cost" else test.load_ranges
        quartiles = np.quantile(drawn, [0, 0.25, 0.5, 0.75, 1]).tolist()
        parts = zip(("lowerfence", "q1", "median", "q3", "upperfence"), quartiles, strict=True)
        figure.add_box(
            x=[name],
            marker_color=style.STRATEGY_COLORS[strategy],
            showlegend=False,
            yhoverformat=",.2~f",
            name=name,
            **{part: [value] for part, value in parts},
        )
    for label, symbol, color, evaluations in (
        ("Planned mix", "diamond", style.INK, [test.planned for test in tests.values()]),
        ("Worst mix", "triangle-up", style.BAD, [test.worst for test in tests.values()]),
    ):
        values = [getattr(evaluation, measure) for evaluation in evaluations]
        figure.add_scatter(
            name=label,
            x=names,
            y=values,
            mode="markers",
            marker={"symbol": symbol, "size": 11, "color": color},
            hovertext=[f"{label}: {number(value)}" for value in values],
            hoverinfo="text",
        )
    return figure
