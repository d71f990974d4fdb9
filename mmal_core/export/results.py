"""A result as a CSV file or a workbook."""

import io

from xlsxwriter.utility import quote_sheetname

from mmal_core.errors import refusal
from mmal_core.export.workbook import tables
from mmal_core.export.workbook.book import FONT, Book
from mmal_core.export.workbook.station_page import add_station_page
from mmal_core.export.workbook.yamazumi import add_yamazumi
from mmal_core.findings.about import station_cell
from mmal_core.findings.changes import changed_tasks
from mmal_core.findings.station_sheets import station_sheets, time_places
from mmal_core.io.csv_out import csv_bytes
from mmal_core.io.workbook_out import new_workbook
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result

_LINK = {"align": "left", "font_color": "#0563C1", "underline": 1}


def assignment_csv(result: Result) -> bytes:
    """One row for each task of each product, station by station, in a workable order."""
    _, evaluation = solved(result)
    headings = ["station", "product", "step", "task", "name", "time", "finished_at", "tools"]
    return csv_bytes(tables.work_lists(result.instance, evaluation, headings))


def result_workbook(result: Result) -> bytes:
    """The summary, the Yamazumi chart, lists to filter, and a page to print for each station."""
    instance, (layout, evaluation) = result.instance, solved(result)
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, instance.name)
        book.add_table("Summary", tables.summary(result, layout, evaluation), is_list=False)
        add_yamazumi(book, instance, layout, evaluation)
        index = book.add_table("Stations", tables.stations(instance, evaluation))
        _add_lists(book, instance, layout, evaluation)
        places = time_places(instance)
        for row, station in enumerate(station_sheets(instance, layout, evaluation), 1):
            page = add_station_page(book, station, places)
            index.write_url(row, 0, f"internal:{quote_sheetname(page.name)}!A1")
            book.write(index, row, 0, station_cell(instance, station.number), **_LINK)
    return out.getvalue()


def solved(result: Result) -> tuple[Layout, Evaluation]:
    if result.layout is None or result.evaluation is None:
        raise refusal("This result has no layout to export.", "Solve the line first.")
    return result.layout, result.evaluation


def _add_lists(book: Book, instance: Instance, layout: Layout, evaluation: Evaluation) -> None:
    times = (tables.in_unit(heading, instance) for heading in ("Time", "Finished at"))
    headings = ["Station", "Product", "Step", "Task", "Name", *times, "Tools"]
    book.add_table("Work lists", tables.work_lists(instance, evaluation, headings))
    book.add_table("Assignment", tables.assignment(instance, layout))
    if instance.has_current_line:
        moves = changed_tasks(instance, layout, evaluation)
        book.add_table("Moves", [moves.headings, *moves.rows])
    if len(rules := tables.rules(instance)) > 1:
        book.add_table("Rules", rules)
