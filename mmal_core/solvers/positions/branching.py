"""The compiled full search: branch, bound and remember, station by station.

A *choice* is a task for one product, or for all of them if it may not be duplicated. At each
station, each choice that is still open gets a *pick*: one of the positions, or to be put off. The
search's *depth* is `station * (choices + 1) + choice`, and the last depth of a station closes it.
"""

from math import ceil
from typing import Any, NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools, Floats, Ints
from mmal_core.solvers.positions.line import HAIR, NOWHERE, SidedLine
from mmal_core.solvers.positions.ordering import FOUND, UNDECIDED, find_order
from mmal_core.solvers.positions.state import (
    LEAST,
    MOST,
    State,
    load_of,
    mean_of,
    note_ranks,
    over_budget,
    price_at,
    set_place,
)
from mmal_core.solvers.run.bits import NONE, find_slot
from mmal_core.solvers.run.jit import bare_kernel, inlined

PAUSED, NEW_LAYOUT, EXHAUSTED = range(3)
CURSOR = [
    ("depth", np.int64),
    ("remembered", np.int64),
    ("cost", np.float64),  # the bound of the layout that was just found
    ("undecided", np.float64),  # the least bound of a branch that was given up
]
CHOICES_PER_WORD = 60
_STEPS_PER_NODE = 25
_DRIFT = 1e-13  # The part by which rounding may set equal costs apart.


class Tree(NamedTuple):
    state: State
    cursor: Any  # a record of `CURSOR`
    task: Ints  # [choice]
    products: Bools  # [choice, product]
    cheapest: Floats  # [column, equipment]: its lowest price from that station on
    patience: int  # for one station's order

    # The path. Each row describes the partial line on arrival at a depth or a station.
    pick: Ints  # [depth]: the next to try; a position, or one more to put the choice off
    put_off: Floats  # [depth, product]: the work that is left to later stations
    owed: Floats  # [depth]: the least that the tasks without a place will add to the cost
    operators: Ints  # [station]: at the stations before it
    opened: Ints  # [station]: how many of those are open
    left: Floats  # [station, product]: the work from there on
    extremes: Floats  # [station, mix, LEAST or MOST]: of the loads before it

    # The partial lines seen so far, in a hash table of `run.bits`.
    slots: Ints
    keys: Ints  # [row, word]: the station, the operators, the moves, and the choices made
    costs: Floats  # [row]: without the load range
    ranges: Floats  # [row, mix, LEAST or MOST]

    key: Ints  # [word]: that of the partial line in hand
    picked: Ints  # [slot]: room for `find_order`
    rank: Ints  # [task, product]: the order of the layout that was just found


@bare_kernel
def branch(line: SidedLine, tree: Tree, cutoff: float, steps: int) -> int:
    """Go on for about so many steps, or until `tree.state` holds a layout below the cutoff."""
    totals, cursor, choices = tree.state.totals, tree.cursor, len(tree.task)
    until = totals.steps + steps
    while totals.steps < until:
        if cursor.depth < 0:
            return EXHAUSTED
        totals.steps += _STEPS_PER_NODE
        depth = cursor.depth
        if not _take_next_pick(line, tree, depth):
            continue
        bound = _bound(line, tree, depth + 1)
        if bound >= cutoff:
            continue
        station, choice = divmod(depth, choices + 1)
        if choice == choices:
            if not _close(line, tree, station, bound):
                continue
            if _is_complete(tree):
                cursor.cost = bound
                note_ranks(line, tree.state, tree.rank)
                return NEW_LAYOUT
            if station + 1 == len(tree.state.length):
                continue
        cursor.depth, tree.pick[depth + 1] = depth + 1, 0
    return PAUSED


@inlined
def _take_next_pick(line: SidedLine, tree: Tree, depth: int) -> bool:
    """False if the pick breaks a rule, or if none is left and the cursor has gone back up."""
    station, choice = divmod(depth, len(tree.task) + 1)
    pick = tree.pick[depth]
    tree.pick[depth] += 1
    if choice == len(tree.task):  # There is one way to close a station.
        if pick == 0:
            return _sum_up(line, tree, station)
    else:
        if _place_of(tree, choice) >= station * line.positions:
            _assign(line, tree, choice, NOWHERE)
        if pick <= line.positions:
            return _decide(line, tree, station, choice, pick)
    tree.cursor.depth -= 1
    return False


@inlined
def _place_of(tree: Tree, choice: int) -> int:
    product = 0
    while not tree.products[choice, product]:
        product += 1
    return tree.state.place[tree.task[choice], product]


@inlined
def _is_complete(tree: Tree) -> bool:
    choice = 0
    while choice < len(tree.task) and _place_of(tree, choice) != NOWHERE:
        choice += 1
    return choice == len(tree.task)


