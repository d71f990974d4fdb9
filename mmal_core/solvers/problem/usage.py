"""Which of a product's units need each task."""

from dataclasses import dataclass
from functools import cached_property
from math import lcm

import numpy as np

from mmal_core.model.decimals import Bools, Ints
from mmal_core.model.instance import Instance


@dataclass(frozen=True, eq=False)
class Usage:
    """Tasks with the same usage rule share a row, so that no table has tasks times variants.

    A product that nobody ordered has one variant, which needs nothing.
    """

    rule_of: Ints  # [task]
    meets: tuple[Bools, ...]  # for each product, [rule, variant]
    units: tuple[Ints, ...]  # for each product, [variant]

    @cached_property
    def is_optional(self) -> Bools:
        """[task, product]: whether some variant of the product does without it."""
        return np.column_stack([~meets.all(axis=1) for meets in self.meets])[self.rule_of]

    def weights(self, mix: dict[str, int]) -> tuple[np.ndarray, int]:
        """[task, product]: the units of the mix that need it, and all its units. Both are exact."""
        scale = lcm(*(int(units.sum()) for units in self.units))
        columns = [
            (meets @ units).astype(object) * (weight * scale // int(units.sum()))
            for meets, units, weight in zip(self.meets, self.units, mix.values(), strict=True)
        ]
        return np.column_stack(columns)[self.rule_of], scale * sum(mix.values())

    def heaviest(self, times: Ints, product: int, count: int = 1) -> Bools:
        """[variant, task]: what is needed by the product's variants that take longest.

        `times` is [task, product], with 0 for the tasks that are not to count.
        """
        tasks, meets = np.flatnonzero(times[:, product]), self.meets[product]
        work = times[tasks, product] @ meets[self.rule_of[tasks]]
        return meets[:, np.argsort(-work, kind="stable")[:count]][self.rule_of].T

    def of_heaviest(self, times: Ints) -> Ints:
        """The times [task, product] that each product's heaviest variant needs, and else 0."""
        if not self.is_optional.any():
            return times
        needs = [self.heaviest(times, product)[0] for product in range(len(self.meets))]
        return times * np.column_stack(needs)


def build_usage(instance: Instance, rows: list[int]) -> Usage:
    """For the tasks in these rows of the instance's tables."""
    variants, meets, units = instance.variants, [], []
    for product in range(len(instance.products)):
        own = variants.product == product
        if own.any():
            meets.append(variants.meets[:, own])
            units.append(variants.units[own])
        else:
            meets.append(np.zeros((len(variants.meets), 1), dtype=np.bool_))
            units.append(np.ones(1, dtype=np.int64))
    return Usage(variants.rule_of[rows], tuple(meets), tuple(units))
