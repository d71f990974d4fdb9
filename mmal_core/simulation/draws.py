"""The random units, and their task times. They do not depend on the layout.

Each task has a stream of its own, which follows from the seed and the task's id. So two layouts,
and even two versions of a line, see the same units and the same luck at each task.
"""

from hashlib import sha256
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.model.instance import Instance

BLOCK = 1_000  # The units that are drawn, and run, at a time.
_LEAST_VARIATION = 1e-6  # In percent. Anything less counts as none.


class Block(NamedTuple):
    variant: Ints  # [unit]
    factor: Floats  # [task, unit]: the time taken, as a multiple of the stated time


class Source(NamedTuple):
    """All of a line that its draws depend on. Lines with equal sources can share their blocks."""

    shares: tuple[float, ...]  # [variant]: its part of the plan
    variation: tuple[tuple[str, float], ...]  # Each task's id and percent, by `Instance.row_of`.


def source_of(instance: Instance) -> Source:
    return Source(
        tuple(instance.variants.shares(instance.shares).tolist()),
        tuple((task.id, instance.variation_of(task)) for task in instance.ordered_tasks),
    )


class Draws:
    """An endless supply of units."""

    def __init__(self, source: Source, seed: int) -> None:
        self._up_to = np.cumsum(source.shares)
        self._up_to /= self._up_to[-1]
        self._units = np.random.default_rng(seed)
        self._factor = np.ones((len(source.variation), BLOCK))
        self._streams = [
            (row, (100 / percent) ** 2, _stream(seed, task))
            for row, (task, percent) in enumerate(source.variation)
            if percent >= _LEAST_VARIATION
        ]

    def next_block(self) -> Block:
        """Its factors are gamma distributed with a mean of 1. The next call overwrites them."""
        for row, shape, stream in self._streams:
            factors = self._factor[row]
            stream.standard_gamma(shape, out=factors)
            factors /= shape
        variant = np.searchsorted(self._up_to, self._units.random(BLOCK), side="right")
        return Block(variant.astype(np.int64), self._factor)


def _stream(seed: int, task: str) -> np.random.Generator:
    key = int.from_bytes(sha256(task.encode(errors="replace")).digest()[:8])
    return np.random.Generator(np.random.SFC64([seed, key]))
