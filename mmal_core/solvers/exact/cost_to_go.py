"""What each group would need to finish if it had the line to itself.

These are the dynamic programme's strongest bounds. They exist only for lines whose precedence
leaves few enough sets of unfinished tasks to list them all.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.data import LineData
from mmal_core.solvers.exact.options import Options, list_options, new_options, operators_needed
from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.problem.bundles import Bundles
from mmal_core.solvers.run.bits import NONE, copy_row, find_slot, has, lowest_one, slot_count
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.lanes import LANES, in_lanes
from mmal_core.solvers.run.reference import by_reference
from mmal_core.solvers.run.run import Run

SPARES = 4  # Costs are kept for 0, 1 and 2 operators more than the fewest, and for any number.
_MOST_OPTIONS = 1 << 13
_NEVER = 1 << 30  # operators, for a set that cannot be finished
_STEPS_PER_WORK = 8e8
_GRACE = 1.3  # A busy machine may take this much longer than was expected.
_LISTING_STEPS = 2e8  # Listing the sets cannot be interrupted, so it must stay short.
_SAMPLE = 100
_STEPS_PER_CALL = 40_000_000


class CostToGo(NamedTuple):
    """One row for each group and precedence-closed set of unfinished tasks, larger sets first."""

    keys: Ints  # [row]: the set's words, then the group
    slots: Ints
    operators: Ints  # [row]: the fewest that finish the set
    equipment: Floats  # [row, spare operators, first free station]: the least cost to finish it


def empty_cost_to_go(data: LineData, rows: int = 0) -> CostToGo:
    return CostToGo(
        keys=np.zeros((rows, data.all_tasks.shape[1] + 1), dtype=np.int64),
        slots=np.full(slot_count(rows), NONE, dtype=np.int64),
        operators=np.zeros(rows, dtype=np.int64),
        equipment=np.empty((0, SPARES, data.costs.shape[2])),
    )


def build_cost_to_go(data: LineData, run: Run, budget: float, most_options: float) -> CostToGo:
    """The table, or an empty one if it would take more than the budget or half the memory.

    It is also empty if a group has, on average, more than `most_options` for its next station.
    """
    groups, words = data.all_tasks.shape
    lanes, deadline = groups / -(-groups // LANES), run.used + _GRACE * budget
    affordable = budget * lanes * _STEPS_PER_WORK / _option_steps(data)  # in options
    row_bytes = 8 * (SPARES * data.costs.shape[2] + words + 6)
    by_memory = (run.settings.memory_limit_mb << 19) // row_bytes
    by_pause = _LISTING_STEPS * groups / (len(data.lead) * (20 + words))
    most_rows = int(min(by_memory, affordable / 20, by_pause))
    if _fewest_sets(data.bundles) > most_rows:
        return empty_cost_to_go(data)
    to_go = empty_cost_to_go(data, most_rows)
    ends = [0]
    for group in range(groups):
        ends.append(_list_sets(data, to_go, group, ends[-1], np.zeros(words + 1, np.int64)))
        if ends[-1] == NONE:
            return empty_cost_to_go(data)
    sample = to_go.keys[np.linspace(0, ends[-1] - 1, _SAMPLE, dtype=np.int64)]
    mean_options = _mean_options(data, sample, new_options(data, _MOST_OPTIONS))
    if mean_options > min(affordable / ends[-1], most_options):
        return empty_cost_to_go(data)
    to_go = to_go._replace(equipment=np.empty((ends[-1], *to_go.equipment.shape[1:])))

    def fill(group: int) -> float:
        """The work done, negative if the group's rows are left unfinished."""
        options, key = new_options(data, _MOST_OPTIONS), np.zeros(words + 1, dtype=np.int64)
        rows, price = np.zeros(_MOST_OPTIONS, dtype=np.int64), np.zeros(data.costs.shape[2])
        row, work, most = ends[group + 1], 0.0, _STEPS_PER_CALL // _option_steps(data) + 1
        while row > ends[group]:
            row, listed = _fill_rows(data, to_go, ends[group], row, most, options, key, rows, price)
            work += listed * _option_steps(data) / _STEPS_PER_WORK
            if row == NONE or run.interrupted() or run.used > deadline:
                return -work
        return work

    work = in_lanes(fill, range(groups), run.settings.threads)
    run.spend(sum(map(abs, work)) / lanes)
    return to_go if min(work) > 0 else empty_cost_to_go(data)


def _fewest_sets(bundles: Bundles) -> int:
    """Bundles at the same depth of the graph are independent, so each subset gives another set."""
    depth = [0] * len(bundles.group)
    start, before = bundles.before.start.tolist(), bundles.before.items.tolist()
    for bundle in range(len(depth)):
        depth[bundle] = max(
            (depth[u] + 1 for u in before[start[bundle] : start[bundle + 1]]), default=0
        )
    return sum(2**count - 1 for count in Counter(zip(bundles.group, depth, strict=True)).values())


@inlined
def find_row(to_go: CostToGo, group: int, to_do: Ints, done_now: Ints, key: Ints) -> int:
    for word in range(len(to_do)):
        key[word] = to_do[word] & ~done_now[word]
    key[len(to_do)] = group
    return to_go.slots[find_slot(to_go.slots, to_go.keys, key)]


def _option_steps(data: LineData) -> int:
    """A measure of the work to list one option and take it into a row."""
    return 40 + 2 * len(data.lead) // len(data.all_tasks) + SPARES * data.costs.shape[2]


