"""What `exact`, `search` and `auto` all begin with: bundles, bounds and first layouts."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mmal_core.model.features import ONE_SIDED, VARIANTS
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Product, Task
from mmal_core.model.settings import Settings
from mmal_core.solvers.covering import covering_bound
from mmal_core.solvers.packing import Packer
from mmal_core.solvers.packing.loads import StationLoads
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.bundles import Bundles, build_bundles, to_placement
from mmal_core.solvers.problem.drafts import best_numbers
from mmal_core.solvers.run.run import RejectedLayout, Run

# On a line with any other feature, each of these arguments is left out.
LOAD_RANGE_HONOURS = ONE_SIDED - {"max_operators"}
ONLY_STATIONS_HONOURS = ONE_SIDED - VARIANTS - {"max_operators"}
MOST_OPERATORS_HONOURS = ONE_SIDED

_COUNTS_TRIED = 30  # Beyond so many more operators, the quick bound stands for all the others.
_SAFELY = 1 - 1e-9  # Rounding must not lift a bound above the truth.


@dataclass(frozen=True)
class Opening:
    """What a solver spends before its own work begins. A *part* is of the run's whole budget."""

    packing_part: float
    packing_patience: int  # Packing also ends after so many tries in a row that gain nothing.
    packing_part_if_only_stations_count: float = 0.8
    pricing_part: float = 0.03  # for the linear programme over listed station loads
    covering_part: float = 0.2  # at most, for the bound on the cost of tools and moves


class CostBounds:
    """What a layout with a given number of operators must cost, with its load range."""

    def __init__(self, problem: Problem, bundles: Bundles) -> None:
        self._problem, self._load = problem, bundles.load
        self._heaviest_first = -np.sort(-bundles.load, axis=0)
        self._lightest = np.full(bundles.load.shape[1], inf)  # [mix]: some station has no more

    def exactly(self, operators: int) -> float:
        """No layout with just so many operators costs less."""
        cost = least_cost(self._problem, operators)
        if self._problem.features <= LOAD_RANGE_HONOURS and cost < inf:
            cost += _SAFELY * self._problem.beta * self._load_range(operators)
        return cost

    def at_least(self, operators: float) -> float:
        """No layout with so many operators, or more, costs less."""
        if operators == inf:
            return inf
        bound = least_cost(self._problem, operators + _COUNTS_TRIED)
        for count in range(int(operators), int(operators) + _COUNTS_TRIED):
            if least_cost(self._problem, count) < bound:
                bound = min(bound, self.exactly(count))
        return bound

    def note_loads(self, loads: StationLoads) -> None:
        """Take in all the stations that the line can have: some bundle may fit only light ones."""
        self._lightest = np.array([loads.heaviest_with_each(mix).min() for mix in self._load.T])

    def _load_range(self, stations: int) -> float:
        """A bound on the load range, as a mean over the mixes.

        The k heaviest bundles take at most k stations, and the lightest of the other stations has
        at most their mean load.
        """
        heaviest = self._heaviest_first
        total, rest = heaviest.sum(axis=0), stations - 1
        if not rest:
            return 0.0
        left = total - np.cumsum(heaviest[:rest], axis=0)
        others = (rest - np.arange(len(left)))[:, None]
        low = np.minimum.reduce([total / stations, (left / others).min(axis=0), self._lightest])
        high = np.maximum(heaviest[0], (total - low) / rest)
        return float(np.maximum(high - low - 1e-12 * total, 0).mean())


class Presolve:
    """A line's bundles, its bounds, and its first layouts.

    Under the parallel strategy, `joint` is the same for the non-parallel line. Its layouts are good
    ones here too, as they need no duplicates. Its bounds hold only for itself.
    """

    def __init__(self, run: Run, problem: Problem | None = None) -> None:
        self.run, self.problem = run, problem or run.problem
        self.bundles = build_bundles(self.problem)
        self.fewest_operators = fewest_operators(self.problem, self.bundles)
        self.bounds = CostBounds(self.problem, self.bundles)
        self._packer: Packer | None = None
        self._offered = np.zeros(0, dtype=np.int64)
        self.joint: Presolve | None = None
        if self.fewest_operators < inf:
            self._packer = Packer(run, self.problem, self.bundles)
            if self.bundles.group_count > 1:
                joint = Presolve(run, replace(self.problem, parallel=False))
                self.joint = joint if joint.fewest_operators < inf else None
        self._note_bounds()

    @property
    def most_operators(self) -> int:
        """No layout with more beats the best one."""
        if not self.problem.features <= MOST_OPERATORS_HONOURS:
            return self.problem.workplaces
        most = min(self.problem.workplaces, int(self.bundles.earns.sum()))
        room = self.run.cutoff - least_cost(self.problem, 0)
        if room < most * self.problem.station_cost:
            return int(room / self.problem.station_cost) if room > 0 else 0
        return most

    @property
    def only_stations_count(self) -> bool:
        """Whether the shortest line is also the cheapest."""
        problem = self.problem
        if not problem.features <= ONLY_STATIONS_HONOURS or self.bundles.group_count > 1:
            return False
        tools_are_free = not problem.costs[problem.task_count :].any()
        return tools_are_free and problem.stations_alike and problem.beta == 0

    def open(self, opening: Opening) -> None:
        """Pack the line, with most of the budget if that is the whole problem."""
        if self.only_stations_count:
            self.pack(opening.packing_part_if_only_stations_count * self.run.budget)
        else:
            self.pack(opening.packing_part * self.run.budget, opening.packing_patience)

    def sharpen_bounds(self, opening: Opening) -> None:
        """Raise the bounds by the two linear programmes."""
        run = self.run
        self.price_loads(opening.pricing_part * run.budget)
        if not run.over():
            fewest, budget = int(self.fewest_operators), opening.covering_part * run.budget
            run.raise_bound(covering_bound(run, self.bundles, fewest, budget))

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
            if not failures and self.bundles.group_count == 1:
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
        if self._packer is None:
            return []
        own = to_placement(self.problem, self.bundles, self._packer.stations())
        return [own, *self.joint.placements()] if self.joint else [own]

    def _note_bounds(self) -> None:
        if self._packer:
            self.fewest_operators = self._packer.least
            if self._packer.loads:
                self.bounds.note_loads(self._packer.loads)
        if self.problem is self.run.problem:
            self.run.raise_bound(self.bounds.at_least(self.fewest_operators))

    def _offer(self, draft: Ints) -> None:
        """Place a packed line's stations where they cost least, and offer it to the run."""
        is_late = self.run.layout is not None and self.run.interrupted()
        if is_late or np.array_equal(draft, self._offered):  # To check a long line takes a while.
            return
        problem, bundles, count = self.problem, self.bundles, int(draft.max()) + 1
        self._offered = draft
        if count <= problem.stations and least_cost(problem, count) < self.run.cutoff:
            numbers = best_numbers(problem, bundles, draft, count)
            with suppress(RejectedLayout):  # Packing leaves some rules to the solvers.
                self.run.offer(to_placement(problem, bundles, numbers[draft]))


def tiny_presolve() -> Presolve:
    """A line on which no quick bound is a proof, so that every solver has work to do."""
    tasks = tuple(Task(str(time), {"A": time, "B": 7 - time}) for time in (1, 2, 5))
    instance = Instance(tasks, (Product("A", 2), Product("B")), Line(cycle_time=7))
    return Presolve(Run(instance, Settings(work_limit=1, threads=1)))
