"""Users' text in the places where Excel limits it, or would read it as a code."""

import re
from collections.abc import Iterable
from itertools import count
from textwrap import wrap
from unicodedata import east_asian_width

from mmal_core.wording import shortened

_LONGEST_TAB = 31  # In UTF-16 units.
_NOT_IN_TAB = re.compile(r"[\[\]:*?/\\\x00-\x1f\x7f-\x9f\ufffe\uffff]|(?<=_x[0-9A-Fa-f]{4})_")
_WORD_JOINER = "\u2060"  # It has no width.


def tab_name(wanted: str, taken: Iterable[str]) -> str:
    """The nearest name that Excel allows a sheet, and that no other has."""
    used = {name.casefold() for name in (*taken, "History")}
    name = " ".join(_NOT_IN_TAB.sub(" ", wanted).split()).strip("' ") or "Station"
    endings = (f" ({n})" if n > 1 else "" for n in count(1))
    names = (_cut(name, _LONGEST_TAB - len(ending)) + ending for ending in endings)
    return next(name for name in names if name.casefold() not in used)


def _cut(name: str, most: int) -> str:
    """Long names of stations often differ only at the end, so the middle goes."""
    start, end, short = name[:-8][:most], name[-8:], name
    while len(short.encode("utf-16-le")) > 2 * most:
        start = start[:-1]
        short = f"{start}…{end}"
    return short


def margin_text(text: str) -> str:
    """For a header or footer, where & starts a code, and 255 characters is the limit.

    XlsxWriter sees a code in &&G and &&[Page] too. Bold on and off keeps those apart.
    """
    doubled = shortened(_one_line(text), 60).replace("&", "&&")
    return re.sub(r"&(?=[G\[])", "&&B&B", doubled)


def chart_text(text: str) -> str:
    """For a title or a label, where XlsxWriter takes Go!A1 for a reference to a cell."""
    return re.sub(r"!(?=\$?[A-Z])", f"!{_WORD_JOINER}", _one_line(text))


def _one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text).split())


def text_width(text: str) -> int:
    """In Excel's unit, the width of a digit. Chinese, Japanese and Korean signs take two."""
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))


def lines_needed(text: str, width: float) -> int:
    if text_width(text) < width and "\n" not in text:
        return 1
    letters = max(1, int((width - 1) * len(text) / text_width(text)))
    return sum(len(wrap(line, letters)) or 1 for line in text.splitlines())
