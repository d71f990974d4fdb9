"""Widen the beam, for each number of operators, until no pass cuts anything."""

from functools import cached_property
from math import inf
from typing import NamedTuple

from mmal_core.model.features import ONE_SIDED
from mmal_core.solvers.exact.beam import Beam
from mmal_core.solvers.exact.cost_to_go import build_cost_to_go
from mmal_core.solvers.exact.data import build_data
from mmal_core.solvers.exact.ends import End, has_far_end, mirrored
from mmal_core.solvers.exact.tuning import TUNING
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.run.clock import BOUND_SLACK

PASSES_HONOUR = ONE_SIDED  # The steps of the dynamic programme, with their bounds and dominance.


class _Pass(NamedTuple):
    bound: float
    took: float  # of the budget
    width: int


class Prover:
    """Each number of operators is a search of its own, with its own bound, beam width and end."""

    def __init__(self, presolve: Presolve, table_budget: float, most_picks: float = inf) -> None:
        self._presolve, self._run = presolve, presolve.run
        data, began = build_data(presolve.problem, presolve.bundles), presolve.run.used
        self._near = End(data, build_cost_to_go(data, presolve.run, table_budget, most_picks))
        self._table_took = presolve.run.used - began
        self._ends: dict[int, End] = {}  # the better one, once both were tried
        self._bounds: dict[int, float] = {}
        self._passes: dict[int, list[_Pass]] = {}

    @property
    def has_cost_to_go(self) -> bool:
        return len(self._near.to_go.keys) > 0

    def prove(self, budget: float, *, use_up: bool = True) -> None:
        """Run passes while one is expected to fit the budget and the memory.

        Unless the budget is to be used up, it ends before a pass that could not grow in full.
        """
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while run.problem.features <= PASSES_HONOUR:
            undecided = self._undecided()
            self._report_bound(undecided)
            if run.over() or run.used >= end:
                return
            widths = {count: self._next_width(count, end - run.used, use_up) for count in undecided}
            in_play = [count for count in undecided if widths[count]][: TUNING.counts_in_play]
            if not in_play:
                if undecided and all(self._is_capped(count) for count in undecided):
                    run.notes.append("The search for a proof stopped at its memory limit.")
                return
            # The counts nearest the best layout's get the widest beams.
            count = min(in_play, key=lambda c: widths[c] * TUNING.narrowing ** in_play.index(c))
            self._search(count, widths[count], end + TUNING.overrun * budget)

    def _undecided(self) -> list[int]:
        """The numbers of operators that may still hold a better layout, most promising first."""
        presolve = self._presolve
        if presolve.fewest_operators > presolve.most_operators:
            return []
        counts = range(int(presolve.fewest_operators), presolve.most_operators + 1)
        centre = self._run.operators or counts[0]
        undecided = [count for count in counts if self._bound(count) < self._run.cutoff]
        return sorted(undecided, key=lambda count: (abs(count - centre), count))

    def _report_bound(self, undecided: list[int]) -> None:
        """Give the run the least bound of the undecided counts, or a proof if there is none.

        A bound for the best layout's own count that exceeds its cost is false. The run is given
        that one instead, so that it sees the fault and trusts no more bounds.
        """
        run = self._run
        if run.operators and self._bound(run.operators) > run.cost * (1 + BOUND_SLACK):
            run.raise_bound(self._bound(run.operators))
        else:
            run.raise_bound(min(map(self._bound, undecided), default=run.cost))

    def _bound(self, count: int) -> float:
        """No layout with just so many operators costs less."""
        if count < self._presolve.fewest_operators:
            return inf
        if count not in self._bounds:
            self._bounds[count] = self._presolve.bounds.exactly(count)
        return self._bounds[count]

    def _next_width(self, count: int, budget: float, use_up: bool) -> int:
        """The width of the count's next pass, or 0 if none clearly wider than the last one fits."""
        if count not in self._passes:
            return TUNING.first_width
        _, took, width = self._passes[count][-1]
        grown, affordable = TUNING.growth * width, TUNING.caution * width * budget / max(took, 1e-6)
        # A pass that cuts nothing takes no longer for being wider, so a proof in reach is tried.
        needed = self._width_for_proof(count)
        if grown < needed <= affordable:
            return int(min(TUNING.growth * needed, affordable, self._widest(count)))
        if not use_up and affordable < grown:
            return 0
        # Rather than leave too little for another pass, spend all that is left on this one.
        is_last = use_up and affordable < 3 * grown
        wider = int(min(affordable if is_last else grown, self._widest(count)))
        return wider if wider > TUNING.least_growth * width else 0

    def _width_for_proof(self, count: int) -> float:
        """The width that gives a proof if the bound goes on rising as in the last three passes.

        It is inf where those passes say too little, or the proof is far off.
        """
        first, last = self._passes[count][-3:][0], self._passes[count][-1]
        is_rising = -inf < first.bound < last.bound
        if last.width < TUNING.forecast_from or not is_rising or self._is_capped(count):
            return inf
        rises = (self._run.cutoff - last.bound) / (last.bound - first.bound)
        return last.width * (last.width / first.width) ** rises if rises < 2 else inf

    def _widest(self, count: int) -> int:
        """What memory allows. Every layer keeps keys and links, and the newest hold much more."""
        data, to_go, _ = self._near
        words, most = data.all_tasks.size, data.max_operators
        newest = (3 + most) * (words + 10 + 2 * data.bundles.load.shape[1])
        bytes_per_width = 16 * most * (count * (words + 3) + newest)
        tables = to_go.equipment.nbytes * (2 if self._ends else 1)
        return int(((self._run.settings.memory_limit_mb << 20) - tables) / bytes_per_width)

    def _is_capped(self, count: int) -> bool:
        return TUNING.least_growth * self._passes[count][-1].width >= self._widest(count)

    def _search(self, count: int, width: int, end: float) -> None:
        """Run a pass. The first wide one is run from both ends, and the better end goes on."""
        best = self._pass(self._ends.get(count, self._near), count, width, end)
        is_due = width >= TUNING.both_ends_from and count not in self._ends
        if is_due and best.bound < self._run.cutoff and self._far:
            from_far = self._pass(self._far, count, width, end)
            self._ends[count] = self._far if from_far.bound > best.bound else self._near
            best = max(best, from_far)
        # A pass looks only for layouts that beat the best one, so it proves that cost at most.
        self._bounds[count] = max(self._bound(count), min(best.bound, self._run.cost))
        self._passes.setdefault(count, []).append(best)

    def _pass(self, start: End, count: int, width: int, end: float) -> _Pass:
        began = self._run.used
        bound = Beam(self._run, start, count, width).search(end)
        return _Pass(bound, self._run.used - began, width)

    @cached_property
    def _far(self) -> End | None:
        """The far end, or None if it has no table, or the run has too little left to gain by it."""
        run, problem = self._run, self._presolve.problem
        left, memory = run.budget - run.used, run.settings.memory_limit_mb << 20
        affordable = left > TUNING.far_end_budget + TUNING.far_end_tables * self._table_took
        fits = self._near.to_go.equipment.nbytes < TUNING.far_table_memory * memory
        if not (self.has_cost_to_go and has_far_end(problem) and affordable and fits):
            return None
        data = mirrored(problem, self._presolve.bundles)
        to_go = build_cost_to_go(data, run, TUNING.far_table * left, inf)
        return End(data, to_go, backward=True) if len(to_go.keys) else None
