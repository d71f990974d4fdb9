"""How late a station's operator runs from unit to unit."""

import plotly.graph_objects as go

from mmal_core.analysis.launch import Launch, OrderKind
from mmal_core.charts import style
from mmal_core.charts.launch.strip import product_colors
from mmal_core.wording import shortened, with_unit

_UNITS_IN_VIEW = 160


def lateness(launch: Launch, kind: OrderKind, station: int) -> go.Figure:
    """A bar for each unit in its product's colour, with any overload on top, and the peak.

    A long order opens at its worst unit, with a slider for the rest.
    """
    unit_of_time, pace = launch.design.instance.time_unit, launch.paces.stations[station]
    units, colors = launch.follow(kind, station), product_colors(launch)
    leeway, places = launch.paces.time(pace.leeway), list(range(1, len(units) + 1))
    hover = [
        style.escape(
            f"Unit {place}: {shortened(unit.product, 40)}"
            + f", operator {unit.operator}" * (pace.operators > 1)
            + f". Late by {with_unit(unit.late, unit_of_time)}"
            + f", overload {with_unit(unit.overload, unit_of_time)}" * (unit.overload > 0)
        )
        for place, unit in zip(places, units, strict=True)
    ]
    highest = max(leeway, *(unit.late + unit.overload for unit in units))
    figure = style.styled(
        height=300,
        barmode="stack",
        bargap=0.15,
        xaxis={"title": "Unit", "range": [0.5, len(units) + 0.5]},
        yaxis={"title": style.time_title("Late by", unit_of_time), "range": [0, 1.15 * highest]},
        showlegend=True,
    )
    shared = {"x": places, "hovertext": hover, "hoverinfo": "text", "marker_line_width": 0}
    figure.add_bar(
        y=[unit.late for unit in units],
        marker_color=[colors[unit.product] for unit in units],
        showlegend=False,
        **shared,
    )
    overloads = [unit.overload for unit in units]
    figure.add_bar(
        name="Overload", y=overloads, marker_color=style.BAD, showlegend=any(overloads), **shared
    )
    figure.add_scatter(
        name=f"The most that the peak allows: {style.escape(with_unit(leeway, unit_of_time))}",
        x=[0.5, len(units) + 0.5],
        y=[leeway, leeway],
        mode="lines",
        line={"color": style.MUTED, "dash": "dash", "width": 1.5},
        hoverinfo="skip",
    )
    if len(units) > _UNITS_IN_VIEW:
        worst = max(places, key=lambda place: (units[place - 1].overload, units[place - 1].late))
        first = min(max(worst - _UNITS_IN_VIEW // 2, 0), len(units) - _UNITS_IN_VIEW) + 0.5
        slider = {"visible": True, "thickness": 0.12, "range": [0.5, len(units) + 0.5]}
        figure.update_xaxes(range=[first, first + _UNITS_IN_VIEW], rangeslider=slider)
        figure.update_layout(height=380)
    return figure
