"""The compiled annealing loop.

Precedence and allowed places always hold. Any other rule may be broken at a price, its *weight*,
which rises while the rule is broken and falls while it is kept.
"""

from math import log
from typing import Any, NamedTuple

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions import moves
from mmal_core.solvers.positions.chance import below, uniform
from mmal_core.solvers.positions.faults import OVER_BUDGET, OVERRUN, WAITING, Watch, audit, measure
from mmal_core.solvers.positions.line import NOWHERE, SidedLine
from mmal_core.solvers.positions.moves import Hand, Move
from mmal_core.solvers.positions.state import (
    LEAST,
    MOST,
    State,
    load_of,
    mean_of,
    note_ranks,
    price_at,
    set_place,
)
from mmal_core.solvers.run.jit import bare_kernel, inlined
from mmal_core.solvers.search.walk import Cooling

PROGRESS = [
    ("best_cost", np.float64),
    ("move_weight", np.float64),
    ("clash_weight", np.float64),
    ("is_mending", np.bool_),  # Until the layout is valid, moves start only where it is not.
    ("audited_at", np.int64),  # the count of steps at the end of the last audit
    ("audit_steps", np.int64),  # and the steps that it took
]
_WAITING_SHARE = 0.25  # what a wait weighs, beside an overrun of the same length
_STEPS_PER_MOVE = 45
_STEPS_BETWEEN_AUDITS = 4  # times those of an audit; a layout that seems the best waits for only 1
_DRAWS_FOR_A_FAULT = 3  # Moves start more often at stations that break a rule.


class Walker(NamedTuple):
    """Between moves, the watch's faults are those of the state's layout."""

    state: State
    hand: Hand
    watch: Watch
    progress: Any  # a record of `PROGRESS`
    weight: Floats  # [workplace, OVERRUN or OVER_BUDGET]
    ranking: Ints  # [mix, rank]: the staffed workplaces by load, at the last update
    window: Floats  # [mix, LEAST or MOST]: only a load outside these two is charged for
    gain: Floats  # [product]: the work that the move in hand brings to its target
    old_faults: Floats  # [half, position, kind]: before the move in hand
    best_place: Ints  # [task, product]: in the best valid layout so far
    best_rank: Ints  # [task, product]


@bare_kernel
def take_up(line: SidedLine, state: State, place: Ints, pieces: Ints) -> None:
    """Fill an empty state. The pieces are rows of a task and a product, in the order wished for."""
    for index in range(len(pieces)):
        task, product = pieces[index, 0], pieces[index, 1]
        station = place[task, product] // line.positions
        if not state.present[station, task]:
            moves.insert(state, station, task, moves.free_slots(line, state, station, task)[1])
        set_place(line, state, task, product, place[task, product])


@bare_kernel
def walk(line: SidedLine, walker: Walker, cooling: Cooling, steps: int) -> None:
    """Try moves for about so many steps, and keep the best valid layout on the way."""
    state, progress = walker.state, walker.progress
    until = state.totals.steps + steps
    while state.totals.steps < until:
        waited = state.totals.steps - progress.audited_at
        _review(line, walker, waited >= _STEPS_BETWEEN_AUDITS * progress.audit_steps)
        _reweigh(line, walker, cooling)
        if line.beta:
            for mix in range(line.mixes):
                _set_window(line, walker, mix, cooling.tail)
        for _ in range(cooling.period):
            station = _draw_station(line, walker)
            if station == NOWHERE:
                continue
            state.totals.steps += _STEPS_PER_MOVE
            move = moves.draw_move(line, state, walker.hand, station)
            if move.size and _try_move(line, walker, cooling, move):
                _review(line, walker, False)


@inlined
def _draw_station(line: SidedLine, walker: Walker) -> int:
    """A station at which to start a move, or NOWHERE if the one drawn is of no use."""
    state, workplace = walker.state, 0
    state.totals.steps += _DRAWS_FOR_A_FAULT
    for _ in range(_DRAWS_FOR_A_FAULT):
        workplace = walker.ranking[0, below(walker.hand.dice, walker.ranking.shape[1])]
        if _is_faulty(walker, workplace):
            break
    is_sound = not _is_faulty(walker, workplace) and _line_penalty(line, walker) == 0
    if not state.pieces[workplace] or (is_sound and walker.progress.is_mending):
        return NOWHERE
    return workplace // line.positions


@inlined
def _is_faulty(walker: Walker, workplace: int) -> bool:
    return walker.watch.faults[workplace, OVERRUN] + walker.watch.faults[workplace, OVER_BUDGET] > 0


