"""A bound on cost that knows what tools and today's line really take.

A linear programme shares one group's bundles among whole stations, each priced with its operators,
equipment and tools. A station keeps its own rules, and holds every bundle that must come between
two of its own. The programme does not ask whether the stations can be put in an order.

There are too many stations to list, so it takes in those that its prices overvalue, which `pricing`
finds. Any prices give a bound: their sum, less the most by which stations can be overvalued. So the
bound holds whenever the work stops, and whatever the programme's rounding.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import highspy
import numpy as np

from mmal_core.model.features import ONE_SIDED, TOOLS
from mmal_core.solvers.covering.pricing import Best, Items, Offer, new_path, search_seeds
from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, bundle_totals, owners
from mmal_core.solvers.problem.groups import apart_pairs, own_arcs, precedence
from mmal_core.solvers.run.bits import packed, unpacked
from mmal_core.solvers.run.run import Run

HONOURS = ONE_SIDED
_ROUNDING = 1e-9  # The part of all prices that is given up, lest rounding lift the bound.
_LEAST_GAIN = 1e-6  # A station that gains a smaller part of its cost is not worth adding.
_PRIMAL_SIMPLEX = 4  # It goes on from the last solution when stations are added.


@dataclass(frozen=True)
class CoveringTuning:
    most_bundles: int = 400
    close_enough: float = 0.003  # the part by which the bound may stay below the programme's cost
    steadiness: float = 0.7  # the weight of the best prices so far, beside the programme's latest
    first_effort: int = 3000  # steps for each seed
    most_effort: int = 1_000_000
    doubt: float = 0.3  # The effort doubles once searches cut short cause this part of the gap.
    fewest_rounds: int = 15  # It gives up as soon as so many would not fit the budget.

    # What the operations count for under a work limit, whose unit is about a second.
    work_per_step: float = 3e-8
    work_per_call: float = 5e-5
    work_per_pivot_and_row: float = 2e-7


TUNING = CoveringTuning()


class _Kind(NamedTuple):
    """Stations that have so many operators, and that share a column of the cost tables."""

    operators: int
    column: int
    room: Ints  # [measure]
    cost: float  # when empty
    bundle_cost: Floats  # [bundle]
    tool_cost: Floats  # [tool]


def covering_bound(run: Run, bundles: Bundles, fewest: int, budget: float) -> float:
    """No layout costs less, given that none has fewer operators than `fewest`.

    Only the group with the most work is covered. The bound is 0 on a line where it would add little
    to the quick one, which is too long for it, or which has a feature that it does not know.
    """
    features = run.problem.features
    if not (features <= HONOURS and features & {*TOOLS, "current_stations"}):
        return 0.0
    group = int(np.add.reduceat(bundles.sure_sizes[:, -1], bundles.first[:-1]).argmax())
    if np.diff(bundles.first)[group] > TUNING.most_bundles:
        return 0.0
    covering = Covering(run.problem, bundles, group, fewest)
    covering.raise_bound(run, budget)
    return covering.bound


def warm_up(run: Run, bundles: Bundles) -> None:
    Covering(run.problem, bundles, 0, 1).raise_bound(run, run.budget)


class Covering:
    """The programme has a row for each bundle, one for the operators, and one for each column.

    They say that each bundle is at one station, that the line has at least `fewest` operators, and
    that no column of the cost tables is used for more stations than it stands for.
    """

    def __init__(self, problem: Problem, bundles: Bundles, group: int, fewest: int) -> None:
        first, end = bundles.first[group : group + 2]
        self._problem, self._count = problem, int(end - first)
        self._uses = np.zeros((len(bundles.group), len(problem.costs)), dtype=np.bool_)
        self._uses[owners(bundles.equipment), bundles.equipment.items] = True
        self._uses = self._uses[first:end]  # [bundle, equipment]
        self._needs = self._uses[:, problem.task_count :]  # [bundle, tool]
        sizes, rooms = _measures(problem, bundles, slice(first, end))
        precedes = precedence(own_arcs(bundles.after, first, end))
        rivals = np.zeros_like(precedes)
        rivals[tuple(apart_pairs(problem, bundles, group).T)] = True
        self._items = Items(
            sizes=sizes,
            before=packed(precedes.T),
            after=packed(precedes),
            rivals=packed(rivals),
            tools=packed(self._needs),
            tool_slots=problem.tool_slots,
        )
        self._path = new_path(self._items, self._needs.shape[1])
        columns = problem.costs.shape[1]
        self._kinds = [
            self._kind(operators, column, room)
            for operators, room in enumerate(rooms, 1)
            for column in range(columns)
        ]
        stations = [1] * (columns - 1) + [problem.stations - columns + 1]
        self._amounts = np.array([1] * self._count + [fewest] + stations, dtype=float)  # [row]
        cheapest = problem.costs.min(axis=1)
        self._other_groups = float(cheapest[~self._uses.any(axis=0)].sum())
        self._programme = self._new_programme()
        self._prices = np.zeros(len(self._amounts))  # [row]: those that the next ones stay near
        self._prices[: self._count] = self._of_bundles(cheapest)
        self._prices[self._count] = problem.station_cost
        self.bound = self._worth(self._prices)

    def raise_bound(self, run: Run, budget: float) -> None:
        """Improve `bound` until it is nearly the programme's best, or the budget is used."""
        began, effort = run.used, TUNING.first_effort
        end = began + budget / TUNING.fewest_rounds
        while effort <= TUNING.most_effort:
            cost, latest = self._solve(run)
            if cost - self.bound <= TUNING.close_enough * cost:
                return
            prices = TUNING.steadiness * self._prices + (1 - TUNING.steadiness) * latest
            found = self._search(prices, effort, run, end)
            if found is None:
                return
            best, kinds = found
            sure = self._worth(prices) - float(best.most.sum())
            likely = self._worth(prices) - float(best.gain.sum())
            if likely > self.bound and likely - sure > TUNING.doubt * (cost - likely):
                effort *= 2
            has_grown = self._add_stations(best, kinds, latest)
            if sure > self.bound or not has_grown:
                self.bound, self._prices = max(sure, self.bound), prices
            end = began + budget

    def _worth(self, prices: Floats) -> float:
        """The bound that these prices would give if they overvalued no station."""
        rounding = _ROUNDING * float(np.abs(prices) @ self._amounts)
        return self._other_groups + float(prices @ self._amounts) - rounding

    def _solve(self, run: Run) -> tuple[float, Floats]:
        """The programme's cost and prices. No price makes an empty station gain anything."""
        self._programme.run()
        info, count = self._programme.getInfo(), self._count
        run.spend(max(info.simplex_iteration_count, 1) * count * TUNING.work_per_pivot_and_row)
        prices = np.nan_to_num(self._programme.getSolution().row_dual, posinf=0, neginf=0)
        prices[count] = np.clip(prices[count], 0, self._problem.station_cost)
        prices[count + 1 :] = np.minimum(prices[count + 1 :], 0)
        return self._other_groups + info.objective_function_value, prices

    def _search(
        self, prices: Floats, effort: int, run: Run, end: float
    ) -> tuple[Best, Ints] | None:
        """Each seed's most overvalued station, and its kind. None if the budget ends first."""
        count = self._count
        best = Best(np.zeros_like(self._items.before), np.zeros(count), np.zeros(count))
        kinds, dearest_first = np.zeros(count, dtype=np.int64), np.argsort(-prices[:count])
        for number, kind in enumerate(self._kinds):
            gain, earlier = prices[:count] - kind.bundle_cost, best.gain.copy()
            base = kind.operators * prices[count] + prices[count + 1 + kind.column] - kind.cost
            order = dearest_first[gain[dearest_first] > 0]
            offer, entry = Offer(kind.room, base, gain, kind.tool_cost, order), 0
            while True:
                entry, steps = search_seeds(self._items, offer, entry, effort, best, self._path)
                run.spend(steps * TUNING.work_per_step + TUNING.work_per_call)
                if run.used >= end or run.over():
                    return None
                if entry == len(order):
                    break
            kinds[best.gain > earlier] = number
        return best, kinds

    def _add_stations(self, best: Best, kinds: Ints, prices: Floats) -> bool:
        """Add those that would lower the programme's cost at its own prices. False if none."""
        count, gains, known = self._count, best.gain > 0, self._programme.getNumCol()
        for members, number in zip(unpacked(best.members[gains], count), kinds[gains], strict=True):
            kind, bundles = self._kinds[number], np.flatnonzero(members)
            tools = self._needs[bundles].any(axis=0)
            cost = kind.cost + kind.bundle_cost[bundles].sum() + kind.tool_cost[tools].sum()
            rows = np.append(bundles, [count, count + 1 + kind.column])
            entries = np.append(np.ones(len(bundles)), [kind.operators, 1])
            if prices[rows] @ entries > cost * (1 + _LEAST_GAIN):
                self._programme.addCol(cost, 0, inf, len(rows), rows, entries)
        return self._programme.getNumCol() > known

    def _new_programme(self) -> highspy.Highs:
        """It starts with stand-ins, which cost much but take no place on the line."""
        problem, count = self._problem, self._count
        programme = highspy.Highs()
        programme.setOptionValue("output_flag", False)
        programme.setOptionValue("threads", 1)
        programme.setOptionValue("presolve", "off")
        programme.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        lower, upper = self._amounts.copy(), self._amounts.copy()
        lower[count + 1 :], upper[count] = -inf, inf
        programme.addRows(len(lower), lower, upper, 0, [], [], [])
        dearest = np.where(np.isfinite(problem.costs), problem.costs, 0).max(axis=1)
        alone = problem.station_cost + problem.floor_cost + self._uses @ dearest
        for row, cost in enumerate([*(problem.max_operators * alone), problem.station_cost]):
            programme.addCol(cost, 0, inf, 1, [row], [1.0])
        return programme

    def _kind(self, operators: int, column: int, room: Ints) -> _Kind:
        problem = self._problem
        costs = problem.costs[:, column] + (operators - 1) * problem.operator_costs[:, column]
        empty = operators * problem.station_cost + problem.floor_cost
        tools = costs[problem.task_count :]
        return _Kind(operators, column, room, empty, self._of_bundles(costs), tools)

    def _of_bundles(self, costs: Floats) -> Floats:
        """For each bundle, the sum of these costs of equipment over its tasks."""
        bundle, task = np.nonzero(self._uses[:, : self._problem.task_count])
        return np.bincount(bundle, weights=costs[task]).astype(float)


def _measures(problem: Problem, bundles: Bundles, own: slice) -> tuple[Ints, list[Ints]]:
    """The sizes [bundle, measure], and a station's room for one operator, for two, and so on.

    The fullest capacity row comes first. After those rows come the limits that do not grow with the
    operators.
    """
    fullest_first = np.argsort(-bundles.sure_sizes[own].sum(axis=0) / bundles.room)
    sizes = [*bundles.sure_sizes[own].T[fullest_first], np.diff(bundles.tasks.start)[own]]
    sizes += [bundle_totals(bundles, budget.sizes)[own] for budget in problem.budgets]
    fixed = [problem.slots, *(budget.room for budget in problem.budgets)]
    counts = range(1, problem.max_operators + 1)
    rooms = [np.append(count * bundles.room[fullest_first], fixed) for count in counts]
    return np.ascontiguousarray(np.column_stack(sizes)), rooms
