"""Raise the lower bound with ever longer windows, and branch on a short sequence to prove it."""

from collections.abc import Generator, Iterator
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, ceil_div
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.sequence.branching import CUTOFF, DEPTH, branch, new_tree
from mmal_core.solvers.sequence.pricing import Pricing
from mmal_core.solvers.sequence.problem import Scaled
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.windows import Chain, Windows

_MOST_SUM = 2**58  # Overloads and prices of all units at all stations must add up within 64 bits.


class Part:
    """The bound on the overload at some of the stations. The parts' bounds add up."""

    def __init__(self, times: Scaled, most_bytes: int) -> None:
        self._windows, self._times = Windows(times), times
        kinds, stations = times.excess.shape
        rows = TUNING.most_units_to_branch + TUNING.stride
        self._most_windows = most_bytes // (8 * (2 * stations + 6 * kinds + rows))
        self._prices = np.zeros(kinds)
        self.bound, self.can_grow = times.surplus, kinds > 1

    def improve(self, overload: float) -> Generator[float, None, Chain]:
        """One round: find prices, take the bound at them, and add windows. It yields its work.

        `overload` is roughly what the best sequence leaves here.
        """
        chain, use = yield from self._find_prices(overload)
        windows, steps = self._windows, self._windows.undone.size
        wanted = int(TUNING.growth * len(windows)) + len(self._times.counts)
        added = min(wanted, self._most_windows - len(windows))
        self.can_grow = added > 0 and windows.lengthen(use, added)
        yield TUNING.work_per_new_step * (windows.undone.size - steps) * len(self._times.leeway)
        return chain

    def _find_prices(self, overload: float) -> Generator[float, None, tuple[Chain, Floats]]:
        """Take the bound at ever sharper prices.

        Returns the chains of the best bound, and how much the cheap chains use each step.
        """
        windows, times = self._windows, self._times
        steps, units = windows.undone.size, int(times.counts.sum())
        if units <= TUNING.most_units_to_branch:
            softness, patience = TUNING.short_softness, TUNING.short_patience
        else:
            softness, patience = TUNING.long_softness, TUNING.long_patience
        pricing = Pricing(windows, self._prices, softness * overload / units)
        best, most_price = -inf, _MOST_SUM // units
        use, misses = np.zeros(windows.undone.shape), 0
        for _ in range(TUNING.most_sharpenings):
            for sweep in range(TUNING.settling_sweeps + TUNING.pricing_sweeps):
                pricing.sweep(reprice=sweep >= TUNING.settling_sweeps)
                yield TUNING.work_per_sweep_step * steps
            prices = np.clip(pricing.prices, -most_price, most_price)
            bound, tried = windows.cheapest(prices)
            self.bound = max(self.bound, ceil_div(bound, times.grain) * times.grain)
            yield TUNING.work_per_chain_step * steps * len(tried.to_go)
            if bound > best:
                best, chain, self._prices = bound, tried, prices
            else:
                misses += 1
            use += pricing.use
            if misses == patience:
                break
            pricing.sharpen()
        return chain, use


class Prover:
    """It works in stints, and tells the run what it has found only between them.

    Its steps are generators that yield the work that they have done, so that they can pause.
    """

    def __init__(self, run: SequenceRun) -> None:
        self._run, problem = run, run.problem
        most = _MOST_SUM // (problem.units * len(problem.paces))
        self._times = problem.scaled(most, understate=True)
        self._bound, self._cutoff = 0, 2**62
        self._found: Ints | None = None
        self._steps, self.spent = self._prove(), 0.0
        self.busy = True
        self.report()

    def work(self, stint: Stint) -> None:
        while self.busy and not stint.over():
            work = next(self._steps, None)
            self.busy = work is not None and self._bound <= self._cutoff
            done = (work or 0) + TUNING.work_per_call
            stint.work += done
            self.spent += done

    def report(self) -> None:
        """Give the run what was found and proved, and learn its best sequence's overload."""
        run, times = self._run, self._times
        if self._found is not None:
            run.offer_if_planned(run.problem.to_sequence(self._found))
            self._found = None
        self._cutoff = min(self._cutoff, run.best.steps // times.scale - times.grain)
        run.raise_bound(run.paces.time(self._bound * times.scale))

    def _prove(self) -> Iterator[float]:
        """Branching gets as much work as each round took, and no limit after the last."""
        times, is_short = self._times, self._run.problem.units <= TUNING.most_units_to_branch
        is_whole = len(times.counts) <= TUNING.most_kinds_together
        groups = [times] if is_whole else times.in_parts(TUNING.most_kinds_in_group)
        most_bytes = 2**20 * min(TUNING.most_mb, self._run.settings.memory_limit_mb // 2)
        parts = [Part(group, most_bytes // len(groups)) for group in groups]
        while growing := [part for part in parts if part.can_grow]:
            for part in growing:
                began = self.spent
                overload = max(self._cutoff, 0) + times.grain
                chain = yield from part.improve(overload / len(parts))
                self._bound = max(self._bound, sum(each.bound for each in parts))
                if is_short and is_whole:
                    yield from self._branch(chain, self.spent - began if part.can_grow else inf)

    def _branch(self, chain: Chain, most_work: float) -> Iterator[float]:
        tree = new_tree(self._times, chain, self._cutoff)
        step_work = TUNING.work_per_branch + TUNING.work_per_branch_and_station * len(tree.leeway)
        steps = int(TUNING.branching_slice / step_work) + 1
        while most_work > 0 and tree.tally[DEPTH] >= 0:
            tree.tally[CUTOFF] = self._cutoff
            branch(tree, chain, steps)
            if tree.tally[CUTOFF] < self._cutoff:
                self._found, self._cutoff = tree.best.copy(), int(tree.tally[CUTOFF])
            if tree.tally[DEPTH] < 0:
                self._bound = max(self._bound, self._cutoff + tree.grain)
            most_work -= TUNING.branching_slice
            yield TUNING.branching_slice
