"""The paper's model (1)-(12), with the plant rules and with cuts that keep the optimum."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import mip
import numpy as np
from mip import xsum
from numpy.typing import NDArray

from mmal_core.solvers.cbc.tightening import Extent
from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.bounds import rounded_sizes

_FINEST_GRID = 10_000  # CBC's tolerances cannot tell finer parts of the cycle time apart.
_MOST_STEPWISE_TERMS = 200_000


class LineModel:
    """The variables are `opened` (the paper's w), `equipped` (x) and `placed` (y).

    Times finer than the grid are rounded down. That loses no layout, but may let one overrun the
    cycle time by a hair: see `forbid_sharing`. Costs are multiplied by `scale`.
    """

    def __init__(
        self, problem: Problem, extent: Extent, possible: NDArray[np.bool_], scale: float
    ) -> None:
        self.problem, self.extent, self.scale = problem, extent, scale
        self.mip = mip.Model(solver_name=mip.CBC)
        self.mip.verbose = 0
        self.opened = [self._binary(problem.station_cost) for _ in range(extent.stations)]
        self.equipped: list[dict[int, mip.Var]] = [{} for _ in self.opened]  # [station][task]
        # The same variables twice: [task, product][station], and [station, product][task].
        self.placed: dict[tuple[int, int], dict[int, mip.Var]] = defaultdict(dict)
        self.work: dict[tuple[int, int], dict[int, mip.Var]] = defaultdict(dict)
        self.count: dict[int, mip.Var] = {}
        self._add_equipment(possible)
        self._add_assignment()
        self._add_slots()
        self._add_cycle_time()
        self._add_precedence()
        self._add_station_count()
        self._add_load_range()
        self._add_together()
        self._add_apart()

    def forbid_sharing(self, product: int, tasks: Sequence[int]) -> None:
        """These tasks overrun together, and so do as many of them and of any longer ones."""
        times = self.problem.times[:, product]
        longest = times[list(tasks)].max()
        for station in range(self.extent.stations):
            here = self.work[station, product]
            if cover := [here[task] for task in here if task in tasks or times[task] >= longest]:
                self.mip += xsum(cover) <= len(tasks) - 1

    def start_from(self, placement: Ints) -> None:
        alike_from = self.problem.costs.shape[1] - 1
        used = np.unique(placement[placement != SKIPPED]).tolist()
        late = [station for station in used if station >= alike_from]
        packed = {station: alike_from + rank for rank, station in enumerate(late)}
        chosen = {self.count.get(len(used))}
        for (task, product), options in self.placed.items():
            station = int(placement[task, product])
            station = packed.get(station, station)
            if station not in options:
                return
            chosen |= {options[station], self.equipped[station][task], self.opened[station]}
        self.mip.start = [
            (self.mip.vars[k], 1.0) for k in sorted(v.idx for v in chosen if v is not None)
        ]

    def placement(self) -> Ints:
        """The placement in CBC's best solution."""
        placement = np.full(self.problem.times.shape, SKIPPED, dtype=np.int64)
        for piece, options in self.placed.items():
            placement[piece] = max((placed.x, station) for station, placed in options.items())[1]
        return placement

    def _binary(self, cost: float = 0.0) -> mip.Var:
        return self.mip.add_var(var_type=mip.BINARY, obj=cost * self.scale)

    def _add_equipment(self, possible: NDArray[np.bool_]) -> None:
        """(4) and (7). A task that cannot be duplicated needs no y apart from its x."""
        prices = self.problem.cost_table(self.extent.stations)
        shared = self.problem.parallel & ((self.problem.times > 0).sum(axis=1) > 1)
        for task, station in np.argwhere(possible.any(axis=1)).tolist():
            equipped = self.equipped[station][task] = self._binary(prices[task, station])
            self.mip += equipped <= self.opened[station]
            for product in np.flatnonzero(possible[task, :, station]).tolist():
                placed = self._binary() if shared[task] else equipped
                self.placed[task, product][station] = self.work[station, product][task] = placed
                if shared[task]:
                    self.mip += placed <= equipped

    def _add_assignment(self) -> None:
        """(6), which implies (2)."""
        rows = {_key(options): options for options in self.placed.values()}
        for options in rows.values():
            self.mip += xsum(options.values()) == 1

    def _add_slots(self) -> None:
        """(3)."""
        for opened, equipped in zip(self.opened, self.equipped, strict=True):
            if len(equipped) > self.problem.slots:
                self.mip += xsum(equipped.values()) <= self.problem.slots * opened

    def _add_cycle_time(self) -> None:
        """(8), and the bin-packing rules that follow from it, where they say more."""
        times, capacity = self.problem.times, self.problem.capacity
        if capacity > _FINEST_GRID:
            times = (times.astype(object) * _FINEST_GRID // capacity).astype(np.int64)
            capacity = _FINEST_GRID
        measures = [(times, capacity), *rounded_sizes(self.problem.times, self.problem.capacity)]
        for (station, product), here in self.work.items():
            for sizes, room in measures:
                size = {task: int(sizes[task, product]) for task in here if sizes[task, product]}
                if sum(size.values()) > room:
                    taken = xsum(size[task] * here[task] for task in size)
                    self.mip += taken <= room * self.opened[station]

    def _add_precedence(self) -> None:
        """(5). On a small line, station by station, which gives a tighter relaxation."""
        sides = [
            (self.placed[before, product], self.placed[after, product])
            for product, arcs in enumerate(self.problem.arcs)
            for before, after in arcs.tolist()
        ]
        pairs = {(_key(before), _key(after)): (before, after) for before, after in sides}
        stepwise = len(pairs) * self.extent.stations**2 <= _MOST_STEPWISE_TERMS
        for before, after in pairs.values():
            if not stepwise:
                self.mip += _position(before) <= _position(after)
                continue
            for station in (station for station in after if station < max(before)):
                self.mip += _done_by(after, station) <= _done_by(before, station)

    def _add_station_count(self) -> None:
        """One variable for each number of open stations. Alike stations open in line order."""
        self.count = {n: self._binary() for n in range(self.extent.fewest, self.extent.most + 1)}
        self.mip += xsum(self.count.values()) == 1
        self.mip += xsum(n * chosen for n, chosen in self.count.items()) == xsum(self.opened)
        for earlier, later in pairwise(self.opened[self.problem.costs.shape[1] - 1 :]):
            self.mip += later <= earlier

    def _add_load_range(self) -> None:
        """(9) and (10), in parts of the highest possible load. The mean lies between the two."""
        if self.problem.beta == 0:
            return
        done = self.problem.times > 0
        per_tick = (self.problem.loads / np.where(done, self.problem.times, 1)).max(axis=0)
        full = float(per_tick.sum() * self.problem.capacity)
        loads, price = self.problem.loads / full, self.problem.beta * full * self.scale
        largest = self.mip.add_var(ub=1, obj=price)
        smallest = self.mip.add_var(ub=1, obj=-price)
        total = float(loads.sum())
        for station, opened in enumerate(self.opened):
            load = xsum(
                float(loads[task, product]) * placed
                for product in range(loads.shape[1])
                for task, placed in self.work[station, product].items()
            )
            self.mip += load <= largest
            self.mip += load >= smallest - total / self.extent.fewest * (1 - opened)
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


def _key(options: dict[int, mip.Var]) -> int:
    """The same for all products that share these variables."""
    return next(iter(options.values())).idx


def _position(options: dict[int, mip.Var]) -> mip.LinExpr:
    return xsum((station + 1) * placed for station, placed in options.items())


def _done_by(options: dict[int, mip.Var], last: int) -> mip.LinExpr:
    return xsum(placed for station, placed in options.items() if station <= last)
