"""What a move does to the heaviest variants at its two stations.

A product's row counts all its tasks at the station, less their relief. The relief is worked out
only where those tasks are too much for one operator, and is taken as 0 elsewhere.
"""

from mmal_core.solvers.run.jit import inlined
from mmal_core.solvers.run.relief import find_relief, note_task
from mmal_core.solvers.search.capacity import first_row
from mmal_core.solvers.search.moves import Move, destination
from mmal_core.solvers.search.state import SOURCE, TARGET, Rules, State


@inlined
def measure_relief(rules: Rules, state: State, move: Move) -> None:
    """Correct `state.added` for the change in relief. The bundles must be at their new stations."""
    for group in range(move.first_group, move.end_group):
        for row in range(first_row(rules, group), first_row(rules, group + 1)):
            for side, station in ((SOURCE, move.source), (TARGET, move.target)):
                relief, after = state.relief[station, row], 0
                if state.busy[station, row] + relief + state.added[side, row] > rules.room[row]:
                    _note_arrivals(rules, state, move, station, group, row)
                    after = _relief_with_members(rules, state, station, group, row)
                state.added[side, row] -= after - relief


@inlined
def update_relief(rules: Rules, state: State, station: int, first: int, end: int) -> None:
    """Bring the rows of these groups up to date with the station's members."""
    for group in range(first, end):
        for row in range(first_row(rules, group), first_row(rules, group + 1)):
            all_tasks, relief = state.busy[station, row] + state.relief[station, row], 0
            if all_tasks > rules.room[row]:
                relief = _relief_with_members(rules, state, station, group, row)
            state.busy[station, row], state.relief[station, row] = all_tasks - relief, relief


@inlined
def _note_arrivals(
    rules: Rules, state: State, move: Move, station: int, group: int, row: int
) -> None:
    for index in range(move.size):
        bundle = state.moving[index]
        if destination(move, index) == station and rules.bundles.group[bundle] == group:
            _note_bundle(rules, state, bundle, row)


@inlined
def _relief_with_members(rules: Rules, state: State, station: int, group: int, row: int) -> int:
    """The relief of the tasks noted so far, together with the members that are not leaving."""
    for place in range(state.member_count[station, group]):
        bundle = state.members[station, group, place]
        if state.station[bundle] == station:
            _note_bundle(rules, state, bundle, row)
    state.branches.tally.steps += 4 * state.member_count[station, group]
    return find_relief(rules.variants, row - rules.bundles.shared, state.branches)


@inlined
def _note_bundle(rules: Rules, state: State, bundle: int, row: int) -> None:
    tasks, product = rules.bundles.tasks, row - rules.bundles.shared
    for entry in range(tasks.start[bundle], tasks.start[bundle + 1]):
        note_task(rules.variants, tasks.items[entry], product, state.branches)
