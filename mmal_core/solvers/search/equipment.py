"""What a move does to the tasks and tools that its two stations are equipped with."""

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.search.moves import Move
from mmal_core.solvers.search.state import FAULTS, TASKS, TOOLS, Rules, State


@inlined
def most_saved(rules: Rules, state: State, move: Move, moved: Ints) -> float:
    """A quick bound on what the move can save in equipment and in broken rules."""
    saved = _at_stake(rules, state, move.source) + _at_stake(rules, state, move.target)
    equipment = rules.bundles.equipment
    for index in range(move.size):
        bundle, station = moved[index], move.source if index < move.sent else move.target
        other = move.source + move.target - station
        for entry in range(equipment.start[bundle], equipment.start[bundle + 1]):
            item = equipment.items[entry]
            here, there = state.costs[station, item], state.costs[other, item]
            if here < np.inf and state.copies[station, item] <= move.size:
                is_new = state.copies[other, item] == 0 and there < np.inf
                saved += max(here - there, 0.0) if is_new else here
    return saved


@inlined
def _at_stake(rules: Rules, state: State, station: int) -> float:
    penalty = state.rule_weight[station] * breaches(rules, state, station)
    return penalty + further_copies(state, station, state.operators[station])


@inlined
def further_copies(state: State, station: int, operators: int) -> float:
    """What the equipment of all operators but the first costs."""
    return (operators - 1) * state.per_operator[station]


@inlined
def breaches(rules: Rules, state: State, station: int) -> int:
    tally = state.tally[station]
    too_many = max(tally[TASKS] - rules.slots, 0) + max(tally[TOOLS] - rules.tool_slots, 0)
    return too_many + tally[FAULTS]


@inlined
def shift_equipment(rules: Rules, state: State, move: Move, moved: Ints, sign: int) -> float:
    """Apply the move, or undo it with a sign of -1. Returns the change in first copies' cost."""
    change = 0.0
    for index in range(move.size):
        towards = sign if index < move.sent else -sign
        change += equip(rules, state, moved[index], move.source, -towards)
        change += equip(rules, state, moved[index], move.target, towards)
    return change


@inlined
def equip(rules: Rules, state: State, bundle: int, station: int, sign: int) -> float:
    change, equipment, tally = 0.0, rules.bundles.equipment, state.tally[station]
    for entry in range(equipment.start[bundle], equipment.start[bundle + 1]):
        item = equipment.items[entry]
        state.copies[station, item] += sign
        if state.copies[station, item] == (sign > 0):  # The first user came, or the last one left.
            tally[TASKS if item < len(rules.bundles.of_task) else TOOLS] += sign
            if state.earners.shape[1] > 2:
                state.per_operator[station] += sign * state.operator_costs[station, item]
            if state.costs[station, item] < np.inf:
                change += sign * state.costs[station, item]
            else:
                tally[FAULTS] += sign
            for rival in range(rules.rivals.start[item], rules.rivals.start[item + 1]):
                tally[FAULTS] += sign * (state.copies[station, rules.rivals.items[rival]] > 0)
    return change
