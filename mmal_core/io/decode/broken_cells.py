"""What calamine does not tell about a workbook, read from its XML beforehand.

Calamine gives #REF! and formulas that were never calculated as empty cells, which would read as
"this product skips the task". It also allocates a sheet's whole rectangle, however sparse.
"""

import io
import re
import zipfile
from html import unescape

from mmal_core.io import limits
from mmal_core.io.sheets import File

BrokenCells = dict[tuple[int, int], str]  # Row and column from 0, and what to show there.

UNCALCULATED = "#NOT CALCULATED"
_ADDRESS = rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})(\d+)"'
_FILLED = re.compile(_ADDRESS + rb"[^>]*(?<!/)>")
_ERROR = re.compile(_ADDRESS + rb'[^>]*\bt="e"[^>]*>(?:<f\b[^>]*/>|<f\b[^<]*</f>)?<v>([^<]*)')
_NO_VALUE = re.compile(_ADDRESS + rb'(?![^>]*\bt="str")[^>]*><f\b[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def scan_workbook(file: File) -> dict[str, BrokenCells]:
    """The broken cells of each sheet of an .xlsx. Refuses a sheet that spans too many cells."""
    if not file.data.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    found = {}
    for name, part in _sheet_parts(archive).items():
        xml = _read(archive, part)
        _check_span(f"{file.name}, sheet '{name}'", xml)
        errors = _ERROR.findall(xml) if b't="e"' in xml else []
        if b"</f>" in xml:
            errors += [(*address, UNCALCULATED.encode()) for address in _NO_VALUE.findall(xml)]
        found[name] = {(int(r) - 1, _column(c) - 1): shown.decode() for c, r, shown in errors}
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