@inlined
def _decide(line: SidedLine, tree: Tree, station: int, choice: int, pick: int) -> bool:
    """Take this pick, and write the path's next row. False if it breaks a rule."""
    state, task, first = tree.state, tree.task[choice], station * line.positions
    depth = station * (len(tree.task) + 1) + choice
    is_open = _place_of(tree, choice) == NOWHERE
    if not (is_open and _is_ready(line, tree, choice)):  # Its only pick is the last.
        pick = line.positions
        tree.pick[depth] = pick + 1
    is_placed = pick < line.positions
    if is_placed and price_at(line, task, first + pick) == np.inf:
        return False
    owed = tree.owed[depth] - _owed_for(tree, station, choice, choice)
    if is_placed:
        _assign(line, tree, choice, first + pick)
    tree.owed[depth + 1] = owed + _owed_for(tree, station, choice, choice + 1)
    for product in range(line.products):
        tree.put_off[depth + 1, product] = tree.put_off[depth, product]
        if is_open and not is_placed and tree.products[choice, product]:
            tree.put_off[depth + 1, product] += line.work[task, product]
    if is_open and _parts_partners(line, tree, choice):
        return False
    return not is_placed or _has_room(line, state, first + pick)


@inlined
def _assign(line: SidedLine, tree: Tree, choice: int, workplace: int) -> None:
    for product in range(line.products):
        if tree.products[choice, product]:
            set_place(line, tree.state, tree.task[choice], product, workplace)


@inlined
def _is_ready(line: SidedLine, tree: Tree, choice: int) -> bool:
    """Whether all its predecessors have a place."""
    for product in range(line.products):
        piece = tree.task[choice] * line.products + product
        if tree.products[choice, product]:
            for index in range(line.before.start[piece], line.before.start[piece + 1]):
                if tree.state.place[line.before.items[index], product] == NOWHERE:
                    return False
    return True


@inlined
def _parts_partners(line: SidedLine, tree: Tree, choice: int) -> bool:
    """Whether an earlier task that it belongs together with was decided otherwise."""
    task, place = tree.task[choice], tree.state.place
    for index in range(line.partners.start[task], line.partners.start[task + 1]):
        partner = line.partners.items[index]
        if partner > task:
            continue
        for product in range(line.products):
            does_both = tree.products[choice, product] and line.times[partner, product] > 0
            if does_both and place[partner, product] != place[task, product]:
                return True
    return False


@inlined
def _has_room(line: SidedLine, state: State, workplace: int) -> bool:
    """Whether the workplace keeps all rules that do not depend on the order."""
    for product in range(line.products):
        if state.work[workplace, product] > line.peak * (1 + HAIR) + HAIR:
            return False
    for mix in range(line.mixes):
        if load_of(line, state, workplace, mix) > line.takt:
            return False
    is_within = state.totals.moves <= line.most_moves and not state.totals.clashes
    return is_within and over_budget(line, state, workplace) == 0


@inlined
def _owed_for(tree: Tree, station: int, choice: int, undecided: int) -> float:
    """The least price of a further copy of a choice's task, or 0 if it may need none.

    The choices from `undecided` on could still share a copy at this station.
    """
    task, first = tree.task[choice], choice
    while first > 0 and tree.task[first - 1] == task:
        first -= 1
    last_column, owed = len(tree.cheapest) - 1, 0.0
    for other in range(first, len(tree.task)):
        if tree.task[other] != task:
            break
        if _place_of(tree, other) == NOWHERE:
            if other < undecided:
                return tree.cheapest[min(station + 1, last_column), task]
            if not tree.state.present[station, task]:
                owed = tree.cheapest[min(station, last_column), task]
    return owed


@inlined
def _sum_up(line: SidedLine, tree: Tree, station: int) -> bool:
    """Write the path's rows for the next station. False if this one is empty to no purpose."""
    state, depth = tree.state, (station + 1) * (len(tree.task) + 1)
    operators = _operators_at(line, state, station)
    state.length[station] = 0
    tree.operators[station + 1] = tree.operators[station] + operators
    tree.opened[station + 1] = tree.opened[station] + min(operators, 1)
    tree.owed[depth] = tree.owed[depth - 1]
    for product in range(line.products):
        tree.left[station + 1, product] = tree.put_off[depth - 1, product]
        tree.put_off[depth, product] = 0.0
    for mix in range(line.mixes):
        least, most = tree.extremes[station, mix, LEAST], tree.extremes[station, mix, MOST]
        for workplace in range(station * line.positions, (station + 1) * line.positions):
            if state.pieces[workplace]:
                load = load_of(line, state, workplace, mix)
                least, most = min(least, load), max(most, load)
        tree.extremes[station + 1, mix, LEAST], tree.extremes[station + 1, mix, MOST] = least, most
    return operators > 0 or station < line.columns - 1


