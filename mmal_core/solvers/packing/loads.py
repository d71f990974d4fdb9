"""What the list of all possible station loads says, where tasks are so long that it is short.

The linear programme that covers the bundles with the fewest loads gives each bundle a price. Those
prices are one more measure of size, and usually a far sharper one than any product's time.
"""

from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from mmal_core.solvers.problem.arrays import Floats, Ints

Bools = NDArray[np.bool_]

_MOST_BUNDLES = 300
_PRICE_STEPS = 1 << 20
_WORK_PER_ENTRY = 4e-9
_WORK_PER_ROUND_AND_BUNDLE = 5e-5


@dataclass(frozen=True)
class StationLoads:
    """Every set of the `listed` bundles that fits one station."""

    members: Ints  # [place, load]; the number of bundles stands for none
    listed: Bools  # [bundle]
    work: float

    def totals(self, by_bundle: np.ndarray) -> np.ndarray:
        return np.append(by_bundle, 0)[self.members].sum(axis=0)

    def heaviest_with_each(self, load: Floats) -> Floats:
        """For each bundle, the most that a station can carry if it holds the bundle."""
        if not self.listed.all():
            return np.full(len(load), np.inf)
        heaviest, totals = np.zeros(len(load) + 1), self.totals(load)
        for bundles in self.members:
            np.maximum.at(heaviest, bundles, totals)
        return heaviest[:-1]


class PricedLoads(NamedTuple):
    """A size for each bundle, such that no load holds more than `room`."""

    loads: StationLoads
    sizes: Ints
    room: int
    work: float  # with that of listing the loads


def list_loads(sizes: Ints, room: Ints, compatible: Bools, most: int) -> StationLoads:
    """Take in the largest units first, for as long as they make at most so many loads."""
    count, work = len(sizes), 0.0
    members, busy = np.full((1, 1), count), np.zeros((len(room), 1), dtype=np.int64)
    listed = np.zeros(count, dtype=np.bool_)
    for bundle in np.argsort(-(sizes / room).sum(axis=1), kind="stable")[:_MOST_BUNDLES]:
        fits = np.flatnonzero((busy <= (room - sizes[bundle])[:, None]).all(axis=0))
        fits = fits[np.append(compatible[bundle], True)[members[:, fits]].all(axis=0)]
        work += (busy.size + members.size) * _WORK_PER_ENTRY
        if members.shape[1] + len(fits) > most:
            break
        joined = np.vstack([np.full(len(fits), bundle), members[:, fits]])
        if (joined[-1] < count).any():
            members = np.vstack([members, np.full(members.shape[1], count)])
        members = np.hstack([members, joined[: len(members)]])
        busy = np.hstack([busy, busy[:, fits] + sizes[bundle, :, None]])
        listed[bundle] = True
    return StationLoads(members, listed, work)


def price(loads: StationLoads) -> PricedLoads:
    """The room is found by trying every load, so it holds whatever the programme's rounding."""
    count, listed = len(loads.listed), np.flatnonzero(loads.listed)
    programme, row_of = highspy.Highs(), np.append(np.cumsum(loads.listed) - 1, -1)
    programme.setOptionValue("output_flag", False)
    programme.setOptionValue("threads", 1)
    programme.addRows(
        len(listed), np.ones(len(listed)), np.full(len(listed), np.inf), 0, [], [], []
    )
    prices, columns, work = np.zeros(count), listed[None], loads.work
    while columns.shape[1]:
        _add_columns(programme, row_of[columns])
        programme.run()
        prices[listed] = programme.getSolution().row_dual
        totals = loads.totals(prices)
        dear = np.flatnonzero(totals > 1 + 1e-5)
        columns = loads.members[:, dear[np.argsort(-totals[dear], kind="stable")[: 2 * count]]]
        work += loads.members.size * _WORK_PER_ENTRY + len(listed) * _WORK_PER_ROUND_AND_BUNDLE
    sizes = np.round(np.maximum(prices, 0) * _PRICE_STEPS).astype(np.int64)
    return PricedLoads(loads, sizes, max(int(loads.totals(sizes).max()), 1), work)


def _add_columns(programme: highspy.Highs, rows: Ints) -> None:
    """`rows` is [place, column], with -1 for none."""
    column, place = np.nonzero(rows.T >= 0)
    ones, starts = np.ones(rows.shape[1]), np.searchsorted(column, np.arange(rows.shape[1]))
    entries = rows[place, column]
    programme.addCols(
        len(ones),
        ones,
        0 * ones,
        np.inf * ones,
        len(entries),
        starts,
        entries,
        np.ones(len(entries)),
    )
