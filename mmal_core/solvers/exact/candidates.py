"""Each group's picks in one state, and the shortlist of them for one station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.cost_to_go import ANY_SPARE, CostToGo, find_row
from mmal_core.solvers.exact.data import PLAN, LineData, Picks, list_picks, new_picks
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import NONE, copy_row, has, lowest_one, without_lowest
from mmal_core.solvers.run.jit import inlined


class Candidates(NamedTuple):
    """Group g's picks and shortlist both begin at `start[g]`.

    A pick's *surplus* is the least that its group's later equipment must cost, beyond the
    cheapest station of each task. The largest surplus of any group holds for the whole line.
    """

    picks: Picks
    start: Ints  # [group]; one more entry closes the last
    end: Ints  # [group]
    row: Ints  # [pick]: the cost-to-go table's row for what is left after it
    spare: Ints  # [pick]: the later operators beyond those that its group needs
    work_left: Floats  # [mix]: the load of all that is unfinished
    unfinished: Ints  # [word]: tasks that some group has still to do
    short: Ints  # [entry]: a pick
    short_tasks: Ints  # [entry, word]
    short_end: Ints  # [group]
    surplus: Floats  # [entry]
    least_load: Floats  # [g]: in the plan, of the groups from g on, whatever they choose
    most_load: Floats  # [g]
    key: Ints  # scratch
    tally: np.record  # its `steps` counts the operations


def new_candidates(data: LineData, picks_per_group: int, tally: np.record) -> Candidates:
    groups, words = data.all_tasks.shape
    count = groups * picks_per_group
    return Candidates(
        picks=new_picks(data, count),
        start=np.arange(groups + 1, dtype=np.int64) * picks_per_group,
        end=np.zeros(groups, dtype=np.int64),
        row=np.full(count, NONE, dtype=np.int64),
        spare=np.zeros(count, dtype=np.int64),
        work_left=np.zeros(data.bundles.load.shape[1]),
        unfinished=np.zeros(words, dtype=np.int64),
        short=np.zeros(count, dtype=np.int64),
        short_tasks=np.zeros((count, words), dtype=np.int64),
        short_end=np.zeros(groups, dtype=np.int64),
        surplus=np.zeros(count),
        least_load=np.zeros(groups + 1),
        most_load=np.zeros(groups + 1),
        key=np.zeros(words + 1, dtype=np.int64),
        tally=tally,
    )


@inlined
def list_candidates(
    data: LineData, to_go: CostToGo, state: Ints, operators: int, later: int, candidates: Candidates
) -> bool:
    """List a state's picks for a station with so many operators, and `later` ones after it.

    Returns False if some group has more picks than there is room for.
    """
    groups, words = data.all_tasks.shape
    picks, complete = candidates.picks, True
    candidates.work_left[:] = 0.0
    candidates.unfinished[:] = 0
    for group in range(groups):
        to_do = state[group * words : (group + 1) * words]
        start, stop = candidates.start[group], candidates.start[group + 1]
        end = list_picks(data, group, to_do, operators, picks, start, stop)
        complete = complete and end < stop
        candidates.end[group] = end
        candidates.tally.steps += (end - start) * (10 + len(data.bundles.lead) // groups)
        _add_work_left(data, group, to_do, candidates)
        if len(to_go.keys):
            for pick in range(start, end):
                row = find_row(to_go, group, to_do, picks.tasks[pick], candidates.key)
                candidates.row[pick] = row
                candidates.spare[pick] = later - to_go.operators[row]
        else:
            _spare_by_time(data, group, to_do, later, candidates)
    candidates.tally.steps += picks.branches.tally.steps
    picks.branches.tally.steps = 0
    return complete


@inlined
def _add_work_left(data: LineData, group: int, to_do: Ints, candidates: Candidates) -> None:
    for word in range(len(to_do)):
        candidates.unfinished[word] |= to_do[word]
    for bundle in range(data.bundles.first[group], data.bundles.first[group + 1]):
        if has(to_do, data.bundles.lead[bundle]):
            for mix in range(len(candidates.work_left)):
                candidates.work_left[mix] += data.bundles.load[bundle, mix]


@inlined
def _spare_by_time(
    data: LineData, group: int, to_do: Ints, later: int, candidates: Candidates
) -> None:
    """Without a cost-to-go table, a group needs at least the operators that its time fills.

    Even a task that takes no time, as its heaviest variant does without it, needs an operator.
    """
    bundles, start, end = data.bundles, candidates.start[group], candidates.end[group]
    candidates.spare[start:end] = later
    for pick in range(start, end):
        for word in range(len(to_do)):
            if to_do[word] & ~candidates.picks.tasks[pick, word]:
                candidates.spare[pick] = later - 1
    for row in range(len(bundles.room)):
        time = 0
        for bundle in range(bundles.first[group], bundles.first[group + 1]):
            if has(to_do, bundles.lead[bundle]):
                time += bundles.sure_sizes[bundle, row]
        for pick in range(start, end):
            idle = later * bundles.room[row] - (time - candidates.picks.busy[pick, row])
            candidates.spare[pick] = min(candidates.spare[pick], idle // bundles.room[row])


@inlined
def shortlist(
    data: LineData,
    to_go: CostToGo,
    group: int,
    to_do: Ints,
    costs: Floats,
    column: int,
    room: float,
    candidates: Candidates,
) -> bool:
    """Shortlist the group's picks at one station. Returns False if none is left.

    A pick stays if its equipment, now and later, could cost less than `room` beyond each task
    at its cheapest station. The later groups must have their shortlists already.
    """
    start, end = candidates.start[group], candidates.end[group]
    candidates.tally.steps += 5 * (end - start) + len(costs) // 2
    own = total_price(data.cheapest, to_do, column)
    next_column, entry = min(column + 1, costs.shape[1] - 1), start
    least, most = np.inf, 0.0
    for pick in range(start, end):
        if candidates.spare[pick] < 0:
            continue
        tasks = candidates.picks.tasks[pick]
        if candidates.row[pick] == NONE:
            then = own - total_price(data.cheapest, tasks, column)
        else:
            spare = min(candidates.spare[pick], ANY_SPARE)
            then = to_go.equipment[candidates.row[pick], spare, next_column]
        if total_price(costs, tasks, column) + then - own < room:
            candidates.short[entry] = pick
            candidates.surplus[entry] = then - own + total_price(data.cheapest, tasks, column)
            copy_row(tasks, candidates.short_tasks[entry])
            load = candidates.picks.load[pick, PLAN]
            least, most = min(least, load), max(most, load)
            entry += 1
    candidates.short_end[group] = entry
    candidates.least_load[group] = candidates.least_load[group + 1] + least
    candidates.most_load[group] = candidates.most_load[group + 1] + most
    return entry > start


@inlined
def total_price(prices: Floats, tasks: Ints, column: int) -> float:
    """The sum of one column of prices over a set of tasks."""
    total = 0.0
    for word in range(len(tasks)):
        bits = tasks[word]
        while bits:
            total += prices[64 * word + lowest_one(bits), column]
            bits = without_lowest(bits)
    return total
