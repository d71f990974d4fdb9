"""First layouts that need no compiling: a greedy one, and the simple repair of a given one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.drafts import Draft, cluster_leads, last_stations
from mmal_core.solvers.positions.line import (
    HAIR,
    NOWHERE,
    SidedLine,
    allowed_places,
    column_of,
    tasks_in_use,
)


def first_fit(line: SidedLine, wish: Draft | None = None) -> Draft:
    """Put task after task where it is wished, or else at the first workplace that has room.

    No task is duplicated. One that fits nowhere goes to a new station, so the draft is complete,
    but it may be too long or break another rule.
    """
    builder = _Builder(line, wish)
    for cluster in _clusters_in_order(line, builder.priority):
        builder.add(cluster)
    done = line.times > 0
    return Draft(np.where(done, builder.place[:, None], NOWHERE), done * builder.rank[:, None])


@dataclass(frozen=True)
class _Station:
    """The work at a station so far. Times are for each variant."""

    finish: dict[int, Ints] = field(default_factory=dict)  # by position
    end: dict[int, Ints] = field(default_factory=dict)  # by task
    position: dict[int, int] = field(default_factory=dict)  # by task


class _Builder:
    """A line that grows. Each new task comes last in its station's order."""

    def __init__(self, line: SidedLine, wish: Draft | None) -> None:
        self.line, tasks = line, len(line.times)
        self.place = np.full(tasks, NOWHERE, dtype=np.int64)
        self.rank = np.zeros(tasks, dtype=np.int64)
        self._stations: dict[int, _Station] = defaultdict(_Station)
        self._load: Floats = line.work @ line.share[:, 0]
        self._wished = wish.place.max(axis=1) if wish else self.place.copy()
        self._wished[self._wished >= line.stations * line.positions] = NOWHERE
        # The load of each workplace, with that of the tasks that are still to come and wish for it.
        self._booked: dict[int, float] = defaultdict(float)
        for task in np.flatnonzero(self._wished != NOWHERE).tolist():
            self._booked[int(self._wished[task])] += self._load[task]
        columns = line.price.shape[1]
        last = last_stations(line, allowed_places(line, columns)).min(axis=1)
        work_after = self._load + np.array([self._load[row].sum() for row in line.precedes])
        keys = (wish.rank.max(axis=1), self._wished // line.positions) if wish else (last,)
        self.priority = np.argsort(np.lexsort((-work_after, *keys)))

    def add(self, cluster: list[int]) -> None:
        line, wished = self.line, int(self._wished[cluster[0]])
        for task in cluster:
            self._booked[int(self._wished[task])] -= self._load[task]
        earlier = np.concatenate([line.awaited.of(task) for task in cluster])
        first = int(self.place[earlier].max(initial=0)) // line.positions
        beyond = max(int(self.place.max()) // line.positions + 1, line.price.shape[1] - 1)
        for workplace in self._options(cluster, wished, range(first, beyond + 1)):
            station = self._extended(cluster, workplace)
            if self._keeps_rules(station, cluster, workplace // line.positions):
                break
        else:
            workplace = beyond * line.positions
            station = self._extended(cluster, workplace)
        number = workplace // line.positions
        self._stations[number] = station
        for task in cluster:
            self.place[task] = number * line.positions + station.position[task]
            self.rank[task] = self.rank.max() + 1
            self._booked[int(self.place[task])] += self._load[task]

    def _options(self, cluster: list[int], wished: int, stations: range) -> Iterator[int]:
        """The wished workplace, and then those with room: open ones first, station by station."""
        line, load = self.line, self._load[cluster[0]]
        if wished // line.positions >= stations.start:
            yield wished
        for station in stations:
            here = range(station * line.positions, (station + 1) * line.positions)
            roomy = (place for place in here if self._booked[place] + load <= line.takt)
            yield from sorted(roomy, key=lambda at: (not self._booked[at], self._booked[at]))

    def _extended(self, cluster: list[int], workplace: int) -> _Station:
        """The station with these tasks too. One that the position does not suit takes another."""
        line = self.line
        number, chosen = divmod(workplace, line.positions)
        old = self._stations[number]
        new = replace(old, finish={**old.finish}, end={**old.end}, position={**old.position})
        for task in cluster:
            prices = line.price[task, column_of(line, number)]
            can_differ = task != cluster[0] and prices[chosen] == np.inf
            position = new.position[task] = int(prices.argmin()) if can_differ else chosen
            times = line.times[task, line.product] * line.needs[line.usage[task]]
            start = free = new.finish.get(position, np.zeros_like(times))
            for other, end in new.end.items():
                if line.precedes[other, task]:
                    start = np.maximum(start, end)
            new.end[task] = np.where(times > 0, start + times, 0)
            new.finish[position] = np.maximum(free, new.end[task])
        return new

    def _keeps_rules(self, station: _Station, cluster: list[int], number: int) -> bool:
        line = self.line
        for task in cluster:
            if line.price[task, column_of(line, number), station.position[task]] == np.inf:
                return False
            if any(rival in station.position for rival in line.rivals.of(task).tolist()):
                return False
        return all(self._has_room(station, at) for at in {station.position[t] for t in cluster})

    def _has_room(self, station: _Station, position: int) -> bool:
        line, finish = self.line, station.finish[position]
        if finish.max() > line.peak or (finish @ line.weight).max() > line.takt:
            return False
        if not line.once.size and not line.per_unit.size:
            return True
        tasks = [task for task, at in station.position.items() if at == position]
        equipment = np.unique(np.concatenate([line.equipment.of(task) for task in tasks]))
        per_unit = line.share.T @ line.per_unit[tasks].sum(axis=0)
        return bool(np.r_[line.once[equipment].sum(axis=0), per_unit.flat].max() <= 1 + HAIR)


def _clusters_in_order(line: SidedLine, priority: Ints) -> Iterator[list[int]]:
    """Each cluster after all that precede it, and otherwise by priority, lowest first."""
    lead, waiting = cluster_leads(line, line.times > 0), tasks_in_use(line)
    blocks = line.precedes & waiting[:, None] & (lead[:, None] != lead)
    blockers = np.bincount(lead, blocks.sum(axis=0), len(lead))
    while waiting.any():
        is_ready = waiting & (blockers[lead] == 0)
        first = np.where(is_ready, priority, len(lead)).argmin()
        cluster = np.flatnonzero(waiting & (lead == lead[first]))
        yield cluster.tolist()
        waiting[cluster] = False
        blockers -= np.bincount(lead, blocks[cluster].sum(axis=0), len(lead))
