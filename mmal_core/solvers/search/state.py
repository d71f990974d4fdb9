"""A layout under annealing, with the running totals that make a move cheap to price."""

from typing import Any, NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Floats, Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles, Lists, rivals
from mmal_core.solvers.run.relief import Branches, Variants, build_variants, new_branches

LOW, HIGH = range(2)  # Columns of `State.window` and `State.extremes`.
SOURCE, TARGET = range(2)  # The two sides of a move.
MOVES = -1  # The last budget is the whole line's. Each station has all the others.
WHOLE_LINE = -1  # The *holders* of budgets are the stations, and after them the whole line.
MOST_MOVED = 4  # bundles of one group in one move, unless whole stations trade places

# The figures of the whole line. They are a record, so that compiled code can change them in place.
_LINE = [
    ("equipment_cost", float),
    ("broken", np.int64),  # overloaded rows and breaches, of all holders
    ("extra_operators", np.int64),  # beyond one for each station
    ("spare_operators", np.int64),  # A station that needs more than these is overloaded instead.
    ("best_cost", float),  # of `State.best`, without one station cost for each station
    ("troubles", np.int64),  # pairs of a station and a group that broke a rule lately
    ("random", np.int64),  # the generator's state
]


class Rules(NamedTuple):
    """Fixed data. The search numbers open stations from 0, wherever they stand on the line.

    A station's capacity rows are the shared ones, and then each group's own. Its budgets limit
    what it is equipped with, however many bundles use that: tasks, tools and amounts.
    """

    bundles: Bundles
    variants: Variants
    dearest: Floats  # [bundle]: no move of it saves more in the first copies of its equipment
    rivals: Lists  # [equipment]: the tasks that it must be apart from
    room: Ints  # [row]: for each operator
    per_room: Floats  # [row]: 1 / room
    amounts: Ints  # [equipment, budget of a station]: what it takes
    limits: Ints  # [budget]
    breach_size: Ints  # [budget]: so much of an excess, or a part of it, is one breach
    max_operators: int
    mixes: int
    station_cost: float
    beta: float  # for each mix


class State(NamedTuple):
    """Precedence always holds. Every other rule may be broken, at the price of its weight.

    A breach is a task, tool or move beyond a budget, a task where it is not allowed, or a pair that
    must be apart. Between moves, every total agrees with `station`, and `added` is all 0.
    """

    station_count: int
    station: Ints  # [bundle]
    best: Ints  # [bundle]: the cheapest layout seen with nothing broken
    line: Any  # see _LINE
    members: Ints  # [station, group, place]: its bundles
    member_count: Ints  # [station, group]
    place: Ints  # [bundle]: where in `members`
    busy: Ints  # [station, row]: the sizes of its bundles, less `relief`
    relief: Ints  # [station, row]: see variants.py
    work: Floats  # [station, mix]: its load, times its operators
    operators: Ints  # [station]
    earners: Ints  # [station, operators]: its bundles that earn so many
    users: Ints  # [station, equipment]: its bundles that use it
    spent: Ints  # [holder, budget]
    breaches: Ints  # [holder]
    costs: Floats  # [station, equipment]; inf where not allowed
    operator_costs: Floats  # [station, equipment]
    is_move: Ints  # [station, equipment]: 1 if it counts in the move budget
    per_operator: Floats  # [station]: what one more operator's equipment would cost
    time_weight: Floats  # [station, row]
    rule_weight: Floats  # [holder]
    by_load: Ints  # [mix]: the stations, lightest first when last sorted
    window: Floats  # [mix]: the loads beyond which a station pays
    extremes: Ints  # [mix]: the lightest and the heaviest station, when last looked for
    trouble_station: Ints  # [trouble]
    trouble_group: Ints  # [trouble]
    moving: Ints  # the bundles of the move that is being tried
    added: Ints  # [side, row]: what this move adds to `busy`
    branches: Branches


