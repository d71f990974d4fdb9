"""Lines with few stations, whatever they cost: starts for the solvers, and bounds for proofs.

Each group is packed alone, with no regard to allowed stations. With one product, beta = 0 and
stations alike, that is the whole problem.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from mmal_core.solvers.packing.beam import Packed, pack
from mmal_core.solvers.packing.fill import Pieces
from mmal_core.solvers.packing.sizes import GroupSizes
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import fewest_operators
from mmal_core.solvers.problem.units import Units
from mmal_core.solvers.run.lanes import Stint, in_lanes
from mmal_core.solvers.run.run import Run

_GROWTH = 1.6
_MOST_LINES = 50_000  # Sorting a layer cannot be interrupted, so it must stay short.


@dataclass
class _Group:
    sizes: GroupSizes
    stations: Ints  # the shortest line so far
    width: float = 1.0

    @property
    def length(self) -> int:
        return int(self.stations.max()) + 1


class Packer:
    """Shortens the longest group's line with ever wider beams, one from each end."""

    def __init__(self, run: Run, problem: Problem, units: Units) -> None:
        self._run = run
        self._rng = np.random.default_rng([run.settings.seed, 1])
        self.least = fewest_operators(problem, units)
        # With several operators, packing misses layouts: one product may use another's operator.
        self._proves = problem.max_operators == 1 or len(units.room) * len(units.first) == 2
        groups = (GroupSizes(problem, units, group) for group in range(len(units.first) - 1))
        self._groups = [_Group(sizes, np.arange(sizes.count, dtype=np.int64)) for sizes in groups]

    @property
    def length(self) -> int:
        return max(group.length for group in self._groups)

    @property
    def finished(self) -> bool:
        return all(g.length + g.sizes.extra_operators <= self.least for g in self._groups)

    def stations(self) -> Ints:
        """A station for each unit, with the shorter groups spread over the whole line."""
        length = self.length
        return np.concatenate([group.stations * length // group.length for group in self._groups])

    def start(self) -> None:
        """Give each group a greedy line, however little of the budget is left."""
        for group in self._groups:
            if group.width == 1 and (len(self._groups) == 1 or not self._run.interrupted()):
                self._shorten(group, inf)

    def improve(self, budget: float) -> bool:
        """Try once more, within the budget, to save a station. True if it did."""
        return self._shorten(max(self._groups, key=lambda group: group.length), budget)

    def _shorten(self, group: _Group, budget: float) -> bool:
        length, width = group.length, int(group.width)
        both_ways = [group.sizes.pieces(backward, self._rng) for backward in (False, True)]
        effort = int(150 * width**0.3)

        def lane(pieces: Pieces) -> tuple[Packed, float]:
            stint = Stint(self._run, budget)
            return pack(pieces, length - 1, width, effort, stint), stint.work

        outcomes = in_lanes(lane, both_ways, self._run.settings.threads if width > 4 else 1)
        self._run.spend(max(work for _, work in outcomes) + 1e-3)
        for backward, (packed, _) in enumerate(outcomes):
            found = packed.stations
            if found is not None and found.max() + 1 < group.length:
                group.stations = found.max() - found if backward else found
            if packed.complete and self._proves:
                stations = length if found is None else int(found.max()) + 1
                self.least = max(self.least, stations + group.sizes.extra_operators)
        bytes_per_line = 4 * (length + 20) * (group.sizes.count // 8 + 24)
        by_memory = (self._run.settings.memory_limit_mb << 20) // bytes_per_line
        group.width = max(min(group.width * _GROWTH, by_memory, _MOST_LINES), _GROWTH)
        return group.length < length
