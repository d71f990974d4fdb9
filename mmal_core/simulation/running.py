"""Run layouts on the same units, until the real cycle time of each is known well enough."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from time import monotonic
from types import ModuleType
from typing import NamedTuple

import numpy as np

from mmal_core.errors import refusal
from mmal_core.model.decimals import Floats, Ints
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.limits import MAX_BUFFER
from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.simulation.arrays import LineArrays, empty_line, line_arrays
from mmal_core.simulation.draws import BLOCK, Block, Draws, source_of
from mmal_core.simulation.output import BATCHES, Output, StationTime, half_width, shifts_of
from mmal_core.solvers.loading import load_module
from mmal_core.wording import count

_FIRST_BLOCKS = 40  # The run is doubled from there, until it is precise or has its most units.
_MOST_UNITS = 5_120_000
_WARM_UP_PARTS = 5  # The first of so many parts of a run fills the line, and is not counted.
_WIDEST_INTERVAL = 0.007  # As a part of the real cycle time. It is safely within 1%.
_SECONDS_BETWEEN_REPORTS = 0.1


@dataclass(frozen=True)
class Trial:
    """A layout to simulate. It may break rules.

    `buffers` has the places in each gap between open stations, or one number for all of them. By
    default that is the line's `buffer`. A paced line has none.
    """

    evaluation: Evaluation
    paced: bool = False
    buffers: int | Sequence[int] | None = None

    def places(self) -> tuple[int, ...]:
        """The buffer places in each gap.

        Raises `InputError` for an empty layout, or for faulty `buffers`.
        """
        if not self.evaluation.stations:
            raise refusal("The layout has no task at any station.", "Place the tasks first.")
        gaps = len(self.evaluation.stations) - 1
        given = self.evaluation.instance.line.buffer if self.buffers is None else self.buffers
        places = tuple(given) if isinstance(given, Iterable) else (given,) * gaps
        if len(places) != gaps or any(each not in range(MAX_BUFFER + 1) for each in places):
            raise refusal(
                f"The layout has {count(gaps, 'gap')} between stations, and buffers is {given!r}.",
                f"Give a whole number from 0 to {MAX_BUFFER} for each gap, or one for all.",
                "buffer",
            )
        return (0,) * gaps if self.paced else tuple(map(int, places))


# Gives an output for each trial, as `simulate_together` does with a seed of its own.
Simulate = Callable[[Sequence[Trial]], tuple[Output, ...]]


def load_simulator(
    on_progress: OnProgress | None = None, should_stop: ShouldStop | None = None
) -> ModuleType | None:
    """The compiled recurrence, or None if stopped first."""
    return load_module("recurrence", on_progress, should_stop, package="simulation")


def simulate_together(
    trials: Sequence[Trial],
    seed: int = 0,
    *,
    most_units: int = _MOST_UNITS,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> tuple[Output, ...]:
    """An output for each trial, from the same units and task times, so that `gain` is sharp.

    After a stop the intervals are wider. After a very early one there are no outputs.
    """
    places = [trial.places() for trial in trials]
    if (recurrence := load_simulator(on_progress, should_stop)) is None:
        return ()
    runs = [_Run(recurrence, *each) for each in zip(trials, places, strict=True)]
    draws = {source: Draws(source, seed) for source in {run.source for run in runs}}
    started = reported = monotonic()
    blocks, wanted = 0, _FIRST_BLOCKS
    while blocks < wanted and not (should_stop and should_stop()):
        drawn = {source: each.next_block() for source, each in draws.items()}
        for run in runs:
            run.advance(drawn[run.source])
        blocks += 1
        if blocks == wanted and not all(run.is_precise() for run in runs):
            wanted = min(2 * wanted, most_units // BLOCK)
        if on_progress and monotonic() - reported >= _SECONDS_BETWEEN_REPORTS:
            reported = monotonic()
            seconds, fraction = reported - started, blocks / wanted
            on_progress(Progress(stage="simulating", seconds=seconds, fraction=fraction))
    return tuple(run.output() for run in runs) if blocks >= _WARM_UP_PARTS else ()


class Screen:
    """A short run of fixed units, to rank many unpaced layouts of one line quickly.

    Its units are those that fill the line in a full run with the same seed. A full run therefore
    judges the winner on units that played no part in choosing it.
    """

    def __init__(self, recurrence: ModuleType, evaluation: Evaluation, seed: int) -> None:
        self._recurrence, draws = recurrence, Draws(source_of(evaluation.instance), seed)
        blocks = (draws.next_block() for _ in range(_FIRST_BLOCKS // _WARM_UP_PARTS))
        self._blocks = [block._replace(factor=block.factor.copy()) for block in blocks]

    def time_needed(self, line: LineArrays, places: Sequence[int]) -> float:
        """When the last unit is finished, with so many places in each gap."""
        line, finished = _with_buffers(line, places), np.empty(BLOCK)
        state = empty_line(line)
        for index, block in enumerate(self._blocks):
            self._recurrence.run_unpaced(line, state, block, index * BLOCK, finished)
        return float(finished[-1])


def _with_buffers(line: LineArrays, places: Sequence[int]) -> LineArrays:
    return line._replace(buffer=np.array([*places, 0], dtype=np.int64))


class _Totals(NamedTuple):
    """The totals of `State`."""

    work: Floats
    machine_wait: Floats
    blocked: Floats
    starved: Floats
    relief: Floats
    overruns: Floats


class _Run:
    """One trial in progress. It keeps when each unit finished, and each block's totals."""

    def __init__(self, recurrence: ModuleType, trial: Trial, places: tuple[int, ...]) -> None:
        self.instance = trial.evaluation.instance
        self.source = source_of(self.instance)
        self._recurrence, self._trial, self._places = recurrence, trial, places
        self._line = _with_buffers(line_arrays(trial.evaluation), places)
        self._state = empty_line(self._line)
        self._finished: list[Floats] = []
        self._totals: list[_Totals] = []

    def advance(self, block: Block) -> None:
        line, state, before = self._line, self._state, BLOCK * len(self._finished)
        finished = np.empty(BLOCK)
        if self._trial.paced:
            takt, peak = float(self.instance.cycle_time), self.instance.line.peak_percent / 100
            self._recurrence.run_paced(line, state, block, before, takt, peak)
            finished[:] = takt * np.arange(before + 1, before + BLOCK + 1)
        else:
            self._recurrence.run_unpaced(line, state, block, before, finished)
        self._finished.append(finished)
        self._totals.append(_Totals(*(getattr(state, name).copy() for name in _Totals._fields)))

    def is_precise(self) -> bool:
        batches = _batches(self._steady())
        return bool(2 * half_width(batches) <= _WIDEST_INTERVAL * batches.mean())

    def output(self) -> Output:
        finished = self._steady()
        if finished[-1] <= finished[0]:
            raise refusal("No unit of the plan has any work in this layout.", "Place its tasks.")
        first, last = self._totals[self._warm_up_blocks() - 1], self._totals[-1]
        totals = _Totals(*(after - before for before, after in zip(first, last, strict=True)))
        elapsed, units = float(finished[-1] - finished[0]), len(finished) - 1
        stations = range(len(self._line.operators))
        return Output(
            evaluation=self._trial.evaluation,
            paced=self._trial.paced,
            buffers=self._places,
            units=BLOCK * len(self._finished),
            stations=tuple(self._station(index, totals, elapsed, units) for index in stations),
            shifts=shifts_of(self.instance, finished),
            batches=tuple(_batches(finished).tolist()),
        )

    def _warm_up_blocks(self) -> int:
        return len(self._finished) // _WARM_UP_PARTS

    def _steady(self) -> Floats:
        """When the last unit of the warm-up was finished, and then each later one."""
        return np.concatenate(self._finished)[self._warm_up_blocks() * BLOCK - 1 :]

    def _station(self, index: int, totals: _Totals, elapsed: float, units: int) -> StationTime:
        line, tasks = self._line, self.instance.ordered_tasks
        workplaces = _owned(line.first_workplace, index)
        workplace_time = elapsed * int(line.operators[index])
        station_time = workplace_time * len(workplaces)
        machine_waits: dict[str, float] = {}
        for step in _owned(line.first_step, index):
            if waited := float(totals.machine_wait[step]):
                task = tasks[line.task[step]].id
                machine_waits[task] = machine_waits.get(task, 0.0) + waited / station_time
        blocked = float(totals.blocked[index]) / workplace_time
        starved = float(totals.starved[index]) / workplace_time
        working = float(totals.work[workplaces].sum() - totals.relief[index]) / station_time
        rest = 1 - working - blocked - starved - sum(machine_waits.values())
        can_wait = self._trial.paced or len(workplaces) > 1
        return StationTime(
            number=self._trial.evaluation.stations[index].number,
            working=working,
            waiting=max(rest, 0.0) if can_wait else 0.0,
            blocked=blocked,
            starved=starved,
            machine_waits=machine_waits,
            relief=float(totals.relief[index]) / units,
            overruns=float(totals.overruns[index]) / units,
        )


def _owned(firsts: Ints, owner: int) -> range:
    """The indices that belong to this owner, by one of the `first_` arrays of `LineArrays`."""
    return range(firsts[owner], firsts[owner + 1])


def _batches(finished: Floats) -> Floats:
    """The mean time between units, in each of so many equal stretches."""
    size = (len(finished) - 1) // BATCHES
    return np.diff(finished[: size * BATCHES + 1 : size]) / size
