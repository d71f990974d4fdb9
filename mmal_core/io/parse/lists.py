"""Lists of tasks in one cell, such as "4, 5", "[4, 5]" or "3-5"."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from mmal_core.io.identify.words import fold
from mmal_core.io.log import Unreadable, lost_value
from mmal_core.io.parse.ids import Ids
from mmal_core.io.quoting import QUOTED, split_list
from mmal_core.io.sheets import Cell, excerpt, is_error, text_of

_NONE = re.compile(
    r"[-–—_/.∅]*|0+([.,]0+)?|none|nil|null|nan|n/?a|n\.a\.|no|start|end|keine?r?|aucune?|ningun[oa]"
    r"|nenhuma?|nessun[oa]|geen|brak|yok|нет|无|無|なし"
)
_BRACKETS = {"[]", "()", "{}"}
_WEAK_SEPARATOR = re.compile(r"[\s/|&+]+")
_JOINING = {"and", "und", "et", "y", "e"}
_SPAN = re.compile(r"\s*(\.\.+|…|~|\bto\b|\bbis\b|[-–—])\s*")
_NUMBERED = re.compile(r"(\D*)(\d{1,15})")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{4}|\d{4}-\d\d-\d\d.*|\d\d?[-. ]+(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]"
    r"|aug|sep|o[ck]t|nov|de[cz])([-. ]+\d+)?|(jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)"
    r"-\d\d",
    re.IGNORECASE,
)
_AS_TEXT = "Format the column as text, and type the list again with spaces, such as 4 5."


def is_none(cell: Cell) -> bool:
    """Whether the cell is one of the ways to write "no task"."""
    return cell == "" or bool(_NONE.fullmatch(_unbracketed(text_of(cell)).casefold()))


def read_list(cell: Cell, ids: Ids, ranges: str | None, what: str) -> Iterator[str | Unreadable]:
    """Yield each task that the cell cites, and a fault for each part that cites none."""
    if cell == "":
        return
    text = text_of(cell)
    if is_error(cell):
        yield lost_value(cell)
    elif tasks := ids.find_all(text):
        yield from tasks
    elif isinstance(cell, date | timedelta) or _DATE.fullmatch(text):
        kind = "time of day" if isinstance(cell, timedelta) else "date"
        yield Unreadable(f"Excel has turned this list of tasks into a {kind} ({text}).", _AS_TEXT)
    elif not is_none(cell):
        for item in split_list(_unbracketed(text)):
            yield from _item(item, ids, ranges, what)


def _item(text: str, ids: Ids, ranges: str | None, what: str) -> Iterator[str | Unreadable]:
    if tasks := ids.find_all(text):
        yield from tasks
        return
    if task := ids.find(text.strip("'")):
        yield task
        return
    if is_none(text):
        return
    words = [text] if QUOTED.fullmatch(text) else _WEAK_SEPARATOR.split(_SPAN.sub(_tight, text))
    if len(words) % 2 == 0 and not all(map(ids.find, words)):  # Such as "Op 2 Op 3".
        twos = [" ".join(two) for two in zip(words[::2], words[1::2], strict=True)]
        words = twos if all(map(ids.find, twos)) else words
    if len(words) > 1 and not any(ids.find(word) or _SPAN.search(word) for word in words):
        words = [text]  # One mistyped name, and not a list of unknown ids.
    for word in words:
        if task := ids.find(word):
            yield task
        elif not is_none(word) and fold(word) not in _JOINING:
            yield from _span(word, ids, ranges) or [_unknown(word, ids, what)]


def _tight(sign: re.Match[str]) -> str:
    return "-" if sign[1] in "-–—" else ".."


def _span(text: str, ids: Ids, ranges: str | None) -> list[str | Unreadable]:
    """The tasks of 3..5, 3-5 or 1-2-3; nothing if the text is not of that form."""
    ends = [ids.find(end) or "" for end in text.split(".." if ".." in text else "-")]
    if len(ends) < 2 or not all(ends):
        return []
    between = _between(ends[0], ends[-1], ids)
    if len(ends) > 2 or len(between) <= 2 or (ranges == "pair" and ".." not in text):
        return [*ends]
    if ranges == "range" or ".." in text:
        return [*between]
    first, last = ends
    question = Unreadable(
        f"'{text}' could mean every task from {first} to {last}, or only those two.",
        f"Write {first}..{last} or {first}, {last}; or use --ranges range or --ranges pair.",
        "ranges",
    )
    return [question]


def _between(first: str, last: str, ids: Ids) -> list[str]:
    """By number where the ids are numbered alike, and otherwise in the order of the rows."""
    low, high = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
    if not (low and high and low[1] == high[1]):
        return list(ids.position)[ids.position[first] : ids.position[last] + 1]
    alike = (found for found in map(_NUMBERED.fullmatch, ids.position) if found)
    numbered = sorted((int(found[2]), found[0]) for found in alike if found[1] == low[1])
    return [task for number, task in numbered if int(low[2]) <= number <= int(high[2])]


def _unknown(text: str, ids: Ids, what: str) -> Unreadable:
    """Excel reads 4,5 as 4.5 in some countries, and 101,102 as 101102 in others."""
    parts = text.split(".") if "." in text else re.findall(r"\d{1,3}(?=(?:\d{3})*$)", text)
    is_list = len(parts) > 1 and all(ids.find(part) or ids.find(f"{part}0") for part in parts)
    if is_list and re.fullmatch(r"[\d.]+", text):
        message = f"'{excerpt(text)}' is no task: Excel has probably turned a list into a number."
        return Unreadable(message, _AS_TEXT)
    return ids.unknown(text, what)


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text[:1] + text[-1:] in _BRACKETS else text
