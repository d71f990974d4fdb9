"""A layout under annealing, with the running totals that make a move cheap to price."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, Lists, rivals

EQUIPMENT, BEST = range(2)  # Entries of `State.levels`.
BROKEN, RANDOM, TROUBLES, EXTRA, MOST_EXTRA = range(5)  # Entries of `State.counts`.
LOW, HIGH = range(2)  # Columns of `State.window` and `State.extremes`.
TASKS, TOOLS, FAULTS = range(3)  # Columns of `State.tally`.


class Rules(NamedTuple):
    """Fixed data. The search numbers open stations from 0, wherever they stand on the line.

    A station's capacity rows are those of the mixes, and then each group's own.
    """

    bundles: Bundles
    lead: Ints  # [bundle]: its first task
    rivals: Lists
    room: Ints  # [row]: for each operator
    per_room: Floats  # [row]: 1 / room
    slots: int
    tool_slots: int
    station_cost: float
    beta: float  # for each mix


class State(NamedTuple):
    """Precedence always holds. Every other rule may be broken, at the price of its weight.

    BROKEN counts overloads, too many tasks or tools, tasks that are not allowed, and pairs that
    must be apart. EXTRA counts operators beyond one a station: a station that would take it past
    MOST_EXTRA is overloaded instead. BEST is the cost, without each station's first F, of `best`:
    the cheapest layout seen with nothing broken.
    """

    station: Ints  # [bundle]
    members: Ints  # [station, group, place]: its bundles
    member_count: Ints  # [station, group]
    place: Ints  # [bundle]: where in `members`
    busy: Ints  # [station, row]
    work: Floats  # [station, mix]: its load, times its operators
    operators: Ints  # [station]
    earners: Ints  # [station, operators]: its bundles that earn so many
    copies: Ints  # [station, equipment]: its bundles that use it
    tally: Ints  # [station]: tasks, tools and faults
    costs: Floats  # [station, equipment]; inf where not allowed
    operator_costs: Floats  # [station, equipment]
    per_operator: Floats  # [station]: what one more operator's equipment would cost
    time_weight: Floats  # [station, row]
    rule_weight: Floats  # [station]
    by_load: Ints  # [mix]: the stations, lightest first when last sorted
    window: Floats  # [mix]: the loads beyond which a station pays
    extremes: Ints  # [mix]: the lightest and the heaviest station, when last looked for
    troubles: Ints  # rows of station and group that broke a rule lately; TROUBLES counts them
    best: Ints  # [bundle]
    levels: Floats
    counts: Ints


def build_rules(problem: Problem, bundles: Bundles) -> Rules:
    own_rows = np.tile(bundles.room[bundles.shared :], len(bundles.first) - 1)
    room = np.concatenate([bundles.room[: bundles.shared], own_rows])
    return Rules(
        bundles=bundles,
        lead=bundles.tasks.items[bundles.tasks.start[:-1]],
        rivals=rivals(problem),
        room=room,
        per_room=1 / room,
        slots=problem.slots,
        tool_slots=problem.tool_slots,
        station_cost=problem.station_cost,
        beta=problem.beta / bundles.load.shape[1],
    )


def new_state(
    problem: Problem,
    rules: Rules,
    station: Ints,
    positions: Ints,
    operators: int,
    weight: float,
    seed: int,
) -> State:
    """For at most so many operators. Its totals are still to be counted, by `count_up`."""
    bundles, stations, columns = rules.bundles, len(positions), problem.columns(positions)
    groups, mixes = len(bundles.first) - 1, bundles.load.shape[1]
    times = bundles.sizes[:, bundles.shared :]
    lightest = np.cumsum(np.sort(times.max(axis=1)), dtype=float)
    fitting = int(np.searchsorted(lightest, (problem.max_operators + 1.0) * problem.capacity))
    crowd = np.bincount(station * groups + bundles.group).max()
    places = int(max(min(fitting * times.shape[1], rules.slots), crowd)) + 4

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        station=station.copy(),
        members=ints(stations, groups, places),
        member_count=ints(stations, groups),
        place=ints(len(station)),
        busy=ints(stations, len(rules.room)),
        work=np.zeros((stations, mixes)),
        operators=ints(stations) + 1,
        earners=ints(stations, problem.max_operators + 1),
        copies=np.zeros((stations, len(problem.costs)), dtype=np.int32),
        tally=ints(stations, 3),
        costs=problem.costs.T[columns].copy(order="C"),
        operator_costs=problem.operator_costs.T[columns].copy(order="C"),
        per_operator=np.zeros(stations),
        time_weight=np.full((stations, len(rules.room)), weight),
        rule_weight=np.full(stations, weight),
        by_load=ints(mixes, 1) + np.arange(stations),
        window=np.zeros((mixes, 2)),
        extremes=ints(mixes, 2),
        troubles=ints(stations * groups, 2),
        best=station.copy(),
        levels=np.array([0.0, np.inf]),
        counts=np.array([0, seed, 0, 0, operators - stations], dtype=np.int64),
    )
