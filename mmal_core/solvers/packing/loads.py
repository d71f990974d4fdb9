"""What the list of all possible station loads says, where tasks are so long that it is short.

The linear programme that covers the bundles with the fewest loads gives each bundle a price. Those
prices are one more measure of size, and usually a far sharper one than any product's time.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from mmal_core.solvers.packing.tuning import TUNING
from mmal_core.solvers.problem.arrays import Floats, Ints

Bools = NDArray[np.bool_]

_PRICE_STEPS = 1 << 20  # Prices become whole numbers, in so many parts of a station.
_NO_ROW = -1


@dataclass
class StationLoads:
    """Every set of the `listed` bundles that fits one station."""

    members: Ints  # [place, load]; the number of bundles stands for an empty place
    listed: Bools  # [bundle]
    work: float  # spent so far on listing and pricing them

    def totals(self, by_bundle: np.ndarray) -> np.ndarray:
        """For each load, the sum of these values over its bundles."""
        return np.append(by_bundle, 0)[self.members].sum(axis=0)

    def heaviest_with_each(self, load: Floats) -> Floats:
        """For each bundle, the most that a station can carry if it holds the bundle."""
        if not self.listed.all():
            return np.full(len(load), np.inf)
        heaviest, totals = np.zeros(len(load) + 1), self.totals(load)
        for bundles in self.members:
            np.maximum.at(heaviest, bundles, totals)
        return heaviest[:-1]


def list_loads(sizes: Ints, room: Ints, compatible: Bools, most: int) -> StationLoads:
    """Take in the largest bundles first, for as long as they make at most so many loads."""
    count, work = len(sizes), 0.0
    members, busy = np.full((1, 1), count), np.zeros((len(room), 1), dtype=np.int64)
    listed = np.zeros(count, dtype=np.bool_)
    largest_first = np.argsort(-(sizes / room).sum(axis=1), kind="stable")
    for bundle in largest_first[: TUNING.most_listed_bundles]:
        fits = np.flatnonzero((busy <= (room - sizes[bundle])[:, None]).all(axis=0))
        fits = fits[np.append(compatible[bundle], True)[members[:, fits]].all(axis=0)]
        work += (busy.size + members.size) * TUNING.work_per_load_entry
        if members.shape[1] + len(fits) > most:
            break
        joined = np.vstack([np.full(len(fits), bundle), members[:, fits]])
        if (joined[-1] < count).any():  # Some load needs one more place.
            members = np.vstack([members, np.full(members.shape[1], count)])
        members = np.hstack([members, joined[: len(members)]])
        busy = np.hstack([busy, busy[:, fits] + sizes[bundle, :, None]])
        listed[bundle] = True
    return StationLoads(members, listed, work)


def price(loads: StationLoads) -> tuple[Ints, int]:
    """A size for each bundle, and the most of that size that any load holds.

    The programme starts with each bundle alone, and takes in the loads that its prices overvalue.
    The room is then found by trying every load, so it holds whatever the programme's rounding.
    """
    count, listed = len(loads.listed), np.flatnonzero(loads.listed)
    row_of, ones = np.append(np.cumsum(loads.listed) - 1, _NO_ROW), np.ones(len(listed))
    programme = highspy.Highs()
    programme.setOptionValue("output_flag", False)
    programme.setOptionValue("threads", 1)
    programme.addRows(len(listed), ones, np.inf * ones, 0, [], [], [])
    prices, columns = np.zeros(count), listed[None]
    while columns.shape[1]:
        _add_columns(programme, row_of[columns])
        programme.run()
        prices[listed] = programme.getSolution().row_dual
        totals = loads.totals(prices)
        dear = np.flatnonzero(totals > 1 + 1e-5)
        columns = loads.members[:, dear[np.argsort(-totals[dear], kind="stable")[: 2 * count]]]
        loads.work += loads.members.size * TUNING.work_per_load_entry
        loads.work += len(listed) * TUNING.work_per_programme_row
    sizes = np.round(np.maximum(prices, 0) * _PRICE_STEPS).astype(np.int64)
    return sizes, max(int(loads.totals(sizes).max()), 1)


def _add_columns(programme: highspy.Highs, rows: Ints) -> None:
    """Add loads that cost 1 each. `rows` is [place, load]: the rows that each one covers."""
    column, place = np.nonzero(rows.T != _NO_ROW)
    count, entries = rows.shape[1], rows[place, column]
    costs, lower, upper = np.ones(count), np.zeros(count), np.full(count, np.inf)
    starts, values = np.searchsorted(column, np.arange(count)), np.ones(len(entries))
    programme.addCols(count, costs, lower, upper, len(entries), starts, entries, values)
