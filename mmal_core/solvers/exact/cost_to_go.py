"""The cost-to-go table: what each group would need to finish if it had the line to itself.

These are the dynamic programme's strongest bounds. They exist only for lines whose precedence
leaves few enough sets of unfinished tasks to list them all.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from mmal_core.model.features import ONE_SIDED
from mmal_core.solvers.exact.data import (
    LineData,
    Picks,
    is_ready,
    list_picks,
    new_picks,
    operators_for,
)
from mmal_core.solvers.exact.tuning import TUNING
from mmal_core.solvers.problem.arrays import Floats, Ints, ceil_div
from mmal_core.solvers.problem.bundles import Bundles
from mmal_core.solvers.run.bits import (
    NONE,
    copy_row,
    find_slot,
    has,
    lowest_one,
    slot_count,
    without_lowest,
)
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.lanes import LANES, in_lanes
from mmal_core.solvers.run.run import Run

TABLE_HONOURS = ONE_SIDED
ANY_SPARE = 3  # Costs are kept for 0, 1 and 2 operators more than the fewest, and for any number.
_NEVER = 1 << 30  # The operators for a set that cannot be finished.


class CostToGo(NamedTuple):
    """One row for each group and precedence-closed set of unfinished tasks, larger sets first."""

    keys: Ints  # [row]: the set's words, then the group
    slots: Ints  # a hash table of the rows
    operators: Ints  # [row]: the fewest that finish the set
    equipment: Floats  # [row, spare operators, first free station]: the least cost to finish it


def build_cost_to_go(data: LineData, run: Run, budget: float, most_picks: float) -> CostToGo:
    """The table, or one without rows if it would take more than the budget or half the memory.

    Nor has it rows if a group has, on average, more than `most_picks` for its next station.
    """
    groups, deadline = len(data.all_tasks), run.used + TUNING.table_overrun * budget
    lanes = groups / ceil_div(groups, LANES)
    affordable_picks = budget * lanes * TUNING.table_steps_per_work / _pick_steps(data)
    most_rows = _most_rows(data, run, affordable_picks)
    if not run.problem.features <= TABLE_HONOURS or _fewest_sets(data.bundles) > most_rows:
        return _new_table(data, 0)
    to_go, starts = _new_table(data, most_rows), [0]
    for group in range(groups):
        starts.append(_list_sets(data, to_go, group, starts[-1], _new_scratch(data)))
        if starts[-1] == NONE:
            return _new_table(data, 0)
    rows = starts[-1]
    sample = to_go.keys[np.linspace(0, rows - 1, TUNING.table_sample, dtype=np.int64)]
    mean_picks = _mean_picks(data, sample, _new_scratch(data).picks)
    if mean_picks > min(affordable_picks / rows, most_picks):
        return _new_table(data, 0)
    to_go = to_go._replace(equipment=np.empty((rows, *to_go.equipment.shape[1:])))

    def fill(group: int) -> tuple[bool, float]:
        """Fill the group's rows. Returns whether they are finished, and the work done."""
        scratch, row, work = _new_scratch(data), starts[group + 1], 0.0
        per_call = TUNING.table_steps_per_call // _pick_steps(data) + 1
        while row > starts[group]:
            row, listed = _fill_rows(data, to_go, starts[group], row, per_call, scratch)
            work += listed * _pick_steps(data) / TUNING.table_steps_per_work
            if row == NONE or run.interrupted() or run.used > deadline:
                return False, work
        return True, work

    finished, work = zip(*in_lanes(fill, range(groups), run.settings.threads), strict=True)
    run.spend(sum(work) / lanes)
    return to_go if all(finished) else _new_table(data, 0)


class _Scratch(NamedTuple):
    picks: Picks
    rest: Ints  # [pick]: the row of what is left after it
    key: Ints
    price: Floats  # [station]: of one pick's equipment


