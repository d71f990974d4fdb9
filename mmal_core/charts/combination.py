"""The standard work combination chart of one operator."""

from typing import Any

import plotly.graph_objects as go

from mmal_core.charts import style
from mmal_core.findings.combination import LAST_WAIT, Combination, Kind, Stretch, combination
from mmal_core.model.evaluation import Workplace
from mmal_core.model.parts import Task
from mmal_core.wording import number, shortened, with_unit

_ROW_HEIGHT, _FRAME_HEIGHT = 22, 84  # Pixels.
_BAR, _MACHINE_BAR, _ALL_LANES = 0.56, 0.26, 0.84  # Parts of a row.
_LONGEST_LABEL = 34


COLORS: dict[Kind, str] = {
    "Manual": style.PRIMARY,
    "Machine": style.SERIES[1],
    "Walk": style.SERIES[2],
    "Wait": "white",
}
# Each kind also differs in pattern or outline, so that it can be told apart in black and white.
_TEXTURES: dict[Kind, dict[str, Any]] = {
    "Manual": {},
    "Machine": {"pattern": {"shape": "|", "size": 6, "solidity": 0.6}},
    "Walk": {"pattern": {"shape": "/", "size": 6, "solidity": 0.6}},
    "Wait": {"line": {"color": style.MUTED, "width": 1}},
}


def combination_chart(workplace: Workplace, variant: int | None = None) -> go.Figure:
    """The chart for one variant, by default the one that takes longest here."""
    return chart_of(combination(workplace, variant))


def chart_of(found: Combination) -> go.Figure:
    """A row for each task, with its times, against the takt. A machine's run wraps round at it.

    Nothing in it needs a hover.
    """
    time_unit, tasks = found.instance.time_unit, found.tasks
    labels = [style.escape(shortened(task.label, _LONGEST_LABEL)) for task in tasks]
    times = [_times(found, task) for task in tasks]
    if (last := found.stretches[-1]).task is None:
        labels.append(LAST_WAIT)
        times.append(number(last.end - last.start))
    row_of = {task.id: row for row, task in enumerate(tasks)}
    rows = {"range": [len(labels) - 0.5, -0.5], "tickvals": list(range(len(labels)))}
    longest = max(found.allowed, *(each.end for each in found.stretches))
    title = "Time" if len(found.instance.variants) == 1 else f"Time for {found.variant}"
    figure = style.styled(
        height=_FRAME_HEIGHT + _ROW_HEIGHT * len(labels),
        barmode="overlay",
        showlegend=True,
        legend={"font": {"size": 12}},
        xaxis={
            "title": style.time_title(style.escape(title), time_unit),
            "range": [0, 1.02 * longest],
            "showgrid": True,
        },
        yaxis={**rows, "ticktext": labels, "tickfont": {"color": style.INK, "size": 12}},
        yaxis2={**rows, "ticktext": times, "overlaying": "y", "side": "right", "showgrid": False},
    )
    for kind, color in COLORS.items():
        if bars := [each for each in found.stretches if each.kind == kind]:
            lanes = [_lane(found, each) for each in bars]
            figure.add_bar(
                name=kind,
                orientation="h",
                y=[row_of[each.task.id] if each.task else len(tasks) for each in bars],
                base=[each.start for each in bars],
                x=[each.end - each.start for each in bars],
                offset=[offset for offset, _ in lanes],
                width=[width for _, width in lanes],
                marker={"color": color, **_TEXTURES[kind]},
                **style.hover(_hover(each, time_unit) for each in bars),
            )
    takt = "Takt" if found.operators == 1 else f"{found.operators} takts:"
    figure.add_scatter(
        name=style.escape(f"{takt} {with_unit(found.allowed, time_unit)}"),
        x=[found.allowed] * 2,
        y=rows["range"],
        yaxis="y2",
        mode="lines",
        line=style.CYCLE_TIME_LINE,
        hoverinfo="skip",
    )
    return figure


def _times(found: Combination, task: Task) -> str:
    """The operator's time for the task, and its machine's, as they stand beside its row."""
    in_row = (each for each in found.stretches if each.task is task)
    own = next(each for each in in_row if each.kind in ("Manual", "Walk"))
    if not task.machine_time:
        return number(own.end - own.start)
    machines = "machine" if task.machines == 1 else f"{task.machines} machines"
    return f"{number(own.end - own.start)} + {number(task.machine_time)} ({machines})"


def _lane(found: Combination, stretch: Stretch) -> tuple[float, float]:
    """A bar's offset and width in its row. Laps that would cover other bars go below each other."""
    task = stretch.task
    in_row = [each for each in found.stretches if task and each.task is task]
    is_crowded = sum(each.end - each.start for each in in_row) > found.allowed * (1 + 1e-9)
    if not is_crowded:
        width = _MACHINE_BAR if stretch.kind == "Machine" else _BAR
        return -width / 2, width
    lane = _ALL_LANES / (1 + max(each.lap for each in in_row))
    return lane * stretch.lap - _ALL_LANES / 2, 0.8 * lane


def _hover(stretch: Stretch, time_unit: str) -> str:
    what = f"{stretch.kind}: {stretch.task.label}" if stretch.task else LAST_WAIT
    return f"{what}, from {number(stretch.start)} to {with_unit(stretch.end, time_unit)}"
