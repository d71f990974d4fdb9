"""The paper's four measures, for both strategies."""

from collections.abc import Callable

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mmal_core.analysis.comparison import Comparison
from mmal_core.charts import style
from mmal_core.findings.sizing import has_teams
from mmal_core.model.evaluation import Evaluation
from mmal_core.wording import STRATEGY_NAMES, duration, number

_SOLVING_TIME = "Solving time"
_ACROSS = 2  # As many panels as a phone has room for.
_ROW_HEIGHT = 88


def measures(comparison: Comparison) -> go.Figure:
    """Stations, cost, load range and solving time; operators and cycle time where they count."""
    panels = _panels(comparison)
    rows = -(-len(panels) // _ACROSS)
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
    unit = comparison.parallel.instance.time_unit
    evaluations = [result.evaluation for result in comparison.results]
    shown: dict[str, Callable[[Evaluation], float]] = {}
    if comparison.for_cycle_time:
        shown[style.time_title("Cycle time", unit)] = lambda e: e.cycle_time
    if has_teams(*evaluations):
        shown["Operators"] = lambda e: e.operators
    shown["Stations"] = lambda e: len(e.stations)
    shown["Cost"] = lambda e: e.cost
    shown[style.time_title("Load range", unit)] = lambda e: e.load_range
    panels = {title: [of(e) if e else None for e in evaluations] for title, of in shown.items()}
    return {**panels, _SOLVING_TIME: [result.seconds for result in comparison.results]}
