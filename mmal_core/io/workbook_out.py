"""Workbooks in which text is always text, and never a formula or a link."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

Rows = Sequence[Sequence[object]]

_WIDEST = 60


class Percent(float):
    """A part from 0 to 1, to be shown as a percentage."""


def workbook_bytes(sheets: Mapping[str, Rows], text_columns: Sequence[str] = ()) -> bytes:
    """One sheet for each table, headings first.

    Columns with a heading in `text_columns` are formatted as text, so that Excel leaves what is
    later typed there, such as 2-4, alone.
    """
    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # Equal data gives equal bytes.
        formats = {
            "heading": book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"}),
            "text": book.add_format({"num_format": "@"}),
            "percent": book.add_format({"num_format": "0.0%"}),
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            _lay_out(sheet, rows, [formats["text"] if h in text_columns else None for h in rows[0]])
            _fill(sheet, rows, formats)
    return out.getvalue()


def _lay_out(sheet: Worksheet, rows: Rows, formats: Sequence[Format | None]) -> None:
    for column, style in enumerate(formats):
        cells = (row[column] for row in rows[:200] if column < len(row))
        width = max(len(cell) if isinstance(cell, str) else 8 for cell in cells)
        sheet.set_column(column, column, min(max(width + 2, 9), _WIDEST), style)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _fill(sheet: Worksheet, rows: Rows, formats: Mapping[str, Format]) -> None:
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            style = formats["heading"] if row == 0 else None
            if isinstance(cell, Percent):
                sheet.write_number(row, column, cell, formats["percent"])
            elif isinstance(cell, int | float):
                sheet.write_number(row, column, cell, style)
            elif cell:
                _write_text(sheet, row, column, str(cell), style)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format | None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
        styles = [style] if style else []
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *styles)
    else:
        sheet.write_string(row, column, text, style)
