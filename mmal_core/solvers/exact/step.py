"""Open one more station: every way to go on from one state."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.candidates import (
    Candidates,
    list_candidates,
    new_candidates,
    shortlist,
    total_price,
)
from mmal_core.solvers.exact.cost_to_go import CostToGo
from mmal_core.solvers.exact.data import PLAN, LineData, keeps_budgets, operators_for
from mmal_core.solvers.exact.layer import BOUND, COST, FREE, HIGH, LOW, MOVES, Layer, insert
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import NONE, count_ones, find_slot, has, lowest_one, without_lowest
from mmal_core.solvers.run.jit import bare_kernel, inlined

MOST_PARENTS = 1 << 12  # The labels of one state that one station can extend.
_STEPS_PER_CALL = 8_000_000  # `expand` then returns, so that Stop can take effect.
_NOISE = 1e-9  # Loads are floats. Only the whole numbers of the capacity rows decide what fits.


class Step(NamedTuple):
    """What holds for all the stations that one call of `expand` opens."""

    parents: Layer
    children: Layer
    operators: int  # at this station
    later: int  # operators after this station
    cutoff: float  # labels with this bound or more are dropped
    effort: int  # the most steps for one state and station


class Scratch(NamedTuple):
    """One lane's working arrays. Entry g is the station once the groups before g have chosen."""

    candidates: Candidates
    cursor: Ints  # [g]: the next entry of group g's shortlist to try
    equipped: Ints  # [g, word]
    again: Ints  # [g, word]: tasks known to be needed at a later station too
    load: Floats  # [g]: in the plan
    surplus: Floats  # [g]
    state: Ints  # that the choices lead to
    labels: Ints  # the parent labels that can use this station
    cover: Floats  # like a label's values: loads that the final ranges must cover
    child: Floats  # a new label's values
    tally: np.record  # `steps` so far, and `lost`: the least bound of anything that was cut


class _Opening(NamedTuple):
    """A station that is being opened from one state."""

    state: Ints
    station: int
    column: int  # of the cost tables
    labels: Ints  # the parents
    base: float  # from here on: the least floor, and each unfinished task where it is cheapest
    room: float  # what the best parent can pay beyond that and stay below the cutoff
    spare_moves: int  # the most that any parent has left
    low: float  # the widest load window of the parents, in the plan, times the station's operators
    high: float


class _Price(NamedTuple):
    """What the chosen station takes, and a bound on what it and all later stations take."""

    equipment: float
    equipment_to_end: float
    moves: int
    moves_to_end: int


def new_scratch(data: LineData, picks_per_group: int) -> Scratch:
    groups, words = data.all_tasks.shape
    tally = np.rec.fromrecords([(0, np.inf)], formats="i8,f8", names="steps,lost")[0]
    return Scratch(
        candidates=new_candidates(data, picks_per_group, tally),
        cursor=np.zeros(groups + 1, dtype=np.int64),
        equipped=np.zeros((groups + 1, words), dtype=np.int64),
        again=np.zeros((groups + 1, words), dtype=np.int64),
        load=np.zeros(groups + 1),
        surplus=np.zeros(groups + 1),
        state=np.zeros(groups * words, dtype=np.int64),
        labels=np.zeros(MOST_PARENTS, dtype=np.int64),
        cover=np.zeros(LOW + 2 * data.bundles.load.shape[1]),
        child=np.zeros(LOW + 2 * data.bundles.load.shape[1]),
        tally=tally,
    )


@bare_kernel
def expand(data: LineData, to_go: CostToGo, step: Step, states: Ints, scratch: Scratch) -> int:
    """Expand some of `states`, each given by its first label, and return how many are finished.

    It stops after a short while, or when the children's layer is full. Expanding a state again is
    harmless.
    """
    tally, began = scratch.tally, scratch.tally.steps
    later_stations = _later_stations(data, step)
    for done, head in enumerate(states):
        if tally.steps - began > _STEPS_PER_CALL:
            return done
        bound, first, last = _survey(step.parents, head)
        if bound >= step.cutoff:
            continue
        state = step.parents.keys[head]
        if not list_candidates(data, to_go, state, step.operators, step.later, scratch.candidates):
            tally.lost = min(tally.lost, bound)
        # Past the cost table stations are alike, so none is left closed there.
        last = min(max(last, data.costs.shape[2] - 1), data.stations - 1 - later_stations)
        for station in range(first, last + 1):
            if not _open_station(data, to_go, step, head, station, scratch):
                tally.lost = min(tally.lost, bound)
            if _is_full(step.children):
                return done
    return len(states)


@inlined
def _later_stations(data: LineData, step: Step) -> int:
    """The fewest that can hold the later operators."""
    return (step.later + data.max_operators - 1) // data.max_operators


@inlined
def _is_full(children: Layer) -> bool:
    return children.size[0] + MOST_PARENTS > len(children.chain)


@inlined
def _survey(parents: Layer, label: int) -> tuple[float, int, int]:
    """A state's least bound, and the least and greatest first free station of its labels."""
    bound, first, last = np.inf, parents.links[label, FREE], 0
    while label != NONE:
        free = parents.links[label, FREE]
        bound = min(bound, parents.values[label, BOUND])
        first, last = min(first, free), max(last, free)
        label = parents.chain[label]
    return bound, first, last


