"""Lists of stations, by position as in "2-4 7", or by name as in "Bench 1, Bench 2"."""

import re
from collections.abc import Sequence
from itertools import groupby

from mmal_core.io.log import Unreadable
from mmal_core.io.parse.lists import Ids
from mmal_core.io.parse.numbers import ascii_digits
from mmal_core.io.quoting import protect, quote, split_list
from mmal_core.io.sheets import Cell, excerpt, text_of
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.validation.values import did_you_mean

_ANY = {"", "-", "–", "—", "any", "all", "none", "n/a", "*", "?", "tbd"}
_PREFIX = re.compile(r"\b(?:(?:work)?stations?|st|ws|s)[\s.-]*(?=\d)")
_DASH = re.compile(r"\s*(?:[-–—]|\.\.|\bto\b)\s*")
_SPAN = re.compile(r"(\d{1,9})(?:\.0+)?(?:-(\d{1,9}))?")
_NUMBERED = re.compile(r"(\D*)\d+")
_SHORTEST_SPAN = 32  # Shorter runs are spelled out, since Excel would take a lone 2-4 for a date.


class Stations:
    """Reads and writes lists of a line's stations. `names` are in line order, and may be none.

    A plain number is a position, unless `numbers_are_names` and a station is called so.
    """

    def __init__(self, names: Sequence[str] = (), numbers_are_names: bool = False) -> None:
        self.names = tuple(names)
        self._ids = Ids(names)
        self._numbers_are_names = numbers_are_names

    def read(self, cell: Cell) -> tuple[int, ...]:
        if not self.names or not isinstance(cell, str | float) or is_any(cell):
            return read_positions(cell)
        items = split_list(text_of(cell))
        return tuple(sorted({station for item in items for station in self._item(item)}))

    def write(self, stations: Sequence[int], separator: str = " ") -> str:
        if not self.names:
            return write_stations(stations, separator)
        return ", ".join(map(self._written, stations))

    def _item(self, text: str) -> Sequence[int]:
        if station := self._named(text):
            return [station]
        if all(parts := [self._named(part) for part in alike_parts(text)]):
            return parts
        for dash in _DASH.finditer(text):
            first, last = self._named(text[: dash.start()]), self._named(text[dash.end() :])
            if 0 < first <= last:
                return range(first, last + 1)
        if has_letters(text):
            raise Unreadable(
                f"The line has no station '{excerpt(text)}'.",
                f"{did_you_mean(text, self.names)}Use a station's name, or its position from 1.",
            )
        return read_positions(text)

    def _named(self, text: str) -> int:
        """The position of the station of that name, or 0."""
        is_name = has_letters(text) or text.startswith('"') or self._numbers_are_names
        is_padded_name = text.startswith("0") and text in self.names  # No position is written so.
        name = self._ids.find(text) if is_name or is_padded_name else None
        return 0 if name is None else self._ids.position[name] + 1

    def _written(self, station: int) -> str:
        if station > len(self.names):
            return str(station)
        name = self.names[station - 1]
        is_plain = protect(name) == name and '"' not in name and split_list(name) == [name]
        return name if is_plain and has_letters(name) and not is_any(name) else quote(name)


def is_any(cell: Cell) -> bool:
    """Whether the cell names no station in particular."""
    return _tidy(cell) in _ANY


def has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def alike_parts(text: str) -> list[str]:
    """Split "ST10 ST20" or "B1/B2" into its stations. Any other text is one station."""
    parts = re.split(r"[\s/&+]+", text)
    return parts if share_a_stem(parts) else [text]


def share_a_stem(names: Sequence[str]) -> bool:
    """Whether the names differ only in the number that they end in."""
    found = [_NUMBERED.fullmatch(name) for name in names]
    return all(found) and len({each[1].casefold().strip() for each in found if each}) == 1


def read_positions(cell: Cell) -> tuple[int, ...]:
    if not isinstance(cell, str | float) or (isinstance(cell, float) and not cell.is_integer()):
        raise Unreadable(
            f"Excel has turned this list of stations into a date or a number ({text_of(cell)}).",
            "Format the column as text, and type the stations again, such as 2-4 7.",
        )
    if is_any(cell):
        return ()
    spans = []
    for part in set(re.findall(r"[^\s,;/|]+", _DASH.sub("-", _PREFIX.sub("", _tidy(cell))))):
        span = _SPAN.fullmatch(part)
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
        if not 1 <= first <= last <= MAX_STATIONS:
            raise Unreadable(
                f"'{excerpt(cell)}' is not a list of stations.",
                f"Use station numbers from 1 to {MAX_STATIONS:,}, such as 3 or 2-4 7, or names "
                "that today's line has.",
            )
        spans.append((first, last))
    stations = [0]
    for first, last in sorted(spans):  # Spans may overlap, and each station is listed once.
        stations += range(max(first, stations[-1] + 1), last + 1)
    return tuple(stations[1:])


def _tidy(cell: Cell) -> str:
    return ascii_digits(text_of(cell)).lower().strip("[](){} ")


def write_stations(stations: Sequence[int], separator: str = " ") -> str:
    """Write stations by their positions."""
    parts = []
    for _, pairs in groupby(enumerate(stations), key=lambda pair: pair[1] - pair[0]):
        run = [str(station) for _, station in pairs]
        parts += run if len(run) < _SHORTEST_SPAN else [f"{run[0]}-{run[-1]}"]
    return separator.join(parts)
