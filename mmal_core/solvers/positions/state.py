"""A layout with its running totals, which the annealer and the tree change piece by piece."""

from typing import Any, NamedTuple

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.line import HAIR, NOWHERE, SidedLine
from mmal_core.solvers.run.jit import inlined

LEAST, MOST = range(2)  # The two ends of a range of loads.
BATCH = 64  # So many variants at most are timed in one pass over a station.

_TOTALS = [
    ("equipment_cost", np.float64),
    ("moves", np.int64),
    ("clashes", np.int64),  # broken `together` and `apart` rules
    ("steps", np.int64),  # a count of the work done, for a work limit
]


class State(NamedTuple):
    """The totals always agree with `place`. Whoever changes that keeps `order` in step."""

    totals: Any  # a record of `_TOTALS`
    place: Ints  # [task, product]: a workplace, or NOWHERE
    order: Ints  # [station, slot]: a task
    length: Ints  # [station]: the slots in use
    present: Ints  # [station, task]: how many products do the task there
    pieces: Ints  # [workplace]
    users: Ints  # [workplace, equipment]: the pieces that need it
    work: Floats  # [workplace, product]
    once: Floats  # [workplace, budget]
    per_unit: Floats  # [workplace, product, limit]

    # What `timing.time_station` found last, with an entry for each variant that it was given.
    end: Ints  # [task, entry]
    finish: Ints  # [position, entry]
    waited: Ints  # [position, entry]

    # What `timing.time_all_variants` found last.
    longest: Ints  # [position]: the latest finish
    slowest: Ints  # [position]: the variant that has it
    mean_wait: Floats  # [position, mix]


def record(fields: list[Any]) -> Any:
    """Named numbers, all 0, that compiled code can change."""
    return np.zeros(1, dtype=fields).view(np.recarray)[0]


def empty_state(line: SidedLine, stations: int) -> State:
    tasks, products, workplaces = line.tasks, line.products, stations * line.positions

    def whole(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return State(
        totals=record(_TOTALS),
        place=np.full((tasks, products), NOWHERE, dtype=np.int64),
        order=whole(stations, tasks),
        length=whole(stations),
        present=whole(stations, tasks),
        pieces=whole(workplaces),
        users=whole(workplaces, len(line.price)),
        work=np.zeros((workplaces, products)),
        once=np.zeros((workplaces, line.once.shape[1])),
        per_unit=np.zeros((workplaces, products, line.per_unit.shape[2])),
        end=whole(tasks, BATCH),
        finish=whole(line.positions, BATCH),
        waited=whole(line.positions, BATCH),
        longest=whole(line.positions),
        slowest=whole(line.positions),
        mean_wait=np.zeros((line.positions, line.mixes)),
    )


@inlined
def price_at(line: SidedLine, equipment: int, workplace: int) -> float:
    column = min(workplace // line.positions, line.columns - 1)
    return line.price[equipment, column, workplace % line.positions]


@inlined
def set_place(line: SidedLine, state: State, task: int, product: int, workplace: int) -> None:
    """Move a piece to an allowed workplace, or to NOWHERE."""
    for at, change in ((state.place[task, product], -1), (workplace, 1)):
        if at != NOWHERE:
            _count(line, state, task, product, at, change)
    state.place[task, product] = workplace


@inlined
def _count(line: SidedLine, state: State, task: int, product: int, at: int, change: int) -> None:
    """Add a piece at a workplace to the totals, or with a change of -1 take it out of them."""
    station = at // line.positions
    state.pieces[at] += change
    state.present[station, task] += change
    state.work[at, product] += change * line.work[task, product]
    for limit in range(line.per_unit.shape[2]):
        state.per_unit[at, product, limit] += change * line.per_unit[task, product, limit]
    for index in range(line.equipment.start[task], line.equipment.start[task + 1]):
        equipment = line.equipment.items[index]
        was_there = state.users[at, equipment] > 0
        state.users[at, equipment] += change
        if was_there != (state.users[at, equipment] > 0):
            _count_equipment(line, state, equipment, at, change)
    for index in range(line.rivals.start[task], line.rivals.start[task + 1]):
        state.totals.clashes += change * state.present[station, line.rivals.items[index]]
    for index in range(line.partners.start[task], line.partners.start[task + 1]):
        there = state.place[line.partners.items[index], product]
        if there != NOWHERE and there != at:
            state.totals.clashes += change


@inlined
def _count_equipment(line: SidedLine, state: State, equipment: int, at: int, change: int) -> None:
    """A workplace has got its first user of some equipment, or has lost its last."""
    column, position = min(at // line.positions, line.columns - 1), at % line.positions
    state.totals.equipment_cost += change * line.price[equipment, column, position]
    if line.is_move[equipment, column, position]:
        state.totals.moves += change
    for budget in range(line.once.shape[1]):
        state.once[at, budget] += change * line.once[equipment, budget]


@inlined
def mean_of(line: SidedLine, work: Floats, mix: int) -> float:
    """The mean in a mix of some work that is given for each product."""
    mean = 0.0
    for product in range(line.products):
        mean += line.share[product, mix] * work[product]
    return mean


@inlined
def load_of(line: SidedLine, state: State, workplace: int, mix: int) -> float:
    return mean_of(line, state.work[workplace], mix)


@inlined
def over_budget(line: SidedLine, state: State, workplace: int) -> float:
    """The sum of the parts by which a workplace exceeds its budgets and limits."""
    excess = 0.0
    for budget in range(line.once.shape[1]):
        excess += max(state.once[workplace, budget] - 1 - HAIR, 0.0)
    for limit in range(line.per_unit.shape[2]):
        for mix in range(line.mixes):
            used = 0.0
            for product in range(line.products):
                used += line.share[product, mix] * state.per_unit[workplace, product, limit]
            excess += max(used - 1 - HAIR, 0.0)
    return excess


@inlined
def note_ranks(line: SidedLine, state: State, rank: Ints) -> None:
    """Give each piece its task's slot in its station's order, as a `Draft` has it."""
    for station in range(len(state.length)):
        for slot in range(state.length[station]):
            task = state.order[station, slot]
            for product in range(line.products):
                if state.place[task, product] // line.positions == station:
                    rank[task, product] = slot
