"""Raise the lower bound with ever longer windows, and branch on a short order to prove it."""

from collections.abc import Generator, Iterator
from itertools import count
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, ceil_div
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.sequence.branching import CUTOFF, DEPTH, branch, new_tree
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.windows import Windows, build_windows, cheapest_chain


class Prover:
    """It works in stints, and tells the run what it has found only between them.

    Its steps are generators that yield the work that they have done, so that they can pause.
    """

    def __init__(self, run: SequenceRun) -> None:
        self._run, problem = run, run.problem
        # Overloads and prices of all units at all stations must add up within 64 bits.
        most = 2**58 // (problem.units * len(problem.paces))
        self._times = problem.scaled(most, understate=True)
        self._most_price = 4 * most * len(problem.paces)
        self._prices = np.zeros(len(problem.kinds))
        self._bound, self._cutoff = 0, 2**62
        self._found: Ints | None = None
        self._steps = self._prove()
        self.busy = True
        self.report()

    def work(self, stint: Stint) -> None:
        while self.busy and not stint.over():
            work = next(self._steps, None)
            self.busy = work is not None and self._bound <= self._cutoff
            stint.work += (work or 0) + TUNING.work_per_call

    def report(self) -> None:
        """Give the run what was found and proved, and learn its best order's overload."""
        run, times = self._run, self._times
        if self._found is not None:
            run.offer_if_planned(run.problem.to_order(self._found))
            self._found = None
        self._cutoff = min(self._cutoff, run.best.steps // times.scale - times.grain)
        run.raise_bound(run.paces.time(self._bound * times.scale))

    def _prove(self) -> Iterator[float]:
        """Branching gets as much work as each size of window took, and no limit after the last."""
        sizes = self._window_sizes()
        for size in sizes:
            windows = yield from build_windows(self._times, size)
            spent = yield from self._find_prices(windows)
            if self._run.problem.units <= TUNING.most_units_to_branch:
                yield from self._branch(windows, inf if size == sizes[-1] else spent)
            del windows  # The next ones need the memory.

    def _window_sizes(self) -> range:
        kinds, units = len(self._prices), self._run.problem.units
        most_bytes = 2**20 * min(TUNING.most_mb, self._run.settings.memory_limit_mb // 2)

        def fits(size: int) -> bool:
            steps = units * kinds**size
            small = kinds**size <= TUNING.most_windows and 8 * steps / kinds <= most_bytes
            return small and size <= units and steps <= TUNING.most_chain_steps

        return range(2, next(size for size in count(3) if not fits(size)))

    def _find_prices(self, windows: Windows) -> Generator[float, None, float]:
        """Raise the bound by subgradient steps, and return the work that they took.

        The best prices are left in `windows`. The cheapest chain leaps from one extreme to
        another, so a step follows the mean of the recent ones.
        """
        work = TUNING.work_per_chain_step * len(windows.table) * windows.undone.shape[1]
        best, boldness, misses = -inf, TUNING.first_boldness, 0
        prices, direction, spent = self._prices, np.zeros(len(self._prices)), 0.0
        for _ in range(TUNING.most_pricings):
            bound, lacking = self._chain(windows, prices)
            spent += work + TUNING.work_per_call
            yield work
            momentum = TUNING.momentum if direction.any() else 0.0
            direction = momentum * direction + (1 - momentum) * lacking
            if bound > best:
                best, self._prices = bound, prices
                boldness, misses = TUNING.bolder * boldness, 0
            else:
                misses += 1
                if misses % TUNING.patience == 0:
                    boldness *= TUNING.shyer
            if not lacking.any() or not direction.any() or boldness < TUNING.least_boldness:
                break
            step = boldness * (self._cutoff + self._times.grain - best) / (direction @ direction)
            prices = np.clip(self._prices + step * direction, -self._most_price, self._most_price)
        self._chain(windows, self._prices)
        yield work
        return spent

    def _chain(self, windows: Windows, prices: Floats) -> tuple[int, Floats]:
        """The bound at these prices, and the units of each kind that the cheapest chain lacks."""
        counts, grain = self._times.counts, self._times.grain
        windows.price[:], used = prices, np.zeros_like(counts)
        cheapest_chain(windows, used)
        bound = int(windows.to_go[0, 0] + counts @ windows.price)
        self._bound = max(self._bound, ceil_div(bound, grain) * grain)
        return bound, (counts - used).astype(float)

    def _branch(self, windows: Windows, most_work: float) -> Iterator[float]:
        tree = new_tree(self._times, windows, self._cutoff)
        step_work = TUNING.work_per_branch + TUNING.work_per_branch_and_station * len(tree.leeway)
        steps = int(TUNING.branching_slice / step_work) + 1
        while most_work > 0 and tree.counts[DEPTH] >= 0:
            tree.counts[CUTOFF] = self._cutoff
            branch(tree, windows, steps)
            if tree.counts[CUTOFF] < self._cutoff:
                self._found, self._cutoff = tree.best.copy(), int(tree.counts[CUTOFF])
            if tree.counts[DEPTH] < 0:
                self._bound = max(self._bound, self._cutoff + tree.grain)
            most_work -= TUNING.branching_slice
            yield TUNING.branching_slice
