"""Open one more station: every way to go on from one state."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.candidates import (
    Candidates,
    Goal,
    list_candidates,
    new_candidates,
    shortlist_candidates,
)
from mmal_core.solvers.exact.cost_to_go import CostToGo
from mmal_core.solvers.exact.data import LineData
from mmal_core.solvers.exact.layer import BOUND, COST, FREE, HIGH, LOW, Layer, insert
from mmal_core.solvers.exact.options import operators_needed
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import NONE, copy_row, count_ones, find_slot, has, lowest_one
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.reference import by_reference

_STEPS_PER_CALL = 8_000_000
_NOISE = 1e-9  # Loads are floats. Only the whole numbers of the capacity rows decide what fits.


class Stack(NamedTuple):
    """Entry g describes the station once the groups before g have chosen their options."""

    cursor: Ints  # [g]: the next entry of group g's shortlist to try
    equipped: Ints  # [g, word]
    again: Ints  # [g, word]: tasks known to be needed at a later station too
    load: Floats  # in the plan
    surplus: Floats
    key: Ints  # the state that the choices lead to
    labels: Ints  # scratch: the parent labels that can use this station
    cover: Floats  # scratch, like a label's values: loads that the final ranges must cover
    child: Floats  # scratch: a new label's values


class Scratch(NamedTuple):
    """One lane's working arrays and tallies."""

    candidates: Candidates
    stack: Stack
    steps: Ints  # one entry: the operations so far
    lost: Floats  # one entry: the least bound of anything that was cut


def new_scratch(data: LineData, options_per_group: int) -> Scratch:
    groups, words = data.all_tasks.shape
    stack = Stack(
        cursor=np.zeros(groups + 1, dtype=np.int64),
        equipped=np.zeros((groups + 1, words), dtype=np.int64),
        again=np.zeros((groups + 1, words), dtype=np.int64),
        load=np.zeros(groups + 1),
        surplus=np.zeros(groups + 1),
        key=np.zeros(groups * words, dtype=np.int64),
        labels=np.zeros(1 << 12, dtype=np.int64),
        cover=np.zeros(LOW + 2 * data.bundles.load.shape[1]),
        child=np.zeros(LOW + 2 * data.bundles.load.shape[1]),
    )
    candidates = new_candidates(data, options_per_group)
    return Scratch(candidates, stack, np.zeros(1, dtype=np.int64), np.full(1, np.inf))


