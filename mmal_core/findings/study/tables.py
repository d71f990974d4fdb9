"""The study's tables."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from statistics import fmean

from mmal_core.experiments.published import STRATEGY_GAP
from mmal_core.experiments.runs import Row
from mmal_core.experiments.study import Study, excess, means
from mmal_core.findings.tables import Cell, Table
from mmal_core.io.csv_out import csv_bytes
from mmal_core.wording import MISSING, number, percent

_NEVER_PROVE = ("isa", "sa")


def runs_csv(rows: Sequence[Row]) -> bytes:
    """Tidy: one row for each run."""
    return csv_bytes([[field.name for field in fields(Row)], *map(astuple, rows)])


def solver_table(study: Study) -> Table:
    """The paper's Table 5. Its Gurobi stands beside the solver that proves."""
    headings = ["Class", "Solver", "Layouts", "Time (s)", "Cost", "Gap", "Not proved"]
    with_paper = any(map(study.published, study.classes))
    if with_paper:
        headings += ["Paper: time (s)", "Paper: cost", "Paper: gap", "Paper: not proved"]
    gaps = {solver: study.against_best(solver) for solver in study.solvers}
    rows: list[list[Cell]] = []
    for size in study.classes:
        for solver in study.solvers:
            if runs := [run for run in study.runs(solver) if run.size == size]:
                costs = [run.cost for run in runs if run.cost is not None]
                open_ = sum(run.status not in ("optimal", "infeasible") for run in runs)
                ours: list[Cell] = [
                    size,
                    solver,
                    f"{len(costs)} of {len(runs)}",
                    _mean_and_max([run.seconds for run in runs if run.seconds is not None]),
                    _mean_and_max(costs),
                    percent(excess(gaps[solver][size]) if costs else None),
                    "" if solver in _NEVER_PROVE else str(open_),
                ]
                rows.append(ours + (_published(study, size, solver) if with_paper else []))
    return Table(headings, rows)


def strategy_table(study: Study) -> Table:
    """The figures behind Fig. 7, each as the non-parallel mean and then the parallel one."""
    headings = ["Class", "Lines", "Both proved", "Stations", "Load range", "Cost", "Gap", "Saving"]
    with_paper = study.plan.generated and any(size in STRATEGY_GAP for size in study.by_strategy)
    proved = study.proved("parallel") & study.proved("non-parallel")
    rows: list[list[Cell]] = []
    for size, pairs in study.by_strategy.items():
        without, with_ = means(pairs, "cost")
        row: list[Cell] = [size, len(pairs), sum(pair.first.instance in proved for pair in pairs)]
        row += [
            " → ".join(map(number, means(pairs, f))) for f in ("stations", "load_range", "cost")
        ]
        row += [percent(excess(pairs)), percent(1 - with_ / without if without else 0.0)]
        if with_paper:
            row.append(f"{STRATEGY_GAP[size]}%" if size in STRATEGY_GAP else "")
        rows.append(row)
    return Table(headings + ["Paper: gap"] * with_paper, rows)


def failure_table(study: Study) -> Table:
    failed = (row for row in study.rows if row.status == "failed")
    return Table(
        ["Line", "Solver", "Strategy", "Why it failed"],
        [[row.instance, row.solver, row.strategy, row.note] for row in failed],
    )


def _published(study: Study, size: str, solver: str) -> list[Cell]:
    paper = study.published(size)
    if paper is None or solver not in ("isa", study.prover):
        return [""] * 4
    figures = paper.isa if solver == "isa" else paper.gurobi
    return [
        f"{number(figures.mean_seconds)} / {number(figures.max_seconds)}",
        f"{number(figures.mean_cost)} / {number(figures.max_cost)}",
        f"{paper.gap}%" if solver == "isa" else "",
        "" if solver == "isa" else f"{paper.not_proved} of 15",
    ]


def _mean_and_max(values: Sequence[float]) -> str:
    return (
        f"{number(round(fmean(values), 3))} / {number(round(max(values), 3))}"
        if values
        else MISSING
    )
