"""The Yamazumi chart: a bar for each station, stacked from a block for each of its tasks."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from html import unescape
from textwrap import wrap
from typing import NamedTuple

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.errors import refusal
from mmal_core.findings.about import has_teams, peak_time, station_title
from mmal_core.model.evaluation import Evaluation, Shares, Workplace
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.schedule import Step
from mmal_core.wording import count, listing, number, shortened, with_unit

MANY_STATIONS = 60

_LETTER, _LINE = 5.9, 14.5  # Pixels.
_LOWEST_LABELLED = 8  # Pixels.
_LONGEST_ID = 10
_FEWEST_LETTERS = 8  # A narrower block has only its task's id.
_MOST_LABELS = 300  # The browser measures each label, which takes many seconds for a thousand.
_MOST_PRODUCTS = 12
_FRAME_WIDTH, _FRAME_HEIGHT = 100, 105  # Pixels that the axes, the title and the legend take.
_TITLE_HEIGHT, _AXIS_LETTER, _MARGINS = 26, 6, 24
_LOWEST, _HIGHEST, _TASK_HEIGHT = 440, 620, 52
_TOTALS_FROM, _TOTALS_TO = 1.04, 1.15  # The row of totals, as a part of the highest mark.
_ROW_HEIGHT = 16  # Pixels.
_MOST_TOOL_ROWS = 12
_LONGEST_NAME = 16


class Block(NamedTuple):
    """One task in a station's bar. `base` and `time` are for each of the station's operators."""

    step: Step
    station: int
    base: float
    time: float


class Scale(NamedTuple):
    """The pixels across one station, and up one unit of time."""

    across: float
    up: float


def stacked_blocks(here: Workplace, shares: Shares | None = None) -> list[Block]:
    """The tasks from the bottom up, timed for the plan or for the given shares."""
    return [
        Block(step, here.number, step.start / here.operators, step.time / here.operators)
        for step in here.steps(shares)
        if step.time
    ]


def _block_bars(evaluation: Evaluation, blocks: Sequence[Block], scale: Scale) -> Iterator[go.Bar]:
    """One trace for the duplicated tasks, and one for the others."""
    edge = {"color": "white", "width": 1 if len(evaluation.workplaces) <= MANY_STATIONS else 0}
    labelled = len(blocks) <= _MOST_LABELS
    for duplicated in (False, True):
        chosen = [b for b in blocks if (b.step.task.id in evaluation.duplicated) == duplicated]
        if chosen:
            yield go.Bar(
                name="Duplicated task" if duplicated else "Task",
                showlegend=duplicated,
                x=[block.station for block in chosen],
                y=[block.time for block in chosen],
                width=style.BAR_WIDTH,
                base=[block.base for block in chosen],
                text=[_label(block, scale) for block in chosen] if labelled else None,
                customdata=[[block.step.task.id] for block in chosen],
                hovertext=[_hover(evaluation.instance, block) for block in chosen],
                hoverinfo="text",
                textposition="inside",
                textangle=0,
                textfont={"size": 11, "color": style.INK},
                insidetextanchor="middle",
                marker={"color": style.DUPLICATED if duplicated else style.PALE, "line": edge},
            )


def _label(block: Block, scale: Scale) -> str:
    if block.time * scale.up < _LOWEST_LABELLED:
        return ""
    return "<br>".join(map(style.escape, block_lines(block, scale)))


def block_lines(block: Block, scale: Scale) -> list[str]:
    """The task's id, and as much of its name as the block has room for."""
    task = block.step.task
    width = int(style.BAR_WIDTH * scale.across / _LETTER)
    height = max(1, int(block.time * scale.up / _LINE))
    if width < _FEWEST_LETTERS or width * height < min(len(task.label), len(task.id) + 12):
        return [shortened(task.id, max(width, _LONGEST_ID))]
    lines = wrap(task.label, width)
    lines[height - 1 :] = [shortened(" ".join(lines[height - 1 :]), width)]
    return [line for line in lines if line]


def _hover(instance: Instance, block: Block) -> str:
    task, time_unit = block.step.task, instance.time_unit
    lines = [f"{p}: {with_unit(time, time_unit)}" for p, time in block.step.times.items()]
    if len(lines) > _MOST_PRODUCTS:
        lines[_MOST_PRODUCTS:] = ["…"]
    lines.insert(0, station_title(instance, block.station))
    if task.tools:
        lines.append(f"Needs {listing(task.tools, most=4)}")
    name = "<br>".join(map(style.escape, wrap(task.label, 44, max_lines=4, placeholder="…")))
    return "<br>".join([f"<b>{name}</b>", *map(style.escape, lines)])


