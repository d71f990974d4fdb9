"""The search: rounds of two coolings, which try leaner lines and improve the best one."""

from collections import defaultdict
from dataclasses import dataclass
from math import ceil, inf

import numpy as np

from mmal_core.model.decimals import Bools, Floats
from mmal_core.solvers.positions.bounds import least_cost, least_size
from mmal_core.solvers.positions.cooling import Cooled, anneal, cooling_length
from mmal_core.solvers.positions.drafts import Draft, closed_up, fitted, from_layout, offer
from mmal_core.solvers.positions.line import (
    SidedLine,
    Size,
    allowed_places,
    stations_are_alike,
    tasks_in_use,
)
from mmal_core.solvers.positions.packing import pack
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.run.run import Run

_WORK_PER_START_AND_PIECE = 4e-6


@dataclass(frozen=True)
class _Attempt:
    """A cooling to be run. Without a draft, it starts from a packing."""

    draft: Draft | None
    size: Size
    seed: int
    duplicates: bool = False


class Explorer:
    """It chooses what each cooling is to try: a size of line, and a layout to start from.

    An *origin* is today's line or a warm start. Coolings get longer while they save no operator.
    """

    def __init__(self, run: Run, line: SidedLine, greedy: Draft) -> None:
        self._run, self._line, self._greedy = run, line, greedy
        self._random = np.random.default_rng(run.settings.seed)
        self._least = least_size(line)
        self._origins = [from_layout(run.instance, layout) for layout in run.starts]
        self._untried = self._origins[::-1]
        self._length = cooling_length(line, TUNING.first_sweeps)
        self._spent: dict[Size, float] = defaultdict(float)

    def warm_up(self) -> None:
        self._cool(_Attempt(None, self._least, 0), self._length)

    def explore(self) -> float:
        """Run one round. Returns the budget that it was given."""
        run, line = self._run, self._line
        best = from_layout(run.instance, run.layout) if run.layout else None
        left = run.budget - run.used
        part = TUNING.longest_part if best else TUNING.longest_part_without_layout
        longest = min(part * run.budget, cooling_length(line, TUNING.most_sweeps))
        if best and left < TUNING.polishing_part * run.budget and self._pays(best.size(line)):
            length = min(longest, left)
            attempts = [self._attempt(best, best.size(line)) for _ in range(LANES)]
        else:
            length = min(self._length, longest, left)
            attempts = [self._next_attempt(best, length) for _ in range(LANES)]
        outcomes = in_lanes(lambda each: self._cool(each, length), attempts, run.settings.threads)
        run.spend(max(work for _, work in outcomes))
        for cooled in sorted((found for found, _ in outcomes if found), key=lambda each: each.cost):
            if cooled.cost < run.cutoff:
                offer(run, line, cooled.draft)
        if not best or run.operators >= best.size(line).operators:
            self._length = min(self._length * TUNING.growth, longest)
        return length

    def _pays(self, size: Size) -> bool:
        """Whether a layout of this size could be cheaper than the best."""
        return least_cost(self._line, *size) < self._run.cutoff

    def _attempt(self, draft: Draft | None, size: Size) -> _Attempt:
        """Draw the attempt's seed, and whether it may duplicate tasks."""
        has_duplicates = draft and draft.has_duplicates
        odds = TUNING.keep_duplicates_odds if has_duplicates else TUNING.duplicates_odds
        seed = int(self._random.integers(1 << 62))
        return _Attempt(draft, size, seed, self._random.random() < odds)

    def _next_attempt(self, best: Draft | None, length: float) -> _Attempt:
        """Each origin is tried once. After that, the size that has had least for its priority."""
        line = self._line
        if self._untried:
            origin = self._untried.pop()
            if best or not stations_are_alike(line):
                return self._attempt(origin, self._within_limits(*origin.size(line)))
            return self._attempt(origin, self._generous_size(origin))
        draft = self._draw_start(best)
        if not best:
            return self._attempt(draft, self._generous_size(draft or self._greedy))
        priorities = self._priorities(*best.size(line))
        size = min(priorities, key=lambda each: self._spent[each] / priorities[each])
        self._spent[size] += length
        return self._attempt(draft, size)

    def _draw_start(self, best: Draft | None) -> Draft | None:
        """An origin, the best layout so far, or None for a new packing."""
        is_alike, chance = stations_are_alike(self._line), self._random.random
        if chance() < (TUNING.fresh_odds if is_alike else TUNING.fresh_odds_if_stations_differ):
            return None
        if self._origins and (not best or chance() < TUNING.origin_odds):
            return self._origins[self._random.integers(len(self._origins))]
        return best or self._greedy

    def _priorities(self, operators: int, stations: int) -> dict[Size, float]:
        """The sizes at which a layout could beat the best one, which has this size.

        The leanest come first. A wish for 0 stations is for the fewest that hold its operators.
        """
        wishes = [
            (self._least, TUNING.leap_priority),
            (((self._least.operators + operators) // 2, 0), TUNING.leap_priority),
            ((operators - 1, 0), TUNING.step_priority),
            ((operators, stations - 1), TUNING.step_priority),
            ((operators - 1, stations), TUNING.step_priority),
            ((operators, stations), TUNING.same_priority),
            ((operators - 1, stations + 1), TUNING.leap_priority),
            ((operators + 1, stations - 1), TUNING.leap_priority),
            ((operators, stations + 1), TUNING.larger_priority),
            ((operators + 1, stations), TUNING.larger_priority),
        ]
        sizes: dict[Size, float] = defaultdict(float)
        for wish, priority in wishes:
            size = self._within_limits(*wish)
            sizes[size] = max(sizes[size], priority)
        own = Size(operators, stations)
        sizes[own] = TUNING.same_priority
        paying = {size: sizes[size] for size in sorted(sizes) if self._pays(size)}
        return paying or {own: 1.0}

    def _within_limits(self, operators: int, stations: int) -> Size:
        """The nearest size that the bounds and the line's limits allow."""
        line = self._line
        operators = min(max(operators, self._least.operators), line.headcount)
        stations = max(stations, self._least.stations, ceil(operators / line.positions))
        stations = min(stations, line.stations, operators)
        return Size(min(operators, stations * line.positions), stations)

    def _generous_size(self, draft: Draft) -> Size:
        """While there is no layout: the draft's size or more, as far as the line's limits allow."""
        line, (operators, stations) = self._line, draft.size(self._line)
        if stations_are_alike(line):
            operators = min(max(operators, self._greedy.size(line).operators), line.headcount)
            stations = ceil(operators / line.positions)
        more = int(self._random.geometric(0.5)) - 1
        return self._within_limits(operators + more * line.positions, stations + more)

    def _cool(self, attempt: _Attempt, length: float) -> tuple[Cooled | None, float]:
        """Run one attempt. Returns what it found, and its work."""
        line, random = self._line, np.random.default_rng(attempt.seed)
        line = line._replace(parallel=line.parallel and attempt.duplicates)
        stint = Stint(self._run, length)
        is_exact = len(line.variants) == 1
        share = TUNING.packing_share_if_exact if is_exact else TUNING.packing_share
        draft = closed_up(line, attempt.draft or pack(line, attempt.size, random, stint, share))
        staffed = _staffing(line, draft, attempt.size, random)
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


def _staffing(line: SidedLine, draft: Draft, size: Size, random: np.random.Generator) -> Bools:
    """The draft's workplaces, with light ones closed or others opened to suit the size."""
    operators, stations = size
    reach = int(draft.workplaces.max(initial=0)) // line.positions + 1
    count = min(max(reach + 1, stations, line.columns), line.stations)
    claims = _claims(line, draft, count, random)
    kept = np.argsort(-claims.sum(axis=1))[:stations]
    ranking = np.full_like(claims, -inf)
    ranking[kept] = claims[kept]
    ranking[kept, claims[kept].argmax(axis=1)] = inf  # Each station that is kept gets an operator.
    staffed = np.zeros(claims.size, dtype=np.bool_)
    staffed[np.argsort(-ranking, axis=None)[:operators]] = True
    return staffed


def _claims(line: SidedLine, draft: Draft, stations: int, random: np.random.Generator) -> Floats:
    """[station, position]: how much speaks for staffing it.

    That is its load in the draft, blurred by chance. A workplace that is some task's only one
    comes before all others.
    """
    places = stations * line.positions
    claims = draft.loads(line, places) * random.uniform(0.6, 1.4, places)
    claims += line.task_time * random.random(places)
    claims[draft.workplaces[draft.workplaces < places]] += line.task_time
    allowed = allowed_places(line, stations)[tasks_in_use(line)]
    has_no_choice = allowed.sum(axis=1) == 1
    claims[allowed[has_no_choice].any(axis=0)] = claims.sum()
    return claims.reshape(stations, line.positions)
