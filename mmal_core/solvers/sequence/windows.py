"""A lower bound from the last few units before each one.

A *window* is a few units in a row. An operator who starts it on time is never later than in truth,
so the overload of the unit after it is a lower bound on its true one. Any sequence is a chain of
windows, and dynamic programming finds the cheapest chain. That ignores how many units each kind
has: a price for each kind stands in for it (Lagrangian relaxation), and any prices give a bound.

Few of all windows are in cheap chains, so only those are made longer.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.jit import bare_kernel
from mmal_core.solvers.sequence.problem import Scaled
from mmal_core.solvers.sequence.tuning import TUNING


class Chain(NamedTuple):
    """The cheapest chains at some prices. Window 0 is empty, and every sequence starts with it."""

    undone: Ints  # [window, kind]: the least overload of a unit that comes next
    following: Ints  # [window, kind]: the longest window that ends with that unit
    price: Ints  # [kind]: taken off for each unit
    to_go: Ints  # [units left, window]: their least overload, less their prices


class Windows:
    """A tree of windows: each is its parent and one more unit. It starts with the empty one."""

    def __init__(self, times: Scaled) -> None:
        self.times = times
        self._parent, self._kind, self._length = (np.zeros(1, np.int64) for _ in range(3))
        self._late = np.zeros((1, len(times.leeway)), np.int64)  # after the window's last unit
        self.undone = self._undone_after(self._parent)
        self.following = np.zeros_like(self.undone)

    def __len__(self) -> int:
        return len(self._parent)

    def lengthen(self, use: Floats, most: int) -> bool:
        """Add the windows that the most used [window, kind] would give. False if there are none."""
        forgets = self._length[self.following] <= self._length[:, None]
        fits = self._length[:, None] < self.times.counts.sum()
        candidates = np.flatnonzero(forgets & fits)
        if len(candidates) > most:
            candidates = candidates[np.argpartition(-use.ravel()[candidates], most)[:most]]
        parent, kind = np.divmod(candidates, len(self.times.counts))
        late = np.clip(self._start_after(parent) + self.times.excess[kind], 0, self.times.leeway)
        added = np.arange(len(self), len(self) + len(parent))
        self._parent, self._kind = np.append(self._parent, parent), np.append(self._kind, kind)
        self._length = np.append(self._length, self._length[parent] + 1)
        self._late = np.vstack([self._late, late])
        self.undone = np.vstack([self.undone, self._undone_after(added)])
        self._link()
        return len(added) > 0

    def _start_after(self, windows: Ints) -> Ints:
        """How late the next unit's operator starts, for each [window, station]."""
        start = self._late[windows]
        for team in range(2, self.times.operators.max() + 1):
            windows, here = self._parent[windows], self.times.operators == team
            start[:, here] = self._late[np.ix_(windows, here)]
        return start

    def _undone_after(self, windows: Ints) -> Ints:
        undone = np.zeros((len(windows), len(self.times.counts)), np.int64)
        add_overloads(self._start_after(windows) - self.times.leeway, self.times.excess, undone)
        return undone

    def _link(self) -> None:
        """A window that has no child for a unit forgets its earliest units until it has one.

        This is the automaton of Aho and Corasick, built from the short windows to the long.
        """
        child = np.zeros_like(self.undone)
        child[self._parent[1:], self._kind[1:]] = np.arange(1, len(self))
        self.following, shorter = child.copy(), np.zeros(len(self), np.int64)
        for length in range(1, self._length.max() + 1):
            here = np.flatnonzero(self._length == length)
            if length > 1:
                shorter[here] = self.following[shorter[self._parent[here]], self._kind[here]]
            self.following[here] = np.where(child[here], child[here], self.following[shorter[here]])

    def _closing(self) -> Ints:
        """The lateness of all operators after each window. After the last unit it is overload."""
        windows, total = np.arange(len(self)), np.zeros(len(self), np.int64)
        for back in range(self.times.operators.max()):
            total += self._late.sum(axis=1, where=self.times.operators > back)[windows]
            windows = self._parent[windows]
        return total

    def cheapest(self, prices: Floats) -> tuple[int, Chain]:
        """The bound at these prices, and the chains that it comes from.

        A long sequence is followed for its last units only. If the last `stride` steps raised every
        window's cost by some amount, so would each further stride, since no step lowers a cost
        when the costs after it rise.
        """
        units, stride = int(self.times.counts.sum()), TUNING.stride
        strides = max(units - TUNING.most_units_to_branch, 0) // stride
        to_go = np.zeros((units - strides * stride + 1, len(self)), np.int64)
        to_go[0] = self._closing()
        chain = Chain(self.undone, self.following, prices.round().astype(np.int64), to_go)
        fill_to_go(chain)
        further = strides * int((to_go[-1] - to_go[-1 - stride]).min()) if strides else 0
        return int(to_go[-1, 0]) + further + int(self.times.counts @ chain.price), chain


@bare_kernel
def add_overloads(beyond: Ints, excess: Ints, undone: Ints) -> None:
    """`beyond` is the start less the leeway, for each [window, station]."""
    for window in range(len(beyond)):
        for kind in range(len(excess)):
            total = 0
            for station in range(excess.shape[1]):
                total += max(beyond[window, station] + excess[kind, station], 0)
            undone[window, kind] += total


@bare_kernel
def fill_to_go(chain: Chain) -> None:
    """Work out each row of `to_go` from the one before."""
    undone, following, price, to_go = chain
    for left in range(1, len(to_go)):
        later = to_go[left - 1]
        for window in range(len(undone)):
            least = 1 << 62
            for kind in range(len(price)):  # An unsigned index needs no check for its sign.
                after = later[np.uint64(following[window, kind])]
                least = min(least, undone[window, kind] - price[kind] + after)
            to_go[left, window] = least