def _new_scratch(data: LineData) -> _Scratch:
    return _Scratch(
        picks=new_picks(data, TUNING.table_picks),
        rest=np.zeros(TUNING.table_picks, dtype=np.int64),
        key=np.zeros(data.all_tasks.shape[1] + 1, dtype=np.int64),
        price=np.zeros(data.costs.shape[2]),
    )


def _new_table(data: LineData, rows: int) -> CostToGo:
    """Room for the sets. That for their costs is added once the sets have been counted."""
    return CostToGo(
        keys=np.zeros((rows, data.all_tasks.shape[1] + 1), dtype=np.int64),
        slots=np.full(slot_count(rows), NONE, dtype=np.int64),
        operators=np.zeros(rows, dtype=np.int64),
        equipment=np.empty((0, ANY_SPARE + 1, data.costs.shape[2])),
    )


def _pick_steps(data: LineData) -> int:
    """A measure of the work to list one pick and take it into a row."""
    costs_per_row = (ANY_SPARE + 1) * data.costs.shape[2]
    return 40 + 2 * len(data.bundles.lead) // len(data.all_tasks) + costs_per_row


def _most_rows(data: LineData, run: Run, affordable_picks: float) -> int:
    groups, words = data.all_tasks.shape
    row_bytes = 8 * ((ANY_SPARE + 1) * data.costs.shape[2] + words + 6)
    by_memory = (run.settings.memory_limit_mb << 20) // 2 // row_bytes
    by_pause = TUNING.table_listing_steps * groups / (len(data.bundles.lead) * (20 + words))
    return int(min(by_memory, affordable_picks / TUNING.table_picks_per_row, by_pause))


def _fewest_sets(bundles: Bundles) -> int:
    """Bundles at the same depth of the graph are independent, so each subset gives another set."""
    depth: list[int] = []
    for bundle in range(len(bundles.group)):
        depth.append(max((depth[before] + 1 for before in bundles.before.of(bundle)), default=0))
    return sum(2**count - 1 for count in Counter(zip(bundles.group, depth, strict=True)).values())


@inlined
def find_row(to_go: CostToGo, group: int, to_do: Ints, done_now: Ints, key: Ints) -> int:
    """The row of what the group has left to do after `done_now`. It overwrites `key`."""
    for word in range(len(to_do)):
        key[word] = to_do[word] & ~done_now[word]
    key[len(to_do)] = group
    return to_go.slots[find_slot(to_go.slots, to_go.keys, key)]


@bare_kernel
def _mean_picks(data: LineData, keys: Ints, picks: Picks) -> float:
    total = 0
    for row in range(len(keys)):
        total += _list_all_picks(data, keys[row], picks)
    return total / len(keys)


@inlined
def _list_all_picks(data: LineData, key: Ints, picks: Picks) -> int:
    """List a row's picks for as many operators as a station can have, and count them.

    A group may use operators that another group's task has earned. A lone group has only its own.
    """
    to_do, operators = key[:-1], data.max_operators
    if operators > 1 and len(data.all_tasks) == 1:
        operators = 1
        for bundle in range(len(data.bundles.lead)):
            if has(to_do, data.bundles.lead[bundle]):
                operators = max(operators, data.bundles.earns[bundle])
    return list_picks(data, key[-1], to_do, operators, picks, 0, len(picks.load))


@bare_kernel
def _list_sets(data: LineData, to_go: CostToGo, group: int, start: int, scratch: _Scratch) -> int:
    """List the group's sets from row `start`. Returns the next free row, or NONE if it is full."""
    bundles, key, nothing = data.bundles, scratch.key, scratch.picks.tasks[0]
    copy_row(data.all_tasks[group], key)
    key[-1] = group
    row, end = start, _add_set(to_go, key, start)
    while row < end:
        to_do = to_go.keys[row]
        for bundle in range(bundles.first[group], bundles.first[group + 1]):
            if has(to_do, bundles.lead[bundle]) and is_ready(bundles, bundle, to_do, nothing):
                copy_row(to_do, key)
                for entry in range(bundles.tasks.start[bundle], bundles.tasks.start[bundle + 1]):
                    task = bundles.tasks.items[entry]
                    key[task >> 6] &= ~(1 << (task & 63))
                end = _add_set(to_go, key, end)
                if end == NONE:
                    return NONE
        row += 1
    return end


