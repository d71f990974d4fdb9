"""One cooling of a draft, with its number of open stations and a limit on operators."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles
from mmal_core.solvers.problem.drafts import best_numbers
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.search.starts import Start
from mmal_core.solvers.search.state import Rules, State, new_state
from mmal_core.solvers.search.tuning import TUNING
from mmal_core.solvers.search.walk import Cooling, count_up, walk

# What the walk charges to a work limit, in about the seconds that it takes.
_WORK_PER_MOVE, _WORK_PER_MOVE_AND_GROUP, _WORK_PER_CALL = 1.5e-7, 2.5e-8, 5e-5
_WORK_PER_RELIEF_STEP = 1e-9
# A cooling is cut into calls of the walk. Between them the temperature falls and Stop is heard.
_CALLS, _SHORTEST_CALL, _LONGEST_CALL = 100, 2e-4, 0.02


@dataclass(frozen=True)
class Cooled:
    """The best valid layout, or else the last one, as a station on the line for each bundle."""

    stations: Ints
    cost: float  # inf if no layout was valid


def cooling_length(bundles: Bundles, sweeps: float) -> float:
    """The work that it takes to try so many moves for each bundle."""
    per_move = _WORK_PER_MOVE + _WORK_PER_MOVE_AND_GROUP * bundles.group_count
    return sweeps * len(bundles.group) * per_move


def anneal(problem: Problem, rules: Rules, start: Start, seed: int, stint: Stint) -> Cooled:
    """Cool a start. Where stations differ, the open ones are placed anew between stages."""
    (draft, operators, fixed), scale = start, _cost_scale(problem)
    count = int(draft.max()) + 1 if fixed is None else len(fixed)
    may_shift = fixed is None and not problem.stations_alike and count < problem.stations
    stages = TUNING.stages if may_shift else 1
    best, earlier = Cooled(draft, inf), None
    for stage in range(1, stages + 1):
        numbers = best_numbers(problem, rules.bundles, draft, count) if fixed is None else fixed
        state = new_state(problem, rules, draft, numbers, operators, seed + stage)
        state.time_weight[:] = earlier.time_weight if earlier else TUNING.first_weight * scale
        state.rule_weight[:] = earlier.rule_weight if earlier else TUNING.first_weight * scale
        count_up(rules, state)
        _cool(rules, state, scale, stint, stage / stages)
        draft, earlier = state.station, state
        cost = float(state.line.best_cost) + count * (problem.station_cost + problem.floor_cost)
        if cost < best.cost:
            best = Cooled(numbers[state.best], cost)
        elif best.cost == inf:
            best = Cooled(numbers[draft], inf)
        if stint.over():
            break
    return best


def _cool(rules: Rules, state: State, scale: float, stint: Stint, until: float) -> None:
    """Walk until this fraction of the stint is done."""
    per_move = cooling_length(rules.bundles, 1 / len(state.station))
    moves_per_call = min(max(stint.length / _CALLS, _SHORTEST_CALL), _LONGEST_CALL) / per_move
    sweeps = stint.length / cooling_length(rules.bundles, 1)
    while True:
        cooling = _cooling_at(min(stint.fraction, 1), sweeps, scale, state)
        periods = max(int(moves_per_call / cooling.period), 1)
        stint.work += walk(rules, state, cooling, periods) * per_move + _WORK_PER_CALL
        stint.work += int(state.branches.tally.steps) * _WORK_PER_RELIEF_STEP
        if stint.fraction >= until or stint.over():
            return


def _cost_scale(problem: Problem) -> float:
    """The size of a typical change in cost: a duplicate, a dearer place, a tool, a load."""
    tasks = problem.task_count
    costs = np.ma.masked_invalid(problem.costs[:tasks])
    duplicates = problem.parallel and len(problem.products) > 1
    equipment = costs.mean() if duplicates else costs.std(axis=1).mean()
    tools = TUNING.tool_share * problem.costs[problem.tools[:, 1], -1].sum() / tasks
    balance = TUNING.balance_share * problem.beta * problem.loads[:, :, 0].sum() / tasks
    return float(equipment + tools + balance) or 1.0


def _cooling_at(fraction: float, sweeps: float, scale: float, state: State) -> Cooling:
    """The settings once a fraction of a cooling of so many sweeps is done.

    A short cooling starts cooler, as it would have no time to mend what more heat breaks. Weights
    rise and fall so that they hold steady when the part `broken` of the rules is broken.
    """

    def between(first: float, last: float) -> float:
        return float(first * (last / first) ** fraction)

    heat = min(sweeps / TUNING.sweeps_for_full_heat, 1) ** 0.5
    temperature = scale * between(TUNING.hot, TUNING.cold) * heat
    broken = between(TUNING.first_broken, min(1 / state.busy.size, TUNING.first_broken))
    pace = min(max(TUNING.weight_travel / sweeps, TUNING.least_pace), TUNING.most_pace)
    if fraction > 0.5 and state.line.best_cost == inf:
        pace *= TUNING.haste
    return Cooling(
        temperature=temperature,
        tail=round(between(max(TUNING.first_tail * state.station_count, 1), 1)),
        period=len(state.station) + state.busy.size,
        rise=1 + pace,
        fall=(1 + pace) ** (-broken / (1 - broken)),
        least_weight=TUNING.least_weight * temperature,
        most_weight=TUNING.most_weight * scale,
    )
