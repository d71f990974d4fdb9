"""Raise the lower bound with ever longer windows, and branch on a short order to prove it."""

from collections.abc import Generator, Iterator
from itertools import count
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.sequence.branching import CUTOFF, DEPTH, branch, new_tree
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.windows import Windows, build_windows, cheapest_chain

MOST_UNITS_TO_BRANCH = 64

_MOST_WINDOWS, _MOST_CHAIN_STEPS, _MOST_MB = 2**18, 3e7, 32
_MOST_PRICINGS = 300
_WORK_PER_CHAIN_STEP, _WORK_PER_BRANCH_AND_STATION, _WORK_PER_CALL = 1e-9, 1.5e-9, 3e-5
_BRANCH_SLICE = 0.002


class Prover:
    """It works in stints, and tells the run only between them."""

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
            stint.work += (work or 0) + _WORK_PER_CALL

    def report(self) -> None:
        """Give the run what was found and proved, and learn its best order's overload."""
        run, times = self._run, self._times
        if self._found is not None:
            run.offer_if_planned(run.problem.to_order(self._found))
            self._found = None
        self._cutoff = min(self._cutoff, run.best.steps // times.unit - times.grain)
        run.raise_bound(min(self._bound, self._cutoff + times.grain) * times.unit)

    def _prove(self) -> Iterator[float]:
        sizes = self._window_sizes()
        for size in sizes:
            windows = yield from build_windows(self._times, size)
            spent = yield from self._find_prices(windows)
            if self._run.problem.units <= MOST_UNITS_TO_BRANCH:
                yield from self._branch(windows, inf if size == sizes[-1] else spent)
            del windows

    def _window_sizes(self) -> range:
        kinds, units = len(self._prices), self._run.problem.units
        most_bytes = 2**20 * min(_MOST_MB, self._run.settings.memory_limit_mb // 2)

        def fits(size: int) -> bool:
            steps = units * kinds**size
            small = kinds**size <= _MOST_WINDOWS and 8 * steps / kinds <= most_bytes
            return small and size <= units and steps <= _MOST_CHAIN_STEPS

        return range(2, next(size for size in count(3) if not fits(size)))

    def _find_prices(self, windows: Windows) -> Generator[float, None, float]:
        """Subgradient steps from the best prices so far. Leaves those in `windows`.

        The chain leaps from one extreme to another, so a step follows the mean of recent ones.
        """
        work = _WORK_PER_CHAIN_STEP * len(windows.table) * windows.undone.shape[1]
        best, boldness, misses = -inf, 0.05, 0
        prices, direction, spent = self._prices, np.zeros(len(self._prices)), 0.0
        for _ in range(_MOST_PRICINGS):
            bound, lacking = self._chain(windows, prices)
            spent += work + _WORK_PER_CALL
            yield work
            direction = 0.85 * direction + 0.15 * lacking if direction.any() else lacking
            if bound > best:
                best, self._prices, boldness, misses = bound, prices, 1.2 * boldness, 0
            elif (misses := misses + 1) % 4 == 0:
                boldness *= 0.7
            if not lacking.any() or not direction.any() or boldness < 2e-4:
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
        self._bound = max(self._bound, -(-bound // grain) * grain)
        return bound, (counts - used).astype(float)

    def _branch(self, windows: Windows, most_work: float) -> Iterator[float]:
        tree = new_tree(self._times, windows, self._cutoff)
        steps = int(_BRANCH_SLICE / _WORK_PER_BRANCH_AND_STATION / (len(tree.leeway) + 4)) + 1
        while most_work > 0 and tree.counts[DEPTH] >= 0:
            tree.counts[CUTOFF] = self._cutoff
            branch(tree, windows, steps)
            if tree.counts[CUTOFF] < self._cutoff:
                self._found, self._cutoff = tree.best.copy(), int(tree.counts[CUTOFF])
            if tree.counts[DEPTH] < 0:
                self._bound = max(self._bound, self._cutoff + tree.grain)
            most_work -= _BRANCH_SLICE
            yield _BRANCH_SLICE
