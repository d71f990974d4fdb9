"""Real output: where the stations' time goes, how shifts differ, and what the advice would gain."""

from math import ceil

import numpy as np
import plotly.graph_objects as go

from mmal_core.analysis.output.buffers import BufferAdvice
from mmal_core.analysis.output.takt import TaktAdvice
from mmal_core.charts import style
from mmal_core.findings.about import station_title
from mmal_core.findings.output import made, notable_parts, output_figure, output_heading, time_parts
from mmal_core.findings.output_advice import gap_name
from mmal_core.simulation.output import Output, Shifts, gain
from mmal_core.wording import count, number, percent, with_unit

_COLORS = {
    "Working": style.PRIMARY,
    "Waiting for a machine": style.SERIES[1],
    "Waiting for another position": style.SERIES[4],
    "Waiting": style.GRID,
    "Blocked": style.SERIES[3],
    "Starved": style.PALE,
}
_MOST_TICKS = 30
_MOST_BINS = 40


def station_times(output: Output) -> go.Figure:
    """Each station's time as working, waiting, blocked and starved, with the bottleneck marked."""
    figure = _by_station(output, "Part of the time")
    figure.update_layout(barmode="stack", showlegend=True, legend_traceorder="normal")
    parts = [time_parts(here, output.paced) for here in output.stations]
    for name in notable_parts(output):
        _add_shares(figure, output, name, [each[name] for each in parts], _COLORS[name])
    if not output.paced:
        figure.add_annotation(
            x=output.bottleneck.number, y=1, text="Bottleneck", ax=0, ay=-18, arrowhead=2
        )
    return figure.update_yaxes(range=[0, 1.12], tickvals=[0, 0.25, 0.5, 0.75, 1])


def overruns(output: Output) -> go.Figure:
    """For a paced line: the part of the units on which each station needs relief."""
    figure = _by_station(output, "Units that overrun")
    shares = [here.overruns for here in output.stations]
    _add_shares(figure, output, "Units that overrun", shares, style.BAD)
    return figure.update_yaxes(range=[0, max(1.1 * max(shares), 0.05)])


def _by_station(output: Output, title: str) -> go.Figure:
    axis = style.station_axis([output.evaluation], _MOST_TICKS, output.instance.station_name)
    yaxis = {"title": title, "tickformat": ".0%"}
    return style.styled(height=340, xaxis=axis, yaxis=yaxis, uniformtext=style.LEGIBLE)


def _add_shares(
    figure: go.Figure, output: Output, name: str, shares: list[float], color: str
) -> None:
    numbers = [here.number for here in output.stations]
    titles = (station_title(output.instance, each) for each in numbers)
    figure.add_bar(
        name=name,
        x=numbers,
        y=shares,
        width=style.BAR_WIDTH,
        marker_color=color,
        text=[f"{share:.0%}" if share >= 0.005 else "" for share in shares],
        textposition="inside",
        insidetextanchor="middle",
        textangle=0,
        **style.hover(
            f"{title}. {name}: {percent(share)}"
            for title, share in zip(titles, shares, strict=True)
        ),
    )


