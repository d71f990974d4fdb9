"""What differs between two lines, and between two layouts. All text is plain, not Markdown."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

from mmal_core.model.decimals import plain
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import Limit, Option, Product, Task
from mmal_core.wording import count

ABSENT = "none"

_BLANK_MEANS = {
    "cycle_time": "not set",
    "station_cost": "default",
    "beta": "default",
    "floor_cost": "default",
    "variation": "assumed",
}
# The fields that are put in words below. Any other is compared too, and shown as Python writes it.
_WORDED = {
    Instance: "tasks products line rules name time_unit tool_costs station_names orders options "
    "orders_are_drawn limits",
    Task: "id times predecessors name equipment_cost costs_by_station allowed_stations "
    "current_stations tools usage amounts value_class allowed_positions current_position "
    "machine_time machines variation",
    Product: "name demand mixes",
    Option: "code take_rate take_rates group name",
    Limit: "name limit counted",
}


@dataclass(frozen=True)
class Change:
    """One input that differs, such as `Change("Takt", "9", "7.8")`."""

    what: str
    before: str
    after: str


@dataclass(frozen=True)
class Move:
    """A task that these products do at another workplace. None means that they don't do it.

    Unlike a `TaskMove`, it need not move any equipment: a copy may stand there already.
    """

    task: str
    products: tuple[str, ...]
    before: Place | None
    after: Place | None


def changed_inputs(before: Instance, after: Instance) -> tuple[Change, ...]:
    """Every input that differs: parameters, demand, tools, stations, options, tasks and rules.

    The order of rows is no input. A product or task on one side only is one change.
    """
    shared_products = [product for product in after.shares if product in before.shares]
    same = _prices_in_common(before, after)
    groups = zip(_line_inputs(before, same), _line_inputs(after, same), strict=True)
    return (
        *(change for old, new in groups for change in _changes(old, new)),
        *further_changes(before, after),
        *_task_changes(before, after, shared_products),
        *_changes(_rules(before), _rules(after)),
    )


def further_changes(before: Instance, after: Instance) -> Iterator[Change]:
    """What differs in the stations' names, options, limits and orders, and in unknown fields."""
    yield from _changes(_further_inputs(before), _further_inputs(after))
    is_drawn_alike = before.orders_are_drawn == after.orders_are_drawn
    if Counter(before.orders) != Counter(after.orders) or not is_drawn_alike:
        old, new = _orders(before), _orders(after)
        yield Change("Orders", old, new if new != old else f"{new}, but other ones")


def parameter_text(name: str, value: float | str | None) -> str:
    if value is None:
        return _BLANK_MEANS.get(name, "no limit")
    return (value or ABSENT) if isinstance(value, str) else plain(value)


def moved_tasks(before: Layout, after: Layout) -> tuple[Move, ...]:
    """Each task's changes of workplace, with the products that make the same move together.

    Only products in both layouts count, and positions only if both layouts have them. Moves are in
    line order, by the workplace moved to.
    """
    if not (before.positions and after.positions):
        before, after = Layout(before.assignment), Layout(after.assignment)
    movers: dict[tuple[str, Place | None, Place | None], list[str]] = {}
    for product in (each for each in after.assignment if each in before.assignment):
        for task in {**after.assignment[product], **before.assignment[product]}:
            old, new = before.place(product, task), after.place(product, task)
            if old != new:
                movers.setdefault((task, old, new), []).append(product)
    moves = (Move(task, tuple(who), old, new) for (task, old, new), who in movers.items())
    return tuple(sorted(moves, key=lambda move: (move.after is None, move.after or Place(0))))


