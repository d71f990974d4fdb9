"""The blocks of a Yamazumi chart: one for each task at each station, with its label."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import wrap
from typing import NamedTuple

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.charts.stations import BAR_WIDTH
from mmal_core.findings.stations import station_title
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.schedule import Step
from mmal_core.wording import listing, shortened, with_unit

MANY_STATIONS = 60

_LETTER, _LINE = 5.9, 14.5  # Pixels.
_FEWEST_LETTERS = 10  # A narrower block has only its task's id.
_MOST_LABELS = 300  # The browser measures each label, which takes many seconds for a thousand.
_MOST_PRODUCTS = 12


class Block(NamedTuple):
    """`base` and `time` are for each of the station's operators."""

    step: Step
    station: int
    base: float
    time: float


class Scale(NamedTuple):
    """The pixels across one station, and up one unit of time."""

    across: float
    up: float


def stacked_blocks(evaluation: Evaluation, shares: Mapping[str, float]) -> Iterator[Block]:
    """Each station's tasks from the bottom up, with their times weighted by `shares`."""
    for here in evaluation.workplaces:
        for step in here.steps(shares):
            if step.time:
                yield Block(
                    step, here.number, step.start / here.operators, step.time / here.operators
                )


def block_bars(
    instance: Instance, evaluation: Evaluation, blocks: Sequence[Block], scale: Scale
) -> Iterator[go.Bar]:
    """One trace for the duplicated tasks, and one for the others."""
    edge = {"color": "white", "width": 1 if len(evaluation.stations) <= MANY_STATIONS else 0}
    labelled = len(blocks) <= _MOST_LABELS
    for duplicated in (False, True):
        chosen = [b for b in blocks if (b.step.task.id in evaluation.duplicated) == duplicated]
        if chosen:
            yield go.Bar(
                name="Duplicated task" if duplicated else "Task",
                showlegend=duplicated,
                x=[block.station for block in chosen],
                y=[block.time for block in chosen],
                width=BAR_WIDTH,
                base=[block.base for block in chosen],
                text=[_label(block, scale) for block in chosen] if labelled else None,
                customdata=[[block.step.task.id] for block in chosen],
                hovertext=[_hover(instance, block) for block in chosen],
                hoverinfo="text",
                textposition="inside",
                textangle=0,
                textfont={"size": 11, "color": style.INK},
                insidetextanchor="middle",
                marker={"color": style.DUPLICATED if duplicated else style.PALE, "line": edge},
            )


def _label(block: Block, scale: Scale) -> str:
    return "<br>".join(map(style.escape, block_lines(block, scale)))


def block_lines(block: Block, scale: Scale) -> list[str]:
    """The task's id, and as much of its name as the block has room for."""
    task = block.step.task
    width = int(BAR_WIDTH * scale.across / _LETTER)
    height = max(1, int(block.time * scale.up / _LINE))
    if width < _FEWEST_LETTERS or width * height < min(len(task.label), len(task.id) + 12):
        return [shortened(task.id, max(width, _FEWEST_LETTERS))]
    lines = wrap(task.label, width)
    lines[height - 1 :] = [shortened(" ".join(lines[height - 1 :]), width)]
    return [line for line in lines if line]


def _hover(instance: Instance, block: Block) -> str:
    task, unit = block.step.task, instance.time_unit
    lines = [f"{product}: {with_unit(time, unit)}" for product, time in block.step.times.items()]
    lines[_MOST_PRODUCTS:] = ["…"] if lines[_MOST_PRODUCTS:] else []
    lines.insert(0, station_title(instance, block.station))
    lines += [f"Needs {listing(task.tools, most=4)}"] if task.tools else []
    name = "<br>".join(map(style.escape, wrap(task.label, 44, max_lines=4, placeholder="…")))
    return "<br>".join([f"<b>{name}</b>", *map(style.escape, lines)])
