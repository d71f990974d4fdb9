"""The units to launch, and the lineups that plants use without a search.

A unit goes by the name of its *item*: the customer's order that it is built for or, on a line
without orders, its product. Units of one item cannot be told apart.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mmal_core.errors import refusal
from mmal_core.model.decimals import shared_out
from mmal_core.model.instance import Instance

MAX_UNITS = 2_000
DEFAULT_UNITS = 100

Lineup = tuple[str, ...]  # The name of each unit's item, first to last.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Item(NamedTuple):
    """`row` is the place in the order list, counted from 1. A line without orders has none."""

    product: str
    variant: int
    options: tuple[str, ...] = ()
    row: int | None = None


def items_of(instance: Instance) -> dict[str, Item]:
    """The items by name. Orders go by their ids if each has one of its own, and else by rows."""
    if not instance.orders:
        return {product: Item(product, variant) for variant, product in enumerate(instance.shares)}
    names = [order.id for order in instance.orders]
    if not all(names) or len(set(names)) < len(names):
        names = [f"{id} (row {row})" if id else f"row {row}" for row, id in enumerate(names, 1)]
    listed = zip(names, instance.orders, instance.variants.of_order.tolist(), strict=True)
    return {
        name: Item(order.product, variant, order.options, row)
        for row, (name, order, variant) in enumerate(listed, 1)
    }


def ordered_units(instance: Instance) -> int:
    return sum(order.quantity for order in instance.orders)


def planned_units(instance: Instance, total: int | None = None) -> dict[str, int]:
    """The units of each item. The products share `total` by largest remainders.

    By default the total is that of the orders, up to the most that can be launched. Without orders
    it is the plan's, if that is in whole units and not too many, and else 100.
    """
    if total is None:
        total = _default_total(instance)
    if not 1 <= total <= MAX_UNITS:
        raise refusal(
            f"A launch sequence has 1 to {MAX_UNITS:,} units, and {total:,} were asked for.",
            "Take the units of one shift or day.",
            "units",
        )
    by_product = shared_out(total, instance.mix_weights[0])
    return _taken_from_orders(instance, by_product) if instance.orders else by_product


def _default_total(instance: Instance) -> int:
    if instance.orders:
        return min(ordered_units(instance), MAX_UNITS)
    demand = [product.demand for product in instance.products]
    is_whole = all(units == int(units) for units in demand) and sum(demand) <= MAX_UNITS
    return int(sum(demand)) if is_whole else DEFAULT_UNITS


def _taken_from_orders(instance: Instance, by_product: Mapping[str, int]) -> dict[str, int]:
    """Take each product's units at even steps through its orders, which keeps the options' mix."""
    ordered: Counter[str] = Counter()
    for order in instance.orders:
        ordered[order.product] += order.quantity
    passed: Counter[str] = Counter()

    def taken_so_far(product: str) -> int:
        return (passed[product] * by_product[product] + ordered[product] // 2) // ordered[product]

    units = {}
    for name, order in zip(items_of(instance), instance.orders, strict=True):
        before = taken_so_far(order.product)
        passed[order.product] += order.quantity
        units[name] = taken_so_far(order.product) - before
    return units


def level_order(units: Mapping[str, int]) -> Lineup:
    """Heijunka: each unit is of the sort that is furthest behind its even share."""
    sorts = [sort for sort, count in units.items() if count]
    counts = np.array([units[sort] for sort in sorts], np.int64)
    total, behind, lineup = int(counts.sum()), np.zeros_like(counts), []
    for _ in range(total):
        behind += counts
        furthest = int(behind.argmax())
        behind[furthest] -= total
        lineup.append(sorts[furthest])
    return tuple(lineup)


def levelled(units: Mapping[str, int], items: Mapping[str, Item]) -> Lineup:
    """Level the products, and scatter each product's options over its places."""
    of_product: dict[str, list[str]] = {}
    for name in batch_order(units):
        of_product.setdefault(items[name].product, []).append(name)
    sizes = {product: len(names) for product, names in of_product.items()}
    turns = {product: iter(_scattered(names, items)) for product, names in of_product.items()}
    return tuple(next(turns[product]) for product in level_order(sizes))


def _scattered(names: Sequence[str], items: Mapping[str, Item]) -> list[str]:
    """Sort alike units together. Steps of the golden ratio then spread any run of them evenly."""
    alike = sorted(names, key=lambda name: items[name].options)
    ranks = sorted(range(len(alike)), key=lambda rank: rank * _GOLDEN_RATIO % 1)
    return [alike[rank] for rank in ranks]


def batch_order(units: Mapping[str, int]) -> Lineup:
    """All units of one item, then all of the next. For orders, that is the list as it stands."""
    return tuple(name for name, count in units.items() for _ in range(count))


def lineup_of_rows(instance: Instance, rows: Sequence[str] | Sequence[int]) -> Lineup:
    """Put the name of its order in place of each row of the order list. Names stay as they are."""
    names: dict[object, str] = {item.row: name for name, item in items_of(instance).items()}
    return tuple(names.get(row, str(row)) for row in rows)