def _changes(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[Change]:
    for what in {**before, **after}:
        if before.get(what) != after.get(what):
            yield Change(what, before.get(what, ABSENT), after.get(what, ABSENT))


def _task_changes(before: Instance, after: Instance, products: list[str]) -> Iterator[Change]:
    for task_id, task in {**before.task_by_id, **after.task_by_id}.items():
        old, new = before.task_by_id.get(task_id), after.task_by_id.get(task_id)
        if old is None:
            yield Change(f"Task {task.label}", ABSENT, "added")
        elif new is None:
            yield Change(f"Task {task.label}", "present", "removed")
        elif old != new:
            inputs = task_inputs(before, old, products), task_inputs(after, new, products)
            for change in _changes(*inputs):
                yield Change(f"Task {task.label}: {change.what}", change.before, change.after)


def _prices_in_common(before: Instance, after: Instance) -> list[str]:
    """The names of the prices that come to the same amount on both lines.

    They are no change, even if one line writes the price out and the other has the default.
    """
    if before.line.cycle_time is None or after.line.cycle_time is None:
        return []
    prices = ("station_cost", "beta")
    return [name for name in prices if getattr(before, name) == getattr(after, name)]


def _line_inputs(instance: Instance, left_out: list[str]) -> Iterator[dict[str, str]]:
    """The parameters, the demand and the tools' costs, each by its label."""
    yield {
        PARAMETERS[name].label: parameter_text(name, value)
        for name, value in vars(instance.line).items()
        if name not in left_out
    }
    demands = {f"Demand for {product.name}": plain(product.demand) for product in instance.products}
    yield demands | {
        f"Demand for {product.name} in the mix {mix}": plain(product.mixes.get(mix, 0))
        for mix in instance.mix_names
        for product in instance.products
    }
    yield {f"Cost of the tool {tool}": plain(cost) for tool, cost in instance.tool_costs.items()}


def _further_inputs(instance: Instance) -> dict[str, str]:
    found = {f"Name of station {n}": name for n, name in enumerate(instance.station_names, 1)}
    for option in instance.options:
        rates = {f" for {product}": rate for product, rate in option.take_rates.items()}
        for whose, rate in {"": option.take_rate, **rates}.items():
            found[f"Take rate of {option.code}{whose}"] = f"{100 * rate:.10g}%"
        for what, text in (("Name", option.name), ("Group", option.group)):
            if text:
                found[f"{what} of the option {option.code}"] = text
        found |= _unworded(option, Option, f" of the option {option.code}")
    for limit in instance.limits:
        found[f"Limit on {limit.name}"] = f"{plain(limit.limit)}, counted {limit.counted}"
        found |= _unworded(limit, Limit, f" of the limit on {limit.name}")
    for product in instance.products:
        found |= _unworded(product, Product, f" of {product.name}")
    return found | _unworded(instance, Instance)


def _unworded(part: Any, kind: type, whose: str = "") -> dict[str, str]:
    """Each field that `_WORDED` does not list, as Python writes it, by its label."""
    names = (each.name for each in fields(part) if each.name not in _WORDED[kind].split())
    return {name.replace("_", " ") + whose: str(getattr(part, name)) for name in names}


def _orders(instance: Instance) -> str:
    if not instance.orders:
        return ABSENT
    units = count(sum(order.quantity for order in instance.orders), "unit")
    return f"{units} drawn from the take rates" if instance.orders_are_drawn else units


def _rules(instance: Instance) -> dict[str, str]:
    kinds: dict[str, set[str]] = {}
    for rule in instance.rules:
        first, second = sorted((rule.task_a, rule.task_b))
        kinds.setdefault(f"Rule for tasks {first} and {second}", set()).add(rule.kind)
    return {pair: _listed(sorted(found)) for pair, found in kinds.items()}


def task_inputs(instance: Instance, task: Task, products: Iterable[str] = ()) -> dict[str, str]:
    """Every field of the task as text, by its label. It has the times of only these products."""
    costs, station_name = enumerate(task.costs_by_station, 1), instance.station_name
    return {
        "name": task.name or ABSENT,
        **{f"time for {p}": plain(task.times[p]) for p in products if p in task.times},
        "predecessors": _listed(sorted(task.predecessors, key=lambda id_: (len(id_), id_))),
        "equipment cost": plain(task.equipment_cost),
        **{f"equipment cost at station {at}": plain(cost) for at, cost in costs},
        "allowed stations": ", ".join(map(station_name, task.allowed_stations)) or "any",
        "station today": _listed(map(station_name, task.current_stations)),
        "tools": _listed(task.tools),
        "usage": task.usage or "every unit",
        **{f"amount of {limit}": plain(amount) for limit, amount in task.amounts.items()},
        "value class": task.value_class or ABSENT,
        "allowed positions": ", ".join(task.allowed_positions) or "any",
        "position today": task.current_position or ABSENT,
        "machine time": plain(task.machine_time),
        "machines": str(task.machines),
        "variation": "the line's" if task.variation is None else f"{plain(task.variation)}%",
        **_unworded(task, Task),
    }


def _listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items)) or ABSENT
