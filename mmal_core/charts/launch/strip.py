"""Orders of units as coloured strips."""

from itertools import cycle

import plotly.graph_objects as go
from plotly.colors import qualitative

from mmal_core.analysis.launch import Launch
from mmal_core.charts import style
from mmal_core.findings.launch import ORDER_NAMES, relief_minutes
from mmal_core.wording import shortened

# Neighbours differ in lightness too, since a strip has no room for labels.
_COLORS = (style.PALE, "#4C8FD6", "#A9D19E", "#7B5EA7", "#E7B4C6", style.PRIMARY, "#8C6D46")
_MOST_UNITS_WITH_GAPS = 200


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
    legend_rows = 1 + sum(len(name) + 12 for name in names.values()) // 100
    figure = style.styled(
        height=70 + 46 * len(labels) + 20 * min(legend_rows, 5),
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
        xgap=int(units <= _MOST_UNITS_WITH_GAPS),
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
