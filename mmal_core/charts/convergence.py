"""Best cost against time, for one solve or a race."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.model.result import Result, TracePoint
from mmal_core.wording import number

_EARLIEST = 0.001  # Seconds. A logarithmic axis has no zero.


def convergence(result: Result) -> go.Figure:
    """How the best cost fell, with the annealer's own path and the lower bound if there are any."""
    figure = _axes()
    if path := [point for point in result.trace if point.current is not None]:
        figure.add_scatter(
            name="Layout being tried",
            x=[point.seconds for point in path],
            y=[point.current for point in path],
            mode="lines",
            line={"color": style.NEUTRAL, "width": 1},
        )
    figure.add_trace(_steps("Best so far", full_trace(result), style.PRIMARY))
    _add_bound(figure, result.lower_bound)
    return figure.update_xaxes(rangemode="tozero")


def race_chart(
    traces: Mapping[str, Sequence[TracePoint]], lower_bound: float | None = None
) -> go.Figure:
    """One line for each solver. Time is logarithmic, as solvers differ by orders of magnitude."""
    figure = _axes().update_xaxes(type="log", dtick="D2", tickformat="~g")
    for index, (name, trace) in enumerate(traces.items()):
        figure.add_trace(_steps(name, trace, style.series_color(index)))
    _add_bound(figure, lower_bound)
    return figure


def full_trace(result: Result) -> tuple[TracePoint, ...]:
    """The result's trace, carried on to the end of the solve."""
    return () if result.cost is None else (*result.trace, TracePoint(result.seconds, result.cost))


def _axes() -> go.Figure:
    return style.styled(
        showlegend=True,
        xaxis={"title": "Solving time (s)", "hoverformat": ".3~f"},
        yaxis={"title": "Cost", "tickformat": ",~f", "hoverformat": ",.2~f"},
    )


def _steps(name: str, trace: Sequence[TracePoint], color: str) -> go.Scatter:
    last = len(trace) - 1
    kept = [p for i, p in enumerate(trace) if i in (0, last) or p.cost < trace[i - 1].cost]
    return go.Scatter(
        name=name,
        x=[max(point.seconds, _EARLIEST) for point in kept],
        y=[point.cost for point in kept],
        mode="lines+markers",
        line={"color": color, "width": 2.5, "shape": "hv"},
        marker={"size": 8, "opacity": [int(point is kept[-1]) for point in kept]},
    )


def _add_bound(figure: go.Figure, bound: float | None) -> None:
    if bound:
        figure.add_hline(
            bound,
            line={"color": style.MUTED, "width": 1.5, "dash": "dot"},
            annotation={"text": f"No layout costs less than {number(bound)}"},
            annotation_position="bottom left",
            annotation_font={"color": style.MUTED, "size": 12},
        )
