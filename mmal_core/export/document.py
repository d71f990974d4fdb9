"""A report as one HTML file that needs no network and prints well."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from mmal_core.charts import style
from mmal_core.findings.about import line_facts, sample_note
from mmal_core.findings.station_sheets import station_sheets, time_places
from mmal_core.findings.tables import Table
from mmal_core.model.result import Result
from mmal_core.wording import STRATEGY_NAMES, number

WIDTH = 680  # Pixels. Fits between the margins of both A4 and Letter.

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
)
_templates.filters["number"] = number
_templates.filters["drawn"] = lambda figure: figure.update_layout(width=WIDTH).to_json()


class Section(NamedTuple):
    """A heading, and under it plain text, charts and tables. Empty paragraphs are left out."""

    title: str
    paragraphs: Sequence[str] = ()
    charts: Sequence[go.Figure] = ()
    tables: Sequence[Table] = ()


def document(
    result: Result,
    subject: str,
    answer: Sequence[str],
    remarks: Sequence[str],
    sections: Sequence[Section],
) -> str:
    """The answer, the sections, and then a page for each station of the result's layout."""
    instance, layout, evaluation = result.instance, result.layout, result.evaluation
    name, today = instance.name or "Assembly line", date.today().isoformat()
    return _templates.get_template("page.html").render(
        name=name,
        subject=subject,
        today=today,
        about=sample_note(instance) or ", ".join(line_facts(instance)),
        answer=answer,
        remarks=dict.fromkeys(remarks),
        sections=sections,
        stations=list(station_sheets(instance, layout, evaluation))
        if layout and evaluation
        else [],
        source=f"{name} · {STRATEGY_NAMES[result.strategy]} layout · {today}",
        places=time_places(instance),
        style=style,
        width=WIDTH,
        plotly=get_plotlyjs(),
    )
