"""The charts of a launch sequence: the orders, the relief work, and an operator's lateness."""

from itertools import cycle

import plotly.graph_objects as go
from plotly.colors import qualitative

from mmal_core.analysis.launch import Launch, OrderKind
from mmal_core.charts import style
from mmal_core.findings.about import station_title
from mmal_core.findings.launch import ORDER_NAMES, relief_minutes
from mmal_core.wording import number, shortened, with_unit

# Neighbours differ in lightness too, since a strip has no room for labels.
_COLORS = (style.PALE, "#4C8FD6", "#A9D19E", "#7B5EA7", "#E7B4C6", style.PRIMARY, "#8C6D46")
_MOST_UNITS_WITH_GAPS = 200
_ORDER_COLORS: dict[OrderKind, str] = {
    "found": style.PRIMARY,
    "own": style.SERIES[1],
    "level": style.NEUTRAL,
    "batches": style.PALE,
}
_UNITS_IN_VIEW = 160


def product_colors(launch: Launch) -> dict[str, str]:
    """The heaviest product is dark, since the eye should see how it is spaced."""
    work = launch.design.instance.total_time
    heaviest = max(launch.units, key=work.__getitem__)
    others = cycle((*_COLORS, *qualitative.Set3, *qualitative.Set2))
    return {p: style.INK if p == heaviest else next(others) for p in launch.units}


def order_strips(launch: Launch) -> go.Figure:
    """A strip for each order, labelled with its relief work, and a colour for each product."""
    colors, units = product_colors(launch), len(launch.best.order)
    index = {product: place for place, product in enumerate(colors)}
    names = {product: style.escape(shortened(product, 40)) for product in colors}
    labels = [
        f"<b>{ORDER_NAMES[kind]}</b><br>"
        f"{style.escape(relief_minutes(launch, order.total))} min an hour"
        for kind, order in launch.orders.items()
    ]
    legend_rows = len(names)  # As on a phone. On a wider screen the strips take up the room.
    figure = style.styled(
        height=70 + 40 * len(labels) + 18 * min(legend_rows, 7),
        xaxis={"title": "Unit", "showline": False, "range": [0.5, units + 0.5]},
        yaxis={"autorange": "reversed", "showgrid": False, "fixedrange": True},
        legend={"itemclick": False, "itemdoubleclick": False},
    )
    figure.add_heatmap(
        z=[[index[product] for product in order.order] for order in launch.orders.values()],
        text=[[names[product] for product in order.order] for order in launch.orders.values()],
        x=list(range(1, units + 1)),
        y=labels,
        zmin=-0.5,
        zmax=len(colors) - 0.5,
        colorscale=[
            ((place + edge) / len(colors), color)
            for place, color in enumerate(colors.values())
            for edge in (0, 1)
        ],
        showscale=False,
        xgap=1 if units <= _MOST_UNITS_WITH_GAPS else 0,
        ygap=10,
        hovertemplate="Unit %{x}: %{text}<extra></extra>",
    )
    for product, color in colors.items():
        figure.add_scatter(
            x=[None],
            y=[None],
            name=f"{names[product]} ({launch.units[product]:,})",
            mode="markers",
            marker={"symbol": "square", "size": 12, "color": color},
            showlegend=True,
        )
    return figure.update_xaxes(dtick=1) if units < 12 else figure


def relief_by_station(launch: Launch) -> go.Figure:
    """Minutes an hour in each order. Batches start hidden if they would dwarf the rest."""
    instance, stations = launch.design.instance, list(launch.paces.stations)
    figure = style.styled(
        height=300,
        xaxis={"title": "Station"},
        yaxis={"title": "Relief minutes an hour", "rangemode": "nonnegative"},
        showlegend=True,
    )
    if instance.station_names or len(stations) <= 30:
        names = [style.escape(shortened(instance.station_name(at), 16)) for at in stations]
        figure.update_xaxes(tickvals=stations, ticktext=names)
    rest = max(order.total for kind, order in launch.orders.items() if kind != "batches")
    for kind, order in launch.orders.items():
        minutes = {at: launch.minutes_per_hour(order.by_station[at]) for at in stations}
        figure.add_bar(
            name=ORDER_NAMES[kind],
            x=stations,
            y=list(minutes.values()),
            marker_color=_ORDER_COLORS[kind],
            visible="legendonly" if 0 < 5 * rest < order.total else True,
            **style.hover(
                f"{ORDER_NAMES[kind]}, {station_title(instance, at)}: {number(minutes[at])} "
                f"min an hour, {with_unit(order.by_station[at], instance.time_unit)} in all"
                for at in stations
            ),
        )
    return figure


def lateness(launch: Launch, kind: OrderKind, station: int) -> go.Figure:
    """A bar for each unit in its product's colour, with any overload on top, and the peak.

    A long order opens at its worst unit, with a slider for the rest.
    """
    time_unit, pace = launch.design.instance.time_unit, launch.paces.stations[station]
    units, colors = launch.follow(kind, station), product_colors(launch)
    leeway, places = launch.paces.time(pace.leeway), list(range(1, len(units) + 1))
    hover = []
    for place, unit in enumerate(units, 1):
        who = f", operator {unit.operator}" if pace.operators > 1 else ""
        late = f"Late by {with_unit(unit.late, time_unit)}"
        if unit.overload > 0:
            late += f", overload {with_unit(unit.overload, time_unit)}"
        hover.append(f"Unit {place}: {shortened(unit.product, 40)}{who}. {late}")
    highest = max(leeway, *(unit.late + unit.overload for unit in units))
    figure = style.styled(
        height=300,
        barmode="stack",
        bargap=0.15,
        xaxis={"title": "Unit", "range": [0.5, len(units) + 0.5]},
        yaxis={"title": style.time_title("Late by", time_unit), "range": [0, 1.15 * highest]},
        showlegend=True,
    )
    shared = {"x": places, "marker_line_width": 0, **style.hover(hover)}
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
        name=f"The most that the peak allows: {style.escape(with_unit(leeway, time_unit))}",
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
