"""Find the stations whose bundles are worth more, at given prices, than the station costs.

The search is depth first. Bundles join in a fixed order, and each brings along all those that must
come between it and the others. The first bundle of a station in that order is its *seed*.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints
from mmal_core.solvers.run.bits import NONE, copy_row, count_ones, has, lowest_one, without_lowest
from mmal_core.solvers.run.jit import bare_kernel, inlined

_STEPS_PER_CALL = 1_000_000  # The kernel then returns, so that Stop can take effect.
_MOST_RATES = 6  # tried for one bound


class Items(NamedTuple):
    """One group's bundles. The first measure of size is the one that binds most."""

    sizes: Ints  # [bundle, measure]
    before: Ints  # [bundle, word]: its predecessors, direct or not
    after: Ints  # [bundle, word]: its successors, direct or not
    rivals: Ints  # [bundle, word]
    tools: Ints  # [bundle, word]
    tool_slots: int


class Offer(NamedTuple):
    """What one kind of station holds, and what it gains at the present prices."""

    room: Ints  # [measure]
    base: float  # the gain of the empty station, which is at most 0
    gain: Floats  # [bundle]: its price less its equipment's cost here; -inf if it is not allowed
    tool_cost: Floats  # [tool]
    order: Ints  # the bundles that gain something


class Best(NamedTuple):
    """For each seed, the best station so far, and what no station with that seed can exceed."""

    members: Ints  # [seed, word]
    gain: Floats  # [seed]
    most: Floats  # [seed]


class Path(NamedTuple):
    """Working arrays. Row d describes the station after d choices."""

    members: Ints  # [d, word]
    before: Ints  # [d, word]: all that some member waits for
    after: Ints  # [d, word]: all that wait for some member
    tools: Ints  # [d, word]
    free: Ints  # [d, measure]
    gain: Floats  # [d]
    candidates: Ints  # [d, entry]: the later bundles of the order that could still join
    listed: Ints  # [d]: how many of those there are
    cursor: Ints  # [d]: the next one to try
    tool_gain: Floats  # [tool]
    tool_size: Floats  # [tool]


def new_path(items: Items, tool_count: int) -> Path:
    count, words = items.before.shape
    rows = count + 2
    members, before, after = np.zeros((3, rows, words), dtype=np.int64)
    tool_gain, tool_size = np.zeros((2, tool_count))
    return Path(
        members=members,
        before=before,
        after=after,
        tools=np.zeros((rows, items.tools.shape[1]), dtype=np.int64),
        free=np.zeros((rows, items.sizes.shape[1]), dtype=np.int64),
        gain=np.zeros(rows),
        candidates=np.zeros((rows, count), dtype=np.int64),
        listed=np.zeros(rows, dtype=np.int64),
        cursor=np.zeros(rows, dtype=np.int64),
        tool_gain=tool_gain,
        tool_size=tool_size,
    )


@bare_kernel
def search_seeds(
    items: Items, offer: Offer, entry: int, effort: int, best: Best, path: Path
) -> tuple[int, int]:
    """Improve `best` for a short while, with about `effort` steps at most for each seed.

    It begins at this entry of the order. Returns the next entry, and the steps taken.
    """
    copy_row(offer.room, path.free[0])
    copy_row(offer.order, path.candidates[0])
    path.gain[0], path.listed[0], steps = offer.base, len(offer.order), 0
    while entry < len(offer.order) and steps < _STEPS_PER_CALL:
        seed, entry = offer.order[entry], entry + 1
        path.cursor[0] = entry
        if _join(items, offer, path, 0, seed):
            steps += _grow(items, offer, effort, best, path, seed)
    return entry, steps


@inlined
def _grow(items: Items, offer: Offer, effort: int, best: Best, path: Path, seed: int) -> int:
    """Search the stations of the seed that stands in row 1."""
    depth, steps, is_new = 1, 0, True
    while depth > 0:
        if is_new:
            if path.gain[depth] > best.gain[seed]:
                best.gain[seed] = path.gain[depth]
                copy_row(path.members[depth], best.members[seed])
            steps += _list_candidates(items, offer, path, depth)
        steps += 1 + path.listed[depth] - path.cursor[depth]
        most = _most_gain(items, offer, path, depth, best.gain[seed])
        if most <= best.gain[seed] or steps > effort:
            best.most[seed] = max(best.most[seed], best.gain[seed], most)
            depth, is_new = depth - 1, False
        else:
            path.cursor[depth] += 1
            _join(items, offer, path, depth, path.candidates[depth, path.cursor[depth] - 1])
            depth, is_new = depth + 1, True
    return steps


@inlined
def _list_candidates(items: Items, offer: Offer, path: Path, depth: int) -> int:
    """Keep those of the row above that can still join. Returns how many were tried."""
    first, end, count = path.cursor[depth - 1], path.listed[depth - 1], 0
    for entry in range(first, end):
        bundle = path.candidates[depth - 1, entry]
        if not has(path.members[depth], bundle) and _join(items, offer, path, depth, bundle):
            path.candidates[depth, count] = bundle
            count += 1
    path.listed[depth], path.cursor[depth] = count, 0
    return end - first