@inlined
def _try_move(line: SidedLine, walker: Walker, cooling: Cooling, move: Move) -> bool:
    """Make the move if it passes Metropolis' test. The cheapest reasons to refuse come first.

    `allowed` starts as the rise that the test permits, plus all that the layout pays now. What it
    pays after the move is taken off part by part, and the move is refused once nothing is left.
    """
    state, hand = walker.state, walker.hand
    stations = (move.source // line.positions, move.target // line.positions)
    touched = 1 if stations[0] == stations[1] else 2
    moves.mark_movers(line, state, hand, move)
    allowed = -cooling.temperature * log(uniform(hand.dice))
    for half in range(touched):
        allowed += _station_penalty(line, walker, stations[half])
    balance, least_penalty = _price_loads(line, walker, cooling, move)
    allowed += _line_penalty(line, walker) - balance
    if least_penalty + _least_equipment_change(line, state, hand, move) > allowed:
        return False
    allowed += state.totals.equipment_cost
    moves.shift(line, state, hand, move, True)
    allowed -= state.totals.equipment_cost + _line_penalty(line, walker)
    timed = 0
    if least_penalty <= allowed and moves.keeps_precedence(line, state, hand, move):
        while timed < touched and allowed >= 0:
            _retime(line, walker, move, timed, stations[timed])
            allowed -= _station_penalty(line, walker, stations[timed])
            timed += 1
        if allowed >= 0:
            walker.watch.changed[stations[0]] = walker.watch.changed[stations[1]] = True
            return True
    moves.shift(line, state, hand, move, False)
    for half in range(timed):
        _restore(line, walker, half, stations[half])
    return False


@inlined
def _retime(line: SidedLine, walker: Walker, move: Move, half: int, station: int) -> None:
    """Save a station's faults, give the moved tasks their slots there, and measure it anew."""
    for position in range(line.positions):
        for kind in range(walker.old_faults.shape[2]):
            fault = walker.watch.faults[station * line.positions + position, kind]
            walker.old_faults[half, position, kind] = fault
    moves.reorder(line, walker.state, walker.hand, move, half, station)
    measure(line, walker.state, walker.watch, station)


@inlined
def _restore(line: SidedLine, walker: Walker, half: int, station: int) -> None:
    moves.restore_order(walker.state, walker.hand, half, station)
    for position in range(line.positions):
        for kind in range(walker.old_faults.shape[2]):
            fault = walker.old_faults[half, position, kind]
            walker.watch.faults[station * line.positions + position, kind] = fault


@inlined
def _station_penalty(line: SidedLine, walker: Walker, station: int) -> float:
    faults, penalty = walker.watch.faults, 0.0
    for at in range(station * line.positions, (station + 1) * line.positions):
        late = faults[at, OVERRUN] + _WAITING_SHARE * faults[at, WAITING]
        penalty += walker.weight[at, OVERRUN] * late
        penalty += walker.weight[at, OVER_BUDGET] * faults[at, OVER_BUDGET]
    return penalty


@inlined
def _line_penalty(line: SidedLine, walker: Walker) -> float:
    """For the rules that are no one workplace's: the move budget, `together` and `apart`."""
    totals, progress = walker.state.totals, walker.progress
    too_many = max(totals.moves - line.most_moves, 0)
    return progress.move_weight * too_many + progress.clash_weight * totals.clashes


@inlined
def _price_loads(
    line: SidedLine, walker: Walker, cooling: Cooling, move: Move
) -> tuple[float, float]:
    """The move's change in the cost of uneven loads, and its penalty if nobody had to wait."""
    if move.source == move.target:
        return 0.0, 0.0
    state, gain = walker.state, walker.gain
    _note_gain(line, walker, move)
    unevenness = penalty = 0.0
    for at, sign in ((move.source, -1.0), (move.target, 1.0)):
        overrun = 0.0
        for product in range(line.products):
            overrun += max(state.work[at, product] + sign * gain[product] - line.peak, 0.0)
        for mix in range(line.mixes):
            old = load_of(line, state, at, mix)
            new = old + sign * mean_of(line, gain, mix)
            overrun += max(new - line.takt, 0.0)
            unevenness += _outside(walker, mix, new) - _outside(walker, mix, old)
        penalty += walker.weight[at, OVERRUN] * overrun / line.task_time
    return line.beta / cooling.tail * unevenness, penalty


@inlined
def _note_gain(line: SidedLine, walker: Walker, move: Move) -> None:
    hand, gain = walker.hand, walker.gain
    for product in range(line.products):
        gain[product] = 0.0
        for index in range(move.size):
            if hand.movers[index, product]:
                work = line.work[hand.tasks[index], product]
                gain[product] += work if index < move.leaving else -work


@inlined
def _outside(walker: Walker, mix: int, load: float) -> float:
    """How far a load lies outside the window."""
    return max(walker.window[mix, LEAST] - load, 0.0) + max(load - walker.window[mix, MOST], 0.0)


@inlined
def _least_equipment_change(line: SidedLine, state: State, hand: Hand, move: Move) -> float:
    """The change in the tasks' prices, less those of all tools that might leave with them."""
    change = 0.0
    for index in range(move.size):
        task, movers = hand.tasks[index], 0
        origin, goal = moves.ends_of(move, index)
        for product in range(line.products):
            if hand.movers[index, product]:
                movers += 1
        if movers and (origin == goal or not state.users[goal, task]):
            change += price_at(line, task, goal)
        if movers == state.users[origin, task]:
            for item in range(line.equipment.start[task], line.equipment.start[task + 1]):
                change -= price_at(line, line.equipment.items[item], origin)
    return change


@inlined
def _review(line: SidedLine, walker: Walker, must_audit: bool) -> None:
    """Keep the layout if it is valid and the best yet.

    If only a sample of variants says that it is valid, an audit comes first. Unless the walk is
    mending, an audit waits until the moves have had as many steps as the last one took.
    """
    state, progress = walker.state, walker.progress
    cost = _cost_if_valid(line, walker)
    is_rested = state.totals.steps - progress.audited_at >= progress.audit_steps
    is_wanted = cost < (np.inf if progress.is_mending else progress.best_cost)
    if must_audit or (is_wanted and walker.watch.is_sample):
        if not (is_rested or progress.is_mending):
            return
        _audit_changes(line, walker)
        cost = _cost_if_valid(line, walker)
    if cost < np.inf:
        progress.is_mending = False
    if cost < progress.best_cost:
        progress.best_cost = cost
        note_ranks(line, state, walker.best_rank)
        for task in range(len(state.place)):
            for product in range(line.products):
                walker.best_place[task, product] = state.place[task, product]
        state.totals.steps += state.place.size


@inlined
def _audit_changes(line: SidedLine, walker: Walker) -> None:
    state, watch = walker.state, walker.watch
    began = state.totals.steps
    for station in range(len(watch.changed)):
        if watch.changed[station]:
            if watch.is_sample:
                audit(line, state, watch, station)
            measure(line, state, watch, station)
            watch.changed[station] = False
    walker.progress.audited_at = state.totals.steps
    walker.progress.audit_steps = state.totals.steps - began


@inlined
def _cost_if_valid(line: SidedLine, walker: Walker) -> float:
    state = walker.state
    if state.totals.clashes or state.totals.moves > line.most_moves:
        return np.inf
    cost, operators = state.totals.equipment_cost, 0
    for workplace in range(len(state.pieces)):
        if _is_faulty(walker, workplace):
            return np.inf
        if state.pieces[workplace]:
            operators += 1
    for station in range(len(state.length)):
        if state.length[station]:
            cost += line.floor_cost
    if line.beta:
        for mix in range(line.mixes):
            cost += line.beta * _load_range(line, state, mix)
    state.totals.steps += state.work.size
    return cost + line.operator_cost * operators if operators <= line.headcount else np.inf


@inlined
def _load_range(line: SidedLine, state: State, mix: int) -> float:
    least, most = np.inf, 0.0
    for workplace in range(len(state.pieces)):
        if state.pieces[workplace]:
            load = load_of(line, state, workplace, mix)
            least, most = min(least, load), max(most, load)
    return most - least


@inlined
def _reweigh(line: SidedLine, walker: Walker, cooling: Cooling) -> None:
    totals, progress = walker.state.totals, walker.progress
    for workplace in range(len(walker.weight)):
        for kind in (OVERRUN, OVER_BUDGET):
            is_broken = walker.watch.faults[workplace, kind] > 0
            weight = walker.weight[workplace, kind]
            walker.weight[workplace, kind] = _adapted(cooling, weight, is_broken)
    progress.move_weight = _adapted(cooling, progress.move_weight, totals.moves > line.most_moves)
    progress.clash_weight = _adapted(cooling, progress.clash_weight, totals.clashes > 0)


@inlined
def _adapted(cooling: Cooling, weight: float, is_broken: bool) -> float:
    weight *= cooling.rise if is_broken else cooling.fall
    return min(max(weight, cooling.least_weight), cooling.most_weight)


@inlined
def _set_window(line: SidedLine, walker: Walker, mix: int, tail: int) -> None:
    """Leave `tail` loads on each half. The ranking changes little, so it is sorted by insertion."""
    state, ranking = walker.state, walker.ranking[mix]
    for rank in range(1, len(ranking)):
        workplace, load = ranking[rank], load_of(line, state, ranking[rank], mix)
        while rank > 0 and load_of(line, state, ranking[rank - 1], mix) > load:
            ranking[rank], rank = ranking[rank - 1], rank - 1
        ranking[rank] = workplace
    inner = min(tail, (len(ranking) - 1) // 2)
    walker.window[mix, LEAST] = load_of(line, state, ranking[inner], mix)
    walker.window[mix, MOST] = load_of(line, state, ranking[len(ranking) - 1 - inner], mix)
