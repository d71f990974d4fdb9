"""Price a move, and keep the running totals true."""

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.search.moves import Move
from mmal_core.solvers.search.state import BROKEN, EQUIPMENT, HIGH, LOW, Rules, State

_LEAST_OVERLOAD = 0.05  # Any overload counts as at least this part of the cycle time.


@inlined
def price_time(rules: Rules, state: State, move: Move, moved: Ints, shift: Ints) -> float:
    """The change in overload penalties. Leaves the time that goes to the target in `shift`."""
    units = rules.units
    products = units.times.shape[1]
    for group in range(move.first_group, move.end_group):
        for product in range(products):
            shift[group, product] = 0
    for index in range(move.size):
        unit, sign = moved[index], 1 if index < move.sent else -1
        for product in range(products):
            shift[units.group[unit], product] += sign * units.times[unit, product]
    change, step = 0.0, _LEAST_OVERLOAD * rules.capacity
    for group in range(move.first_group, move.end_group):
        for product in range(products):
            time = shift[group, product]
            over = state.busy[move.source, group, product] - rules.capacity
            weight = state.time_weight[move.source, group, product]
            change += weight * (_overload(over - time, step) - _overload(over, step))
            over = state.busy[move.target, group, product] - rules.capacity
            weight = state.time_weight[move.target, group, product]
            change += weight * (_overload(over + time, step) - _overload(over, step))
    return change / rules.capacity


@inlined
def _overload(over: int, step: float) -> float:
    return (over + step) * (over > 0)


@inlined
def price_balance(rules: Rules, state: State, move: Move, moved: Ints) -> float:
    """The change in load that lies outside the window from LOW to HIGH."""
    load = 0.0
    for index in range(move.size):
        load += rules.units.load[moved[index]] * (1 if index < move.sent else -1)
    source, target = state.load[move.source], state.load[move.target]
    after = _outside(state, source - load) + _outside(state, target + load)
    return after - _outside(state, source) - _outside(state, target)


@inlined
def _outside(state: State, load: float) -> float:
    return max(load - state.levels[HIGH], 0.0) + max(state.levels[LOW] - load, 0.0)


@inlined
def most_saved(rules: Rules, state: State, move: Move, moved: Ints) -> float:
    """A quick bound on what the move can save in equipment and in broken rules."""
    saved = rule_penalty(rules, state, move.source) + rule_penalty(rules, state, move.target)
    tasks = rules.units.tasks
    for index in range(move.size):
        unit, station = moved[index], move.source if index < move.sent else move.target
        other = move.source + move.target - station
        for entry in range(tasks.start[unit], tasks.start[unit + 1]):
            task = tasks.items[entry]
            here, there = state.costs[station, task], state.costs[other, task]
            if here < np.inf:
                is_new = state.copies[other, task] == 0 and there < np.inf
                saved += max(here - there, 0.0) if is_new else here
    return saved


@inlined
def breaches(rules: Rules, state: State, station: int) -> int:
    return max(state.size[station] - rules.slots, 0) + state.faults[station]


@inlined
def rule_penalty(rules: Rules, state: State, station: int) -> float:
    return state.rule_weight[station] * breaches(rules, state, station)


@inlined
def shift_equipment(rules: Rules, state: State, move: Move, moved: Ints, sign: int) -> float:
    """Apply the move to the equipment, or undo it with a sign of -1. Returns the change in cost."""
    change = 0.0
    for index in range(move.size):
        towards = sign if index < move.sent else -sign
        change += _equip(rules, state, moved[index], move.source, -towards)
        change += _equip(rules, state, moved[index], move.target, towards)
    return change


@inlined
def _equip(rules: Rules, state: State, unit: int, station: int, sign: int) -> float:
    change = 0.0
    for entry in range(rules.units.tasks.start[unit], rules.units.tasks.start[unit + 1]):
        task = rules.units.tasks.items[entry]
        state.copies[station, task] += sign
        if state.copies[station, task] == (sign > 0):  # The first copy came, or the last one left.
            state.size[station] += sign
            if state.costs[station, task] < np.inf:
                change += sign * state.costs[station, task]
            else:
                state.faults[station] += sign
            for rival in range(rules.rivals.start[task], rules.rivals.start[task + 1]):
                state.faults[station] += sign * (
                    state.copies[station, rules.rivals.items[rival]] > 0
                )
    return change


@inlined
def has_places(state: State, move: Move) -> bool:
    """Whether both stations' member lists are sure to hold the result."""
    if move.size > 4 * (move.end_group - move.first_group):
        return True  # Whole stations trade places.
    fullest = 0
    for group in range(move.first_group, move.end_group):
        fullest = max(fullest, state.member_count[move.target, group])
        fullest = max(fullest, state.member_count[move.source, group] - 1)
    return fullest + 3 <= state.members.shape[2]


@inlined
def shift_members(rules: Rules, state: State, move: Move, moved: Ints) -> None:
    """Apply the move to member lists, times and loads."""
    for index in range(move.size):
        unit, station = moved[index], move.source if index < move.sent else move.target
        group = rules.units.group[unit]
        state.member_count[station, group] -= 1
        last = state.members[station, group, state.member_count[station, group]]
        state.members[station, group, state.place[unit]] = last
        state.place[last] = state.place[unit]
        _add_time(rules, state, unit, station, -1)
    for index in range(move.size):
        _join(rules, state, moved[index])


@inlined
def _join(rules: Rules, state: State, unit: int) -> None:
    station, group = state.station[unit], rules.units.group[unit]
    state.place[unit] = state.member_count[station, group]
    state.members[station, group, state.place[unit]] = unit
    state.member_count[station, group] += 1
    _add_time(rules, state, unit, station, 1)


@inlined
def _add_time(rules: Rules, state: State, unit: int, station: int, sign: int) -> None:
    busy = state.busy[station, rules.units.group[unit]]
    for product in range(len(busy)):
        state.counts[BROKEN] -= busy[product] > rules.capacity
        busy[product] += sign * rules.units.times[unit, product]
        state.counts[BROKEN] += busy[product] > rules.capacity
    state.load[station] += sign * rules.units.load[unit]


@bare_kernel
def count_up(rules: Rules, state: State) -> None:
    """Compute the totals, which must all be 0, from the units' stations."""
    for unit in range(len(state.station)):
        _join(rules, state, unit)
        state.levels[EQUIPMENT] += _equip(rules, state, unit, state.station[unit], 1)
    for station in range(len(state.load)):
        state.counts[BROKEN] += breaches(rules, state, station)
