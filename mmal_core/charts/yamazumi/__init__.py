"""The Yamazumi chart: a bar for each workplace, stacked from a block for each of its tasks."""

from collections.abc import Container, Iterator, Sequence
from html import unescape

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.charts.blocks import (
    TEXT_IN_BLOCKS,
    Block,
    Scale,
    block_lines,
    blocks_of,
    by_color,
    stacked_blocks,
    task_hover,
    wait_note,
)
from mmal_core.charts.units import Bar, Units, bars, slowest_title
from mmal_core.charts.yamazumi.rows import add_rows, rows_under, tool_rows
from mmal_core.findings.about import peak_time, takes_turns
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.wording import number, with_unit

__all__ = [
    "Block",
    "Scale",
    "block_lines",
    "stacked_blocks",
    "time_heading",
    "time_limits",
    "tool_rows",
    "yamazumi",
]

_MANY_BARS = 60
_LOWEST_LABELLED = 8  # Pixels.
_MOST_LABELS = 300  # The browser measures each label, which takes many seconds for a thousand.
_FRAME_WIDTH, _FRAME_HEIGHT = 100, 105  # Pixels that the axes, the title and the legend take.
_AXIS_LETTER, _MARGINS = 6, 24
_LOWEST, _HIGHEST, _TASK_HEIGHT = 440, 620, 52
_TOTALS_FROM, _TOTALS_TO = 1.04, 1.15  # The row of totals, as a part of the highest mark.


