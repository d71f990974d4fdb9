"""Lists of stations, such as "3" or "2-4 7"."""

import re
from collections.abc import Sequence
from itertools import groupby

from mmal_core.io.log import Unreadable
from mmal_core.io.parse.numbers import ascii_digits
from mmal_core.io.sheets import Cell, excerpt, text_of
from mmal_core.model.limits import MAX_STATIONS

_ANY = {"", "-", "–", "—", "any", "all", "none", "n/a", "*"}
_PREFIX = re.compile(r"\b(?:(?:work)?stations?|st|ws|s)[\s.-]*(?=\d)")
_DASH = re.compile(r"\s*(?:[-–—]|\.\.|\bto\b)\s*")
_SPAN = re.compile(r"(\d{1,9})(?:\.0+)?(?:-(\d{1,9}))?")


def read_stations(cell: Cell) -> tuple[int, ...]:
    if not isinstance(cell, str | float) or (isinstance(cell, float) and not cell.is_integer()):
        raise Unreadable(
            f"Excel has turned this list of stations into a date or a number ({text_of(cell)}).",
            "Format the column as text, and type the stations again, such as 2-4 7.",
        )
    text = ascii_digits(text_of(cell)).lower().strip("[](){} ")
    if text in _ANY:
        return ()
    stations: set[int] = set()
    for part in re.findall(r"[^\s,;/|]+", _DASH.sub("-", _PREFIX.sub("", text))):
        span = _SPAN.fullmatch(part)
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
        if not 1 <= first <= last <= MAX_STATIONS:
            raise Unreadable(
                f"'{excerpt(cell)}' is not a list of stations.",
                f"Use station numbers from 1 to {MAX_STATIONS:,}, such as 3 or 2-4 7.",
            )
        stations.update(range(first, last + 1))
    return tuple(sorted(stations))


def write_stations(stations: Sequence[int], separator: str = " ") -> str:
    """Short runs are spelled out, since Excel would take a lone 2-4 for a date."""
    parts = []
    for _, pairs in groupby(enumerate(stations), key=lambda pair: pair[1] - pair[0]):
        run = [str(station) for _, station in pairs]
        parts += run if len(run) <= 31 else [f"{run[0]}-{run[-1]}"]
    return separator.join(parts)
