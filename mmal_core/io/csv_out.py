"""CSV that a spreadsheet opens as plain data."""

import csv
import io
import re
from collections.abc import Iterable

# Excel splits at semicolons or tabs in some countries, so a formula could also start after one.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?='*[^\S\t\r\n]*[=+\-@])")
_GUARD = re.compile(r"(^|[;\t\r\n])'(?='*[^\S\t\r\n]*[=+\-@])")


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with a byte-order mark, for Excel. Text that could run as a formula gets a `'`."""
    out = io.StringIO()
    csv.writer(out).writerows([_field(value) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def unguard(text: str) -> str:
    """Remove the `'` that `csv_bytes` put before a formula's sign."""
    return _GUARD.sub(r"\1", text) if "'" in text else text


def _field(value: object) -> object:
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