def build_rules(problem: Problem, bundles: Bundles) -> Rules:
    own_rows = np.tile(bundles.room[bundles.shared :], bundles.group_count)
    room, mixes = np.concatenate([bundles.room[: bundles.shared], own_rows]), bundles.load.shape[1]
    is_task = np.arange(len(problem.costs)) < problem.task_count
    of_limits = [np.pad(row.sizes, (0, len(is_task) - len(row.sizes))) for row in problem.budgets]
    amounts = np.column_stack([is_task, ~is_task, *of_limits]).astype(np.int64)
    limits = [problem.slots, problem.tool_slots, *(row.room for row in problem.budgets)]
    usual_amounts = [int(each[each > 0].mean()) for each in of_limits]
    return Rules(
        bundles=bundles,
        variants=build_variants(problem),
        dearest=_dearest(problem, bundles),
        rivals=rivals(problem),
        room=room,
        per_room=1 / room,
        amounts=amounts,
        limits=np.array([*limits, problem.max_moves]),
        breach_size=np.array([1, 1, *usual_amounts, 1]),
        max_operators=problem.max_operators,
        mixes=mixes,
        station_cost=problem.station_cost,
        beta=problem.beta / mixes,
    )


def _dearest(problem: Problem, bundles: Bundles) -> Floats:
    is_allowed = np.isfinite(problem.costs)
    most = np.where(is_allowed, problem.costs, 0).max(axis=1)
    if bundles.group_count == 1:  # Then a task that leaves one station is bought at another.
        tasks = np.flatnonzero(is_allowed[: problem.task_count].all(axis=1))
        most[tasks] -= problem.costs[tasks].min(axis=1)
    return np.add.reduceat(most[bundles.equipment.items], bundles.equipment.start[:-1])


def new_state(
    problem: Problem, rules: Rules, draft: Ints, numbers: Ints, operators: int, seed: int
) -> State:
    """A state for at most so many operators. Its weights and totals are still 0."""
    stations, columns = len(numbers), problem.columns(numbers)
    groups, places = rules.bundles.group_count, _places(problem, rules.bundles, draft)
    line = np.zeros(1, dtype=_LINE).view(np.recarray)[0]
    line.spare_operators, line.best_cost, line.random = operators - stations, np.inf, seed

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        station_count=stations,
        station=draft.copy(),
        best=draft.copy(),
        line=line,
        members=ints(stations, groups, places),
        member_count=ints(stations, groups),
        place=ints(len(draft)),
        busy=ints(stations, len(rules.room)),
        relief=ints(stations, len(rules.room)),
        work=np.zeros((stations, rules.mixes)),
        operators=np.ones(stations, dtype=np.int64),
        earners=ints(stations, problem.max_operators + 1),
        users=np.zeros((stations, len(problem.costs)), dtype=np.int32),
        spent=ints(stations + 1, len(rules.limits)),
        breaches=ints(stations + 1),
        costs=problem.costs.T[columns].copy(order="C"),
        operator_costs=problem.operator_costs.T[columns].copy(order="C"),
        is_move=problem.moves.T[columns].copy(order="C"),
        per_operator=np.zeros(stations),
        time_weight=np.zeros((stations, len(rules.room))),
        rule_weight=np.zeros(stations + 1),
        by_load=np.tile(np.arange(stations), (rules.mixes, 1)),
        window=np.zeros((rules.mixes, 2)),
        extremes=ints(rules.mixes, 2),
        trouble_station=ints(stations * groups),
        trouble_group=ints(stations * groups),
        moving=ints(MOST_MOVED * groups * places),
        added=ints(2, len(rules.room)),
        branches=new_branches(rules.variants),
    )


def _places(problem: Problem, bundles: Bundles, draft: Ints) -> int:
    """Room in a member list: for the draft, and for any station that is not far overloaded."""
    times = bundles.sure_sizes[:, bundles.shared :]
    lightest = np.cumsum(np.sort(times.max(axis=1)), dtype=float)
    fitting = int(np.searchsorted(lightest, (problem.max_operators + 1.0) * problem.capacity))
    in_draft = np.bincount(draft * bundles.group_count + bundles.group).max()
    return int(max(min(fitting * times.shape[1], problem.slots), in_draft)) + MOST_MOVED
