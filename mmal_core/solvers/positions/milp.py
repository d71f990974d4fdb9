"""The mixed-integer model of a line with positions. Only CBC's child process imports it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from math import inf
from typing import Any

import mip
import numpy as np
from mip import xsum

from mmal_core.model.decimals import Ints
from mmal_core.solvers.cbc.child import Kind
from mmal_core.solvers.cbc.rounds import Rounds
from mmal_core.solvers.positions.bounds import least_cost, least_size
from mmal_core.solvers.positions.cbc import SidedJob
from mmal_core.solvers.positions.line import (
    NOWHERE,
    SidedLine,
    choice_count,
    column_of,
    tasks_in_use,
)
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.clock import BOUND_SLACK

Chosen = frozenset[int]  # The numbers of the variables that fix a layout, and are 1 in it.


class SidedRounds(Rounds):
    def __init__(self, job: SidedJob, send: Callable[[Kind, Any], None]) -> None:
        super().__init__(job, send)
        self._job = job
        self._stations = _most_stations(job.line, job.cost)

    def _build(self) -> Any:
        """Each round has the same variables, so that a misfit can be named by their numbers."""
        line = self._job.line
        terms = line.tasks**2 * len(line.variants) * self._stations * line.positions
        if terms > self._settings.memory_limit_mb * TUNING.terms_per_mb:
            too_large = (
                "This line is too large for CBC within the memory limit, so it did not search."
            )
            self._send("note", f"{too_large} Use the auto solver.")
            return None
        model = SidedModel(self._job, self._stations, self._scale())
        for misfit in self._misfits:
            model.forbid(misfit)  # type: ignore[arg-type]
        if self._placement is not None:
            model.start_from(self._placement)
        return model


def _most_stations(line: SidedLine, cost: float) -> int:
    """Enough for every layout that costs no more. Alike stations are open from the first on."""
    fewest, opened = least_size(line)
    while opened < min(choice_count(line), line.stations):
        next_cost = least_cost(line, max(fewest, opened + 1), opened + 1)
        if next_cost == inf or next_cost > cost * (1 + BOUND_SLACK):
            break
        opened += 1
    return min(line.stations, line.columns - 1 + opened)


class SidedModel:
    """Pieces are `placed` at workplaces, and each pair of tasks has an order at each station.

    Each variant's tasks have an end, in parts of the peak. Costs are multiplied by `scale`.
    """

    def __init__(self, job: SidedJob, stations: int, scale: float) -> None:
        self.job, self.line, self.scale = job, job.line, scale
        line, self.mip = job.line, mip.Model(solver_name=mip.CBC)
        self.mip.verbose = 0
        self.tasks = np.flatnonzero(tasks_in_use(line)).tolist()
        self.opened = [self._binary(line.floor_cost) for _ in range(stations)]
        self.staffed = [self._binary(line.operator_cost) for _ in range(stations * line.positions)]
        # [workplace][equipment]
        self.equipped: list[dict[int, mip.Var]] = [{} for _ in self.staffed]
        # [task, product][workplace]
        self.placed: dict[tuple[int, int], dict[int, mip.Var]] = defaultdict(dict)
        self.is_first: dict[tuple[int, int, int], mip.Var] = {}  # [station, task, higher task]
        self.count: dict[int, mip.Var] = {}  # [operators]
        self._add_assignment()
        self._add_staff()
        self._add_budgets()
        self._add_precedence()
        self._add_together_rules()
        self._add_apart_rules()
        self._add_orders()
        self._add_times()
        if line.beta:
            self._add_load_ranges()

    def placement(self) -> Ints:
        """The places and the ranks in CBC's best solution."""
        place, rank = np.full((2, *self.line.times.shape), NOWHERE, dtype=np.int64)
        for (task, product), places in self.placed.items():
            at = place[task, product] = max((placed.x, at) for at, placed in places.items())[1]
            earlier = (self._before(at // self.line.positions, other, task) for other in self.tasks)
            rank[task, product] = sum(round(float(each)) for each in earlier)
        return np.stack([place, rank])

    def misfits(self, placement: Ints) -> Iterator[Chosen]:
        """CBC's tolerances can let a layout overrun by a hair."""
        if not self.job.is_valid(placement):
            yield frozenset(var.idx for var in self._deciding() if var.x > 0.5)

    def forbid(self, misfit: Chosen) -> None:
        self.mip += xsum(1 - var if var.idx in misfit else var for var in self._deciding()) >= 1

    def start_from(self, placement: Ints) -> None:
        """Give CBC a first solution. It works out the variables that are not set here."""
        line, (place, rank) = self.line, placement
        used = np.unique(place[place != NOWHERE]).tolist()
        if any(place[piece] not in places for piece, places in self.placed.items()):
            return
        chosen = [self.count[len(used)], *(self.staffed[at] for at in used)]
        chosen += [self.opened[at // line.positions] for at in used]
        for (task, product), places in self.placed.items():
            at = place[task, product]
            chosen += [places[at], *(self.equipped[at][item] for item in line.equipment.of(task))]
        for station in range(len(self.opened)):
            # An absent task takes the rank of its last predecessor, which keeps the order whole.
            own = np.where(place // line.positions == station, rank, -1).max(axis=1)
            key = np.maximum(own, np.where(line.precedes, own[:, None], -1).max(axis=0))
            pairs = (pair for pair in self.is_first if pair[0] == station)
            chosen += [self.is_first[pair] for pair in pairs if key[pair[1]] <= key[pair[2]]]
        self.mip.start = [(self.mip.vars[index], 1.0) for index in sorted({v.idx for v in chosen})]

    def _binary(self, cost: float = 0.0) -> mip.Var:
        return self.mip.add_var(var_type=mip.BINARY, obj=float(cost) * self.scale)

    def _deciding(self) -> list[mip.Var]:
        placed = {var.idx: var for places in self.placed.values() for var in places.values()}
        return [*placed.values(), *self.is_first.values()]

    def _sum_at(self, workplace: int, sizes: np.ndarray) -> mip.LinExpr:
        """The sum of sizes [task, product] over a workplace's pieces."""
        here = ((piece, at[workplace]) for piece, at in self.placed.items() if workplace in at)
        return xsum(float(sizes[piece]) * placed for piece, placed in here if sizes[piece])

    def _station(self, task: int, product: int) -> mip.LinExpr:
        places = self.placed[task, product].items()
        return xsum((at // self.line.positions + 1) * placed for at, placed in places)

    def _before(self, station: int, task: int, other: int) -> Any:
        """1 if the task comes before the other in the station's order."""
        if task == other or self.line.precedes[other, task]:
            return 0
        if self.line.precedes[task, other]:
            return 1
        if task < other:
            return self.is_first[station, task, other]
        return 1 - self.is_first[station, other, task]

    def _add_assignment(self) -> None:
        """Each piece is placed once, where its task is allowed and has its equipment."""
        line = self.line
        for at, equipped in enumerate(self.equipped):
            prices = line.price[:, column_of(line, at // line.positions), at % line.positions]
            for task in (task for task in self.tasks if prices[task] < inf):
                for item in line.equipment.of(task).tolist():
                    if item not in equipped:
                        equipped[item] = self._binary(prices[item])
                    needed = self.staffed[at] if item == task else equipped[item]
                    self.mip += equipped[task] <= needed
                for product in np.flatnonzero(line.times[task]).tolist():
                    placed = self._binary() if line.parallel else equipped[task]
                    self.placed[task, product][at] = placed
                    if line.parallel:
                        self.mip += placed <= equipped[task]
        for places in self.placed.values():
            self.mip += xsum(places.values()) == 1

    def _add_staff(self) -> None:
        """One variable for each number of operators. Alike stations open in line order."""
        line, (fewest, fewest_stations) = self.line, least_size(self.line)
        for at, staffed in enumerate(self.staffed):
            self.mip += staffed <= self.opened[at // line.positions]
        for earlier, later in pairwise(self.opened[line.columns - 1 :]):
            self.mip += later <= earlier
        most = min(line.headcount, len(self.staffed))
        self.count = {operators: self._binary() for operators in range(fewest, most + 1)}
        self.mip += xsum(self.count.values()) == 1
        self.mip += xsum(n * chosen for n, chosen in self.count.items()) == xsum(self.staffed)
        self.mip += xsum(self.opened) >= fewest_stations

    def _add_budgets(self) -> None:
        line, moves = self.line, []
        for at, (equipped, staffed) in enumerate(zip(self.equipped, self.staffed, strict=True)):
            for parts in line.once.T.tolist():
                self.mip += xsum(parts[item] * var for item, var in equipped.items()) <= staffed
            for share in line.share.T:
                self.mip += self._sum_at(at, line.work * share / line.takt) <= staffed
                for parts in np.moveaxis(line.per_unit, 2, 0):
                    self.mip += self._sum_at(at, parts * share) <= staffed
            is_move = line.is_move[:, column_of(line, at // line.positions), at % line.positions]
            moves += [var for item, var in equipped.items() if is_move[item]]
        if moves:
            self.mip += xsum(moves) <= line.most_moves

    def _add_precedence(self) -> None:
        for task, product in list(self.placed):
            for earlier in self.line.before.of(task * self.line.products + product).tolist():
                self.mip += self._station(earlier, product) <= self._station(task, product)

    def _add_together_rules(self) -> None:
        line = self.line
        for (task, product), places in list(self.placed.items()):
            for partner in line.partners.of(task).tolist():
                if others := self.placed.get((partner, product)):
                    for at, placed in places.items():
                        self.mip += placed <= others.get(at, 0)

    def _add_apart_rules(self) -> None:
        line = self.line
        for at, equipped in enumerate(self.equipped):
            first = at - at % line.positions
            for task in (task for task in self.tasks if task in equipped):
                for there in self.equipped[first : first + line.positions]:
                    for rival in line.rivals.of(task).tolist():
                        if rival in there:
                            self.mip += equipped[task] + there[rival] <= 1

    def _add_orders(self) -> None:
        """Ranks keep each station's pairs from forming a loop."""
        count = len(self.tasks)
        for station in range(len(self.opened)):
            rank = {task: self.mip.add_var(ub=count - 1) for task in self.tasks}
            for task, other in combinations(self.tasks, 2):
                if not self.line.precedes[task, other]:
                    is_first = self.is_first[station, task, other] = self._binary()
                    self.mip += rank[task] >= rank[other] + 1 - count * is_first
                is_second = 1 - self._before(station, task, other)
                self.mip += rank[other] >= rank[task] + 1 - count * is_second

    def _add_times(self) -> None:
        """Each variant ends within the peak, and each mix's mean finish is within the takt."""
        line, peak = self.line, max(self.line.peak, 1)
        finishes: list[list[mip.Var]] = [[] for _ in self.staffed]  # [workplace][variant]
        for variant, product in enumerate(line.product.tolist()):
            times = line.times[:, product] * line.needs[line.usage, variant] / peak
            ends = self._add_ends(product, times.tolist())
            sizes = np.outer(times, np.arange(line.products) == product)
            for at, staffed in enumerate(self.staffed):
                self.mip += self._sum_at(at, sizes) <= staffed
                if line.peak > line.takt:
                    finish = self.mip.add_var(ub=1)
                    finishes[at].append(finish)
                    for task, end in ends.items():
                        self.mip += finish >= end - 1 + self.placed[task, product].get(at, 0)
        for by_variant in filter(None, finishes):
            for weights in line.weight.T.tolist():
                mean = xsum(weight * f for weight, f in zip(weights, by_variant, strict=True))
                self.mip += mean <= line.takt / peak

    def _add_ends(self, product: int, times: list[float]) -> dict[int, mip.Var]:
        """A task starts after its predecessors at its station, and its operator's earlier tasks.

        All ends lie between 0 and 1, so each condition that is not met switches a constraint off.
        """
        line = self.line
        ends = {task: self.mip.add_var(lb=time, ub=1) for task, time in enumerate(times) if time}
        for pair in combinations(ends, 2):
            if line.precedes[pair]:
                first, then = pair
                apart = self._station(then, product) - self._station(first, product)
                self.mip += ends[then] >= ends[first] + times[then] - apart
                continue
            one, other = (self.placed[task, product] for task in pair)
            for at in sorted(one.keys() & other.keys()):
                for first, then in (pair, pair[::-1]):
                    is_before = self._before(at // line.positions, first, then)
                    unmet = 3 - one[at] - other[at] - is_before
                    self.mip += ends[then] >= ends[first] + times[then] - unmet
        return ends

    def _add_load_ranges(self) -> None:
        """In parts of the highest possible load. The mean lies between the least and the most."""
        line = self.line
        for share in line.share.T:
            loads = line.work * share
            full = min(line.takt, float(loads.sum())) or 1.0
            price = line.beta * full * self.scale
            most, least = self.mip.add_var(obj=price), self.mip.add_var(ub=1, obj=-price)
            for at, staffed in enumerate(self.staffed):
                load = self._sum_at(at, loads / full)
                self.mip += most >= load
                self.mip += least <= load + 1 - staffed
            total = float(loads.sum()) / full
            mean = xsum(total / operators * chosen for operators, chosen in self.count.items())
            self.mip += most >= mean
            self.mip += least <= mean
