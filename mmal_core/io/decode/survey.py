"""What calamine does not tell about a workbook, found before it is opened.

Calamine gives #REF! and formulas that were never calculated as empty cells, which would read as
"this product skips the task". It also lays out each sheet's whole rectangle and copies each
repeated text, so a small file could fill the memory.
"""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product, takewhile
from posixpath import normpath
from struct import unpack, unpack_from
from xml.parsers import expat

from mmal_core.io.limits import Budget
from mmal_core.io.log import Spot
from mmal_core.io.sheets import UNCALCULATED, File

Address = tuple[int, int]  # Row and column, from 0.

_ODS_VALUES = {"value", "value-type", "string-value", "date-value", "time-value", "boolean-value"}

# The records and codes of .xls files.
_FORMULA, _END, _CONTINUE, _SHEET, _NUMBERS, _TEXTS = 0x06, 0x0A, 0x3C, 0x85, 0xBD, 0xFC
_SHARED_TEXT, _DIMENSIONS, _BOOLEAN_OR_ERROR = 0xFD, 0x200, 0x205
_CELLS = {_FORMULA, _NUMBERS, _SHARED_TEXT, _BOOLEAN_OR_ERROR, 0xD6, 0x203, 0x204, 0x27E}
_ERRORS = {0x07: "#DIV/0!", 0x0F: "#VALUE!", 0x17: "#REF!", 0x1D: "#NAME?", 0x2A: "#N/A"}
_IS_WIDE, _HAS_PHONETIC, _HAS_RUNS = 1, 4, 8  # The flags of a text.
_SMALL_STREAM, _SMALL_SECTOR, _NO_SECTOR = 4096, 64, 0xFFFFFFFA


@dataclass
class Survey:
    """`lost` gives the text to show in cells without a value, and `merged` pairs of corners."""

    label: str
    lost: dict[Address, str] = field(default_factory=dict)
    merged: list[tuple[Address, Address]] = field(default_factory=list)
    height: int = 0
    width: int = 0
    characters: int = 0

    @classmethod
    def begin(cls, file: str, name: str, budget: Budget) -> "Survey":
        budget.spend(file, sheets=1)
        return cls(f"{file}, sheet '{name}'")

    def reach(self, row: int, column: int) -> None:
        """Widen the sheet to take in a cell that has a value."""
        if row < 0 or column < 0:
            raise ValueError("A cell lies outside the sheet.")
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    def end(self, budget: Budget) -> None:
        budget.spend_span(self.label, self.height, self.width)
        budget.spend(self.label, characters=self.characters)


def survey_workbook(file: File, budget: Budget) -> dict[str, Survey]:
    """Survey each sheet, by its name. Raises `TooLarge` if the sheets pass the budget."""
    if not file.data.startswith(b"PK"):
        return _survey_xls(file, budget)
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    parts = {name.lower() for name in archive.namelist()}
    kinds = parts & {"content.xml", "xl/workbook.xml", "xl/workbook.bin"}
    if kinds == {"content.xml"}:
        return _OdsTables(file.name, budget).read(archive)
    if kinds == {"xl/workbook.xml"}:
        return _survey_xlsx(file.name, archive, budget)
    raise Spot(file.name).error("This kind of file is not read.", "Save it as .xlsx.")


def _read_part(archive: zipfile.ZipFile, part: str, label: str, budget: Budget) -> bytes:
    with archive.open(part) as stream:  # No further than the size that was checked.
        xml = stream.read(archive.getinfo(part).file_size + 1)
    budget.spend(label, markup=xml.count(b"<") - xml.count(b"</"))
    return xml


