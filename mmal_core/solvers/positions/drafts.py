"""Layouts as arrays, and how to fit one to another set of workplaces."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from mmal_core.model.decimals import Bools, Floats, Ints
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.waiting import in_station_order
from mmal_core.solvers.positions.line import (
    NOWHERE,
    SidedLine,
    Size,
    allowed_places,
    stations_are_alike,
)
from mmal_core.solvers.problem.bundles import owners
from mmal_core.solvers.run.run import RejectedLayout, Run


@dataclass(frozen=True, eq=False)
class Draft:
    """A layout that may break any rule. A station does its tasks in the order of their ranks."""

    place: Ints  # [task, product]: a workplace, or NOWHERE
    rank: Ints  # [task, product]

    @property
    def workplaces(self) -> Ints:
        """The workplaces that have work, in rising order."""
        return np.unique(self.place[self.place != NOWHERE])

    @property
    def has_duplicates(self) -> bool:
        differs = self.place != self.place.max(axis=1, keepdims=True)
        return bool((differs & (self.place != NOWHERE)).any())

    def size(self, line: SidedLine) -> Size:
        return Size(len(self.workplaces), len(np.unique(self.workplaces // line.positions)))

    def loads(self, line: SidedLine, workplaces: int) -> Floats:
        """The plan's load at each of the first so many workplaces."""
        done, work = self.place != NOWHERE, line.work * line.share[:, 0]
        return np.bincount(self.place[done], work[done], workplaces)[:workplaces].astype(np.float64)

    def pieces_in_order(self) -> Ints:
        """Rows of a task and a product, by rank."""
        pieces = np.argwhere(self.place != NOWHERE)
        return pieces[np.argsort(self.rank[self.place != NOWHERE], kind="stable")]


def without_duplicates(line: SidedLine, place: Ints, rank: Ints) -> Draft:
    """The draft in which all products that do a task share its one workplace and rank."""
    done = line.times > 0
    return Draft(np.where(done, place[:, None], NOWHERE), np.where(done, rank[:, None], 0))


def offer(run: Run, line: SidedLine, draft: Draft) -> bool:
    """Hand in a draft that is valid by the arrays. False if their rounding hid a broken rule."""
    try:
        run.offer(to_layout(run.instance, line, draft))
    except RejectedLayout:
        if not line.rounded:
            raise
        return False
    return True


def to_layout(instance: Instance, line: SidedLine, draft: Draft) -> Layout:
    """Where stations are alike, the open ones are numbered 1..m."""
    products, ids = list(instance.shares), list(instance.row_of)
    place = closed_up(line, draft).place.tolist()
    assignment: dict[str, dict[str, int]] = {product: {} for product in products}
    positions: dict[str, dict[str, str]] = {product: {} for product in products}
    order: dict[int, dict[str, None]] = {}
    for task, product in draft.pieces_in_order().tolist():
        station, position = divmod(place[task][product], line.positions)
        assignment[products[product]][ids[task]] = station + 1
        positions[products[product]][ids[task]] = instance.positions[position]
        order.setdefault(station + 1, {})[ids[task]] = None
    orders = {station: tuple(order[station]) for station in sorted(order)}
    return Layout(assignment, positions=positions, order=orders)


def from_layout(instance: Instance, layout: Layout) -> Draft:
    """The layout may be of an earlier line. Work that it lacks is NOWHERE."""
    place = np.full(instance.ticks.shape, NOWHERE, dtype=np.int64)
    names, rank = instance.positions, np.zeros_like(place)
    for column, product in enumerate(instance.shares):
        for task in instance.tasks_of[product].values():
            if (at := layout.place(product, task.id)) and at.station > 0:
                likely = (at.position, task.current_position, *task.allowed_positions, *names)
                position = next(names.index(name) for name in likely if name in names)
                place[instance.row_of[task.id], column] = (at.station - 1) * len(names) + position
    ranks, stations = count(), place // len(names)
    for station in np.unique(stations[place != NOWHERE]).tolist():
        rows = np.flatnonzero((stations == station).any(axis=1)).tolist()
        for row in in_station_order(instance, rows, layout.order.get(station + 1, ())):
            rank[row, stations[row] == station] = next(ranks)
    return Draft(place, rank)


