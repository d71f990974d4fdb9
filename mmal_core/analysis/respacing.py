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
    """At most so many marked units in any stretch of `among`. `marks` goes by the first lineup."""

    marks: Bools
    most: int
    among: int

    def surplus(self, lineups: Ints) -> Ints:
        """For each stretch of each lineup, by its first place, how many units it has too many."""
        counts = np.cumsum(self.marks[lineups], axis=-1)
        before = np.concatenate([np.zeros_like(counts[..., :1]), counts[..., : -self.among]], -1)
        return np.maximum(counts[..., self.among - 1 :] - before - self.most, 0)


def respaced(
    paces: Paces, drivers: Sequence[Driver], lineup: Lineup, should_stop: ShouldStop | None = None
) -> Lineup:
    """Each trait in turn gets the strictest simple rule that swaps can bring about."""
    swapper = _Swapper(paces, lineup, should_stop or (lambda: False))
    for trait in dict.fromkeys(driver.trait for driver in drivers):
        marks = np.array([trait.is_in(paces.items[name]) for name in lineup])
        own = [driver for driver in drivers if driver.trait == trait]
        for rule in _rules_to_try(max(own, key=lambda driver: driver.recovery), marks):
            if swapper.bring_about(rule):
                break
    swapped = tuple(lineup[unit] for unit in swapper.lineup)
    return swapped if paces.evaluate(swapped).steps <= paces.evaluate(lineup).steps else lineup


def _rules_to_try(driver: Driver, marks: Bools) -> Iterator[_Rule]:
    """What the workplace needs, with one unit in the stretch or two, and then less than that."""
    stretches = [(1, driver.stretch_for(1)), (2, driver.stretch_for(2)), (1, 2), (2, 3)]
    for most, among in dict.fromkeys(stretches):
        if most < among < len(marks) and marks.mean() <= _FULLEST * most / among:
            yield _Rule(marks, most, among)


class _Swapper:
    """A lineup as indices into the first one, and the rules that it must go on keeping."""

    def __init__(self, paces: Paces, lineup: Lineup, should_stop: ShouldStop) -> None:
        self.lineup: Ints = np.arange(len(lineup))
        self._should_stop, self._followed = should_stop, 0
        self._kept: list[_Rule] = []
        self._products = np.array([paces.items[name].product for name in lineup])
        self._teams: list[tuple[int, Floats, Floats]] = []  # Operators, excess and leeway.
        late = [pace for pace in paces.workplaces.values() if pace.can_run_late(lineup)]
        for operators in {pace.operators for pace in late}:
            alike = [pace for pace in late if pace.operators == operators]
            excess = np.array([[pace.excess[name] for pace in alike] for name in lineup], float)
            self._teams.append((operators, excess, np.array([p.leeway for p in alike], float)))
        self._overload = self._overloads(self.lineup[np.newaxis])[0]

    def bring_about(self, rule: _Rule) -> bool:
        """Mend the stretches that break the rule, from the first on. False if one cannot be."""
        while (broken := np.flatnonzero(rule.surplus(self.lineup))).size:
            stretch = range(broken[0], broken[0] + rule.among)
            marked = [place for place in stretch if rule.marks[self.lineup[place]]]
            if not any(self._swap_away(place, rule) for place in reversed(marked)):
                return False
        self._kept.append(rule)
        return True

    def _swap_away(self, place: int, rule: _Rule) -> bool:
        """Make a swap that helps the rule, breaks no other and adds no overload, if one is found.

        Units of the same product come first, to keep the products level, and then near ones.
        """
        if self._followed > _MOST_UNITS_FOLLOWED or self._should_stop():
            return False
        others = np.flatnonzero(~rule.marks[self.lineup])
        is_other_product = self._products[self.lineup[others]] != self._products[self.lineup[place]]
        others = others[np.lexsort((abs(others - place), is_other_product))][: 8 * _SWAPS_AT_ONCE]
        lineups = np.tile(self.lineup, (len(others), 1))
        lineups[:, place] = self.lineup[others]
        lineups[np.arange(len(others)), others] = self.lineup[place]
        lineups = lineups[rule.surplus(lineups).sum(axis=1) < rule.surplus(self.lineup).sum()]
        for kept in self._kept:
            lineups = lineups[~kept.surplus(lineups).any(axis=1)]
        if not len(lineups):
            return False
        overloads = self._overloads(lineups[:_SWAPS_AT_ONCE])
        best = int(overloads.argmin())
        if overloads[best] > self._overload:
            return False
        self.lineup, self._overload = lineups[best], overloads[best]
        return True

    def _overloads(self, lineups: Ints) -> Floats:
        """`Pace.follow`, for many lineups and workplaces at once."""
        count, units = lineups.shape
        self._followed += units
        totals = np.zeros(count)
        for operators, excess, leeway in self._teams:
            late = np.zeros((operators, count, len(leeway)))
            undone = np.zeros((count, len(leeway)))
            for place in range(units):
                over = np.maximum(late[place % operators] + excess[lineups[:, place]], 0)
                late[place % operators] = np.minimum(over, leeway)
                undone += over - late[place % operators]
            totals += undone.sum(axis=1) + late.sum(axis=(0, 2))
        return totals
