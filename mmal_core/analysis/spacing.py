"""The options and products that make a workplace late, and how a sequence spaces them out."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools
from mmal_core.model.evaluation import Evaluation, Workplace
from mmal_core.model.layout import Place
from mmal_core.model.sequence.overload import Pace, Paces
from mmal_core.model.sequence.units import Item, Lineup
from mmal_core.model.usage import parse_usage

_MOST_IN_A_RULE = 4  # A planner cannot keep to "at most 9 in 14".
_HARMLESS_RUN = 8  # If a workplace can take so many heavy units in a row, they need no spacing.


class Trait(NamedTuple):
    """An option's code, or a product's name."""

    name: str
    is_option: bool

    def is_in(self, item: Item) -> bool:
        return self.name in item.options if self.is_option else self.name == item.product


class Driver(NamedTuple):
    """A trait whose units put a workplace's operator behind, while the others let them catch up.

    On average, one such unit takes `recovery` other units to make up for, and `run` of them in a
    row use up the peak.
    """

    trait: Trait
    place: Place
    recovery: float
    run: float

    def stretch_for(self, most: int) -> int:
        """How many units in a row it takes to make up for so many with the trait among them."""
        return most + ceil(round(most * self.recovery, 9))


class SpacingRule(NamedTuple):
    """No `among` units in a row hold more than `most` with the driver's trait.

    `unmet` is the workplace that the trait weighs on most, if that needs a longer stretch.
    """

    driver: Driver
    most: int
    among: int
    unmet: Driver | None


def find_drivers(evaluation: Evaluation, paces: Paces, sequence: Lineup) -> list[Driver]:
    """The traits that make each workplace late, with those first that use up the peak soonest.

    The sequence only says which units there are.
    """
    items = [paces.items[name] for name in sequence]
    products = [Trait(product, False) for product in evaluation.instance.shares]
    marks: dict[Trait, Bools] = {}
    drivers: list[Driver] = []
    for here in evaluation.workplaces:
        pace = paces.workplaces[here.place]
        if not pace.can_run_late(sequence):
            continue
        traits = [*_options_at(here), *products]
        for trait in traits:
            if trait not in marks:
                marks[trait] = np.array([trait.is_in(item) for item in items])
        drivers += _drivers_at(
            here.place, pace, sequence, {trait: marks[trait] for trait in traits}
        )
    return sorted(drivers, key=lambda driver: driver.run)


def _options_at(here: Workplace) -> list[Trait]:
    """The options that the tasks here depend on, or any task that they may have to wait for."""
    tasks = (here.schedule.shared or here.schedule).tasks
    codes = {code for task in tasks if task.usage for code in parse_usage(task.usage).codes()}
    return [Trait(code, True) for code in sorted(codes)]


def _drivers_at(
    place: Place, pace: Pace, sequence: Lineup, marks: Mapping[Trait, Bools]
) -> Iterator[Driver]:
    """The traits that make this workplace late. The one that explains most comes first.

    Each further one must add time by itself, and not only by being ordered with an earlier one.
    """
    excess = np.array([pace.excess[name] for name in sequence], float)
    candidates = [
        trait
        for trait, has in marks.items()
        if has.any() and not has.all() and excess[~has].mean() < 0 < excess[has].mean()
    ]
    unexplained = np.ones(len(sequence), np.bool_)
    for trait in sorted(candidates, key=lambda each: -np.corrcoef(marks[each], excess)[0, 1]):
        has = marks[trait]
        alone = excess[has & unexplained]
        heavy, light = excess[has].mean(), excess[~has].mean()
        run = pace.operators * pace.leeway / heavy
        if len(alone) and alone.mean() > 0 and run < min(_HARMLESS_RUN, has.sum()):
            unexplained &= ~has
            yield Driver(trait, place, heavy / -light, run)


def spacing_rules(
    drivers: Sequence[Driver], items: Mapping[str, Item], sequence: Lineup
) -> list[SpacingRule]:
    """For each trait, the strictest rule that the sequence keeps and a workplace calls for."""
    found = []
    for trait in dict.fromkeys(driver.trait for driver in drivers):
        marks = np.array([trait.is_in(items[name]) for name in sequence])
        if rules := list(_rules_kept([each for each in drivers if each.trait == trait], marks)):
            found.append(min(rules, key=_strictness))
    return found


def _rules_kept(drivers: Sequence[Driver], marks: Bools) -> Iterator[SpacingRule]:
    """The rules for one trait. None allows a longer run of it than its tightest workplace bears."""
    slots, neediest = np.flatnonzero(marks), max(drivers, key=lambda driver: driver.recovery)
    longest_run = min(ceil(min(driver.run for driver in drivers)), _MOST_IN_A_RULE, len(slots) - 1)
    # A looser rule than this is worth stating only if it is all that the workplace needs.
    loosest = (1 + marks.mean()) / 2
    for most in range(1, longest_run + 1):
        shortest_stretch = int((slots[most:] - slots[:-most]).min())
        unmet = neediest if shortest_stretch < neediest.stretch_for(most) else None
        for driver in drivers:
            needed = driver.stretch_for(most)
            if shortest_stretch >= needed or most / shortest_stretch <= loosest:
                yield SpacingRule(driver, most, min(shortest_stretch, needed), unmet)


def _strictness(rule: SpacingRule) -> tuple[Fraction, int]:
    """A sort key by which the strictest rule comes first.

    A rule with larger numbers must be clearly stricter to be worth its awkwardness.
    """
    return Fraction(rule.most, rule.among) * Fraction(9 + rule.most, 10), rule.most
