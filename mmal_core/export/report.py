"""Reports as single HTML files that need no network and print well."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from mmal_core.analysis.comparison import Comparison
from mmal_core.analysis.launch import Launch
from mmal_core.charts import style
from mmal_core.charts.combination import chart_of
from mmal_core.charts.comparison import measures, saving_sources
from mmal_core.charts.launch import relief_by_station, sequence_strips
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.results import solved
from mmal_core.findings import about, tables
from mmal_core.findings import launch as findings
from mmal_core.findings.changes import changed_tasks, changes_note
from mmal_core.findings.combination import summary
from mmal_core.findings.station_sheets import StationSheet, station_sheets, time_places
from mmal_core.findings.status import notes, status_label, status_line
from mmal_core.findings.tables import Table, mix_table, parameter_table
from mmal_core.findings.verdict import PARALLEL_TASKS, certainty, remarks, verdict
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.wording import STRATEGY_NAMES, number, percent, points, with_unit

WIDTH = 680  # Pixels. Fits between the margins of both A4 and Letter.

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
)
_templates.filters["number"] = number
_templates.filters["summary"] = summary
_templates.filters["combination_chart"] = chart_of
_templates.filters["drawn"] = lambda figure: figure.update_layout(width=WIDTH).to_json()
_BARS_IN_CHART = 8  # With more, the bars are too narrow for their tasks' names.
_MOST_CHARTS = 12
_LOWEST_CHART, _HIGHEST_CHART, _TASK_HEIGHT = 320, 490, 64  # Pixels.


class Section(NamedTuple):
    """A heading, and under it plain text, charts and tables. Empty paragraphs are left out."""

    title: str
    paragraphs: Sequence[str] = ()
    charts: Sequence[go.Figure] = ()
    tables: Sequence[Table] = ()


def document(
    instance: Instance,
    subject: str,
    answer: Sequence[str],
    remarks: Sequence[str],
    sections: Sequence[Section],
    sheets: Iterable[StationSheet] = (),
    sheets_of: str = "",
) -> str:
    """The answer, the sections, and then a page for each sheet.

    `sheets_of` stands above each sheet, to say which layout it is for. By default it is `subject`.
    """
    name, today = instance.name or "Assembly line", date.today().isoformat()
    return _templates.get_template("page.html").render(
        name=name,
        subject=subject,
        today=today,
        about=about.sample_note(instance) or ", ".join(about.line_facts(instance)),
        answer=answer,
        remarks=dict.fromkeys([*remarks, about.drawn_orders_note(instance)]),
        sections=sections,
        stations=list(sheets),
        source=f"{name} · {sheets_of or subject} · {today}",
        decimal_places=time_places(instance),
        style=style,
        width=WIDTH,
        plotly=get_plotlyjs(),
    )


def comparison_report(
    comparison: Comparison, extra: Sequence[Section] = (), takt_today: float | None = None
) -> str:
    """The verdict, both layouts, and a page for each station of the one to build.

    `extra` sections, here and in `layout_report`, follow those about that layout.
    """
    chosen = comparison.recommended
    other = next(result for result in comparison.results if result is not chosen)
    is_same = chosen.layout is not None and chosen.layout == other.layout
    title = "The layout of both strategies" if is_same else _title(chosen)
    if chosen.layout and not is_same:
        title += ", which the station sheets are for"
    sections = [
        *_compared(comparison),
        _layout(chosen, title),
        *_changes(chosen),
        *extra,
        *([] if is_same else [_layout(other, _title(other), tasks="ids")]),
        _line(chosen.instance),
    ]
    answer = verdict(comparison, takt_today), certainty(comparison)
    said = *remarks(comparison), about.assumed_prices_note(chosen.instance)
    sheets = station_sheets(chosen.evaluation) if chosen.evaluation else ()
    subject = "Parallel against non-parallel"
    return document(chosen.instance, subject, answer, said, sections, sheets, _title(chosen))


def layout_report(result: Result, extra: Sequence[Section] = ()) -> str:
    """One layout, which may break rules: its figures, its moves, and a page for each station."""
    instance, evaluation = result.instance, solved(result)
    answer = (
        f"{about.line_size(evaluation)} at a takt of "
        f"{with_unit(evaluation.cycle_time, instance.time_unit)}. The efficiency is "
        f"{percent(evaluation.efficiency)}, and the cost {points(evaluation.cost)}."
    )
    broken = [f"Broken rule: {violation.message}" for violation in evaluation.violations]
    sections = [
        _layout(result, "Stations"),
        *_changes(result),
        *_duplicates(result),
        *extra,
        _line(instance),
    ]
    said = *notes(result), about.assumed_prices_note(instance)
    sheets = station_sheets(evaluation)
    return document(instance, _title(result), [answer, *broken], said, sections, sheets)


def _title(result: Result) -> str:
    return f"{STRATEGY_NAMES[result.strategy]} layout"


def _compared(comparison: Comparison) -> Iterator[Section]:
    instance = comparison.parallel.instance
    laid_out = {
        STRATEGY_NAMES[r.strategy]: r.evaluation for r in comparison.results if r.evaluation
    }
    bars = [measures(comparison).update_layout(height=210)] if laid_out else []
    yield Section("Both strategies", [PARALLEL_TASKS], bars, [tables.measure_table(comparison)])
    if any(comparison.saving_by_part.values()):
        saving = saving_sources(comparison).update_layout(height=150)
        yield Section("What parallel tasks change in the cost", charts=[saving])
    if comparison.parallel.layout != comparison.non_parallel.layout:
        loads = load_profiles(laid_out, instance.time_unit, instance.station_name)
        yield Section("Station loads", charts=[loads])
    yield from _duplicates(comparison.parallel)


def _duplicates(result: Result) -> Iterator[Section]:
    if result.evaluation and result.evaluation.duplicated:
        yield Section("Duplicated tasks", tables=[tables.duplicate_table(result)])


def _layout(result: Result, title: str, tasks: Literal["ids", "count"] = "count") -> Section:
    instance, layout, evaluation = result.instance, result.layout, result.evaluation
    status = [f"{status_label(result)}. {status_line(result)}", *map(str, result.issues)]
    if layout is None or evaluation is None:
        return Section(title, status)
    shown = [
        tables.station_table(evaluation, by_product=False, tasks=tasks),
        tables.value_and_limit_table(evaluation),
    ]
    said = [*status, about.peak_note(evaluation)] if evaluation.feasible else []
    charts = _yamazumi_in_parts(instance, layout, evaluation)
    return Section(title, said, charts, [table for table in shown if table.rows])


def _yamazumi_in_parts(
    instance: Instance, layout: Layout, evaluation: Evaluation
) -> list[go.Figure]:
    """A chart for every few stations, all of one height, so that tasks can be named on paper."""
    numbers = set(evaluation.operators_by_station)
    span = range(min(numbers), max(numbers) + 1)  # A closed station leaves a gap.
    deepest = max(len(here.tasks) for here in evaluation.workplaces)
    height = min(max(_LOWEST_CHART, _TASK_HEIGHT * deepest), _HIGHEST_CHART)
    per_chart = max(_BARS_IN_CHART // max(len(instance.positions), 1), len(span) // _MOST_CHARTS)
    charts = [
        yamazumi(instance, layout, stations=part, width=WIDTH, height=height)
        for part in tables.even_parts(span, per_chart)
        if numbers.intersection(part)
    ]
    for chart in charts:
        chart.layout.uniformtext = None  # Paper has no hover, so a tight label shrinks and stays.
    return charts


def _changes(result: Result) -> Iterator[Section]:
    if result.evaluation and result.instance.has_current_line:
        moves = changed_tasks(result.evaluation)
        shown = [tables.without_blank_columns(moves)] if moves.rows else []
        yield Section("Changes from today", [changes_note(result.evaluation)], tables=shown)


def _line(instance: Instance) -> Section:
    mixes = [mix_table(instance)] if len(instance.products) > 1 else []
    return Section(
        "The line", [about.work_content_note(instance)], tables=[parameter_table(instance), *mixes]
    )


def launch_sections(launch: Launch) -> list[Section]:
    """A report's sections on the launch sequence. There are none if any sequence works."""
    if not launch.late_places:
        return []
    paragraphs = [
        findings.verdict(launch),
        f"{findings.status_label(launch)}. {findings.certainty(launch)}",
        *findings.remarks(launch),
        findings.RELIEF_WORK,
    ]
    charts = [sequence_strips(launch)]
    if launch.best.total:
        charts.append(relief_by_station(launch))
    title = f"The units, {findings.IN_SEQUENCE[launch.best_kind]}"
    rules = findings.spacing_sentences(launch)
    sections = [Section("Launch sequence", paragraphs, charts, [findings.sequence_table(launch)])]
    if rules:
        sections.append(Section("Spacing rules", [*rules, findings.spacing_note(launch)]))
    return [*sections, Section(title, tables=[findings.sequence_in_rows(launch)])]
