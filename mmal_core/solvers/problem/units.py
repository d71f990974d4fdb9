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
    """Units are numbered group by group, and every arc runs to a higher unit of the same group."""

    first: Ints  # [group]: its first unit; one more entry closes the last group
    group: Ints  # [unit]
    times: Ints  # [unit, product of the group]
    load: Floats  # [unit]
    tasks: Lists  # [unit]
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
    times = np.zeros((count, len(groups[0])), dtype=np.int64)
    np.add.at(times, unit, problem.times[cells])
    earlier, later = np.concatenate(arcs).T
    return Units(
        first=np.array(first, dtype=np.int64),
        group=np.repeat(np.arange(len(groups), dtype=np.int64), np.diff(first)),
        times=times,
        load=np.bincount(unit, problem.loads[cells].sum(axis=1), count).astype(np.float64),
        tasks=lists(unit, task, count),
        before=lists(later, earlier, count),
        after=lists(earlier, later, count),
        of_task=of_task,
    )


def lists(owners: Ints, items: Ints, count: int) -> Lists:
    start = np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=count))])
    return Lists(start.astype(np.int64), items[np.argsort(owners, kind="stable")].astype(np.int64))


def rivals(problem: Problem) -> Lists:
    """For each task, the tasks that it must be apart from."""
    one, other = np.concatenate([problem.apart, problem.apart[:, ::-1]]).T
    return lists(one, other, len(problem.times))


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
