"""Each group's options in one state, and the shortlist of them for one station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.cost_to_go import SPARES, CostToGo, find_row
from mmal_core.solvers.exact.data import LineData
from mmal_core.solvers.exact.options import Options, list_options, new_options
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import NONE, copy_row, has, lowest_one
from mmal_core.solvers.run.jit import inlined


class Goal(NamedTuple):
    """What holds for one call of `expand`."""

    operators: int  # at this station
    later: int  # operators after this station
    cutoff: float  # labels with this bound or more are dropped
    effort: int  # the most steps for one state and station


class Candidates(NamedTuple):
    """Group g's options and shortlist both begin at `start[g]`.

    An option's *surplus* is the least that its group's later equipment must cost, beyond the
    cheapest station of each task. The largest surplus of any group holds for the whole line.
    """

    options: Options
    start: Ints  # [group]; one more entry closes the last
    end: Ints  # [group]
    row: Ints  # [option]: the cost-to-go table's row for what is left after it
    spare: Ints  # [option]: the later operators beyond those that its group needs
    work_left: Floats  # [mix]: the load of all that is unfinished
    short: Ints  # [entry]: an option
    short_tasks: Ints  # [entry, word]
    short_end: Ints  # [group]
    surplus: Floats  # [entry]
    least_surplus: Floats  # one entry, over all choices
    least_load: Floats  # [g]: in the plan, of the groups from g on, over their shortlists
    most_load: Floats
    stuck: Ints  # [word]: tasks that some group cannot do at this station
    unfinished: Ints  # [word]: tasks that some group has still to do
    key: Ints  # scratch


def new_candidates(data: LineData, options_per_group: int) -> Candidates:
    groups, words = data.all_tasks.shape
    count = groups * options_per_group

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return Candidates(
        options=new_options(data, count),
        start=np.arange(groups + 1, dtype=np.int64) * options_per_group,
        end=ints(groups),
        row=ints(count),
        spare=ints(count),
        work_left=np.zeros(data.bundles.load.shape[1]),
        short=ints(count),
        short_tasks=ints(count, words),
        short_end=ints(groups),
        surplus=np.zeros(count),
        least_surplus=np.zeros(1),
        least_load=np.zeros(groups + 1),
        most_load=np.zeros(groups + 1),
        stuck=ints(words),
        unfinished=ints(words),
        key=ints(words + 1),
    )


@inlined
def list_candidates(
    data: LineData, to_go: CostToGo, key: Ints, goal: Goal, candidates: Candidates, steps: Ints
) -> bool:
    """List a state's options. False if some group has more than there is room for."""
    groups, words = data.all_tasks.shape
    complete = True
    for mix in range(len(candidates.work_left)):
        candidates.work_left[mix] = 0.0
    for word in range(words):
        candidates.unfinished[word] = 0
    for group in range(groups):
        to_do, start = key[group * words : (group + 1) * words], candidates.start[group]
        stop = candidates.start[group + 1]
        end = list_options(data, group, to_do, goal.operators, candidates.options, start, stop)
        complete &= end < stop
        candidates.end[group] = end
        steps[0] += (end - start) * (10 + len(data.lead) // groups)
        for word in range(words):
            candidates.unfinished[word] |= to_do[word]
        for bundle in range(data.bundles.first[group], data.bundles.first[group + 1]):
            if has(to_do, data.lead[bundle]):
                for mix in range(len(candidates.work_left)):
                    candidates.work_left[mix] += data.bundles.load[bundle, mix]
        if len(to_go.keys):
            for option in range(start, end):
                row = find_row(
                    to_go, group, to_do, candidates.options.tasks[option], candidates.key
                )
                candidates.row[option] = row
                candidates.spare[option] = goal.later - to_go.operators[row]
        else:
            _spare_by_time(data, group, to_do, goal.later, candidates)
    return complete


@inlined
def _spare_by_time(
    data: LineData, group: int, to_do: Ints, later: int, candidates: Candidates
) -> None:
    """Without a cost-to-go table, a group needs at least the operators that its time fills."""
    bundles = data.bundles
    for option in range(candidates.start[group], candidates.end[group]):
        candidates.row[option], candidates.spare[option] = NONE, later
    for row in range(len(bundles.room)):
        time = 0
        for bundle in range(bundles.first[group], bundles.first[group + 1]):
            if has(to_do, data.lead[bundle]):
                time += bundles.sizes[bundle, row]
        for option in range(candidates.start[group], candidates.end[group]):
            needed = -((candidates.options.busy[option, row] - time) // bundles.room[row])
            candidates.spare[option] = min(candidates.spare[option], later - needed)


@inlined
def shortlist_candidates(
    data: LineData,
    to_go: CostToGo,
    key: Ints,
    costs: Floats,
    column: int,
    room: float,
    candidates: Candidates,
    steps: Ints,
) -> float:
    """Shortlist the options whose equipment, now and later, could cost less than `room`.

    Returns the cost of each unfinished task at its cheapest station from here on, or inf if some
    group has no option left.
    """
    groups, words = data.all_tasks.shape
    base = _total(data.cheapest, candidates.unfinished, column)
    if not base < room:
        return np.inf
    candidates.least_surplus[0] = 0.0
    for word in range(words):
        candidates.stuck[word] = 0
    for group in range(groups - 1, -1, -1):
        to_do = key[group * words : (group + 1) * words]
        steps[0] += 5 * (candidates.end[group] - candidates.start[group]) + len(costs) // 2
        _shortlist(data, to_go, group, to_do, costs, column, room - base, candidates)
        if candidates.short_end[group] == candidates.start[group]:
            return np.inf
        _summarise(group, to_do, candidates)
    return base


@inlined
def _shortlist(
    data: LineData,
    to_go: CostToGo,
    group: int,
    to_do: Ints,
    costs: Floats,
    column: int,
    room: float,
    candidates: Candidates,
) -> None:
    own = _total(data.cheapest, to_do, column)
    next_column = min(column + 1, costs.shape[1] - 1)
    entry = candidates.start[group]
    for option in range(candidates.start[group], candidates.end[group]):
        if candidates.spare[option] < 0:
            continue
        tasks = candidates.options.tasks[option]
        if candidates.row[option] == NONE:
            then = own - _total(data.cheapest, tasks, column)
        else:
            spare = min(candidates.spare[option], SPARES - 1)
            then = to_go.equipment[candidates.row[option], spare, next_column]
        if _total(costs, tasks, column) + then - own < room:
            candidates.short[entry] = option
            candidates.surplus[entry] = then - own + _total(data.cheapest, tasks, column)
            copy_row(tasks, candidates.short_tasks[entry])
            entry += 1
    candidates.short_end[group] = entry


@inlined
def _summarise(group: int, to_do: Ints, candidates: Candidates) -> None:
    """Record what holds whichever option the group takes. Later groups come first."""
    surplus, least, most = np.inf, np.inf, 0.0
    for entry in range(candidates.start[group], candidates.short_end[group]):
        load = candidates.options.load[candidates.short[entry], 0]
        surplus, least, most = (
            min(surplus, candidates.surplus[entry]),
            min(least, load),
            max(most, load),
        )
    candidates.least_surplus[0] = max(candidates.least_surplus[0], surplus)
    candidates.least_load[group] = candidates.least_load[group + 1] + least
    candidates.most_load[group] = candidates.most_load[group + 1] + most
    for word in range(len(to_do)):
        stuck = to_do[word]
        for entry in range(candidates.start[group], candidates.short_end[group]):
            stuck &= ~candidates.short_tasks[entry, word]
        candidates.stuck[word] |= stuck


@inlined
def _total(prices: Floats, tasks: Ints, column: int) -> float:
    total = 0.0
    for word in range(len(tasks)):
        bits = tasks[word]
        while bits:
            total += prices[64 * word + lowest_one(bits), column]
            bits &= bits - 1
    return total
