"""The compiled part of packing: fill one station at random, shunning waits."""

from typing import NamedTuple

from mmal_core.model.decimals import Bools, Floats, Ints
from mmal_core.solvers.positions.chance import below, uniform
from mmal_core.solvers.positions.line import NOWHERE
from mmal_core.solvers.problem.bundles import Lists
from mmal_core.solvers.run.jit import bare_kernel, inlined

# A task's bid is multiplied by these if it ends just at the takt, or leaves just the time that
# another ready task takes. Both outbid any urge.
_PERFECT_FIT, _PAIRED_FIT = 1e12, 1e6
TIME_SLOTS = 1024


class Packing(NamedTuple):
    """A line with one time for each task, seen from one of its ends."""

    time: Floats  # [task]
    room: float
    allowed: Bools  # [task, position]
    after: Lists  # [task]
    urges: Floats  # [rule, task]: each fill follows one rule, and draws tasks by their urges
    measures: Floats  # [task, column]: what is summed over each fill
    vacancy_odds: float


class Bench(NamedTuple):
    """Where one station is filled. After each fill, it is as it was for the partial line."""

    dice: Ints
    blockers: Ints  # [task]: its predecessors without a place, and 1 more if it has one
    ready: Ints  # the tasks without blockers, in the first slots
    ready_at_first: Ints  # the same, before the station got any task
    by_time: Ints  # [time modulo TIME_SLOTS]: the last task of that time to become ready
    release: Floats  # [task]: when its predecessors at this station end
    taken: Ints  # the station's tasks in order, in the first slots
    position: Ints  # [task]
    free: Floats  # [position]: when its operator is free
    is_done: Bools  # [position]: it takes no more tasks


class Fills(NamedTuple):
    """A seed fixes a fill, so only the few that are kept need to be written out."""

    parent: Ints  # [fill]: the partial line that it extends; equal ones follow each other
    seed: Ints  # [fill]
    sums: Floats  # [fill, column] of `Packing.measures`
    operators: Ints  # [fill]
    place: Ints  # [fill, task]: a copy of its parent's, to add the fill to; or no rows at all
    rank: Ints  # likewise


@bare_kernel
def fill_stations(packing: Packing, bench: Bench, lines: Ints, station: int, fills: Fills) -> int:
    """Make the fills for partial lines [line, task] of workplaces. Returns the steps it took."""
    steps = ready = 0
    for fill in range(len(fills.seed)):
        if fill == 0 or fills.parent[fill] != fills.parent[fill - 1]:
            ready = _prepare(packing, bench, lines[fills.parent[fill]])
            steps += 2 * len(packing.time)
        bench.dice[0] = fills.seed[fill]
        count, looks = _fill(packing, bench, ready)
        steps += looks + 10 * count
        _write_down(packing, bench, count, station, fills, fill)
        _take_back(packing, bench, count)
    return steps


@inlined
def _write_down(
    packing: Packing, bench: Bench, count: int, station: int, fills: Fills, fill: int
) -> None:
    positions = len(bench.free)
    for position in range(positions):
        if bench.free[position] > 0:
            fills.operators[fill] += 1
    for slot in range(count):
        task = bench.taken[slot]
        for column in range(packing.measures.shape[1]):
            fills.sums[fill, column] += packing.measures[task, column]
        if len(fills.place):
            fills.place[fill, task] = station * positions + bench.position[task]
            fills.rank[fill, task] = slot


@inlined
def _take_back(packing: Packing, bench: Bench, count: int) -> None:
    for slot in range(count):
        task = bench.taken[slot]
        bench.blockers[task] -= 1
        for index in range(packing.after.start[task], packing.after.start[task + 1]):
            bench.blockers[packing.after.items[index]] += 1
            bench.release[packing.after.items[index]] = 0.0


@inlined
def _prepare(packing: Packing, bench: Bench, place: Ints) -> int:
    """Set the bench up for a partial line. Returns how many tasks are ready."""
    for task in range(len(place)):
        bench.blockers[task] = 0 if place[task] == NOWHERE else 1
    for task in range(len(place)):
        if place[task] == NOWHERE:
            for index in range(packing.after.start[task], packing.after.start[task + 1]):
                bench.blockers[packing.after.items[index]] += 1
    ready = 0
    for task in range(len(place)):
        if not bench.blockers[task]:
            bench.ready_at_first[ready], ready = task, ready + 1
    return ready


