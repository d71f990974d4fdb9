"""The compiled annealing loop: try moves, keep the totals true, and adapt the weights."""

from math import log
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.search import capacity, equipment, moves, variants
from mmal_core.solvers.search.capacity import Operators
from mmal_core.solvers.search.moves import Move
from mmal_core.solvers.search.state import HIGH, LOW, TARGET, WHOLE_LINE, Rules, State

_HOPELESS = 12  # A rise of so many temperatures passes too seldom to be worth a random number.
_STEPS_PER_CALL = 20_000_000  # After so many in finding reliefs, `walk` returns early.


class Cooling(NamedTuple):
    """The settings for one stretch of the walk.

    The load range alone gives no hint until an extreme station changes. So the walk pays for the
    mean of the `tail` largest loads less that of the `tail` smallest, which at 1 is the range.
    """

    temperature: float
    tail: int
    period: int  # moves between two updates of the weights and the load window
    rise: float  # a broken rule's weight is multiplied by this at each update
    fall: float  # and a kept rule's by this
    least_weight: float
    most_weight: float


@bare_kernel
def count_up(rules: Rules, state: State) -> None:
    """Compute the totals of a new state from its bundles' stations."""
    line = state.line
    for bundle in range(len(state.station)):
        _join(rules, state, bundle)
        line.equipment_cost += equipment.equip(rules, state, bundle, state.station[bundle], 1)
    line.broken += state.breaches[WHOLE_LINE]
    for station in range(state.station_count):
        if rules.variants.matter:
            variants.update_relief(rules, state, station, 0, rules.bundles.group_count)
        wanted = capacity.operators_wanted(rules, state, station, TARGET)
        capacity.staff(state, station, min(wanted, 1 + line.spare_operators))
        line.broken += capacity.overloads(rules, state, station) + state.breaches[station]
        line.equipment_cost += equipment.further_copies(state, station, state.operators[station])


@bare_kernel
def walk(rules: Rules, state: State, cooling: Cooling, periods: int) -> int:
    """Try up to so many periods of moves, keep the best valid layout, and count the moves."""
    _keep_if_best(rules, state)
    state.branches.tally.steps = 0
    for period in range(periods):
        _reweigh(rules, state, cooling)
        for mix in range(rules.mixes):
            _set_window(state, mix, cooling.tail)
        for tried in range(cooling.period):
            if state.branches.tally.steps > _STEPS_PER_CALL:
                return period * cooling.period + tried
            move = moves.draw_move(rules, state)
            if move.size and _try_move(rules, state, cooling, move):
                _keep_if_best(rules, state)
    return periods * cooling.period


@inlined
def _try_move(rules: Rules, state: State, cooling: Cooling, move: Move) -> bool:
    """Make the move if it keeps precedence, which most do not, and passes Metropolis' test."""
    moves.put_forward(state, move)
    is_made = moves.keeps_precedence(rules, state, move) and _try_price(rules, state, cooling, move)
    if not is_made:
        moves.put_back(state, move)
    return is_made


@inlined
def _try_price(rules: Rules, state: State, cooling: Cooling, move: Move) -> bool:
    """Bring the totals up to date if the move passes. The cheapest reasons to refuse come first."""
    capacity.measure_shift(rules, state, move)
    if rules.variants.matter:
        variants.measure_relief(rules, state, move)
    after = capacity.operators_after(rules, state, move)
    change = capacity.price_time(rules, state, move, after)
    change += rules.beta / cooling.tail * capacity.price_balance(rules, state, move, after)
    least_change = change - equipment.most_saved_at_stations(state, move)
    if not equipment.may_save(rules, state, move, least_change - _HOPELESS * cooling.temperature):
        return False
    allowed = -cooling.temperature * log((moves.random_bits(state) + 1) / 2**32)
    if not equipment.may_save(rules, state, move, least_change - allowed):
        return False
    if not moves.has_places(state, move):
        return False
    old_breaches, old_penalty = equipment.breaches_around(state, move)
    cost = _reequip(rules, state, move, after)
    new_breaches, new_penalty = equipment.breaches_around(state, move)
    if change + cost + (new_penalty - old_penalty) > allowed:
        equipment.shift_equipment(rules, state, move, -1)
        return False
    _shift_members(rules, state, move, after)
    state.line.equipment_cost += cost
    state.line.broken += new_breaches - old_breaches
    return True


