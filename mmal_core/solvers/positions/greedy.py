"""First layouts that need no compiling: a greedy one, and the simple repair of a given one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.drafts import (
    Draft,
    cluster_leads,
    last_stations,
    without_duplicates,
)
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
    return without_duplicates(line, builder.place, builder.rank)


@dataclass(frozen=True)
class _Station:
    """The work at a station so far. Times are for each variant."""

    finish: dict[int, Ints] = field(default_factory=dict)  # by position
    end: dict[int, Ints] = field(default_factory=dict)  # by task
    position: dict[int, int] = field(default_factory=dict)  # by task


class _Builder:
    """A line that grows. Each new task comes last in its station's order."""

    def __init__(self, line: SidedLine, wish: Draft | None) -> None:
        self.line, tasks = line, line.tasks
        self.place = np.full(tasks, NOWHERE, dtype=np.int64)
        self.rank = np.zeros(tasks, dtype=np.int64)
        self._stations: dict[int, _Station] = defaultdict(_Station)
        self._load: Floats = line.work @ line.share[:, 0]
        self._wished = wish.place.max(axis=1) if wish else self.place.copy()
        self._wished[self._wished >= line.stations * line.positions] = NOWHERE
        # [task, row]: the parts of a workplace's time and limits that a task takes in the plan.
        per_unit = np.einsum("tpl,p->tl", line.per_unit, line.share[:, 0])
        self._parts = np.column_stack([self._load / line.takt, line.once[:tasks], per_unit])
        # [workplace, row]: their sums, with the tasks that are still to come and wish for it.
        workplaces = (max(line.stations, line.columns) + tasks + 1) * line.positions
        self._booked = np.zeros((workplaces, self._parts.shape[1]))
        has_wish = self._wished != NOWHERE
        np.add.at(self._booked, self._wished[has_wish], self._parts[has_wish])
        self.priority = self._priority(wish)

    def _priority(self, wish: Draft | None) -> Ints:
        """[task]: its turn, as far as precedence allows.

        A wish sets the turns. Otherwise tasks that must be done by an early station come first,
        and then those that most work follows.
        """
        line = self.line
        work_after = self._load + np.array([self._load[row].sum() for row in line.precedes])
        if wish:
            keys = [wish.rank.max(axis=1), self._wished // line.positions]
        else:
            keys = [last_stations(line, allowed_places(line, line.columns)).min(axis=1)]
        return np.argsort(np.lexsort((-work_after, *keys)))

    def add(self, cluster: list[int]) -> None:
        """Put tasks that must share a station at the first candidate that keeps the rules."""
        line, wished = self.line, int(self._wished[cluster[0]])
        for task in cluster:
            if self._wished[task] != NOWHERE:
                self._booked[self._wished[task]] -= self._parts[task]
        earlier = np.concatenate([line.awaited.of(task) for task in cluster])
        first = int(self.place[earlier].max(initial=0)) // line.positions
        beyond = max(int(self.place.max()) // line.positions + 1, line.columns - 1)
        for workplace in self._candidates(cluster, wished, range(first, beyond + 1)):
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
            self._booked[self.place[task]] += self._parts[task]

    def _candidates(self, cluster: list[int], wished: int, stations: range) -> Iterator[int]:
        """The wished workplace, and then those with room: open ones first, station by station."""
        line, task = self.line, cluster[0]
        if wished // line.positions >= stations.start:
            yield wished
        places = np.arange(stations.start * line.positions, stations.stop * line.positions)
        station, position = np.divmod(places, line.positions)
        is_allowed = np.isfinite(line.price[task, column_of(line, station), position])
        has_room = (self._booked[places] + self._parts[task] <= 1 + HAIR).all(axis=1)
        load = self._booked[places, 0]
        turns = np.lexsort((load, load < HAIR, station))
        yield from places[turns[(is_allowed & has_room)[turns]]].tolist()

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
