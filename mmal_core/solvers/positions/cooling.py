"""One cooling of a draft, on a fixed set of staffed workplaces."""

from dataclasses import dataclass
from math import inf

import numpy as np

from mmal_core.model.decimals import Bools
from mmal_core.solvers.positions.drafts import Draft
from mmal_core.solvers.positions.faults import new_watch, with_full_units
from mmal_core.solvers.positions.line import SidedLine, column_of
from mmal_core.solvers.positions.moves import MOST_TASKS, Hand
from mmal_core.solvers.positions.state import empty_state, record
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.positions.walk import PROGRESS, Walker, take_up, walk
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.search.walk import Cooling

# What a cooling charges to a work limit, in about the seconds that it takes.
WORK_PER_STEP, _WORK_PER_CALL, _WORK_PER_MOVE = 5e-9, 1e-4, 5e-7
# It is cut into calls of the walk. Between them the temperature falls and Stop is heard.
_CALLS, _SHORTEST_CALL, _LONGEST_CALL = 60, 3e-4, 0.02


@dataclass(frozen=True)
class Cooled:
    """The best valid layout of a cooling."""

    draft: Draft
    cost: float


def cooling_length(line: SidedLine, sweeps: float) -> float:
    """About the work that it takes to try so many moves for each task."""
    return sweeps * line.tasks * _WORK_PER_MOVE


def anneal(
    line: SidedLine,
    draft: Draft,
    staffed: Bools,
    random: np.random.Generator,
    stint: Stint,
    good_enough: float,
) -> Cooled | None:
    """Use the rest of the stint, or end early at a cost that is `good_enough`.

    The draft must be `fitted` to the workplaces. Returns None if no layout on the way was valid.
    """
    line, scale = with_full_units(line), _cost_scale(line)
    walker = _new_walker(line, draft, staffed, random, TUNING.first_weight * scale)
    totals, mend_at = walker.state.totals, list(TUNING.mend_at)
    heat = TUNING.least_heat ** random.random()
    began = min(stint.fraction, 0.9)  # A packing may have used part of the stint, or all of it.
    sweeps = stint.length * (1 - began) / cooling_length(line, 1)
    steps = int(min(max(stint.length / _CALLS, _SHORTEST_CALL), _LONGEST_CALL) / WORK_PER_STEP)
    while True:
        fraction, before = min((stint.fraction - began) / (1 - began), 1), totals.steps
        if mend_at and fraction >= mend_at[0]:
            walker.progress.is_mending = True
            del mend_at[0]
        walk(line, walker, _cooling_at(fraction, sweeps, scale, heat, walker), steps)
        stint.work += (totals.steps - before) * WORK_PER_STEP + _WORK_PER_CALL
        cost = float(walker.progress.best_cost)
        if stint.over() or (cost < inf and cost <= good_enough):
            return Cooled(Draft(walker.best_place, walker.best_rank), cost) if cost < inf else None


def _new_walker(
    line: SidedLine, draft: Draft, staffed: Bools, random: np.random.Generator, weight: float
) -> Walker:
    tasks, products, mixes = line.tasks, line.products, line.mixes
    stations = len(staffed) // line.positions
    state = empty_state(line, stations)
    take_up(line, state, draft.place, draft.pieces_in_order())
    columns = column_of(line, np.arange(min(stations, line.columns)))
    prices = (line.price + line.is_move)[:tasks, columns].reshape(tasks, -1)
    hand = Hand(
        dice=random.integers(1 << 62, size=1),
        staffed=staffed,
        home=prices.argmin(axis=1),
        tasks=np.zeros(MOST_TASKS, dtype=np.int64),
        movers=np.zeros((MOST_TASKS, products), dtype=np.bool_),
        orders=np.zeros((2, tasks), dtype=np.int64),
        lengths=np.zeros(2, dtype=np.int64),
    )
    progress, watch = record(PROGRESS), new_watch(line, stations, random)
    progress.best_cost, progress.move_weight, progress.clash_weight = inf, weight, weight
    return Walker(
        state=state,
        hand=hand,
        watch=watch,
        progress=progress,
        weight=np.full((len(staffed), 2), weight),
        ranking=np.tile(np.flatnonzero(staffed), (mixes, 1)),
        window=np.zeros((mixes, 2)),
        gain=np.zeros(products),
        old_faults=np.zeros((2, line.positions, watch.faults.shape[1])),
        best_place=draft.place.copy(),
        best_rank=draft.rank.copy(),
    )


def _cost_scale(line: SidedLine) -> float:
    """The size of a typical change in cost: a dearer place, a tool, a load."""
    tasks = line.tasks
    prices = np.ma.masked_invalid(line.price[:tasks].reshape(tasks, -1))
    places = np.ma.filled(prices.mean(axis=1) - prices.min(axis=1), 0).mean()
    tools = line.price[line.equipment.items[line.equipment.items >= tasks], -1, 0].sum() / tasks
    balance = TUNING.balance_share * line.beta * line.mixes * line.task_time
    return float(places + tools + balance) or 1.0


def _cooling_at(
    fraction: float, sweeps: float, scale: float, heat: float, walker: Walker
) -> Cooling:
    """The settings once a fraction of a cooling of so many sweeps is done.

    Weights rise and fall so that they hold steady when the part `broken` of the rules is broken.
    """

    def between(first: float, last: float) -> float:
        return float(first * (last / first) ** fraction)

    operators = walker.ranking.shape[1]
    temperature = scale * between(TUNING.hot * heat, TUNING.cold)
    broken = between(TUNING.first_broken, min(TUNING.last_broken / operators, TUNING.first_broken))
    pace = min(TUNING.weight_travel / max(sweeps, 1), TUNING.most_pace)
    return Cooling(
        temperature=temperature,
        tail=round(between(max(TUNING.first_tail * operators, 1), 1)),
        period=len(walker.best_place) + operators,
        rise=1 + pace,
        fall=(1 + pace) ** (-broken / (1 - broken)),
        least_weight=TUNING.least_weight * temperature,
        most_weight=TUNING.most_weight * temperature * TUNING.last_push ** (fraction**8),
    )
