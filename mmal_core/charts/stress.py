"""How far the highest load, the load range or the cost strays when the mix does."""

from typing import Literal

import numpy as np
import plotly.graph_objects as go

from mmal_core.analysis.stress import Stress, Tested
from mmal_core.charts import style
from mmal_core.findings.stress import Tests
from mmal_core.model.decimals import Floats
from mmal_core.wording import number

Measure = Literal["Highest load", "Load range", "Cost"]

_COLORS: dict[Tested, str] = {
    "today": style.MUTED,
    "non-parallel": style.STRATEGY_COLORS["non-parallel"],
    "parallel": style.STRATEGY_COLORS["parallel"],
    "board": style.INK,
}


def stress_spread(tests: Tests, measure: Measure, time_unit: str = "") -> go.Figure:
    """A box for each layout, with whiskers to the extremes drawn, the plan and the worst mix."""
    title = "Cost (points)" if measure == "Cost" else style.time_title(measure, time_unit)
    if measure == "Highest load" and any(test.planned.by_position for test in tests.values()):
        title = style.time_title("Highest load with waiting", time_unit)
    figure = style.styled(height=290, yaxis={"title": title}, boxgap=0.55, showlegend=True)
    names = [tested.capitalize() for tested in tests]
    drawn, planned, worst = zip(*(_values(test, measure) for test in tests.values()), strict=True)
    for name, tested, values in zip(names, tests, drawn, strict=True):
        quartiles = np.quantile(values, [0, 0.25, 0.5, 0.75, 1]).tolist()
        parts = zip(("lowerfence", "q1", "median", "q3", "upperfence"), quartiles, strict=True)
        figure.add_box(
            x=[name],
            marker_color=_COLORS[tested],
            showlegend=False,
            yhoverformat=",.2~f",
            name=name,
            **{part: [value] for part, value in parts},
        )
    for label, symbol, color, marks in (
        ("Planned mix", "diamond", style.INK, planned),
        ("Worst mix", "triangle-up", style.BAD, worst),
    ):
        figure.add_scatter(
            name=label,
            x=names,
            y=marks,
            mode="markers",
            marker={"symbol": symbol, "size": 11, "color": color},
            **style.hover(f"{label}: {number(value)}" for value in marks),
        )
    if measure == "Highest load":
        for index, time in enumerate({test.planned.cycle_time for test in tests.values()}):
            figure.add_hline(time, line=style.CYCLE_TIME_LINE, name="Takt", showlegend=index == 0)
    return figure


def _values(test: Stress, measure: Measure) -> tuple[Floats, float, float]:
    """The measure in each of the mixes drawn, in the planned mix, and at worst."""
    if measure == "Cost":
        return test.costs, test.planned.cost, test.worst.cost
    if measure == "Load range":
        return test.load_ranges, test.planned.load_range, test.worst.load_range
    return test.highest_loads, test.highest_load_as_planned, test.highest_load
