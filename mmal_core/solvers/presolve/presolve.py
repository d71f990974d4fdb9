"""What `exact`, `search` and `auto` all begin with: units, bounds and first layouts."""

from contextlib import suppress
from dataclasses import replace
from math import inf

from mmal_core.solvers.packing import Packer
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.drafts import best_positions
from mmal_core.solvers.problem.units import Units, build_units, to_placement
from mmal_core.solvers.run.run import RejectedLayout, Run


class Presolve:
    """Under the parallel strategy it packs the non-parallel line too: it needs no duplicates."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem = run, run.problem
        self.units = build_units(run.problem)
        self.fewest_operators = fewest_operators(run.problem, self.units)
        run.raise_bound(least_cost(run.problem, self.fewest_operators))
        self._packers: list[tuple[Packer, Problem, Units]] = []
        if self.fewest_operators < inf:
            self._add_packer(run.problem, self.units)
        if len(self.units.first) > 2:
            joint = replace(run.problem, parallel=False)
            if fewest_operators(joint, joint_units := build_units(joint)) < inf:
                self._add_packer(joint, joint_units)

    @property
    def most_operators(self) -> int:
        """No layout with more beats the best one."""
        most = min(self.problem.workplaces, int(self.units.earns.sum()))
        room = self.run.cutoff - least_cost(self.problem, 0)
        if room < most * self.problem.station_cost:
            return int(room / self.problem.station_cost) if room > 0 else 0
        return most

    @property
    def only_stations_count(self) -> bool:
        """Whether the shortest line is also the cheapest."""
        problem, one_group = self.problem, len(self.units.first) == 2
        same_equipment = not problem.costs[len(problem.times) :].any() and problem.stations_alike
        return one_group and same_equipment and problem.beta == 0 and problem.max_operators == 1

    def pack(self, budget: float, patience: float = inf) -> None:
        """Shorten the first layouts, until the budget is used or `patience` tries in a row fail."""
        run, end = self.run, min(self.run.used + budget, self.run.budget)
        for index, (packer, problem, units) in reversed(list(enumerate(self._packers))):
            own_end, failures = run.used + (end - run.used) / (index + 1), 0
            packer.start()
            self._offer(problem, units, packer.stations())
            while (
                not (packer.finished or run.over()) and run.used < own_end and failures < patience
            ):
                failures = 0 if packer.improve(own_end - run.used) else failures + 1
                if not failures and len(units.first) == 2:
                    self._offer(problem, units, packer.stations())
            self._offer(problem, units, packer.stations())
            if problem is self.problem:
                self.fewest_operators = packer.least
                run.raise_bound(least_cost(problem, packer.least))

    def placements(self) -> list[Ints]:
        """The packed lines. They keep precedence and the cycle time, but maybe no other rule."""
        return [to_placement(p, units, packer.stations()) for packer, p, units in self._packers]

    def _add_packer(self, problem: Problem, units: Units) -> None:
        self._packers.append((Packer(self.run, problem, units), problem, units))

    def _offer(self, problem: Problem, units: Units, draft: Ints) -> None:
        count = int(draft.max()) + 1
        if count <= problem.stations and least_cost(problem, count) < self.run.cutoff:
            positions = best_positions(problem, units, draft, count)
            with suppress(RejectedLayout):  # Packing leaves some rules to the solvers.
                self.run.offer(to_placement(problem, units, positions[draft]))
