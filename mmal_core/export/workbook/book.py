"""A workbook whose sheets are ready to print."""

import re
from collections.abc import Iterable, Sequence
from itertools import count
from textwrap import wrap
from typing import Any
from unicodedata import east_asian_width

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from mmal_core.charts import style
from mmal_core.io.workbook_out import Rows, write_cell
from mmal_core.wording import number, shortened

FONT = {"font_name": "Arial", "font_size": 10}  # As wide in LibreOffice as in Excel.
HEADING = {"bold": True, "bottom": 1, "bg_color": style.TINT, "valign": "bottom"}

DIGIT_PIXELS, POINT_PIXELS = 7, 4 / 3  # Excel measures widths in digits, and heights in points.

_NARROWEST = 10  # A column, in digits.
_WIDEST = (70, 60, 50, 40, 32)  # The first of these at which the table fits a page is taken.
_UPRIGHT_PAGE, _LANDSCAPE_PAGE = 115, 170  # Their widths, in digits.
_LONG_LIST = 150  # Rows. A longer list is printed smaller, on upright pages.
_LINE, _HIGHEST_ROW = 13, 409  # Points.
_LONGEST_TAB = 31  # Characters, as UTF-16 counts them.
_NOT_IN_TAB = re.compile(r"[\[\]:*?/\\\x00-\x1f\x7f-\x9f\ufffe\uffff]|(?<=_x[0-9A-Fa-f]{4})_")
_PERCENT = "0.0%"
_WORD_JOINER = "\u2060"  # It has no width.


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

    def format(self, **look: Any) -> Format:
        """A cell's format. Text wraps, so that none is clipped, over a thin line by default."""
        key = frozenset(look.items())
        if key not in self._formats:
            line = {} if "bottom" in look else {"bottom": 1, "bottom_color": "#D5DCE2"}
            properties = {"text_wrap": True, "valign": "top", **line, **look}
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def write(self, sheet: Worksheet, row: int, column: int, cell: object, **look: Any) -> None:
        if isinstance(cell, Percent):
            look["num_format"] = _PERCENT
        write_cell(sheet, row, column, cell, self.format(**look))

    def write_row(
        self, sheet: Worksheet, row: int, cells: Sequence[object], formats: Sequence[Format]
    ) -> None:
        """Write a row in formats that are already made, which is much quicker in a long table."""
        for column, (cell, look) in enumerate(zip(cells, formats, strict=False)):
            write_cell(sheet, row, column, cell, look)

    def write_across(
        self, sheet: Worksheet, row: int, columns: range, cell: object, **look: Any
    ) -> None:
        """Write one cell across several columns. Excel does not fit its height: call `fit_row`."""
        if len(columns) > 1:
            sheet.merge_range(row, columns[0], row, columns[-1], "")
        for column in columns:
            self.write(sheet, row, column, cell if column == columns[0] else None, **look)

    def add_table(self, name: str, rows: Rows, *, is_list: bool = True) -> Worksheet:
        """Add a sheet whose first row has the headings. A list gets filters and aligned numbers."""
        sheet = self.add_sheet(name)
        headings, *body = rows
        columns = [[row[n] for row in body if n < len(row)] for n in range(len(headings))]
        widths = _widths(headings, columns)
        looks = [_look(cells) if is_list else {"align": "left"} for cells in columns]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        formats = [self.format(**look) for look in looks]
        for column, heading in enumerate(headings):
            self.write(sheet, 0, column, heading, **looks[column] | HEADING | {"valign": "top"})
        height = fit_row(sheet, 0, list(zip(headings, widths, strict=True)))
        if is_list:
            sheet.set_row(0, height + _LINE)  # The filters' buttons go under the headings.
        for row, cells in enumerate(body, 1):
            if is_list:
                self.write_row(sheet, row, cells, formats)
            else:
                for column, cell in enumerate(cells):
                    self.write(sheet, row, column, cell, **looks[column])
            fit_row(sheet, row, list(zip(cells, widths, strict=False)))
        if is_list:
            sheet.autofilter(0, 0, len(body), len(headings) - 1)
        if sum(widths) > (_LANDSCAPE_PAGE if len(body) > _LONG_LIST else _UPRIGHT_PAGE):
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


def decimals(decimal_places: int) -> str:
    """The number format with so many decimals."""
    return f"0.{'0' * decimal_places}".rstrip(".")


def _look(cells: Sequence[object]) -> dict[str, Any]:
    """How a column of a list is aligned, and how many decimals its numbers show."""
    numbers = {cell for cell in cells if isinstance(cell, int | float)}
    if not numbers or any(isinstance(cell, str) and cell for cell in cells):
        return {"align": "left"}
    if all(isinstance(value, Percent) for value in numbers):
        return {"align": "center", "num_format": _PERCENT}
    decimal_places = max(len(number(value).partition(".")[2]) for value in numbers)
    return {"align": "center", "num_format": decimals(decimal_places)}


def _widths(headings: Sequence[object], columns: Sequence[Sequence[object]]) -> list[int]:
    """Headings wrap between their words. Long text wraps sooner if the page would be too wide."""
    wanted = []
    for heading, cells in zip(headings, columns, strict=True):
        texts = [*str(heading).split(), *(cell for cell in cells if isinstance(cell, str))]
        wanted.append(max(max(map(text_width, texts), default=0) + 2, _NARROWEST))
    fitting = (
        most for most in _WIDEST if sum(min(width, most) for width in wanted) <= _LANDSCAPE_PAGE
    )
    most = next(fitting, _WIDEST[-1])
    return [min(width, most) for width in wanted]


def tab_name(wanted: str, taken: Iterable[str]) -> str:
    """The nearest name that Excel allows a sheet, and that no other has."""
    used = {name.casefold() for name in (*taken, "History")}
    name = " ".join(_NOT_IN_TAB.sub(" ", wanted).split()).strip("' ") or "Station"
    endings = (f" ({n})" if n > 1 else "" for n in count(1))
    names = (_cut(name, _LONGEST_TAB - len(ending)) + ending for ending in endings)
    return next(name for name in names if name.casefold() not in used)


def _cut(name: str, most: int) -> str:
    """Cut a name in the middle, since long names of stations often differ only at the end."""
    start, end, short = name[:-8][:most], name[-8:], name
    while len(short.encode("utf-16-le")) > 2 * most:
        start = start[:-1]
        short = f"{start}…{end}"
    return short


def margin_text(text: str) -> str:
    """The text made safe for a header or footer, where & starts a code, and room is short.

    XlsxWriter sees a code in &&G and &&[Page] too. Bold on and off keeps those apart.
    """
    doubled = shortened(_one_line(text), 60).replace("&", "&&")
    return re.sub(r"&(?=[G\[])", "&&B&B", doubled)


def chart_font(size: int, color: str = style.INK) -> dict[str, Any]:
    return {"name": FONT["font_name"], "size": size, "color": color, "bold": False}


def chart_text(text: str) -> str:
    """The text made safe for a chart, where XlsxWriter takes Go!A1 for a reference to a cell."""
    return re.sub(r"!(?=\$?[A-Z])", f"!{_WORD_JOINER}", _one_line(text))


def _one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text).split())


def text_width(text: str) -> int:
    """The width in digits, as Excel measures it. Chinese, Japanese and Korean signs take two."""
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))


def lines_needed(text: str, width: float) -> int:
    if text_width(text) < width and "\n" not in text:
        return 1
    letters = max(1, int((width - 1) * len(text) / text_width(text)))
    return sum(len(wrap(line, letters)) or 1 for line in text.splitlines())
