"""The annealer's moves: how one is drawn, made and taken back.

A move exchanges a few tasks between two workplaces, for one product or for all that do them there.
If the two are the same, it only gives a task another slot in the station's order. What is saved of
the source's station is the first *half* of an array, and that of the target's is the second.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools, Ints
from mmal_core.solvers.positions.chance import below, uniform
from mmal_core.solvers.positions.line import SidedLine
from mmal_core.solvers.positions.state import State, price_at, set_place
from mmal_core.solvers.run.jit import inlined

ALL = -1  # as the product of a move
MOST_TASKS = 8  # in one move

# The odds that a move does each of these things.
_ONE_PRODUCT = 0.15  # It is for one product alone, where duplicates are allowed.
_REORDER = 0.06  # It only changes a station's order.
_REJOIN = 0.1  # It goes to another copy of the task, or else to the task's cheapest workplace.
_NEARBY = 0.5  # It goes no further than the next station.
_WITH_PARTNERS = 0.8  # It takes along the tasks that belong together with the first.
_SECOND_OUT = 0.2  # It takes one more task along.
_FIRST_BACK, _SECOND_BACK = 0.8, 0.25  # It brings one task back, and then another.
_OUT_OF_THE_WAY = 0.6  # A task goes first if others wait for it, or last if it waits itself.

_TRIES = 4  # to find a task that can go to the other workplace


class Move(NamedTuple):
    """The first `leaving` of `Hand.tasks` go from source to target, and the rest come back."""

    source: int
    target: int
    product: int
    leaving: int
    size: int  # 0 if no move was found


class Hand(NamedTuple):
    """What it takes to draw moves, and to take the last one back."""

    dice: Ints
    staffed: Bools  # [workplace]: only these may get work
    home: Ints  # [task]: its cheapest workplace
    tasks: Ints  # [MOST_TASKS]
    movers: Bools  # [MOST_TASKS, product]: the pieces that the move takes
    orders: Ints  # [half, slot]: the stations' orders before the move
    lengths: Ints  # [half]


@inlined
def draw_move(line: SidedLine, state: State, hand: Hand, station: int) -> Move:
    """A move that starts at this station, which has tasks."""
    dice = hand.dice
    task = state.order[station, below(dice, state.length[station])]
    product = below(dice, line.products)
    while state.place[task, product] // line.positions != station:
        product = (product + 1) % line.products
    source = state.place[task, product]
    chosen = product if line.parallel and uniform(dice) < _ONE_PRODUCT else ALL
    hand.tasks[0], size = task, 1
    if uniform(dice) < _REORDER:
        return Move(source, source, ALL, 1, 1)
    if line.partners.start[task] < line.partners.start[task + 1] and uniform(dice) < _WITH_PARTNERS:
        size = _add_partners(line, state, hand, source)
    target = _draw_target(line, state, hand, product, size > 1)
    if target == source or not _is_open_to(line, hand, size, target):
        return Move(source, target, chosen, 0, 0)
    if uniform(dice) < _SECOND_OUT:
        size = _add_task(line, state, hand, size, source, target)
    leaving = size
    for odds in (_FIRST_BACK, _SECOND_BACK):
        if uniform(dice) > odds:
            break
        size = _add_task(line, state, hand, size, target, source)
    return Move(source, target, chosen, leaving, size)


@inlined
def _draw_target(line: SidedLine, state: State, hand: Hand, product: int, is_cluster: bool) -> int:
    """Mostly a workplace that precedence allows. A cluster is checked only once it has moved."""
    dice, task = hand.dice, hand.tasks[0]
    source = state.place[task, product]
    if uniform(dice) < _REJOIN:
        other = state.place[task, below(dice, line.products)]
        return other if other >= 0 and other != source else hand.home[task]
    first, last = (
        (0, len(state.length) - 1) if is_cluster else _stations_left(line, state, task, product)
    )
    if uniform(dice) < _NEARBY:
        station = source // line.positions
        first, last = max(first, station - 1), min(last, station + 1)
    return first * line.positions + below(dice, (last - first + 1) * line.positions)


@inlined
def _stations_left(line: SidedLine, state: State, task: int, product: int) -> tuple[int, int]:
    """The first and the last station that a piece's neighbours leave to it."""
    piece, first, last = task * line.products + product, 0, len(state.pieces) - 1
    for index in range(line.before.start[piece], line.before.start[piece + 1]):
        first = max(first, state.place[line.before.items[index], product])
    for index in range(line.after.start[piece], line.after.start[piece + 1]):
        last = min(last, state.place[line.after.items[index], product])
    return first // line.positions, last // line.positions


@inlined
def _is_open_to(line: SidedLine, hand: Hand, size: int, target: int) -> bool:
    """Whether the workplace is staffed, and all the tasks in hand are allowed there."""
    for index in range(size):
        if price_at(line, hand.tasks[index], target) == np.inf:
            return False
    return hand.staffed[target]


