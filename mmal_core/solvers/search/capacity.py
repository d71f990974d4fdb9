"""What a move does to the capacity rows, operators and loads of its two stations."""

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.search.moves import Move
from mmal_core.solvers.search.state import BROKEN, EXTRA, HIGH, LOW, MOST_EXTRA, Rules, State

_LEAST_OVERLOAD = 0.05  # Any overload counts as at least this part of the cycle time.

Operators = tuple[int, int]  # At a move's source and at its target.


@inlined
def first_row(rules: Rules, group: int) -> int:
    bundles = rules.bundles
    return bundles.shared + group * (len(bundles.room) - bundles.shared)


@inlined
def measure_shift(rules: Rules, move: Move, moved: Ints, shift: Ints) -> None:
    """Add the size that goes to the target to each row of `shift`, which must be all 0."""
    for index in range(move.size):
        _add_sizes(rules, moved[index], 1 if index < move.sent else -1, shift)


@inlined
def _add_sizes(rules: Rules, bundle: int, sign: int, rows: Ints) -> None:
    bundles = rules.bundles
    offset = first_row(rules, bundles.group[bundle]) - bundles.shared
    for row in range(len(bundles.room)):
        rows[row + offset * (row >= bundles.shared)] += sign * bundles.sizes[bundle, row]


@inlined
def operators_after(rules: Rules, state: State, move: Move, moved: Ints, shift: Ints) -> Operators:
    """Each station gets what it needs and has earned, as far as the line has operators left."""
    if state.earners.shape[1] == 2:
        return 1, 1
    _shift_earners(rules, state, move, moved, 1)
    source = _operators_wanted(rules, state, move.source, shift, -1)
    target = _operators_wanted(rules, state, move.target, shift, 1)
    _shift_earners(rules, state, move, moved, -1)
    free = state.operators[move.source] + state.operators[move.target]
    free += state.counts[MOST_EXTRA] - state.counts[EXTRA]
    source = min(source, free - min(target, state.operators[move.target]))
    return source, min(target, free - source)


@inlined
def _shift_earners(rules: Rules, state: State, move: Move, moved: Ints, sign: int) -> None:
    for index in range(move.size):
        earns, towards = rules.bundles.earns[moved[index]], sign if index < move.sent else -sign
        state.earners[move.source, earns] -= towards
        state.earners[move.target, earns] += towards


@inlined
def _operators_wanted(rules: Rules, state: State, station: int, shift: Ints, sign: int) -> int:
    earned, wanted = state.earners.shape[1] - 1, 1
    while earned > 1 and not state.earners[station, earned]:
        earned -= 1
    for row in range(len(shift) if earned > 1 else 0):
        busy = state.busy[station, row] + sign * shift[row]
        while wanted < earned and busy > wanted * rules.room[row]:
            wanted += 1
    return wanted


@inlined
def price_time(rules: Rules, state: State, move: Move, shift: Ints, after: Operators) -> float:
    """The change in overload penalties. Sets `shift` back to 0."""
    before = state.operators[move.source], state.operators[move.target]
    first, end = first_row(rules, move.first_group), first_row(rules, move.end_group)
    if before != after:
        first, end = rules.bundles.shared, len(shift)
    change = 0.0
    for index in range(first - rules.bundles.shared, end):
        row = index if index >= first else first - 1 - index  # The mixes' rows, then the groups'.
        change += _price_row(rules, state, move.source, row, -shift[row], before[0], after[0])
        change += _price_row(rules, state, move.target, row, shift[row], before[1], after[1])
        shift[row] = 0
    return change


@inlined
def _price_row(
    rules: Rules, state: State, station: int, row: int, added: int, before: int, after: int
) -> float:
    busy, room, per_room = state.busy[station, row], rules.room[row], rules.per_room[row]
    was, then = busy - before * room, busy + added - after * room
    change = (max(then, 0) - max(was, 0)) * per_room + _LEAST_OVERLOAD * ((then > 0) - (was > 0))
    return state.time_weight[station, row] * change


@inlined
def price_balance(rules: Rules, state: State, move: Move, moved: Ints, after: Operators) -> float:
    """The change in load that lies outside the windows."""
    change = 0.0
    for mix in range(len(state.window)):
        work = 0.0
        for index in range(move.size):
            work += rules.bundles.load[moved[index], mix] * (1 if index < move.sent else -1)
        change += _outside(state, mix, (state.work[move.source, mix] - work) / after[0])
        change += _outside(state, mix, (state.work[move.target, mix] + work) / after[1])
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
def count_overloads(rules: Rules, state: State, station: int, sign: int) -> None:
    overloads = 0
    for row in range(len(rules.room)):
        overloads += is_overloaded(rules, state, station, row)
    state.counts[BROKEN] += sign * overloads


@inlined
def add_work(rules: Rules, state: State, bundle: int, station: int, sign: int) -> None:
    _add_sizes(rules, bundle, sign, state.busy[station])
    state.earners[station, rules.bundles.earns[bundle]] += sign
    for mix in range(len(state.window)):
        state.work[station, mix] += sign * rules.bundles.load[bundle, mix]


@inlined
def staff(state: State, station: int, operators: int) -> None:
    state.counts[EXTRA] += operators - state.operators[station]
    state.operators[station] = operators


@inlined
def staff_as_wanted(rules: Rules, state: State, station: int) -> None:
    wanted = _operators_wanted(rules, state, station, state.busy[station], 0)
    free = state.operators[station] + state.counts[MOST_EXTRA] - state.counts[EXTRA]
    staff(state, station, min(wanted, free))
