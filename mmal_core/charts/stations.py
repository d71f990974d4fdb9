"""What charts with one bar for each station share."""

from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.model.evaluation import Evaluation
from mmal_core.wording import with_unit

BAR_WIDTH = 0.82


def station_axis(evaluations: Iterable[Evaluation], most_ticks: int) -> dict[str, Any]:
    """An axis of whole stations, on which a closed station leaves a gap."""
    numbers = [station.number for evaluation in evaluations for station in evaluation.stations]
    first, last = min(numbers, default=1), max(numbers, default=1)
    every = 1 if last - first < max(most_ticks, 10) else None
    return {"title": "Station", "range": [first - 0.6, last + 0.6], "dtick": every}


def add_cycle_time(figure: go.Figure, cycle_time: float, unit: str, panel: int = 1) -> None:
    suffix = "" if panel == 1 else panel
    figure.add_shape(
        type="line",
        xref=f"x{suffix} domain",
        yref=f"y{suffix}",
        x0=0,
        x1=1,
        y0=cycle_time,
        y1=cycle_time,
        line={"color": style.BAD, "width": 1.5, "dash": "dash"},
    )
    figure.add_annotation(
        xref=f"x{suffix} domain",
        yref=f"y{suffix}",
        x=1,
        y=cycle_time,
        xanchor="right",
        yanchor="bottom",
        yshift=3,
        text=f"Cycle time {style.escape(with_unit(cycle_time, unit))}",
        font={"color": style.BAD, "size": 12},
        showarrow=False,
    )
