"""Random numbers for compiled code, from a generator that its caller holds."""

import numpy as np

from mmal_core.model.decimals import Ints
from mmal_core.solvers.run.jit import inlined

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's, modulo 2^64


@inlined
def uniform(dice: Ints) -> float:
    """A number between 0 and 1, and never either. `dice[0]` is the generator's state."""
    bits = np.uint64(dice[0]) * np.uint64(_MULTIPLIER) + np.uint64(_INCREMENT)
    dice[0] = np.int64(bits)
    return (np.int64(bits >> np.uint64(32)) + 0.5) / 2**32


@inlined
def below(dice: Ints, count: int) -> int:
    return int(uniform(dice) * count)
