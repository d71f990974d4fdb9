"""Lines with few stations, whatever they cost: starts for the solvers, and bounds for proofs.

Each group is packed alone, with no regard to allowed stations. With one product, beta = 0 and
stations alike, that is the whole problem.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from mmal_core.solvers.packing.beam import Packed, pack
from mmal_core.solvers.packing.dominance import build_dominance
from mmal_core.solvers.packing.fill import Pieces
from mmal_core.solvers.packing.loads import PricedLoads
from mmal_core.solvers.packing.sizes import GroupSizes
from mmal_core.solvers.packing.tree import Tree
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import fewest_operators
from mmal_core.solvers.problem.bundles import Bundles
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.run.run import Run

_GROWTH = 1.6
_MOST_LINES = 50_000  # Sorting a layer cannot be interrupted, so it must stay short.
_PROVING_FROM = 6  # A beam so wide has failed, so the line may be the shortest.
_MOST_BUNDLES_TO_PROVE = 400
_LOADS_PER_WORK, _MOST_LOADS = 50_000, 120_000
_FIRST_EFFORT, _EFFORT_GROWTH = 20_000, 8


@dataclass
class _Group:
    sizes: GroupSizes
    stations: Ints  # the shortest line so far
    width: float = 1.0
    priced: PricedLoads | None = None
    trees: list[Tree] = field(default_factory=list)  # forward and backward

    @property
    def length(self) -> int:
        return int(self.stations.max()) + 1

    def take(self, found: Ints | None, backward: int) -> None:
        if found is not None and found.max() + 1 < self.length:
            self.stations = found.max() - found if backward else found


class Packer:
    """Shortens the longest group's line from both ends: by ever wider beams, and by a full search.

    `least` is a bound on the operators of any layout.
    """

    def __init__(self, run: Run, problem: Problem, bundles: Bundles) -> None:
        self._run = run
        self._rng = np.random.default_rng([run.settings.seed, 1])
        self.least = fewest_operators(problem, bundles)
        # With several operators, packing misses layouts: one product may use another's operator.
        self._proves = problem.max_operators == 1 or (len(bundles.room), len(bundles.first)) == (
            1,
            2,
        )
        self._may_split = run.problem.parallel and not problem.parallel
        groups = (GroupSizes(problem, bundles, group) for group in range(len(bundles.first) - 1))
        self._groups = [_Group(sizes, np.arange(sizes.count, dtype=np.int64)) for sizes in groups]

    @property
    def length(self) -> int:
        return max(group.length for group in self._groups)

    @property
    def finished(self) -> bool:
        return all(g.length + g.sizes.extra_operators <= self.least for g in self._groups)

    @property
    def priced_loads(self) -> PricedLoads | None:
        """Those of the first group, once they are priced."""
        return self._groups[0].priced

    def stations(self) -> Ints:
        """A station for each bundle, with the shorter groups spread over the whole line."""
        length = self.length
        return np.concatenate([group.stations * length // group.length for group in self._groups])

    def start(self) -> None:
        """Give each group a greedy line, however little of the budget is left."""
        for group in self._groups:
            if group.width == 1 and (len(self._groups) == 1 or not self._run.interrupted()):
                self._widen_beams(group, inf)

    def improve(self, budget: float) -> bool:
        """Try once more, within the budget, to save a station. True if it did."""
        group = max(self._groups, key=lambda group: group.length + group.sizes.extra_operators)
        length, began = group.length, self._run.used
        self._widen_beams(group, budget)
        took = self._run.used - began
        stuck = group.length == length and group.width > _PROVING_FROM
        if stuck and took < budget and self._may_prove(group):
            if not self.finished:
                self._price_loads(group)
            if not self.finished:
                self._grow_trees(group, min(took, budget - (self._run.used - began)))
        return group.length < length

    def price_loads(self, end: float) -> None:
        """For each group that could raise a bound, until the run's budget is used up to `end`."""
        for group in sorted(self._groups, key=lambda group: -group.length):
            is_long = group.length + group.sizes.extra_operators > self.least
            in_time = self._run.used < end and not self._run.over()
            if (is_long or len(self._groups) == 1) and in_time and self._may_prove(group):
                self._price_loads(group)

    def _may_prove(self, group: _Group) -> bool:
        return self._proves and group.sizes.count <= _MOST_BUNDLES_TO_PROVE

    def _widen_beams(self, group: _Group, budget: float) -> None:
        length, width = group.length, int(group.width)
        both_ways = [group.sizes.pieces(backward, self._rng) for backward in (False, True)]
        effort = int(150 * width**0.3)

        def lane(pieces: Pieces) -> tuple[Packed, float]:
            stint = Stint(self._run, budget)
            return pack(pieces, length - 1, width, effort, stint), stint.work

        outcomes = in_lanes(lane, both_ways, self._run.settings.threads if width > 4 else 1)
        self._run.spend(max(work for _, work in outcomes) + 1e-3)
        for backward, (packed, _) in enumerate(outcomes):
            group.take(packed.stations, backward)
        if any(packed.complete for packed, _ in outcomes):
            self._note_bound(group, group.length)
        bytes_per_line = 4 * (length + 20) * (group.sizes.count // 8 + 24)
        by_memory = (self._run.settings.memory_limit_mb << 19) // bytes_per_line
        group.width = max(min(group.width * _GROWTH, by_memory, _MOST_LINES), _GROWTH)

    def _price_loads(self, group: _Group) -> None:
        if group.priced is None:
            most = min(int(_LOADS_PER_WORK * self._run.budget) + 1000, _MOST_LOADS)
            group.priced = priced = group.sizes.price_loads(most, self._may_split)
            self._run.spend(priced.work)
            self._note_bound(group, -(-int(priced.sizes.sum()) // priced.room))

    def _grow_trees(self, group: _Group, budget: float) -> None:
        group.trees = group.trees or [self._tree(group, way, _FIRST_EFFORT) for way in (0, 1)]
        most = group.length - 1

        def lane(tree: Tree) -> tuple[Ints | None, float]:
            stint = Stint(self._run, budget)
            return tree.search(most, stint), stint.work

        outcomes = in_lanes(lane, group.trees, self._run.settings.threads)
        self._run.spend(max(work for _, work in outcomes))
        for backward, (found, _) in enumerate(outcomes):
            group.take(found, backward)
        for backward, tree in enumerate(group.trees):
            if tree.exhausted and tree.complete:
                self._note_bound(group, group.length)
            elif tree.exhausted or tree.is_full:
                group.trees[backward] = self._tree(group, backward, tree.effort * _EFFORT_GROWTH)

    def _tree(self, group: _Group, backward: int, effort: int) -> Tree:
        pieces = group.sizes.pieces(bool(backward), self._rng)
        rules = build_dominance(pieces, group.sizes.precedes(bool(backward)))
        memory = (self._run.settings.memory_limit_mb << 19) // LANES
        return Tree(pieces, rules, min(effort, 5_000_000), memory)

    def _note_bound(self, group: _Group, stations: int) -> None:
        if self._proves:
            self.least = max(self.least, stations + group.sizes.extra_operators)


def warm_up(problem: Problem, bundles: Bundles, stint: Stint) -> None:
    """Run the full search, which no tiny line would need."""
    sizes = GroupSizes(problem, bundles, 0)
    pieces = sizes.pieces(False, np.random.default_rng(0))
    Tree(pieces, build_dominance(pieces, sizes.precedes(False)), 1, 0).search(1, stint)
