"""Lines with few stations, whatever they cost: starts for the solvers, and bounds for proofs.

Each group is packed alone, with no regard to allowed stations. With one product, beta = 0 and
stations alike, that is the whole problem.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from mmal_core.model.features import ONE_SIDED, VARIANTS
from mmal_core.solvers.packing.beam import pack
from mmal_core.solvers.packing.fill import Pieces
from mmal_core.solvers.packing.loads import StationLoads
from mmal_core.solvers.packing.sizes import GroupSizes
from mmal_core.solvers.packing.tree import Tree, jacksons_rule
from mmal_core.solvers.packing.tuning import TUNING
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import fewest_operators
from mmal_core.solvers.problem.bundles import Bundles
from mmal_core.solvers.run.lanes import LANES, Stint, in_lanes
from mmal_core.solvers.run.run import Run

# On a line with any other feature, packing still gives starts, but it proves nothing.
PROOFS_HONOUR = ONE_SIDED - VARIANTS
PRICES_HONOUR = ONE_SIDED - VARIANTS  # The linear programme over station loads.
_DIRECTIONS = (False, True)  # Whether the line is filled backward.


@dataclass
class _Group:
    sizes: GroupSizes
    stations: Ints  # [bundle]: the shortest line so far
    width: float = 1.0  # of the next beam
    loads: StationLoads | None = None
    trees: dict[bool, Tree] = field(default_factory=dict)  # by direction

    @property
    def length(self) -> int:
        return int(self.stations.max()) + 1

    @property
    def operators(self) -> int:
        return self.length + self.sizes.extra_operators

    def take(self, found: Ints | None, backward: bool) -> None:
        """Keep a line if it is the shortest yet."""
        if found is not None and found.max() + 1 < self.length:
            self.stations = found.max() - found if backward else found


class Packer:
    """Shortens the longest group's line from both ends: by ever wider beams, and by a full search.

    `least` is a bound on the operators of any layout.
    """

    def __init__(self, run: Run, problem: Problem, bundles: Bundles) -> None:
        self._run, self._features = run, problem.features
        self._rng = np.random.default_rng([run.settings.seed, 1])
        self._memory = (run.settings.memory_limit_mb << 20) // 2
        self.least = fewest_operators(problem, bundles)
        # Packing misses the layouts in which one product uses an operator that another has earned.
        has_one_row = len(bundles.room) == 1 and bundles.group_count == 1
        shares_operators = problem.max_operators > 1 and not has_one_row
        self._proves = problem.features <= PROOFS_HONOUR and not shares_operators
        groups = (GroupSizes(problem, bundles, group) for group in range(bundles.group_count))
        self._groups = [_Group(sizes, np.arange(sizes.count, dtype=np.int64)) for sizes in groups]

    @property
    def finished(self) -> bool:
        return all(group.operators <= self.least for group in self._groups)

    @property
    def loads(self) -> StationLoads | None:
        """The whole line's station loads, if it has only one group and they have been listed."""
        return self._groups[0].loads if len(self._groups) == 1 else None

    def stations(self) -> Ints:
        """A station for each bundle, with the shorter groups spread over the whole line."""
        length = max(group.length for group in self._groups)
        return np.concatenate([group.stations * length // group.length for group in self._groups])

    def start(self) -> None:
        """Give each group a greedy line, however little of the budget is left."""
        for group in self._groups:
            if group.width == 1 and (len(self._groups) == 1 or not self._run.interrupted()):
                self._widen_beams(group, inf)

    def improve(self, budget: float) -> bool:
        """Try once more, within the budget, to save a station. Returns whether it did."""
        group = max(self._groups, key=lambda group: group.operators)
        length, began = group.length, self._run.used
        self._widen_beams(group, budget)
        took = self._run.used - began
        stuck = group.length == length and group.width > TUNING.proving_from
        if stuck and took < budget and self._may_prove(group):
            if not self.finished:
                self._price_loads(group)
            if not self.finished:
                self._grow_trees(group, min(took, budget - (self._run.used - began)))
        return group.length < length

    def price_loads(self, end: float) -> None:
        """Price the loads of each group that could raise a bound, until the run has used `end`."""
        for group in sorted(self._groups, key=lambda group: -group.length):
            could_help = group.operators > self.least or len(self._groups) == 1
            in_time = self._run.used < end and not self._run.over()
            if could_help and in_time and self._may_prove(group):
                self._price_loads(group)

    def _may_prove(self, group: _Group) -> bool:
        return self._proves and group.sizes.count <= TUNING.most_bundles_to_prove

    def _widen_beams(self, group: _Group, budget: float) -> None:
        """Run a beam from each end of the line, and make the next ones wider."""
        length, width = group.length, int(group.width)

        def lane(pieces: Pieces) -> tuple[Ints | None, bool, float]:
            stint = Stint(self._run, budget)
            found, complete = pack(pieces, length - 1, width, stint)
            return found, complete, stint.work

        both_ways = [group.sizes.pieces(backward, self._rng) for backward in _DIRECTIONS]
        threads = self._run.settings.threads if width >= TUNING.threaded_from else 1
        found, complete, work = zip(*in_lanes(lane, both_ways, threads), strict=True)
        self._run.spend(max(work) + TUNING.work_per_pass)
        for backward, stations in zip(_DIRECTIONS, found, strict=True):
            group.take(stations, backward)
        if any(complete) and self._proves:
            self.least = max(self.least, group.operators)
        bytes_per_line = 4 * (length + 20) * (group.sizes.count // 8 + 24)
        widest = min(self._memory // bytes_per_line, TUNING.widest)
        group.width = max(min(group.width * TUNING.growth, widest), TUNING.growth)

    def _price_loads(self, group: _Group) -> None:
        if group.loads is None and self._features <= PRICES_HONOUR:
            affordable = TUNING.least_loads + int(TUNING.loads_per_work * self._run.budget)
            group.loads, stations = group.sizes.price_loads(min(affordable, TUNING.most_loads))
            self._run.spend(group.loads.work)
            self.least = max(self.least, stations + group.sizes.extra_operators)

    def _grow_trees(self, group: _Group, budget: float) -> None:
        """Go on with the full search from each end. One that failed starts anew, trying more."""
        if not group.trees:
            group.trees = {way: self._tree(group, way, TUNING.tree_effort) for way in _DIRECTIONS}
        most = group.length - 1

        def lane(backward: bool) -> tuple[Ints | None, float]:
            stint = Stint(self._run, budget)
            return group.trees[backward].search(most, stint), stint.work

        found, work = zip(*in_lanes(lane, _DIRECTIONS, self._run.settings.threads), strict=True)
        self._run.spend(max(work))
        for backward, stations in zip(_DIRECTIONS, found, strict=True):
            group.take(stations, backward)
        for backward, tree in group.trees.items():
            if tree.exhausted and tree.complete:
                self.least = max(self.least, group.operators)
            elif tree.exhausted or tree.is_full:
                effort = min(tree.effort * TUNING.tree_effort_growth, TUNING.most_tree_effort)
                group.trees[backward] = self._tree(group, backward, effort)

    def _tree(self, group: _Group, backward: bool, effort: int) -> Tree:
        pieces = group.sizes.pieces(backward, self._rng)
        swaps = jacksons_rule(pieces, group.sizes.precedes(backward), self._features)
        return Tree(pieces, swaps, effort, self._memory // LANES)


def warm_up(problem: Problem, bundles: Bundles, stint: Stint) -> None:
    """Run the full search, which no tiny line would need."""
    sizes = GroupSizes(problem, bundles, 0)
    pieces = sizes.pieces(False, np.random.default_rng(0))
    swaps = jacksons_rule(pieces, sizes.precedes(False), problem.features)
    Tree(pieces, swaps, effort=1, memory=0).search(1, stint)