@inlined
def _fill(packing: Packing, bench: Bench, ready: int) -> tuple[int, int]:
    """Give the first free operator a task, until none fits anywhere.

    Returns how many tasks the station got, and how many were looked at.
    """
    positions, rule = len(bench.free), below(bench.dice, len(packing.urges))
    for slot in range(ready):
        _set_ready(packing, bench, slot, bench.ready_at_first[slot])
    for position in range(positions):
        bench.free[position] = 0.0
    staffed = _draw_staff(packing, bench)
    count = looks = 0
    _resume(bench, staffed)
    while True:
        position = _first_free(bench)
        if position == NOWHERE:
            return count, looks
        slot = _choose(packing, bench, ready, position, rule)
        looks += ready
        if slot == NOWHERE:
            bench.is_done[position] = True
            continue
        task, ready = bench.ready[slot], ready - 1
        bench.ready[slot] = bench.ready[ready]
        bench.taken[count], bench.position[task], count = task, position, count + 1
        before, ready = ready, _start_task(packing, bench, task, ready)
        if ready > before:
            _resume(bench, staffed)


@inlined
def _start_task(packing: Packing, bench: Bench, task: int, ready: int) -> int:
    """Time the task at its position and release its successors. Returns how many are now ready."""
    position = bench.position[task]
    end = max(bench.free[position], bench.release[task]) + packing.time[task]
    bench.free[position] = end
    bench.blockers[task] += 1
    for index in range(packing.after.start[task], packing.after.start[task + 1]):
        later = packing.after.items[index]
        bench.release[later] = max(bench.release[later], end)
        bench.blockers[later] -= 1
        if not bench.blockers[later]:
            _set_ready(packing, bench, ready, later)
            ready += 1
    return ready


@inlined
def _draw_staff(packing: Packing, bench: Bench) -> int:
    """A bit for each position that may get work."""
    everyone = (1 << len(bench.free)) - 1
    if uniform(bench.dice) < packing.vacancy_odds:
        return 1 + below(bench.dice, everyone - 1)
    return everyone


@inlined
def _resume(bench: Bench, staffed: int) -> None:
    """Let every staffed position look for a task again."""
    for position in range(len(bench.free)):
        bench.is_done[position] = (staffed >> position) & 1 == 0


@inlined
def _first_free(bench: Bench) -> int:
    """The position that is free first, with a tie drawn by lot. NOWHERE if all are done."""
    first, positions = NOWHERE, len(bench.free)
    offset = below(bench.dice, positions)
    for step in range(positions):
        position = (step + offset) % positions
        is_earlier = first == NOWHERE or bench.free[position] < bench.free[first]
        if is_earlier and not bench.is_done[position]:
            first = position
    return first


@inlined
def _choose(packing: Packing, bench: Bench, ready: int, position: int, rule: int) -> int:
    """The slot of the ready task that fits and bids most, or NOWHERE.

    A task that needs no wait bids a random part of its urge. Any other bids less than 0, by the
    length of its wait.
    """
    chosen, best, free = NOWHERE, -2 * packing.room, bench.free[position]
    for slot in range(ready):
        task = bench.ready[slot]
        start = max(free, bench.release[task])
        end = start + packing.time[task]
        if end <= packing.room and packing.allowed[task, position]:
            bid = free - start
            if start == free:
                bid = packing.urges[rule, task] * uniform(bench.dice)
                if end == packing.room:
                    bid *= _PERFECT_FIT
                elif _has_filler(packing, bench, task, position, packing.room - end):
                    bid *= _PAIRED_FIT
            if bid > best:
                chosen, best = slot, bid
    return chosen


@inlined
def _set_ready(packing: Packing, bench: Bench, slot: int, task: int) -> None:
    bench.ready[slot] = task
    bench.by_time[int(packing.time[task]) % TIME_SLOTS] = task


@inlined
def _has_filler(packing: Packing, bench: Bench, task: int, position: int, gap: float) -> bool:
    """Whether another ready task is known to take just the time that this one leaves."""
    other = bench.by_time[int(gap) % TIME_SLOTS]
    if packing.time[other] != gap or other == task:
        return False
    return bench.blockers[other] == 0 and packing.allowed[other, position]
