"""What a move does to the tasks and tools that its two stations are equipped with."""

import numpy as np

from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.search.moves import Move, destination, direction, origin
from mmal_core.solvers.search.state import MOVES, WHOLE_LINE, Rules, State


@inlined
def most_saved_at_stations(state: State, move: Move) -> float:
    """The most that the move can save in breaches, and in the equipment of further operators."""
    saved = penalty(state, WHOLE_LINE)
    for station in (move.source, move.target):
        saved += penalty(state, station) + further_copies(state, station, state.operators[station])
    return saved


@inlined
def may_save(rules: Rules, state: State, move: Move, amount: float) -> bool:
    """Whether the move might save so much in first copies. The large tables are read last."""
    saved, equipment = 0.0, rules.bundles.equipment
    for index in range(move.size):
        saved += rules.dearest[state.moving[index]]
    if saved < amount or amount <= 0:
        return amount <= 0
    saved = 0.0
    for index in range(move.size):
        bundle, old, new = state.moving[index], origin(move, index), destination(move, index)
        for entry in range(equipment.start[bundle], equipment.start[bundle + 1]):
            item = equipment.items[entry]
            here, there = state.costs[old, item], state.costs[new, item]
            if here < np.inf and state.users[old, item] <= move.size:
                must_buy = state.users[new, item] == 0 and there < np.inf
                saved += max(here - there, 0.0) if must_buy else here
    return saved >= amount


@inlined
def penalty(state: State, holder: int) -> float:
    return state.rule_weight[holder] * state.breaches[holder]


@inlined
def breaches_around(state: State, move: Move) -> tuple[int, float]:
    """The number and the penalty of the breaches that a move can change."""
    count, price = 0, 0.0
    for holder in (move.source, move.target, WHOLE_LINE):
        count += state.breaches[holder]
        price += penalty(state, holder)
    return count, price


@inlined
def further_copies(state: State, station: int, operators: int) -> float:
    """What the equipment of all operators but the first costs."""
    return (operators - 1) * state.per_operator[station]


@inlined
def shift_equipment(rules: Rules, state: State, move: Move, sign: int) -> float:
    """Apply the move, or undo it with a sign of -1. Returns the change in first copies' cost."""
    change = 0.0
    for index in range(move.size):
        towards = sign * direction(move, index)
        change += equip(rules, state, state.moving[index], move.source, -towards)
        change += equip(rules, state, state.moving[index], move.target, towards)
    return change


@inlined
def equip(rules: Rules, state: State, bundle: int, station: int, sign: int) -> float:
    """Count the bundle as a user of its equipment there, or with a sign of -1 stop doing so."""
    change, equipment = 0.0, rules.bundles.equipment
    for entry in range(equipment.start[bundle], equipment.start[bundle + 1]):
        item = equipment.items[entry]
        before = state.users[station, item]
        state.users[station, item] += sign
        if before == 0 or before + sign == 0:  # The first user came, or the last one left.
            change += _install(rules, state, item, station, sign)
    return change


@inlined
def _install(rules: Rules, state: State, item: int, station: int, sign: int) -> float:
    """Put a task or tool in, or take it out with a sign of -1. Returns the change in cost."""
    for budget in range(rules.amounts.shape[1]):
        if rules.amounts[item, budget]:
            _spend(rules, state, station, budget, sign * rules.amounts[item, budget])
    if state.is_move[station, item]:
        _spend(rules, state, WHOLE_LINE, MOVES, sign)
    for rival in range(rules.rivals.start[item], rules.rivals.start[item + 1]):
        if state.users[station, rules.rivals.items[rival]]:
            state.breaches[station] += sign
    if rules.max_operators > 1:
        state.per_operator[station] += sign * state.operator_costs[station, item]
    if state.costs[station, item] < np.inf:
        return sign * state.costs[station, item]
    state.breaches[station] += sign
    return 0.0


@inlined
def _spend(rules: Rules, state: State, holder: int, budget: int, amount: int) -> None:
    excess = state.spent[holder, budget] - rules.limits[budget]
    state.spent[holder, budget] += amount
    size = rules.breach_size[budget]
    state.breaches[holder] += _breaches(excess + amount, size) - _breaches(excess, size)


@inlined
def _breaches(excess: int, size: int) -> int:
    return (excess + size - 1) // size if excess > 0 else 0
