"""Draw a move: an exchange of bundles between two stations."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import SKIPPED, Ints
from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.search.state import RANDOM, TROUBLES, Rules, State

# A move's kind is drawn from 0..63. These are where each feature starts, or for the first, ends.
_WHOLE_STATIONS, _PARTNER, _SECOND_PARTNER, _COMPANION = 1, 14, 46, 56


class Move(NamedTuple):
    """The first `sent` of the `size` bundles go from `source` to `target`; the rest come back."""

    source: int
    target: int
    sent: int
    size: int
    first_group: int
    end_group: int


@inlined
def random_bits(state: State) -> int:
    """32 random bits, by the SplitMix64 generator."""
    state.counts[RANDOM] -= 0x61C8864680B583EB
    bits = np.uint64(state.counts[RANDOM])
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(state: State, bound: int) -> int:
    return (random_bits(state) * bound) >> 32


@inlined
def draw_bundle(state: State, repair: int) -> int:
    """Any bundle or, in `repair` draws out of 256, one at a station that broke a rule lately."""
    if state.counts[TROUBLES] and below(state, 256) < repair:
        trouble = below(state, state.counts[TROUBLES])
        station, group = state.troubles[trouble, 0], state.troubles[trouble, 1]
        if state.member_count[station, group]:
            return _draw_member(state, station, group)
    return below(state, len(state.station))


@inlined
def draw_move(rules: Rules, state: State, bundle: int, whole_task: int, moved: Ints) -> Move:
    """Fill `moved` with a move of this bundle, and describe it. A size of 0 means no move.

    A task moves for all groups that do it at its station in `whole_task` draws out of 256, and
    otherwise for one. It goes alone, or with a companion, and up to two tasks come back.
    """
    bundles = rules.bundles
    dice = random_bits(state)
    source, group, groups = state.station[bundle], bundles.group[bundle], len(bundles.first) - 1
    for_all = groups > 1 and dice & 255 < whole_task
    first, end = (0, groups) if for_all else (group, group + 1)
    kind = (dice >> 8) & 63
    target = _draw_target(rules, state, bundle, (dice >> 14) & 3 == 0 and not for_all)
    if target == source:
        return Move(source, target, 0, 0, first, end)
    if kind < _WHOLE_STATIONS:
        sent = _add_station(state, source, first, end, moved, 0)
        return Move(
            source, target, sent, _add_station(state, target, first, end, moved, sent), first, end
        )
    sent = _add_task(rules, state, bundle, first, end, moved, 0)
    if kind >= _COMPANION:
        companion = _draw_member(state, source, group)
        if rules.lead[companion] != rules.lead[bundle]:
            sent = _add_task(rules, state, companion, first, end, moved, sent)
    count = sent
    if kind >= _PARTNER and state.member_count[target, group]:
        partner = _draw_member(state, target, group)
        count = _add_task(rules, state, partner, first, end, moved, count)
        if _SECOND_PARTNER <= kind < _COMPANION + 4:
            second = _draw_member(state, target, group)
            if rules.lead[second] != rules.lead[partner]:
                count = _add_task(rules, state, second, first, end, moved, count)
    return Move(source, target, sent, count, first, end)


@inlined
def _draw_target(rules: Rules, state: State, bundle: int, join_copy: bool) -> int:
    """A station in the bundle's precedence window: one where its task is already, if so asked."""
    bundles = rules.bundles
    earliest, latest = 0, len(state.work) - 1
    for arc in range(bundles.before.start[bundle], bundles.before.start[bundle + 1]):
        earliest = max(earliest, state.station[bundles.before.items[arc]])
    for arc in range(bundles.after.start[bundle], bundles.after.start[bundle + 1]):
        latest = min(latest, state.station[bundles.after.items[arc]])
    here = state.station[bundle]
    if join_copy:
        twin = bundles.of_task[rules.lead[bundle], below(state, bundles.of_task.shape[1])]
        if twin != SKIPPED and state.station[twin] != here:
            return state.station[twin]
    if earliest == latest:
        # A move to the next station may still work, if its neighbour in the graph goes along.
        return min(max(here + 2 * below(state, 2) - 1, 0), len(state.work) - 1)
    target = earliest + below(state, latest - earliest)
    return target + (target >= here)


@inlined
def _draw_member(state: State, station: int, group: int) -> int:
    return state.members[station, group, below(state, state.member_count[station, group])]


@inlined
def _add_task(
    rules: Rules, state: State, bundle: int, first: int, end: int, moved: Ints, count: int
) -> int:
    """Add the bundles of these groups that have the same lead task and station as this one."""
    task = rules.lead[bundle]
    for group in range(first, end):
        twin = rules.bundles.of_task[task, group]
        if twin != SKIPPED and state.station[twin] == state.station[bundle]:
            moved[count] = twin
            count += rules.lead[twin] == task
    return count


@inlined
def _add_station(state: State, station: int, first: int, end: int, moved: Ints, count: int) -> int:
    for group in range(first, end):
        for place in range(state.member_count[station, group]):
            moved[count] = state.members[station, group, place]
            count += 1
    return count


@inlined
def keeps_precedence(rules: Rules, state: State, move: Move, moved: Ints) -> bool:
    """Check the move. The bundles are left at their new stations only if it passes."""
    bundles = rules.bundles
    for index in range(move.size):
        state.station[moved[index]] = move.target if index < move.sent else move.source
    holds, index = True, 0
    while holds and index < move.size:
        bundle = moved[index]
        for arc in range(bundles.before.start[bundle], bundles.before.start[bundle + 1]):
            holds &= state.station[bundles.before.items[arc]] <= state.station[bundle]
        for arc in range(bundles.after.start[bundle], bundles.after.start[bundle + 1]):
            holds &= state.station[bundles.after.items[arc]] >= state.station[bundle]
        index += 1
    if not holds:
        put_back(state, move, moved)
    return holds


@inlined
def put_back(state: State, move: Move, moved: Ints) -> None:
    for index in range(move.size):
        state.station[moved[index]] = move.source if index < move.sent else move.target