def shift_spread(shifts: Shifts) -> go.Figure:
    """How many shifts make how many units, against the plan."""
    units = np.rint(shifts.sample).astype(np.int64)
    least = int(units.min())
    width = ceil((int(units.max()) - least + 1) / _MOST_BINS)
    parts = np.bincount((units - least) // width) / len(units)
    firsts = least + width * np.arange(len(parts))
    figure = style.styled(
        height=340,
        xaxis={"title": "Units a shift", "tickformat": ",d"},
        yaxis={"title": "Shifts", "tickformat": ".0%"},
        showlegend=False,
    )
    names = [f"{n:,}" if width == 1 else f"{n:,} to {n + width - 1:,}" for n in firsts.tolist()]
    figure.add_bar(
        x=(firsts + (width - 1) / 2).tolist(),
        y=parts.tolist(),
        width=style.BAR_WIDTH * width,
        marker_color=style.PRIMARY,
        **style.hover(
            f"{name} units: {percent(part)} of shifts"
            for name, part in zip(names, parts.tolist(), strict=True)
        ),
    )
    _mark(figure, shifts.planned, f"Plan {shifts.planned:,}")
    ends = min(least, shifts.planned), max(int(units.max()), shifts.planned)
    margin = max(0.15 * (ends[1] - ends[0]), 3)
    return figure.update_xaxes(range=[ends[0] - margin, ends[1] + margin])


def _mark(figure: go.Figure, x: float, text: str) -> None:
    figure.add_vline(x, line=style.CYCLE_TIME_LINE)
    figure.add_annotation(
        x=x, y=1, yref="paper", yanchor="bottom", text=text, showarrow=False, font_color=style.BAD
    )


def buffer_gains(advice: BufferAdvice) -> go.Figure:
    """The gain with each further place, and its 95% interval. Pale ones are not worth having."""
    steps, instance = advice.steps, advice.before.instance
    gains, added = [gain(advice.before, step.output) for step in steps], range(1, len(steps) + 1)
    gaps = [style.escape(gap_name(instance, step)) for step in steps]
    figure = style.styled(
        height=300,
        xaxis={
            "title": "Buffer places added, and the stations between which the last one goes",
            "tickvals": list(added),
            "ticktext": [f"<b>{n}</b><br>{gap}" for n, gap in zip(added, gaps, strict=True)],
        },
        yaxis={"title": "More units", "tickformat": ".1%", "rangemode": "tozero"},
    )
    return figure.add_bar(
        x=list(added),
        y=[each.part for each in gains],
        error_y={"array": [each.high - each.part for each in gains], "color": style.INK},
        marker_color=[style.PRIMARY if n <= len(advice.advised) else style.PALE for n in added],
        text=[number(output_figure(step.output)) for step in steps],
        textposition="inside",
        insidetextanchor="middle",
        **style.hover(
            f"{count(n, 'more place')}: {made(step.output)}, {percent(each.part)} more"
            for n, step, each in zip(added, steps, gains, strict=True)
        ),
    )


def output_by_takt(advice: TaktAdvice) -> go.Figure:
    """Real output against the takt on paper. Whiskers span nine shifts in ten."""
    instance = advice.before.instance
    outputs = [advice.before, *(each.output for each in advice.tried if each.output)]
    figure = style.styled(
        height=320,
        xaxis={"title": style.time_title("Takt on paper", instance.time_unit)},
        yaxis={"title": output_heading(instance)},
        showlegend=True,
    )
    for name, is_met, color in (("Enough", True, style.GOOD), ("Too few", False, style.MUTED)):
        if shown := [output for output in outputs if advice.is_met(output) == is_met]:
            figure.add_scatter(
                name=name,
                x=[output.instance.cycle_time for output in shown],
                y=[output_figure(output) for output in shown],
                error_y=shift_whiskers(shown),
                mode="markers",
                marker={"color": color, "size": 10},
                **style.hover(map(_takt_hover, shown)),
            )
    demand = advice.demand or output_figure(advice.before) / advice.before.part_of_plan
    label = f"Demand {number(demand)}"
    return figure.add_hline(demand, line=style.CYCLE_TIME_LINE, name=label, showlegend=True)


def _takt_hover(output: Output) -> str:
    takt = with_unit(output.instance.cycle_time, output.instance.time_unit)
    return f"Takt {takt}, {count(output.evaluation.operators, 'operator')}: {made(output)}"


def shift_whiskers(outputs: list[Output]) -> dict[str, object]:
    """Plotly's `error_y` from the mean to the range of nine shifts in ten."""
    shifts = [output.shifts for output in outputs]
    return {
        "array": [max(each.most - each.mean, 0) if each else 0 for each in shifts],
        "arrayminus": [max(each.mean - each.least, 0) if each else 0 for each in shifts],
        "thickness": 1.2,
        "visible": any(shifts),
    }