def yamazumi(
    instance: Instance,
    layout: Layout,
    product: str | None = None,
    *,
    mix: str | None = None,
    stations: Container[int] | None = None,
    title: str | None = None,
    width: int = 950,
    height: int | None = None,
) -> go.Figure:
    """One product's times, or else their average in a mix, by default the plan.

    Times are for each of a station's operators. The layout may break rules. `stations` picks a
    part of a long line. `title` stands in for the line's name. Labels are cut to suit about `width`
    pixels. `height` by default suits the busiest station; operators, tools and long names of
    stations add to it.
    """
    _check_choice(instance, product, mix)
    evaluation = evaluate(instance, layout).for_mix(mix)
    highest = max([peak_time(instance), *(here.slowest_load for here in evaluation.workplaces)])
    if stations is not None:
        chosen = tuple(s for s in evaluation.workplaces if s.number in stations)
        evaluation = replace(evaluation, stations=chosen)
    deepest = max((len(station.tasks) for station in evaluation.workplaces), default=0)
    height = height or min(max(_LOWEST, _TASK_HEIGHT * deepest), _HIGHEST)
    figure = style.styled(
        height=height,
        barmode="overlay",
        showlegend=True,
        uniformtext=style.LEGIBLE,
        xaxis=style.station_axis([evaluation], width // 30, instance.station_name),
        yaxis_title=style.time_title(time_heading(evaluation), instance.time_unit),
        yaxis_range=[0, _TOTALS_TO * highest],
        yaxis_fixedrange=True,
    )
    first, last = figure.layout.xaxis.range
    bars_height = height - _FRAME_HEIGHT
    row_names = (label[:_LONGEST_NAME] for label, _ in tool_rows(evaluation.workplaces))
    frame = max(_FRAME_WIDTH, _AXIS_LETTER * max(map(len, row_names), default=0) + _MARGINS)
    scale = Scale((width - frame) / (last - first), bars_height / (_TOTALS_TO * highest))
    name_width = _AXIS_LETTER * max(len(unescape(name)) for name in figure.layout.xaxis.ticktext)
    if name_width > max(scale.across, 4 * _AXIS_LETTER):  # The names will be turned upright.
        figure.layout.height += name_width - 2 * _AXIS_LETTER
    shares = instance.mix_shares(mix) if product is None else {product: 1.0}
    blocks = [block for here in evaluation.workplaces for block in stacked_blocks(here, shares)]
    figure.add_traces(list(_block_bars(evaluation, blocks, scale)))
    totals = _totals(instance, evaluation, product, highest)
    figure.add_trace(totals.update(constraintext=style.total_fit((first, last))))
    if product is None and len(instance.products) > 1:
        figure.add_trace(_slowest_products(instance, evaluation.workplaces))
    _add_limits(figure, instance)
    _mark_overloads(figure, instance, evaluation, product)
    _add_resources(figure, evaluation.workplaces, bars_height)
    _add_heading(figure, title or instance.name or "Yamazumi", _subject(instance, product, mix))
    return figure


def _check_choice(instance: Instance, product: str | None, mix: str | None) -> None:
    if product is not None and product not in instance.shares:
        raise refusal(f"There is no product '{product}'.", f"Use {listing(instance.shares)}.")
    if mix is not None and mix not in instance.mix_names:
        others = f", or use {listing(instance.mix_names)}" if instance.mix_names else ""
        raise refusal(f"There is no mix '{mix}'.", f"Leave it out to see the plan{others}.")


def _subject(instance: Instance, product: str | None, mix: str | None) -> str:
    if len(instance.products) == 1:
        return ""
    return product or (f"mix {mix}" if mix else "planned mix")


def _add_heading(figure: go.Figure, title: str, subject: str) -> None:
    """The title, and under it the legend, which takes more rows on a narrow screen."""
    title, subject = (style.escape(shortened(text, 50)) for text in (title, subject))
    top_left = {"xref": "container", "x": 0, "yref": "container", "yanchor": "top"}
    text = f"<b>{title}</b>" + (f" · {subject}" if subject else "")
    figure.update_layout(
        title={**top_left, "text": text, "y": 1, "pad": {"t": 8, "l": 6}, "font": {"size": 14}},
        legend={**top_left, "y": 1 - _TITLE_HEIGHT / figure.layout.height, "font": {"size": 12}},
        legend_itemclick=False,
        legend_itemdoubleclick=False,
        margin={"t": 4},
    )


def time_heading(evaluation: Evaluation) -> str:
    return "Time per operator" if has_teams(evaluation) else "Time"


def time_limits(instance: Instance) -> list[tuple[str, float]]:
    """The label and the time of each line across the bars: the takt, then any peak."""
    limits = {"Takt": instance.cycle_time}
    if instance.line.peak_percent > 100:
        limits["Peak"] = peak_time(instance)
    return [(f"{name} {with_unit(t, instance.time_unit)}", t) for name, t in limits.items()]


def _totals(
    instance: Instance, evaluation: Evaluation, product: str | None, highest: float
) -> go.Waterfall:
    """A row above all marks, whose text Plotly turns or hides to fit.

    Its cells are not `go.Bar`s, so that the figure's bars add up to the line's work.
    """
    totals = [s.load_for({product: 1}) if product else s.load for s in evaluation.workplaces]
    return go.Waterfall(
        name="Total",
        showlegend=False,
        x=[station.number for station in evaluation.workplaces],
        y=[(_TOTALS_TO - _TOTALS_FROM) * highest] * len(totals),
        measure=["absolute"] * len(totals),
        base=_TOTALS_FROM * highest,
        width=1,
        text=[f"<b>{style.brief(t)}</b>" for t in totals] if len(totals) <= MANY_STATIONS else None,
        textposition="inside",
        textfont={"size": 11, "color": style.INK},
        insidetextanchor="middle",
        totals={"marker": {"color": "white", "line": {"width": 0}}},
        connector={"visible": False},
        **style.hover(f"In all {with_unit(total, instance.time_unit)}" for total in totals),
    )


def _slowest_products(instance: Instance, stations: Sequence[Workplace]) -> go.Scatter:
    """A mark for each station's slowest product, which the mix's average would hide."""
    size, time_unit = 8 if len(stations) <= MANY_STATIONS else 4, instance.time_unit
    return go.Scatter(
        name="Slowest product",
        x=[station.number for station in stations],
        y=[station.slowest_load for station in stations],
        mode="markers",
        marker={"symbol": "diamond", "size": size, "color": style.PRIMARY},
        **style.hover(
            f"{s.slowest_product}: {with_unit(s.slowest_load, time_unit)}" for s in stations
        ),
    )


def _add_limits(figure: go.Figure, instance: Instance) -> None:
    looks = style.CYCLE_TIME_LINE, {"color": style.PRIMARY, "width": 1.5, "dash": "dot"}
    for (label, time), line in zip(time_limits(instance), looks, strict=False):
        figure.add_hline(time, name=style.escape(label), showlegend=True, line=line)


def _mark_overloads(
    figure: go.Figure, instance: Instance, evaluation: Evaluation, product: str | None
) -> None:
    """How far a product passes the peak, or a mix the takt, where the evaluator objects."""
    overloaded = {v.station for v in evaluation.violations if v.kind == "cycle_time"}
    for station in evaluation.workplaces:
        if station.number not in overloaded:
            continue
        time = station.load_for({product: 1}) if product else station.slowest_load
        excess = time - peak_time(instance)
        if product is None and station.load - instance.cycle_time > excess:
            time, excess = station.load, station.load - instance.cycle_time
        if round(excess, 9) > 0:
            figure.add_annotation(
                x=station.number,
                y=time,
                text=f"<b>+{number(excess)}</b>",
                font={"color": style.BAD, "size": 11},
                showarrow=False,
                yshift=11,
            )


def _add_resources(figure: go.Figure, stations: Sequence[Workplace], bars_height: int) -> None:
    """Add rows for operators and tools under the bars, which are `bars_height` pixels high."""
    labels = []
    if any(station.operators > 1 for station in stations):
        figure.add_trace(_operators(stations))
        labels.append("<b>Operators</b>")
    for label, tools in tool_rows(stations):
        figure.add_trace(_dots(stations, tools, row=len(labels)))
        labels.append(style.escape(shortened(label, _LONGEST_NAME)))
    if not labels:
        return
    added = _ROW_HEIGHT * len(labels) + 8
    part = added / (added + bars_height)
    figure.update_layout(
        height=figure.layout.height + added,
        xaxis={"anchor": "y2"},
        yaxis={"domain": [part, 1]},
        yaxis2={
            "domain": [0, part],
            "range": [len(labels) - 0.4, -0.9],
            "tickvals": list(range(len(labels))),
            "ticktext": labels,
            "tickfont": {"size": 11},
            "fixedrange": True,
        },
    )


def tool_rows(stations: Sequence[Workplace]) -> list[tuple[str, set[str]]]:
    """Each row's label and tools. The rarest of many share the last row."""
    tools = [tool for tool, _ in Counter(t for s in stations for t in s.tools).most_common()]
    own = tools if len(tools) <= _MOST_TOOL_ROWS else tools[: _MOST_TOOL_ROWS - 1]
    rows = [(tool, {tool}) for tool in sorted(own)]
    if rest := set(tools[len(own) :]):
        rows.append((count(len(rest), "other tool"), rest))
    return rows


def _operators(stations: Sequence[Workplace]) -> go.Scatter:
    return go.Scatter(
        name="Operators",
        x=[station.number for station in stations],
        y=[0] * len(stations),
        yaxis="y2",
        mode="text",
        text=[f"<b>{s.operators}</b>" if s.operators > 1 else "1" for s in stations],
        textfont={"color": [style.INK if s.operators > 1 else style.NEUTRAL for s in stations]},
        hoverinfo="skip",
        showlegend=False,
    )


def _dots(stations: Sequence[Workplace], tools: set[str], row: int) -> go.Scatter:
    found = {s.number: here for s in stations if (here := sorted(tools.intersection(s.tools)))}
    return go.Scatter(
        name="Tools",
        x=list(found),
        y=[row] * len(found),
        yaxis="y2",
        mode="markers",
        marker={"color": style.MUTED, "size": 8},
        showlegend=False,
        **style.hover(listing(here, most=8) for here in found.values()),
    )
