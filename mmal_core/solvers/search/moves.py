"""Draw a move, which exchanges bundles between two stations, and check that it keeps precedence."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED
from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.search.state import MOST_MOVED, Rules, State

_REPAIR = 110  # draws in 256 that start at a station which broke a rule lately
_ALL_GROUPS = 100  # draws in 256 that move a task for every group that does it at that station
# A move's kind is drawn from 0 to 63. Kind 0 swaps two whole stations, and these kinds are the
# first that send and take back so many tasks.
_ONE_FOR_NONE, _ONE_FOR_ONE, _ONE_FOR_TWO, _TWO_FOR_TWO, _TWO_FOR_ONE = 1, 14, 46, 56, 60


class Move(NamedTuple):
    """Of the first `size` bundles in `State.moving`, `sent` go to `target` and the rest come back.

    They belong to the groups from `first_group` up to, but not including, `end_group`.
    """

    source: int
    target: int
    first_group: int
    end_group: int
    sent: int
    size: int


@inlined
def direction(move: Move, index: int) -> int:
    """1 for a bundle that goes to the target, and -1 for one that comes back."""
    return 1 if index < move.sent else -1


@inlined
def origin(move: Move, index: int) -> int:
    return move.source if index < move.sent else move.target


@inlined
def destination(move: Move, index: int) -> int:
    return move.target if index < move.sent else move.source


@inlined
def random_bits(state: State) -> int:
    """32 random bits, by the SplitMix64 generator."""
    state.line.random -= 0x61C8864680B583EB
    bits = np.uint64(state.line.random)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _random_below(state: State, bound: int) -> int:
    return (random_bits(state) * bound) >> 32


@inlined
def draw_move(rules: Rules, state: State) -> Move:
    """Fill `state.moving` with a random move, and describe it. A size of 0 means no move."""
    bundle = _draw_bundle(state)
    source, group = state.station[bundle], rules.bundles.group[bundle]
    dice = random_bits(state)  # One draw serves three choices, of 256, 64 and 4 outcomes.
    for_all = rules.bundles.group_count > 1 and dice & 255 < _ALL_GROUPS
    kind, to_a_copy = (dice >> 8) & 63, (dice >> 14) & 3 == 0 and not for_all
    first, end = (0, rules.bundles.group_count) if for_all else (group, group + 1)
    target = _draw_target(rules, state, bundle, to_a_copy)
    if target == source:
        sent = size = 0
    elif kind < _ONE_FOR_NONE:
        sent = _add_station(state, source, first, end, 0)
        size = _add_station(state, target, first, end, sent)
    else:
        sent = size = _add_tasks(rules, state, bundle, kind >= _TWO_FOR_TWO, first, end, 0)
        if kind >= _ONE_FOR_ONE and state.member_count[target, group]:
            partner, two = _draw_member(state, target, group), _ONE_FOR_TWO <= kind < _TWO_FOR_ONE
            size = _add_tasks(rules, state, partner, two, first, end, sent)
    return Move(source, target, first, end, sent, size)


@inlined
def _draw_bundle(state: State) -> int:
    """Any bundle or, now and then, one at a station that broke a rule lately."""
    if state.line.troubles and _random_below(state, 256) < _REPAIR:
        trouble = _random_below(state, state.line.troubles)
        station, group = state.trouble_station[trouble], state.trouble_group[trouble]
        if state.member_count[station, group]:
            return _draw_member(state, station, group)
    return _random_below(state, len(state.station))


@inlined
def _draw_member(state: State, station: int, group: int) -> int:
    return state.members[station, group, _random_below(state, state.member_count[station, group])]


@inlined
def _draw_target(rules: Rules, state: State, bundle: int, to_a_copy: bool) -> int:
    """Another station that precedence allows or, if so asked, one that has the task already."""
    bundles, here = rules.bundles, state.station[bundle]
    if to_a_copy:
        twin = bundles.of_task[bundles.lead[bundle], _random_below(state, bundles.group_count)]
        if twin != SKIPPED and state.station[twin] != here:
            return state.station[twin]
    earliest, latest = _precedence_window(rules, state, bundle)
    if earliest == latest:
        # A move to the next station may still work, if its neighbour in the graph goes along.
        neighbour = here + 1 if _random_below(state, 2) else here - 1
        return min(max(neighbour, 0), state.station_count - 1)
    target = earliest + _random_below(state, latest - earliest)
    return target if target < here else target + 1


@inlined
def _precedence_window(rules: Rules, state: State, bundle: int) -> tuple[int, int]:
    """The stations of the bundle's last predecessor and of its first successor."""
    before, after = rules.bundles.before, rules.bundles.after
    earliest, latest = 0, state.station_count - 1
    for arc in range(before.start[bundle], before.start[bundle + 1]):
        earliest = max(earliest, state.station[before.items[arc]])
    for arc in range(after.start[bundle], after.start[bundle + 1]):
        latest = min(latest, state.station[after.items[arc]])
    return earliest, latest


@inlined
def _add_tasks(
    rules: Rules, state: State, bundle: int, two: bool, first: int, end: int, size: int
) -> int:
    """Add this bundle's task to the move and, if `two`, draw another from the same station."""
    size = _add_task(rules, state, bundle, first, end, size)
    if two:
        second = _draw_member(state, state.station[bundle], rules.bundles.group[bundle])
        if second != bundle:
            size = _add_task(rules, state, second, first, end, size)
    return size


@inlined
def _add_task(rules: Rules, state: State, bundle: int, first: int, end: int, size: int) -> int:
    """Add these groups' bundles that have this one's lead task and station. Returns the size."""
    bundles, task = rules.bundles, rules.bundles.lead[bundle]
    for group in range(first, end):
        twin = bundles.of_task[task, group]
        is_here = twin != SKIPPED and state.station[twin] == state.station[bundle]
        if is_here and bundles.lead[twin] == task:
            state.moving[size] = twin
            size += 1
    return size


@inlined
def _add_station(state: State, station: int, first: int, end: int, size: int) -> int:
    for group in range(first, end):
        for place in range(state.member_count[station, group]):
            state.moving[size] = state.members[station, group, place]
            size += 1
    return size


@inlined
def has_places(state: State, move: Move) -> bool:
    """Whether both stations' member lists are sure to hold the result."""
    if move.size > MOST_MOVED * (move.end_group - move.first_group):
        return True  # Whole stations trade places.
    fullest = 0
    for group in range(move.first_group, move.end_group):
        fullest = max(fullest, state.member_count[move.target, group])
        fullest = max(fullest, state.member_count[move.source, group] - 1)
    return fullest + MOST_MOVED - 1 <= state.members.shape[2]


@inlined
def keeps_precedence(rules: Rules, state: State, move: Move) -> bool:
    """The bundles must be at their new stations. The last ones were drawn blindly, so go first."""
    index = move.size - 1
    while index >= 0:
        earliest, latest = _precedence_window(rules, state, state.moving[index])
        if not earliest <= destination(move, index) <= latest:
            break
        index -= 1
    return index < 0


@inlined
def put_forward(state: State, move: Move) -> None:
    for index in range(move.size):
        state.station[state.moving[index]] = destination(move, index)


@inlined
def put_back(state: State, move: Move) -> None:
    for index in range(move.size):
        state.station[state.moving[index]] = origin(move, index)
