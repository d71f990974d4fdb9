"""Stations that need not be tried, since some other is at least as good.

Each rule changes a finished line into another that is no longer, and keeps every limit and rule.
"""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.packing.fill import Pieces
from mmal_core.solvers.packing.loads import Bools
from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.problem.bundles import Lists, lists
from mmal_core.solvers.run.bits import has, lowest_one, packed
from mmal_core.solvers.run.jit import inlined


class Dominance(NamedTuple):
    """For one direction of the line."""

    better: Lists  # [bundle]: those that may take its place, by Jackson's rule
    before: Ints  # [bundle, word]: its predecessors
    leading: Ints  # [word]: the bundles that have a successor
    due: Ints  # [later stations, word]: the bundles whose tails do not fit in so many
    free: Ints  # scratch


def build_dominance(pieces: Pieces, precedes: Bools) -> Dominance:
    """`precedes[a, b]` says that b waits for a, directly or not."""
    sizes, count = pieces.sizes[:, : pieces.binding], len(precedes)
    unruled = np.diff(pieces.rivals.start) + np.diff(pieces.tools.start) == 0
    # [bundle, other]: the other is no smaller, and all that wait for the bundle wait for it too.
    yields = precedes.astype(np.float32) @ ~precedes.T == 0
    for column in sizes.T:
        yields &= column[:, None] <= column
    yields &= ~np.tril(yields.T) & ~precedes.T & unruled & unruled[:, None]
    bundle, other = np.nonzero(yields)
    tails = _tails(pieces, precedes)
    return Dominance(
        better=lists(bundle, other, count),
        before=packed(precedes.T),
        leading=packed(precedes.sum(axis=1)[None] > 0)[0],
        due=packed(tails > np.arange(count + 1)[:, None]),
        free=np.zeros(pieces.binding, dtype=np.int64),
    )


def _tails(pieces: Pieces, precedes: Bools) -> Ints:
    """The stations that each bundle and its followers need, by Johnson's one-machine bound.

    A bundle's tail is the room that must come after it. It cannot reach back into a station that
    the bundle fills too far.
    """
    sizes, room = pieces.sizes[:, : pieces.binding], pieces.room[: pieces.binding]
    tails = np.zeros_like(sizes)
    for bundle in np.argsort(precedes.sum(axis=1), kind="stable"):
        theirs = tails[precedes[bundle]]
        order = np.argsort(-theirs, axis=0, kind="stable")
        done = np.take_along_axis(sizes[precedes[bundle]], order, 0).cumsum(axis=0)
        tail = (done + np.take_along_axis(theirs, order, 0)).max(axis=0, initial=0)
        whole = -(-tail // room) * room
        tails[bundle] = np.where(tail + sizes[bundle] > whole, whole, tail)
    return (-(-(tails + sizes) // room)).max(axis=1)


@inlined
def is_dominated(pieces: Pieces, rules: Dominance, earlier: Ints, placed: Ints, later: int) -> bool:
    """For the station that leads from the set `earlier` to the set `placed`."""
    leads = waits = 0
    for word in range(len(placed)):
        if rules.due[later, word] & ~placed[word]:
            return True
        leads |= rules.leading[word] & placed[word] & ~earlier[word]
        waits |= rules.leading[word] & ~placed[word]
    if waits and not leads:  # No bundle waits for this station, so it could as well come last.
        return True
    for measure in range(pieces.binding):
        rules.free[measure] = pieces.room[measure]
    for trying in (False, True):
        for word in range(len(placed)):
            bits = placed[word] & ~earlier[word]
            while bits:
                bundle = 64 * word + lowest_one(bits)
                bits &= bits - 1
                if trying and _can_be_bettered(pieces, rules, placed, bundle):
                    return True
                for measure in range(0 if trying else pieces.binding):
                    rules.free[measure] -= pieces.sizes[bundle, measure]
    return False


@inlined
def _can_be_bettered(pieces: Pieces, rules: Dominance, placed: Ints, bundle: int) -> bool:
    for entry in range(rules.better.start[bundle], rules.better.start[bundle + 1]):
        other = rules.better.items[entry]
        if not has(placed, other):
            fits = True
            for measure in range(pieces.binding):
                longer = pieces.sizes[other, measure] - pieces.sizes[bundle, measure]
                fits &= longer <= rules.free[measure]
            for word in range(len(placed)):
                fits &= rules.before[other, word] & ~placed[word] == 0
            if fits:
                return True
    return False
