"""What charts with one bar for each station share."""

from collections.abc import Callable, Iterable, Sequence
from math import ceil
from typing import Any

from mmal_core.charts import style
from mmal_core.model.evaluation import Evaluation
from mmal_core.wording import number

BAR_WIDTH = 0.86
CYCLE_TIME_LINE = {"color": style.BAD, "width": 1.5, "dash": "dash"}
LEGIBLE = {"minsize": 10, "mode": "hide"}  # Text that a narrow screen has no room for is left out.

_LONGEST_NAME = 16
_TOTALS_ACROSS = 22


def station_axis(
    evaluations: Iterable[Evaluation], most_ticks: int, station_name: Callable[[int], str] = str
) -> dict[str, Any]:
    """An axis of whole stations, on which a closed station leaves a gap."""
    numbers = [station.number for evaluation in evaluations for station in evaluation.stations]
    first, last = min(numbers, default=1), max(numbers, default=1)
    ticks = range(first, last + 1, ceil((last - first + 1) / max(most_ticks, 10)))
    names = [short_name(station_name(tick)) for tick in ticks]
    return {
        "title": "Station" if all(name.isdigit() for name in names) else None,
        "range": [first - 0.6, last + 0.6],
        "tickvals": list(ticks),
        "ticktext": [style.escape(name) for name in names],
        "tickfont": {"size": 12, "color": style.INK},
        "autotickangles": [0, -60, -90],
    }


def total_fit(axis_range: Sequence[float]) -> str:
    """Plotly's `constraintext` for totals. Turned upright, a short line's fit even a phone."""
    return "none" if axis_range[1] - axis_range[0] <= _TOTALS_ACROSS else "both"


def brief(time: float) -> str:
    """About three figures, to fit a narrow bar: 135, 13.5, 1.35."""
    return number(round(time, 0 if time >= 100 else 1) if time >= 10 else time)


def short_name(name: str) -> str:
    """Long names of stations often differ only at the end."""
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"
