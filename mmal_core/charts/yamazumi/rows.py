"""The rows under a Yamazumi chart's bars: operators, value classes, limits and tools."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.charts.units import Bar
from mmal_core.findings.value_classes import classes_in
from mmal_core.findings.workplaces import limit_uses
from mmal_core.model.evaluation import Workplace
from mmal_core.model.instance import Instance
from mmal_core.wording import count, listing, number, shortened

_ROW_HEIGHT = 16  # Pixels.
_MOST_TOOL_ROWS = 12
_LONGEST_NAME = 16
_PIXELS_FOR_FIGURES = 30  # Under narrower bars they would overlap, and are left to the hover.


class Row(NamedTuple):
    """One row under the bars. Its `label` is plain text, and its trace has no `y` yet."""

    label: str
    trace: go.Scatter


def rows_under(instance: Instance, bars: Sequence[Bar], pixels_per_bar: float) -> list[Row]:
    workplaces, rows = [bar.here for bar in bars], []
    if any(here.operators > 1 for here in workplaces):
        rows.append(_operators(instance, workplaces))
    if pixels_per_bar >= _PIXELS_FOR_FIGURES:
        rows += [*_value_rows(instance, bars), *_limit_rows(instance, workplaces)]
    rows += (_dots(instance, workplaces, label, tools) for label, tools in tool_rows(workplaces))
    return rows


def add_rows(figure: go.Figure, rows: Sequence[Row], bars_height: int) -> None:
    """Make room for the rows under the bars, which are `bars_height` pixels high."""
    if not rows:
        return
    for index, (_, trace) in enumerate(rows):
        figure.add_trace(trace.update(y=[index] * len(trace.x), yaxis="y2", showlegend=False))
    added = _ROW_HEIGHT * len(rows) + 8
    part = added / (added + bars_height)
    figure.update_layout(
        height=figure.layout.height + added,
        xaxis={"anchor": "y2"},
        yaxis={"domain": [part, 1]},
        yaxis2={
            "domain": [0, part],
            "range": [len(rows) - 0.4, -0.9],
            "tickvals": list(range(len(rows))),
            "ticktext": [style.escape(row.label) for row in rows],
            "tickfont": {"size": 11},
            "showgrid": all(row.trace.mode == "markers" for row in rows),  # It would cross figures.
            "fixedrange": True,
        },
    )


def tool_rows(workplaces: Sequence[Workplace]) -> list[tuple[str, set[str]]]:
    """Each row's label and tools. The rarest of many share the last row."""
    uses = Counter(tool for here in workplaces for tool in here.tools)
    tools = [tool for tool, _ in uses.most_common()]
    own = tools if len(tools) <= _MOST_TOOL_ROWS else tools[: _MOST_TOOL_ROWS - 1]
    rows = [(tool, {tool}) for tool in sorted(own)]
    if rest := set(tools[len(own) :]):
        rows.append((count(len(rest), "other tool"), rest))
    return rows


def _figures(
    instance: Instance,
    workplaces: Sequence[Workplace],
    label: str,
    texts: list[str],
    colors: str | list[str] = style.INK,
) -> Row:
    trace = go.Scatter(
        name=style.escape(label),
        x=[style.place_x(instance, here.place) for here in workplaces],
        mode="text",
        text=texts,
        textfont={"size": 11, "color": colors},
        hoverinfo="skip",
    )
    return Row(label, trace)


def _operators(instance: Instance, workplaces: Sequence[Workplace]) -> Row:
    texts = [f"<b>{here.operators}</b>" if here.operators > 1 else "1" for here in workplaces]
    colors = [style.INK if here.operators > 1 else style.NEUTRAL for here in workplaces]
    return _figures(instance, workplaces, "Operators", texts, colors)


def _value_rows(instance: Instance, bars: Sequence[Bar]) -> Iterator[Row]:
    workplaces, totals = [bar.here for bar in bars], [bar.time_by_class for bar in bars]
    for kind, name in classes_in(instance).items():
        texts = [style.brief(total[kind]) if total[kind] else "" for total in totals]
        yield _figures(instance, workplaces, name, texts)


def _limit_rows(instance: Instance, workplaces: Sequence[Workplace]) -> Iterator[Row]:
    for index, limit in enumerate(instance.limits):
        uses = [limit_uses(here)[index] for here in workplaces]
        texts = [style.brief(u.used) if u.is_kept else f"<b>{number(u.used)}</b>" for u in uses]
        colors = [style.MUTED if use.is_kept else style.BAD for use in uses]
        label = f"{shortened(limit.name, _LONGEST_NAME)} ≤ {number(limit.limit)}"
        yield _figures(instance, workplaces, label, texts, colors)


def _dots(instance: Instance, workplaces: Sequence[Workplace], label: str, tools: set[str]) -> Row:
    found = {here.place: sorted(tools.intersection(here.tools)) for here in workplaces}
    found = {place: there for place, there in found.items() if there}
    trace = go.Scatter(
        name="Tools",
        x=[style.place_x(instance, place) for place in found],
        mode="markers",
        marker={"color": style.MUTED, "size": 8},
        **style.hover(listing(there, most=8) for there in found.values()),
    )
    return Row(shortened(label, _LONGEST_NAME), trace)
