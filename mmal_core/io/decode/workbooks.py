"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import product

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mmal_core.errors import InputError
from mmal_core.io.decode.survey import Survey, survey_workbook
from mmal_core.io.identify.content import is_mark
from mmal_core.io.limits import Budget
from mmal_core.io.log import Spot
from mmal_core.io.parse.numbers import is_duration
from mmal_core.io.sheets import Cell, File, Row, Sheet, clean, text_of

_EXCEL_DAY_ZERO = datetime(1899, 12, 31)


def workbook_sheets(file: File, budget: Budget) -> Callable[[], list[Sheet]]:
    """Spend the budget on the workbook, and return a function that lays out its sheets."""
    with _refusing_damage(file):
        surveys = survey_workbook(file, budget)

    def sheets() -> Iterator[Sheet]:
        with _refusing_damage(file):
            book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
            for about in (s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
                label = f"{file.name}, sheet '{about.name}'"
                survey = surveys.get(about.name) or Survey(label)
                rows = _rows(book.get_sheet_by_name(about.name), survey, budget)
                yield Sheet(about.name, label, rows, about.visible != SheetVisibleEnum.Visible)

    return lambda: list(sheets())


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise Spot(file.name).error(
            "The workbook is damaged, or protected by a password.",
            "Open it in Excel, and save it again as .xlsx without a password.",
        ) from error


def _rows(sheet: CalamineSheet, survey: Survey, budget: Budget) -> list[Row]:
    """A merged value holds for each of its cells, but a caption only for its first column."""
    grid = sheet.to_python(skip_empty_area=False)
    filled = {n: values for n, values in enumerate(grid) if values.count("") < len(values)}
    budget.spend(survey.label, rows=len(filled.keys() | {row for row, _ in survey.lost}))
    rows = {n: [_cell(v) if v != "" else "" for v in values] for n, values in filled.items()}

    def put(row: int, column: int, cell: Cell) -> None:
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    for (row, column), shown in survey.lost.items():
        put(row, column, shown)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or survey.merged:
        if (value := Row(top, rows.get(top, ())).at(left)) == "":
            continue
        is_caption = not (is_duration(value) or is_mark(value) or (top, left) in survey.lost)
        down = range(top, min(bottom + 1, len(grid)))
        across = range(left, left + 1 if is_caption else min(right + 1, survey.width))
        copies = max(len(down) * len(across) - 1, 0)
        length, new_rows = len(text_of(value)), sum(row not in rows for row in down)
        budget.spend(survey.label, rows=new_rows, values=copies, characters=copies * length)
        for row, column in product(down, across):
            put(row, column, value)
    return [Row(n + 1, cells) for n, cells in sorted(rows.items()) if cells.count("") < len(cells)]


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
