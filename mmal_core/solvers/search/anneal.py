"""One cooling of a draft, with its number of open stations and a limit on operators."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bundles import Bundles
from mmal_core.solvers.problem.drafts import best_positions
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.search.schedule import FIRST_WEIGHT, cooling_at, cost_scale
from mmal_core.solvers.search.starts import Start
from mmal_core.solvers.search.state import BEST, BROKEN, Rules, State, new_state
from mmal_core.solvers.search.totals import count_up
from mmal_core.solvers.search.walk import walk

_WORK_PER_MOVE = 1.5e-7
_WORK_PER_MOVE_AND_GROUP = 2.5e-8
_WORK_PER_CALL = 5e-5
_STAGES = 12


@dataclass(frozen=True)
class Cooled:
    """The best valid layout, as a station on the line for each bundle, or else the last draft."""

    stations: Ints
    cost: float  # inf if no layout was valid
    broken: int = 0  # the rules that the last draft breaks


def cooling_length(bundles: Bundles, sweeps: float) -> float:
    """The work that it takes to try so many moves for each bundle."""
    per_move = _WORK_PER_MOVE + _WORK_PER_MOVE_AND_GROUP * (len(bundles.first) - 1)
    return sweeps * len(bundles.group) * per_move


def anneal(problem: Problem, rules: Rules, start: Start, seed: int, stint: Stint) -> Cooled:
    """Where stations differ, the open ones are placed anew along the line between stages."""
    (draft, operators, fixed), scale = start, cost_scale(problem)
    count = int(draft.max()) + 1 if fixed is None else len(fixed)
    may_shift = fixed is None and not problem.stations_alike and count < problem.stations
    stages = _STAGES if may_shift else 1
    best, earlier = Cooled(draft, inf), None
    for stage in range(1, stages + 1):
        positions = best_positions(problem, rules.bundles, draft, count) if fixed is None else fixed
        weight = FIRST_WEIGHT * scale
        state = new_state(problem, rules, draft, positions, operators, weight, seed + stage)
        if earlier:
            state = state._replace(time_weight=earlier.time_weight, rule_weight=earlier.rule_weight)
        count_up(rules, state)
        _cool(rules, state, scale, stint, stage / stages)
        draft, earlier = state.station, state
        if (cost := float(state.levels[BEST]) + count * problem.station_cost) < best.cost:
            best = Cooled(positions[state.best], cost)
        elif best.cost == inf:
            best = Cooled(draft, inf, int(state.counts[BROKEN]))
        if stint.over():
            break
    return best


def _cool(rules: Rules, state: State, scale: float, stint: Stint, until: float) -> None:
    moved = np.zeros(4 * state.members[0].size, dtype=np.int64)
    shift = np.zeros(state.busy.shape[1:], dtype=np.int64)
    per_move = cooling_length(rules.bundles, 1 / len(state.station))
    moves_per_call = min(max(stint.length / 100, 2e-4), 0.02) / per_move
    sweeps = stint.length / cooling_length(rules.bundles, 1)
    while True:
        cooling = cooling_at(min(stint.fraction, 1), sweeps, scale, state)
        periods = max(int(moves_per_call / cooling.period), 1)
        walk(rules, state, cooling, periods, moved, shift)
        stint.work += periods * cooling.period * per_move + _WORK_PER_CALL
        if stint.fraction >= until or stint.over():
            return
