"""The different builds on a line. A variant is a product with one set of tasks done.

On a line without orders, each product is one variant, and they come in the same order.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from random import Random

import numpy as np

from mmal_core.model.decimals import Bools, Floats, Ints, exact, shared_out
from mmal_core.model.parts import Option, Order, Product, Task
from mmal_core.model.usage import parse_usage

DRAWN_ORDERS = 1_000
_SEED = 0


@dataclass(frozen=True, eq=False)
class Variants:
    """A line's variants, as tables.

    Tasks are in the order of `Instance.row_of`, and products in that of `Instance.shares`.
    """

    products: tuple[str, ...]
    product: Ints  # [variant]: the index of its product
    units: Ints  # [variant]: how many are ordered; 1 on a line without orders
    first_order: Ints  # [variant]: the index of its first order
    of_order: Ints  # [order]: its variant
    rule_of: Ints  # [task]: its row of `meets`. Row 0 is met by all.
    meets: Bools  # [usage rule, variant]

    def __len__(self) -> int:
        return len(self.product)

    def spread(self, by_product: np.ndarray, rows: Ints | Sequence[int]) -> np.ndarray:
        """Turn a table [task, product] of these tasks into one [task, variant].

        It has 0 where a variant's options do not call for the task.
        """
        return by_product[:, self.product] * self.meets[self.rule_of[rows]]

    def weights(self, mix: Mapping[str, int]) -> list[int]:
        """Turn a mix of products into a whole number for each variant.

        Within a product, the variants keep the proportions in which they are ordered.
        """
        ordered = self._ordered().tolist()
        scale = lcm(*filter(None, ordered))
        pairs = zip(self.product.tolist(), self.units.tolist(), strict=True)
        whole = [mix[self.products[p]] * units * (scale // ordered[p]) for p, units in pairs]
        divisor = gcd(*whole)
        return [weight // divisor for weight in whole]

    def shares(self, of_products: Mapping[str, float]) -> Floats:
        """Each variant's part of the units, given each product's."""
        by_product = np.array([of_products.get(product, 0.0) for product in self.products])
        return by_product[self.product] * (self.units / self._ordered()[self.product])

    def _ordered(self) -> Ints:
        """How many units of each product are ordered."""
        return np.bincount(self.product, self.units, len(self.products)).astype(np.int64)


def find_variants(
    tasks: Sequence[Task], products: Sequence[str], orders: Sequence[Order]
) -> Variants:
    """Group the orders: those for one product that need the same tasks are one variant."""
    orders = orders or [Order(product) for product in products]
    column = {product: index for index, product in enumerate(products)}
    product = np.array([column[order.product] for order in orders])
    usages = list(dict.fromkeys(["", *(task.usage for task in tasks)]))
    rules = {usage: row for row, usage in enumerate(usages)}
    meets = _rules_met(usages, orders)
    # A rule tells a product's orders apart only if the product does a task that has the rule.
    matters = np.zeros((len(rules), len(products)), dtype=np.bool_)
    for task in tasks:
        if task.usage:
            matters[rules[task.usage], [column[name] for name in task.times]] = True
    of_order = _number_variants(product, meets & matters[:, product])
    first_order = np.unique(of_order, return_index=True)[1]
    return Variants(
        products=tuple(products),
        product=product[first_order],
        units=np.bincount(of_order, [order.quantity for order in orders]).astype(np.int64),
        first_order=first_order,
        of_order=of_order,
        rule_of=np.array([rules[task.usage] for task in tasks]),
        meets=meets[:, first_order],
    )


def _number_variants(product: Ints, meets: Bools) -> Ints:
    """Each order's variant. Orders share one if they agree in `product` and in `meets`."""
    builds = (bits.tobytes() for bits in np.packbits(meets, axis=0).T)
    numbers: dict[tuple[int, bytes], int] = {}
    keys = zip(product.tolist(), builds, strict=True)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _rules_met(rules: Sequence[str], orders: Sequence[Order]) -> Bools:
    """A table [rule, order] of which orders meet each rule. An empty rule is met by all."""
    has: dict[str, Bools] = defaultdict(lambda: np.zeros(len(orders), dtype=np.bool_))
    for index, order in enumerate(orders):
        for code in order.options:
            has[code][index] = True
    everyone = np.ones(len(orders), dtype=np.bool_)
    return np.array(
        [parse_usage(rule).is_met(has.__getitem__) if rule else everyone for rule in rules]
    )


def draw_orders(products: Sequence[Product], options: Sequence[Option]) -> tuple[Order, ...]:
    """Orders that meet the demand and each take rate to the unit. They are always the same ones.

    A unit has at most one option of a group. Each product that any mix needs gets an order.
    """
    random = Random(_SEED)
    counts = _units_to_draw(products)
    units = [product for product, count in counts.items() for _ in range(count)]
    chosen: list[list[str]] = [[] for _ in units]
    for group in _groups(options):
        # A group is dealt to each product's units apart, or with None to all units at once.
        is_by_product = any(option.take_rates for option in group)
        pools: list[str | None] = list(counts) if is_by_product else [None]
        for pool in pools:
            members = [unit for unit, product in enumerate(units) if pool in (None, product)]
            random.shuffle(members)
            for unit, code in _dealt(group, pool, members):
                chosen[unit].append(code)
    alike = Counter(zip(units, map(tuple, chosen), strict=True))
    return tuple(Order(product, codes, quantity) for (product, codes), quantity in alike.items())


def _units_to_draw(products: Sequence[Product]) -> dict[str, int]:
    """How many units each product gets. One that would get none takes one from the commonest."""
    counts = shared_out(DRAWN_ORDERS, {product.name: exact(product.demand) for product in products})
    for product in products:
        if not counts[product.name] and (product.demand or any(product.mixes.values())):
            counts[max(counts, key=counts.__getitem__)] -= 1
            counts[product.name] = 1
    return counts


def _groups(options: Sequence[Option]) -> list[list[Option]]:
    """The options that exclude each other. An option without a group is a group by itself."""
    groups: dict[tuple[str, str], list[Option]] = defaultdict(list)
    for option in options:
        key = ("group", option.group) if option.group else ("option", option.code)
        groups[key].append(option)
    return list(groups.values())


def _dealt(
    group: Sequence[Option], product: str | None, units: Sequence[int]
) -> Iterator[tuple[int, str]]:
    """Yield each unit that gets an option, with its code. Each option takes the next few units."""
    first, rate_so_far = 0, Fraction(0)
    for option in group:
        rate_so_far += exact(option.rate_for(product))
        last = round(rate_so_far * len(units))
        for unit in units[first:last]:
            yield unit, option.code
        first = last
