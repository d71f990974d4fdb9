"""Where do a few buffer places gain most?"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from time import monotonic
from typing import NamedTuple

from mmal_core.model.evaluation import Evaluation
from mmal_core.model.limits import MAX_BUFFER
from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.simulation.arrays import line_arrays
from mmal_core.simulation.output import Output, gain
from mmal_core.simulation.running import Screen, Simulate, Trial, load_simulator, simulate_together

MOST_PLACES = 20
WORTH_A_PLACE = 0.005  # The least gain in units, as a part, for which a place is advised.


class BufferStep(NamedTuple):
    """One more place between two stations, and the output with it and all the places before it."""

    after_station: int
    before_station: int
    output: Output


@dataclass(frozen=True)
class BufferAdvice:
    """The line as it is, and with one place after another, each where it then gains most."""

    before: Output
    steps: tuple[BufferStep, ...]

    @property
    def advised(self) -> tuple[BufferStep, ...]:
        """The steps up to the last one that clearly gains enough."""
        outputs = [self.before, *(step.output for step in self.steps)]
        worth_having = 0
        for places, (before, after) in enumerate(pairwise(outputs), 1):
            found = gain(before, after)
            if found.is_clear and found.part >= WORTH_A_PLACE:
                worth_having = places
        return self.steps[:worth_having]


def advise_buffers(
    evaluation: Evaluation,
    places: int = 5,
    *,
    buffers: int | Sequence[int] | None = None,
    seed: int = 0,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> BufferAdvice | None:
    """Add so many places to an unpaced line that has `buffers` already. None after a stop."""
    plans = [Trial(evaluation, buffers=buffers).places()]
    if (recurrence := load_simulator(on_progress, should_stop)) is None:
        return None
    screen, line = Screen(recurrence, evaluation, seed), line_arrays(evaluation)
    started, gaps = monotonic(), []
    for placed in range(places):
        times = {}
        for gap in (gap for gap, held in enumerate(plans[-1]) if held < MAX_BUFFER):
            if should_stop and should_stop():
                return None
            times[gap] = screen.time_needed(line, _with_one_more(plans[-1], gap))
        if not times:
            break
        gaps.append(min(times, key=times.__getitem__))
        plans.append(_with_one_more(plans[-1], gaps[-1]))
        if on_progress:
            seconds, fraction = monotonic() - started, (placed + 1) / (places + 1)
            on_progress(Progress(stage="simulating", seconds=seconds, fraction=fraction))
    after = [evaluation.stations[gap].number for gap in gaps]
    simulate = partial(simulate_together, seed=seed, should_stop=should_stop)
    return with_places_after(evaluation, after, simulate, buffers)


def with_places_after(
    evaluation: Evaluation,
    stations: Sequence[int],
    simulate: Simulate,
    buffers: int | Sequence[int] | None = None,
) -> BufferAdvice | None:
    """The output as a place is added after each of these stations in turn.

    None if one of them has no gap after it, or if the simulation is stopped.
    """
    following = dict(pairwise(evaluation.operators_by_station))
    if not following.keys() >= set(stations):
        return None
    plans = [Trial(evaluation, buffers=buffers).places()]
    for station in stations:
        plans.append(_with_one_more(plans[-1], list(following).index(station)))
    if not (outputs := simulate([Trial(evaluation, buffers=plan) for plan in plans])):
        return None
    steps = (
        BufferStep(station, following[station], output)
        for station, output in zip(stations, outputs[1:], strict=True)
    )
    return BufferAdvice(outputs[0], tuple(steps))


def _with_one_more(places: tuple[int, ...], gap: int) -> tuple[int, ...]:
    return (*places[:gap], places[gap] + 1, *places[gap + 1 :])
