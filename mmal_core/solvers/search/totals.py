"""Keep the member lists and running totals true."""

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.reference import by_reference
from mmal_core.solvers.search.capacity import (
    Operators,
    add_work,
    count_overloads,
    staff,
    staff_as_wanted,
)
from mmal_core.solvers.search.equipment import breaches, equip, further_copies
from mmal_core.solvers.search.moves import Move
from mmal_core.solvers.search.state import BROKEN, EQUIPMENT, Rules, State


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
def shift_members(rules: Rules, state: State, move: Move, moved: Ints, after: Operators) -> None:
    """Apply the move to member lists, capacity rows, loads and operators."""
    for station in (move.source, move.target):
        count_overloads(rules, state, station, -1)
    for index in range(move.size):
        bundle, station = moved[index], move.source if index < move.sent else move.target
        group = rules.bundles.group[bundle]
        state.member_count[station, group] -= 1
        last = state.members[station, group, state.member_count[station, group]]
        state.members[station, group, state.place[bundle]] = last
        state.place[last] = state.place[bundle]
        add_work(rules, state, bundle, station, -1)
    for index in range(move.size):
        _join(rules, state, moved[index])
    for station, operators in ((move.source, after[0]), (move.target, after[1])):
        staff(state, station, operators)
        count_overloads(rules, state, station, 1)


@inlined
def _join(rules: Rules, state: State, bundle: int) -> None:
    station, group = state.station[bundle], rules.bundles.group[bundle]
    state.place[bundle] = state.member_count[station, group]
    state.members[station, group, state.place[bundle]] = bundle
    state.member_count[station, group] += 1
    add_work(rules, state, bundle, station, 1)


@bare_kernel
def count_up(rules: Rules, state: State) -> None:
    """Compute the totals, which must all be 0, from the bundles' stations."""
    rules, state = by_reference(rules), by_reference(state)
    for bundle in range(len(state.station)):
        _join(rules, state, bundle)
        state.levels[EQUIPMENT] += equip(rules, state, bundle, state.station[bundle], 1)
    for station in range(len(state.work)):
        staff_as_wanted(rules, state, station)
        count_overloads(rules, state, station, 1)
        state.counts[BROKEN] += breaches(rules, state, station)
        state.levels[EQUIPMENT] += further_copies(state, station, state.operators[station])
