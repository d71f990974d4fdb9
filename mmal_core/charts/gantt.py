"""One station as a Gantt chart: a lane for each operator, and arrows for who waits for whom."""

from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.charts.blocks import (
    LETTER,
    TEXT_IN_BLOCKS,
    Block,
    blocks_of,
    by_color,
    label_lines,
    task_hover,
    wait_note,
)
from mmal_core.charts.units import Bar, Units, bars
from mmal_core.charts.yamazumi import time_limits
from mmal_core.errors import refusal
from mmal_core.findings.about import station_listing, station_title
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.wording import number, with_unit

_LANE, _FRAME_HEIGHT, _FRAME_WIDTH = 120, 130, 90  # Pixels.
_FILLED = 0.68  # The part of a lane that its blocks take. Arrows cross the rest.
_ROOM_FOR_FINISH = 1.08
_NARROWEST_WAIT = 4  # Pixels. A shorter mean wait is that of few units, and gets no arrow.


def gantt(
    evaluation: Evaluation, station: int, units: Units | None = None, *, width: int = 950
) -> go.Figure:
    """The station's tasks against time, for some units: by default the plan's mean.

    Labels are cut to suit about `width` pixels. Raises `InputError` if the station is not in use.
    """
    instance, units = evaluation.instance, units or Units()
    lanes = _lanes(evaluation, station, units)
    blocks = [block for bar in lanes for block in blocks_of(bar.here, bar.steps)]
    lane_of = {bar.here.place: lane for lane, bar in enumerate(lanes)}
    latest = max(instance.cycle_time, *(bar.finish for bar in lanes))
    end = _ROOM_FOR_FINISH * latest
    figure = style.styled(
        height=_FRAME_HEIGHT + _LANE * len(lanes),
        barmode="overlay",
        showlegend=True,
        uniformtext=style.LEGIBLE,
        xaxis={
            "title": style.time_title("Time since the unit arrived", instance.time_unit),
            "range": [0, end],
            "showgrid": True,
        },
        yaxis={
            "range": [len(lanes) - 0.5, -0.5],
            "tickvals": list(lane_of.values()),
            "ticktext": [style.escape(style.short_name(instance.place_name(p))) for p in lane_of],
            "tickfont": {"color": style.INK},
            "showgrid": False,
            "fixedrange": True,
        },
    )
    pixels = (width - _FRAME_WIDTH) / end
    figure.add_traces(list(_traces(evaluation, blocks, lane_of, pixels)))
    least_wait = _NARROWEST_WAIT / pixels if units.has_range(instance) else 0
    _add_arrows(figure, blocks, lane_of, least_wait)
    for lane, bar in enumerate(lanes):
        finish = {"x": bar.finish, "y": lane, "text": f"<b>{style.brief(bar.finish)}</b>"}
        figure.add_annotation(**finish, xanchor="left", showarrow=False, bgcolor="white")
    in_sight = [(label, time) for label, time in time_limits(instance) if time < end]
    style.add_time_limits(figure.add_vline, in_sight)
    style.add_heading(figure, station_title(instance, station), units.label(instance))
    return figure


def gantt_sentence(evaluation: Evaluation, station: int, units: Units) -> str:
    """When the station is done with these units, and who waits longest for what."""
    instance, lanes = evaluation.instance, _lanes(evaluation, station, units)
    last, time_unit = max(lanes, key=lambda bar: bar.finish), instance.time_unit
    finish, takt = (with_unit(time, time_unit) for time in (last.finish, instance.cycle_time))
    said = f"{instance.place_name(last.here.place)} finishes at {finish}, and the takt is {takt}."
    if units.has_range(instance):
        said = f"On average, {said}"
    waits = [block for bar in lanes for block in blocks_of(bar.here, bar.steps) if block.waited]
    if not waits:
        return f"{said} Nobody waits."
    longest = max(waits, key=lambda block: block.waited)
    return (
        f"{said} The longest wait is {with_unit(longest.waited, time_unit)}, at "
        f"{instance.place_name(longest.place)}: task {longest.step.task.id} must follow "
        f"{longest.step.waits_for}."
    )


def _lanes(evaluation: Evaluation, station: int, units: Units) -> list[Bar]:
    lanes = [bar for bar in bars(evaluation, units) if bar.here.number == station]
    if not lanes:
        instance, in_use = evaluation.instance, evaluation.operators_by_station
        message = f"{station_title(instance, station)} is not in use."
        raise refusal(message, f"The layout has {station_listing(instance, in_use)}.")
    return lanes


def _traces(
    evaluation: Evaluation, blocks: Sequence[Block], lane_of: dict[Place, int], pixels: float
) -> Iterator[go.Bar]:
    """A trace for the tasks of each colour, and one for the waits.

    A time of 1 is so many `pixels` wide.
    """
    instance = evaluation.instance
    for group in by_color(instance, blocks, evaluation.duplicated):
        yield go.Bar(
            name=group.name,
            showlegend=group.is_in_legend,
            orientation="h",
            y=[lane_of[block.place] for block in group.blocks],
            x=[block.time for block in group.blocks],
            base=[block.base for block in group.blocks],
            width=_FILLED,
            text=[_label(block, pixels) for block in group.blocks],
            hovertext=[_hover(instance, block) for block in group.blocks],
            marker={"color": group.color, "line": {"color": "white", "width": 1}},
            **{**TEXT_IN_BLOCKS, "textangle": None},  # Plotly turns the label of a narrow block.
        )
    if late := [block for block in blocks if block.waited]:
        yield go.Bar(
            name="Waiting",
            orientation="h",
            y=[lane_of[block.place] for block in late],
            x=[block.waited for block in late],
            base=[block.base - block.waited for block in late],
            width=_FILLED,
            marker=style.WAITING_MARKER,
            **style.hover(wait_note(instance, block.step) for block in late),
        )


def _label(block: Block, pixels: float) -> str:
    height = _FILLED * _LANE
    lines = label_lines(block.step.task, block.time * pixels - LETTER, height - LETTER)
    return "<br>".join(map(style.escape, lines))


def _hover(instance: Instance, block: Block) -> str:
    end = with_unit(block.base + block.time, instance.time_unit)
    return f"{task_hover(instance, block)}<br>From {number(block.base)} to {style.escape(end)}"


def _add_arrows(
    figure: go.Figure, blocks: Sequence[Block], lane_of: dict[Place, int], least_wait: float
) -> None:
    """Draw an arrow from the end of each awaited task to the start of the task that waits."""
    for block in (block for block in blocks if block.waited > least_wait):
        causes = (b for b in blocks if b.step.task.id == block.step.waits_for)
        if cause := next((each for each in causes if each.place != block.place), None):
            source, target = lane_of[cause.place], lane_of[block.place]
            inset = _FILLED / 4 if target > source else -_FILLED / 4
            figure.add_annotation(
                ax=cause.base + cause.time,
                ay=source + inset,
                x=block.base,
                y=target - inset,
                axref="x",
                ayref="y",
                arrowhead=2,
                arrowwidth=1.6,
                arrowcolor=style.INK,
                text="",
            )
