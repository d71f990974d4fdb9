"""The paper's Figs. 5 to 7, from a study's rows."""

from collections.abc import Mapping

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mmal_core.charts.style import INK, STRATEGY_COLORS, series_color, styled
from mmal_core.experiments.study import Study, means
from mmal_core.model.parts import Strategy
from mmal_core.wording import STRATEGY_NAMES

_CLASS_AXIS = {"type": "category", "title": "Tasks × products"}
_PAPER = "Paper: {} (other instances and hardware)"
_SOLVER_ORDER = ("auto", "isa", "sa", "cbc", "exact", "search")


def study_figures(study: Study) -> dict[str, go.Figure]:
    """The figures that the study has rows for, by their titles."""
    figures = {
        "Spread of solving times (Fig. 5)": time_spread(study),
        "ISA against SA (Fig. 6)": isa_against_sa(study),
        "With and without parallel tasks (Fig. 7)": strategies(study),
    }
    return {title: figure for title, figure in figures.items() if figure.data}


def time_spread(study: Study) -> go.Figure:
    """Each solver's times in each class, from its shortest (0) to its longest (1)."""
    figure = styled(boxmode="group", showlegend=True, xaxis=_CLASS_AXIS)
    for solver in study.solvers:
        runs = [(row.size, row.seconds) for row in study.runs(solver) if row.seconds is not None]
        sizes, scaled = [], []
        for size in study.classes:
            times = [seconds for own, seconds in runs if own == size]
            shortest = min(times, default=0)
            spread = max(times, default=0) - shortest
            sizes += [size] * len(times)
            scaled += [(time - shortest) / spread if spread else 0.0 for time in times]
        if runs:
            figure.add_box(
                x=sizes, y=scaled, name=solver, marker_color=_color(solver), line_width=1.5
            )
    return figure.update_yaxes(title="Normalised time", hoverformat=".2f")


def isa_against_sa(study: Study) -> go.Figure:
    figure = styled(barmode="group", xaxis=_CLASS_AXIS)
    if not (pairs := study.paired(study.runs("sa"), study.runs("isa"))):
        return figure
    costs = {size: means(group, "cost") for size, group in pairs.items()}
    best = study.paired(
        (sa for group in pairs.values() for sa, _ in group), study.best(study.strategy)
    )
    for solver, name, values in (
        ("sa", "SA", {size: sa for size, (sa, _) in costs.items()}),
        ("isa", "ISA", {size: isa for size, (_, isa) in costs.items()}),
        ("auto", "Best found", {size: means(group, "cost")[1] for size, group in best.items()}),
    ):
        figure.add_bar(
            x=list(values), y=list(values.values()), name=name, marker_color=_color(solver)
        )
    paper = {size: known.isa.mean_cost for size in pairs if (known := study.published(size))}
    if paper:
        figure.add_trace(_paper_marks(paper, "ISA"))
    return figure.update_yaxes(title="Mean cost", hoverformat=",.1f")


def strategies(study: Study) -> go.Figure:
    """(a) is the time of the solver that proves. (b) to (d) are of each line's best layouts."""
    timed = f"(a) Mean solving time of {study.prover} (s)" if study.prover else "(a) Not measured"
    titles = [timed, "(b) Mean stations", "(c) Mean load range", "(d) Mean cost"]
    figure = make_subplots(
        2, 2, subplot_titles=titles, vertical_spacing=0.16, horizontal_spacing=0.07
    )
    styled(figure, height=640, barmode="group", margin_t=70, legend_y=1.06)
    sides: tuple[Strategy, Strategy] = ("non-parallel", "parallel")
    for panel, field in enumerate(("seconds", "stations", "load_range", "cost")):
        pairs = study.prover_by_strategy if field == "seconds" else study.by_strategy
        if not pairs:
            continue
        place = {"row": panel // 2 + 1, "col": panel % 2 + 1}
        for side, strategy in enumerate(sides):
            figure.add_bar(
                x=list(pairs),
                y=[means(group, field)[side] for group in pairs.values()],
                name=STRATEGY_NAMES[strategy],
                marker_color=STRATEGY_COLORS[strategy],
                legendgroup=strategy,
                showlegend=field == "cost",
                **place,
            )
        paper = {size: known.gurobi for size in pairs if (known := study.published(size))}
        if paper and field in ("seconds", "cost"):
            values = {size: getattr(figures, f"mean_{field}") for size, figures in paper.items()}
            marks = _paper_marks(values, "parallel, by Gurobi").update(showlegend=field == "cost")
            figure.add_trace(marks, **place)
    figure.update_xaxes(type="category").update_xaxes(_CLASS_AXIS, row=2)
    figure.update_yaxes(hoverformat=",.3~f")
    figure.update_yaxes(type="log", dtick=1, tickformat=",~g", row=1, col=1)
    return figure.update_annotations(font_size=14)


def _paper_marks(values: Mapping[str, float], what: str) -> go.Scatter:
    return go.Scatter(
        x=list(values),
        y=list(values.values()),
        name=_PAPER.format(what),
        legendgroup="paper",
        mode="markers",
        marker={
            "symbol": "diamond",
            "size": 9,
            "color": "white",
            "line": {"color": INK, "width": 1.5},
        },
    )


def _color(solver: str) -> str:
    return series_color(_SOLVER_ORDER.index(solver))
