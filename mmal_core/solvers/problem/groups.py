"""One group's bundles by themselves, numbered from 0."""

import numpy as np

from mmal_core.model.decimals import Bools
from mmal_core.solvers.problem.arrays import SKIPPED, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, Lists


def own_arcs(arcs: Lists, first: int, end: int) -> Lists:
    """The lists of the bundles from `first` to `end`."""
    start = arcs.start[first : end + 1]
    return Lists(start - start[0], arcs.items[start[0] : start[-1]] - first)


def precedence(after: Lists) -> Bools:
    """[a, b]: whether b waits for a, directly or not. `after` lists the direct successors."""
    count = len(after.start) - 1
    precedes = np.zeros((count, count), dtype=np.bool_)
    for bundle in reversed(range(count)):
        successors = after.of(bundle)
        precedes[bundle] = precedes[successors].any(axis=0)
        precedes[bundle, successors] = True
    return precedes


def apart_pairs(problem: Problem, bundles: Bundles, group: int) -> Ints:
    """Rows of two bundles that may not share a station. Each pair is there both ways round."""
    pairs = bundles.of_task[problem.apart, group]
    pairs = pairs[(pairs != SKIPPED).all(axis=1)] - bundles.first[group]
    return np.concatenate([pairs, pairs[:, ::-1]])
