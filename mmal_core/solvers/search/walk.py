"""The annealing loop."""

from math import log
from typing import NamedTuple

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.search import totals
from mmal_core.solvers.search.moves import (
    Move,
    draw_move,
    draw_unit,
    keeps_precedence,
    put_back,
    random_bits,
)
from mmal_core.solvers.search.state import (
    BEST,
    BOTTOM,
    BROKEN,
    EQUIPMENT,
    HIGH,
    LOW,
    TOP,
    TROUBLES,
    Rules,
    State,
)


class Cooling(NamedTuple):
    """The settings for one stretch of the walk.

    The load range alone gives no hint until an extreme station changes. So the walk pays for the
    mean of the `tail` largest loads less that of the `tail` smallest, which at 1 is the range.
    """

    temperature: float
    tail: int
    whole_task: int  # see `draw_move`
    repair: int  # see `draw_unit`
    period: int  # moves between two updates of the weights and the load window
    rise: float  # a broken rule's weight is multiplied by this at each update
    fall: float  # and a kept rule's by this
    least_weight: float
    most_weight: float


@bare_kernel
def walk(
    rules: Rules, state: State, cooling: Cooling, periods: int, moved: Ints, shift: Ints
) -> None:
    """Try `periods` * `cooling.period` moves. `moved` and `shift` are scratch."""
    _keep_if_best(rules, state)
    for _ in range(periods):
        _reweigh(rules, state, cooling)
        _set_window(state, cooling.tail)
        for _ in range(cooling.period):
            unit = draw_unit(state, cooling.repair)
            move = draw_move(rules, state, unit, cooling.whole_task, moved)
            if move.size and _try_move(rules, state, cooling, move, moved, shift):
                _keep_if_best(rules, state)


@inlined
def _try_move(
    rules: Rules, state: State, cooling: Cooling, move: Move, moved: Ints, shift: Ints
) -> bool:
    """Make the move if it passes Metropolis' test. The cheapest reasons to refuse come first."""
    change = totals.price_time(rules, state, move, moved, shift)
    change += rules.beta / cooling.tail * totals.price_balance(rules, state, move, moved)
    least_change = change - totals.most_saved(rules, state, move, moved)
    if least_change > 12 * cooling.temperature:
        return False
    allowed = -cooling.temperature * log((random_bits(state) + 1) / 2**32)
    if least_change > allowed or not totals.has_places(state, move):
        return False
    if not keeps_precedence(rules, state, move, moved):
        return False
    at_source = totals.breaches(rules, state, move.source)
    at_target = totals.breaches(rules, state, move.target)
    equipment = totals.shift_equipment(rules, state, move, moved, 1)
    at_source = totals.breaches(rules, state, move.source) - at_source
    at_target = totals.breaches(rules, state, move.target) - at_target
    change += (
        state.rule_weight[move.source] * at_source + state.rule_weight[move.target] * at_target
    )
    if change + equipment > allowed:
        totals.shift_equipment(rules, state, move, moved, -1)
        put_back(state, move, moved)
        return False
    totals.shift_members(rules, state, move, moved)
    state.levels[EQUIPMENT] += equipment
    state.counts[BROKEN] += at_source + at_target
    return True


@inlined
def _keep_if_best(rules: Rules, state: State) -> None:
    """The last known top and bottom stations bound the range, which spares most full scans."""
    if state.counts[BROKEN] or not _beats_best(rules, state):
        return
    for station in range(len(state.load)):
        if state.load[station] > state.load[state.counts[TOP]]:
            state.counts[TOP] = station
        if state.load[station] < state.load[state.counts[BOTTOM]]:
            state.counts[BOTTOM] = station
    if _beats_best(rules, state):
        state.levels[BEST] = _cost(rules, state)
        for unit in range(len(state.station)):
            state.best[unit] = state.station[unit]


@inlined
def _cost(rules: Rules, state: State) -> float:
    load_range = state.load[state.counts[TOP]] - state.load[state.counts[BOTTOM]]
    return state.levels[EQUIPMENT] + rules.beta * load_range


@inlined
def _beats_best(rules: Rules, state: State) -> bool:
    return _cost(rules, state) < state.levels[BEST] * (1 - 1e-9)


@inlined
def _reweigh(rules: Rules, state: State, cooling: Cooling) -> None:
    """Rules that stay broken grow dearer until the walk mends them, and the rest grow cheaper."""
    troubles = 0
    for station in range(len(state.load)):
        breached = totals.breaches(rules, state, station) > 0
        state.rule_weight[station] = _adjusted(state.rule_weight[station], breached, cooling)
        for group in range(state.busy.shape[1]):
            weights, in_trouble = state.time_weight[station, group], breached
            for product in range(len(weights)):
                overloaded = state.busy[station, group, product] > rules.capacity
                weights[product] = _adjusted(weights[product], overloaded, cooling)
                in_trouble |= overloaded
            if in_trouble:
                state.troubles[troubles, 0], state.troubles[troubles, 1] = station, group
                troubles += 1
    state.counts[TROUBLES] = troubles


@inlined
def _adjusted(weight: float, broken: bool, cooling: Cooling) -> float:
    weight *= cooling.rise if broken else cooling.fall
    return min(max(weight, cooling.least_weight), cooling.most_weight)


@inlined
def _set_window(state: State, tail: int) -> None:
    """Leave `tail` stations on each side. The order is nearly right, so insertion sort is quick."""
    order, load = state.by_load, state.load
    for index in range(1, len(order)):
        station, place = order[index], index
        while place and load[order[place - 1]] > load[station]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = station
    inner = min(tail, (len(order) - 1) // 2)
    state.levels[LOW], state.levels[HIGH] = load[order[inner]], load[order[-1 - inner]]
