"""The pieces that solvers move, the same for both strategies.

A *group* is a set of products that take the same route: each product alone under the parallel
strategy, and all of them together under the non-parallel one. A *bundle* is what one group must do
at one station: a task, or several that `together` rules bind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints, Problem, ceil_div


class Lists(NamedTuple):
    """List k is `items[start[k]:start[k + 1]]`."""

    start: Ints
    items: Ints

    def of(self, owner: int) -> Ints:
        """One list. Compiled code cannot call this."""
        return self.items[self.start[owner] : self.start[owner + 1]]


class Bundles(NamedTuple):
    """Bundles are numbered group by group, and every arc runs to a higher bundle of the same group.

    A bundle counts in the capacity rows that all groups share, which are those of the limits per
    unit and of the mixes, and then in those of its own group's products.
    """

    group_count: int
    first: Ints  # [group]: its first bundle; one more entry closes the last group
    group: Ints  # [bundle]
    sizes: Ints  # [bundle, row]: with all its tasks, whatever their usage
    sure_sizes: Ints  # [bundle, row]: for each product, only those of its heaviest variant
    room: Ints  # [row]: for each operator
    shared: int  # the number of rows that all groups share
    first_timed: int  # From this row on, sizes are times. Only those decide a station's operators.
    earns: Ints  # [bundle]: the operators that it lets a station have
    load: Floats  # [bundle, mix]
    tasks: Lists  # [bundle]
    lead: Ints  # [bundle]: its first task
    equipment: Lists  # [bundle]: its tasks, then its tools
    before: Lists  # [bundle]: its predecessors
    after: Lists  # [bundle]: its successors
    of_task: Ints  # [task, group]: the bundle, or SKIPPED


def build_bundles(problem: Problem) -> Bundles:
    products = range(len(problem.products))
    groups = [[product] for product in products] if problem.parallel else [list(products)]
    of_task = np.full((len(problem.times), len(groups)), SKIPPED, dtype=np.int64)
    first, arcs = [0], []
    for group, members in enumerate(groups):
        bundle, bundle_arcs = _group_bundles(problem, members)
        of_task[:, group] = np.where(bundle == SKIPPED, SKIPPED, bundle + first[-1])
        arcs.append(bundle_arcs + first[-1])
        first.append(first[-1] + int(bundle.max()) + 1)

    count = first[-1]
    task, group_of = np.nonzero(of_task != SKIPPED)
    bundle = of_task[task, group_of]
    cells = (task[:, None], np.array(groups)[group_of])

    def summed(by_task: np.ndarray, how: np.ufunc = np.add) -> np.ndarray:
        """Combine values [task, product, ...] into [bundle, product of its group, ...]."""
        total = np.zeros((count, *by_task[cells].shape[1:]), dtype=by_task.dtype)
        how.at(total, bundle, by_task[cells])
        return total

    shared = [summed(row.sizes).sum(axis=1) for row in problem.shared_rows]
    rooms = [row.room for row in problem.shared_rows] + [problem.capacity] * len(groups[0])
    users = of_task[problem.tools[:, 0]]
    needs = np.column_stack([users.ravel(), np.repeat(problem.tools[:, 1], len(groups))])
    user, tool = np.unique(needs[needs[:, 0] != SKIPPED], axis=0).T
    earlier, later = np.concatenate(arcs).T
    tasks = lists(bundle, task, count)
    return Bundles(
        group_count=len(groups),
        first=np.array(first, dtype=np.int64),
        group=np.repeat(np.arange(len(groups), dtype=np.int64), np.diff(first)),
        sizes=np.column_stack([*shared, summed(problem.times)]),
        sure_sizes=np.column_stack([*shared, summed(problem.sure_times)]),
        room=np.array(rooms, dtype=np.int64),
        shared=len(shared),
        first_timed=len(problem.per_unit),
        earns=summed(problem.earns, np.maximum).max(axis=1),
        load=summed(problem.loads).sum(axis=1),
        tasks=tasks,
        lead=tasks.items[tasks.start[:-1]],
        equipment=lists(np.concatenate([bundle, user]), np.concatenate([task, tool]), count),
        before=lists(later, earlier, count),
        after=lists(earlier, later, count),
        of_task=of_task,
    )


def renumbered(bundles: Bundles, order: Ints, earlier: Ints, later: Ints) -> Bundles:
    """The bundles in this order, which keeps each in its group, with arcs by the new numbers."""
    number = np.argsort(order)

    def by_new_number(by_bundle: Lists) -> Lists:
        return lists(number[owners(by_bundle)], by_bundle.items, len(order))

    return bundles._replace(
        sizes=bundles.sizes[order],
        sure_sizes=bundles.sure_sizes[order],
        earns=bundles.earns[order],
        load=bundles.load[order],
        tasks=by_new_number(bundles.tasks),
        lead=bundles.lead[order],
        equipment=by_new_number(bundles.equipment),
        before=lists(later, earlier, len(order)),
        after=lists(earlier, later, len(order)),
        of_task=np.where(bundles.of_task == SKIPPED, SKIPPED, number[bundles.of_task]),
    )


def lists(owner: Ints, items: Ints, count: int) -> Lists:
    """So many lists, with each item in that of its owner."""
    start = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=count))])
    return Lists(start.astype(np.int64), items[np.argsort(owner, kind="stable")].astype(np.int64))


def owners(of: Lists) -> Ints:
    """For each of the items, the list that it is in."""
    return np.repeat(np.arange(len(of.start) - 1), np.diff(of.start))


def rivals(problem: Problem) -> Lists:
    """For each piece of equipment, the tasks that it must be apart from."""
    one, other = np.concatenate([problem.apart, problem.apart[:, ::-1]]).T
    return lists(one, other, len(problem.costs))


def bundle_totals(bundles: Bundles, by_task: Ints) -> Ints:
    """For each bundle, the sum of these values over its tasks."""
    return np.add.reduceat(by_task[bundles.tasks.items], bundles.tasks.start[:-1])


def operators_needed(bundles: Bundles, sizes: Ints) -> Ints:
    """The fewest operators who have room for sizes [..., row] in every row."""
    return np.maximum(ceil_div(sizes, bundles.room).max(axis=-1), 1)


def to_placement(problem: Problem, bundles: Bundles, stations: Ints) -> Ints:
    """Turn a station for each bundle into one for each task and product."""
    return np.where(problem.times > 0, stations[bundles.of_task], SKIPPED)


def bundle_stations(bundles: Bundles, placement: Ints) -> Ints:
    """The reverse of `to_placement`."""
    if bundles.of_task.shape != placement.shape:
        placement = placement.max(axis=1, keepdims=True)
    done = bundles.of_task != SKIPPED
    stations = np.empty(len(bundles.group), dtype=np.int64)
    stations[bundles.of_task[done]] = placement[done]
    return stations


def _group_bundles(problem: Problem, members: Sequence[int]) -> tuple[Ints, Ints]:
    """Each task's bundle within one group, and the arcs between those bundles."""
    done = problem.times[:, members] > 0
    needed = done.sum(axis=1) > 0
    arcs = np.concatenate([problem.arcs[product] for product in members])
    one, other = problem.together.T
    tied = problem.together[(done[one] & done[other]).any(axis=1)]
    bundle = _merge(needed, arcs, tied) if len(tied) else np.cumsum(needed) - 1
    bundle = np.where(needed, bundle, SKIPPED).astype(np.int64)
    earlier, later = bundle[arcs].T
    codes = np.unique((earlier * len(bundle) + later)[earlier != later])  # one for each arc
    return bundle, np.column_stack(np.divmod(codes, len(bundle)))


def _merge(needed: np.ndarray, arcs: Ints, tied: Ints) -> Ints:
    """Number the tasks so that tied ones, and all that lie between them, share a number."""
    import networkx as nx

    graph = nx.DiGraph(np.concatenate([arcs, tied, tied[:, ::-1]]).tolist())
    graph.add_nodes_from(np.flatnonzero(needed).tolist())
    merged = nx.condensation(graph)
    bundle = np.zeros(len(needed), dtype=np.int64)
    for number, node in enumerate(nx.topological_sort(merged)):
        bundle[list(merged.nodes[node]["members"])] = number
    return bundle
