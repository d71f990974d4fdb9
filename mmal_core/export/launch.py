"""A launch sequence as a file, and as a section of the reports."""

from mmal_core.analysis.launch import Launch
from mmal_core.charts.launch.relief import relief_by_station
from mmal_core.charts.launch.strip import order_strips
from mmal_core.export.document import Section
from mmal_core.findings import launch as findings
from mmal_core.io.csv_out import csv_bytes


def order_csv(launch: Launch) -> bytes:
    """The best order, with where each unit needs relief. It can be read back as a user's order."""
    table = findings.unit_table(launch)
    return csv_bytes([table.headings, *table.rows])


def launch_sections(launch: Launch) -> list[Section]:
    """None if any order works."""
    if not launch.late_stations:
        return []
    paragraphs = [
        findings.verdict(launch),
        f"{findings.status_label(launch)}. {findings.certainty(launch)}",
        *findings.remarks(launch),
        findings.RELIEF_WORK,
    ]
    charts = [order_strips(launch), *([relief_by_station(launch)] if launch.best.total else [])]
    title = f"The units, {findings.IN_ORDER[launch.best_kind]}"
    return [
        Section("Launch sequence", paragraphs, charts, [findings.order_table(launch)]),
        Section(title, tables=[findings.order_in_rows(launch)]),
    ]
