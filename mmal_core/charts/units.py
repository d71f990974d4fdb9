"""Whose times a picture of a layout shows, and each workplace's bar for those units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mmal_core.errors import refusal
from mmal_core.findings.about import peak_time
from mmal_core.findings.value_classes import NAMES, time_by_class
from mmal_core.findings.workplaces import limit_uses
from mmal_core.model import checks
from mmal_core.model.decimals import Floats, Ints, from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.parts import ValueClass
from mmal_core.model.schedule import Schedule, Step
from mmal_core.wording import count, listing, number, with_unit

_MOST_ORDERS_NAMED = 3


def order_name(instance: Instance, row: int) -> str:
    """The order's id, or for one without it such as 'row 5'."""
    return instance.orders[row].id or f"row {row + 1}"


def orders_by_name(instance: Instance) -> dict[str, int]:
    """Each order's index in `Instance.orders`. Empty if options change no unit's work."""
    if instance.has_one_variant_of_each:
        return {}
    found: dict[str, int] = {}
    for row in range(len(instance.orders)):
        found.setdefault(order_name(instance, row), row)
    return found


@dataclass(frozen=True)
class Units:
    """One order, or else the mean of one product, of a further mix, or by default of the plan.

    Pages store it, so the names of its fields must stay.
    """

    product: str | None = None
    mix: str | None = None
    order: str | None = None

    @classmethod
    def of_variant(cls, instance: Instance, variant: int) -> "Units":
        variants = instance.variants
        if instance.has_one_variant_of_each:
            return cls(product=variants.products[variants.product[variant]])
        return cls(order=order_name(instance, int(variants.first_order[variant])))

    @classmethod
    def slowest_at(cls, evaluation: Evaluation, station: int) -> "Units":
        """The order, or on a line without options the product, that leaves the station last."""
        workplaces = (here for here in evaluation.workplaces if here.number == station)
        last = max(workplaces, key=lambda here: here.slowest_load)
        return cls.of_variant(evaluation.instance, last.slowest_variant)

    def check(self, instance: Instance) -> None:
        """Raises `InputError` if the line has no such units."""
        if self.product is not None and self.product not in instance.shares:
            fix = f"Use {listing(instance.shares)}."
            raise refusal(f"There is no product '{self.product}'.", fix)
        if self.mix is not None and self.mix not in instance.mix_names:
            others = f", or use {listing(instance.mix_names)}" if instance.mix_names else ""
            fix = f"Leave it out to see the plan{others}."
            raise refusal(f"There is no mix '{self.mix}'.", fix)
        if self.order is not None and self.order not in (orders := orders_by_name(instance)):
            others = f", or use {listing(orders, _MOST_ORDERS_NAMED, 'or')}" if orders else ""
            fix = f"Leave it out to see the plan{others}."
            raise refusal(f"There is no order '{self.order}'.", fix)

    def or_plan(self, instance: Instance) -> "Units":
        """These units, or the plan if the line no longer offers them."""
        if self.order is None:
            return self if self in offered_means(instance) else Units()
        return Units(order=self.order) if self.order in orders_by_name(instance) else Units()

    @property
    def is_mix(self) -> bool:
        """Whether it is the plan or a further mix, whose mean must fit the takt."""
        return self.product is None and self.order is None

    def has_range(self, instance: Instance) -> bool:
        """Whether these units differ, so that their mean hides a slower one."""
        if self.is_mix:
            return len(instance.variants) > 1
        return len(np.flatnonzero(self.shares(instance))) > 1

    def shares(self, instance: Instance) -> Floats:
        """Each variant's part of these units."""
        variants = instance.variants
        if self.order is not None:
            variant = variants.of_order[orders_by_name(instance)[self.order]]
            shares = np.zeros(len(variants))
            shares[variant] = 1.0
            return shares
        if self.product is not None:
            return variants.shares({self.product: 1.0})
        return variants.shares(instance.mix_shares(self.mix))

    def label(self, instance: Instance) -> str:
        """Such as 'planned mix' or 'order V7 (Van with TOW)'. Empty if all units are alike."""
        if self.order is not None:
            order = instance.orders[orders_by_name(instance)[self.order]]
            options = listing(order.options) or "no options"
            return f"order {self.order} ({order.product} with {options})"
        if len(instance.products) == 1:
            return "" if instance.has_one_variant_of_each else "mean of all orders"
        return self.product or (f"mix {self.mix}" if self.mix else "planned mix")


def offered_means(instance: Instance) -> dict[Units, str]:
    """The plan, each further mix and each product, with their names for a list to choose from."""
    everything = "All products" if instance.has_one_variant_of_each else "All orders"
    offered = {Units(): "The plan" if instance.mix_names else everything}
    if len(instance.products) > 1:
        offered |= {Units(mix=mix): f"Mix {mix}" for mix in instance.mix_names}
        offered |= {Units(product): product for product in instance.shares}
    return offered


