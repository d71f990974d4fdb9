"""The units to launch, and the two orders that plants use without a search."""

from collections.abc import Mapping

from mmal_core.errors import refusal
from mmal_core.model.decimals import shared_out
from mmal_core.model.instance import Instance

MAX_UNITS = 2_000
DEFAULT_UNITS = 100

Order = tuple[str, ...]  # The product of each unit, first to last.


def planned_units(instance: Instance, total: int | None = None) -> dict[str, int]:
    """The units of each product: `total` shared out by largest remainders.

    By default the total is the plan's, if that is in whole units and not too many, and else 100.
    """
    if total is None:
        demand = [product.demand for product in instance.products]
        is_whole = all(units == int(units) for units in demand) and sum(demand) <= MAX_UNITS
        total = int(sum(demand)) if is_whole else DEFAULT_UNITS
    if not 1 <= total <= MAX_UNITS:
        raise refusal(
            f"An order has 1 to {MAX_UNITS:,} units, and {total:,} were asked for.",
            "Order the units of one shift or day, and repeat that order.",
            "units",
        )
    return shared_out(total, instance.mix_weights[0])


def level_order(units: Mapping[str, int]) -> Order:
    """Heijunka: each unit is of the product that is furthest behind its even share."""
    total = sum(units.values())
    behind = {product: 0 for product, count in units.items() if count}
    order = []
    for _ in range(total):
        for product in behind:
            behind[product] += units[product]
        order.append(max(behind, key=behind.__getitem__))
        behind[order[-1]] -= total
    return tuple(order)


def batch_order(units: Mapping[str, int]) -> Order:
    """All units of one product, then all of the next."""
    return tuple(product for product, count in units.items() for _ in range(count))
