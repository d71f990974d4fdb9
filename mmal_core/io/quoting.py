"""Exported text that the reader would otherwise tidy or interpret is written as a JSON string."""

import json
import re

from mmal_core.io.identify.headings import is_summary, is_total, mentions_total
from mmal_core.io.sheets import clean, is_error

QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_ITEM = re.compile(rf"\s*({QUOTED.pattern}|[^,;\n，；、]+)")
_WHOLE_WITH_ZEROS = re.compile(r"\d+[.,]0+")
_EXCEL_ESCAPE = re.compile(r"_x[0-9A-Fa-f]{4}_")


def quote(text: str) -> str:
    quoted = json.dumps(text, ensure_ascii=not text.isprintable() or clean(text) != text.strip())
    return _EXCEL_ESCAPE.sub(lambda found: found[0].replace("x", r"\u0078"), quoted)


def protect(text: str) -> str:
    """The text, in quotes if it would not read back as it is."""
    safe = text == clean(text) and text.isprintable() and not text.startswith('"')
    safe = safe and not is_error(text)
    return text if safe and not _EXCEL_ESCAPE.search(text) else quote(text)


def protect_id(text: str) -> str:
    """Like `protect`, but also quote an id that would pass for a total or a number like 7.0."""
    special = is_summary(text) or mentions_total(text) or _WHOLE_WITH_ZEROS.fullmatch(text)
    return quote(text) if special else protect(text)


def protect_name(text: str) -> str:
    return quote(text) if is_total(text) else protect(text)


def split_list(text: str) -> list[str]:
    """The items between commas, semicolons and line ends. Quoted items keep their quotes."""
    return [item.strip() for item in _ITEM.findall(text) if item.strip()]


def unquote(text: str) -> str:
    if not QUOTED.fullmatch(text):
        return text
    try:
        return json.loads(text, strict=False)
    except ValueError:
        return text[1:-1]


def literal(text: str, exported: bool) -> str:
    """Remove the quotes that protect a text in an exported file. In any other file they stay."""
    return unquote(text) if exported else text
