"""Lower bounds on the operators, the stations, the cost and the takt of a line with positions."""

from fractions import Fraction
from itertools import combinations
from math import ceil, inf

import numpy as np

from mmal_core.model.decimals import Bools, Floats, Ints, exact, to_ticks
from mmal_core.model.features import WITH_POSITIONS, Features
from mmal_core.model.instance import Instance
from mmal_core.model.obstacles import cycle_time_floor
from mmal_core.model.schedule import mean
from mmal_core.solvers.positions.drafts import cluster_leads, last_stations
from mmal_core.solvers.positions.line import (
    HAIR,
    NOWHERE,
    SidedLine,
    Size,
    allowed_places,
    allowed_positions,
    tasks_in_use,
)
from mmal_core.solvers.problem.bundles import owners

# Each bound sets some rules aside. That is sound for these features, as none of them makes room.
HONOURS: Features = WITH_POSITIONS
_HEAVY_VARIANTS = 20  # Any variants give a true bound, and the heaviest mostly give the best.


def least_size(line: SidedLine) -> Size:
    """No layout has fewer operators, and none has fewer stations.

    Each set of positions needs operators for the tasks that are allowed nowhere else, and at least
    as many as any two parts of it need together.
    """
    times = _heavy_times(line)
    sizes = _sizes(line, times)
    allowed = allowed_positions(line)
    operators: dict[frozenset[int], int] = {}
    stations = _stations_for_chains(line, times)
    for count in range(1, line.positions + 1):
        for some in map(frozenset, combinations(range(line.positions), count)):
            others = [position for position in range(line.positions) if position not in some]
            tied = tasks_in_use(line) & ~allowed[:, others].any(axis=1)
            split = (operators[a] + operators[some - a] for a in operators if a < some)
            operators[some] = max([_operators_for(line, sizes, tied), *split])
            stations = max(stations, ceil(operators[some] / count))
    return Size(max(*operators.values(), stations), stations)


def least_cost(line: SidedLine, operators: int, stations: int) -> float:
    """No layout with at least so many operators and stations costs less. inf if there is none."""
    stations = max(stations, ceil(operators / line.positions))
    if operators > line.headcount or stations > line.stations:
        return inf
    return line.operator_cost * operators + line.floor_cost * stations + _least_equipment(line)


def lower_bound(line: SidedLine) -> float:
    """A bound on the cost of any layout. inf says that there is none."""
    obstacles = (
        _some_piece_has_no_station,
        _too_many_must_move,
        _some_piece_fits_nowhere,
        _rules_contradict,
    )
    if any(stands_in_the_way(line) for stands_in_the_way in obstacles):
        return inf
    return least_cost(line, *least_size(line))


def _least_equipment(line: SidedLine) -> float:
    """Each task and tool once, at its lowest price."""
    in_use = np.repeat(tasks_in_use(line), np.diff(line.equipment.start))
    return float(line.price[np.unique(line.equipment.items[in_use])].min(axis=(1, 2)).sum())


def _some_piece_has_no_station(line: SidedLine) -> bool:
    """Whether the allowed stations contradict precedence."""
    last = last_stations(line, allowed_places(line, min(line.stations, line.columns)))
    return bool((last == NOWHERE).any())


def _too_many_must_move(line: SidedLine) -> bool:
    must_move = (line.is_move | np.isinf(line.price))[: line.tasks].all(axis=(1, 2))
    return bool(np.count_nonzero(must_move & tasks_in_use(line)) > line.most_moves)


def _some_piece_fits_nowhere(line: SidedLine) -> bool:
    """Whether some piece passes a time or a limit even with a workplace to itself."""
    once = np.add.reduceat(line.once[line.equipment.items], line.equipment.start[:-1])
    is_built = line.work > 0
    parts = (
        once[tasks_in_use(line)],
        line.per_unit * line.share.max(axis=1)[:, None],
        line.work * line.share.max(axis=1) / line.takt,
    )
    is_too_long = (line.times[is_built] > line.peak).any()
    return bool(is_too_long or any((part > 1 + HAIR).any() for part in parts))


def _rules_contradict(line: SidedLine) -> bool:
    """Whether some product must do two tasks at one station that are to be apart."""
    one, other = owners(line.rivals), line.rivals.items
    leads = (cluster_leads(line, done[:, None]) for done in line.times.T > 0)
    return len(one) > 0 and any((lead[one] == lead[other]).any() for lead in leads)


def _heavy_times(line: SidedLine) -> Ints:
    """[task, variant], for the variants with the most work."""
    by_usage = np.zeros((len(line.needs), line.products), dtype=np.int64)
    np.add.at(by_usage, line.usage, line.times)
    heavy = np.argsort((by_usage[:, line.product] * line.needs).sum(axis=0))[-_HEAVY_VARIANTS:]
    return line.times[:, line.product[heavy]] * line.needs[:, heavy][line.usage]


def _sizes(line: SidedLine, times: Ints) -> Floats:
    """[task, row]: parts of a workplace, which sum to at most 1 in each row at each workplace.

    A variant has further rows in which tasks count by halves and by thirds, as in bin packing.
    """
    peak = max(line.peak, 1)
    rounded = [
        np.where(times * (k + 1) % peak == 0, times / peak, times * (k + 1) // peak / k)
        for k in (1, 2)
    ]
    per_unit = np.einsum("tpl,pm->tlm", line.per_unit, line.share).reshape(len(times), -1)
    means = line.work @ line.share / line.takt
    return np.column_stack([times / peak, *rounded, means, per_unit, line.once[: len(times)]])


def _operators_for(line: SidedLine, sizes: Floats, tasks: Bools) -> int:
    """The fewest operators who have room for these tasks, and for their tools."""
    if not tasks.any():
        return 0
    needed = np.unique(line.equipment.items[np.repeat(tasks, np.diff(line.equipment.start))])
    filled = max(sizes[tasks].sum(axis=0).max(), line.once[needed].sum(axis=0).max(initial=0))
    return max(ceil(filled * (1 - 2 * HAIR)), 1)


def _stations_for_chains(line: SidedLine, times: Ints) -> int:
    """The stations that some variant needs even if each of its tasks had an operator of its own."""
    station, end = np.zeros((2, *times.shape), dtype=np.int64)
    for task, time in enumerate(times):
        earlier = line.awaited.of(task)
        reached = station[earlier].max(axis=0, initial=0)
        ready = np.where(station[earlier] == reached, end[earlier], 0).max(axis=0, initial=0)
        fits = ready + time <= line.peak
        station[task] = np.where(fits, reached, reached + 1)
        end[task] = np.where(fits, ready + time, time)
    return int(station.max()) + 1


def shortest_takt(instance: Instance) -> Fraction:
    """A bound on the takt, in ticks: all the work must fit the most operators there can be."""
    by_stations = (instance.max_stations or inf) * len(instance.positions)
    operators = min(by_stations, instance.line.max_headcount or inf, instance.ticks.size)
    work = instance.variant_ticks
    heaviest = int(work.max()) * 100 / exact(instance.line.peak_percent)
    needed = max(heaviest, *(mean(work, mix) for mix in instance.variant_weights)) / int(operators)
    return max(needed, Fraction(max(to_ticks(cycle_time_floor(instance)) - 1, 1)))
