"""The rows under a Yamazumi chart: each station's operators, and a dot for each of its tools."""

from collections import Counter
from collections.abc import Sequence

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.model.evaluation import Workplace
from mmal_core.wording import count, listing, shortened

_ROW_HEIGHT = 16  # Pixels.
_MOST_TOOL_ROWS = 12
_LONGEST_NAME = 16


def add_resources(figure: go.Figure, stations: Sequence[Workplace], bars_height: int) -> None:
    """Make the figure taller by these rows, if it has any. Its bars have `bars_height` pixels."""
    shared = any(station.operators > 1 for station in stations)
    rows = tool_rows(stations)
    labels = ["<b>Operators</b>"] * shared + [
        style.escape(shortened(label, _LONGEST_NAME)) for label, _ in rows
    ]
    if not labels:
        return
    if shared:
        figure.add_trace(_operators(stations))
    for row, (_, tools) in enumerate(rows, int(shared)):
        figure.add_trace(_dots(stations, tools, row))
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
        hovertext=[style.escape(listing(here, most=8)) for here in found.values()],
        hoverinfo="text",
        showlegend=False,
    )
