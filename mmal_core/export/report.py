"""The comparison as one HTML file that needs no network and prints well."""

from datetime import date
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from mmal_core.analysis.comparison import Comparison
from mmal_core.charts import style
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.measures import measures
from mmal_core.charts.saving import saving_sources
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.findings import tables
from mmal_core.findings.about import line_facts, sample_note
from mmal_core.findings.status import status_label, status_line
from mmal_core.findings.verdict import PARALLEL_TASKS, certainty, remarks, verdict
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result
from mmal_core.wording import STRATEGY_NAMES, count, number, percent

_WIDTH = 680  # Pixels. Fits between the margins of both A4 and Letter.

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
)
_templates.filters["number"] = number


def comparison_report(comparison: Comparison) -> str:
    """The verdict, the measures, the charts, both layouts and the line's parameters."""
    instance = comparison.parallel.instance
    laid_out = {
        STRATEGY_NAMES[r.strategy]: r.evaluation for r in comparison.results if r.evaluation
    }
    duplicates = "Parallel" in laid_out and tables.duplicate_table(comparison.parallel)
    has_saving = any(comparison.saving_by_part.values())
    return _templates.get_template("report.html").render(
        name=instance.name or "Assembly line",
        facts=line_facts(instance),
        sample_note=sample_note(instance),
        today=date.today().isoformat(),
        definition=PARALLEL_TASKS,
        verdict=verdict(comparison),
        certainty=certainty(comparison),
        remarks=remarks(comparison),
        measures=tables.measure_table(comparison),
        measures_chart=_drawn(measures(comparison), 210) if laid_out else None,
        saving_chart=_drawn(saving_sources(comparison), 150) if has_saving else None,
        loads_chart=_drawn(load_profiles(laid_out, instance.time_unit)) if laid_out else None,
        duplicates=duplicates if duplicates and duplicates.rows else None,
        layouts=_sections(comparison),
        parameters=_parameters(instance),
        style=style,
        width=_WIDTH,
        plotly=get_plotlyjs(),
    )


def _sections(comparison: Comparison) -> list[dict[str, Any]]:
    non_parallel, parallel = comparison.results
    if parallel.layout and parallel.layout == non_parallel.layout:
        return [{**_section(parallel), "title": "The layout of both strategies"}]
    return [_section(parallel), _section(non_parallel)]


def _section(result: Result) -> dict[str, Any]:
    section: dict[str, Any] = {
        "title": f"{STRATEGY_NAMES[result.strategy]} layout",
        "status": f"{status_label(result)}. {status_line(result)}",
        "issues": [str(issue) for issue in result.issues],
        "chart": None,
    }
    if result.layout and result.evaluation:
        section["chart"] = _drawn(yamazumi(result.instance, result.layout, width=_WIDTH), 300)
        section["stations"] = tables.station_table(
            result.instance, result.evaluation, by_product=False
        )
    return section


def _drawn(figure: go.Figure, height: int | None = None) -> str:
    return str(figure.update_layout(width=_WIDTH, height=height or figure.layout.height).to_json())


def _parameters(instance: Instance) -> tables.Table:
    line, shares = instance.line, instance.shares
    fixed = sum(1 for task in instance.tasks if task.allowed_stations)
    given = {
        "Product mix": ", ".join(f"{name} {percent(part)}" for name, part in shares.items()),
        "Most stations": str(instance.max_stations or "No limit"),
        "Most tasks at a station": str(line.max_tasks_per_station or "No limit"),
        "Cost of a station": number(instance.station_cost),
        "Price of uneven loads": line.cycle_time and number(instance.beta),
        "Cost of a move": instance.has_current_line and number(line.move_cost),
        "Together and apart": instance.rules and count(len(instance.rules), "rule"),
        "Limited to certain stations": fixed and count(fixed, "task"),
    }
    return tables.Table(["Parameter", "Value"], [[k, str(v)] for k, v in given.items() if v])
