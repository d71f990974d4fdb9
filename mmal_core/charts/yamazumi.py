"""The Yamazumi chart: each station's tasks, stacked under the cycle time."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from textwrap import wrap
from typing import NamedTuple

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.charts.stations import BAR_WIDTH, add_cycle_time, station_axis
from mmal_core.errors import refusal
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.wording import listing, number, shortened, with_unit

_LETTER = 8  # Pixels, with a share of the gaps between bars.
_LINES_HIGH = 16  # Lines of text that fit under the cycle time.
_MANY_STATIONS = 60
_MOST_LABELS = 300  # The browser measures each label, which takes many seconds for a thousand.


class _Block(NamedTuple):
    task: Task
    station: int
    base: float
    time: float
    products: list[str]


def yamazumi(
    instance: Instance,
    layout: Layout,
    product: str | None = None,
    *,
    stations: Container[int] | None = None,
    width: int = 950,
) -> go.Figure:
    """One product's times, or by default times weighted by the mix. The layout may break rules.

    `stations` picks a part of a long line. Names are cut to suit about `width` pixels.
    """
    if product is not None and product not in instance.shares:
        raise refusal(f"There is no product '{product}'.", f"Use {listing(instance.shares)}.")
    evaluation = evaluate(instance, layout)
    if stations is not None:
        chosen_stations = tuple(s for s in evaluation.stations if s.number in stations)
        evaluation = replace(evaluation, stations=chosen_stations)
    weights = instance.shares if product is None else {product: 1.0}
    blocks = list(_blocks(instance, layout, evaluation, weights))
    highest = max((max(station.times.values()) for station in evaluation.stations), default=0)
    figure = style.styled(
        height=440,
        barmode="overlay",
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
        uniformtext={"minsize": 11, "mode": "hide"},
        xaxis=station_axis([evaluation], most_ticks=width // 30),
        yaxis={
            "title": style.time_title(
                "Time" if product else "Time, averaged over the mix", instance.time_unit
            ),
            "range": [0, 1.1 * max(highest, evaluation.cycle_time)],
            "fixedrange": True,
        },
    )
    first, last = figure.layout.xaxis.range
    letters = int(width / (_LETTER * (last - first))) if len(blocks) <= _MOST_LABELS else 0
    for name, color, duplicated in (
        ("Task", style.PALE, False),
        ("Duplicated task", style.DUPLICATED, True),
    ):
        if chosen := [b for b in blocks if (b.task.id in evaluation.duplicated) == duplicated]:
            figure.add_trace(_bars(instance, evaluation, chosen, name, color, letters))
    if product is None and len(instance.products) > 1:
        figure.add_trace(_slowest_products(instance, evaluation))
    _mark_overloads(figure, evaluation, product)
    add_cycle_time(figure, evaluation.cycle_time, instance.time_unit)
    return figure


def _blocks(
    instance: Instance, layout: Layout, evaluation: Evaluation, weights: Mapping[str, float]
) -> Iterator[_Block]:
    for station in evaluation.stations:
        base = 0.0
        for task in map(instance.task_by_id.__getitem__, station.tasks):
            here = [
                product
                for product in task.times
                if layout.assignment.get(product, {}).get(task.id) == station.number
            ]
            if time := sum(weights.get(product, 0) * task.times[product] for product in here):
                yield _Block(task, station.number, base, time, here)
                base += time


def _bars(
    instance: Instance,
    evaluation: Evaluation,
    blocks: list[_Block],
    name: str,
    color: str,
    letters: int,
) -> go.Bar:
    count = len(evaluation.stations)
    return go.Bar(
        name=name,
        x=[block.station for block in blocks],
        y=[block.time for block in blocks],
        width=BAR_WIDTH,
        base=[block.base for block in blocks],
        text=[_label(block, letters, evaluation.cycle_time) for block in blocks]
        if letters
        else None,
        customdata=[[block.task.id] for block in blocks],
        hovertext=[_hover(block, instance.time_unit) for block in blocks],
        hoverinfo="text",
        textposition="inside",
        textangle=0,
        textfont={"size": 12, "color": style.INK},
        insidetextanchor="middle",
        marker={
            "color": color,
            "line": {"color": "white", "width": 1.5 if count <= _MANY_STATIONS else 0},
        },
    )


def _label(block: _Block, width: int, cycle_time: float) -> str:
    """As much of the task's name as the block has room for."""
    if width < 10:
        return style.escape(block.task.id)
    height = max(1, int(_LINES_HIGH * block.time / cycle_time))
    lines = wrap(block.task.label, width)
    lines[height - 1 :] = [shortened(" ".join(lines[height - 1 :]), width)]
    return "<br>".join(style.escape(line) for line in lines if line)


def _hover(block: _Block, unit: str) -> str:
    times = [f"{p}: {with_unit(block.task.times[p], unit)}" for p in block.products]
    lines = [f"Station {block.station}", *times[:12], *(["…"] if times[12:] else [])]
    return "<br>".join([f"<b>{style.escape(block.task.label)}</b>", *map(style.escape, lines)])


def _slowest_products(instance: Instance, evaluation: Evaluation) -> go.Scatter:
    """The mix's average hides the product that fills a station, so it is marked."""
    slowest = [max(s.times.items(), key=lambda entry: entry[1]) for s in evaluation.stations]
    return go.Scatter(
        name="Slowest product",
        x=[station.number for station in evaluation.stations],
        y=[time for _, time in slowest],
        mode="markers",
        marker={
            "symbol": "diamond",
            "size": 8 if len(slowest) <= _MANY_STATIONS else 4,
            "color": style.PRIMARY,
        },
        hovertext=[style.escape(f"{p}: {with_unit(t, instance.time_unit)}") for p, t in slowest],
        hoverinfo="text",
    )


def _mark_overloads(figure: go.Figure, evaluation: Evaluation, product: str | None) -> None:
    for station in evaluation.stations:
        time = station.times[product] if product else max(station.times.values())
        if time > evaluation.cycle_time:
            figure.add_annotation(
                x=station.number,
                y=time,
                text=f"<b>+{number(time - evaluation.cycle_time)}</b>",
                font={"color": style.BAD},
                showarrow=False,
                yshift=13,
            )