@inlined
def _operators_at(line: SidedLine, state: State, station: int) -> int:
    operators = 0
    for workplace in range(station * line.positions, (station + 1) * line.positions):
        if workplace < len(state.pieces) and state.pieces[workplace]:
            operators += 1
    return operators


@inlined
def _operators_for(line: SidedLine, work: Floats) -> int:
    """The fewest who can do so much work of each product."""
    filled = 0.0
    for product in range(len(work)):
        filled = max(filled, work[product] / max(line.peak, 1))
    for mix in range(line.mixes):
        filled = max(filled, mean_of(line, work, mix) / line.takt)
    return ceil(filled * (1 - 2 * HAIR))


@inlined
def _bound(line: SidedLine, tree: Tree, depth: int) -> float:
    """No layout that goes on from the path at this depth costs less.

    More operators can narrow the load range, so it tries each number of them that could pay.
    """
    state, station = tree.state, depth // (len(tree.task) + 1)
    here, later = _operators_at(line, state, station), _operators_for(line, tree.put_off[depth])
    fewest = max(here + later, _operators_for(line, tree.left[station]))
    fewest_stations = min(here, 1) + ceil(later / line.positions)
    best = np.inf
    for further in range(fewest, line.headcount - tree.operators[station] + 1):
        stations = max(fewest_stations, ceil(further / line.positions))
        cost = line.operator_cost * (tree.operators[station] + further)
        cost += line.floor_cost * (tree.opened[station] + stations)
        if cost >= best or station + stations > line.stations:
            break
        best = min(best, cost + line.beta * _least_ranges(line, tree, station, further))
    return best + state.totals.equipment_cost + tree.owed[depth]


@inlined
def _least_ranges(line: SidedLine, tree: Tree, station: int, further: int) -> float:
    """The sum of the mixes' load ranges, which cover the mean load of the further operators."""
    total = 0.0
    for mix in range(line.mixes):
        least, most = tree.extremes[station, mix, LEAST], tree.extremes[station, mix, MOST]
        if further:
            mean = mean_of(line, tree.left[station], mix) / further
            least, most = min(least, mean), max(most, mean)
        total += max(most - least, 0.0)
    return total


@inlined
def _cost_so_far(line: SidedLine, tree: Tree, station: int) -> float:
    """The cost of the stations before this one, without the load ranges."""
    staff = line.operator_cost * tree.operators[station] + line.floor_cost * tree.opened[station]
    return tree.state.totals.equipment_cost + staff


@inlined
def _close(line: SidedLine, tree: Tree, station: int, bound: float) -> bool:
    """Whether no remembered line dominates this one, and its last station has an order."""
    cost = _cost_so_far(line, tree, station + 1)
    _make_key(line, tree, station + 1)
    slot = find_slot(tree.slots, tree.keys, tree.key)
    row = tree.slots[slot]
    if row != NONE and _dominates(line, tree, row, station + 1, cost):
        return False
    outcome = find_order(line, tree.state, station, tree.picked, tree.patience)
    if outcome == UNDECIDED:
        tree.cursor.undecided = min(tree.cursor.undecided, bound)
    if outcome != FOUND:
        return False
    if row == NONE and tree.cursor.remembered < len(tree.keys):
        row = tree.slots[slot] = tree.cursor.remembered
        tree.cursor.remembered += 1
    if row != NONE:
        _remember(tree, row, station + 1, cost)
    return True


@inlined
def _make_key(line: SidedLine, tree: Tree, station: int) -> None:
    """The first word holds three counts. The others have a bit for each choice that is made."""
    key = tree.key
    for word in range(len(key)):
        key[word] = 0
    key[0] = station << 40 | tree.operators[station] << 20 | tree.state.totals.moves
    for choice in range(len(tree.task)):
        if _place_of(tree, choice) != NOWHERE:
            key[1 + choice // CHOICES_PER_WORD] |= 1 << choice % CHOICES_PER_WORD
    tree.state.totals.steps += len(tree.task)


@inlined
def _dominates(line: SidedLine, tree: Tree, row: int, station: int, cost: float) -> bool:
    """Whether the remembered line is cheaper by enough to pay for its wider loads."""
    wider = 0.0
    if tree.operators[station]:
        for mix in range(line.mixes):
            wider += max(tree.extremes[station, mix, LEAST] - tree.ranges[row, mix, LEAST], 0.0)
            wider += max(tree.ranges[row, mix, MOST] - tree.extremes[station, mix, MOST], 0.0)
    return tree.costs[row] + line.beta * wider <= cost * (1 + _DRIFT)


@inlined
def _remember(tree: Tree, row: int, station: int, cost: float) -> None:
    tree.costs[row] = cost
    for word in range(len(tree.key)):
        tree.keys[row, word] = tree.key[word]
    for mix in range(tree.ranges.shape[1]):
        for end in (LEAST, MOST):
            tree.ranges[row, mix, end] = tree.extremes[station, mix, end]
