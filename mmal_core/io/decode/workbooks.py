"""Excel and OpenDocument workbooks."""

import io
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mmal_core.errors import InputError
from mmal_core.io import limits
from mmal_core.io.decode.broken_cells import BrokenCells, scan_workbook
from mmal_core.io.log import Spot
from mmal_core.io.sheets import Cell, File, Sheet, clean, filled_rows

_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


def workbook_sheets(file: File) -> list[Sheet]:
    try:
        broken = scan_workbook(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        sheets = []
        for about in (s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
            label = f"{file.name}, sheet '{about.name}'"
            grid = _grid(label, book.get_sheet_by_name(about.name), broken.get(about.name, {}))
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(Sheet(about.name, label, filled_rows(grid), hidden))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise Spot(file.name).error(
            "The workbook is damaged, or protected by a password.",
            "Open it in Excel, and save it again as .xlsx without a password.",
        ) from error
    return sheets


def _grid(label: str, sheet: CalamineSheet, broken: BrokenCells) -> list[list[Cell]]:
    last_row, last_column = sheet.end or (0, 0)
    limits.check_cells(label, last_row + 1, last_column + 1)
    grid = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), shown in broken.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = shown
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        _fill_merged(grid[top : bottom + 1], left, right)
    return grid


def _fill_merged(rows: list[list[Cell]], left: int, right: int) -> None:
    """A merged value holds for each of its rows. Text that spans columns is a caption."""
    if not rows or left >= len(rows[0]):
        return
    value = rows[0][left]
    for cells in rows:
        for column in range(
            left, min(left + 1 if isinstance(value, str) else right + 1, len(cells))
        ):
            cells[column] = value


def _cell(value: object) -> Cell:
    match value:
        case str():
            return clean(value)
        case bool():
            return str(value).upper()
        case int() | float():
            return float(value)
        case time():
            return datetime.combine(_EXCEL_DAY_ZERO, value) - _EXCEL_DAY_ZERO
        case date() | timedelta():
            return value
    return ""
