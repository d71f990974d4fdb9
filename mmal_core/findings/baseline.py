"""A layout beside today's line."""

from mmal_core.analysis.baseline import as_it_stands
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.worth import is_worth_it
from mmal_core.findings.stations import station_title
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result
from mmal_core.wording import count, listing, number, percent

_MOST_NAMED = 3


def against_today(result: Result) -> str:
    """What the layout changes, and what that brings. Empty without a layout or a line today."""
    today, layout, new = as_it_stands(result.instance), result.layout, result.evaluation
    if today is None or layout is None or new is None:
        return ""
    moved = len(moves(result.instance, layout))
    if not moved:
        return "This layout needs no move from today's line."
    before, after = ({station.number for station in e.stations} for e in (today, new))
    effects = [
        f"{verb} {_stations(result.instance, stations)}"
        for verb, stations in (("closes", before - after), ("opens", after - before))
        if stations
    ]
    if not today.feasible:
        effects.append("keeps every rule and limit, which that line does not")
    elif new.cost >= today.cost:
        effects.append("saves nothing")
    else:
        saving = f"{number(today.cost - new.cost)} ({percent(1 - new.cost / today.cost)})"
        worth = f"saves {saving} net"
        effects.append(worth if is_worth_it(today, new) else f"{worth}, which is not worth it")
    return f"With {count(moved, 'move')} from today's line, this layout {listing(effects)}."


def _stations(instance: Instance, stations: set[int]) -> str:
    if len(stations) > _MOST_NAMED:
        return count(len(stations), "station")
    return listing(station_title(instance, station) for station in sorted(stations))
