"""What differs between two versions of a line."""

from collections.abc import Iterator

from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import Task
from mmal_core.wording import listing, number, shortened, with_unit


def changes(old: Instance, new: Instance) -> list[str]:
    """A sentence for each parameter, product and task that differs."""
    found = [
        f"{PARAMETERS[name].label}: {number(getattr(old.line, name))} → {number(value)}."
        for name, value in vars(new.line).items()
        if value != getattr(old.line, name)
    ]
    for noun, before, after in (
        ("Products", old.shares, new.shares),
        ("Tasks", old.task_by_id, new.task_by_id),
    ):
        for verb, these, those in (("added", after, before), ("removed", before, after)):
            if names := [name for name in these if name not in those]:
                found.append(f"{noun} {verb}: {listing(names, 8)}.")
    earlier = {product.name: product for product in old.products}
    for product in new.products:
        if (was := earlier.get(product.name, product)).demand != product.demand:
            found.append(f"Demand for {was.name}: {number(was.demand)} → {number(product.demand)}.")
        elif was.mixes != product.mixes:
            found.append(f"The further mixes of {was.name} changed.")
    for task in new.tasks:
        earlier_task = old.task_by_id.get(task.id)
        if earlier_task and (differences := list(_of_task(earlier_task, task, old, new))):
            found.append(f"{shortened(task.label, 50)}: {'; '.join(differences)}.")
    if old.rules != new.rules:
        found.append("The rules changed.")
    if old.tool_costs != new.tool_costs:
        found.append("The tools' prices changed.")
    return found


def _of_task(was: Task, task: Task, old: Instance, new: Instance) -> Iterator[str]:
    for product in new.shares:
        before, after = was.times.get(product, 0), task.times.get(product, 0)
        if product in old.shares and before != after:
            whose = f" for {product}" if len(new.products) > 1 else ""
            yield f"time{whose} {number(before)} → {with_unit(after, new.time_unit)}"
    facts = _facts(was, old)
    for what, text in _facts(task, new).items():
        if text != facts[what]:
            yield f"{what} {facts[what] or 'none'} → {text or 'none'}"


def _facts(task: Task, line: Instance) -> dict[str, str]:
    return {
        "name": task.name,
        "predecessors": ", ".join(sorted(task.predecessors)),
        "tools": ", ".join(task.tools),
        "equipment cost": ", ".join(map(number, task.costs_by_station or [task.equipment_cost])),
        "station today": ", ".join(map(line.station_name, task.current_stations)),
        "allowed stations": ", ".join(map(line.station_name, task.allowed_stations)),
    }
