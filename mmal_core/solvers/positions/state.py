"""A layout with its running totals, which the annealer and the tree change piece by piece."""

from typing import Any, NamedTuple

import numpy as np

from mmal_core.model.decimals import Floats, Ints
from mmal_core.solvers.positions.line import HAIR, NOWHERE, SidedLine
from mmal_core.solvers.run.jit import inlined

LANES = 64  # Variants are timed side by side, so many at most.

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

    # What `timing.time_station` found last.
    end: Ints  # [task, lane]
    finish: Ints  # [position, lane]
    waited: Ints  # [position, lane]


def record(fields: list[Any]) -> Any:
    """Named numbers, all 0, that compiled code can change."""
    return np.zeros(1, dtype=fields).view(np.recarray)[0]


def empty_state(line: SidedLine, stations: int) -> State:
    (tasks, products), workplaces = line.times.shape, stations * line.positions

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
        end=whole(tasks, LANES),
        finish=whole(line.positions, LANES),
        waited=whole(line.positions, LANES),
    )


@inlined
def price_at(line: SidedLine, equipment: int, workplace: int) -> float:
    column = min(workplace // line.positions, line.price.shape[1] - 1)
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
    station, position = divmod(at, line.positions)
    column = min(station, line.price.shape[1] - 1)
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
            state.totals.equipment_cost += change * line.price[equipment, column, position]
            if line.is_move[equipment, column, position]:
                state.totals.moves += change
            for budget in range(line.once.shape[1]):
                state.once[at, budget] += change * line.once[equipment, budget]
    for index in range(line.rivals.start[task], line.rivals.start[task + 1]):
        state.totals.clashes += change * state.present[station, line.rivals.items[index]]
    for index in range(line.partners.start[task], line.partners.start[task + 1]):
        there = state.place[line.partners.items[index], product]
        if there != NOWHERE and there != at:
            state.totals.clashes += change


@inlined
def load_of(line: SidedLine, state: State, workplace: int, mix: int) -> float:
    load = 0.0
    for product in range(len(line.share)):
        load += line.share[product, mix] * state.work[workplace, product]
    return load


@inlined
def over_budget(line: SidedLine, state: State, workplace: int) -> float:
    """The sum of the parts by which a workplace exceeds its budgets and limits."""
    excess = 0.0
    for budget in range(line.once.shape[1]):
        excess += max(state.once[workplace, budget] - 1 - HAIR, 0.0)
    for limit in range(line.per_unit.shape[2]):
        for mix in range(line.share.shape[1]):
            used = 0.0
            for product in range(len(line.share)):
                used += line.share[product, mix] * state.per_unit[workplace, product, limit]
            excess += max(used - 1 - HAIR, 0.0)
    return excess


@inlined
def note_ranks(line: SidedLine, state: State, rank: Ints) -> None:
    """Give each piece its task's slot in its station's order, as a `Draft` has it."""
    for station in range(len(state.length)):
        for slot in range(state.length[station]):
            task = state.order[station, slot]
            for product in range(len(line.share)):
                if state.place[task, product] // line.positions == station:
                    rank[task, product] = slot
