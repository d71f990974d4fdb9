"""auto, isa, sa, cbc and CP-SAT on the same generated lines, with the same time, one at a time.

The strategy is parallel. A gap is to the cheapest layout that any of them found. `auto` has two
threads and CP-SAT eight; the others use one core. `cbc` and CP-SAT start from one greedy layout.
"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path
from statistics import fmean

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.cpsat import has_ortools, solve_with_cpsat
from benchmarks.pictures import IMAGES, save_pictures
from mmal_core import Instance, Result, Settings, solve
from mmal_core.charts.style import series_color, styled
from mmal_core.export.study import markdown_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.io.generator import generate, generate_plant
from mmal_core.model.settings import SolverName

OURS: tuple[SolverName, ...] = ("auto", "isa", "sa", "cbc")
Race = dict[str, Result]  # One line's results, by solver.


def lines(seeds: range) -> dict[str, list[Instance]]:
    paper = [(10, 2), (10, 4), (15, 2), (15, 3), (20, 2), (20, 3), (25, 2), (25, 3)]
    return {
        "Paper's recipe, 10 to 25 tasks": [
            generate(*size, seed=s) for size in paper for s in seeds
        ],
        "Plant recipe, 50 and 100 tasks": [
            generate_plant(tasks, 4, seed=s, heavy=tasks == 50)
            for tasks in (50, 100)
            for s in seeds
        ],
    }


def race(instance: Instance, settings: Settings, python: str) -> Race:
    print(instance.name, file=sys.stderr)
    results: Race = {name: solve(instance, replace(settings, solver=name)) for name in OURS}
    results["CP-SAT"] = solve_with_cpsat(instance, settings, python)
    for name, result in results.items():
        if result.status == "optimal" and gap(results, name) > 1e-6:
            sys.exit(f"{name} calls {result.cost} optimal, but another solver did better.")
    return results


def gap(results: Race, solver: str, seconds: float = inf) -> float:
    """In percent, after so many seconds. It is infinite before the first layout."""
    best = min(result.cost for result in results.values() if result.cost)
    cost = min((p.cost for p in results[solver].trace if p.seconds <= seconds), default=inf)
    return 100 * (cost / best - 1)


def table(groups: dict[str, list[Race]]) -> Table:
    rows: list[list[Cell]] = []
    for group, races in groups.items():
        for solver in races[0]:
            gaps = [gap(results, solver) for results in races]
            proved = sum(results[solver].status == "optimal" for results in races)
            seconds = fmean(results[solver].seconds for results in races)
            figures = [f"{fmean(gaps):.2f}%", f"{max(gaps):.2f}%", f"{proved} of {len(races)}"]
            rows.append([group, solver, *figures, f"{seconds:.2f}"])
    return Table(["Lines", "Solver", "Mean gap", "Worst gap", "Proved", "Mean time (s)"], rows)


def gap_against_time(groups: dict[str, list[Race]], time_limit: float) -> go.Figure:
    """A solver's line begins once it has a layout for every instance."""
    figure = make_subplots(1, len(groups), subplot_titles=list(groups))
    times: Sequence[float] = np.geomspace(0.01, time_limit, 120).tolist()
    for column, races in enumerate(groups.values(), 1):
        for index, solver in enumerate(races[0]):
            gaps = [fmean(gap(results, solver, seconds) for results in races) for seconds in times]
            figure.add_scatter(
                x=times,
                y=[value if value < inf else None for value in gaps],
                name=solver,
                line={"color": series_color(index), "shape": "hv", "width": 2.5},
                line_dash="dot" if solver == "CP-SAT" else "solid",  # It may cover cbc.
                showlegend=column == 1,
                row=1,
                col=column,
            )
    styled(figure, height=420, margin_t=70, legend_y=1.1).update_annotations(font_size=14)
    figure.update_xaxes(type="log", dtick=1, tickformat="~g", title="Time (s)")
    figure.update_yaxes(ticksuffix="%", rangemode="tozero")
    return figure.update_yaxes(title="Mean gap to the best found", col=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0, help="seconds for each run")
    parser.add_argument("--instances", type=int, default=1, help="lines of each size")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cpsat-python", default=sys.executable, help="a Python with ortools")
    parser.add_argument("--image", type=Path, default=IMAGES / "gap-against-time.png")
    options = parser.parse_args()
    if not has_ortools(options.cpsat_python):
        parser.error("Install ortools in any environment, and give its Python as --cpsat-python.")
    settings = Settings(time_limit=options.time_limit, seed=options.seed)
    groups = {
        group: [race(instance, settings, options.cpsat_python) for instance in instances]
        for group, instances in lines(range(options.seed, options.seed + options.instances)).items()
    }
    print(markdown_table(table(groups)), flush=True)
    save_pictures({options.image: gap_against_time(groups, options.time_limit)})


if __name__ == "__main__":
    main()