def _walk(
    xml: bytes,
    on_element: Callable[[str, dict[str, str]], None],
    on_text: Callable[[str], None] | None = None,
) -> None:
    """Report each element as it opens, without its prefix, and each text."""

    def refuse(*_: object) -> None:
        raise ValueError("A workbook declares no entities.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, given: on_element(tag.rpartition(":")[2], given)
    parser.CharacterDataHandler = on_text
    parser.EntityDeclHandler = refuse
    parser.Parse(xml.lstrip(), True)


def _survey_xlsx(file: str, archive: zipfile.ZipFile, budget: Budget) -> dict[str, Survey]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def xml(part: str, label: str = file) -> bytes:
        name = parts.get(normpath(part).lower())
        return _read_part(archive, name, label, budget) if name else b"<none/>"

    book, links = _elements(xml("xl/workbook.xml")), _elements(xml("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link["Target"] for link in links.get("Relationship", [])}
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.get("calcPr", []))
    lengths = _xlsx_text_lengths(xml("xl/sharedStrings.xml"), file, budget)
    xml("xl/styles.xml")  # Calamine reads it too, so it counts.
    surveys = {}
    for sheet in book.get("sheet", []):
        survey = surveys[sheet["name"]] = Survey.begin(file, sheet["name"], budget)
        target = targets[next(value for key, value in sheet.items() if key.endswith(":id"))]
        cells = xml("xl/" + target.lstrip("/").removeprefix("xl/"), survey.label)
        budget.spend(survey.label, values=cells.count(b"v>") // 2 + cells.count(b"is>") // 2)
        _XlsxCells(survey, lengths, is_stale).read(cells)
        survey.end(budget)
    return surveys


class _XlsxCells:
    """Follows one sheet's XML. A workbook `is_stale` if it asks to be calculated on opening."""

    def __init__(self, survey: Survey, lengths: list[int], is_stale: bool) -> None:
        self._survey, self._lengths, self._is_stale = survey, lengths, is_stale
        self._row, self._column = -1, -1
        self._tag = self._kind = self._value = ""
        self._has_formula = self._is_filled = False

    def read(self, xml: bytes) -> None:
        _walk(xml, self._element, self._text)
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
    _walk(xml, lambda tag, given: found.setdefault(tag, []).append(given))
    return found


def _xlsx_text_lengths(xml: bytes, file: str, budget: Budget) -> list[int]:
    """The length of each text that the cells share."""
    lengths: list[int] = []

    def on_element(tag: str, given: dict[str, str]) -> None:
        if tag == "si":
            lengths.append(0)
        elif tag == "sst":  # Calamine sets room aside for as many as are announced.
            budget.spend(file, markup=int(given.get("uniqueCount", 0)))

    def on_text(text: str) -> None:
        if lengths:
            lengths[-1] += len(text)

    _walk(xml, on_element, on_text)
    return lengths or [0]


def _address(text: str) -> Address:
    letters = text.rstrip("0123456789")
    return int(text[len(letters) :]) - 1, _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if len(letters) > 7:
        raise ValueError("No sheet has such a column.")
    return sum((ord(c) - 64) * 26**n for n, c in enumerate(reversed(letters.upper()))) - 1


class _OdsTables:
    """Follows an OpenDocument workbook, in which any row, cell or space may be repeated."""

    def __init__(self, file: str, budget: Budget) -> None:
        self._file, self._budget = file, budget
        self.surveys: dict[str, Survey] = {}
        self.survey = Survey(file)
        self._rows = self._columns = range(0)  # Those that the present cell stands for.
        self._values = 0
        self._lost: list[tuple[range, range, str]] = []

    def read(self, archive: zipfile.ZipFile) -> dict[str, Survey]:
        _walk(
            _read_part(archive, "content.xml", self._file, self._budget), self.element, self._text
        )
        self.end_sheet()
        return self.surveys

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
            self._rows, self._columns = _repeated(self._rows, given, "rows"), range(0)
        elif tag.endswith("table-cell"):
            self._columns = _repeated(self._columns, given, "columns")
            if "formula" in given or not _ODS_VALUES.isdisjoint(given):
                self._cell(given, "error" in prefixed.values())
        elif tag == "s":
            self._add_text(max(int(given.get("c", 1)), 1))
        elif tag in ("p", "tab", "line-break"):
            self._add_text(1)

    def _text(self, text: str) -> None:
        self._add_text(len(text))

    def _add_text(self, length: int) -> None:
        self.survey.characters += length * len(self._rows) * len(self._columns)

    def _cell(self, given: dict[str, str], is_error: bool) -> None:
        survey, rows, columns = self.survey, self._rows, self._columns
        survey.reach(rows[-1], columns[-1])
        self._values += len(rows) * len(columns)
        self._add_text(sum(len(given[key]) for key in given if key.endswith(("-value", "formula"))))
        if is_error or _ODS_VALUES.isdisjoint(given):
            self._lost.append((rows, columns, "#ERROR" if is_error else UNCALCULATED))
        down, across = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            last = rows[0] + down - 1, columns[0] + across - 1
            survey.merged.append(((rows[0], columns[0]), last))


def _repeated(last: range, given: dict[str, str], way: str) -> range:
    return range(last.stop, last.stop + max(int(given.get(f"number-{way}-repeated", 1)), 1))


def _survey_xls(file: File, budget: Budget) -> dict[str, Survey]:
    """An Excel 97-2003 workbook is made of BIFF records, in a stream of a compound file."""
    stream = _workbook_stream(file.data)
    head = list(_records(stream, 0, file.name, budget))
    is_unicode = head[0][1][:2] == b"\x00\x06"  # Excel 95 names sheets in a code page.
    starts = [at for at, (kind, _) in enumerate(head) if kind == _TEXTS]
    lengths = [length for start in starts for length in _xls_text_lengths(head, start)]
    surveys = {}
    for data in (data for kind, data in head if kind == _SHEET):
        codec = "utf-16-le" if is_unicode and data[7] & _IS_WIDE else "latin-1"
        name = data[8 if is_unicode else 7 :].decode(codec, "replace")[: data[6]]
        survey = surveys[name] = Survey.begin(file.name, name, budget)
        for kind, record in _records(stream, unpack_from("<I", data)[0], survey.label, budget):
            if kind in _CELLS:
                budget.spend(survey.label, values=_xls_cells(kind, record, lengths, survey))
            elif kind == _DIMENSIONS and len(record) == 14:  # Calamine sets that much room aside.
                top, bottom, left, right = unpack_from("<IIHH", record)
                if not (top <= bottom <= 2**16 + 1 and max(left, right) <= 2**8 + 1):
                    raise ValueError("No .xls sheet is that large.")
        survey.end(budget)
    return surveys


def _xls_cells(kind: int, record: bytes, lengths: Sequence[int], survey: Survey) -> int:
    """Survey a record of cells, and return how many cells it has."""
    row, column = unpack_from("<HH", record)
    count = (len(record) - 6) // 6 if kind == _NUMBERS else 1
    survey.reach(row, column + count - 1)
    if kind == _SHARED_TEXT:
        survey.characters += lengths[unpack_from("<I", record, 6)[0]]
    elif kind == _BOOLEAN_OR_ERROR and record[7]:
        survey.lost[row, column] = _ERRORS.get(record[6], "#ERROR")
    elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
        survey.lost[row, column] = _ERRORS.get(record[8], "#ERROR")
    return count


def _records(stream: bytes, at: int, label: str, budget: Budget) -> Iterator[tuple[int, bytes]]:
    """Yield the records of the part that starts `at`. Some are text, so all count as text."""
    kind = 0
    while kind != _END and at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        budget.spend(label, markup=3, characters=size)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _xls_text_lengths(records: Sequence[tuple[int, bytes]], start: int) -> Iterator[int]:
    """Yield each shared text's length. One that runs into the next record restates its width."""
    rest = (data for _, data in takewhile(lambda r: r[0] == _CONTINUE, records[start + 1 :]))
    data, at = records[start][1], 8
    while True:
        while at >= len(data):
            at -= len(data)
            if not (data := next(rest, b"")):
                return
        length, flags = unpack_from("<HB", data, at)
        at, runs, phonetic = at + 3, 0, 0
        if flags & _HAS_RUNS:
            runs, at = unpack_from("<H", data, at)[0], at + 2
        if flags & _HAS_PHONETIC:
            phonetic, at = unpack_from("<I", data, at)[0], at + 4
        left, width = length, 2 if flags & _IS_WIDE else 1
        while at + left * width > len(data):
            left -= (len(data) - at) // width
            data = next(rest)
            at, width = 1, 2 if data[0] & _IS_WIDE else 1
        at += left * width + 4 * runs + phonetic
        yield length


def _workbook_stream(data: bytes) -> bytes:
    """Take the workbook's records out of the compound file, which keeps them in sectors."""
    size = 2 ** unpack_from("<H", data, 30)[0]
    if size not in (512, 4096):
        raise ValueError("This is not a compound file.")
    body, most = data[size:], len(data) // size
    directory, _, _, small_table, _, more = unpack_from("<6I", data, 48)
    listed = list(unpack_from("<109I", data, 76))
    while more < _NO_SECTOR and len(listed) < most:
        *sectors, more = _numbers(body[more * size :][:size])
        listed += sectors
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in listed[:most]))
    entries = _chain(body, size, table, directory)
    starts = {
        entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0].lower(): at + 116
        for at in reversed(range(0, len(entries), 128))
    }
    first, length = unpack_from("<II", entries, starts.get("workbook") or starts["book"])
    if length < _SMALL_STREAM:  # It is kept in small sectors, in the stream of the first entry.
        small = _chain(body, size, table, unpack_from("<I", entries, 116)[0])
        body, size, table = small, _SMALL_SECTOR, _numbers(_chain(body, size, table, small_table))
    return _chain(body, size, table, first)[:length]


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    sectors: list[bytes] = []
    while sector < _NO_SECTOR:
        if len(sectors) > len(body) // size:
            raise ValueError("The sectors form a loop.")
        sectors.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(sectors)


def _numbers(data: bytes) -> tuple[int, ...]:
    return unpack(f"<{len(data) // 4}I", data[: len(data) // 4 * 4])
