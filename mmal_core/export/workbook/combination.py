"""The standard work combination chart as Excel's own, for an operator's page."""

from typing import Any

from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from mmal_core.charts import style
from mmal_core.charts.combination import COLORS
from mmal_core.export.workbook.book import Book, chart_font, chart_text
from mmal_core.findings.about import in_unit
from mmal_core.findings.combination import LAST_WAIT, Combination, Kind
from mmal_core.wording import shortened, with_unit

_ROW_HEIGHT, _FRAME_HEIGHT = 18, 90  # Pixels.
_LONGEST_LABEL = 44
_STACKED: tuple[Kind, ...] = ("Wait", "Manual", "Walk", "Machine")  # As they come in a task's row.


def chart_height(found: Combination) -> int:
    """The chart's height in pixels."""
    return _FRAME_HEIGHT + _ROW_HEIGHT * (len(found.tasks) + 1)


def combination_chart(
    book: Book, sheet: Worksheet, found: Combination, first_row: int, first_column: int
) -> Chart:
    """The chart, whose numbers are written to the sheet from the given cell on.

    Each row is a stack of bars, of which the first is unseen. So a machine's run goes on past the
    takt, and does not wrap round as in the printed report.
    """
    rows = _rows(found)
    headings = ["Chart data", "Begins", *_STACKED]
    for row, cells in enumerate([headings, *rows], first_row):
        for column, cell in enumerate(cells, first_column):
            book.write(sheet, row, column, cell, text_wrap=False, bottom=0, font_color=style.MUTED)

    def cells_of(column: int) -> list[Any]:
        at = first_column + column
        return [sheet.name, first_row + 1, at, first_row + len(rows), at]

    chart = book.workbook.add_chart({"type": "bar", "subtype": "stacked"})
    common = {"categories": cells_of(0), "gap": 50}
    chart.add_series({**common, "name": " ", "values": cells_of(1), "fill": {"none": True}})
    for column, kind in enumerate(_STACKED, 2):
        if found.total(kind):
            edge = {"color": style.MUTED} if kind == "Wait" else {"none": True}
            look = {"fill": {"color": COLORS[kind]}, "border": edge}
            chart.add_series({**common, **look, "name": kind, "values": cells_of(column)})
    _frame(chart, found, longest=max(sum(row[1:]) for row in rows))
    return chart


def _rows(found: Combination) -> list[list[Any]]:
    """For each task and the wait for the next unit: its label, its beginning and its stack."""
    rows: dict[str | None, list[Any]] = {}
    for kind, task, start, end, _ in found.stretches:
        label = shortened(task.label, _LONGEST_LABEL) if task else LAST_WAIT
        row = rows.setdefault(task.id if task else None, [label, start, *(0.0 for _ in _STACKED)])
        time = task.machine_time if task and kind == "Machine" else end - start
        row[2 + _STACKED.index(kind)] = time
    return list(rows.values())


def _frame(chart: Chart, found: Combination, longest: float) -> None:
    """Set the legend and axes. A bar chart takes no line across it, so the takt is a gridline."""
    time_unit, font = found.instance.time_unit, chart_font(9)
    takt = with_unit(found.allowed, time_unit)
    chart.set_title({"none": True})
    chart.set_legend({"position": "top", "font": font})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_y_axis({"reverse": True, "num_font": font, "interval_unit": 1, "crossing": "max"})
    chart.set_x_axis(
        {
            "name": chart_text(f"{in_unit('Time', time_unit)}, with a dashed line at {takt}"),
            "name_font": font,
            "num_font": font,
            "num_format": "General",
            "min": 0,
            "max": 1.02 * max(longest, found.allowed),
            "major_unit": found.allowed,
            "minor_unit": found.allowed / 10,
            "major_gridlines": {"visible": True, "line": {"color": style.BAD, "dash_type": "dash"}},
            "minor_gridlines": {"visible": True, "line": {"color": style.GRID}},
        }
    )