@inlined
def _is_in_hand(hand: Hand, size: int, task: int) -> bool:
    index = 0
    while index < size and hand.tasks[index] != task:
        index += 1
    return index < size


@inlined
def _add_partners(line: SidedLine, state: State, hand: Hand, source: int) -> int:
    """Take up the tasks here that belong together with the first. Returns how many are in hand."""
    size, taken = 1, 0
    while taken < size:
        task, taken = hand.tasks[taken], taken + 1
        for index in range(line.partners.start[task], line.partners.start[task + 1]):
            partner = line.partners.items[index]
            is_new = state.users[source, partner] and not _is_in_hand(hand, size, partner)
            if is_new and size < MOST_TASKS:
                hand.tasks[size], size = partner, size + 1
    return size


@inlined
def _add_task(line: SidedLine, state: State, hand: Hand, size: int, origin: int, goal: int) -> int:
    """Take up a random task that could go from one workplace to the other, if one is soon found."""
    station = origin // line.positions
    if size == MOST_TASKS or not state.pieces[origin]:
        return size
    for _ in range(_TRIES):
        task = state.order[station, below(hand.dice, state.length[station])]
        if not state.users[origin, task] or price_at(line, task, goal) == np.inf:
            continue
        product = 0
        while state.place[task, product] != origin:
            product += 1
        first, last = _stations_left(line, state, task, product)
        if first <= goal // line.positions <= last and not _is_in_hand(hand, size, task):
            hand.tasks[size] = task
            return size + 1
    return size


@inlined
def ends_of(move: Move, index: int) -> tuple[int, int]:
    """Where one of a move's tasks comes from, and where it goes."""
    return (move.source, move.target) if index < move.leaving else (move.target, move.source)


@inlined
def mark_movers(line: SidedLine, state: State, hand: Hand, move: Move) -> None:
    """Note which pieces of the tasks in hand the move takes."""
    for index in range(move.size):
        task, origin = hand.tasks[index], ends_of(move, index)[0]
        for product in range(line.products):
            is_chosen = move.product in (ALL, product)
            hand.movers[index, product] = is_chosen and state.place[task, product] == origin


@inlined
def shift(line: SidedLine, state: State, hand: Hand, move: Move, forward: bool) -> None:
    """Put the marked pieces at their new workplaces, or back at their old ones."""
    for index in range(move.size):
        origin, goal = ends_of(move, index)
        for product in range(line.products):
            if hand.movers[index, product]:
                set_place(line, state, hand.tasks[index], product, goal if forward else origin)
    state.totals.steps += 8 * move.size * line.products


@inlined
def keeps_precedence(line: SidedLine, state: State, hand: Hand, move: Move) -> bool:
    """Whether the pieces that were just shifted stand between their neighbours."""
    for index in range(move.size):
        station = ends_of(move, index)[1] // line.positions
        for product in range(line.products):
            if hand.movers[index, product]:
                first, last = _stations_left(line, state, hand.tasks[index], product)
                if not first <= station <= last:
                    return False
    return True


@inlined
def reorder(line: SidedLine, state: State, hand: Hand, move: Move, half: int, station: int) -> None:
    """Save a station's order, and give those of the move's tasks that are there a new slot."""
    length = 0
    hand.lengths[half] = state.length[station]
    for slot in range(state.length[station]):
        task = hand.orders[half, slot] = state.order[station, slot]
        if not _is_in_hand(hand, move.size, task):
            state.order[station, length], length = task, length + 1
    state.length[station] = length
    for index in range(move.size):
        task = hand.tasks[index]
        if state.present[station, task]:
            first, last = free_slots(line, state, station, task)
            waits, is_awaited = first > 0, last < state.length[station]
            slot = first + below(hand.dice, last - first + 1)
            if waits != is_awaited and uniform(hand.dice) < _OUT_OF_THE_WAY:
                slot = last if waits else first
            insert(state, station, task, slot)
    state.totals.steps += 2 * length * move.size


@inlined
def restore_order(state: State, hand: Hand, half: int, station: int) -> None:
    state.length[station] = hand.lengths[half]
    for slot in range(hand.lengths[half]):
        state.order[station, slot] = hand.orders[half, slot]


@inlined
def free_slots(line: SidedLine, state: State, station: int, task: int) -> tuple[int, int]:
    """The first and the last slot at which the task would keep precedence."""
    first = 0
    for slot in range(state.length[station]):
        other = state.order[station, slot]
        if line.precedes[task, other]:
            return first, slot
        if line.precedes[other, task]:
            first = slot + 1
    return first, state.length[station]


@inlined
def insert(state: State, station: int, task: int, slot: int) -> None:
    for later in range(state.length[station], slot, -1):
        state.order[station, later] = state.order[station, later - 1]
    state.order[station, slot] = task
    state.length[station] += 1
