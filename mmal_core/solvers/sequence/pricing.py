"""Prices at which cheap chains of windows use each kind as often as the plan does.

The one cheapest chain leaps from one extreme to another as prices change. So all endless chains are
weighed at once, each by exp(-cost / softness), and a kind that they use too little gets a higher
price. This only guides the bound, which `Windows.cheapest` works out exactly.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.jit import bare_kernel
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.windows import Windows

_LEAST_WEIGHT = 1e-70  # Four weights can be multiplied without underflow.


class Weights(NamedTuple):
    """The weight of all chains that lead to each window, and of all that go on from it."""

    behind: Floats
    ahead: Floats


class Pricing:
    def __init__(self, windows: Windows, prices: Floats, softness: float) -> None:
        self._undone, self._following = windows.undone, windows.following
        self._shares = windows.times.counts / windows.times.counts.sum()
        self._weights = Weights(np.ones(len(windows)), np.ones(len(windows)))
        self._weigh_steps(prices, softness)

    def _weigh_steps(self, prices: Floats, softness: float) -> None:
        self._first_prices, self._softness = prices, softness
        costs = self._undone - prices
        self._step = np.exp(np.maximum((costs.min() - costs) / softness, np.log(_LEAST_WEIGHT)))
        self._appeal = np.ones(len(prices))  # How later changes of price scale a step's weight.

    def sharpen(self) -> None:
        """Halve the softness, which squares each weight. Prices get better, but settle later."""
        self._weigh_steps(self.prices, self._softness / 2)
        self._weights = Weights(*(np.maximum(each**2, _LEAST_WEIGHT) for each in self._weights))

    @property
    def prices(self) -> Floats:
        prices: Floats = self._first_prices + self._softness * np.log(self._appeal)
        return prices - prices @ self._shares

    @property
    def use(self) -> Floats:
        """Each [window, kind]'s share of the chains' steps."""
        behind, ahead = self._weights
        use: Floats = behind[:, None] * self._step * self._appeal * ahead[self._following]
        return use / float(use.sum())

    def sweep(self, *, reprice: bool) -> None:
        """Make the chains one unit longer at both ends."""
        longer = Weights(*map(np.zeros_like, self._weights))
        used = np.zeros_like(self._appeal)
        extend_chains(self._step, self._appeal, self._following, self._weights, longer, used)
        self._weights = Weights(*map(_halfway, self._weights, longer))
        if reprice:
            lack = self._shares / np.maximum(used / used.sum(), _LEAST_WEIGHT)
            self._appeal *= np.clip(lack, 1 / TUNING.most_lack, TUNING.most_lack) ** TUNING.boldness
            self._appeal = np.maximum(self._appeal / self._appeal.max(), _LEAST_WEIGHT)


def _halfway(old: Floats, new: Floats) -> Floats:
    """A full step would let the weights circle for ever with a chain that repeats itself."""
    between: Floats = np.sqrt(old * (new / new.max()))
    return np.maximum(between / between.max(), _LEAST_WEIGHT)


@bare_kernel
def extend_chains(
    step: Floats, appeal: Floats, following: Ints, weights: Weights, longer: Weights, used: Floats
) -> None:
    """Add the weights of the longer chains to `longer`, and their use of each kind to `used`."""
    for window in range(len(step)):
        behind, ahead = weights.behind[window], 0.0
        for kind in range(len(appeal)):
            weight, after = step[window, kind] * appeal[kind], np.uint64(following[window, kind])
            onward = weight * weights.ahead[after]
            longer.behind[after] += behind * weight
            used[kind] += behind * onward
            ahead += onward
        longer.ahead[window] = ahead
