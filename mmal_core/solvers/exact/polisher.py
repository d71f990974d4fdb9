"""The dynamic programme near the best layout, for lines that have no cost-to-go table as a whole.

Tasks that stand far apart in the best layout are made to keep their order. That leaves few sets of
unfinished tasks, so the narrowed line has a table. Its passes prove nothing about the real line.
"""

import numpy as np

from mmal_core.solvers.exact.beam import Beam
from mmal_core.solvers.exact.cost_to_go import build_cost_to_go
from mmal_core.solvers.exact.data import build_data
from mmal_core.solvers.exact.ends import End
from mmal_core.solvers.exact.tuning import TUNING
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.problem.bundles import Bundles, bundle_stations, owners, renumbered


class Polisher:
    """Each round narrows the line anew, and runs a pass for the best count and its neighbours."""

    def __init__(self, presolve: Presolve, most_picks: float) -> None:
        self._presolve, self._run, self._most_picks = presolve, presolve.run, most_picks
        self._rng = np.random.default_rng([presolve.run.settings.seed, 3])
        self._reach, self._width = TUNING.polish_first_reach, TUNING.polish_first_width

    @property
    def applies(self) -> bool:
        """False for a long line, and once even the narrowest has had no cost-to-go table."""
        is_short = self._presolve.problem.task_count <= TUNING.polish_most_tasks
        return is_short and self._reach >= TUNING.polish_least_reach

    def polish(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while run.placement is not None and self.applies:
            table_budget = TUNING.polish_table_per_width * self._width
            if run.over() or run.used + table_budget >= end:
                return
            self._round(run.placement, table_budget, end)

    def _round(self, placement: Ints, table_budget: float, end: float) -> None:
        presolve, run = self._presolve, self._run
        stations = np.unique(bundle_stations(presolve.bundles, placement), return_inverse=True)[1]
        slack = self._reach * self._rng.uniform(*TUNING.polish_slack, len(placement))
        data = build_data(presolve.problem, _narrowed(presolve.bundles, stations, slack))
        to_go = build_cost_to_go(data, run, table_budget, self._most_picks)
        run.spend(TUNING.work_per_polish)
        if not len(to_go.keys):
            self._reach *= TUNING.polish_reach_shrink
            return
        cost, count = run.cost, run.operators
        for tried in (count, count - 1, count + 1):
            if presolve.fewest_operators <= tried <= presolve.most_operators:
                Beam(run, End(data, to_go), tried, int(self._width)).search(end)
        self._reach *= TUNING.polish_reach_growth
        if run.cost == cost:
            self._width = min(self._width * TUNING.polish_growth, TUNING.polish_widest)


def _narrowed(bundles: Bundles, stations: Ints, slack: Floats) -> Bundles:
    """The bundles, renumbered, with an arc wherever two cannot meet within their tasks' slack."""
    order = np.lexsort((stations, bundles.group))  # Stable, so arcs still run upwards.
    number = np.argsort(order)
    reach = slack[bundles.lead[order]]
    earliest, latest = stations[order] - reach, stations[order] + reach
    later, earlier = owners(bundles.before), bundles.before.items
    arcs = [np.column_stack([number[earlier], number[later]])]
    for first, end in zip(bundles.first[:-1], bundles.first[1:], strict=True):
        apart = latest[first:end, None] < earliest[None, first:end]
        implied = apart.astype(np.float32) @ apart > 0  # by two other arcs
        arcs.append(first + np.argwhere(apart & ~implied))
    return renumbered(bundles, order, *np.unique(np.concatenate(arcs), axis=0).T)
