"""A lower bound from the last few units before each one.

An operator who starts a window of units on time is never later than in truth, so the overload of
the window's last unit is a lower bound on its true one. The cheapest chain of windows is found by
dynamic programming. It ignores how many units each kind has: a price for each kind stands in for
that (Lagrangian relaxation), and any prices give a bound.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel
from mmal_core.solvers.sequence.problem import Scaled
from mmal_core.solvers.sequence.tuning import TUNING


class Windows(NamedTuple):
    """A window is a number whose digits are its units' kinds, the latest last.

    A history is a window without its earliest unit. Before the first unit it is 0.
    """

    undone: Ints  # [table, window]: the least overload of its last unit
    table: Ints  # [unit]: the first and the last few have tables of their own
    price: Ints  # [kind]: taken off for each unit
    to_go: Ints  # [unit, history]: the least overload less prices, from that unit on


def build_windows(times: Scaled, size: int) -> Generator[float, None, Windows]:
    """Tabulate all windows of so many units. It yields its work as it goes, so it can pause."""
    kinds, units = len(times.counts), int(times.counts.sum())
    teams = set(times.operators.tolist())
    # A unit's case: the length of its window, and the smallest team for which it is a last unit.
    cases = [
        (min(unit + 1, size), min((team for team in teams if unit + team >= units), default=0))
        for unit in range(units)
    ]
    tables = {case: table for table, case in enumerate(dict.fromkeys(cases))}
    undone = np.zeros((len(tables), *[kinds] * size), np.int64)
    for (length, closing), table in tables.items():
        for station, team in enumerate(times.operators.tolist()):
            late = over = np.zeros(1, np.int64)
            for back in reversed(range(0, length, team)):
                # Each unit of the window has an axis of its own, and the latest has the last.
                excess = times.excess[:, station].reshape(-1, *[1] * back)
                over = np.maximum(late + excess, 0)
                late = np.minimum(over, times.leeway[station])
            undone[table] += over if 0 < closing <= team else over - late
            yield TUNING.work_per_call + TUNING.work_per_window * kinds**size
    return Windows(
        undone=undone.reshape(len(tables), -1),
        table=np.array([tables[case] for case in cases], np.int64),
        price=np.zeros(kinds, np.int64),
        to_go=np.zeros((units + 1, kinds ** (size - 1)), np.int64),
    )


@bare_kernel
def cheapest_chain(windows: Windows, used: Ints) -> None:
    """Fill `to_go`, and add to `used` the units of each kind in the cheapest chain."""
    undone, table, price, to_go = windows
    kinds, histories = len(price), to_go.shape[1]
    for unit in range(len(table) - 1, -1, -1):
        here, later, kept = undone[table[unit]], to_go[unit + 1], 0
        for history in range(histories):
            least = 1 << 62
            for kind in range(kinds):  # Unsigned indices need no check for counting from the end.
                longer, following = np.uint64(history * kinds + kind), np.uint64(kept + kind)
                least = min(least, here[longer] - price[np.uint64(kind)] + later[following])
            to_go[unit, history] = least
            kept = kept + kinds if kept + kinds < histories else 0
    history = 0
    for unit in range(len(table)):
        for kind in range(kinds):
            window = history * kinds + kind
            cost = undone[table[unit], window] - price[kind] + to_go[unit + 1, window % histories]
            if cost == to_go[unit, history]:
                used[kind] += 1
                history = window % histories
                break