def yamazumi(
    instance: Instance,
    layout: Layout,
    product: str | None = None,
    *,
    mix: str | None = None,
    order: str | None = None,
    stations: Container[int] | None = None,
    title: str | None = None,
    width: int = 950,
    height: int | None = None,
) -> go.Figure:
    """One order's times, or else the mean of one product or of a mix, by default the plan.

    Times are for each of a workplace's operators. The layout may break rules. `stations` picks a
    part of a long line. `title` stands in for the line's name. Labels are cut to suit about `width`
    pixels. `height` by default suits the busiest workplace; the rows under the bars and long names
    of stations add to it.
    """
    units, evaluation = Units(product, mix, order), evaluate(instance, layout)
    highest = max([peak_time(instance), *(here.slowest_load for here in evaluation.workplaces)])
    shown = [b for b in bars(evaluation, units) if stations is None or b.here.number in stations]
    deepest = max((len(bar.here.tasks) for bar in shown), default=0)
    height = height or min(max(_LOWEST, _TASK_HEIGHT * deepest), _HIGHEST)
    figure = style.styled(
        height=height,
        barmode="overlay",
        showlegend=True,
        uniformtext=style.LEGIBLE,
        xaxis=style.place_axis(instance, [bar.here.place for bar in shown], width // 30),
        yaxis_title=style.time_title(time_heading(evaluation), instance.time_unit),
        yaxis_range=[0, _TOTALS_TO * highest],
        yaxis_fixedrange=True,
    )
    first, last = figure.layout.xaxis.range
    columns = (last - first) * style.BAR_WIDTH / style.bar_width(instance)
    rows = rows_under(instance, shown, (width - _FRAME_WIDTH) / columns)
    longest_label = max((len(row.label) for row in rows), default=0)
    frame = max(_FRAME_WIDTH, _AXIS_LETTER * longest_label + _MARGINS)
    bars_height = height - _FRAME_HEIGHT
    scale = Scale((width - frame) / columns, bars_height / (_TOTALS_TO * highest))
    _make_room_for_names(figure, scale)
    figure.add_traces(list(_stacks(instance, shown, evaluation.duplicated, scale)))
    totals = _totals(instance, shown, highest)
    figure.add_trace(totals.update(constraintext=style.total_fit((0, columns))))
    if units.has_range(instance):
        figure.add_trace(_slowest_units(instance, shown))
    style.add_time_limits(figure.add_hline, time_limits(instance))
    _mark_overruns(figure, instance, shown)
    add_rows(figure, rows, bars_height)
    style.add_heading(figure, title or instance.name or "Yamazumi", units.label(instance))
    return figure


def time_heading(evaluation: Evaluation) -> str:
    return "Time per operator" if takes_turns(evaluation) else "Time"


def time_limits(instance: Instance) -> list[tuple[str, float]]:
    """The label and the time of each line across the bars: the takt, then any peak."""
    limits = {"Takt": instance.cycle_time}
    if instance.line.peak_percent > 100:
        limits["Peak"] = peak_time(instance)
    return [(f"{name} {with_unit(t, instance.time_unit)}", t) for name, t in limits.items()]


def _make_room_for_names(figure: go.Figure, scale: Scale) -> None:
    """Make the figure higher if names are wider than their bars, as they then stand upright."""
    name_width = _AXIS_LETTER * max(len(unescape(name)) for name in figure.layout.xaxis.ticktext)
    if name_width > max(scale.across, 4 * _AXIS_LETTER):
        figure.layout.height += name_width - 2 * _AXIS_LETTER


def _stacks(
    instance: Instance, shown: Sequence[Bar], duplicated: Container[str], scale: Scale
) -> Iterator[go.Bar]:
    """One trace for the tasks of each colour, and one for the waits."""
    blocks = [block for bar in shown for block in blocks_of(bar.here, bar.steps)]
    edge = {"color": "white", "width": 1 if len(shown) <= _MANY_BARS else 0}
    is_labelled = len(blocks) <= _MOST_LABELS
    for group in by_color(instance, blocks, duplicated):
        yield go.Bar(
            name=group.name,
            showlegend=group.is_in_legend,
            x=[style.place_x(instance, block.place) for block in group.blocks],
            y=[block.time for block in group.blocks],
            base=[block.base for block in group.blocks],
            width=style.bar_width(instance),
            text=[_label(block, scale) for block in group.blocks] if is_labelled else None,
            customdata=[[block.step.task.id] for block in group.blocks],
            hovertext=[task_hover(instance, block) for block in group.blocks],
            marker={"color": group.color, "line": edge},
            **TEXT_IN_BLOCKS,
        )
    if late := [block for block in blocks if block.waited]:
        yield go.Bar(
            name="Waiting",
            x=[style.place_x(instance, block.place) for block in late],
            y=[block.waited for block in late],
            base=[block.base - block.waited for block in late],
            width=style.bar_width(instance),
            marker=style.WAITING_MARKER,
            **style.hover(wait_note(instance, block.step) for block in late),
        )


def _label(block: Block, scale: Scale) -> str:
    if block.time * scale.up < _LOWEST_LABELLED:
        return ""
    return "<br>".join(map(style.escape, block_lines(block, scale)))


def _totals(instance: Instance, shown: Sequence[Bar], highest: float) -> go.Waterfall:
    """A row of loads above all marks, whose text Plotly turns or hides to fit.

    Its cells are not `go.Bar`s, so that the figure's bars add up to the line's work and waiting.
    """
    loads = [f"<b>{style.brief(bar.load)}</b>" for bar in shown]
    facts = ([f"In all {with_unit(bar.load, instance.time_unit)}", *bar.facts] for bar in shown)
    return go.Waterfall(
        name="Total",
        showlegend=False,
        x=[style.place_x(instance, bar.here.place) for bar in shown],
        y=[(_TOTALS_TO - _TOTALS_FROM) * highest] * len(shown),
        measure=["absolute"] * len(shown),
        base=_TOTALS_FROM * highest,
        width=style.bar_width(instance) / style.BAR_WIDTH,
        text=loads if len(shown) <= _MANY_BARS else None,
        textposition="inside",
        textfont={"size": 11, "color": style.INK},
        insidetextanchor="middle",
        totals={"marker": {"color": "white", "line": {"width": 0}}},
        connector={"visible": False},
        hovertext=["<br>".join(map(style.escape, lines)) for lines in facts],
        hoverinfo="text",
    )


def _slowest_units(instance: Instance, shown: Sequence[Bar]) -> go.Scatter:
    """A mark for each workplace's slowest unit, which the mean would hide, on a line from it."""
    ranges = {"array": [0] * len(shown), "arrayminus": [bar.slowest - bar.finish for bar in shown]}
    size = 8 if len(shown) <= _MANY_BARS else 4
    return go.Scatter(
        name=slowest_title(instance),
        x=[style.place_x(instance, bar.here.place) for bar in shown],
        y=[bar.slowest for bar in shown],
        mode="markers",
        marker={"symbol": "diamond", "size": size, "color": style.PRIMARY},
        error_y={**ranges, "width": 0, "thickness": 1, "color": style.PRIMARY},
        **style.hover(bar.slowest_note for bar in shown),
    )


def _mark_overruns(figure: go.Figure, instance: Instance, shown: Sequence[Bar]) -> None:
    for bar in shown:
        if overrun := bar.overrun:
            time, excess = overrun
            figure.add_annotation(
                x=style.place_x(instance, bar.here.place),
                y=time,
                text=f"<b>+{number(excess)}</b>",
                font={"color": style.BAD, "size": 11},
                bgcolor="white",
                showarrow=False,
                yshift=11,
            )
