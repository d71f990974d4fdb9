"""The survey of an .xlsx or .xlsm workbook."""

import zipfile
from functools import lru_cache
from posixpath import normpath

from mmal_core.io.decode.survey.sheet import Address, Survey, read_part, walk
from mmal_core.io.limits import Budget
from mmal_core.io.sheets import UNCALCULATED


def survey_xlsx(file: str, archive: zipfile.ZipFile, budget: Budget) -> dict[str, Survey]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def xml(part: str, label: str = file) -> bytes:
        name = parts.get(normpath(part).lower())
        return read_part(archive, name, label, budget) if name else b"<none/>"

    book, links = _elements(xml("xl/workbook.xml")), _elements(xml("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link["Target"] for link in links.get("Relationship", [])}
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.get("calcPr", []))
    lengths = _text_lengths(xml("xl/sharedStrings.xml"), file, budget)
    xml("xl/styles.xml")  # Calamine reads it too, so it counts.
    surveys = {}
    for sheet in book.get("sheet", []):
        survey = surveys[sheet["name"]] = Survey.begin(file, sheet["name"], budget)
        target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
        cells = xml("xl/" + target.lstrip("/").removeprefix("xl/"), survey.label)
        budget.spend(survey.label, values=cells.count(b"v>") // 2 + cells.count(b"is>") // 2)
        _Cells(survey, lengths, is_stale).read(cells)
        survey.end(budget)
    return surveys


class _Cells:
    """Follows one sheet's XML. A workbook `is_stale` if it asks to be calculated on opening."""

    def __init__(self, survey: Survey, lengths: list[int], is_stale: bool) -> None:
        self._survey, self._lengths, self._is_stale = survey, lengths, is_stale
        self._row, self._column = -1, -1
        self._tag = self._kind = self._value = ""
        self._has_formula = self._is_filled = False

    def read(self, xml: bytes) -> None:
        walk(xml, self._element, self._text)
        self._end_cell()

    def _element(self, tag: str, given: dict[str, str]) -> None:
        self._tag = tag
        if tag == "c":
            self._end_cell()
            self._kind = given.get("t", "n")
            following = self._row, self._column + 1
            self._row, self._column = _address(given["r"]) if "r" in given else following
        elif tag == "row":
            self._end_cell()
            self._row, self._column = int(given.get("r", self._row + 2)) - 1, -1
        elif tag in ("v", "is", "f"):
            self._is_filled = True
            self._has_formula |= tag == "f"

    def _text(self, text: str) -> None:
        if self._tag == "v":
            self._value += text
        elif self._tag == "t":
            self._survey.characters += len(text)

    def _end_cell(self) -> None:
        if not self._is_filled:
            return
        survey, value, at = self._survey, self._value.strip(), (self._row, self._column)
        survey.reach(*at)
        if self._kind == "s":  # Calamine takes the first text for an index that it cannot read.
            survey.characters += self._lengths[int(value) if value.isdecimal() else 0]
        elif self._kind == "e":
            survey.lost[at] = value[:20]
        elif self._kind == "str":
            survey.characters += len(value)
        elif self._has_formula and (not value or (self._is_stale and value == "0")):
            survey.lost[at] = UNCALCULATED
        self._value, self._has_formula, self._is_filled = "", False, False


def _elements(xml: bytes) -> dict[str, list[dict[str, str]]]:
    found: dict[str, list[dict[str, str]]] = {}
    walk(xml, lambda tag, given: found.setdefault(tag, []).append(given))
    return found


def _text_lengths(xml: bytes, file: str, budget: Budget) -> list[int]:
    """Of the texts that cells share."""
    lengths: list[int] = []

    def on_element(tag: str, given: dict[str, str]) -> None:
        if tag == "si":
            lengths.append(0)
        elif tag == "sst":  # Calamine sets room aside for as many as are announced.
            budget.spend(file, markup=int(given.get("uniqueCount", 0)))

    def on_text(text: str) -> None:
        if lengths:
            lengths[-1] += len(text)

    walk(xml, on_element, on_text)
    return lengths or [0]


def _address(text: str) -> Address:
    letters = text.rstrip("0123456789")
    return int(text[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if len(letters) > 7:
        raise ValueError("No sheet has such a column.")
    return sum((ord(c) - 64) * 26**n for n, c in enumerate(reversed(letters.upper()))) - 1