@dataclass(frozen=True, eq=False)
class Bar:
    """One workplace's work on some units. All times are for each of its operators."""

    here: Workplace
    units: Units
    shares: Floats  # Those of `units`, which all of a line's bars have in common.

    @cached_property
    def steps(self) -> list[Step]:
        return self.here.schedule.steps(self.shares)

    @property
    def load(self) -> float:
        """The mean work."""
        return self._mean(self.here.schedule.work)

    @property
    def finish(self) -> float:
        """The mean work and waiting."""
        return self._mean(self.here.schedule.finish)

    @property
    def waiting(self) -> float:
        return tidy(self.finish - self.load)

    @cached_property
    def slowest_variant(self) -> int:
        """The last of these units to finish. For a mix it is any variant, since all must fit."""
        if self.units.is_mix:
            return self.here.slowest_variant
        return int(np.where(self.shares > 0, self.here.schedule.finish, -1).argmax())

    @property
    def slowest(self) -> float:
        """When that variant finishes. A product that is not ordered has no time."""
        if not self.shares.any():
            return 0.0
        finish = int(self.here.schedule.finish[self.slowest_variant])
        return from_ticks(finish) / self.here.operators

    @property
    def time_by_class(self) -> dict[ValueClass, float]:
        totals = time_by_class(self.steps)
        return {kind: time / self.here.operators for kind, time in totals.items()}

    @property
    def slowest_note(self) -> str:
        instance = self.here.schedule.instance
        name = instance.variant_name(self.slowest_variant)
        return f"{name}: {with_unit(self.slowest, instance.time_unit)}"

    @property
    def facts(self) -> list[str]:
        """The waiting, the time in each value class and the use of each limit, if there is any."""
        time_unit = self.here.schedule.instance.time_unit
        times = {"Waiting": self.waiting}
        if any(step.task.value_class for step in self.steps):
            times |= {NAMES[kind]: time for kind, time in self.time_by_class.items()}
        return [
            *(f"{name} {with_unit(time, time_unit)}" for name, time in times.items() if time),
            *(f"{u.name} {number(u.used)} of {number(u.limit)}" for u in limit_uses(self.here)),
        ]

    @property
    def is_overloaded(self) -> bool:
        """Whether the evaluator finds too little time here, for these units or for others."""
        return any(broken.kind == "cycle_time" for broken in self.here.violations)

    @property
    def overrun(self) -> tuple[float, float] | None:
        """A time and by how much it is too long: the slowest unit's, or the mean of a mix."""
        if not self.is_overloaded:
            return None
        instance = self.here.schedule.instance
        time, excess = self.slowest, self.slowest - peak_time(instance)
        if self.units.is_mix and self.finish - instance.cycle_time > excess:
            time, excess = self.finish, self.finish - instance.cycle_time
        return (time, excess) if round(excess, 9) > 0 else None

    def _mean(self, ticks: Ints) -> float:
        return tidy(from_ticks(float(ticks @ self.shares)) / self.here.operators)


def bars(evaluation: Evaluation, units: Units) -> list[Bar]:
    """A bar for each open workplace. Raises `InputError` if the line has no such units."""
    if not evaluation.workplaces:
        return []
    units.check(evaluation.instance)
    shares = units.shares(evaluation.instance)
    return [Bar(here, units, shares) for here in evaluation.workplaces]


def slowest_title(instance: Instance) -> str:
    return "Slowest product" if instance.has_one_variant_of_each else "Heaviest order"


def late_orders(here: Schedule) -> str:
    """The orders that pass the peak here or, if none does, the takt. The slowest come first.

    Empty if all of them fit the takt, or on a line without options.
    """
    instance = here.instance
    if instance.has_one_variant_of_each:
        return ""
    variants, limit = instance.variants, "peak" if instance.line.peak_percent > 100 else "takt"
    is_late = np.zeros(len(variants), dtype=np.bool_)
    is_late[checks.overrunning_variants(here)] = True
    if not is_late.any():
        is_late, limit = here.finish > here.operators * to_ticks(instance.cycle_time), "takt"
    rows = np.flatnonzero(is_late[variants.of_order])
    if not len(rows):
        return ""
    slowest_first = rows[np.argsort(-here.finish[variants.of_order[rows]], kind="stable")]
    names = [order_name(instance, row) for row in slowest_first[:_MOST_ORDERS_NAMED].tolist()]
    if len(rows) > len(names):
        names.append(f"{len(rows) - len(names):,} more")
    units = f"{variants.units[is_late].sum():,} of {count(int(variants.units.sum()), 'unit')}"
    orders = "order" if len(rows) == 1 else "orders"
    return f"Over the {limit}: {units}, in {orders} {listing(names)}"
