"""A layout in a moment, with no compiled code: a first one, or the repair of one that breaks rules.

Both go down the line. Each station keeps what it can of the work that waits there, and pushes the
rest on to the next station. A failure proves nothing.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mmal_core.model.features import ONE_SIDED
from mmal_core.solvers.problem.arrays import Ints, Problem, ceil_div
from mmal_core.solvers.problem.bundles import build_bundles, bundle_stations, owners, to_placement
from mmal_core.solvers.problem.drafts import latest_stations, stations_near

Mask = NDArray[np.bool_]

_HONOURS = ONE_SIDED
_STATIONS_OF_WORK = 3  # Of a longer queue, only so much competes for the next station.


def first_fit(problem: Problem) -> Ints | None:
    """Fill one station after another, with each task at one station for all products."""
    return repaired(replace(problem, parallel=False), np.zeros_like(problem.times))


def repaired(problem: Problem, placement: Ints) -> Ints | None:
    """A valid placement, made by pushing few tasks on from the stations that break a rule."""
    if not problem.features <= _HONOURS:
        return None
    bundles = build_bundles(problem)
    wished = to_placement(problem, bundles, stations_near(problem, bundles, placement))
    mended = _Sweep(problem, wished).run()
    return None if mended is None or problem.count_moves(mended) > problem.max_moves else mended


class _Sweep:
    """It pushes the bundles of the non-parallel line, each with all that it has at the station."""

    def __init__(self, problem: Problem, wished: Ints) -> None:
        self._problem, self._wished = problem, wished
        self._bundles = bundles = build_bundles(replace(problem, parallel=False))
        self._bundle_of = bundles.of_task[:, 0]
        self._latest = latest_stations(problem, bundles)
        # [bundle]: the last station to which it can be pushed without pushing another.
        self._due = self._latest.copy()
        successors_at = bundle_stations(bundles, wished)[bundles.after.items]
        np.minimum.at(self._due, owners(bundles.after), successors_at)

    def run(self) -> Ints | None:
        problem, placement = self._problem, self._wished.copy()
        if self._latest.min() < 0:
            return None
        station = operators = 0
        while station <= placement.max():
            if station == problem.stations:
                return None
            waiting = placement == station
            if waiting.any():
                here = _Station(problem, station, waiting)
                kept = self._kept(here)
                if kept.any():
                    operators += here.operators(kept)
                elif station >= problem.costs.shape[1] - 1:  # No later station would do better.
                    return None
                waiting[here.tasks[kept]] = False
                placement[waiting] += 1
            station += 1
        return placement if operators <= problem.workplaces else None

    def _kept(self, here: "_Station") -> Mask:
        """Take each bundle in turn, with all that it waits for, if the station can hold that."""
        kept = np.ones(len(here.tasks), dtype=np.bool_)
        if here.holds(kept):
            return kept
        kept[:] = False
        bundle_of = self._bundle_of[here.tasks]
        queue = self._queue(here)
        needs: dict[int, Mask] = {}
        for bundle in np.sort(queue).tolist():
            earlier = [needs[b] for b in self._bundles.before.of(bundle).tolist() if b in needs]
            needs[bundle] = np.any([bundle_of == bundle, *earlier], axis=0)
        for bundle in sorted(needs, key=lambda bundle: self._turn(here, bundle_of == bundle)):
            if here.holds(kept | needs[bundle]):
                kept |= needs[bundle]
        return kept

    def _queue(self, here: "_Station") -> Ints:
        """The first of the waiting bundles, in an order that keeps precedence."""
        bundle_of = self._bundle_of[here.tasks]
        order = np.lexsort((bundle_of, self._latest[bundle_of]))
        before = np.cumsum(here.fullness[order]) - here.fullness[order]
        return np.unique(bundle_of[order][before < _STATIONS_OF_WORK * self._problem.max_operators])

    def _turn(self, here: "_Station", members: Mask) -> tuple[bool, bool, int, float]:
        """First come the bundles that must stay, and next those that have not been pushed yet.

        Among equals, those that are due soonest come first, and then the longest.
        """
        tasks = here.tasks[members]
        bundle = self._bundle_of[tasks[0]]
        may_go_on = self._latest[bundle] > here.station
        was_pushed = not (self._wished[tasks] == here.station).any()
        return may_go_on, was_pushed, self._due[bundle], -here.fullness[members].sum()


class _Station:
    """The work that waits at one station. A mask chooses among its `tasks`."""

    def __init__(self, problem: Problem, station: int, waiting: Mask) -> None:
        self._problem, self.station = problem, station
        self.tasks = tasks = np.flatnonzero(waiting.any(axis=1))
        self._times = problem.times * waiting
        waiting, rows = waiting[tasks], problem.shared_rows
        shared = [(row.sizes[tasks] * waiting).sum(axis=1) for row in rows]
        self._sizes = np.column_stack([*shared, problem.sure_times[tasks] * waiting])
        by_product = [problem.capacity] * len(problem.products)
        self._room = np.array([*(row.room for row in rows), *by_product])
        self._earns = (problem.earns[tasks] * waiting).max(axis=1)
        self.fullness = (self._sizes / self._room).max(axis=1)  # [task]: its part of a station

    def operators(self, chosen: Mask) -> int:
        """As many as the time of these tasks needs."""
        problem = self._problem
        needed = max(self._needs(chosen)[len(problem.per_unit) :].max(), 1)
        if problem.has_variants:
            times = np.zeros_like(self._times)
            times[self.tasks[chosen]] = self._times[self.tasks[chosen]]
            heaviest = problem.usage.of_heaviest(times).sum(axis=0).max()
            needed = max(needed, ceil_div(heaviest, problem.capacity))
        return int(needed)

    def _needs(self, chosen: Mask) -> Ints:
        """For each capacity row, the fewest operators who have room for these tasks."""
        return ceil_div(self._sizes[chosen].sum(axis=0), self._room)

    def holds(self, chosen: Mask) -> bool:
        """Whether the station keeps every rule with just these tasks."""
        problem, tasks = self._problem, self.tasks[chosen]
        fewest, earned = self._needs(chosen).max(), self._earns[chosen].max()
        if len(tasks) > problem.slots or fewest > earned:
            return False
        if any(row.sizes[tasks].sum() > row.room for row in problem.budgets):
            return False
        if not fewest <= self.operators(chosen) <= earned:
            return False
        has = np.zeros(problem.task_count, dtype=np.bool_)
        has[tasks] = True
        user, tool = problem.tools.T
        return (
            bool(np.isfinite(problem.costs[tasks, problem.columns(self.station)]).all())
            and len(set(tool[has[user]].tolist())) <= problem.tool_slots
            and not has[problem.apart].all(axis=1).any()
        )