@inlined
def _open_station(
    data: LineData, to_go: CostToGo, step: Step, head: int, station: int, scratch: Scratch
) -> bool:
    """Add the children of one state at one station. Returns False if some were left out."""
    candidates, costs = scratch.candidates, data.costs[step.operators - 1]
    state, column = step.parents.keys[head], min(station, costs.shape[1] - 1)
    count, least, low, high = _gather(data, step, head, station, scratch.labels)
    base = total_price(data.cheapest, candidates.unfinished, column)
    base += data.floor_cost * (1 + _later_stations(data, step))
    room = step.cutoff - least - base
    if count == 0 or not room > 0:
        return count < MOST_PARENTS
    groups, words = data.all_tasks.shape
    for group in range(groups - 1, -1, -1):
        to_do = state[group * words : (group + 1) * words]
        if not shortlist(data, to_go, group, to_do, costs, column, room, candidates):
            return count < MOST_PARENTS
    low, high = low * step.operators, high * step.operators
    labels = scratch.labels[:count]
    spare_moves = data.max_moves - _fewest_moves(step.parents, labels)
    opening = _Opening(state, station, column, labels, base, room, spare_moves, low, high)
    return _combine_picks(data, step, opening, scratch) and count < MOST_PARENTS


@inlined
def _gather(
    data: LineData, step: Step, label: int, station: int, found: Ints
) -> tuple[int, float, float, float]:
    """Collect the labels that may open this station next.

    Returns their count, their least cost with balance, and their widest window in the plan.
    """
    count, least, low, high = 0, np.inf, np.inf, -np.inf
    while label != NONE and count < len(found):
        values, free = step.parents.values[label], step.parents.links[label, FREE]
        can_open = free == station or free < station < data.costs.shape[2]
        if can_open and values[BOUND] < step.cutoff:
            found[count] = label
            count += 1
            least = min(least, values[COST] + data.beta * _load_ranges(values))
            low, high = min(low, values[LOW]), max(high, values[HIGH])
        label = step.parents.chain[label]
    return count, least, low, high


@inlined
def _fewest_moves(parents: Layer, labels: Ints) -> int:
    fewest = parents.links[labels[0], MOVES]
    for label in labels:
        fewest = min(fewest, parents.links[label, MOVES])
    return fewest


@inlined
def _load_ranges(values: Floats) -> float:
    total = 0.0
    for low in range(LOW, len(values), 2):
        total += values[low + 1] - values[low]
    return total


@inlined
def _combine_picks(data: LineData, step: Step, opening: _Opening, scratch: Scratch) -> bool:
    """Try each choice of one pick per group, depth first. Returns False if it ran out of effort.

    A choice is dropped as soon as the groups chosen so far overfill the station, leave too much
    for the later ones, take too many moves, or push the bound of even the best parent label to the
    cutoff.
    """
    candidates, costs = scratch.candidates, data.costs[step.operators - 1]
    beta = data.beta / step.operators  # Here a load is that of all the station's operators.
    floor = candidates.work_left[PLAN] * (1 - _NOISE) - step.later * data.cycle_time
    ceiling = step.operators * data.cycle_time * (1 + _NOISE)
    scratch.cursor[0] = candidates.start[0]
    group, steps = 0, 0
    while group >= 0 and steps <= step.effort:
        entry = _next_that_fits(data, group, scratch)
        steps += 8 + entry - scratch.cursor[group]
        if entry == candidates.short_end[group]:
            group -= 1
            continue
        scratch.cursor[group] = entry + 1
        load = scratch.load[group] + candidates.picks.load[candidates.short[entry], PLAN]
        lightest = load + candidates.least_load[group + 1]
        heaviest = load + candidates.most_load[group + 1]
        outside = max(lightest - opening.high, 0.0) + max(opening.low - heaviest, 0.0)
        surplus = max(scratch.surplus[group], candidates.surplus[entry])
        if beta * outside + surplus >= opening.room or lightest > ceiling or heaviest < floor:
            continue
        paid, extra = _choose(data, costs, opening, group, candidates.short_tasks[entry], scratch)
        if beta * outside + surplus + extra >= opening.room:
            continue
        moves, later_moves = _count_moves(data, opening.column, group + 1, scratch)
        if moves + later_moves > opening.spare_moves:
            continue
        if group + 1 < len(data.all_tasks):
            group += 1
            scratch.load[group], scratch.surplus[group] = load, surplus
            scratch.cursor[group] = candidates.start[group]
        elif _is_valid_station(data, scratch.equipped[-1]) and _is_staffed(data, step, scratch):
            if _is_full(step.children):
                break
            _note_loads(step, scratch)
            to_end = opening.base + extra + surplus
            price = _Price(paid + data.floor_cost, to_end, moves, moves + later_moves)
            steps += _add_children(data, step, opening, price, scratch)
    scratch.tally.steps += steps
    return steps <= step.effort


