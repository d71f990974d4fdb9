"""The charts of a comparison: the paper's measures, the saving's parts, and cost against time."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mmal_core.analysis.comparison import Comparison
from mmal_core.charts import style
from mmal_core.findings.about import has_teams
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.result import Result, TracePoint
from mmal_core.wording import STRATEGY_NAMES, duration, number, points

_SOLVING_TIME = "Solving time"
_ACROSS = 2  # As many panels as a phone has room for.
_ROW_HEIGHT = 88
_EARLIEST = 0.001  # Seconds. A logarithmic axis has no zero.


def measures(comparison: Comparison) -> go.Figure:
    """Stations, cost, load range and solving time; operators and takt where they count."""
    panels = _panels(comparison)
    rows = ceil(len(panels) / _ACROSS)
    figure = make_subplots(
        rows,
        _ACROSS,
        subplot_titles=[f"<b>{title}</b>" for title in panels],
        horizontal_spacing=0.04,
        vertical_spacing=0.4 / rows,
    )
    for index, (title, values) in enumerate(panels.items()):
        place = {"row": index // _ACROSS + 1, "col": index % _ACROSS + 1}
        for result, value in zip(comparison.results, values, strict=True):
            name = STRATEGY_NAMES[result.strategy]
            figure.add_bar(
                name=name,
                x=[value or 0],
                y=[name],
                orientation="h",
                text=[duration(result.seconds) if title == _SOLVING_TIME else number(value)],
                textposition="outside",
                textfont_size=14,
                constraintext="none",
                cliponaxis=False,
                hoverinfo="y+text",
                marker_color=style.STRATEGY_COLORS[result.strategy],
                showlegend=index == 0,
                **place,
            )
        figure.update_xaxes(range=[0, 1.8 * (max(value or 0 for value in values) or 1)], **place)
        left = figure.get_subplot(**place).xaxis.domain[0]
        figure.layout.annotations[index].update(x=left, xanchor="left", font_size=14)
    figure.update_xaxes(visible=False, fixedrange=True)
    figure.update_yaxes(visible=False, fixedrange=True, autorange="reversed")
    legend = {"itemclick": False, "itemdoubleclick": False, "y": -0.02, "yanchor": "top"}
    height = 30 + rows * _ROW_HEIGHT
    return style.styled(figure, height=height, bargap=0.15, legend=legend, margin={"t": 26})


def _panels(comparison: Comparison) -> dict[str, list[float | None]]:
    """Each panel's title, with the figure of each strategy. One without a layout has None."""
    time_unit = comparison.parallel.instance.time_unit
    evaluations = [result.evaluation for result in comparison.results]
    shown: dict[str, Callable[[Evaluation], float]] = {}
    if comparison.for_cycle_time:
        shown[style.time_title("Takt", time_unit)] = lambda e: e.cycle_time
    if has_teams(*evaluations):
        shown["Operators"] = lambda e: e.operators
    shown["Stations"] = lambda e: len(e.stations)
    shown["Cost (points)"] = lambda e: e.cost
    shown[style.time_title("Load range", time_unit)] = lambda e: e.load_range
    panels = {title: [of(e) if e else None for e in evaluations] for title, of in shown.items()}
    return {**panels, _SOLVING_TIME: [result.seconds for result in comparison.results]}


def saving_sources(comparison: Comparison) -> go.Figure:
    """What each part of the cost saves or adds, and their sum. It needs both layouts."""
    total = "In all" if comparison.proved else "In all, so far"
    parts = {**comparison.saving_by_part, f"<b>{total}</b>": comparison.saving or 0.0}
    amounts = list(parts.values())
    least, most = min(0, *amounts), max(0, *amounts)
    room = 0.4 * (most - least) or 1
    colors = [style.GOOD if amount > 0 else style.BAD for amount in amounts[:-1]]
    figure = style.styled(
        height=200,
        margin={"t": 8},
        bargap=0.35,
        xaxis={
            "range": [least - room if least < 0 else least, most + room],
            "showline": False,
            "showticklabels": False,
            "zeroline": True,
            "zerolinecolor": style.NEUTRAL,
            "fixedrange": True,
        },
        yaxis={
            "autorange": "reversed",
            "showgrid": False,
            "fixedrange": True,
            "tickfont": {"color": style.INK, "size": 14},
            "ticksuffix": "  ",
        },
    )
    return figure.add_bar(
        x=amounts,
        y=list(parts),
        orientation="h",
        text=[_in_words(amount) for amount in amounts],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        marker_color=[*colors, style.PRIMARY],
    )


def _in_words(saving: float) -> str:
    return f"{'saves' if saving > 0 else 'adds'} {points(abs(saving))}" if saving else "the same"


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
        yaxis={"title": "Cost (points)", "tickformat": ",~f", "hoverformat": ",.2~f"},
    )


def _steps(name: str, trace: Sequence[TracePoint], color: str) -> go.Scatter:
    last = len(trace) - 1
    kept = [  # Both ends, and each improvement.
        point
        for index, point in enumerate(trace)
        if index in (0, last) or point.cost < trace[index - 1].cost
    ]
    return go.Scatter(
        name=name,
        x=[max(point.seconds, _EARLIEST) for point in kept],
        y=[point.cost for point in kept],
        mode="lines+markers",
        line={"color": color, "width": 2.5, "shape": "hv"},
        marker={"size": 8, "opacity": [1 if point is kept[-1] else 0 for point in kept]},
    )


def _add_bound(figure: go.Figure, bound: float | None) -> None:
    if bound:
        figure.add_hline(
            bound,
            line={"color": style.MUTED, "width": 1.5, "dash": "dot"},
            annotation={"text": f"No layout costs less than {points(bound)}"},
            annotation_position="bottom left",
            annotation_font={"color": style.MUTED, "size": 12},
        )
