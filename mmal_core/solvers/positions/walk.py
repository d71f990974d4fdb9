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
from mmal_core.solvers.positions.state import State, load_of, note_ranks, price_at, set_place
from mmal_core.solvers.run.jit import bare_kernel, inlined

PROGRESS = [
    ("best_cost", np.float64),
    ("move_weight", np.float64),
    ("clash_weight", np.float64),
    ("is_mending", np.bool_),  # Until the layout is valid, moves start only where it is not.
    ("audited_at", np.int64),  # the count of steps at the end of the last audit
    ("audit_steps", np.int64),  # and the steps that it took
]
_STEPS_PER_MOVE = 45
_STEPS_BETWEEN_AUDITS = 4  # times those of an audit; a layout that seems the best waits for only 1
_DRAWS_FOR_A_FAULT = 3  # Moves start more often at stations that break a rule.


class Walker(NamedTuple):
    state: State
    hand: Hand
    watch: Watch
    progress: Any  # a record of `PROGRESS`
    weight: Floats  # [workplace, OVERRUN or OVER_BUDGET]
    ranking: Ints  # [mix, rank]: the staffed workplaces by load, at the last update
    window: Floats  # [mix, 2]: only a load outside these two is charged for
    gain: Floats  # [product]: the work that the move in hand brings to its target
    old_faults: Floats  # [2, position, kind]: before the move in hand
    best_place: Ints
    best_rank: Ints


class Cooling(NamedTuple):
    """The settings for one stretch of the walk.

    The load range alone gives no hint until an extreme workplace changes. So the walk pays for the
    mean of the `tail` largest loads less that of the `tail` smallest, which at 1 is the range.
    """

    temperature: float
    tail: int
    period: int  # moves between two updates of the weights and the load window
    rise: float  # a broken rule's weight is multiplied by this at each update
    fall: float  # and a kept rule's by this
    least_weight: float
    most_weight: float
    waiting_share: float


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
        for mix in range(len(walker.window)):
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
    """A station that has tasks, or NOWHERE."""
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
    """Make the move if it passes Metropolis' test. The cheapest reasons to refuse come first."""
    state, hand = walker.state, walker.hand
    stations = (move.source // line.positions, move.target // line.positions)
    sides = 1 if stations[0] == stations[1] else 2
    moves.mark_movers(line, state, hand, move)
    allowed = -cooling.temperature * log(uniform(hand.dice))
    for side in range(sides):
        allowed += _penalty(line, walker, cooling, stations[side])
    balance, least_penalty = _price_loads(line, walker, cooling, move)
    allowed += _line_penalty(line, walker) - balance
    if least_penalty + _least_equipment_change(line, state, hand, move) > allowed:
        return False
    allowed += state.totals.equipment_cost
    moves.shift(line, state, hand, move, True)
    allowed -= state.totals.equipment_cost + _line_penalty(line, walker)
    timed = 0
    if least_penalty <= allowed and moves.keeps_precedence(line, state, hand, move):
        while timed < sides and allowed >= 0:
            _retime(line, walker, move, timed, stations[timed])
            allowed -= _penalty(line, walker, cooling, stations[timed])
            timed += 1
        if allowed >= 0:
            walker.watch.changed[stations[0]] = walker.watch.changed[stations[1]] = True
            return True
    moves.shift(line, state, hand, move, False)
    for side in range(timed):
        _restore(line, walker, side, stations[side])
    return False


@inlined
def _retime(line: SidedLine, walker: Walker, move: Move, side: int, station: int) -> None:
    for position in range(line.positions):
        for kind in range(walker.old_faults.shape[2]):
            fault = walker.watch.faults[station * line.positions + position, kind]
            walker.old_faults[side, position, kind] = fault
    moves.reorder(line, walker.state, walker.hand, move, side, station)
    measure(line, walker.state, walker.watch, station)


@inlined
def _restore(line: SidedLine, walker: Walker, side: int, station: int) -> None:
    moves.restore_order(walker.state, walker.hand, side, station)
    for position in range(line.positions):
        for kind in range(walker.old_faults.shape[2]):
            fault = walker.old_faults[side, position, kind]
            walker.watch.faults[station * line.positions + position, kind] = fault


@inlined
def _penalty(line: SidedLine, walker: Walker, cooling: Cooling, station: int) -> float:
    faults, penalty = walker.watch.faults, 0.0
    for at in range(station * line.positions, (station + 1) * line.positions):
        late = faults[at, OVERRUN] + cooling.waiting_share * faults[at, WAITING]
        penalty += walker.weight[at, OVERRUN] * late
        penalty += walker.weight[at, OVER_BUDGET] * faults[at, OVER_BUDGET]
    return penalty


@inlined
def _line_penalty(line: SidedLine, walker: Walker) -> float:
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
    state, hand, gain = walker.state, walker.hand, walker.gain
    for product in range(len(gain)):
        gain[product] = 0.0
        for index in range(move.size):
            if hand.movers[index, product]:
                work = line.work[hand.tasks[index], product]
                gain[product] += work if index < move.leaving else -work
    unevenness = penalty = 0.0
    for at, sign in ((move.source, -1.0), (move.target, 1.0)):
        overrun = 0.0
        for product in range(len(gain)):
            overrun += max(state.work[at, product] + sign * gain[product] - line.peak, 0.0)
        for mix in range(len(walker.window)):
            old = new = load_of(line, state, at, mix)
            for product in range(len(gain)):
                new += sign * gain[product] * line.share[product, mix]
            overrun += max(new - line.takt, 0.0)
            unevenness += _outside(walker, mix, new) - _outside(walker, mix, old)
        penalty += walker.weight[at, OVERRUN] * overrun / line.task_time
    return line.beta / cooling.tail * unevenness, penalty


@inlined
def _outside(walker: Walker, mix: int, load: float) -> float:
    return max(walker.window[mix, 0] - load, 0.0) + max(load - walker.window[mix, 1], 0.0)


@inlined
def _least_equipment_change(line: SidedLine, state: State, hand: Hand, move: Move) -> float:
    """The change in the tasks' prices, less those of all tools that might leave with them."""
    change = 0.0
    for index in range(move.size):
        task, (origin, goal), movers = hand.tasks[index], moves.ends_of(move, index), 0
        for product in range(len(line.share)):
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
    """Keep the layout if it is valid and the best yet. A sample's word is audited first."""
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
            for product in range(len(line.share)):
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
    for mix in range(len(walker.window) if line.beta else 0):
        least, most = np.inf, 0.0
        for workplace in range(len(state.pieces)):
            if state.pieces[workplace]:
                load = load_of(line, state, workplace, mix)
                least, most = min(least, load), max(most, load)
        cost += line.beta * (most - least)
    state.totals.steps += state.work.size
    return cost + line.operator_cost * operators if operators <= line.headcount else np.inf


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
    """Leave `tail` loads on each side. The ranking changes little, so it is sorted by insertion."""
    state, ranking = walker.state, walker.ranking[mix]
    for rank in range(1, len(ranking) if line.beta else 0):
        workplace, load = ranking[rank], load_of(line, state, ranking[rank], mix)
        while rank > 0 and load_of(line, state, ranking[rank - 1], mix) > load:
            ranking[rank], rank = ranking[rank - 1], rank - 1
        ranking[rank] = workplace
    inner = min(tail, (len(ranking) - 1) // 2)
    walker.window[mix, 0] = load_of(line, state, ranking[inner], mix)
    walker.window[mix, 1] = load_of(line, state, ranking[len(ranking) - 1 - inner], mix)
