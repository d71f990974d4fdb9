"""Staffing plans as one printable file: the overview, each plan, and each plan's station sheets."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from plotly.offline import get_plotlyjs

from mmal_core.analysis.output.staffing import Plan, Staffing
from mmal_core.charts import style
from mmal_core.charts.combination import combination_chart
from mmal_core.charts.staffing import staffing_chart
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.report import WIDTH, Section, _templates
from mmal_core.findings import about, tables
from mmal_core.findings import staffing as findings
from mmal_core.findings.combination import combination, has_standard_work, summary
from mmal_core.findings.station_sheets import StationSheet, station_sheets, time_places
from mmal_core.model.evaluation import Evaluation

_STATIONS_IN_CHART = 8
_CHART_HEIGHT = 380


def staffing_report(staffing: Staffing) -> str:
    """HTML that needs no network. Each station sheet says which headcount it is for."""
    instance = staffing.instance
    name, today = instance.name or "Assembly line", date.today().isoformat()
    chart = [staffing_chart(staffing)] if any(plan.output for plan in staffing.plans) else []
    overview = Section("The plans", charts=chart, tables=[findings.plan_table(staffing)])
    sheets = (sheet for plan in staffing.plans for sheet in _sheets(plan))
    return _templates.get_template("page.html").render(
        name=name,
        subject="Staffing plans",
        today=today,
        about=about.sample_note(instance) or ", ".join(about.line_facts(instance)),
        answer=[findings.verdict(staffing), *findings.machine_advice(staffing)],
        remarks=findings.remarks(staffing),
        sections=[overview, *(each for plan in staffing.plans for each in _sections(plan))],
        stations=[replace(sheet, number=page) for page, sheet in enumerate(sheets, 1)],
        source=f"{name} · Staffing plans · {today}",
        places=time_places(instance),
        style=style,
        width=WIDTH,
        plotly=get_plotlyjs(),
    )


def _sheets(plan: Plan) -> Iterator[StationSheet]:
    for sheet in station_sheets(plan.result.evaluation) if plan.result.evaluation else ():
        yield replace(sheet, title=f"{findings.people(plan.headcount)}: {sheet.title}")


def _sections(plan: Plan) -> Iterator[Section]:
    team, evaluation = findings.people(plan.headcount), plan.result.evaluation
    sentences = list(findings.plan_sentences(plan))
    if evaluation is None:
        yield Section(team, sentences)
        return
    instance, layout = evaluation.instance, evaluation.layout
    charts = [
        yamazumi(instance, layout, stations=part, title=team, width=WIDTH, height=_CHART_HEIGHT)
        for part in tables.even_parts(list(evaluation.operators_by_station), _STATIONS_IN_CHART)
    ]
    yield Section(team, sentences, charts)
    if plan.neighbour and plan.change.handovers:
        title = f"From {plan.neighbour} to {team}, and back"
        yield Section(title, [findings.new_station_note(plan)], [], [findings.handover_table(plan)])
    if has_standard_work(instance):
        yield from combination_sections(evaluation, f"{team}: standard work")


def combination_sections(evaluation: Evaluation, title: str = "Standard work") -> list[Section]:
    """A report's section for each workplace, with its standard work combination chart."""
    return [
        Section(
            f"{title} at station {evaluation.instance.place_name(here.place)}",
            [summary(combination(here))],
            [combination_chart(here)],
        )
        for here in evaluation.workplaces
    ]
