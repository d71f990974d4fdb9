"""A study as files: a workbook, the runs as CSV, the tables as Markdown, and a page of figures."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

from mmal_core.charts.study import study_figures
from mmal_core.charts.style import CONFIG
from mmal_core.experiments.published import CAVEAT
from mmal_core.experiments.study import Study
from mmal_core.export.workbook.book import FONT, Book
from mmal_core.findings.study import (
    failure_table,
    run_table,
    runs_csv,
    solver_table,
    strategy_table,
    verdicts,
)
from mmal_core.findings.tables import Table
from mmal_core.io.workbook_out import new_workbook
from mmal_core.wording import count, number


def write_report(study: Study, folder: Path) -> None:
    (folder / "study.xlsx").write_bytes(study_workbook(study))
    (folder / "runs.csv").write_bytes(runs_csv(study.rows))
    (folder / "report.md").write_text(markdown_report(study), encoding="utf-8")
    (folder / "figures.html").write_text(_figures_page(study), encoding="utf-8")


def summary(study: Study) -> str:
    plan = study.plan
    lines = count(len(plan.cases), "generated line" if plan.generated else "line")
    budget = f"a time limit of {number(plan.time_limit)} s"
    if plan.work_limit:
        budget = f"a work limit of {number(plan.work_limit)}"
    return (
        f"{len(study.rows):,} of {count(len(plan.trials), 'run')} on {lines}, each on one core "
        f"with {budget} and seed {plan.seed}."
    )


def solver_note(study: Study) -> str:
    note = (
        f"The {study.strategy} strategy. Time and cost are mean / maximum. Gap is the mean cost "
        f"above that of the best layouts found."
    )
    if any(map(study.published, study.classes)):
        note += f" {CAVEAT}"
        if study.prover:
            note += f" Beside {study.prover} stands its Gurobi, given 3,600 s."
    return note


def strategy_note(study: Study) -> str:
    note = (
        "Means over each line's best layouts, without → with parallel tasks. Gap is the difference "
        "in cost as a part of the parallel cost; saving is that as a part of the non-parallel cost."
    )
    return f"{note} {CAVEAT}" if any(map(study.published, study.classes)) else note


def _sections(study: Study) -> list[tuple[str, str, Table]]:
    """The title, the note and the table of each part that has rows."""
    claims = Table(["Claim", "Here", "Evidence"], [list(verdict) for verdict in verdicts(study)])
    sections = [
        ("The paper's claims", "", claims),
        ("Solvers (Table 5)", solver_note(study), solver_table(study)),
        ("The two strategies (Fig. 7)", strategy_note(study), strategy_table(study)),
        ("Failed runs", "", failure_table(study)),
    ]
    return [(title, note, table) for title, note, table in sections if table.rows]


def study_workbook(study: Study) -> bytes:
    """All runs, then each of the report's tables, and last the notes on them."""
    notes = [["Subject", "Note"], ["All runs", summary(study)]]
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, "Paper study")
        book.add_table("All runs", run_table(study.rows).with_headings())
        for title, note, table in _sections(study):
            book.add_table(title, table.with_headings())
            if note:
                notes.append([title, note])
        book.add_table("Notes", notes, is_list=False)
    return out.getvalue()


def markdown_report(study: Study) -> str:
    parts = ["# Study", summary(study)]
    for title, note, table in _sections(study):
        parts += [f"## {title}", note, markdown_table(table)]
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_table(table: Table) -> str:
    rows: list[Sequence[object]] = [table.headings, ["---"] * len(table.headings), *table.rows]
    return "\n".join(f"| {' | '.join(map(_as_typed, row))} |" for row in rows)


def _as_typed(cell: object) -> str:
    """The cell on one line, with a backslash before each sign that Markdown would act on."""
    return re.sub(r"[\\`*_\[\]|&~$]|<(?! )", r"\\\g<0>", " ".join(str(cell).split()))


def _figures_page(study: Study) -> str:
    drawn = [
        f"<h2>{title}</h2>"
        + figure.to_html(full_html=False, include_plotlyjs=index == 0, config=CONFIG)
        for index, (title, figure) in enumerate(study_figures(study).items())
    ]
    return (
        '<!doctype html><meta charset="utf-8"><title>Study</title>'
        '<body style="font-family: sans-serif; max-width: 70em; margin: auto">'
        f"<h1>Study</h1><p>{summary(study)}</p>{''.join(drawn)}"
    )
