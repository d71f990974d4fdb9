"""What `exact`, `search` and `auto` all begin with: bundles, bounds and first layouts."""

from contextlib import suppress
from dataclasses import replace
from math import inf

from mmal_core.solvers.packing import Packer
from mmal_core.solvers.packing.loads import PricedLoads
from mmal_core.solvers.presolve.cost_bounds import CostBounds
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.bundles import build_bundles, to_placement
from mmal_core.solvers.problem.drafts import best_positions
from mmal_core.solvers.run.run import RejectedLayout, Run


class Presolve:
    """Under the parallel strategy, `joint` is the same for the non-parallel line.

    Its layouts are good ones here too, as they need no duplicates. Its bounds hold only for itself.
    """

    def __init__(self, run: Run, problem: Problem | None = None) -> None:
        self.run, self.problem = run, problem or run.problem
        self.bundles = build_bundles(self.problem)
        self.fewest_operators = fewest_operators(self.problem, self.bundles)
        self.bounds = CostBounds(self.problem, self.bundles)
        self._packer: Packer | None = None
        self.joint: Presolve | None = None
        if self.fewest_operators < inf:
            self._packer = Packer(run, self.problem, self.bundles)
            if len(self.bundles.first) > 2:
                joint = Presolve(run, replace(self.problem, parallel=False))
                self.joint = joint if joint.fewest_operators < inf else None
        self._note_bounds()

    @property
    def most_operators(self) -> int:
        """No layout with more beats the best one."""
        most = min(self.problem.workplaces, int(self.bundles.earns.sum()))
        room = self.run.cutoff - least_cost(self.problem, 0)
        if room < most * self.problem.station_cost:
            return int(room / self.problem.station_cost) if room > 0 else 0
        return most

    @property
    def only_stations_count(self) -> bool:
        """Whether the shortest line is also the cheapest."""
        problem, one_group = self.problem, len(self.bundles.first) == 2
        same_equipment = not problem.costs[len(problem.times) :].any() and problem.stations_alike
        return one_group and same_equipment and problem.beta == 0 and problem.max_operators == 1

    def pack(self, budget: float, patience: float = inf) -> None:
        """Shorten the first layouts, until the budget is used or `patience` tries in a row fail."""
        run, packer, end = self.run, self._packer, min(self.run.used + budget, self.run.budget)
        if self.joint:
            self.joint.pack((end - run.used) / 2, patience)
        if packer is None:
            return
        packer.start()
        self._offer(packer.stations())
        failures = 0
        while not (packer.finished or run.over()) and run.used < end and failures < patience:
            failures = 0 if packer.improve(end - run.used) else failures + 1
            if not failures and len(self.bundles.first) == 2:
                self._offer(packer.stations())
        self._offer(packer.stations())
        self._note_bounds()

    def price_loads(self, budget: float) -> None:
        """Sharpen the bounds by the linear programme over station loads."""
        end = self.run.used + budget
        if self._packer:
            self._packer.price_loads(end)
        if self.joint:
            self.joint.price_loads(end - self.run.used)
        self._note_bounds()

    def placements(self) -> list[Ints]:
        """The packed lines. They keep precedence and the cycle time, but maybe no other rule."""
        own = (
            [to_placement(self.problem, self.bundles, self._packer.stations())]
            if self._packer
            else []
        )
        return own + (self.joint.placements() if self.joint else [])

    @property
    def _priced_loads(self) -> PricedLoads | None:
        return self._packer.priced_loads if self._packer and len(self.bundles.first) == 2 else None

    def _note_bounds(self) -> None:
        if self._packer:
            self.fewest_operators = self._packer.least
        if priced := self._priced_loads:
            self.bounds.note_stations(priced.loads)
        # `together` rules bind more tasks on the joint line than on this one.
        if self.joint and (priced := self.joint._priced_loads) and not len(self.problem.together):
            self.bounds.note_shares(self.joint.bundles, priced.sizes / priced.room)
        if self.problem is self.run.problem:
            self.run.raise_bound(self.bounds.at_least(self.fewest_operators))

    def _offer(self, draft: Ints) -> None:
        problem, bundles, count = self.problem, self.bundles, int(draft.max()) + 1
        if count <= problem.stations and least_cost(problem, count) < self.run.cutoff:
            positions = best_positions(problem, bundles, draft, count)
            with suppress(RejectedLayout):  # Packing leaves some rules to the solvers.
                self.run.offer(to_placement(problem, bundles, positions[draft]))
