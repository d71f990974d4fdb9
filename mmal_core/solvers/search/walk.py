"""The annealing loop."""

from math import log
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.run.reference import by_reference
from mmal_core.solvers.search import capacity, equipment, totals
from mmal_core.solvers.search.moves import (
    Move,
    draw_bundle,
    draw_move,
    keeps_precedence,
    put_back,
    random_bits,
)
from mmal_core.solvers.search.state import (
    BEST,
    BROKEN,
    EQUIPMENT,
    EXTRA,
    HIGH,
    LOW,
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
    repair: int  # see `draw_bundle`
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
    rules, state = by_reference(rules), by_reference(state)
    _keep_if_best(rules, state)
    for _ in range(periods):
        _reweigh(rules, state, cooling)
        for mix in range(len(state.window)):
            _set_window(state, mix, cooling.tail)
        for _ in range(cooling.period):
            bundle = draw_bundle(state, cooling.repair)
            move = draw_move(rules, state, bundle, cooling.whole_task, moved)
            if move.size and _try_move(rules, state, cooling, move, moved, shift):
                _keep_if_best(rules, state)


@inlined
def _try_move(
    rules: Rules, state: State, cooling: Cooling, move: Move, moved: Ints, shift: Ints
) -> bool:
    """Make the move if it passes Metropolis' test. The cheapest reasons to refuse come first."""
    capacity.measure_shift(rules, move, moved, shift)
    after = capacity.operators_after(rules, state, move, moved, shift)
    change = capacity.price_time(rules, state, move, shift, after)
    change += rules.beta / cooling.tail * capacity.price_balance(rules, state, move, moved, after)
    least_change = change - equipment.most_saved(rules, state, move, moved)
    if least_change > 12 * cooling.temperature:
        return False
    allowed = -cooling.temperature * log((random_bits(state) + 1) / 2**32)
    if least_change > allowed or not totals.has_places(state, move):
        return False
    if not keeps_precedence(rules, state, move, moved):
        return False
    source, target = move.source, move.target
    at_source = equipment.breaches(rules, state, source)
    at_target = equipment.breaches(rules, state, target)
    cost = -_further_copies(state, move, (state.operators[source], state.operators[target]))
    cost += equipment.shift_equipment(rules, state, move, moved, 1)
    cost += _further_copies(state, move, after)
    at_source = equipment.breaches(rules, state, source) - at_source
    at_target = equipment.breaches(rules, state, target) - at_target
    change += state.rule_weight[source] * at_source + state.rule_weight[target] * at_target
    if change + cost > allowed:
        equipment.shift_equipment(rules, state, move, moved, -1)
        put_back(state, move, moved)
        return False
    totals.shift_members(rules, state, move, moved, after)
    state.levels[EQUIPMENT] += cost
    state.counts[BROKEN] += at_source + at_target
    return True


@inlined
def _further_copies(state: State, move: Move, operators: capacity.Operators) -> float:
    at_source = equipment.further_copies(state, move.source, operators[0])
    return at_source + equipment.further_copies(state, move.target, operators[1])


@inlined
def _keep_if_best(rules: Rules, state: State) -> None:
    """The last known extreme stations bound the range, which spares most full scans."""
    if state.counts[BROKEN] or not _beats_best(rules, state):
        return
    for mix in range(len(state.window)):
        low, high = np.inf, -np.inf
        for station in range(len(state.work)):
            load = capacity.load_at(state, station, mix)
            if load < low:
                low, state.extremes[mix, LOW] = load, station
            if load > high:
                high, state.extremes[mix, HIGH] = load, station
    if _beats_best(rules, state):
        state.levels[BEST] = _cost(rules, state)
        for bundle in range(len(state.station)):
            state.best[bundle] = state.station[bundle]


@inlined
def _cost(rules: Rules, state: State) -> float:
    cost = state.levels[EQUIPMENT] + rules.station_cost * state.counts[EXTRA]
    for mix in range(len(state.window)):
        high = capacity.load_at(state, state.extremes[mix, HIGH], mix)
        cost += rules.beta * (high - capacity.load_at(state, state.extremes[mix, LOW], mix))
    return cost


@inlined
def _beats_best(rules: Rules, state: State) -> bool:
    return _cost(rules, state) < state.levels[BEST] * (1 - 1e-9)


@inlined
def _reweigh(rules: Rules, state: State, cooling: Cooling) -> None:
    """Rules that stay broken grow dearer until the walk mends them, and the rest grow cheaper."""
    troubles = 0
    for station in range(len(state.work)):
        breached = equipment.breaches(rules, state, station) > 0
        state.rule_weight[station] = _adjusted(state.rule_weight[station], breached, cooling)
        breached |= _reweigh_rows(rules, state, cooling, station, 0, rules.bundles.shared)
        for group in range(state.member_count.shape[1]):
            first, end = capacity.first_row(rules, group), capacity.first_row(rules, group + 1)
            if _reweigh_rows(rules, state, cooling, station, first, end) or breached:
                state.troubles[troubles, 0], state.troubles[troubles, 1] = station, group
                troubles += 1
    state.counts[TROUBLES] = troubles


@inlined
def _reweigh_rows(
    rules: Rules, state: State, cooling: Cooling, station: int, first: int, end: int
) -> bool:
    """True if any of the rows is overloaded."""
    weights, any_overloaded = state.time_weight[station], False
    for row in range(first, end):
        overloaded = capacity.is_overloaded(rules, state, station, row)
        weights[row] = _adjusted(weights[row], overloaded, cooling)
        any_overloaded |= overloaded
    return any_overloaded


@inlined
def _adjusted(weight: float, broken: bool, cooling: Cooling) -> float:
    weight *= cooling.rise if broken else cooling.fall
    return min(max(weight, cooling.least_weight), cooling.most_weight)


@inlined
def _set_window(state: State, mix: int, tail: int) -> None:
    """Leave `tail` stations on each side. The order is nearly right, so insertion sort is quick."""
    order = state.by_load[mix]
    for index in range(1, len(order)):
        station, place = order[index], index
        load = capacity.load_at(state, station, mix)
        while place and capacity.load_at(state, order[place - 1], mix) > load:
            order[place] = order[place - 1]
            place -= 1
        order[place] = station
    inner = min(tail, (len(order) - 1) // 2)
    state.window[mix, LOW] = capacity.load_at(state, order[inner], mix)
    state.window[mix, HIGH] = capacity.load_at(state, order[-1 - inner], mix)
