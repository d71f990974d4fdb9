"""Files that are read again: what the user has entered since stays, unless the files change it."""

from dataclasses import dataclass, replace
from typing import Any

from mmal_core.errors import InputError
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import Line

_OF_TASKS = {
    "prices": ("equipment_cost", "costs_by_station"),
    "tools": ("tools",),
    "stations": ("allowed_stations", "current_stations"),
}


@dataclass(frozen=True)
class Stated:
    """What the files said at the last reading. `parts` names the kinds of data that they had."""

    line: Line
    demand: dict[str, list[float]]
    time_unit: str
    parts: list[str]

    @classmethod
    def by(cls, read: Instance) -> "Stated":
        demand = {p.name: [p.demand, *p.mixes.values()] for p in read.products}
        return cls(read.line, demand, read.time_unit, _parts(read))


def is_revision(new: Instance, old: Instance) -> bool:
    """Whether most tasks are the same, by their ids and their names or times."""
    pairs = [(task, old.task_by_id[task.id]) for task in new.tasks if task.id in old.task_by_id]
    same = sum(
        a.name == b.name if a.name and b.name else bool({*a.times.values()} & {*b.times.values()})
        for a, b in pairs
    )
    return same > max(len(new.tasks), len(old.tasks)) / 2


def with_entered(new: Instance, stated: Stated, now: Instance) -> Instance:
    """Carry what the user entered over to a `new` reading of the files.

    `stated` is what the files said before, and `now` is the line as edited since.
    """
    unchanged = [name for name, value in vars(new.line).items() if value == vars(stated.line)[name]]
    settings = {name: getattr(now.line, name) for name in unchanged}
    new = _if_it_fits(new, line=replace(new.line, **settings), name=now.name)
    if Stated.by(new).demand == stated.demand and new.shares.keys() == now.shares.keys():
        by_name = {product.name: product for product in now.products}
        new = _if_it_fits(new, products=tuple(by_name[name] for name in new.shares))
    if new.time_unit == stated.time_unit:
        new = _if_it_fits(new, time_unit=now.time_unit)
    in_files = stated.parts + _parts(new)
    for part in _parts(now):
        if part not in in_files:
            new = _if_it_fits(new, **_entered_part(part, new, now))
    return new


def _if_it_fits(line: Instance, /, **changes: Any) -> Instance:
    try:
        return replace(line, **changes)
    except InputError:
        return line


def _parts(line: Instance) -> list[str]:
    parts = [
        part
        for part, names in _OF_TASKS.items()
        if any(getattr(task, name) for task in line.tasks for name in names)
    ]
    return parts + [part for part in ("tool_costs", "rules") if getattr(line, part)]


def _entered_part(part: str, new: Instance, now: Instance) -> dict[str, Any]:
    if part == "tool_costs":
        return {part: now.tool_costs}
    if part == "rules":
        return {part: [r for r in now.rules if {r.task_a, r.task_b} <= new.task_by_id.keys()]}
    tasks = [
        replace(task, **{name: getattr(old, name) for name in _OF_TASKS[part]})
        if (old := now.task_by_id.get(task.id))
        else task
        for task in new.tasks
    ]
    return {"tasks": tasks} | ({"station_names": now.station_names} if part == "stations" else {})
