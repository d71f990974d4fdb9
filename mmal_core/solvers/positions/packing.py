"""Packing: a beam search over whole stations, which cares only for idle time.

It gives each task its mean time, and knows only precedence and the allowed positions. For one
variant without further rules its layouts are valid. On any other line they are starts to anneal.
"""

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.drafts import Draft
from mmal_core.solvers.positions.fill import Bench, Fills, Packing, fill_stations
from mmal_core.solvers.positions.line import NOWHERE, SidedLine
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.problem.bundles import lists, owners
from mmal_core.solvers.run.lanes import Stint

# The columns of `Packing.measures`. One for each position follows, with the work tied to it.
_COUNT, _CODE, _WORK, _MERIT, _TIED = range(5)
_WORK_PER_STEP, _WORK_PER_STATION = 4e-9, 3e-4
_FEWEST_FILLS = 10


def pack(
    line: SidedLine, size: tuple[int, int], random: np.random.Generator, stint: Stint, share: float
) -> Draft:
    """Aim for so many operators and stations, within a share of the stint. It may take more."""
    backwards = bool(random.integers(2))
    beam = _Beam(line, _packing(line, size, backwards, random), size, random)
    fills = _FEWEST_FILLS * TUNING.fills_per_line // 4
    while not beam.is_complete:
        began = stint.fraction
        stint.work += beam.extend(fills) * _WORK_PER_STEP + _WORK_PER_STATION
        # Give each of the stations that are left an equal part of what is left.
        part = (share - stint.fraction) / max(size[1] - beam.stations, 1)
        fills = int(fills * min(part / max(stint.fraction - began, 1e-9), 20))
        fills = _FEWEST_FILLS if stint.over() else min(max(fills, _FEWEST_FILLS), TUNING.most_fills)
    station, position = np.divmod(beam.place[0], line.positions)
    if backwards:
        station = beam.stations - 1 - station
    place, rank = station * line.positions + position, -beam.rank[0] if backwards else beam.rank[0]
    done = line.times > 0
    return Draft(np.where(done, place[:, None], NOWHERE), done * rank[:, None])


def _packing(
    line: SidedLine, size: tuple[int, int], backwards: bool, random: np.random.Generator
) -> Packing:
    operators, stations = size
    time, room = line.work @ line.share[:, 0], float(min(line.peak, line.takt))
    if len(line.variants) > 1:  # Mean times promise too much, so leave slack at every workplace.
        room = min(room, time.sum() / (operators - 0.3))
    room = max(room, float(time.max()), 1.0)
    time = np.maximum(time, room * 1e-9)
    allowed = np.isfinite(line.price[: len(time)]).any(axis=1)
    allowed[~allowed.any(axis=1)] = True
    earlier, later = line.awaited.items, owners(line.awaited)
    precedes = line.precedes.T if backwards else line.precedes
    work_after = time + np.einsum("ij,j->i", precedes, time)
    is_tied = allowed.sum(axis=1) == 1
    long_bonus, tied_bonus, early_bonus = TUNING.most_bonus * random.random(3) ** 2
    bonus = long_bonus * time / time.max() + tied_bonus * is_tied
    merit = time * (1 + bonus + early_bonus * work_after / work_after.max())
    code = random.integers(1 << 38, size=len(time))
    tied = allowed * (time * is_tied)[:, None]
    urges = np.array([np.ones_like(time), time, work_after, np.sqrt(time * work_after)])
    return Packing(
        time=time,
        room=room,
        allowed=allowed,
        after=lists(later, earlier, len(time)) if backwards else lists(earlier, later, len(time)),
        urges=np.concatenate([urges, urges * (1 + is_tied)]),
        measures=np.column_stack([np.ones_like(time), code, time, merit, tied]),
        vacancy_odds=TUNING.vacancy_odds if operators < stations * line.positions else 0.0,
    )


class _Beam:
    """The most promising partial lines of so many stations, best first."""

    def __init__(
        self, line: SidedLine, packing: Packing, size: tuple[int, int], random: np.random.Generator
    ) -> None:
        tasks = len(packing.time)
        self._line, self._packing, self._size, self._random = line, packing, size, random
        self.stations = 0
        self.place = np.full((1, tasks), NOWHERE, dtype=np.int64)
        self.rank = np.zeros_like(self.place)
        self._left = packing.measures.sum(axis=0)[None]  # [line, column]
        self._operators = np.zeros(1, dtype=np.int64)
        whole = {name: np.zeros(tasks, dtype=np.int64) for name in Bench._fields}
        self._bench = Bench(**whole)._replace(  # type: ignore[arg-type]
            release=np.zeros(tasks),
            free=np.zeros(line.positions),
            is_done=np.zeros(line.positions, dtype=np.bool_),
        )

    @property
    def is_complete(self) -> bool:
        return self._left[0, _COUNT] == 0

    def extend(self, count: int) -> int:
        """Try so many fills of the next station, and keep the best. Returns the steps it took."""
        width = max(count // TUNING.fills_per_line, 1)
        parent = np.arange(count) * min(len(self.place), width) // count
        seed = self._random.integers(1 << 62, size=count)
        tried, steps = self._fill(parent, seed, write=False)
        left, operators = self._left[parent] - tried.sums, self._operators[parent] + tried.operators
        best = np.lexsort((self._waste(left, operators), self._finishers(left, operators)))
        best = best[tried.operators[best] > 0]
        if not len(best):
            return steps
        # Of the lines that have placed the same tasks with as many operators, one is enough.
        first = np.unique(left[best, _CODE] + operators[best], return_index=True)[1]
        best = best[np.sort(first)[: 2 * width]]
        kept, more_steps = self._fill(parent[best], seed[best], write=True)
        self.place, self.rank, self.stations = kept.place, kept.rank, self.stations + 1
        self._left, self._operators = left[best], operators[best]
        return steps + more_steps + 40 * count

    def _fill(self, parent: Ints, seed: Ints, write: bool) -> tuple[Fills, int]:
        copied = parent if write else parent[:0]
        sums = np.zeros((len(seed), self._left.shape[1]))
        fills = Fills(
            parent, seed, sums, np.zeros_like(seed), self.place[copied], self.rank[copied]
        )
        return fills, fill_stations(self._packing, self._bench, self.place, self.stations, fills)

    def _finishers(self, left: Floats, operators: Ints) -> Floats:
        """Complete lines come first, by their operators."""
        return np.where(left[:, _COUNT] == 0, operators, np.inf)

    def _waste(self, left: Floats, operators: Ints) -> Floats:
        """The time paid for so far, and the work that is left. Only the differences matter.

        An empty position is paid for once there are more than the aim has. A line that can no
        longer meet the aim comes after all that can.
        """
        (most_operators, most_stations), room = self._size, self._packing.room
        stations_left = most_stations - self.stations - 1
        paid = np.maximum(operators, most_operators - stations_left * self._line.positions)
        overflow = np.maximum(left[:, _WORK] - (most_operators - paid) * room, 0)
        overflow += np.maximum(left[:, _TIED:] - stations_left * room, 0).sum(axis=1)
        return paid * room + left[:, _MERIT] + 100 * overflow
