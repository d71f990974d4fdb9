"""The dynamic programme near the best layout, for lines that have no cost-to-go table as a whole.

Tasks that stand far apart in the best layout are made to keep their order. That leaves few sets of
unfinished tasks, so the narrowed line has a table. Its passes prove nothing about the real line.
"""

import numpy as np

from mmal_core.solvers.exact.beam import Beam
from mmal_core.solvers.exact.cost_to_go import build_cost_to_go
from mmal_core.solvers.exact.data import build_data
from mmal_core.solvers.exact.ends import End
from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.problem.bundles import Bundles, bundle_stations, owners, renumbered

_MOST_TASKS = 150
_FIRST_REACH, _LEAST_REACH = 5.0, 1.5
_FIRST_WIDTH = 64
_GROWTH = 1.25  # of the effort, after a round that found nothing
_TABLE_PER_WIDTH = 2.5e-4  # so that the cost-to-go table costs about as much as the passes


class Polisher:
    def __init__(self, presolve: Presolve, most_options: float) -> None:
        self._presolve, self._run, self._most_options = presolve, presolve.run, most_options
        self._rng = np.random.default_rng([presolve.run.settings.seed, 3])
        self._reach = _FIRST_REACH if len(presolve.problem.times) <= _MOST_TASKS else 0.0
        self._width = float(_FIRST_WIDTH)

    @property
    def applies(self) -> bool:
        """False for a long line, and once even the narrowest has had no cost-to-go table."""
        return self._reach >= _LEAST_REACH

    @property
    def _table_budget(self) -> float:
        return _TABLE_PER_WIDTH * self._width

    def polish(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while run.placement is not None and self.applies:
            if run.over() or run.used + self._table_budget >= end:
                return
            self._round(run.placement, end)

    def _round(self, placement: Ints, end: float) -> None:
        presolve, run = self._presolve, self._run
        stations = np.unique(bundle_stations(presolve.bundles, placement), return_inverse=True)[1]
        slack = self._reach * self._rng.uniform(0.2, 0.8, len(placement))
        data = build_data(presolve.problem, narrowed(presolve.bundles, stations, slack))
        to_go = build_cost_to_go(data, run, self._table_budget, self._most_options)
        run.spend(2e-3)
        if not len(to_go.keys):
            self._reach *= 0.8
            return
        cost, count = run.cost, run.operators
        for tried in (count, count - 1, count + 1):
            if presolve.fewest_operators <= tried <= presolve.most_operators:
                Beam(run, End(data, to_go), tried, int(self._width)).search(end)
        self._reach *= 1.1
        if run.cost == cost:
            self._width = min(self._width * _GROWTH, 20_000)


def narrowed(bundles: Bundles, stations: Ints, slack: Floats) -> Bundles:
    """The bundles, renumbered, with an arc wherever two cannot meet within their tasks' slack."""
    order = np.lexsort((stations, bundles.group))  # Stable, so arcs still run upwards.
    number = np.argsort(order)
    reach = slack[bundles.tasks.items[bundles.tasks.start[:-1]]][order]
    earliest, latest = stations[order] - reach, stations[order] + reach
    later, earlier = owners(bundles.before), bundles.before.items
    arcs = [np.column_stack([number[earlier], number[later]])]
    for first, end in zip(bundles.first[:-1], bundles.first[1:], strict=True):
        apart = (latest[first:end, None] < earliest[None, first:end]).astype(np.float32)
        arcs.append(first + np.argwhere(apart > apart @ apart))  # without those that others imply
    return renumbered(bundles, order, *np.unique(np.concatenate(arcs), axis=0).T)