@inlined
def _add_set(to_go: CostToGo, key: Ints, end: int) -> int:
    """Make the set row `end` unless it is known. Returns the next free row, or NONE."""
    slot = find_slot(to_go.slots, to_go.keys, key)
    if to_go.slots[slot] != NONE:
        return end
    if end == len(to_go.keys):
        return NONE
    copy_row(key, to_go.keys[end])
    to_go.slots[slot] = end
    return end + 1


@bare_kernel
def _fill_rows(
    data: LineData, to_go: CostToGo, first: int, row: int, most: int, scratch: _Scratch
) -> tuple[int, int]:
    """Fill the rows before `row`, last first, so that each finds its subsets ready.

    It stops at row `first`, or once it has listed `most` picks. It returns the last row filled,
    or NONE if a set has too many picks, and the number of picks listed.
    """
    listed = 0
    while row > first and listed < most:
        row -= 1
        count = _list_all_picks(data, to_go.keys[row], scratch.picks)
        listed += count
        if count == len(scratch.rest):
            return NONE, listed
        _fill_row(data, to_go, row, count, scratch)
    return row, listed


@inlined
def _fill_row(data: LineData, to_go: CostToGo, row: int, count: int, scratch: _Scratch) -> None:
    """Find the row's fewest operators over its `count` picks, and then its least costs."""
    to_do, group, costs = to_go.keys[row, :-1], to_go.keys[row, -1], to_go.equipment[row]
    picks, rest = scratch.picks, scratch.rest
    is_finished = count == 1 and not to_do.any()
    to_go.operators[row] = 0 if is_finished else _NEVER
    costs[:] = 0.0 if is_finished else np.inf
    for pick in range(1, count):
        operators = _least_operators(data, picks, pick)
        if operators:
            rest[pick] = find_row(to_go, group, to_do, picks.tasks[pick], scratch.key)
            in_all = operators + to_go.operators[rest[pick]]
            to_go.operators[row] = min(to_go.operators[row], in_all)
    for pick in range(1, count):
        operators = _least_operators(data, picks, pick)
        if operators:
            _price_pick(data.costs[operators - 1], picks.tasks[pick], scratch.price)
            _take_pick(to_go, row, rest[pick], operators, scratch.price)
    for spare in range(ANY_SPARE + 1):  # The first free station may also be left closed.
        for station in range(costs.shape[1] - 2, -1, -1):
            costs[spare, station] = min(costs[spare, station], costs[spare, station + 1])


@inlined
def _least_operators(data: LineData, picks: Picks, pick: int) -> int:
    """The fewest at a station where the group takes the pick, or 0 if none can have so many."""
    if data.max_operators == 1:
        return 1
    needed = operators_for(data.bundles, picks.busy[pick])
    return needed if len(data.all_tasks) > 1 or needed <= picks.earns[pick] else 0


@inlined
def _price_pick(table: Floats, tasks: Ints, price: Floats) -> None:
    price[:] = 0.0
    for word in range(len(tasks)):
        bits = tasks[word]
        while bits:
            costs = table[64 * word + lowest_one(bits)]
            bits = without_lowest(bits)
            for station in range(len(price)):
                price[station] += costs[station]


@inlined
def _take_pick(to_go: CostToGo, row: int, rest: int, operators: int, price: Floats) -> None:
    """Lower the row's costs to those of one station at this price, followed by row `rest`."""
    wasted = to_go.operators[rest] + operators - to_go.operators[row]
    for spare in range(min(wasted, ANY_SPARE), ANY_SPARE + 1):
        here = to_go.equipment[row, spare]
        then = to_go.equipment[rest, spare if spare == ANY_SPARE else spare - wasted]
        for station in range(len(price) - 1):
            cost = price[station] + then[station + 1]
            here[station] = cost if cost < here[station] else here[station]
        here[-1] = min(here[-1], price[-1] + then[-1])