@inlined
def _join(items: Items, offer: Offer, path: Path, depth: int, bundle: int) -> bool:
    """Write the next row, with the bundle and all between it and the members. False if no fit."""
    tools = _tool_count(path.tools[depth], items.tools[bundle])
    if tools > items.tool_slots or items.sizes[bundle, 0] > path.free[depth, 0]:
        return False
    row = depth + 1
    copy_row(path.members[depth], path.members[row])
    copy_row(path.tools[depth], path.tools[row])
    copy_row(path.free[depth], path.free[row])
    path.gain[row] = path.gain[depth]
    fits = _add(items, offer, path, row, bundle)
    for word in range(items.before.shape[1]):
        path.before[row, word] = path.before[depth, word] | items.before[bundle, word]
        path.after[row, word] = path.after[depth, word] | items.after[bundle, word]
        between = path.before[row, word] & path.after[row, word] & ~path.members[row, word]
        while between and fits:
            fits = _add(items, offer, path, row, 64 * word + lowest_one(between))
            between = without_lowest(between)
    return fits


@inlined
def _add(items: Items, offer: Offer, path: Path, row: int, bundle: int) -> bool:
    """Put one bundle in a row, and say whether the station still keeps its rules."""
    path.members[row, bundle >> 6] |= 1 << (bundle & 63)
    path.gain[row] += offer.gain[bundle]
    tools = _tool_count(path.tools[row], items.tools[bundle])
    for word in range(items.tools.shape[1]):
        new = items.tools[bundle, word] & ~path.tools[row, word]
        path.tools[row, word] |= new
        while new:
            path.gain[row] -= offer.tool_cost[64 * word + lowest_one(new)]
            new = without_lowest(new)
    fits = tools <= items.tool_slots and path.gain[row] > -np.inf
    for measure in range(items.sizes.shape[1]):
        path.free[row, measure] -= items.sizes[bundle, measure]
        fits &= path.free[row, measure] >= 0
    for word in range(items.rivals.shape[1]):
        fits &= items.rivals[bundle, word] & path.members[row, word] == 0
    return fits


@inlined
def _most_gain(items: Items, offer: Offer, path: Path, depth: int, to_beat: float) -> float:
    """A bound on the station's gain with any of the candidates that are still to be tried.

    Renting out the free room at any rate gives one (see `_at_rate`). It is convex in the rate, so
    the next rate is where two tangents meet, until it is plain whether `to_beat` can be beaten.
    A tangent is a gain and a slope, which is the room left.
    """
    low, low_slope = _at_rate(items, offer, path, depth, 0.0)
    high, high_slope = path.gain[depth], float(path.free[depth, 0])
    most = low
    for _ in range(_MOST_RATES):
        if most <= to_beat or low_slope >= 0:
            break
        rate = max((low - high) / (high_slope - low_slope), 0.0)
        if low + rate * low_slope > to_beat:
            break
        gain, slope = _at_rate(items, offer, path, depth, rate)
        most = min(most, gain + rate * slope)
        if slope < 0:
            low, low_slope = gain, slope
        else:
            high, high_slope = gain, slope
    return most


@inlined
def _at_rate(
    items: Items, offer: Offer, path: Path, depth: int, rate: float
) -> tuple[float, float]:
    """The station's gain and its room left, if room is not limited but is rented at this rate.

    Every candidate that can pay its rent joins, whatever the others do. One that needs new tools
    counts in equal parts for each of them, and the tools that then pay best take the free slots.
    """
    gain, free = path.gain[depth], float(path.free[depth, 0])
    path.tool_gain[:] = 0.0
    path.tool_size[:] = 0.0
    for entry in range(path.cursor[depth], path.listed[depth]):
        bundle = path.candidates[depth, entry]
        size = items.sizes[bundle, 0]
        if offer.gain[bundle] > rate * size and not _credit_tools(
            items, offer, path, depth, bundle
        ):
            gain, free = gain + offer.gain[bundle], free - size
    for _ in range(items.tool_slots - _tool_count(path.tools[depth], path.tools[depth])):
        tool = _best_paying_tool(offer, path, rate)
        if tool == NONE:
            break
        gain += path.tool_gain[tool] - offer.tool_cost[tool]
        free -= path.tool_size[tool]
        path.tool_gain[tool] = 0.0
    return gain, free


@inlined
def _credit_tools(items: Items, offer: Offer, path: Path, depth: int, bundle: int) -> bool:
    """Share the bundle's gain and size among the new tools that it needs. False if none."""
    installed = path.tools[depth]
    count = _tool_count(installed, items.tools[bundle]) - _tool_count(installed, installed)
    for word in range(len(installed)):
        new = items.tools[bundle, word] & ~installed[word]
        while new:
            tool = 64 * word + lowest_one(new)
            path.tool_gain[tool] += offer.gain[bundle] / count
            path.tool_size[tool] += items.sizes[bundle, 0] / count
            new = without_lowest(new)
    return count > 0


@inlined
def _best_paying_tool(offer: Offer, path: Path, rate: float) -> int:
    """The tool whose users gain most beyond its cost and their rent, or NONE if none gains."""
    best, best_pay = NONE, 0.0
    for tool in range(len(offer.tool_cost)):
        pay = path.tool_gain[tool] - offer.tool_cost[tool] - rate * path.tool_size[tool]
        if pay > best_pay:
            best, best_pay = tool, pay
    return best


@inlined
def _tool_count(some: Ints, others: Ints) -> int:
    """The number of tools in the two sets together."""
    count = 0
    for word in range(len(some)):
        count += count_ones(some[word] | others[word])
    return count
