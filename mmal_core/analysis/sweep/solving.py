"""Solve both strategies at each value of one input."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

from mmal_core import config
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.analysis.sweep.axis import Axis
from mmal_core.jobs.executors import StopFlag, local_cores, open_executor, stop_flag
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_solver

SECONDS_PER_SOLVE = 1.5
_NEIGHBOURS = 4
_POLL_SECONDS = 0.1


class Point(NamedTuple):
    value: float
    result: Result


@dataclass(frozen=True)
class Sweep:
    """The points solved so far, by rising value. Finished or not, they agree with each other."""

    instance: Instance
    axis: Axis
    values: tuple[float, ...]
    points: tuple[Point, ...] = ()

    @property
    def fraction(self) -> float:
        return len(self.points) / (len(STRATEGIES) * len(self.values))

    def series(self, strategy: Strategy) -> list[Point]:
        return [point for point in self.points if point.result.strategy == strategy]

    def at(self, value: float) -> dict[Strategy, Result]:
        return {p.result.strategy: p.result for p in self.points if p.value == value}


def sweep(
    instance: Instance,
    axis: Axis,
    values: Sequence[float],
    settings: Settings | None = None,
    *,
    warm_starts: Iterable[Layout] = (),
    scheduler: str | None = None,
    on_point: Callable[[Sweep], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Sweep:
    """Each solve has the budget of `settings`, and starts from its neighbours' layouts.

    `on_point` gets the sweep so far after each solve; `on_progress` hears only of compiling. After
    a stop, the sweep holds the points that had an answer. Raises `InputError` for a faulty value.
    """
    settings = replace(
        settings or Settings(time_limit=SECONDS_PER_SOLVE), objective="cost", threads=1
    )
    lines = {value: axis.line_at(instance, value) for value in sorted(values)}
    # Rising C and N only loosen the line, so each layout found can start the next point.
    waiting = deque((value, strategy) for value in lines for strategy in reversed(STRATEGIES))
    record = _Record(Sweep(instance, axis, tuple(lines)), on_point)
    given = list(warm_starts)
    if scheduler := scheduler or config.scheduler():
        at_once = len(lines)
    else:
        at_once = local_cores()
        load_solver(settings.solver, on_progress, should_stop)

    running: dict[Future[Result], float] = {}
    with open_executor(scheduler) as executor:
        stop = stop_flag(executor)
        try:
            while (waiting or running) and not (should_stop and should_stop()):
                while waiting and len(running) < at_once:
                    value, strategy = waiting.popleft()
                    starts = [*given, *record.layouts_near(value)]
                    job = lines[value], replace(settings, strategy=strategy), starts, stop
                    running[executor.submit(_solve_point, *job)] = value
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    record.add(running.pop(future), future.result())
        finally:
            stop.set()
        for future in wait(running, timeout=1).done:
            if future.result().status != "unknown":
                record.add(running[future], future.result())
    return record.sweep


def _solve_point(
    instance: Instance, settings: Settings, warm_starts: list[Layout], stop: StopFlag
) -> Result:
    result = solve(instance, settings, warm_starts=warm_starts, should_stop=stop.is_set)
    return replace(result, trace=())


class _Record:
    """Takes results as they come, and keeps `sweep` up to date."""

    def __init__(self, empty: Sweep, on_point: Callable[[Sweep], None] | None) -> None:
        self.sweep = empty
        self._on_point = on_point
        self._values: list[float] = []
        self._reconciler = Reconciler()

    def add(self, value: float, result: Result) -> None:
        self._values.append(value)
        self._reconciler.add(result)
        points = map(Point, self._values, self._reconciler.results)
        ordered = sorted(points, key=lambda point: (point.value, point.result.strategy))
        self.sweep = replace(self.sweep, points=tuple(ordered))
        if self._on_point:
            self._on_point(self.sweep)

    def layouts_near(self, value: float) -> list[Layout]:
        nearest = sorted(self.sweep.points, key=lambda point: abs(point.value - value))
        return [point.result.layout for point in nearest if point.result.layout][:_NEIGHBOURS]
