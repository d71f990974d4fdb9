"""One workplace's sheet, as a page of the workbook."""

from math import ceil
from typing import Any

from xlsxwriter.worksheet import Worksheet

from mmal_core.charts import style
from mmal_core.export.workbook.book import (
    DIGIT_PIXELS,
    HEADING,
    POINT_PIXELS,
    Book,
    decimals,
    fit_row,
    lines_needed,
    text_width,
)
from mmal_core.export.workbook.combination import chart_height, combination_chart
from mmal_core.findings.combination import Combination, summary
from mmal_core.findings.station_sheets import StationSheet
from mmal_core.findings.tables import Table

_PAGE_WIDTH, _WIDEST_TEXT, _TIME_WIDTH = 136, 62, 11  # Digits.
# Points. A higher page would be too small on one sheet of paper.
_HIGHEST_LANDSCAPE, _HIGHEST_UPRIGHT = 800, 1200
_TITLE_SIZE, _TEXT_SIZE = 24, 10
_CHART_ROW = 20  # Pixels.


def add_station_page(book: Book, station: StationSheet, decimal_places: int) -> Worksheet:
    """Add the station's sheet, on which times have so many decimal places."""
    page = _Page(book, station, decimal_places)
    page.title(station.title)
    page.paragraph(station.whereabouts, font_color=style.MUTED)
    for fact in station.facts:
        page.paragraph(fact)
    for message in station.broken_rules:
        page.paragraph(f"Broken rule: {message}", bold=True, font_color=style.BAD)
    page.heading(station.work_heading)
    if station.work_note:
        page.paragraph(station.work_note, font_color=style.MUTED)
    for table in station.work:
        page.work(table, station)
    if station.combination:
        page.heading("Standard work")
        page.paragraph(summary(station.combination))
        page.chart(station.combination)
    if station.change_note:
        page.heading("Changes from today")
        page.paragraph(station.change_note)
    if station.changes:
        page.changes(station.changes)
    return page.finish(is_upright=station.combination is not None)


class _Page:
    """Writes from the top down. The columns are those of the first table of work."""

    def __init__(self, book: Book, station: StationSheet, decimal_places: int) -> None:
        self.book, self.sheet = book, book.add_sheet(station.title)
        self.row, self.height = 0, 0.0
        self.first_time, self.widths = station.first_time, _widths(station)
        self.time_look = {"align": "right", "num_format": decimals(decimal_places)}
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)

    def title(self, text: str) -> None:
        self.paragraph(text, bold=True, font_size=_TITLE_SIZE)
        lines = lines_needed(text, sum(self.widths) * _TEXT_SIZE / _TITLE_SIZE)
        self.sheet.set_row(self.row - 1, lines * 1.4 * _TITLE_SIZE)

    def heading(self, text: str) -> None:
        self.paragraph(text, bold=True, font_size=13, valign="bottom")
        self.sheet.set_row(self.row - 1, 28)

    def paragraph(self, text: str, **look: Any) -> None:
        self._add([(text, range(len(self.widths)), {"bottom": 0, **look})])

    def work(self, table: Table, station: StationSheet) -> None:
        for step, cells in enumerate(table.with_headings()):
            look: dict[str, Any] = {"align": "left", "valign": "vcenter"}
            if step == 0:
                look |= HEADING
            elif step > station.step_count:
                is_first_total = step == station.step_count + 1
                look |= {"bold": True, "top": 1 if is_first_total else 0, "bottom": 0}
            elif step in station.new_steps:
                look |= {"bold": True, "bg_color": style.TINT}
            text, time = self.book.format(**look), self.book.format(**look | self.time_look)
            formats = [text] * self.first_time + [time] * (len(cells) - self.first_time)
            self.book.write_row(self.sheet, self.row, cells, formats)
            self._end_row(list(zip(cells, self.widths, strict=False)))

    def chart(self, found: Combination) -> None:
        """Add the combination chart. Its numbers stand to the right of the page, unprinted."""
        chart = combination_chart(self.book, self.sheet, found, self.row, len(self.widths) + 1)
        rows = ceil(chart_height(found) / _CHART_ROW)
        chart.set_size({"width": DIGIT_PIXELS * sum(self.widths), "height": rows * _CHART_ROW})
        self.sheet.insert_chart(self.row, 0, chart, {"description": summary(found)})
        for row in range(self.row, self.row + rows):
            self.sheet.set_row_pixels(row, _CHART_ROW)
        self.row += rows
        self.height += rows * _CHART_ROW / POINT_PIXELS

    def changes(self, table: Table) -> None:
        """Add the changes, whose three columns span the page's first two, middle and last few."""
        last = len(self.widths)
        split = max(3, last - 3, min(self.first_time, last - 1))
        spans = range(2), range(2, split), range(split, last)
        for row, cells in enumerate(table.with_headings()):
            look = {"valign": "vcenter"} if row else HEADING
            self._add([(cell, span, look) for cell, span in zip(cells, spans, strict=True)])

    def finish(self, is_upright: bool) -> Worksheet:
        if not is_upright:
            self.sheet.set_landscape()
        highest = _HIGHEST_UPRIGHT if is_upright else _HIGHEST_LANDSCAPE
        self.sheet.fit_to_pages(1, 1 if self.height <= highest else 0)
        self.sheet.print_area(0, 0, self.row - 1, len(self.widths) - 1)
        self.sheet.set_tab_color(style.PALE)
        return self.sheet

    def _add(self, cells: list[tuple[Any, range, dict[str, Any]]]) -> None:
        for cell, columns, look in cells:
            self.book.write_across(self.sheet, self.row, columns, cell, **look)
        self._end_row([(cell, sum(self.widths[n] for n in columns)) for cell, columns, _ in cells])

    def _end_row(self, cells_with_widths: list[tuple[Any, float]]) -> None:
        self.height += fit_row(self.sheet, self.row, cells_with_widths)
        self.row += 1


def _widths(station: StationSheet) -> list[int]:
    """The widths of the page's columns, in digits. There are at least four, and they fill it."""
    table = station.work[0]
    labels = [[str(row[n]) for row in table.with_headings()] for n in range(1, station.first_time)]
    widths = [6, *(min(max(map(text_width, cells)) + 3, _WIDEST_TEXT) for cells in labels)]
    widths[1] = max(widths[1], 14 if station.changes else 9)
    for heading in table.headings[station.first_time :]:
        word = max(map(text_width, heading.split()), default=0)
        widths.append(min(max(word + 2, _TIME_WIDTH), 2 * _TIME_WIDTH))
    spare = max(_PAGE_WIDTH - sum(widths), 0)
    if len(labels) > 1:
        widths[2] += spare
    elif spare or len(widths) < 4:
        widths.append(max(spare, _TIME_WIDTH))
    return widths
