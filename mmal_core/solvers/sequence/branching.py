"""Branch and bound: try every sequence whose start could still beat the best."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.sequence.problem import Scaled
from mmal_core.solvers.sequence.windows import Chain

DEPTH, CUTOFF = range(2)  # Entries of `Tree.tally`. At depth -1 the search is complete.


class Tree(NamedTuple):
    """The path to the node in hand. Entries by depth hold the state before that unit."""

    excess: Ints  # [kind, station]
    leeway: Ints  # [station]
    operators: Ints  # [station]
    left: Ints  # [kind]: units still to place
    kind: Ints  # [depth]: the last one tried, or -1
    late: Ints  # [depth, station]: how late the unit's operator leaves it
    surplus: Ints  # [depth, station]: the work to come, lateness included, less the time for it
    undone: Ints  # [depth]: the overload so far
    prices: Ints  # [depth]: of the units still to place
    window: Ints  # [depth]
    best: Ints  # [unit]: the last sequence found within CUTOFF, or all -1
    tally: Ints  # [DEPTH or CUTOFF]
    grain: int
    largest_team: int


def new_tree(times: Scaled, chain: Chain, cutoff: int) -> Tree:
    """A search for sequences whose overload is at most `cutoff`."""
    units, stations = int(times.counts.sum()), len(times.leeway)
    return Tree(
        excess=times.excess,
        leeway=times.leeway,
        operators=times.operators,
        left=times.counts.copy(),
        kind=np.full(units + 1, -1, np.int64),
        late=np.zeros((units, stations), np.int64),
        surplus=np.tile(times.counts @ times.excess, (units + 1, 1)),
        undone=np.zeros(units + 1, np.int64),
        prices=np.full(units + 1, times.counts @ chain.price, np.int64),
        window=np.zeros(units + 1, np.int64),
        best=np.full(units, -1, np.int64),
        tally=np.array([0, cutoff], np.int64),
        grain=times.grain,
        largest_team=int(times.operators.max()),
    )


@bare_kernel
def branch(tree: Tree, chain: Chain, steps: int) -> None:
    """Go on, depth first, for so many steps. Each sequence that is found lowers CUTOFF."""
    depth, units = tree.tally[DEPTH], len(tree.best)
    while steps and depth >= 0:
        steps -= 1
        kind = tree.kind[depth] = tree.kind[depth] + 1
        if kind == len(tree.left):
            tree.kind[depth] = -1
            depth -= 1
            if depth >= 0:
                tree.left[tree.kind[depth]] += 1
        elif tree.left[kind] and _bound_with(tree, chain, depth, kind) <= tree.tally[CUTOFF]:
            if depth + 1 < units:
                tree.left[kind] -= 1
                depth += 1
            else:
                tree.tally[CUTOFF] = tree.undone[units] - tree.grain
                for unit in range(units):
                    tree.best[unit] = tree.kind[unit]
    tree.tally[DEPTH] = depth


@inlined
def _bound_with(tree: Tree, chain: Chain, depth: int, kind: int) -> int:
    """Write the state after one more unit, and return the least overload of a sequence so begun."""
    undone, surplus = tree.undone[depth], 0
    for station in range(len(tree.leeway)):
        team, excess = tree.operators[station], tree.excess[kind, station]
        earlier = tree.late[depth - team, station] if depth >= team else 0
        over = max(earlier + excess, 0)
        late = min(over, tree.leeway[station] if depth + team < len(tree.best) else 0)
        tree.late[depth, station] = late
        tree.surplus[depth + 1, station] = tree.surplus[depth, station] - excess + late - earlier
        undone += over - late
        surplus += max(tree.surplus[depth + 1, station], 0)
    window = chain.following[tree.window[depth], kind]
    prices = tree.prices[depth] - chain.price[kind]
    tree.undone[depth + 1], tree.prices[depth + 1] = undone, prices
    tree.window[depth + 1] = window
    left = len(tree.best) - depth - 1
    if left < tree.largest_team:  # The chain would count the last units' lateness a second time.
        return undone + surplus
    return undone + max(surplus, chain.to_go[left, window] + prices)
