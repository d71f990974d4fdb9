"""Workbooks in which text is always text, and never a formula or a link."""

import io
from collections.abc import Mapping, Sequence
from datetime import datetime

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from mmal_core.io.sheets import LONGEST_CELL

Rows = Sequence[Sequence[object]]

_WIDEST = 60


def new_workbook(out: io.BytesIO, **font: object) -> Workbook:
    book = Workbook(out, {"in_memory": True, "default_format_properties": font})
    book.set_properties({"created": datetime(2000, 1, 1)})  # Equal data gives equal bytes.
    return book


def workbook_bytes(sheets: Mapping[str, Rows], text_columns: Sequence[str] = ()) -> bytes:
    """One sheet for each table, headings first.

    Columns with a heading in `text_columns` are formatted as text, so that Excel leaves what is
    later typed there, such as 2-4, alone.
    """
    out = io.BytesIO()
    with new_workbook(out) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"})
        text = book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            _lay_out(sheet, rows, [text if h in text_columns else None for h in rows[0]])
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    write_cell(sheet, row, column, cell, None if row else heading)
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


def write_cell(sheet: Worksheet, row: int, column: int, cell: object, style: Format | None) -> None:
    """Write a number as a number, and anything else as text."""
    if isinstance(cell, int | float):
        sheet.write_number(row, column, cell, style)
    elif not (text := _fitted(str(cell or ""))):
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
        styles = [style] if style else []
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *styles)
    else:
        sheet.write_string(row, column, text, style)


def _fitted(text: str) -> str:
    """A text that no cell can hold ends by saying that it was cut."""
    if len(text) <= LONGEST_CELL:
        return text
    remark = f" … (cut here: the text has {len(text):,} characters)"
    return text[: LONGEST_CELL - len(remark)] + remark
