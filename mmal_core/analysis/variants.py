"""A line with one thing changed and all else as it was, and results for such lines."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from mmal_core.errors import refusal
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_MIXES
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.result import Result

# For `with_parameter`, a limit's name has this in front. Stored cures have it, so it must stay.
LIMIT = "limit:"


def relabelled(result: Result, line: Instance) -> Result:
    """A what-if's result with the line's name, time unit and shift, which may have changed."""
    old = result.instance
    idle = {name: line.in_force(name) for name, p in PARAMETERS.items() if not p.shapes_layout}
    new = old.with_line(**idle)
    if (old.name, old.time_unit, old.line) == (line.name, line.time_unit, new.line):
        return result
    new = replace(new, name=line.name, time_unit=line.time_unit)
    evaluation = evaluate(new, result.layout, result.strategy) if result.layout else None
    return replace(result, instance=new, evaluation=evaluation)


def with_prices_pinned(instance: Instance) -> Instance:
    """The line with F and beta written out, since their defaults follow C and each other."""
    return instance.with_line(station_cost=instance.station_cost, beta=instance.beta)


def with_same_prices(instance: Instance, **changes: Any) -> Instance:
    """The line with some parameters changed. F or beta is written out only if it would follow."""
    pinned = with_prices_pinned(instance).with_line(**changes)
    for price in ("station_cost", "beta"):
        if price not in changes:
            as_given = pinned.with_line(**{price: getattr(instance.line, price)})
            if (as_given.station_cost, as_given.beta) == (pinned.station_cost, pinned.beta):
                pinned = as_given
    return pinned


def with_shares(instance: Instance, shares: Mapping[str, float]) -> Instance:
    """The line with another plan. Its further mixes stay, and drawn orders are drawn anew."""
    if not has_free_shares(instance):
        raise refusal("The orders set each product's share.", "Load other orders to change it.")
    products = (replace(product, demand=shares[product.name]) for product in instance.products)
    return replace(instance, products=tuple(products), orders=())


def has_free_shares(instance: Instance) -> bool:
    """Whether the products' demand is the plan. It is not if the user has listed orders."""
    return not instance.orders or (instance.orders_are_drawn and bool(instance.options))


def with_orders_of(instance: Instance, other: Instance) -> Instance:
    """The line with the other's orders, and the take rates that it states."""
    return replace(
        instance,
        orders=other.orders,
        options=other.options,
        orders_are_drawn=other.orders_are_drawn,
    )


def with_mixes(instance: Instance, demands: Iterable[Mapping[str, float]], stem: str) -> Instance:
    """The line with further mixes, named `stem` and a number: each new one, up to the limit."""
    products = instance.products
    known = [{p.name: p.mixes.get(mix, 0) for p in products} for mix in instance.mix_names]
    known.append(instance.demand)
    names = (name for n in count(1) if (name := f"{stem} {n}") not in instance.mix_names)
    for demand in demands:
        if demand not in known and len(known) <= MAX_MIXES:
            known.append(dict(demand))
            name = next(names)
            products = tuple(replace(p, mixes={**p.mixes, name: demand[p.name]}) for p in products)
    return replace(instance, products=products)


def with_more_stations(instance: Instance, stations: int) -> Instance:
    """The line with so many stations at most.

    A task that has prices only by station gets its highest one at each new station.
    """
    tasks = tuple(
        replace(task, equipment_cost=task.equipment_cost or max(task.costs_by_station, default=0.0))
        if len(task.costs_by_station) < stations
        else task
        for task in instance.tasks
    )
    return replace(instance, tasks=tasks, line=replace(instance.line, max_stations=stations))


def with_limit(instance: Instance, name: str, value: float) -> Instance:
    """The line with another value for one of its limits, such as the width of a rack."""
    limits = (replace(each, limit=value) if each.name == name else each for each in instance.limits)
    return replace(instance, limits=tuple(limits))


def is_input(field: str) -> bool:
    """Whether `with_parameter` can change the field."""
    return field in PARAMETERS or field.startswith(LIMIT)


def with_parameter(instance: Instance, field: str, value: Any) -> Instance:
    """The line with a field of `Line` or a limit changed. Stations that it gains are not free."""
    if field == "max_stations":
        return with_more_stations(instance, value)
    if field.startswith(LIMIT):
        return with_limit(instance, field.removeprefix(LIMIT), value)
    return instance.with_line(**{field: value})
