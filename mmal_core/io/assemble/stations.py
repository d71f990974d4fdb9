"""The stations' names and order, and the stations at which each task is, or may be."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError

from mmal_core.io.assemble.drafts import Draft, StationCell
from mmal_core.io.find.table import Table
from mmal_core.io.log import Log, Unreadable
from mmal_core.io.parse.ids import loose
from mmal_core.io.parse.stations import (
    Stations,
    alike_parts,
    has_letters,
    is_any,
    read_positions,
    share_a_stem,
)
from mmal_core.io.quoting import split_list, unquote
from mmal_core.io.sheets import text_of
from mmal_core.io.understanding import listed
from mmal_core.model.parts import Task
from mmal_core.model.precedence import work_order

_STANDARD_HEADING = "current_station"


def read_stations(
    drafts: Mapping[str, Draft], tables: Sequence[Table], log: Log
) -> tuple[str, ...]:
    """Give each task its stations. Returns their names, from `tables` or else from today's line."""
    names = [name for table in tables for name in _listed_names(table, log)]
    stations = Stations(names) if names else _todays_stations(drafts, log)
    for draft in drafts.values():
        for each in draft.current_cells:
            with log.reading(each.spot, f"Task '{draft.id}':"):
                draft.current_stations += stations.read(each.cell)
        for each in draft.allowed_cells:
            with log.reading(each.spot, f"Task '{draft.id}':"):
                allowed = stations.read(each.cell)
                if draft.allowed_stations not in ((), allowed):
                    raise Unreadable("An earlier row gives another value.", "Make them agree.")
                draft.allowed_stations = allowed
    return stations.names


def _listed_names(table: Table, log: Log) -> list[str]:
    log.places.add(table.spot(), "station_names")
    names = map(text_of, table.cells(table.columns[-1]))
    return [unquote(name) if log.exported else name for name in names]


def _todays_stations(drafts: Mapping[str, Draft], log: Log) -> Stations:
    cells = [each for d in drafts.values() for each in d.current_cells if not is_any(each.cell)]
    spelled = {loose(name): name for each in reversed(cells) for name in _names_in(each)}
    if not _are_names(cells, list(spelled.values())):
        return Stations()
    at = {
        task: [spelled[loose(name)] for each in draft.current_cells for name in _names_in(each)]
        for task, draft in drafts.items()
    }
    names = _in_line_order(at, drafts)
    if not share_a_stem(names):
        log.note(f"The stations were put in this order: {listed(names)}.")
    return Stations(names, numbers_are_names=True)


def _names_in(each: StationCell) -> Iterator[str]:
    """A span such as ST10-ST30 names its two ends."""
    for item in split_list(text_of(each.cell)) if not is_any(each.cell) else ():
        ends = re.split(r"\s*[-–]\s*", item)
        yield from ends if share_a_stem(ends) else alike_parts(unquote(item))


def _are_names(cells: Sequence[StationCell], names: Sequence[str]) -> bool:
    """Numbers are positions, unless they are labels such as ST010, ST020 or WS1, WS2."""
    is_standard = any(each.spot.column == _STANDARD_HEADING for each in cells)
    if not cells or (is_standard and not all(map(has_letters, names))):
        return False
    try:
        positions = {station for each in cells for station in read_positions(each.cell)}
    except Unreadable:
        is_text = all(isinstance(each.cell, str | float) for each in cells)
        return is_text and (any(map(has_letters, names)) or all(map(str.isdecimal, names)))
    if not positions:
        return False
    if min(positions) >= 10 and max(positions) >= 5 * len(positions):
        return True
    is_label = all(has_letters(name) and "station" not in name.lower() for name in names)
    return is_label and len(names) == len(positions) == max(positions)


def _in_line_order(at: Mapping[str, list[str]], drafts: Mapping[str, Draft]) -> list[str]:
    """By number if the names differ in nothing else; else as the work flows, or as listed."""
    names = list(dict.fromkeys(name for stations in at.values() for name in stations))
    if share_a_stem(names):
        return sorted(names, key=_numbers)
    numbers = [tuple(_numbers(name)) for name in names]
    if all(numbers) and len(set(numbers)) == len(names):
        names.sort(key=_numbers)
    elif len({name[:-1] for name in names}) == 1:
        names.sort()
    flow = Counter(
        (before, after)
        for task, draft in drafts.items()
        for predecessor in draft.predecessors
        for before in at[predecessor][:1]
        for after in at[task][:1]
    )
    feeders: dict[str, list[str]] = {name: [] for name in names}
    for (before, after), links in flow.items():
        if links > flow[after, before]:
            feeders[after].append(before)
    try:
        return [each.id for each in work_order([Task(n, {}, tuple(feeders[n])) for n in names])]
    except CycleError:
        return names


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,18}", name)]
