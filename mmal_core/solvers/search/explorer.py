"""Choose what to cool: with duplicates or without, for how many operators, and for how long."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.problem.bounds import least_cost
from mmal_core.solvers.problem.bundles import bundle_stations, to_placement
from mmal_core.solvers.problem.drafts import stations_near
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.search.cooling import Cooled, anneal, cooling_length
from mmal_core.solvers.search.starts import Start, first_starts, start_from_today, start_with
from mmal_core.solvers.search.state import build_rules
from mmal_core.solvers.search.tuning import TUNING


class Annealer:
    """Anneals with duplicates or without, whichever does better in the time that there is.

    Without them there is one bundle for each task, not one for each product. On a long line that
    walk gets much further, and duplicates are best added to its layout at the end.
    """

    def __init__(self, presolve: Presolve) -> None:
        self._run, self._own = presolve.run, Explorer(presolve)
        self._joint = Explorer(presolve.joint) if presolve.joint else None
        self._had_trial = False

    def explore(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        if self._joint and not self._had_trial:
            self._had_trial = True
            for explorer in (self._joint, self._own):
                explorer.explore(min(TUNING.trial_part * run.budget, budget / 2))
            if run.cost <= (1 - TUNING.clear_lead) * self._joint.best_cost:
                self._joint = None
        if self._joint:
            self._joint.explore((1 - TUNING.duplicates_part) * (end - run.used))
        self._own.explore(end - run.used)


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
        self._today = None
        if presolve.run.today is not None and not presolve.problem.stations_alike:
            self._today = stations_near(presolve.problem, presolve.bundles, presolve.run.today)
        self._trials: dict[int, _Trial] = {}
        first_length = cooling_length(presolve.bundles, TUNING.first_sweeps)
        self._first_length = min(first_length, TUNING.first_cooling_part * presolve.run.budget)
        self._length = self._first_length

    @property
    def best_cost(self) -> float:
        """The least cost among the layouts that these bundles can express."""
        return min((trial.best.cost for trial in self._trials.values()), default=inf)

    def explore(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while not run.over() and (left := end - run.used) > max(0.01 * budget, 0):
            self._adopt_best_layout()
            length, starts = self._length, self._next_starts()
            if self._length > length:
                if self._close_other_stations(min(length, TUNING.closing_part * left)):
                    starts = self._next_starts()
                left = end - run.used
            if not starts:
                return
            is_last = left < TUNING.last_cooling * self._length
            self._cool(starts, left if is_last else self._length)

    def _close_other_stations(self, budget: float) -> bool:
        """Cool today's line briefly with other stations closed. True if that did better.

        Under a move budget, one station fewer may work only if just the right one closes. So one
        lane tries that, or both if the best layout has closed none.
        """
        run, end, cost = self._run, self._run.used + budget, self._run.cost
        today, rng, presolve = self._today, self._rng, self._presolve
        while today is not None and run.used < end and not run.over():
            count, trial = min(self._trials.items(), key=lambda item: item[1].best.cost)
            if trial.best.cost == inf:
                break
            best, length = trial.best.stations, trial.settled_in or budget
            counts = [count] * LANES
            if "max_moves" in presolve.problem.features and count > presolve.fewest_operators:
                has_closed_some = not np.isin(today, best).all()
                counts = [count - 1, count] if has_closed_some else [count - 1] * LANES
                length = self._first_length
            starts = [start_from_today(today, best, each, count - each, rng) for each in counts]
            self._cool(starts, min(length, budget))
        return run.cost < cost

    def _adopt_best_layout(self) -> None:
        """Take over the run's best layout, whoever found it, if these bundles can express it."""
        problem, bundles = self._presolve.problem, self._presolve.bundles
        if (placement := self._run.placement) is not None:
            stations = bundle_stations(bundles, placement)
            if np.array_equal(to_placement(problem, bundles, stations), placement):
                self._record(self._run.operators, Cooled(stations, self._run.cost), 0.0)

    def _record(self, count: int, cooled: Cooled, length: float) -> None:
        trial = self._trials.setdefault(count, _Trial(cooled, length))
        trial.length = max(trial.length, length)
        if cooled.cost < (1 - TUNING.large_gain) * trial.best.cost:
            trial.settled_in = max(trial.settled_in, length)
        if cooled.cost <= trial.best.cost:
            trial.best = cooled

    def _next_starts(self) -> list[Start]:
        """One for each lane: the untried first, then whatever has not had a cooling this long."""
        starts, self._untried = self._untried[:LANES], self._untried[LANES:]
        if not self._trials:
            return (starts * LANES)[:LANES]
        counts = self._contenders()
        due = [count for count in counts if self._is_due(count)]
        if not due and not starts:
            self._length *= TUNING.growth
        in_turn = (due or counts) + counts[:1] * LANES  # The first fills any lane that is left.
        return starts + [self._start(count) for count in in_turn[: LANES - len(starts)]]

    def _is_due(self, count: int) -> bool:
        """Whether no cooling this long has tried the count, nor failed with one operator more."""
        tried = {c: trial for c, trial in self._trials.items() if trial.length >= self._length}
        has_more_failed = count + 1 in tried and tried[count + 1].best.cost == inf
        return count not in tried and not has_more_failed

    def _contenders(self) -> list[int]:
        """The numbers of operators worth a cooling, most promising first."""
        presolve = self._presolve
        centre = min(self._trials, key=lambda count: (self._trials[count].best.cost, -count))
        near = [centre, centre - 1, centre + 1]
        if self._run.placement is None:
            near = [min(centre + 1 + centre // TUNING.steps_up, presolve.most_operators), centre]
        else:
            # Far above the bound, stride down, but stop short of a count that has lost.
            lost = max((c for c in self._trials if c < centre), default=0)
            to_bound = (centre - presolve.fewest_operators) // TUNING.strides_to_bound
            stride = max(int(min(to_bound, (centre - lost) // TUNING.strides_to_loser)), 1)
            if centre - stride not in self._trials:
                near = [centre - stride, centre - 2 * stride, *near]
            elif centre > presolve.fewest_operators and self._can_wait(centre):
                near = [centre - 1, centre - 2]
        fewest, most = presolve.fewest_operators, presolve.most_operators
        return [count for count in dict.fromkeys(near) if fewest <= count <= most]

    def _can_wait(self, count: int) -> bool:
        """Whether this number of operators has little left to save, and was reached only lately.

        On a long line, both lanes then do better to try for fewer operators.
        """
        trial = self._trials[count]
        least = least_cost(self._presolve.problem, count)
        has_little_hope = least > (1 - TUNING.little_hope) * trial.best.cost
        return has_little_hope and self._length < TUNING.lately * trial.settled_in

    def _start(self, count: int) -> Start:
        """The best valid layout with about so many operators, or else the last attempt at one."""

        def distance(known: int) -> float:
            is_valid = self._trials[known].best.cost < inf
            return abs(known - count) + (0 if is_valid else TUNING.invalid_distance)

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
