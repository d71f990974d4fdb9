"""Each workplace's time with the earlier orders, with the new ones, and once it is mended."""

import plotly.graph_objects as go

from mmal_core.analysis.orders import OrdersAnswer, mean_time
from mmal_core.charts import style
from mmal_core.findings.about import peak_time, place_title
from mmal_core.wording import with_unit


def times_by_orders(answer: OrdersAnswer) -> go.Figure:
    """A bar is the average unit, with any waiting, and its whisker reaches the slowest unit."""
    line, time_unit = answer.after, answer.after.time_unit
    overrunning = [each.workplace for each in answer.overruns]
    at_fault = {here.place for here in overrunning}
    fitting = [here for here in answer.with_new_orders.workplaces if here.place not in at_fault]
    mended = answer.change.evaluation.workplaces if answer.change else ()
    series = [
        ("Earlier orders", "before", style.PALE, answer.with_old_orders.workplaces),
        ("New orders", "after", style.PRIMARY, fitting),
        ("Breaks a rule", "after", style.BAD, overrunning),
        ("Mended", "mended", style.NEUTRAL, mended),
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
        yaxis={
            "title": style.time_title("Average and slowest unit", time_unit),
            "rangemode": "tozero",
        },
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
                f"{name}, {place_title(line, here.place)}: "
                f"{with_unit(mean_time(here), time_unit)} on average, "
                f"{with_unit(here.slowest_load, time_unit)} at most"
                for here in workplaces
            ),
        )
    figure.add_hline(line.cycle_time, line=style.CYCLE_TIME_LINE, name="Takt", showlegend=True)
    if line.line.peak_percent > 100:
        figure.add_hline(peak_time(line), line=style.PEAK_LINE, name="Peak", showlegend=True)
    return figure