@inlined
def _reequip(rules: Rules, state: State, move: Move, after: Operators) -> float:
    """Shift the move's equipment. Returns the change in its cost, for all operators."""
    before = _further_copies(state, move, capacity.operators_now(state, move))
    first_copies = equipment.shift_equipment(rules, state, move, 1)
    return first_copies - before + _further_copies(state, move, after)


@inlined
def _further_copies(state: State, move: Move, operators: Operators) -> float:
    at_source = equipment.further_copies(state, move.source, operators.source)
    return at_source + equipment.further_copies(state, move.target, operators.target)


@inlined
def _shift_members(rules: Rules, state: State, move: Move, after: Operators) -> None:
    """Apply the move to member lists, capacity rows, loads and operators."""
    for station in (move.source, move.target):
        state.line.broken -= capacity.overloads(rules, state, station)
    for index in range(move.size):
        _leave(rules, state, state.moving[index], moves.origin(move, index))
    for index in range(move.size):
        _join(rules, state, state.moving[index])
    for station, operators in ((move.source, after.source), (move.target, after.target)):
        if rules.variants.matter:
            variants.update_relief(rules, state, station, move.first_group, move.end_group)
        capacity.staff(state, station, operators)
        state.line.broken += capacity.overloads(rules, state, station)


@inlined
def _leave(rules: Rules, state: State, bundle: int, station: int) -> None:
    """The last member of the list takes the bundle's place."""
    group = rules.bundles.group[bundle]
    state.member_count[station, group] -= 1
    last = state.members[station, group, state.member_count[station, group]]
    state.members[station, group, state.place[bundle]] = last
    state.place[last] = state.place[bundle]
    capacity.add_work(rules, state, bundle, station, -1)


@inlined
def _join(rules: Rules, state: State, bundle: int) -> None:
    station, group = state.station[bundle], rules.bundles.group[bundle]
    state.place[bundle] = state.member_count[station, group]
    state.members[station, group, state.place[bundle]] = bundle
    state.member_count[station, group] += 1
    capacity.add_work(rules, state, bundle, station, 1)


@inlined
def _keep_if_best(rules: Rules, state: State) -> None:
    """The last known extreme stations bound the range from below, which spares most full scans."""
    to_beat = state.line.best_cost * (1 - 1e-9)
    if state.line.broken or _cost(rules, state) >= to_beat:
        return
    for mix in range(rules.mixes):
        low, high = np.inf, -np.inf
        for station in range(state.station_count):
            load = capacity.load_at(state, station, mix)
            if load < low:
                low, state.extremes[mix, LOW] = load, station
            if load > high:
                high, state.extremes[mix, HIGH] = load, station
    cost = _cost(rules, state)
    if cost < to_beat:
        state.line.best_cost = cost
        for bundle in range(len(state.station)):
            state.best[bundle] = state.station[bundle]


@inlined
def _cost(rules: Rules, state: State) -> float:
    cost = state.line.equipment_cost + rules.station_cost * state.line.extra_operators
    for mix in range(rules.mixes):
        high = capacity.load_at(state, state.extremes[mix, HIGH], mix)
        cost += rules.beta * (high - capacity.load_at(state, state.extremes[mix, LOW], mix))
    return cost


@inlined
def _reweigh(rules: Rules, state: State, cooling: Cooling) -> None:
    """Rules that stay broken grow dearer until the walk mends them, and the rest grow cheaper."""
    state.line.troubles = 0
    for holder, weight in enumerate(state.rule_weight):
        state.rule_weight[holder] = _adjusted(weight, state.breaches[holder] > 0, cooling)
    for station in range(state.station_count):
        breached = state.breaches[station] > 0
        breached |= _reweigh_rows(rules, state, cooling, station, 0, rules.bundles.shared)
        for group in range(rules.bundles.group_count):
            first, end = capacity.first_row(rules, group), capacity.first_row(rules, group + 1)
            if _reweigh_rows(rules, state, cooling, station, first, end) or breached:
                state.trouble_station[state.line.troubles] = station
                state.trouble_group[state.line.troubles] = group
                state.line.troubles += 1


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