@bare_kernel
def _mean_options(data: LineData, keys: Ints, options: Options) -> float:
    data, options = by_reference(data), by_reference(options)
    total = 0
    for row in range(len(keys)):
        total += _list_all_options(data, keys[row], options)
    return total / len(keys)


@inlined
def _list_all_options(data: LineData, key: Ints, options: Options) -> int:
    """A group may use operators that another group's task has earned."""
    to_do, most = key[:-1], len(data.costs)
    if most > 1 and len(data.all_tasks) == 1:
        most = 1
        for bundle in range(len(data.lead)):
            most = max(most, data.bundles.earns[bundle] * has(to_do, data.lead[bundle]))
    return list_options(data, key[-1], to_do, most, options, 0, len(options.load))


@bare_kernel
def _list_sets(data: LineData, to_go: CostToGo, group: int, start: int, key: Ints) -> int:
    """List the group's sets from row `start`. Returns the next free row, or NONE if full."""
    data, to_go = by_reference(data), by_reference(to_go)
    bundles, keys = data.bundles, to_go.keys
    copy_row(data.all_tasks[group], key)
    key[-1] = group
    row, end = start, _add_set(to_go, key, start)
    while row < end:
        for bundle in range(bundles.first[group], bundles.first[group + 1]):
            if end != NONE and _is_ready(data, keys[row], bundle):
                copy_row(keys[row], key)
                for entry in range(bundles.tasks.start[bundle], bundles.tasks.start[bundle + 1]):
                    task = bundles.tasks.items[entry]
                    key[task >> 6] &= ~(1 << (task & 63))
                end = _add_set(to_go, key, end)
        row += 1
    return end


@inlined
def _is_ready(data: LineData, to_do: Ints, bundle: int) -> bool:
    if not has(to_do, data.lead[bundle]):
        return False
    before = data.bundles.before
    blocked = False
    for arc in range(before.start[bundle], before.start[bundle + 1]):
        blocked |= has(to_do, data.lead[before.items[arc]])
    return not blocked


@inlined
def _add_set(to_go: CostToGo, key: Ints, end: int) -> int:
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
    data: LineData,
    to_go: CostToGo,
    first: int,
    row: int,
    most: int,
    options: Options,
    key: Ints,
    rows: Ints,
    price: Floats,
) -> tuple[int, int]:
    """Fill some rows before `row`, last first, so that each finds its subsets ready.

    Returns the last row filled, or NONE if a set has too many options, and the options listed:
    it stops once they reach `most`.
    """
    data, to_go, options = by_reference(data), by_reference(to_go), by_reference(options)
    listed = 0
    while row > first and listed < most:
        row -= 1
        to_do, group = to_go.keys[row, :-1], to_go.keys[row, -1]
        count = _list_all_options(data, to_go.keys[row], options)
        listed += count
        if count == len(rows):
            return NONE, listed
        finished = count == 1 and _is_empty(to_do)
        fewest = 0 if finished else _NEVER
        for option in range(1, count):
            rows[option], operators = NONE, _least_operators(data, options, option)
            if operators:
                rows[option] = find_row(to_go, group, to_do, options.tasks[option], key)
                fewest = min(fewest, to_go.operators[rows[option]] + operators)
        to_go.operators[row] = fewest
        _fill(to_go.equipment[row], 0.0 if finished else np.inf)
        for option in range(1, count):
            if rows[option] != NONE:
                operators = _least_operators(data, options, option)
                _price_option(data.costs[operators - 1], options.tasks[option], price)
                _take_option(to_go, row, rows[option], operators, price)
        _allow_closed_stations(to_go.equipment[row])
    return row, listed


@inlined
def _is_empty(tasks: Ints) -> bool:
    bits = 0
    for word in range(len(tasks)):
        bits |= tasks[word]
    return bits == 0


@inlined
def _least_operators(data: LineData, options: Options, option: int) -> int:
    """At a station where the group takes the option; 0 if no station can have so many."""
    if len(data.costs) == 1:
        return 1
    needed = operators_needed(data, options.busy[option])
    return needed if len(data.all_tasks) > 1 or needed <= options.earns[option] else 0


@inlined
def _fill(table: Floats, value: float) -> None:
    for spare in range(SPARES):
        for station in range(table.shape[1]):
            table[spare, station] = value


@inlined
def _price_option(table: Floats, tasks: Ints, price: Floats) -> None:
    for station in range(len(price)):
        price[station] = 0.0
    for word in range(len(tasks)):
        bits = tasks[word]
        while bits:
            costs = table[64 * word + lowest_one(bits)]
            bits &= bits - 1
            for station in range(len(price)):
                price[station] += costs[station]


@inlined
def _take_option(to_go: CostToGo, row: int, rest: int, operators: int, price: Floats) -> None:
    wasted = to_go.operators[rest] + operators - to_go.operators[row]
    for spare in range(min(wasted, SPARES - 1), SPARES):
        here = to_go.equipment[row, spare]
        then = to_go.equipment[rest, spare if spare == SPARES - 1 else spare - wasted]
        for station in range(len(price) - 1):
            cost = price[station] + then[station + 1]
            here[station] = cost if cost < here[station] else here[station]
        here[-1] = min(here[-1], price[-1] + then[-1])


@inlined
def _allow_closed_stations(table: Floats) -> None:
    for spare in range(SPARES):
        for station in range(table.shape[1] - 2, -1, -1):
            table[spare, station] = min(table[spare, station], table[spare, station + 1])
