"""Packing: a beam search over whole stations, which cares only for idle time.

It gives each task its mean time, and knows only precedence and the allowed positions. For one
variant without further rules its layouts are valid. On any other line they are starts to anneal.
"""

from math import floor

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.drafts import Draft, without_duplicates
from mmal_core.solvers.positions.fill import TIME_SLOTS, Bench, Fills, Packing, fill_stations
from mmal_core.solvers.positions.line import NOWHERE, SidedLine, Size, allowed_positions
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.problem.bundles import Lists, lists, owners
from mmal_core.solvers.run.lanes import Stint

# The columns of `Packing.measures`. A task counts 1, and has a random code by whose sum a set of
# tasks is known. Its merit is its work with some bonuses. From `_TIED` on there is a column for
# each position, with the work that can be done nowhere else.
_COUNT, _CODE, _WORK, _MERIT, _TIED = range(5)
_WORK_PER_STEP, _WORK_PER_STATION, _STEPS_TO_RANK_A_FILL = 4e-9, 3e-4, 40
_FEWEST_FILLS, _MOST_GROWTH = 10, 20  # for a station, and of their number from one to the next
_SPARE_OPERATORS = 0.3  # Mean times promise too much, so this much room is spread over the line.
_OVERFLOW_WEIGHT = 100


def pack(
    line: SidedLine, size: Size, random: np.random.Generator, stint: Stint, share: float
) -> Draft:
    """Aim for so many operators and stations, within a share of the stint. It may take more.

    Waiting is often unavoidable near an end of the line, and is least if packing starts there. So
    a few stations are filled from one end and the rest from the other, either of them first.
    """
    backwards, few = bool(random.integers(2)), int(random.integers(size.stations // 3 + 1))
    turn = few if random.random() < TUNING.early_turn_odds else size.stations - few
    beam = _Beam(line, _packing(line, size, backwards, random), size, random)
    fills = TUNING.first_fills
    while not beam.is_complete:
        if beam.stations == turn:
            beam.turn_to(_packing(line, size, not backwards, random))
        began = stint.fraction
        stint.work += beam.extend(fills) * _WORK_PER_STEP + _WORK_PER_STATION
        # Give each of the stations that are left an equal part of what is left.
        part = (share - stint.fraction) / max(size.stations - beam.stations, 1)
        fills = int(fills * min(part / max(stint.fraction - began, 1e-9), _MOST_GROWTH))
        fills = _FEWEST_FILLS if stint.over() else min(max(fills, _FEWEST_FILLS), TUNING.most_fills)
    return _in_line_order(line, beam, backwards, turn)


def _in_line_order(line: SidedLine, beam: "_Beam", backwards: bool, turn: int) -> Draft:
    """The beam's best line. The beam numbers stations and tasks in the order that it took them."""
    station, position = np.divmod(beam.place[0], line.positions)
    is_turned, last = station >= turn, beam.stations - 1
    station = np.where(is_turned, last - station + turn, station)
    if backwards:
        station = last - station
    went_forwards = is_turned == backwards
    rank = np.where(went_forwards, beam.rank[0], -beam.rank[0])
    return without_duplicates(line, station * line.positions + position, rank)


def _packing(line: SidedLine, size: Size, backwards: bool, random: np.random.Generator) -> Packing:
    """The line as seen from one of its ends, with bonuses that are drawn anew each time."""
    time = line.work @ line.share[:, 0]
    room = _room(line, size, time)
    time = np.maximum(time, room * 1e-9)  # An operator is known by having worked for some time.
    allowed = allowed_positions(line)
    allowed[~allowed.any(axis=1)] = True
    is_tied = allowed.sum(axis=1) == 1
    earlier, later = line.awaited.items, owners(line.awaited)
    after = lists(later, earlier, line.tasks) if backwards else lists(earlier, later, line.tasks)
    work_after = time + np.einsum("ij,j->i", line.precedes.T if backwards else line.precedes, time)
    chain = _longest_chains(time, after, backwards)
    traits = np.column_stack([time / time.max(), is_tied, chain / chain.max()])
    merit = time * (1 + traits @ (np.array(TUNING.most_bonuses) * random.random(3)))
    urges = np.array([np.ones_like(time), time, work_after, time * work_after, chain, chain**3])
    code = random.integers(1 << 38, size=line.tasks)
    tied = np.where(allowed & is_tied[:, None], time[:, None], 0.0)
    has_vacancies = size.operators < size.stations * line.positions
    return Packing(
        time=time,
        room=room,
        allowed=allowed,
        after=after,
        urges=np.concatenate([urges, np.where(is_tied, 2 * urges, urges)]),
        measures=np.column_stack([np.ones_like(time), code, time, merit, tied]),
        vacancy_odds=TUNING.vacancy_odds if has_vacancies else 0.0,
    )


def _room(line: SidedLine, size: Size, time: Floats) -> float:
    """The time up to which each operator is filled. Every task fits it."""
    if len(line.variants) == 1:
        room = float(min(line.peak, floor(line.takt)))
    else:
        room = min(line.takt, time.sum() / (size.operators - _SPARE_OPERATORS))
    return max(room, float(time.max()), 1.0)


def _longest_chains(time: Floats, after: Lists, backwards: bool) -> Floats:
    """[task]: the time of the longest chain that starts with it."""
    chain, tasks = time.copy(), range(len(time))
    for task in tasks if backwards else reversed(tasks):
        chain[task] += chain[after.of(task)].max(initial=0)
    return chain


class _Beam:
    """The most promising partial lines of so many stations, best first."""

    def __init__(
        self, line: SidedLine, packing: Packing, size: Size, random: np.random.Generator
    ) -> None:
        tasks = len(packing.time)
        self._line, self._packing, self._size, self._random = line, packing, size, random
        self.stations = 0
        self.place = np.full((1, tasks), NOWHERE, dtype=np.int64)
        self.rank = np.zeros_like(self.place)
        self._left = packing.measures.sum(axis=0)[None]  # [line, column]
        self._operators = np.zeros(1, dtype=np.int64)
        self._bench = Bench(
            dice=np.zeros(1, dtype=np.int64),
            blockers=np.zeros(tasks, dtype=np.int64),
            ready=np.zeros(tasks, dtype=np.int64),
            ready_at_first=np.zeros(tasks, dtype=np.int64),
            by_time=np.zeros(TIME_SLOTS, dtype=np.int64),
            release=np.zeros(tasks),
            taken=np.zeros(tasks, dtype=np.int64),
            position=np.zeros(tasks, dtype=np.int64),
            free=np.zeros(line.positions),
            is_done=np.zeros(line.positions, dtype=np.bool_),
        )

    @property
    def is_complete(self) -> bool:
        return self._left[0, _COUNT] == 0

    def turn_to(self, packing: Packing) -> None:
        """Go on from the line's other end."""
        self._packing, self._left = packing, (self.place == NOWHERE) @ packing.measures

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
        return steps + more_steps + _STEPS_TO_RANK_A_FILL * count

    def _fill(self, parent: Ints, seed: Ints, write: bool) -> tuple[Fills, int]:
        """Make the fills, and `write` out the lines that they give if they are to be kept."""
        copied = parent if write else parent[:0]
        sums = np.zeros((len(seed), self._left.shape[1]))
        operators = np.zeros_like(seed)
        fills = Fills(parent, seed, sums, operators, self.place[copied], self.rank[copied])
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
        return paid * room + left[:, _MERIT] + _OVERFLOW_WEIGHT * overflow
