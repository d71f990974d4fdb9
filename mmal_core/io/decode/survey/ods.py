"""The survey of an OpenDocument workbook, in which any row, cell or space may be repeated."""

import zipfile
from itertools import product

from mmal_core.io.decode.survey.sheet import Survey, read_part, walk
from mmal_core.io.limits import Budget
from mmal_core.io.sheets import UNCALCULATED

_VALUES = {"value", "value-type", "string-value", "date-value", "time-value", "boolean-value"}


def survey_ods(file: str, archive: zipfile.ZipFile, budget: Budget) -> dict[str, Survey]:
    tables = _Tables(file, budget)
    walk(read_part(archive, "content.xml", file, budget), tables.element, tables.text)
    tables.end_sheet()
    return tables.surveys


class _Tables:
    def __init__(self, file: str, budget: Budget) -> None:
        self._file, self._budget = file, budget
        self.surveys: dict[str, Survey] = {}
        self.survey = Survey(file)
        self._rows = self._columns = range(0)  # That the present row and cell stand for.
        self._values = 0
        self._lost: list[tuple[range, range, str]] = []

    def end_sheet(self) -> None:
        self.survey.end(self._budget)
        self._budget.spend(self.survey.label, values=self._values)
        for rows, columns, shown in self._lost:
            self.survey.lost |= dict.fromkeys(product(rows, columns), shown)
        self._values, self._lost = 0, []

    def element(self, tag: str, prefixed: dict[str, str]) -> None:
        given = {key.rpartition(":")[2]: value for key, value in prefixed.items()}
        if tag == "table":
            self.end_sheet()
            name = given.get("name", "")
            self.survey = self.surveys[name] = Survey.begin(self._file, name, self._budget)
            self._rows = range(0)
        elif tag == "table-row":
            self._rows, self._columns = _next(self._rows, given, "rows"), range(0)
        elif tag.endswith("table-cell"):
            self._columns = _next(self._columns, given, "columns")
            if "formula" in given or not _VALUES.isdisjoint(given):
                self._cell(given, "error" in prefixed.values())
        elif tag == "s":
            self._add_text(max(int(given.get("c", 1)), 1))
        elif tag in ("p", "tab", "line-break"):
            self._add_text(1)

    def text(self, text: str) -> None:
        self._add_text(len(text))

    def _add_text(self, length: int) -> None:
        self.survey.characters += length * len(self._rows) * len(self._columns)

    def _cell(self, given: dict[str, str], is_error: bool) -> None:
        survey, rows, columns = self.survey, self._rows, self._columns
        survey.reach(rows[-1], columns[-1])
        self._values += len(rows) * len(columns)
        self._add_text(sum(len(given[key]) for key in given if key.endswith(("-value", "formula"))))
        if is_error or _VALUES.isdisjoint(given):
            self._lost.append((rows, columns, "#ERROR" if is_error else UNCALCULATED))
        down, across = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            last = rows[0] + down - 1, columns[0] + across - 1
            survey.merged.append(((rows[0], columns[0]), last))


def _next(last: range, given: dict[str, str], way: str) -> range:
    return range(last.stop, last.stop + max(int(given.get(f"number-{way}-repeated", 1)), 1))