def closed_up(line: SidedLine, draft: Draft) -> Draft:
    """The draft without closed stations between open ones, if all stations are alike."""
    if not stations_are_alike(line):
        return draft
    station, position = np.divmod(draft.place, line.positions)
    station = np.searchsorted(np.unique(draft.workplaces // line.positions), station)
    place = np.where(draft.place == NOWHERE, NOWHERE, station * line.positions + position)
    return Draft(place, draft.rank)


def cluster_leads(line: SidedLine, done: Bools) -> Ints:
    """For each task, the first of its *cluster*: tasks that belong together, and all between.

    `done` is [task, product], for the products that are to do a cluster at one station.
    """
    lead = np.arange(len(done))
    if not len(line.partners.items):
        return lead
    import networkx as nx

    in_use = done.any(axis=1)
    one, other = owners(line.partners), line.partners.items
    graph = nx.DiGraph(np.argwhere(line.precedes & np.outer(in_use, in_use)).tolist())
    graph.add_edges_from(np.c_[one, other][(done[one] & done[other]).any(axis=1)].tolist())
    for cluster in nx.strongly_connected_components(graph):
        lead[list(cluster)] = min(cluster)
    return lead


def last_stations(line: SidedLine, usable: Bools) -> Ints:
    """The last station for each [task, product] that leaves one for all that follows it.

    `usable` is [task, workplace]. A result of NOWHERE says that there is no such station.
    """
    tasks, products = line.times.shape
    at_station = usable.reshape(tasks, -1, line.positions).any(axis=2)
    numbers = np.where(at_station, np.arange(at_station.shape[1]), NOWHERE)
    last_up_to = np.maximum.accumulate(numbers, axis=1)
    last = np.where(line.times > 0, last_up_to[:, -1:], at_station.shape[1] - 1)
    if (last == last.max()).all():
        return last
    for task in reversed(range(tasks)):
        for group in _groups(line, task):
            following = (last[line.after.of(task * products + p), p] for p in group)
            limit = min(each.min(initial=at_station.shape[1] - 1) for each in following)
            last[task, group] = NOWHERE if limit == NOWHERE else last_up_to[task, limit]
    return last


def fitted(line: SidedLine, draft: Draft, staffed: Bools) -> Draft | None:
    """The draft on the staffed workplaces alone, keeping precedence and the allowed places.

    Each task that has to move goes to the nearest station, and to the lightest workplace there.
    None if some task has no workplace left.
    """
    usable = allowed_places(line, len(staffed) // line.positions) & staffed
    last, products = last_stations(line, usable).tolist(), line.products
    place, loads = draft.place.tolist(), draft.loads(line, len(staffed))
    station_of = np.arange(len(staffed)) // line.positions
    start, before = line.before.start.tolist(), line.before.items.tolist()

    def first_station(task: int, product: int) -> int:
        piece = task * products + product
        earlier = (place[other][product] for other in before[start[piece] : start[piece + 1]])
        return max(earlier, default=0) // line.positions

    for task in range(len(place)):
        chosen: dict[tuple[int, int, int], int] = {}  # Products that were together stay so.
        for group in _groups(line, task):
            first = max(first_station(task, product) for product in group)
            at, final = place[task][group[0]], min(last[task][product] for product in group)
            if not (first <= at // line.positions <= final and usable[task, at]):
                is_between = (first <= station_of) & (station_of <= final)
                candidates = np.flatnonzero(usable[task] & is_between)
                if not len(candidates):
                    return None
                distance = abs(station_of[candidates] - at // line.positions)
                nearest = int(candidates[np.lexsort((loads[candidates], distance))[0]])
                at = chosen.setdefault((at, first, final), nearest)
                loads[at] += line.work[task, group] @ line.share[group, 0]
            for product in group:
                place[task][product] = at
    return Draft(np.array(place, dtype=np.int64), draft.rank)


def _groups(line: SidedLine, task: int) -> list[list[int]]:
    """The sets of products that must do the task at one workplace."""
    products = [product for product, time in enumerate(line.times[task].tolist()) if time]
    if line.parallel:
        return [[product] for product in products]
    return [products] if products else []
