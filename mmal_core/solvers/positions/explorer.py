"""The search: rounds of two coolings, which try leaner lines and improve the best one."""

from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from mmal_core.model.decimals import Bools
from mmal_core.solvers.positions.bounds import least_cost, least_size
from mmal_core.solvers.positions.cooling import Cooled, anneal, cooling_length
from mmal_core.solvers.positions.drafts import Draft, closed_up, fitted, from_layout, offer
from mmal_core.solvers.positions.line import SidedLine, allowed_places, stations_are_alike
from mmal_core.solvers.positions.packing import pack
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.run.run import Run

Size = tuple[int, int]  # Operators, and stations.
_WORK_PER_START_AND_PIECE = 4e-6


@dataclass(frozen=True)
class _Attempt:
    """A cooling to be run. Without a draft, it starts from a packing."""

    draft: Draft | None
    size: Size
    seed: int
    moves_an_operator: bool = False


class Explorer:
    def __init__(self, run: Run, line: SidedLine, greedy: Draft) -> None:
        self._run, self._line, self._greedy = run, line, greedy
        self._random = np.random.default_rng(run.settings.seed)
        self._least = least_size(line)
        self._origins = [from_layout(run.instance, layout) for layout in run.starts]
        self._untried = self._origins[::-1]
        self._length = cooling_length(line, TUNING.first_sweeps)
        self._failed = self._least[0] - 1  # the most operators that were just too few

    def explore(self) -> float:
        """Run one round. Returns the budget that it was given."""
        run, line = self._run, self._line
        best = from_layout(run.instance, run.layout) if run.layout else None
        left = run.budget - run.used
        longest = min(TUNING.longest_part * run.budget, cooling_length(line, TUNING.most_sweeps))
        length = min(self._length, longest, left)
        if best and left < TUNING.polishing_part * run.budget and self._has_more_than_staff(best):
            attempts = [self._attempt(best, best.size(line)) for _ in range(LANES)]
            length = min(longest, left)
        else:
            attempts = [self._next_attempt(best, lane) for lane in range(LANES)]
        outcomes = in_lanes(lambda each: self._cool(each, length), attempts, run.settings.threads)
        run.spend(max(work for _, work in outcomes))
        for cooled in sorted((c for c, _ in outcomes if c), key=lambda each: each.cost):
            if cooled.cost < run.cutoff:
                offer(run, line, cooled.draft)
        self._learn(attempts, [cooled for cooled, _ in outcomes], best)
        return length

    def warm_up(self) -> None:
        self._cool(self._attempt(None, self._least), self._length)

    def _learn(self, tried: list[_Attempt], found: list[Cooled | None], old: Draft | None) -> None:
        """Bisect the operators. Once no number is left to try, coolings grow longer."""
        operators = self._run.operators
        for attempt, cooled in zip(tried, found, strict=True):
            if not cooled and attempt.size[0] < operators:
                self._failed = max(self._failed, attempt.size[0])
        if not old or operators >= old.size(self._line)[0]:
            self._length = min(self._length * TUNING.growth, self._run.budget)

    def _has_more_than_staff(self, best: Draft) -> bool:
        """Whether a layout of the best one's size could be cheaper."""
        return least_cost(self._line, *best.size(self._line)) < self._run.cutoff

    def _attempt(
        self, draft: Draft | None, size: Size, moves_an_operator: bool = False
    ) -> _Attempt:
        return _Attempt(draft, size, int(self._random.integers(1 << 62)), moves_an_operator)

    def _next_attempt(self, best: Draft | None, lane: int) -> _Attempt:
        line, chance = self._line, self._random.random
        if self._untried:
            origin = self._untried.pop()
            return self._attempt(origin, self._within_limits(*origin.size(line)))
        is_alike = stations_are_alike(line)
        draft: Draft | None = best or self._greedy
        if chance() < (TUNING.fresh_odds if is_alike else TUNING.fresh_odds_if_stations_differ):
            draft = None
        elif self._origins and (not best or chance() < TUNING.origin_odds):
            draft = self._origins[self._random.integers(len(self._origins))]
        if not best:
            return self._attempt(draft, self._generous_size(draft or self._greedy))
        size, leaner = best.size(line), self._leaner_size(best)
        if leaner and (lane == 0 or chance() < 0.5 or not self._has_more_than_staff(best)):
            return self._attempt(draft, leaner)
        if chance() > TUNING.restaffing_odds:
            return self._attempt(draft if lane == 0 else best, size)
        larger = self._within_limits(size[0] + 1, size[1] + int(self._random.integers(2)))
        if least_cost(line, *larger) < self._run.cutoff and chance() < 0.5:
            return self._attempt(draft, larger)
        return self._attempt(draft, size, moves_an_operator=True)

    def _within_limits(self, operators: int, stations: int) -> Size:
        line = self._line
        operators = min(max(operators, self._least[0]), line.headcount)
        stations = max(stations, self._least[1], ceil(operators / line.positions))
        stations = min(stations, line.stations, operators)
        return min(operators, stations * line.positions), stations

    def _generous_size(self, draft: Draft) -> Size:
        """While there is no layout: the draft's size or more, as far as the line's limits allow."""
        operators, stations = draft.size(self._line)
        more = int(self._random.geometric(0.4)) - 1
        return self._within_limits(operators + more * self._line.positions, stations + more)

    def _leaner_size(self, best: Draft) -> Size | None:
        """A size with fewer operators or fewer stations, at which a layout could be cheaper."""
        line, (operators, stations) = self._line, best.size(self._line)
        if self._failed >= operators:
            self._failed = self._least[0] - 1
        halfway = min((self._failed + 1 + operators) // 2, operators - 1)
        wishes = [(halfway, 0), (halfway, 0), (halfway, stations), (operators, stations - 1)]
        wishes += [(halfway, stations + 1), (operators + 1, stations - 1)]
        sizes = [self._within_limits(*wish) for wish in wishes]
        sizes = [size for size in sizes if size[0] < operators or size[1] < stations]
        sizes = [size for size in sizes if least_cost(line, *size) < self._run.cutoff]
        return sizes[int(len(sizes) * self._random.random() ** 2)] if sizes else None

    def _cool(self, attempt: _Attempt, length: float) -> tuple[Cooled | None, float]:
        """Run one attempt. Returns what it found, and its work."""
        line, random = self._line, np.random.default_rng(attempt.seed)
        stint = Stint(self._run, length)
        is_exact = len(line.variants) == 1
        share = TUNING.packing_share_if_exact if is_exact else TUNING.packing_share
        draft = closed_up(line, attempt.draft or pack(line, attempt.size, random, stint, share))
        staffed = _staffing(line, draft, attempt, random)
        start = fitted(line, draft, staffed)
        if start is None:  # Let the allowed places say where the operators must stand.
            start = fitted(line, draft, np.ones_like(staffed))
            if start is not None:
                staffed[start.workplaces] = True
        stint.work += _WORK_PER_START_AND_PIECE * line.times.size
        if start is None:
            return None, length
        good_enough = least_cost(line, *attempt.size)
        return anneal(line, start, staffed, random, stint, good_enough), stint.work


def _staffing(
    line: SidedLine, draft: Draft, attempt: _Attempt, random: np.random.Generator
) -> Bools:
    """The draft's workplaces, with light ones closed or others opened to suit the size."""
    operators, stations = attempt.size
    reach = int(draft.workplaces.max(initial=0)) // line.positions + 1
    count = min(max(reach + 1, stations, line.price.shape[1]), line.stations)
    places = count * line.positions
    # What speaks for a workplace: its load, and far more so a task that has no other.
    claim = draft.loads(line, places)[:places] * random.uniform(0.6, 1.4, places)
    claim += line.task_time * (np.isin(np.arange(places), draft.workplaces) + random.random(places))
    if attempt.moves_an_operator:
        claim[random.choice(draft.workplaces) % places] = 0
    allowed = allowed_places(line, count)[line.times.any(axis=1)]
    claim[allowed[allowed.sum(axis=1) == 1].any(axis=0)] = claim.sum()
    by_station = claim.reshape(count, line.positions)
    kept = np.argsort(-by_station.sum(axis=1))[:stations]
    ranking = np.full_like(by_station, -inf)
    ranking[kept] = by_station[kept]
    ranking[kept, by_station[kept].argmax(axis=1)] = inf
    staffed = np.zeros(places, dtype=np.bool_)
    staffed[np.argsort(-ranking, axis=None)[:operators]] = True
    return staffed
