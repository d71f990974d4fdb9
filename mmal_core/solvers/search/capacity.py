"""What a move does to the capacity rows, operators and loads of its two stations."""

from typing import NamedTuple

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.search.moves import Move, direction
from mmal_core.solvers.search.state import HIGH, LOW, SOURCE, TARGET, Rules, State

_OVERLOAD_FEE = 0.05  # Any overload pays for this part of the cycle time, beside its own size.


class Operators(NamedTuple):
    """How many work at each of a move's two stations."""

    source: int
    target: int


@inlined
def first_row(rules: Rules, group: int) -> int:
    """Where the group's own rows begin among those of a station."""
    bundles = rules.bundles
    return bundles.shared + group * (len(bundles.room) - bundles.shared)


@inlined
def measure_shift(rules: Rules, state: State, move: Move) -> None:
    """Fill `state.added`. `price_time` clears it again."""
    for index in range(move.size):
        _add_sizes(rules, state.moving[index], direction(move, index), state.added[TARGET])
    first, end = first_row(rules, move.first_group), first_row(rules, move.end_group)
    for row in range(rules.bundles.shared):
        state.added[SOURCE, row] = -state.added[TARGET, row]
    for row in range(first, end):
        state.added[SOURCE, row] = -state.added[TARGET, row]


@inlined
def _add_sizes(rules: Rules, bundle: int, sign: int, rows: Ints) -> None:
    sizes, shared = rules.bundles.sizes[bundle], rules.bundles.shared
    offset = first_row(rules, rules.bundles.group[bundle]) - shared
    for row in range(shared):
        rows[row] += sign * sizes[row]
    for row in range(shared, len(sizes)):
        rows[row + offset] += sign * sizes[row]


@inlined
def operators_now(state: State, move: Move) -> Operators:
    return Operators(state.operators[move.source], state.operators[move.target])


@inlined
def operators_after(rules: Rules, state: State, move: Move) -> Operators:
    """Each station gets what it needs and has earned, as far as the line has operators left."""
    if rules.max_operators == 1:
        return Operators(1, 1)
    _shift_earners(rules, state, move, 1)
    source = operators_wanted(rules, state, move.source, SOURCE)
    target = operators_wanted(rules, state, move.target, TARGET)
    _shift_earners(rules, state, move, -1)
    now = operators_now(state, move)
    free = now.source + now.target + state.line.spare_operators
    source = min(source, free - min(target, now.target))
    return Operators(source, min(target, free - source))


@inlined
def _shift_earners(rules: Rules, state: State, move: Move, sign: int) -> None:
    for index in range(move.size):
        earns = rules.bundles.earns[state.moving[index]]
        state.earners[move.source, earns] -= sign * direction(move, index)
        state.earners[move.target, earns] += sign * direction(move, index)


@inlined
def operators_wanted(rules: Rules, state: State, station: int, side: int) -> int:
    """Those that it needs after the move that is being tried, but no more than it earns."""
    earned, wanted = rules.max_operators, 1
    while earned > 1 and not state.earners[station, earned]:
        earned -= 1
    if earned > 1:
        for row in range(rules.bundles.first_timed, len(rules.room)):
            busy = state.busy[station, row] + state.added[side, row]
            while wanted < earned and busy > wanted * rules.room[row]:
                wanted += 1
    return wanted


@inlined
def price_time(rules: Rules, state: State, move: Move, after: Operators) -> float:
    """The change in overload penalties. Sets `state.added` back to 0."""
    now, shared = operators_now(state, move), rules.bundles.shared
    first, end = first_row(rules, move.first_group), first_row(rules, move.end_group)
    if now != after:  # That changes the room of every group.
        first, end = shared, len(rules.room)
    change = 0.0
    for row in range(shared):
        change += _price_shift(rules, state, move, row, now, after)
    for row in range(first, end):
        change += _price_shift(rules, state, move, row, now, after)
    return change


@inlined
def _price_shift(
    rules: Rules, state: State, move: Move, row: int, now: Operators, after: Operators
) -> float:
    back, sent = state.added[SOURCE, row], state.added[TARGET, row]
    state.added[SOURCE, row] = state.added[TARGET, row] = 0
    at_source = _price_row(rules, state, move.source, row, back, now.source, after.source)
    return at_source + _price_row(rules, state, move.target, row, sent, now.target, after.target)


@inlined
def _price_row(
    rules: Rules, state: State, station: int, row: int, added: int, now: int, after: int
) -> float:
    busy, room = state.busy[station, row], rules.room[row]
    old_excess, new_excess = max(busy - now * room, 0), max(busy + added - after * room, 0)
    fees = (_OVERLOAD_FEE if new_excess else 0.0) - (_OVERLOAD_FEE if old_excess else 0.0)
    change = (new_excess - old_excess) * rules.per_room[row] + fees
    return state.time_weight[station, row] * change


@inlined
def price_balance(rules: Rules, state: State, move: Move, after: Operators) -> float:
    """The change in load that lies outside the windows."""
    change = 0.0
    for mix in range(rules.mixes):
        work = 0.0
        for index in range(move.size):
            work += rules.bundles.load[state.moving[index], mix] * direction(move, index)
        change += _outside(state, mix, (state.work[move.source, mix] - work) / after.source)
        change += _outside(state, mix, (state.work[move.target, mix] + work) / after.target)
        change -= _outside(state, mix, load_at(state, move.source, mix))
        change -= _outside(state, mix, load_at(state, move.target, mix))
    return change


@inlined
def load_at(state: State, station: int, mix: int) -> float:
    return state.work[station, mix] / state.operators[station]


@inlined
def _outside(state: State, mix: int, load: float) -> float:
    return max(load - state.window[mix, HIGH], 0.0) + max(state.window[mix, LOW] - load, 0.0)


@inlined
def is_overloaded(rules: Rules, state: State, station: int, row: int) -> bool:
    return state.busy[station, row] > state.operators[station] * rules.room[row]


@inlined
def overloads(rules: Rules, state: State, station: int) -> int:
    count = 0
    for row in range(len(rules.room)):
        if is_overloaded(rules, state, station, row):
            count += 1
    return count


@inlined
def add_work(rules: Rules, state: State, bundle: int, station: int, sign: int) -> None:
    """Add a bundle to the station's rows, earners and loads, or take it away with a sign of -1."""
    _add_sizes(rules, bundle, sign, state.busy[station])
    state.earners[station, rules.bundles.earns[bundle]] += sign
    for mix in range(rules.mixes):
        state.work[station, mix] += sign * rules.bundles.load[bundle, mix]


@inlined
def staff(state: State, station: int, operators: int) -> None:
    state.line.extra_operators += operators - state.operators[station]
    state.line.spare_operators -= operators - state.operators[station]
    state.operators[station] = operators
