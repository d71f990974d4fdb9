"""Files that are read again: what the user has entered since stays, unless the files change it."""

from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

from mmal_core.errors import InputError
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Line, Product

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
    """`new` is the new reading, `stated` is of the last one, and `now` the line as edited since."""
    settings = {
        field.name: getattr(now.line, field.name)
        for field in fields(Line)
        if getattr(new.line, field.name) == getattr(stated.line, field.name)
    }
    changes: list[dict[str, Any]] = [
        {"line": replace(new.line, **settings), "name": now.name},
        {"products": _products(new, stated, now)},
        {"time_unit": now.time_unit if new.time_unit == stated.time_unit else new.time_unit},
    ]
    entered = [part for part in _parts(now) if part not in (*stated.parts, *_parts(new))]
    for part in [None] * len(changes) + entered:
        with suppress(InputError):  # What no longer fits is dropped, and the rest is kept.
            new = replace(new, **(_entered_part(part, new, now) if part else changes.pop(0)))
    return new


def _parts(line: Instance) -> list[str]:
    parts = [
        part
        for part, names in _OF_TASKS.items()
        if any(getattr(task, name) for task in line.tasks for name in names)
    ]
    return parts + [part for part in ("tool_costs", "rules") if getattr(line, part)]


def _products(new: Instance, stated: Stated, now: Instance) -> tuple[Product, ...]:
    if Stated.by(new).demand != stated.demand or new.shares.keys() != now.shares.keys():
        return new.products
    by_name = {product.name: product for product in now.products}
    return tuple(by_name[name] for name in new.shares)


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
