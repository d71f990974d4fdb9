"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import PurePosixPath
from typing import Any

from mmal_core.io import limits
from mmal_core.io.csv_out import unguard
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.log import Spot
from mmal_core.io.sheets import Sheet, clean, filled_rows

_SEPARATORS = "\t;|,"  # In order of preference: the later ones also turn up inside cells.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_CODE_FENCE = re.compile(r"\A```\w*|```\s*\Z")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')

# An exported task may list thousands of predecessors. The setting is the whole process's.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_FILE_BYTES))


def delimited_sheet(name: str, text: str, budget: limits.Budget) -> Callable[[], list[Sheet]]:
    """Spends the budget now, and returns what lays the sheet out."""
    text = _CODE_FENCE.sub("", text) if "```" in text else text
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text)
    lines = max(text.count("\n"), text.count("\r"), 1)
    cells = text.count(separator) + lines
    empty = 2 * text.count(separator * 2)  # Excel pads rows out to the last column that was used.
    budget.spend(name, sheets=1, cells=cells, values=max(cells - empty, 0))
    budget.spend(name, rows=_filled_lines(text, separator))

    def sheets() -> list[Sheet]:
        grid = [[_cell(field) for field in record] for record in _records(name, text, separator)]
        rows = filled_rows(grid)
        budget.spend(name, cells=max(len(rows) * max(map(len, grid), default=0) - cells, 0))
        return [Sheet(PurePosixPath(name).stem, name, rows, separator=separator)]

    return sheets


def _filled_lines(text: str, separator: str) -> int:
    """Counted no further than the limit."""
    filled = re.finditer(rf"[^\s{re.escape(separator)}][^\r\n]*", text)
    return sum(1 for _ in islice(filled, limits.MAX_TOTAL["rows"][0] + 1))


def _cell(field: str) -> str:
    text = field and clean(field)
    kept = text.startswith("=") and _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else unguard(text)


def _records(name: str, text: str, separator: str) -> list[list[str]]:
    """Stray quotes are let through, unless one swallows the rows after it."""
    with suppress(csv.Error):
        reader = _reader(text, separator)
        records = list(reader)
        if reader.line_num == len(records):
            return records
    records = []
    try:
        for record in _reader(text, separator, strict=True):
            records.append(record)
    except csv.Error as error:
        raise Spot(name, len(records) + 1).error(
            "A quotation mark opens a cell that never ends.", "Close the quotes, or remove them."
        ) from error
    return records


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    stream = io.StringIO(text, newline="")
    return csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: str) -> str:
    """The one that gives the most known headings, and then the most rows of one width."""
    sample = text[:50_000]
    scores = {separator: _score(_sample(sample, separator)) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    known, rows = scores[best]
    if known or rows > sample.count("\n") / 2:
        return best
    # Between spaces an empty cell cannot be seen, so every row must be full.
    widths = {len(line.split()) for line in sample.splitlines() if line.strip()}
    return " " if len(widths) == 1 and ">" not in sample else best if rows else ","


def _sample(text: str, separator: str) -> list[list[str]]:
    try:
        return [row for row in islice(_reader(text, separator), 200) if len(row) > 1]
    except csv.Error:
        return []


def _score(rows: list[list[str]]) -> tuple[int, int]:
    known = (len({read_heading(cell.strip()).role for cell in row} - {None}) for row in rows[:30])
    most = max(known, default=0)
    return most if most > 1 else 0, max(Counter(map(len, rows)).values(), default=0)
