"""A workbook whose sheets are ready to print."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from mmal_core.charts import style
from mmal_core.export.workbook.text import lines_needed, margin_text, tab_name, text_width
from mmal_core.io.workbook_out import Rows, write_cell
from mmal_core.wording import number

FONT = {"font_name": "Arial", "font_size": 10}  # As wide in LibreOffice as in Excel.
HEADING = {"bold": True, "bottom": 1, "bg_color": style.TINT, "valign": "bottom"}

_NARROWEST, _WIDEST = 10, (70, 60, 50, 40, 32)  # A column, in digits.
_UPRIGHT_PAGE, _PAGE = 115, 170
_LONG_LIST = 150  # Rows. A longer list is printed smaller, on upright pages.
_LINE, _HIGHEST_ROW = 13, 409  # Points.


class Percent(float):
    """A part from 0 to 1, to be shown as a percentage."""


class Book:
    """Every printed page has the line's name above it, and the sheet's name and a number below."""

    def __init__(self, workbook: Workbook, line_name: str) -> None:
        self.workbook = workbook
        self._header = f"&L{margin_text(line_name)}&R&D"
        self._formats: dict[frozenset[tuple[str, Any]], Format] = {}

    def add_sheet(self, name: str) -> Worksheet:
        sheet = self.workbook.add_worksheet(tab_name(name, self.workbook.sheetnames))
        sheet.set_header(self._header)
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.set_margins(left=0.5, right=0.5, top=0.7, bottom=0.7)
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        return sheet

    def format(self, **properties: Any) -> Format:
        """Text wraps, so that no cell is clipped."""
        key = frozenset(properties.items())
        if key not in self._formats:
            look = {"text_wrap": True, "valign": "top", **properties}
            self._formats[key] = self.workbook.add_format(look)
        return self._formats[key]

    def write(self, sheet: Worksheet, row: int, column: int, cell: object, **look: Any) -> None:
        """With a thin line under it, unless `look` has another."""
        if isinstance(cell, Percent):
            look["num_format"] = "0.0%"
        if "bottom" not in look:
            look |= {"bottom": 1, "bottom_color": "#D5DCE2"}
        write_cell(sheet, row, column, cell, self.format(**look))

    def write_across(
        self, sheet: Worksheet, row: int, columns: range, cell: object, **look: Any
    ) -> None:
        """Excel fits no row to a merged cell: set its height with `fit_row`."""
        if len(columns) > 1:
            sheet.merge_range(row, columns[0], row, columns[-1], "")
        for column in columns:
            self.write(sheet, row, column, cell if column == columns[0] else None, **look)

    def add_table(self, name: str, rows: Rows, *, is_list: bool = True) -> Worksheet:
        """Headings first. A list has filters, and its numbers line up."""
        sheet = self.add_sheet(name)
        headings, *body = rows
        columns = [[row[n] for row in body if n < len(row)] for n in range(len(headings))]
        widths = _widths(headings, columns)
        looks = [_look(cells) if is_list else {"align": "left"} for cells in columns]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                look = looks[column] if row else looks[column] | HEADING | {"valign": "top"}
                self.write(sheet, row, column, cell, **look)
            height = fit_row(sheet, row, list(zip(cells, widths, strict=False)))
            if is_list and row == 0:
                sheet.set_row(0, height + _LINE)  # The filters' buttons go under the headings.
        if is_list:
            sheet.autofilter(0, 0, len(body), len(headings) - 1)
        if sum(widths) > (_PAGE if len(body) > _LONG_LIST else _UPRIGHT_PAGE):
            sheet.set_landscape()
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.print_area(0, 0, len(body), len(headings) - 1)
        return sheet


def fit_row(sheet: Worksheet, row: int, cells: Sequence[tuple[object, float]]) -> float:
    """Make the row high enough for each cell at its width, and return that height in points."""
    texts = [(cell, width) for cell, width in cells if isinstance(cell, str)]
    lines = max((lines_needed(text, width) for text, width in texts), default=1)
    height = min(lines * _LINE + 4, _HIGHEST_ROW)
    sheet.set_row(row, height)
    return height


def decimals(places: int) -> str:
    """The number format with so many decimals."""
    return f"0.{'0' * places}".rstrip(".")


def _look(cells: Sequence[object]) -> dict[str, Any]:
    numbers = {cell for cell in cells if isinstance(cell, int | float)}
    if not numbers or any(isinstance(cell, str) and cell for cell in cells):
        return {"align": "left"}
    places = max(len(number(value).partition(".")[2]) for value in numbers)
    return {"align": "center", "num_format": decimals(places)}


def _widths(headings: Sequence[object], columns: Sequence[Sequence[object]]) -> list[int]:
    """Headings wrap between their words. Long text wraps sooner if the page would be too wide."""
    words = [max(map(text_width, str(heading).split()), default=0) + 2 for heading in headings]
    texts = [max((text_width(c) for c in cs if isinstance(c, str)), default=0) for cs in columns]
    wanted = [max(word, text + 2, _NARROWEST) for word, text in zip(words, texts, strict=True)]
    fitting = (most for most in _WIDEST if sum(min(width, most) for width in wanted) <= _PAGE)
    most = next(fitting, _WIDEST[-1])
    return [min(width, most) for width in wanted]
