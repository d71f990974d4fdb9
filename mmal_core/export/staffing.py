"""Staffing plans as a file to print and as a workbook. Each has every operator's sheet."""

import io
from collections.abc import Iterator
from dataclasses import replace

from mmal_core.analysis.output.staffing import Plan, Staffing
from mmal_core.charts.staffing import staffing_chart
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.report import WIDTH, Section, document
from mmal_core.export.workbook.book import FONT, Book
from mmal_core.export.workbook.station_page import add_station_page
from mmal_core.findings import staffing as findings
from mmal_core.findings.station_sheets import StationSheet, station_sheets, time_places
from mmal_core.findings.tables import even_parts
from mmal_core.io.workbook_out import new_workbook

_OPERATORS_IN_CHART = 8
_CHART_HEIGHT = 380


def staffing_report(staffing: Staffing) -> str:
    """HTML that needs no network: the overview, each plan with its moves, and then the sheets."""
    chart = [staffing_chart(staffing)] if any(plan.output for plan in staffing.plans) else []
    table = findings.plan_table(staffing, takt_as_text=True)
    overview = Section("The plans", charts=chart, tables=[table])
    return document(
        staffing.instance,
        "Staffing plans",
        [findings.verdict(staffing), *findings.advice(staffing)],
        findings.remarks(staffing),
        [overview, *(each for plan in staffing.plans for each in _sections(plan))],
        _sheets(staffing),
    )


def staffing_workbook(staffing: Staffing) -> bytes:
    """The plans, who does each task in each, the moves between them, and then the sheets."""
    about = [
        ["Answer", " ".join([findings.verdict(staffing), *findings.advice(staffing)])],
        *(
            [findings.people(plan.headcount), " ".join(findings.plan_sentences(plan))]
            for plan in staffing.plans
        ),
        *(["Note", remark] for remark in findings.remarks(staffing)),
    ]
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, staffing.instance.name)
        book.add_table("Plans", findings.plan_table(staffing).with_headings())
        book.add_table("Summary", [["Subject", "Finding"], *about], is_list=False)
        book.add_table("Station of each task", findings.task_table(staffing).with_headings())
        for plan in (plan for plan in staffing.plans if plan.change.handovers):
            name = f"From {plan.neighbour} to {findings.people(plan.headcount)}"
            book.add_table(name, findings.handover_table(plan).with_headings())
        for sheet in _sheets(staffing):
            add_station_page(book, sheet, time_places(staffing.instance))
    return out.getvalue()


def _sheets(staffing: Staffing) -> Iterator[StationSheet]:
    """Every operator's sheet in every plan, with the plan's headcount in its title."""
    for plan in staffing.plans:
        if plan.result.evaluation is None:
            continue
        for sheet in station_sheets(plan.result.evaluation):
            yield replace(sheet, title=f"{findings.people(plan.headcount)}: {sheet.title}")


def _sections(plan: Plan) -> Iterator[Section]:
    team, evaluation = findings.people(plan.headcount), plan.result.evaluation
    sentences = list(findings.plan_sentences(plan))
    if evaluation is None:
        yield Section(team, sentences)
        return
    instance, layout = evaluation.instance, evaluation.layout
    in_chart = max(_OPERATORS_IN_CHART // max(len(instance.positions), 1), 1)
    charts = [
        yamazumi(instance, layout, stations=part, title=team, width=WIDTH, height=_CHART_HEIGHT)
        for part in even_parts(list(evaluation.operators_by_station), in_chart)
    ]
    yield Section(team, sentences, charts)
    if plan.change.handovers:
        title, note = findings.handover_title(plan), findings.new_station_note(plan)
        yield Section(title, [note], tables=[findings.handover_table(plan)])
