"""A layout as arrays, for the recurrence. Only open stations count. Times are not in ticks.

A step is a task at one workplace. Steps are in line order, and within a station in its order.
"""

from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import TICKS_PER_UNIT, Bools, Floats, Ints
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Task


class LineArrays(NamedTuple):
    """Each `first_` array has one entry more than it has owners, so that it gives their ranges."""

    first_step: Ints  # [station]
    first_workplace: Ints  # [station]
    operators: Ints  # [station]: how many take units in turn
    buffer: Ints  # [station]: the places after it
    task: Ints  # [step]: its row in the draws
    workplace: Ints  # [step]
    usage_row: Ints  # [step]: its column of `meets`
    time: Floats  # [product, step]; 0 where the product does not do it
    first_earlier: Ints  # [step]
    earlier: Ints  # The steps of the station's other workplaces that a step must wait for.
    machine_time: Floats  # [step]
    first_machine: Ints  # [step]
    product: Ints  # [variant]
    meets: Bools  # [variant, usage rule]


class State(NamedTuple):
    """Where the line stands after the units so far. Totals count from the first unit."""

    leave: Floats  # [unit modulo its length, station]; the length is a power of two
    end: Floats  # [step]: for the unit in hand; 0 if it skips the step
    free: Floats  # [workplace]: when its operator ends the latest step on the unit in hand
    machine_free: Floats  # [machine]
    machine_turn: Ints  # [step]: which of its machines is next
    late: Floats  # [workplace, operator]: on a paced line, how late they begin their next unit
    work: Floats  # [workplace]: total
    machine_wait: Floats  # [step]: total
    blocked: Floats  # [station]: total
    starved: Floats  # [station]: total
    relief: Floats  # [station]: total
    overruns: Floats  # [station]: the units that needed relief


class PlacedStep(NamedTuple):
    station: int  # Among the open stations, from 0.
    workplace: int
    task: Task
    ticks: Ints  # [product]


def placed_steps(evaluation: Evaluation) -> list[PlacedStep]:
    steps = []
    by_station = groupby(enumerate(evaluation.workplaces), key=lambda each: each[1].number)
    for station, (_, workplaces) in enumerate(by_station):
        order = evaluation.stations[station].schedule.row_of
        here = [
            PlacedStep(station, index, task, ticks)
            for index, workplace in workplaces
            for task, ticks in zip(workplace.schedule.tasks, workplace.schedule.ticks, strict=True)
        ]
        steps += sorted(here, key=lambda step: order[step.task.id])
    return steps


def line_arrays(evaluation: Evaluation) -> LineArrays:
    """The layout with no buffer places."""
    instance, steps = evaluation.instance, placed_steps(evaluation)
    rows = _ints([instance.row_of[step.task.id] for step in steps])
    first_step = _firsts(np.bincount([step.station for step in steps]).tolist())
    earlier = [
        _waited_for(instance, steps, first_step[step.station], index)
        for index, step in enumerate(steps)
    ]
    leads = [steps[first].workplace for first in first_step[:-1]]
    numbers = [workplace.number for workplace in evaluation.workplaces]
    return LineArrays(
        first_step=first_step,
        first_workplace=_firsts(np.unique(numbers, return_counts=True)[1].tolist()),
        operators=_ints([evaluation.workplaces[lead].operators for lead in leads]),
        buffer=np.zeros(len(evaluation.stations), dtype=np.int64),
        task=rows,
        workplace=_ints([step.workplace for step in steps]),
        usage_row=instance.variants.rule_of[rows].astype(np.int64),
        time=np.ascontiguousarray(np.array([step.ticks for step in steps]).T / TICKS_PER_UNIT),
        first_earlier=_firsts([len(each) for each in earlier]),
        earlier=_ints([step for each in earlier for step in each]),
        machine_time=np.array([step.task.machine_time for step in steps], dtype=np.float64),
        first_machine=_firsts([step.task.machines for step in steps]),
        product=instance.variants.product.astype(np.int64),
        meets=np.ascontiguousarray(instance.variants.meets.T),
    )


def _waited_for(instance: Instance, steps: list[PlacedStep], first: int, index: int) -> list[int]:
    """The earlier steps at the station's other workplaces that this step must wait for.

    An operator's own earlier steps have ended anyway, so they are not listed.
    """
    step, row_of = steps[index], instance.row_of
    return [
        other
        for other in range(first, index)
        if steps[other].workplace != step.workplace
        and instance.precedes(row_of[steps[other].task.id], row_of[step.task.id])
    ]


def empty_line(line: LineArrays) -> State:
    """The state before the first unit."""
    stations, steps, workplaces = len(line.operators), len(line.task), line.first_workplace[-1]
    looks_back = int(line.buffer.max() + line.operators.max())
    return State(
        leave=np.zeros((1 << looks_back.bit_length(), stations)),
        end=np.zeros(steps),
        free=np.zeros(workplaces),
        machine_free=np.zeros(line.first_machine[-1]),
        machine_turn=np.zeros(steps, dtype=np.int64),
        late=np.zeros((workplaces, line.operators.max())),
        work=np.zeros(workplaces),
        machine_wait=np.zeros(steps),
        blocked=np.zeros(stations),
        starved=np.zeros(stations),
        relief=np.zeros(stations),
        overruns=np.zeros(stations),
    )


def _ints(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _firsts(sizes: list[int]) -> Ints:
    """Where each of these runs begins, and then where the last one ends."""
    return _ints(list(accumulate(sizes, initial=0)))
