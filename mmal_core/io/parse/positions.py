"""Positions round a unit, as plants write them: L, left, LH, either, or an operator's 010L."""

import re
from collections.abc import Sequence

from mmal_core.io.identify.vocabulary import SIDE_OF, squeeze, words
from mmal_core.io.quoting import protect, quote, split_list, unquote
from mmal_core.io.sheets import Cell, text_of

_OPERATORS = (
    re.compile(r"(?P<station>.{0,40}\d)[\s._/-]*(?P<side>[^\W\d]+)"),
    re.compile(r"(?P<side>[^\W\d]+)[\s._/-]*(?P<station>\d+)"),
)


def side_of(text: str) -> str:
    """L or R, E for either, or "" if the text names no side."""
    return SIDE_OF.get(squeeze(text), "")


def side_in(heading: str) -> str:
    """The side that a heading such as "Left (s)" names, or "". D, G and I are likelier products."""
    said = (word.text for word in words(heading) if word.text not in ("d", "g", "i"))
    return next(filter(None, map(side_of, said)), "")


def read_sides(cell: Cell, positions: Sequence[str]) -> tuple[str, ...]:
    """The positions that a cell lists, spelled as the line spells them. None means any."""
    items = split_list(text_of(cell))
    if len(items) == 1 and not (items[0] in positions or items[0].startswith('"')):
        parts = re.split(r"[\s/|]+", items[0])
        items = parts if all(side_of(part) or part in positions for part in parts) else items
    found = [_spelled(item, positions) for item in items]
    return tuple(found) if all(found) else ()


def split_operator(text: str, positions: Sequence[str]) -> tuple[str, str]:
    """Split a name such as 010L, "ST2 left" or R3 into a station and a position, or else none."""
    for pattern in _OPERATORS:
        found = pattern.fullmatch(text)
        if found and (position := _spelled(found["side"], positions)) in positions:
            return found["station"], position
    return text, ""


def write_sides(sides: Sequence[str], positions: Sequence[str]) -> str:
    def is_plain(side: str) -> bool:
        looks_blank = side.startswith(("-", "–", "—", "/"))
        reads_back = read_sides(side, positions) == (side,) and not looks_blank
        return reads_back and protect(side) == side and '"' not in side

    return "; ".join(side if is_plain(side) else quote(side) for side in sides)


def _spelled(text: str, positions: Sequence[str]) -> str:
    if text in positions or text.startswith('"'):
        return unquote(text)
    side = side_of(text)
    for position in positions:
        if position.casefold() == text.casefold() or (side and side == side_of(position) != "E"):
            return position
    return "" if side == "E" else side or text
