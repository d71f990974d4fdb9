"""The paper's four measures, for both strategies."""

from collections.abc import Callable

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mmal_core.analysis.comparison import Comparison
from mmal_core.charts import style
from mmal_core.model.result import Result
from mmal_core.wording import STRATEGY_NAMES, duration, number

_SOLVING_TIME = "Solving time"


def measures(comparison: Comparison) -> go.Figure:
    """Cost, stations, load range and solving time, after the cycle time if that was the aim."""
    unit = comparison.parallel.instance.time_unit
    panels: dict[str, Callable[[Result], float | None]] = {
        "Cost": lambda r: r.cost,
        "Stations": lambda r: len(r.evaluation.stations) if r.evaluation else None,
        style.time_title("Load range", unit): (
            lambda r: r.evaluation.load_range if r.evaluation else None
        ),
        _SOLVING_TIME: lambda r: r.seconds,
    }
    if comparison.for_cycle_time:
        title = style.time_title("Cycle time", unit)
        panels = {title: lambda r: r.evaluation.cycle_time if r.evaluation else None, **panels}
    figure = make_subplots(1, len(panels), horizontal_spacing=0.04)
    for column, (title, measure) in enumerate(panels.items(), 1):
        values = [measure(result) for result in comparison.results]
        for result, value in zip(comparison.results, values, strict=True):
            name = STRATEGY_NAMES[result.strategy]
            figure.add_bar(
                name=name,
                x=[name],
                y=[value or 0],
                text=[duration(result.seconds) if title == _SOLVING_TIME else number(value)],
                textposition="outside",
                textfont_size=16,
                cliponaxis=False,
                hoverinfo="x+text",
                marker_color=style.STRATEGY_COLORS[result.strategy],
                showlegend=column == 1,
                row=1,
                col=column,
            )
        highest = max(value or 0 for value in values) or 1
        figure.update_yaxes(range=[0, 1.2 * highest], visible=False, fixedrange=True, col=column)
        figure.update_xaxes(
            title={"text": f"<b>{title}</b>", "font": {"size": 14, "color": style.INK}},
            showticklabels=False,
            fixedrange=True,
            col=column,
        )
    legend = {"itemclick": False, "itemdoubleclick": False}
    return style.styled(figure, height=250, bargap=0.25, legend=legend)
