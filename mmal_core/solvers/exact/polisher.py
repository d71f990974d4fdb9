"""The dynamic programme near the best layout, for lines that have no outlook as a whole.

Tasks that stand far apart in the best layout are made to keep their order. That leaves few sets of
unfinished tasks, so the narrowed line has an outlook. Its passes prove nothing about the real line.
"""

import numpy as np

from mmal_core.solvers.exact.beam import Beam
from mmal_core.solvers.exact.outlook import build_outlook
from mmal_core.solvers.exact.shop import build_shop
from mmal_core.solvers.groundwork import Groundwork, stations_used
from mmal_core.solvers.problem import SKIPPED, Floats, Ints
from mmal_core.solvers.units import Units, lists, unit_stations

_MOST_TASKS = 150
_FIRST_REACH, _LEAST_REACH = 5.0, 1.5
_FIRST_WIDTH = 64
_GROWTH = 1.25  # of the effort, after a round that found nothing
_OUTLOOK_PER_WIDTH = 2.5e-4  # so that the outlook costs about as much as the passes


class Polisher:
    def __init__(self, ground: Groundwork, most_options: float) -> None:
        self._ground, self._run, self._most_options = ground, ground.run, most_options
        self._rng = np.random.default_rng([ground.run.settings.seed, 3])
        self._reach = _FIRST_REACH if len(ground.problem.times) <= _MOST_TASKS else 0.0
        self._width = float(_FIRST_WIDTH)

    @property
    def applies(self) -> bool:
        """False for a long line, and once even the narrowest has had no outlook."""
        return self._reach >= _LEAST_REACH

    @property
    def _outlook_budget(self) -> float:
        return _OUTLOOK_PER_WIDTH * self._width

    def polish(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while run.placement is not None and self.applies:
            if run.over() or run.used + self._outlook_budget >= end:
                return
            self._round(run.placement, end)

    def _round(self, placement: Ints, end: float) -> None:
        ground, run = self._ground, self._run
        stations = np.unique(unit_stations(ground.units, placement), return_inverse=True)[1]
        slack = self._reach * self._rng.uniform(0.2, 0.8, len(placement))
        shop = build_shop(ground.problem, narrowed(ground.units, stations, slack))
        outlook = build_outlook(shop, run, self._outlook_budget, self._most_options)
        run.spend(2e-3)
        if not len(outlook.keys):
            self._reach *= 0.8
            return
        cost, count = run.cost, stations_used(placement)
        for tried in (count, count - 1, count + 1):
            if ground.least_stations <= tried <= ground.most_stations:
                Beam(run, shop, outlook, tried, int(self._width)).search(end)
        self._reach *= 1.1
        if run.cost == cost:
            self._width = min(self._width * _GROWTH, 20_000)


def narrowed(units: Units, stations: Ints, slack: Floats) -> Units:
    """The units, renumbered, with an arc wherever two cannot meet within their tasks' slack."""
    order = np.lexsort((stations, units.group))  # Stable, so arcs still run upwards.
    number = np.argsort(order)
    reach = slack[units.tasks.items[units.tasks.start[:-1]]][order]
    earliest, latest = stations[order] - reach, stations[order] + reach
    later, earlier = _pairs(units.before.start, units.before.items)
    arcs = [np.column_stack([number[earlier], number[later]])]
    for first, end in zip(units.first[:-1], units.first[1:], strict=True):
        apart = (latest[first:end, None] < earliest[None, first:end]).astype(np.float32)
        arcs.append(first + np.argwhere(apart > apart @ apart))  # without those that others imply
    earlier, later = np.unique(np.concatenate(arcs), axis=0).T
    owner, task = _pairs(units.tasks.start, units.tasks.items)
    return units._replace(
        times=units.times[order],
        load=units.load[order],
        tasks=lists(number[owner], task, len(order)),
        before=lists(later, earlier, len(order)),
        after=lists(earlier, later, len(order)),
        of_task=np.where(units.of_task == SKIPPED, SKIPPED, number[units.of_task]),
    )


def _pairs(start: Ints, items: Ints) -> tuple[Ints, Ints]:
    return np.repeat(np.arange(len(start) - 1), np.diff(start)), items
