"""Each workplace's time with the earlier orders, with the new ones, and once it is mended."""

import plotly.graph_objects as go

from mmal_core.analysis.orders import OrdersAnswer, mean_time
from mmal_core.charts import style
from mmal_core.findings.about import peak_time, place_title
from mmal_core.wording import with_unit


def times_by_orders(answer: OrdersAnswer) -> go.Figure:
    """A bar is the average unit, with any waiting, and its whisker reaches the slowest unit."""
    line, unit = answer.after, answer.after.time_unit
    now, overrun = answer.with_new_orders, {each.workplace.place for each in answer.overruns}
    series = [
        ("Earlier orders", "before", style.PALE, answer.with_old_orders.workplaces),
        (
            "New orders",
            "after",
            style.PRIMARY,
            [w for w in now.workplaces if w.place not in overrun],
        ),
        ("Breaks a rule", "after", style.BAD, [each.workplace for each in answer.overruns]),
        (
            "Mended",
            "mended",
            style.NEUTRAL,
            answer.change.evaluation.workplaces if answer.change else (),
        ),
    ]
    places = sorted({here.place for *_, workplaces in series for here in workplaces})
    figure = style.styled(
        height=270,
        xaxis={
            "title": None if line.station_names else "Station",
            "tickvals": list(range(len(places))),
            "ticktext": [style.escape(style.short_name(line.place_name(at))) for at in places],
            "autotickangles": [0, -60, -90],
        },
        yaxis={"title": style.time_title("Average and slowest unit", unit), "rangemode": "tozero"},
        showlegend=True,
    )
    for name, group, color, workplaces in series:
        if not workplaces:
            continue
        figure.add_bar(
            name=name,
            offsetgroup=group,
            x=[places.index(here.place) for here in workplaces],
            y=[mean_time(here) for here in workplaces],
            error_y={
                "symmetric": False,
                "array": [here.slowest_load - mean_time(here) for here in workplaces],
                "color": style.MUTED,
                "thickness": 1,
                "width": 2,
            },
            marker_color=color,
            **style.hover(
                f"{name}, {place_title(line, here.place)}: {with_unit(mean_time(here), unit)} on "
                f"average, {with_unit(here.slowest_load, unit)} at most"
                for here in workplaces
            ),
        )
    figure.add_hline(line.cycle_time, line=style.CYCLE_TIME_LINE, name="Takt", showlegend=True)
    if line.line.peak_percent > 100:
        dotted = {"color": style.PRIMARY, "width": 1.5, "dash": "dot"}
        figure.add_hline(peak_time(line), line=dotted, name="Peak", showlegend=True)
    return figure
