"""A layout under annealing, with the running totals that make a move cheap to price."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.units import Lists, Units, rivals

EQUIPMENT, BEST, LOW, HIGH = range(4)  # Entries of `State.levels`.
BROKEN, RANDOM, TOP, BOTTOM, TROUBLES = range(5)  # Entries of `State.counts`.


class Rules(NamedTuple):
    """Fixed data. The search numbers open stations from 0, wherever they stand on the line."""

    units: Units
    lead: Ints  # [unit]: its first task
    rivals: Lists
    capacity: int
    slots: int
    beta: float


class State(NamedTuple):
    """Precedence always holds. Every other rule may be broken, at the price of its weight.

    BROKEN counts overloads, and stations with too many tasks or with faults. BEST is the cost,
    without F, of `best`: the cheapest layout seen with nothing broken.
    """

    station: Ints  # [unit]
    members: Ints  # [station, group, place]: its units
    member_count: Ints  # [station, group]
    place: Ints  # [unit]: where in `members`
    busy: Ints  # [station, group, product of the group]
    load: Floats  # [station]
    copies: Ints  # [station, task]: the groups that do it there
    size: Ints  # [station]: tasks equipped
    faults: Ints  # [station]: tasks that are not allowed, and pairs that must be apart
    costs: Floats  # [station, task]; inf where not allowed
    time_weight: Floats  # [station, group, product of the group]
    rule_weight: Floats  # [station]
    by_load: Ints  # the stations, lightest first when last sorted
    troubles: Ints  # rows of station and group that broke a rule lately; TROUBLES counts them
    best: Ints  # [unit]
    levels: Floats
    counts: Ints


def build_rules(problem: Problem, units: Units) -> Rules:
    lead = units.tasks.items[units.tasks.start[:-1]]
    return Rules(units, lead, rivals(problem), problem.capacity, problem.slots, problem.beta)


def new_state(rules: Rules, station: Ints, costs: Floats, weight: float, seed: int) -> State:
    """A state whose totals are still to be counted, by `count_up`."""
    units, stations = rules.units, len(costs)
    groups = len(units.first) - 1
    lightest = np.sort(units.times.max(axis=1))
    fitting = int(np.searchsorted(np.cumsum(lightest, dtype=float), 2.0 * rules.capacity))
    crowd = np.bincount(station * groups + units.group).max()
    places = int(max(min(fitting * units.times.shape[1], rules.slots), crowd)) + 4
    busy_shape = (stations, groups, units.times.shape[1])

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        station=station.copy(),
        members=ints(stations, groups, places),
        member_count=ints(stations, groups),
        place=ints(len(station)),
        busy=ints(*busy_shape),
        load=np.zeros(stations),
        copies=np.zeros(costs.shape, dtype=np.int8),
        size=ints(stations),
        faults=ints(stations),
        costs=costs,
        time_weight=np.full(busy_shape, weight),
        rule_weight=np.full(stations, weight),
        by_load=np.arange(stations, dtype=np.int64),
        troubles=ints(stations * groups, 2),
        best=station.copy(),
        levels=np.array([0.0, np.inf, 0.0, 0.0]),
        counts=np.array([0, seed, 0, 0, 0], dtype=np.int64),
    )
