"""Where the relief work is."""

import plotly.graph_objects as go

from mmal_core.analysis.launch import Launch, OrderKind
from mmal_core.charts import style
from mmal_core.findings.launch import ORDER_NAMES
from mmal_core.findings.stations import station_title
from mmal_core.wording import number, shortened, with_unit

_COLORS: dict[OrderKind, str] = {
    "found": style.PRIMARY,
    "own": style.SERIES[1],
    "level": style.NEUTRAL,
    "batches": style.PALE,
}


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
            marker_color=_COLORS[kind],
            visible="legendonly" if 0 < 5 * rest < order.total else True,
            hoverinfo="text",
            hovertext=[
                style.escape(
                    f"{ORDER_NAMES[kind]}, {station_title(instance, at)}: {number(minutes[at])} "
                    f"min an hour, {with_unit(order.by_station[at], instance.time_unit)} in all"
                )
                for at in stations
            ],
        )
    return figure
