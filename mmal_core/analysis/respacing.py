"""Swap units until a sequence keeps simple spacing rules, without adding to its overload.

A search for the least overload bunches options wherever that happens to be harmless. A planner can
do nothing with that, but can keep to "at most 1 in 3" when an order has to be moved.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mmal_core.analysis.spacing import Driver
from mmal_core.model.decimals import Bools, Floats, Ints
from mmal_core.model.result import ShouldStop
from mmal_core.model.sequence.overload import Paces
from mmal_core.model.sequence.units import Lineup

_FULLEST = 0.85  # A rule is tried only if the units take no more than this part of its room.
_SWAPS_AT_ONCE = 48
_MOST_UNITS_FOLLOWED = 300_000  # Over all batches of swaps. That takes a few seconds.


class _Rule(NamedTuple):
    """It allows `most` marked units in any stretch of `among`.

    `marks` has an entry for each unit, as they come in the sequence that the swaps began with.
    """

    marks: Bools
    most: int
    among: int

    def surplus(self, sequences: Ints) -> Ints:
        """For each stretch of each sequence, by its first slot, how many units it has too many."""
        counts = np.cumsum(self.marks[sequences], axis=-1)
        before = np.concatenate([np.zeros_like(counts[..., :1]), counts[..., : -self.among]], -1)
        return np.maximum(counts[..., self.among - 1 :] - before - self.most, 0)


def respaced(
    paces: Paces, drivers: Sequence[Driver], sequence: Lineup, should_stop: ShouldStop | None = None
) -> Lineup:
    """The sequence with units swapped, so that it keeps simple rules at no more overload.

    Each trait in turn gets the strictest rule that swaps can bring about.
    """
    swapper = _Swapper(paces, sequence, should_stop or (lambda: False))
    for trait in dict.fromkeys(driver.trait for driver in drivers):
        marks = np.array([trait.is_in(paces.items[name]) for name in sequence])
        own = [driver for driver in drivers if driver.trait == trait]
        for rule in _rules_to_try(max(own, key=lambda driver: driver.recovery), marks):
            if swapper.bring_about(rule):
                break
    swapped = tuple(sequence[unit] for unit in swapper.sequence)
    return swapped if paces.evaluate(swapped).steps <= paces.evaluate(sequence).steps else sequence


def _rules_to_try(driver: Driver, marks: Bools) -> Iterator[_Rule]:
    """The rules that the workplace needs, of one unit in a stretch or two, then looser ones."""
    stretches = [(1, driver.stretch_for(1)), (2, driver.stretch_for(2)), (1, 2), (2, 3)]
    for most, among in dict.fromkeys(stretches):
        if most < among < len(marks) and marks.mean() <= _FULLEST * most / among:
            yield _Rule(marks, most, among)


class _Swapper:
    """A sequence as indices into the first one, and the rules that it must go on keeping."""

    def __init__(self, paces: Paces, sequence: Lineup, should_stop: ShouldStop) -> None:
        self.sequence: Ints = np.arange(len(sequence))
        self._should_stop, self._followed = should_stop, 0
        self._kept: list[_Rule] = []
        self._products = np.array([paces.items[name].product for name in sequence])
        self._teams: list[tuple[int, Floats, Floats]] = []  # Operators, excess and leeway.
        late = [pace for pace in paces.workplaces.values() if pace.can_run_late(sequence)]
        for operators in {pace.operators for pace in late}:
            alike = [pace for pace in late if pace.operators == operators]
            excess = np.array([[pace.excess[name] for pace in alike] for name in sequence], float)
            self._teams.append((operators, excess, np.array([p.leeway for p in alike], float)))
        self._overload = self._overloads(self.sequence[np.newaxis])[0]

    def bring_about(self, rule: _Rule) -> bool:
        """Mend the stretches that break the rule, from the first on. False if one cannot be."""
        while (broken := np.flatnonzero(rule.surplus(self.sequence))).size:
            stretch = range(broken[0], broken[0] + rule.among)
            marked = [slot for slot in stretch if rule.marks[self.sequence[slot]]]
            if not any(self._swap_away(slot, rule) for slot in reversed(marked)):
                return False
        self._kept.append(rule)
        return True

    def _swap_away(self, slot: int, rule: _Rule) -> bool:
        """Make a swap that helps the rule, breaks no other and adds no overload, if one is found.

        Units of the same product come first, to keep the products level, and then near ones.
        """
        if self._followed > _MOST_UNITS_FOLLOWED or self._should_stop():
            return False
        others = np.flatnonzero(~rule.marks[self.sequence])
        is_other_product = (
            self._products[self.sequence[others]] != self._products[self.sequence[slot]]
        )
        others = others[np.lexsort((abs(others - slot), is_other_product))][: 8 * _SWAPS_AT_ONCE]
        sequences = np.tile(self.sequence, (len(others), 1))
        sequences[:, slot] = self.sequence[others]
        sequences[np.arange(len(others)), others] = self.sequence[slot]
        sequences = sequences[
            rule.surplus(sequences).sum(axis=1) < rule.surplus(self.sequence).sum()
        ]
        for kept in self._kept:
            sequences = sequences[~kept.surplus(sequences).any(axis=1)]
        if not len(sequences):
            return False
        overloads = self._overloads(sequences[:_SWAPS_AT_ONCE])
        best = int(overloads.argmin())
        if overloads[best] > self._overload:
            return False
        self.sequence, self._overload = sequences[best], overloads[best]
        return True

    def _overloads(self, sequences: Ints) -> Floats:
        """The total overload of each sequence. It is `Pace.follow`, for many at once."""
        count, units = sequences.shape
        self._followed += units
        totals = np.zeros(count)
        for operators, excess, leeway in self._teams:
            late = np.zeros((operators, count, len(leeway)))
            undone = np.zeros((count, len(leeway)))
            for slot in range(units):
                over = np.maximum(late[slot % operators] + excess[sequences[:, slot]], 0)
                late[slot % operators] = np.minimum(over, leeway)
                undone += over - late[slot % operators]
            totals += undone.sum(axis=1) + late.sum(axis=(0, 2))
        return totals
