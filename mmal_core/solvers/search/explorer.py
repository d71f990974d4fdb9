"""Search for the best number of operators, with ever longer coolings."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.problem.bundles import bundle_stations, to_placement
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.search.anneal import Cooled, anneal, cooling_length
from mmal_core.solvers.search.starts import (
    Start,
    first_starts,
    start_from_today,
    start_with,
    todays_stations,
)
from mmal_core.solvers.search.state import build_rules

_GROWTH = 2.5
_FIRST_SWEEPS = 1000
_MUCH = 0.002
_HOPE = 0.3  # A longer cooling may shed this part of what a layout costs above its bound.


@dataclass
class _Trial:
    """The best that is known for one number of operators, and the longest cooling that it had."""

    best: Cooled
    length: float
    settled_in: float = 0.0  # the length of the last cooling that gained much


class Explorer:
    """Cools the best number of operators and its neighbours, and moves on when one of them wins."""

    def __init__(self, presolve: Presolve) -> None:
        self._presolve, self._run = presolve, presolve.run
        self._rules = build_rules(presolve.problem, presolve.bundles)
        self._rng = np.random.default_rng([presolve.run.settings.seed, 2])
        self._untried = first_starts(presolve, self._rng)
        has_today = presolve.run.instance.has_current_line and not presolve.problem.stations_alike
        self._today = todays_stations(presolve) if has_today else None
        self._trials: dict[int, _Trial] = {}
        self._length = min(
            cooling_length(presolve.bundles, _FIRST_SWEEPS), 0.04 * presolve.run.budget
        )

    @property
    def best_cost(self) -> float:
        """Of the layouts that these bundles can express."""
        return min((trial.best.cost for trial in self._trials.values()), default=inf)

    def explore(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while not run.over() and (left := end - run.used) > max(0.01 * budget, 0):
            self._adopt_best_layout()
            length, starts = self._length, self._next_starts()
            if self._length > length:
                if self._close_other_stations(min(length, left / 4)):
                    starts = self._next_starts()
                left = end - run.used
            if not starts:
                return
            self._cool(starts, left if left < 2 * self._length else self._length)

    def _close_other_stations(self, budget: float) -> bool:
        """Short coolings from today's line. True if one of them found a better layout."""
        run, end, cost = self._run, self._run.used + budget, self._run.cost
        while self._today is not None and run.used < end and not run.over():
            count, trial = min(self._trials.items(), key=lambda item: item[1].best.cost)
            if trial.best.cost == inf:
                break
            best, length = trial.best.stations, trial.settled_in or budget
            starts = [start_from_today(self._today, best, count, self._rng) for _ in range(LANES)]
            self._cool(starts, min(length, budget))
        return run.cost < cost

    def _adopt_best_layout(self) -> None:
        """It may have come from a warm start or another solver, and not suit these bundles."""
        problem, bundles = self._presolve.problem, self._presolve.bundles
        if (placement := self._run.placement) is not None:
            stations = bundle_stations(bundles, placement)
            if np.array_equal(to_placement(problem, bundles, stations), placement):
                self._record(self._run.operators, Cooled(stations, self._run.cost), 0.0)

    def _record(self, count: int, cooled: Cooled, length: float) -> None:
        trial = self._trials.setdefault(count, _Trial(cooled, length))
        trial.length = max(trial.length, length)
        if cooled.cost < (1 - _MUCH) * trial.best.cost:
            trial.settled_in = max(trial.settled_in, length)
        if cooled.cost <= trial.best.cost:
            trial.best = cooled

    def _next_starts(self) -> list[Start]:
        """One for each lane: the untried first, then whatever has not had a cooling this long."""
        starts, self._untried = self._untried[:LANES], self._untried[LANES:]
        if not self._trials:
            return (starts * LANES)[:LANES]
        counts = self._contenders()
        due = [c for c in counts if c not in self._trials or self._trials[c].length < self._length]
        if not due and not starts:
            self._length *= _GROWTH
        for count in [*(due or counts), *counts[:1] * LANES][: LANES - len(starts)]:
            starts.append(self._start(count))
        return starts

    def _contenders(self) -> list[int]:
        """The numbers of operators worth a cooling, most promising first."""
        presolve = self._presolve
        centre = min(self._trials, key=lambda count: (self._trials[count].best.cost, -count))
        near = [centre, centre - 1, centre + 1]
        if self._run.placement is None:
            near = [min(centre + 1 + centre // 10, presolve.most_operators), centre]
        else:
            # Far above the bound, stride down, but stop short of a count that has lost.
            lost = max((c for c in self._trials if c < centre), default=0)
            stride = int(min((centre - presolve.fewest_operators) // 8, (centre - lost) // 3)) or 1
            if centre - stride not in self._trials:
                near = [centre - stride, centre - 2 * stride, *near]
        possible = (c for c in near if presolve.fewest_operators <= c <= presolve.most_operators)
        return [c for c in dict.fromkeys(possible) if c < centre or self._has_hope(c)]

    def _has_hope(self, count: int) -> bool:
        cost = self._trials[count].best.cost if count in self._trials else inf
        if cost == inf:
            return True
        return cost - _HOPE * (cost - self._presolve.bounds.exactly(count)) <= self._run.cost

    def _start(self, count: int) -> Start:
        """The best valid layout with about so many operators, or else the last attempt at one."""

        def distance(known: int) -> float:
            return abs(known - count) + 1.5 * (self._trials[known].best.cost == inf)

        nearest = self._trials[min(self._trials, key=distance)].best
        return start_with(self._presolve, nearest.stations, count, self._rng)

    def _cool(self, starts: list[Start], length: float) -> None:
        run, presolve = self._run, self._presolve
        seeds = self._rng.integers(1 << 62, size=len(starts)).tolist()

        def lane(index: int) -> tuple[Cooled, float]:
            stint = Stint(run, length)
            cooled = anneal(presolve.problem, self._rules, starts[index], seeds[index], stint)
            return cooled, stint.work

        outcomes = in_lanes(lane, range(len(starts)), run.settings.threads)
        run.spend(max(work for _, work in outcomes))
        for start, (cooled, _) in zip(starts, outcomes, strict=True):
            self._record(start.operators, cooled, length)
            if cooled.cost < run.cutoff:
                run.offer(to_placement(presolve.problem, presolve.bundles, cooled.stations))
