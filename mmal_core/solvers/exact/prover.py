"""Widen the beam, for each number of operators, until no pass cuts anything."""

from functools import cached_property
from math import inf
from typing import NamedTuple

from mmal_core.solvers.exact.beam import Beam
from mmal_core.solvers.exact.cost_to_go import build_cost_to_go
from mmal_core.solvers.exact.data import build_data
from mmal_core.solvers.exact.ends import End, has_far_end, mirrored
from mmal_core.solvers.presolve.presolve import Presolve

_GROWTH = 4
_FIRST_WIDTH = 8
_BOTH_ENDS_FROM = 2000  # The first pass so wide is also run from the far end.
_LEAST_FOR_FAR_END = 2.0
_FORECAST_FROM = 500
_GRACE = 0.25  # An unfinished pass yields nothing, so one may overrun by this part of the budget.


class _Pass(NamedTuple):
    bound: float
    took: float  # of the budget
    width: int


class Prover:
    """Each number of operators is a search of its own, with its own bound, beam width and end."""

    def __init__(self, presolve: Presolve, table_budget: float, most_options: float = inf) -> None:
        self._presolve, self._run = presolve, presolve.run
        data, began = build_data(presolve.problem, presolve.bundles), presolve.run.used
        self._near = End(data, build_cost_to_go(data, presolve.run, table_budget, most_options))
        self._table_took = presolve.run.used - began
        self._ends: dict[int, End] = {}  # the better one, once both were tried
        self._bounds: dict[int, float] = {}
        self._passes: dict[int, list[_Pass]] = {}

    @property
    def has_cost_to_go(self) -> bool:
        return len(self._near.to_go.keys) > 0

    @cached_property
    def _far(self) -> End | None:
        """None if it has no table, or the run has too little left to gain by one."""
        run, problem = self._run, self._presolve.problem
        left, memory = run.budget - run.used, run.settings.memory_limit_mb << 20
        affordable = left > _LEAST_FOR_FAR_END + 10 * self._table_took
        fits = 6 * self._near.to_go.equipment.nbytes < memory
        if not (self.has_cost_to_go and has_far_end(problem) and affordable and fits):
            return None
        data = mirrored(problem, self._presolve.bundles)
        to_go = build_cost_to_go(data, run, left / 4, inf)
        return End(data, to_go, backward=True) if len(to_go.keys) else None

    def prove(self, budget: float, *, use_up: bool = True) -> None:
        """Run passes while one is expected to fit the budget and the memory.

        Unless the budget is to be used up, it ends before a pass that could not grow in full.
        """
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        while True:
            undecided = self._undecided()
            run.raise_bound(min(map(self._bound, undecided), default=run.cost))
            if run.over() or run.used >= end:
                return
            widths = {count: self._next_width(count, end - run.used, use_up) for count in undecided}
            ranked = [count for count in undecided if widths[count]]
            if not ranked:
                if undecided and all(self._is_capped(count) for count in undecided):
                    run.notes.append("The search for a proof stopped at its memory limit.")
                return
            # Counts near the best layout's get the widest beams; each place further, a third.
            _, count = min(enumerate(ranked[:30]), key=lambda at: widths[at[1]] * 3 ** at[0])
            self._search(count, widths[count], end + _GRACE * budget)

    def _undecided(self) -> list[int]:
        """The numbers of operators that may still hold a better layout, most promising first."""
        presolve = self._presolve
        if presolve.fewest_operators > presolve.most_operators:
            return []
        counts = range(int(presolve.fewest_operators), presolve.most_operators + 1)
        centre = self._run.operators or counts[0]
        undecided = [count for count in counts if self._bound(count) < self._run.cutoff]
        return sorted(undecided, key=lambda count: abs(count - centre + 0.1))

    def _bound(self, count: int) -> float:
        if count not in self._bounds:
            self._bounds[count] = self._presolve.bounds.exactly(count)
        return self._bounds[count]

    def _next_width(self, count: int, budget: float, use_up: bool) -> int:
        """0 if no pass clearly wider than the last one fits."""
        if count not in self._passes:
            return _FIRST_WIDTH
        _, took, width = self._passes[count][-1]
        affordable = 0.85 * width * budget / max(took, 1e-6)
        # A pass that cuts nothing takes no longer for being wider, so a proof in reach is tried.
        if _GROWTH * width < (needed := self._width_for_proof(count)) <= affordable:
            return int(min(_GROWTH * needed, affordable, self._widest(count)))
        if not use_up:
            affordable = _GROWTH * width * (affordable >= _GROWTH * width)
        # Rather than leave too little for another pass, spend all that is left on this one.
        wanted = affordable if affordable < 3 * _GROWTH * width else _GROWTH * width
        wider = int(min(wanted, self._widest(count)))
        return wider if wider > 1.2 * width else 0

    def _width_for_proof(self, count: int) -> float:
        """If the bound goes on rising with each widening as it has."""
        passes = self._passes[count]
        first, last = passes[-3:][0], passes[-1]
        if (
            last.width < _FORECAST_FROM
            or not -inf < first.bound < last.bound
            or self._is_capped(count)
        ):
            return inf
        steps = (self._run.cutoff - last.bound) / (last.bound - first.bound)
        return last.width * (last.width / first.width) ** steps if steps < 2 else inf

    def _widest(self, count: int) -> int:
        """Every layer keeps keys and links, and the newest ones hold much more."""
        data, to_go, _ = self._near
        words, most = data.all_tasks.size, len(data.costs)
        newest = (3 + most) * (words + 9 + 2 * data.bundles.load.shape[1])
        bytes_per_width = 16 * most * (count * (words + 2) + newest)
        tables = to_go.equipment.nbytes * (1 + bool(self._ends))
        return int(((self._run.settings.memory_limit_mb << 20) - tables) / bytes_per_width)

    def _is_capped(self, count: int) -> bool:
        return 1.2 * self._passes[count][-1].width >= self._widest(count)

    def _search(self, count: int, width: int, end: float) -> None:
        best = self._pass(self._ends.get(count, self._near), count, width, end)
        is_due = width >= _BOTH_ENDS_FROM and count not in self._ends
        if is_due and best.bound < self._run.cutoff and self._far:
            from_far = self._pass(self._far, count, width, end)
            self._ends[count] = self._far if from_far.bound > best.bound else self._near
            best = max(best, from_far)
        self._bounds[count] = max(self._bound(count), best.bound)
        self._passes.setdefault(count, []).append(best)

    def _pass(self, start: End, count: int, width: int, end: float) -> _Pass:
        began = self._run.used
        bound = Beam(self._run, start, count, width).search(end)
        return _Pass(bound, self._run.used - began, width)