@bare_kernel
def expand(
    data: LineData,
    to_go: CostToGo,
    parents: Layer,
    states: Ints,
    children: Layer,
    goal: Goal,
    scratch: Scratch,
) -> int:
    """Expand some of `states`, each given by its first label, and return how many are finished.

    It stops after a short while, or when `children` is full. Expanding a state again is harmless.
    """
    data, to_go, scratch = by_reference(data), by_reference(to_go), by_reference(scratch)
    parents, children = by_reference(parents), by_reference(children)
    began = scratch.steps[0]
    for done in range(len(states)):
        if scratch.steps[0] - began > _STEPS_PER_CALL:
            return done
        head = states[done]
        bound, first, last = _survey(parents, head)
        if bound >= goal.cutoff:
            continue
        key = parents.labels.keys[head]
        if not list_candidates(data, to_go, key, goal, scratch.candidates, scratch.steps):
            scratch.lost[0] = min(scratch.lost[0], bound)
        # Past the cost table stations are alike, so none is left closed there.
        later_stations = -(-goal.later // len(data.costs))
        last = min(max(last, data.costs.shape[2] - 1), data.stations - 1 - later_stations)
        for station in range(first, last + 1):
            if not _open_station(data, to_go, parents, head, station, children, goal, scratch):
                scratch.lost[0] = min(scratch.lost[0], bound)
            if children.size[0] + len(scratch.stack.labels) > len(children.chain):
                return done
    return len(states)


@inlined
def _survey(parents: Layer, label: int) -> tuple[float, int, int]:
    """A state's least bound, and the least and greatest first free station of its labels."""
    bound, first, last = np.inf, 1 << 30, 0
    while label != NONE:
        free = parents.labels.links[label, FREE]
        bound = min(bound, parents.labels.values[label, BOUND])
        first, last = min(first, free), max(last, free)
        label = parents.chain[label]
    return bound, first, last


@inlined
def _open_station(
    data: LineData,
    to_go: CostToGo,
    parents: Layer,
    head: int,
    station: int,
    children: Layer,
    goal: Goal,
    scratch: Scratch,
) -> bool:
    """Try each choice of one option per group at this station. False if some were left out.

    A choice is dropped as soon as the groups chosen so far overfill the station, or push the
    bound of even the best parent label to the cutoff.
    """
    candidates, stack, costs = scratch.candidates, scratch.stack, data.costs[goal.operators - 1]
    key, column = parents.labels.keys[head], min(station, costs.shape[1] - 1)
    count, least, low, high = _gather(data, parents, head, station, goal.cutoff, stack.labels)
    if count == 0:
        return True
    base = shortlist_candidates(
        data, to_go, key, costs, column, goal.cutoff - least, candidates, scratch.steps
    )
    room = goal.cutoff - least - base
    if not room > 0:
        return True
    groups, options = len(data.all_tasks), candidates.options
    # From here on a load is that of all the station's operators.
    low, high, beta = low * goal.operators, high * goal.operators, data.beta / goal.operators
    floor = candidates.work_left[0] * (1 - _NOISE) - goal.later * data.cycle_time
    ceiling = goal.operators * data.cycle_time * (1 + _NOISE)
    copy_row(candidates.stuck, stack.again[0])
    stack.surplus[0], stack.cursor[0] = candidates.least_surplus[0], candidates.start[0]
    group, steps = 0, 0
    while group >= 0 and steps <= goal.effort:
        entry = _next_that_fits(data, candidates, stack, group)
        steps += 8 + entry - stack.cursor[group]
        if entry == candidates.short_end[group]:
            group -= 1
            continue
        stack.cursor[group] = entry + 1
        option = candidates.short[entry]
        load = stack.load[group] + options.load[option, 0]
        lightest = load + candidates.least_load[group + 1]
        heaviest = load + candidates.most_load[group + 1]
        outside = max(lightest - high, 0.0) + max(low - heaviest, 0.0)
        surplus = max(stack.surplus[group], candidates.surplus[entry])
        if beta * outside + surplus >= room or lightest > ceiling or heaviest < floor:
            continue
        paid, extra = _choose(data, costs, key, options.tasks[option], group, column, stack)
        if beta * outside + surplus + extra >= room:
            continue
        if group + 1 < groups:
            group += 1
            stack.load[group], stack.surplus[group] = load, surplus
            stack.cursor[group] = candidates.start[group]
        elif _is_valid_station(data, stack.equipped[groups]) and _is_staffed(data, goal, scratch):
            if children.size[0] + len(stack.labels) > len(children.chain):
                break
            _note_loads(goal, scratch)
            to_pay = (paid, base + extra + surplus)
            steps += _add_children(data, parents, count, to_pay, station, children, goal, stack)
    scratch.steps[0] += steps
    return steps <= goal.effort and count < len(stack.labels)


@inlined
def _gather(
    data: LineData, parents: Layer, label: int, station: int, cutoff: float, found: Ints
) -> tuple[int, float, float, float]:
    """Collect the labels that may open this station next.

    Returns their count, their least cost with balance, and their widest window in the plan.
    """
    count, least, low, high = 0, np.inf, np.inf, -np.inf
    while label != NONE and count < len(found):
        values, free = parents.labels.values[label], parents.labels.links[label, FREE]
        if values[BOUND] < cutoff and (free == station or free < station < data.costs.shape[2]):
            found[count] = label
            count += 1
            least = min(least, values[COST] + data.beta * _load_ranges(values))
            low, high = min(low, values[LOW]), max(high, values[HIGH])
        label = parents.chain[label]
    return count, least, low, high


@inlined
def _load_ranges(values: Floats) -> float:
    total = 0.0
    for low in range(LOW, len(values), 2):
        total += values[low + 1] - values[low]
    return total


@inlined
def _next_that_fits(data: LineData, candidates: Candidates, stack: Stack, group: int) -> int:
    """The group's next shortlist entry that keeps the station within N tasks."""
    entry, end = stack.cursor[group], candidates.short_end[group]
    equipped, tasks = stack.equipped[group], candidates.short_tasks
    while entry < end:
        size = count_ones((equipped[0] | tasks[entry, 0]) & ~data.all_tools[0])
        for word in range(1, len(equipped)):
            size += count_ones((equipped[word] | tasks[entry, word]) & ~data.all_tools[word])
        if size <= data.slots:
            break
        entry += 1
    return entry


@inlined
def _choose(
    data: LineData, costs: Floats, key: Ints, tasks: Ints, group: int, column: int, stack: Stack
) -> tuple[float, float]:
    """Put a group's option on the stack.

    Returns the cost of the station's equipment so far, and how much of that comes on top of
    equipping each unfinished task once, where it is cheapest.
    """
    paid = extra = 0.0
    for word in range(len(tasks)):
        place = group * len(tasks) + word
        stack.key[place] = key[place] & ~tasks[word]
        again = stack.again[group + 1, word] = stack.again[group, word] | stack.key[place]
        bits = stack.equipped[group + 1, word] = stack.equipped[group, word] | tasks[word]
        while bits:
            bit = lowest_one(bits)
            bits &= bits - 1
            task = 64 * word + bit
            paid += costs[task, column]
            extra -= data.cheapest[task, column] * (1 - ((again >> bit) & 1))
    return paid, paid + extra


@inlined
def _is_valid_station(data: LineData, equipped: Ints) -> bool:
    """Whether the station has a task, no two that must be apart, and few enough tools."""
    is_open, tools = False, 0
    for word in range(len(equipped)):
        bits = equipped[word]
        is_open |= bits != 0
        tools += count_ones(bits & data.all_tools[word])
        while bits and len(data.rivals.items):
            task = 64 * word + lowest_one(bits)
            bits &= bits - 1
            for entry in range(data.rivals.start[task], data.rivals.start[task + 1]):
                if has(equipped, data.rivals.items[entry]):
                    return False
    return is_open and tools <= data.tool_slots


@inlined
def _chosen(scratch: Scratch, group: int) -> int:
    return scratch.candidates.short[scratch.stack.cursor[group] - 1]


@inlined
def _is_staffed(data: LineData, goal: Goal, scratch: Scratch) -> bool:
    """Whether the options on the stack need just the goal's operators, and have earned them."""
    if goal.operators == 1 and not data.bundles.shared:
        return True
    options, bundles, earned, needed = scratch.candidates.options, data.bundles, 1, 1
    for group in range(len(data.all_tasks)):
        option = _chosen(scratch, group)
        earned = max(earned, options.earns[option])
        needed = max(needed, operators_needed(data, options.busy[option]))
    for row in range(bundles.shared):
        busy = 0
        for group in range(len(data.all_tasks)):
            busy += options.busy[_chosen(scratch, group), row]
        while busy > needed * bundles.room[row]:
            needed += 1
    return needed == goal.operators <= earned


@inlined
def _note_loads(goal: Goal, scratch: Scratch) -> None:
    """Each mix's final range must cover this station's load, and the mean of the later ones."""
    candidates, cover = scratch.candidates, scratch.stack.cover
    for mix in range(len(candidates.work_left)):
        work = 0.0
        for group in range(len(candidates.end)):
            work += candidates.options.load[_chosen(scratch, group), mix]
        load = work / goal.operators
        rest = (candidates.work_left[mix] - work) / goal.later if goal.later else load
        cover[LOW + 2 * mix], cover[HIGH + 2 * mix] = min(load, rest), max(load, rest)


@inlined
def _add_children(
    data: LineData,
    parents: Layer,
    count: int,
    to_pay: tuple[float, float],
    station: int,
    children: Layer,
    goal: Goal,
    stack: Stack,
) -> int:
    """Extend each gathered label by the station on the stack, and return the steps taken.

    `to_pay` is the station's equipment cost, and a bound on that and all later equipment.
    """
    slot, steps, child = NONE, count, stack.child
    for label in stack.labels[:count]:
        values = parents.labels.values[label]
        for low in range(LOW, len(values), 2):
            child[low] = min(values[low], stack.cover[low])
            child[low + 1] = max(values[low + 1], stack.cover[low + 1])
        bound = max(values[COST] + to_pay[1] + data.beta * _load_ranges(child), values[BOUND])
        if bound < goal.cutoff:
            if slot == NONE:
                slot = find_slot(children.slots, children.labels.keys, stack.key)
            child[COST], child[BOUND] = values[COST] + to_pay[0], bound
            insert(children, slot, stack.key, child, (station + 1, label), data.beta)
            steps += 40
    return steps
