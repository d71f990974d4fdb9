"""The load profiles of several layouts, on one scale."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mmal_core.charts import style
from mmal_core.findings.about import line_size
from mmal_core.model.evaluation import Evaluation, Workplace
from mmal_core.wording import number, shortened, with_unit

_BARS_ACROSS = 14  # With more in a row than a phone can show, the profiles go above each other.
_LETTERS_ACROSS = 18  # And with a longer name than this.
_MOST_NUMBERS = 40
_PANEL_HEIGHT, _TITLE_HEIGHT = 160, 52  # Pixels.


def load_profiles(
    layouts: Mapping[str, Evaluation],
    time_unit: str = "",
    station_name: Callable[[int], str] = str,
) -> go.Figure:
    """One panel for each named layout, with its load range as a band. Put the baseline first."""
    evaluations = list(layouts.values())
    longest = max(len(evaluation.workplaces) for evaluation in evaluations)
    is_wide = len(layouts) * longest > _BARS_ACROSS or max(map(len, layouts)) > _LETTERS_ACROSS
    rows = len(layouts) if is_wide or len(layouts) > 2 else 1
    height = rows * (_PANEL_HEIGHT + _TITLE_HEIGHT)
    figure = make_subplots(
        rows,
        len(layouts) // rows,
        shared_xaxes=True,
        shared_yaxes=True,
        subplot_titles=[_title(*entry, time_unit) for entry in layouts.items()],
        horizontal_spacing=0.04,
        vertical_spacing=_TITLE_HEIGHT / height,
    )
    figure.update_annotations(font_size=13)
    for panel, evaluation in enumerate(evaluations, 1):
        first_of_many = panel == 1 and len(layouts) > 1
        color = style.NEUTRAL if first_of_many else style.series_color(max(panel - 2, 0))
        suffix = "" if panel == 1 else str(panel)
        bars = _bars(evaluation, color, station_name, labelled=longest <= _MOST_NUMBERS)
        figure.add_trace(bars.update(xaxis=f"x{suffix}", yaxis=f"y{suffix}"))
        _add_marks(figure, evaluation, color, time_unit, suffix)
    highest = max(max(e.cycle_time, *e.loads, 0) for e in evaluations)
    axis = style.station_axis(evaluations, 24, station_name)
    first, last = axis["range"]
    figure.update_traces(constraintext=style.total_fit((0, max(longest, last - first))))
    figure.update_xaxes({**axis, "title": None}).update_xaxes(axis, row=rows)
    figure.update_yaxes(range=[0, 1.2 * highest], fixedrange=True)
    figure.update_yaxes(title=style.time_title("Load", time_unit), col=1)
    return style.styled(
        figure, height=height + 70, margin={"t": 44}, showlegend=False, uniformtext=style.LEGIBLE
    )


def _title(name: str, evaluation: Evaluation, time_unit: str) -> str:
    spread = style.escape(with_unit(evaluation.load_range, time_unit))
    return f"<b>{style.escape(shortened(name, 40))}</b><br>{line_size(evaluation)}, range {spread}"


def _bars(
    evaluation: Evaluation, color: str, station_name: Callable[[int], str], labelled: bool
) -> go.Bar:
    workplaces = evaluation.workplaces
    if not workplaces:
        return go.Bar()
    instance = evaluation.instance
    return go.Bar(
        x=[style.place_x(instance, here.place) for here in workplaces],
        y=evaluation.loads,
        width=style.bar_width(instance),
        text=list(map(_label, workplaces)),
        textposition="inside" if labelled else "none",
        textfont={"size": 12, "color": style.INK if color == style.NEUTRAL else "white"},
        marker={"color": color, "line": {"width": 0}},
        **style.hover(_hover(here, station_name(here.number)) for here in workplaces),
    )


def _label(here: Workplace) -> str:
    """The load, over the number of operators or the position."""
    load = style.brief(here.load)
    if here.position:
        return f"{load}<br>{style.escape(shortened(here.position, 6))}"
    return f"{load}<br>×{here.operators}" if here.operators > 1 else load


def _hover(here: Workplace, station: str) -> str:
    each = f" for each of {here.operators} operators" if here.operators > 1 else ""
    where = f"{station} {here.position}".strip()
    return f"Station {where}: {number(here.load)}{each}"


def _add_marks(
    figure: go.Figure, evaluation: Evaluation, color: str, time_unit: str, suffix: str
) -> None:
    """The band of the load range, and the takt."""
    panel, cycle_time = {"xref": f"x{suffix} domain", "yref": f"y{suffix}"}, evaluation.cycle_time
    figure.add_shape(
        **panel,
        type="rect",
        x0=0,
        x1=1,
        y0=min(evaluation.loads, default=0),
        y1=max(evaluation.loads, default=0),
        fillcolor=color,
        opacity=0.18,
        line_width=0,
        layer="below",
    )
    figure.add_shape(
        **panel, type="line", x0=0, x1=1, y0=cycle_time, y1=cycle_time, line=style.CYCLE_TIME_LINE
    )
    figure.add_annotation(
        **panel,
        x=1,
        y=max(cycle_time, *evaluation.loads, 0),
        xanchor="right",
        yanchor="bottom",
        text=f"Takt {style.escape(with_unit(cycle_time, time_unit))}",
        font={"color": style.BAD, "size": 12},
        showarrow=False,
    )
