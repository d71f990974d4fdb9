"""What a simulation finds, and how sure it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import floor, sqrt
from typing import NamedTuple

import numpy as np

from mmal_core.model.decimals import Floats
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result

BATCHES = 32
_STUDENT_T = 2.0395  # For 95%, with one degree of freedom fewer than there are batches.
_SHIFTS_SAMPLED = 2_000
_FEWEST_SHIFTS = 50  # A run is cut into at least so many windows that do not overlap.
_ROUNDING = 1e-6  # A count that lacks only this part of a unit is taken as whole.


@dataclass(frozen=True, kw_only=True)
class StationTime:
    """How one station's operators spend their time. The five parts of it sum to 1.

    `waiting` is for another position of the station, or on a paced line for the next takt too.
    `machine_waits` shares out the part that is spent waiting `for_machines`, by task. On a paced
    line, `relief` is the work on an average unit that is left to a relief worker, and `overruns`
    is the part of the units that need any.
    """

    number: int
    working: float
    waiting: float = 0.0
    blocked: float = 0.0
    starved: float = 0.0
    machine_waits: Mapping[str, float] = field(default_factory=dict)
    relief: float = 0.0
    overruns: float = 0.0

    @property
    def for_machines(self) -> float:
        return sum(self.machine_waits.values())


@dataclass(frozen=True, kw_only=True)
class Shifts:
    """Units a shift: `planned` by the takt, and in whole units the `least` that 95% of shifts make.

    Nine shifts in ten make from `least` to `most`. `sample` has the units of many shifts.
    """

    planned: int
    mean: float
    sample: Floats = field(compare=False, repr=False)

    @property
    def least(self) -> int:
        return whole_units(float(np.quantile(self.sample, 0.05)))

    @property
    def most(self) -> int:
        return max(round(float(np.quantile(self.sample, 0.95))), self.least)

    def part_making(self, units: float) -> float:
        """The part of the shifts that make at least so many units."""
        return float(np.mean(self.sample + _ROUNDING >= units))


@dataclass(frozen=True, kw_only=True)
class Output:
    """What a layout really makes. `real_cycle_time` is the mean time between finished units.

    `buffers` has the places in each gap between open stations, and `units` is how many were run.
    `shifts` is None if the unit of the times is not known. `batches` has the real cycle time in
    each of the equal stretches of the run that `confidence` is worked out from.
    """

    evaluation: Evaluation = field(repr=False)
    paced: bool
    buffers: tuple[int, ...]
    units: int
    stations: tuple[StationTime, ...]
    shifts: Shifts | None
    batches: tuple[float, ...] = field(repr=False)

    @property
    def instance(self) -> Instance:
        return self.evaluation.instance

    @property
    def real_cycle_time(self) -> float:
        return float(f"{np.mean(self.batches):.10g}")

    @property
    def confidence(self) -> tuple[float, float]:
        """The 95% interval of the real cycle time."""
        half = half_width(np.array(self.batches))
        return self.real_cycle_time - half, self.real_cycle_time + half

    @property
    def part_of_plan(self) -> float:
        """The units made, as a part of those that the takt promises."""
        return self.instance.cycle_time / self.real_cycle_time

    @property
    def bottleneck(self) -> StationTime:
        """The station that others hold up least, or on a paced line that needs most relief."""
        if self.paced:
            return max(self.stations, key=lambda here: (here.relief, here.working))
        return min(self.stations, key=lambda here: round(here.blocked + here.starved, 9))

    @property
    def relief(self) -> float:
        """On a paced line, the work on an average unit that is left to relief workers."""
        return sum(here.relief for here in self.stations)

    @property
    def assumed(self) -> tuple[str, ...]:
        """The tasks whose variation is assumed, since neither they nor the line state one."""
        if self.instance.line.variation is not None:
            return ()
        return tuple(t.id for t in self.instance.tasks if t.times and t.variation is None)


@dataclass(frozen=True, kw_only=True)
class SimulationResult:
    """The outcome of `simulate`. `output` is None without a layout, or after a very early stop.

    `design` is the solve that gave the layout, if there was one. `seconds` covers both steps.
    """

    design: Result | None
    output: Output | None = None
    seconds: float = 0.0


class Gain(NamedTuple):
    """How many more units one layout makes than another, as a part of the other's: 0.02 is 2%.

    `low` and `high` are its 95% interval.
    """

    part: float
    low: float
    high: float

    @property
    def is_clear(self) -> bool:
        """Whether the difference is more than noise."""
        return self.low > 0 or self.high < 0


def gain(before: Output, after: Output) -> Gain:
    """How many more units the second output makes than the first.

    Outputs that were simulated together saw the same units, so their noise mostly cancels.
    It counts units a shift if both have shifts, since those may differ in length or unit of time.
    """
    ratio = before.real_cycle_time / after.real_cycle_time
    first, second = np.array(before.batches), ratio * np.array(after.batches)
    if before.units == after.units:
        half = half_width(first - second)
    else:
        half = half_width(first) + half_width(second)
    old_shift, new_shift = (each.instance.units_per_shift(1.0) for each in (before, after))
    longer = new_shift / old_shift if old_shift and new_shift else 1.0
    part, half = round(longer * ratio - 1, 9), longer * half / after.real_cycle_time
    return Gain(part, part - half, part + half)


def half_width(batches: Floats) -> float:
    """Half the 95% interval of the batches' mean. They are long enough to count as independent."""
    return float(_STUDENT_T * batches.std(ddof=1) / sqrt(len(batches)))


def whole_units(units: float) -> int:
    return floor(units + _ROUNDING)


def planned_per_shift(instance: Instance) -> int | None:
    """The whole units a shift that the takt promises. None without a takt or a unit of time."""
    takt = instance.line.cycle_time
    units = instance.units_per_shift(takt) if takt else None
    return None if units is None else whole_units(units)


def shifts_of(instance: Instance, finished: Floats) -> Shifts | None:
    """Count the units in windows of a shift's length, laid evenly over the units' finishing times.

    A run of too few shifts is cut into shorter windows, whose spread grows with the root of time.
    """
    shift = instance.units_per_shift(1.0)  # Its working time, in the unit of the line's times.
    if shift is None:
        return None
    span = finished[-1] - finished[0]
    rate, window = (len(finished) - 1) / span, min(shift, span / _FEWEST_SHIFTS)
    starts = np.linspace(finished[0], finished[-1] - window, _SHIFTS_SAMPLED)
    made = np.arange(len(finished))
    counts = np.interp(starts + window, finished, made) - np.interp(starts, finished, made)
    sample = rate * shift + (counts - rate * window) * sqrt(shift / window)
    return Shifts(
        planned=whole_units(shift / instance.cycle_time),
        mean=float(rate * shift),
        sample=np.maximum(sample, 0.0),
    )
