"""The pieces that solvers move, the same for both strategies.

A *group* is a set of products that take the same route: each product alone under the parallel
strategy, and all of them together under the non-parallel one. A *unit* is what one group must do
at one station: a task, or several that `together` rules bind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem


class Lists(NamedTuple):
    """List k is `items[start[k]:start[k + 1]]`."""

    start: Ints
    items: Ints


class Units(NamedTuple):
    """Units are numbered group by group, and every arc runs to a higher unit of the same group.

    A unit counts in the capacity rows of the mixes, which all groups share, and then in those of
    its own group's products.
    """

    first: Ints  # [group]: its first unit; one more entry closes the last group
    group: Ints  # [unit]
    sizes: Ints  # [unit, row]
    room: Ints  # [row]: for each operator
    shared: int  # the number of the mixes' rows
    earns: Ints  # [unit]: the operators that it lets a station have
    load: Floats  # [unit, mix]
    tasks: Lists  # [unit]
    equipment: Lists  # [unit]: its tasks, then its tools
    before: Lists  # [unit]: its predecessors
    after: Lists  # [unit]: its successors
    of_task: Ints  # [task, group]: the unit, or SKIPPED


def build_units(problem: Problem) -> Units:
    products = range(len(problem.products))
    groups = [[product] for product in products] if problem.parallel else [list(products)]
    of_task = np.full((len(problem.times), len(groups)), SKIPPED, dtype=np.int64)
    first, arcs = [0], []
    for group, members in enumerate(groups):
        unit, unit_arcs = _group_units(problem, members)
        of_task[:, group] = np.where(unit == SKIPPED, SKIPPED, unit + first[-1])
        arcs.append(unit_arcs + first[-1])
        first.append(first[-1] + int(unit.max()) + 1)

    count = first[-1]
    task, group_of = np.nonzero(of_task != SKIPPED)
    unit = of_task[task, group_of]
    cells = (task[:, None], np.array(groups)[group_of])

    def summed(by_task: np.ndarray, how: np.ufunc = np.add) -> np.ndarray:
        """[task, product, ...] as [unit, product of the group, ...]."""
        total = np.zeros((count, *by_task[cells].shape[1:]), dtype=by_task.dtype)
        how.at(total, unit, by_task[cells])
        return total

    by_mix = [summed(row.sizes).sum(axis=1) for row in problem.mixes]
    rooms = [row.room for row in problem.mixes] + [problem.capacity] * len(groups[0])
    users = of_task[problem.tools[:, 0]]
    needs = np.column_stack([users.ravel(), np.repeat(problem.tools[:, 1], len(groups))])
    user, tool = np.unique(needs[needs[:, 0] != SKIPPED], axis=0).T
    earlier, later = np.concatenate(arcs).T
    return Units(
        first=np.array(first, dtype=np.int64),
        group=np.repeat(np.arange(len(groups), dtype=np.int64), np.diff(first)),
        sizes=np.column_stack([*by_mix, summed(problem.times)]),
        room=np.array(rooms, dtype=np.int64),
        shared=len(by_mix),
        earns=summed(problem.earns, np.maximum).max(axis=1),
        load=summed(problem.loads).sum(axis=1),
        tasks=lists(unit, task, count),
        equipment=lists(np.concatenate([unit, user]), np.concatenate([task, tool]), count),
        before=lists(later, earlier, count),
        after=lists(earlier, later, count),
        of_task=of_task,
    )


def renumbered(units: Units, order: Ints, earlier: Ints, later: Ints) -> Units:
    """The units in this order, which keeps each in its group, with arcs between the new numbers."""
    number = np.argsort(order)

    def by_new_number(by_unit: Lists) -> Lists:
        return lists(number[owners(by_unit)], by_unit.items, len(order))

    return units._replace(
        sizes=units.sizes[order],
        earns=units.earns[order],
        load=units.load[order],
        tasks=by_new_number(units.tasks),
        equipment=by_new_number(units.equipment),
        before=lists(later, earlier, len(order)),
        after=lists(earlier, later, len(order)),
        of_task=np.where(units.of_task == SKIPPED, SKIPPED, number[units.of_task]),
    )


def lists(owner: Ints, items: Ints, count: int) -> Lists:
    start = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=count))])
    return Lists(start.astype(np.int64), items[np.argsort(owner, kind="stable")].astype(np.int64))


def owners(of: Lists) -> Ints:
    """For each of the items, the list that it is in."""
    return np.repeat(np.arange(len(of.start) - 1), np.diff(of.start))


def rivals(problem: Problem) -> Lists:
    """For each piece of equipment, the tasks that it must be apart from."""
    one, other = np.concatenate([problem.apart, problem.apart[:, ::-1]]).T
    return lists(one, other, len(problem.costs))


def operators_needed(units: Units, sizes: Ints) -> Ints:
    """For sizes [..., row]."""
    return np.maximum((-(-sizes // units.room)).max(axis=-1), 1)


def to_placement(problem: Problem, units: Units, stations: Ints) -> Ints:
    """Turn a station for each unit into one for each task and product."""
    return np.where(problem.times > 0, stations[units.of_task], SKIPPED)


def unit_stations(units: Units, placement: Ints) -> Ints:
    """The reverse of `to_placement`."""
    if units.of_task.shape != placement.shape:
        placement = placement.max(axis=1, keepdims=True)
    done = units.of_task != SKIPPED
    stations = np.empty(len(units.group), dtype=np.int64)
    stations[units.of_task[done]] = placement[done]
    return stations


def _group_units(problem: Problem, members: Sequence[int]) -> tuple[Ints, Ints]:
    """Each task's unit within one group, and the arcs between those units."""
    done = problem.times[:, members] > 0
    needed = done.sum(axis=1) > 0
    arcs = np.concatenate([problem.arcs[product] for product in members])
    bound = problem.together[(done[problem.together[:, 0]] & done[problem.together[:, 1]]).any(1)]
    unit = _merge(needed, arcs, bound) if len(bound) else np.cumsum(needed) - 1
    unit = np.where(needed, unit, SKIPPED).astype(np.int64)
    arcs = unit[arcs]
    codes = np.unique(arcs[arcs[:, 0] != arcs[:, 1]] @ np.array([len(unit), 1]))
    return unit, np.column_stack(np.divmod(codes, len(unit)))


def _merge(needed: np.ndarray, arcs: Ints, bound: Ints) -> Ints:
    """Number the tasks so that bound ones, and all that lie between them, share a number."""
    import networkx as nx

    graph = nx.DiGraph(np.concatenate([arcs, bound, bound[:, ::-1]]).tolist())
    graph.add_nodes_from(np.flatnonzero(needed).tolist())
    merged = nx.condensation(graph)
    unit = np.zeros(len(needed), dtype=np.int64)
    for number, node in enumerate(nx.topological_sort(merged)):
        unit[list(merged.nodes[node]["members"])] = number
    return unit
