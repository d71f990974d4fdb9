"""The part of the ordered units that has each option, and the orders at another such rate."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from math import floor
from random import Random

from mmal_core.errors import refusal
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Option, Order
from mmal_core.model.sequence.units import ordered_units
from mmal_core.model.usage import parse_usage
from mmal_core.model.variants import DRAWN_ORDERS

_SEED = 0


def units_with(orders: Iterable[Order]) -> Counter[str]:
    """How many units have each option."""
    units: Counter[str] = Counter()
    for order in orders:
        units.update(dict.fromkeys(order.options, order.quantity))
    return units


def take_rates(instance: Instance) -> dict[str, float]:
    """The rate in the orders, from 0 to 1, of each option that some task depends on."""
    rules = {task.usage for task in instance.tasks if task.usage}
    used = {code for rule in rules for code in parse_usage(rule).codes()}
    codes = dict.fromkeys([*(option.code for option in instance.options), *sorted(used)])
    having, units = units_with(instance.orders), ordered_units(instance)
    return {code: having[code] / units for code in codes if code in used}


def with_take_rate(instance: Instance, code: str, rate: float) -> Instance:
    """The line with as few units changed as give the option this rate, to the nearest unit.

    The orders to change are picked at random, but are always the same ones. A unit that gains the
    option gives up any other of its group. Where every unit has an option of the group, one that
    loses it gets another. A changed order gets a mark in its id, such as "V12+TOW", so that nobody
    takes it for what the customer ordered.
    """
    if not 0 <= rate <= 1:
        raise refusal(f"The take rate of '{code}' is {100 * rate:g}%.", "Use 0% to 100%.")
    wanted = round(rate * ordered_units(instance)) - units_with(instance.orders)[code]
    if not wanted:
        return instance
    # A drawn row stands for many customers, who would not all change their minds together.
    is_drawn = instance.orders_are_drawn and ordered_units(instance) <= DRAWN_ORDERS
    orders = list(_single_units(instance.orders) if is_drawn else instance.orders)
    rivals, random = _rivals(instance, code), Random(_SEED)
    if wanted > 0:
        changes, mark = _gaining(orders, code, rivals, random), f"+{code}"
    else:
        changes, mark = _losing(orders, code, rivals, random), f"-{code}"
    orders = list(_changed(orders, changes, abs(wanted), mark))
    if is_drawn:
        orders = [replace(order, quantity=units) for order, units in Counter(orders).items()]
    return replace(
        instance, orders=tuple(orders), options=_restated(instance, orders, {code, *rivals})
    )


def _rivals(instance: Instance, code: str) -> set[str]:
    """The other options of its group."""
    group = next((option.group for option in instance.options if option.code == code), "")
    return {each.code for each in instance.options if group and each.group == group} - {code}


def _single_units(orders: Iterable[Order]) -> Iterator[Order]:
    for order in orders:
        yield from [replace(order, quantity=1)] * order.quantity


_Change = tuple[int, set[str]]  # The index of an order, and the options that it would get.


def _gaining(orders: Sequence[Order], code: str, rivals: set[str], random: Random) -> list[_Change]:
    """Each order that could gain the option, with those first that disturb least.

    Last come products that nobody has ordered with it, and before them orders that have a rival.
    """
    offered_on = {order.product for order in orders if code in order.options}
    rows = [row for row, order in enumerate(orders) if code not in order.options]
    random.shuffle(rows)
    rows.sort(key=lambda row: not rivals.isdisjoint(orders[row].options))
    rows.sort(key=lambda row: orders[row].product not in offered_on)
    return [(row, {*orders[row].options, code} - rivals) for row in rows]


def _losing(orders: Sequence[Order], code: str, rivals: set[str], random: Random) -> list[_Change]:
    """Each order that could lose the option.

    If every order of its product has an option of the group, it gets that of a random other order.
    """
    rivals_taken: dict[str, list[str]] = {order.product: [] for order in orders}
    can_do_without = set()
    for order in orders:
        rivals_taken[order.product] += rivals.intersection(order.options)
        if code not in order.options and rivals.isdisjoint(order.options):
            can_do_without.add(order.product)
    rows = [row for row, order in enumerate(orders) if code in order.options]
    random.shuffle(rows)
    changes = []
    for row in rows:
        product, options = orders[row].product, set(orders[row].options) - {code}
        if rivals_taken[product] and product not in can_do_without:
            options.add(random.choice(rivals_taken[product]))
        changes.append((row, options))
    return changes


def _changed(
    orders: Sequence[Order], changes: Iterable[_Change], units: int, mark: str
) -> Iterator[Order]:
    """The orders with the first changes made, for so many units. The last may split an order."""
    made: dict[int, list[Order]] = {}
    for row, options in changes:
        if not units:
            break
        order, taken = orders[row], min(units, orders[row].quantity)
        units -= taken
        changed = replace(
            order, options=tuple(options), quantity=taken, id=order.id and order.id + mark
        )
        made[row] = [changed]
        if taken < order.quantity:
            made[row].insert(0, replace(order, quantity=order.quantity - taken))
    for row, order in enumerate(orders):
        yield from made.get(row, [order])


def _restated(
    instance: Instance, orders: Sequence[Order], codes: Collection[str]
) -> tuple[Option, ...]:
    """The line's options. Those with these codes now state the rates that the orders have."""
    is_by_product = any(each.take_rates for each in instance.options if each.code in codes)

    def rate(code: str, product: str | None = None) -> float:
        """Its rate in the orders, rounded down so that a group never adds up to more than 1."""
        chosen = [order for order in orders if product in (None, order.product)]
        units = sum(order.quantity for order in chosen)
        return floor(10_000 * units_with(chosen)[code] / (units or 1)) / 10_000

    def restated(option: Option) -> Option:
        rates = {p: rate(option.code, p) for p in instance.shares} if is_by_product else {}
        return replace(option, take_rate=rate(option.code), take_rates=rates)

    return tuple(restated(each) if each.code in codes else each for each in instance.options)
