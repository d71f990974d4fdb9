"""What calamine does not tell about a workbook, read from its XML beforehand.

Calamine gives #REF! and formulas that were never calculated as empty cells, which would read as
"this product skips the task". It also allocates a sheet's whole rectangle, however sparse.
"""

import io
import re
import zipfile
from html import unescape
from itertools import product

from mmal_core.io import limits
from mmal_core.io.log import Spot
from mmal_core.io.sheets import File

BrokenCells = dict[tuple[int, int], str]  # Row and column from 0, and what to show there.

UNCALCULATED = "#NOT CALCULATED"
_ADDRESS = rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})(\d+)"'
_FILLED = re.compile(_ADDRESS + rb"[^>]*(?<!/)>")
_ERROR = re.compile(_ADDRESS + rb'[^>]*\bt="e"[^>]*>(?:<f\b[^>]*/>|<f\b[^<]*</f>)?<v>([^<]*)')
_NO_VALUE = re.compile(_ADDRESS + rb'(?![^>]*\bt="str")[^>]*><f\b[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_ELEMENT = re.compile(r"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_REPEATS = re.compile(r'number-(?:rows|columns)-repeated="(\d+)"')
_XLS_ERROR = re.compile(  # A BOOLERR record, or a FORMULA record whose result is an error.
    rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02\x00.\x00\x00\x00\xff\xff", re.DOTALL
)


def scan_workbook(file: File) -> dict[str, BrokenCells]:
    """Each sheet's broken cells, in an .xlsx or .ods. Refuses a sheet that spans too many cells."""
    if not file.data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    if "content.xml" in archive.namelist():
        return _scan_ods(file.name, _read(archive, "content.xml").decode(errors="replace"))
    if "xl/workbook.xml" not in archive.namelist():
        raise Spot(file.name).error("This kind of file is not read.", "Save it as .xlsx.")
    found = {}
    for name, part in _sheet_parts(archive).items():
        xml = _read(archive, part)
        _check_span(f"{file.name}, sheet '{name}'", xml)
        errors = _ERROR.findall(xml) if b't="e"' in xml else []
        if b"</f>" in xml:
            errors += [(*address, UNCALCULATED.encode()) for address in _NO_VALUE.findall(xml)]
        found[name] = {(int(r) - 1, _column(c) - 1): shown.decode() for c, r, shown in errors}
    return found


def has_xls_errors(file: File) -> bool:
    """Whether an .xls has an error cell. Its record does not say on which sheet."""
    return not file.data.startswith(b"PK") and bool(_XLS_ERROR.search(file.data))


def _scan_ods(name: str, xml: str) -> dict[str, BrokenCells]:
    found: dict[str, BrokenCells] = {}
    sheet, row, next_row, column, width = "", 0, 0, 0, 0
    for element in _ODS_ELEMENT.finditer(xml):
        tag, attributes = element.groups()
        repeats = int(stated[1]) if (stated := _ODS_REPEATS.search(attributes)) else 1
        if tag == "table":
            sheet, next_row, width = _elements(element[0].encode(), tag)[0]["name"], 0, 0
        elif tag == "table-row":
            row, next_row, column = next_row, next_row + repeats, 0
        else:
            if "value-type=" in attributes:
                width = max(width, column + repeats)
                limits.check_cells(f"{name}, sheet '{sheet}'", next_row, width)
            if 'value-type="error"' in attributes:
                cells = product(range(row, next_row), range(column, column + repeats))
                found.setdefault(sheet, {}).update(dict.fromkeys(cells, "#ERROR"))
            column += repeats
    return found


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = _elements(_read(archive, "xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in _elements(_read(archive, "xl/workbook.xml"), "sheet"):
        target = targets.get(sheet.get("id"), "")
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return {name: part for name, part in parts.items() if part in archive.namelist()}


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    elements = re.findall(rf'<(?:\w+:)?{tag}((?:\s+[\w:]+="[^"]*")+)', xml.decode(errors="replace"))
    return [
        {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', attributes)}
        for attributes in elements
    ]


def _read(archive: zipfile.ZipFile, part: str) -> bytes:
    with archive.open(part) as stream:  # No further than the size that was checked.
        return stream.read(archive.getinfo(part).file_size + 1)


def _check_span(label: str, xml: bytes) -> None:
    if cells := _FILLED.findall(xml):
        columns, rows = map(set, zip(*cells, strict=True))
        limits.check_cells(label, max(map(int, rows)), max(map(_column, columns)))


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