@inlined
def _next_that_fits(data: LineData, group: int, scratch: Scratch) -> int:
    """The group's next shortlist entry that keeps the station within its limit on tasks."""
    entry, end = scratch.cursor[group], scratch.candidates.short_end[group]
    equipped, tasks = scratch.equipped[group], scratch.candidates.short_tasks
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
    data: LineData, costs: Floats, opening: _Opening, group: int, tasks: Ints, scratch: Scratch
) -> tuple[float, float]:
    """Add a group's pick to the station.

    Returns the cost of the station's equipment so far, and how much of that comes on top of
    equipping each unfinished task once, where it is cheapest.
    """
    paid = foreseen = 0.0
    for word in range(len(tasks)):
        place = group * len(tasks) + word
        scratch.state[place] = opening.state[place] & ~tasks[word]
        again = scratch.again[group + 1, word] = scratch.again[group, word] | scratch.state[place]
        bits = scratch.equipped[group + 1, word] = scratch.equipped[group, word] | tasks[word]
        while bits:
            bit = lowest_one(bits)
            bits = without_lowest(bits)
            paid += costs[64 * word + bit, opening.column]
            least = data.cheapest[64 * word + bit, opening.column]
            foreseen += 0.0 if again & (1 << bit) else least
    return paid, paid - foreseen


@inlined
def _count_moves(data: LineData, column: int, groups: int, scratch: Scratch) -> tuple[int, int]:
    """The moves that the first groups' choices take at this station, and at least at later ones."""
    stranded = data.stranded[min(column + 1, len(data.stranded) - 1)]
    here = later = 0
    for word in range(len(stranded)):
        here += count_ones(scratch.equipped[groups, word] & data.away[column, word])
        later += count_ones(scratch.again[groups, word] & stranded[word])
    return here, later


@inlined
def _is_valid_station(data: LineData, equipped: Ints) -> bool:
    """Whether the station has a task, no two that must be apart, and keeps its budgets."""
    is_open = False
    for word in range(len(equipped)):
        bits = equipped[word]
        is_open = is_open or bits != 0
        while bits and len(data.rivals.items):
            task = 64 * word + lowest_one(bits)
            bits = without_lowest(bits)
            for entry in range(data.rivals.start[task], data.rivals.start[task + 1]):
                if has(equipped, data.rivals.items[entry]):
                    return False
    return is_open and keeps_budgets(data, equipped)


@inlined
def _chosen(scratch: Scratch, group: int) -> int:
    return scratch.candidates.short[scratch.cursor[group] - 1]


@inlined
def _is_staffed(data: LineData, step: Step, scratch: Scratch) -> bool:
    """Whether the chosen picks need just the step's operators, and have earned them.

    They must also keep the limits per unit with so many.
    """
    if step.operators == 1 and not data.bundles.shared:
        return True
    picks, bundles, earned, needed = scratch.candidates.picks, data.bundles, 1, 1
    for group in range(len(data.all_tasks)):
        pick = _chosen(scratch, group)
        earned = max(earned, picks.earns[pick])
        needed = max(needed, operators_for(bundles, picks.busy[pick]))
    for row in range(bundles.shared):
        busy = 0
        for group in range(len(data.all_tasks)):
            busy += picks.busy[_chosen(scratch, group), row]
        if busy > step.operators * bundles.room[row]:
            return False
        while row >= bundles.first_timed and busy > needed * bundles.room[row]:
            needed += 1
    return needed == step.operators <= earned


@inlined
def _note_loads(step: Step, scratch: Scratch) -> None:
    """Each mix's final range must cover this station's load, and the mean of the later ones."""
    candidates, cover = scratch.candidates, scratch.cover
    for mix in range(len(candidates.work_left)):
        work = 0.0
        for group in range(len(candidates.end)):
            work += candidates.picks.load[_chosen(scratch, group), mix]
        load = work / step.operators
        rest = (candidates.work_left[mix] - work) / step.later if step.later else load
        cover[LOW + 2 * mix], cover[HIGH + 2 * mix] = min(load, rest), max(load, rest)


@inlined
def _add_children(
    data: LineData, step: Step, opening: _Opening, price: _Price, scratch: Scratch
) -> int:
    """Extend each parent label by the chosen station, and return the steps taken."""
    slot, steps, child, children = NONE, len(opening.labels), scratch.child, step.children
    for label in opening.labels:
        values, moves = step.parents.values[label], step.parents.links[label, MOVES]
        for low in range(LOW, len(values), 2):
            child[low] = min(values[low], scratch.cover[low])
            child[low + 1] = max(values[low + 1], scratch.cover[low + 1])
        balance = data.beta * _load_ranges(child)
        bound = max(values[COST] + price.equipment_to_end + balance, values[BOUND])
        if bound < step.cutoff and moves + price.moves_to_end <= data.max_moves:
            if slot == NONE:
                slot = find_slot(children.slots, children.keys, scratch.state)
            child[COST], child[BOUND] = values[COST] + price.equipment, bound
            links = (opening.station + 1, label, moves + price.moves)
            insert(children, slot, scratch.state, child, links, data.beta)
            steps += 40
    return steps
