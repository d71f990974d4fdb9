"""The paper's model (1)-(12), with the plant rules and with cuts that keep the optimum."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import mip
import numpy as np
from mip import xsum
from numpy.typing import NDArray

from mmal_core.solvers.cbc.tightening import Extent
from mmal_core.solvers.cbc.tuning import TUNING
from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem, ceil_div
from mmal_core.solvers.problem.bounds import rounded_sizes
from mmal_core.solvers.problem.rows import Row

Piece = tuple[int, int]  # A task and a product.


class Misfit(NamedTuple):
    """The pieces at a station for which CBC, on its grid, got the number of operators wrong.

    They overrun `row` with that many. If `row` is None, they need fewer.
    """

    pieces: frozenset[Piece]
    operators: int
    row: Row | None


class LineModel:
    """The variables are `opened` (the paper's w), `equipped` (x), `placed` (y) and `staffed`.

    Times finer than the grid are rounded. That loses no layout, but may misjudge a station by a
    hair: see `misfits`. So may the rows of the variants, as only the heaviest few are stated at
    first. Costs are multiplied by `scale`.
    """

    def __init__(
        self, problem: Problem, extent: Extent, possible: NDArray[np.bool_], scale: float
    ) -> None:
        self.problem, self.extent, self.scale = problem, extent, scale
        self._time_rows = _time_rows(problem, problem.times)  # with every task, whatever its usage
        self.mip = mip.Model(solver_name=mip.CBC)
        self.mip.verbose = 0
        first_price = problem.station_cost + problem.floor_cost
        prices = [first_price, *[problem.station_cost] * (problem.max_operators - 1)]
        # [station][k]: whether it has more than k operators.
        self.staffed = [[self._binary(price) for price in prices] for _ in range(extent.stations)]
        self.opened = [staffed[0] for staffed in self.staffed]
        self.equipped: list[dict[int, mip.Var]] = [{} for _ in self.opened]  # [station][task]
        self.tools: list[dict[int, mip.Var]] = [{} for _ in self.opened]  # [station][tool]
        # The same variables twice: [piece][station], and [station][piece].
        self.placed: dict[Piece, dict[int, mip.Var]] = defaultdict(dict)
        self.work: list[dict[Piece, mip.Var]] = [{} for _ in self.opened]
        self.count: dict[int, mip.Var] = {}
        # [station, row]: whether that row needs the station's last operator.
        self._tight: dict[tuple[int, int], mip.Var] = {}
        self._add_equipment(possible)
        self._add_tools()
        self._add_assignment()
        self._add_slots()
        self._add_budgets()
        for row in (*_variant_rows(problem), *problem.shared_rows):
            self._add_capacity(row)
        self._add_operators()
        self._add_precedence()
        self._add_operator_count()
        self._add_load_ranges()
        self._add_together()
        self._add_apart()
        self._add_move_budget()

    def misfits(self, placement: Ints) -> Iterator[Misfit]:
        """Check the stations of CBC's best solution against the exact capacity rows."""
        for station in np.unique(placement[placement != SKIPPED]).tolist():
            here = placement == station
            operators = round(sum(v.x for v in self.staffed[station]))
            for row in (*self._binding_rows(here), *self.problem.per_unit):
                if row.sizes[here].sum() > operators * row.room:
                    yield Misfit(_pieces(here & (row.sizes > 0)), operators, row)
            if max(self._needs(here)) < operators:
                yield Misfit(_pieces(here), operators, None)
            if any(row.sizes[here.any(axis=1)].sum() > row.room for row in self.problem.budgets):
                not_all = Row(here.astype(np.int64), max(int(here.sum()) - 1, 1), rounded=False)
                yield Misfit(_pieces(here), self.problem.max_operators, not_all)

    def forbid(self, misfit: Misfit) -> None:
        """Cut the misfit off at every station, along with others that must be as wrong.

        An overrun remains if longer pieces are swapped in, and a spare operator if pieces leave.
        """
        pieces, operators, row = misfit
        if row is not None and self.problem.has_variants:
            self._add_capacity(row)
        for work, staffed in zip(self.work, self.staffed, strict=True):
            if row is None:
                self.mip += staffed[operators - 1] <= xsum(work[p] for p in work if p not in pieces)
                continue
            sizes = row.sizes
            longest = max(sizes[piece] for piece in pieces)
            if cover := [work[p] for p in work if p in pieces or sizes[p] >= longest]:
                self.mip += xsum(cover) <= len(pieces) - 1 + len(cover) * xsum(staffed[operators:])

    def start_from(self, placement: Ints) -> None:
        """Give CBC a first solution. It works out the variables that are not set here."""
        alike_from = self.problem.costs.shape[1] - 1
        used = np.unique(placement[placement != SKIPPED]).tolist()
        late = [station for station in used if station >= alike_from]
        packed = {station: alike_from + rank for rank, station in enumerate(late)}
        chosen, operators = set(), 0
        for station in used:
            here, at = placement == station, packed.get(station, station)
            pieces = _pieces(here)
            if any(at not in self.placed[piece] for piece in pieces):
                return
            needs = self._needs(here)
            tools = self.problem.tools[here.any(axis=1)[self.problem.tools[:, 0]], 1]
            chosen |= {self.work[at][piece] for piece in pieces} | {*self.staffed[at][: max(needs)]}
            chosen |= {self.equipped[at][task] for task, _ in pieces}
            chosen |= {self.tools[at][tool] for tool in tools.tolist()}
            if (at, tight := int(np.argmax(needs))) in self._tight:
                chosen.add(self._tight[at, tight])
            operators += max(needs)
        if operators in self.count:
            chosen.add(self.count[operators])
        self.mip.start = [(self.mip.vars[k], 1.0) for k in sorted(v.idx for v in chosen)]

    def placement(self) -> Ints:
        """The placement in CBC's best solution."""
        placement = np.full(self.problem.times.shape, SKIPPED, dtype=np.int64)
        for piece, by_station in self.placed.items():
            placement[piece] = max((placed.x, station) for station, placed in by_station.items())[1]
        return placement

    def _needs(self, here: NDArray[np.bool_]) -> list[int]:
        """The operators that these pieces need by each row about time."""
        rows = self._binding_rows(here)
        return [max(ceil_div(int(row.sizes[here].sum()), row.room), 1) for row in rows]

    def _binding_rows(self, here: NDArray[np.bool_]) -> list[Row]:
        """The rows about time, each product's for its variant that needs most of these pieces."""
        problem = self.problem
        if not problem.has_variants:
            return self._time_rows
        products = range(len(problem.products))
        needs = [problem.usage.heaviest(problem.times * here, product)[0] for product in products]
        return _time_rows(problem, problem.times * np.column_stack(needs))

    def _binary(self, cost: float = 0.0) -> mip.Var:
        return self.mip.add_var(var_type=mip.BINARY, obj=cost * self.scale)

    def _add_equipment(self, possible: NDArray[np.bool_]) -> None:
        """(4), (7): work is placed where its task is equipped. If it has one copy, y is x."""
        prices = self.problem.cost_table(self.extent.stations)
        shared = self.problem.parallel & ((self.problem.times > 0).sum(axis=1) > 1)
        for task, station in np.argwhere(possible.any(axis=1)).tolist():
            equipped = self.equipped[station][task] = self._binary(prices[task, station])
            self.mip += equipped <= self.opened[station]
            for product in np.flatnonzero(possible[task, :, station]).tolist():
                placed = self._binary() if shared[task] else equipped
                self.placed[task, product][station] = self.work[station][task, product] = placed
                if shared[task]:
                    self.mip += placed <= equipped

    def _add_tools(self) -> None:
        prices = self.problem.cost_table(self.extent.stations)
        for station, (equipped, tools) in enumerate(zip(self.equipped, self.tools, strict=True)):
            for task, tool in self.problem.tools.tolist():
                if task in equipped:
                    if tool not in tools:
                        tools[tool] = self._binary(prices[tool, station])
                    self.mip += equipped[task] <= tools[tool]
            if len(tools) > self.problem.tool_slots:
                self.mip += xsum(tools.values()) <= self.problem.tool_slots * self.opened[station]

    def _add_assignment(self) -> None:
        """(6), which implies (2): each piece is placed at one station."""
        rows = {_key(by_station): by_station for by_station in self.placed.values()}
        for by_station in rows.values():
            self.mip += xsum(by_station.values()) == 1

    def _add_slots(self) -> None:
        """(3): a station has at most N tasks."""
        for opened, equipped in zip(self.opened, self.equipped, strict=True):
            if len(equipped) > self.problem.slots:
                self.mip += xsum(equipped.values()) <= self.problem.slots * opened

    def _add_budgets(self) -> None:
        for amounts, limit in map(_on_grid, self.problem.budgets):
            for opened, equipped in zip(self.opened, self.equipped, strict=True):
                taken = xsum(float(amounts[task]) * has for task, has in equipped.items())
                self.mip += taken <= limit * opened

    def _add_capacity(self, row: Row) -> None:
        """(8): the work fits the row. Bin-packing cuts are added where they say more."""
        by_count = rounded_sizes(row.sizes, row.room) if self.problem.max_operators == 1 else []
        for sizes, room in (_on_grid(row), *by_count):
            for work, staffed in zip(self.work, self.staffed, strict=True):
                taken = _weighted(work, sizes)
                if sum(taken.expr.values()) > room:
                    self.mip += taken <= room * xsum(staffed)

    def _add_operators(self) -> None:
        """A further operator must be earned and needed, and has a copy of all the equipment."""
        problem = self.problem
        if problem.max_operators == 1:
            return
        for station, staffed in enumerate(self.staffed):
            prices = problem.operator_costs[:, min(station, problem.costs.shape[1] - 1)]
            for count, (earlier, further) in enumerate(pairwise(staffed), 2):
                self.mip += further <= earlier
                self.mip += further <= _weighted(self.work[station], problem.earns >= count)
                for item, has in (self.equipped[station] | self.tools[station]).items():
                    if prices[item]:
                        copy = self.mip.add_var(ub=1, obj=prices[item] * self.scale)
                        self.mip += copy >= has + further - 1
            tight = [
                self._overflow(station, index, row) for index, row in enumerate(self._time_rows)
            ]
            self.mip += xsum(tight) >= staffed[1]

    def _overflow(self, station: int, index: int, row: Row) -> mip.Var:
        """A variable that is 1 only if the row would overrun with one operator fewer."""
        sizes, room = _on_grid(row, up=True)
        tight = self._tight[station, index] = self._binary()
        further = self.staffed[station][1:]
        least = room * xsum(further) + 1 - (room * len(further) + 1) * (1 - tight)
        self.mip += _weighted(self.work[station], sizes) >= least
        return tight

    def _add_precedence(self) -> None:
        """(5): tasks keep their order. A small line has the tighter form, station by station."""
        sides = [
            (self.placed[before, product], self.placed[after, product])
            for product, arcs in enumerate(self.problem.arcs)
            for before, after in arcs.tolist()
        ]
        pairs = {(_key(before), _key(after)): (before, after) for before, after in sides}
        stepwise = len(pairs) * self.extent.stations**2 <= TUNING.most_stepwise_terms
        for before, after in pairs.values():
            if not stepwise:
                self.mip += _station_number(before) <= _station_number(after)
                continue
            for station in (station for station in after if station < max(before)):
                self.mip += _done_by(after, station) <= _done_by(before, station)

    def _add_operator_count(self) -> None:
        """One variable for each number of operators. Alike stations open in line order."""
        self.count = {n: self._binary() for n in range(self.extent.fewest, self.extent.most + 1)}
        self.mip += xsum(self.count.values()) == 1
        operators = xsum(var for staffed in self.staffed for var in staffed)
        self.mip += xsum(n * chosen for n, chosen in self.count.items()) == operators
        for earlier, later in pairwise(self.opened[self.problem.costs.shape[1] - 1 :]):
            self.mip += later <= earlier

    def _add_load_ranges(self) -> None:
        """(9) and (10), in parts of the highest possible load. The mean lies between the two."""
        problem, mixes = self.problem, self.problem.loads.shape[2]
        if not problem.beta:
            return
        for loads in np.moveaxis(problem.loads, 2, 0):
            full = min(problem.cycle_time, float(loads.sum()))
            total, price = float(loads.sum()) / full, problem.beta / mixes * full * self.scale
            largest = self.mip.add_var(obj=price)
            smallest = self.mip.add_var(ub=1, obj=-price)
            for pieces, staffed in zip(self.work, self.staffed, strict=True):
                work = _weighted(pieces, loads / full)
                for count, has in enumerate(staffed, 1):
                    self.mip += work <= count * largest + len(staffed) * xsum(staffed[count:])
                    self.mip += work >= count * (smallest - total / self.extent.fewest * (1 - has))
            mean = xsum(total / n * chosen for n, chosen in self.count.items())
            self.mip += largest >= mean
            self.mip += smallest <= mean

    def _add_together(self) -> None:
        for first, second in self.problem.together.tolist():
            for product in np.flatnonzero(self.problem.times[[first, second]].all(axis=0)).tolist():
                one, other = self.placed[first, product], self.placed[second, product]
                for station in sorted({*one, *other}):
                    self.mip += one.get(station, 0) - other.get(station, 0) == 0

    def _add_apart(self) -> None:
        for first, second in self.problem.apart.tolist():
            for opened, equipped in zip(self.opened, self.equipped, strict=True):
                if first in equipped and second in equipped:
                    self.mip += equipped[first] + equipped[second] <= opened

    def _add_move_budget(self) -> None:
        is_move = self.problem.moves[:, self.problem.columns(np.arange(self.extent.stations))]
        moves = [
            equipped
            for station, tasks in enumerate(self.equipped)
            for task, equipped in tasks.items()
            if is_move[task, station]
        ]
        if len(moves) > self.problem.max_moves:
            self.mip += xsum(moves) <= self.problem.max_moves


def _time_rows(problem: Problem, times: Ints) -> list[Row]:
    """The row of each product, with these times, and then that of each mix."""
    columns = np.eye(len(problem.products), dtype=np.int64)
    own = (Row(times * column, problem.capacity, False) for column in columns)
    return [*own, *problem.mixes]


def _variant_rows(problem: Problem) -> Iterator[Row]:
    """The rows of each product's heaviest variants."""
    for product, column in enumerate(np.eye(len(problem.products), dtype=np.int64)):
        for needs in problem.usage.heaviest(problem.times, product, TUNING.first_variants):
            yield Row(problem.times * np.outer(needs, column), problem.capacity, False)


def _on_grid(row: Row, up: bool = False) -> tuple[Ints, int]:
    """The row's sizes and room. Sizes finer than CBC's grid are rounded down, or `up`."""
    if row.room <= TUNING.finest_grid:
        return row.sizes, row.room
    scaled = row.sizes.astype(object) * TUNING.finest_grid
    sizes = ceil_div(scaled, row.room) if up else scaled // row.room
    return sizes.astype(np.int64), TUNING.finest_grid


def _pieces(chosen: NDArray[np.bool_]) -> frozenset[Piece]:
    return frozenset((task, product) for task, product in np.argwhere(chosen).tolist())


def _weighted(work: dict[Piece, mip.Var], weights: np.ndarray) -> mip.LinExpr:
    return xsum(float(weights[piece]) * var for piece, var in work.items() if weights[piece])


def _key(by_station: dict[int, mip.Var]) -> int:
    """A number that is the same for all products that share these variables."""
    return next(iter(by_station.values())).idx


def _station_number(by_station: dict[int, mip.Var]) -> mip.LinExpr:
    return xsum((station + 1) * placed for station, placed in by_station.items())


def _done_by(by_station: dict[int, mip.Var], last: int) -> mip.LinExpr:
    return xsum(placed for station, placed in by_station.items() if station <= last)
