"""Solve both strategies at each value of one input."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

from mmal_core import config
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.analysis.sweep.axis import Axis
from mmal_core.jobs.executors import StopFlag, is_lost, local_threads, open_executor, stop_flag
from mmal_core.machine import local_cores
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
_MOST_THREADS = 2
_LEAST_MEMORY_MB = 16

_log = logging.getLogger(__name__)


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

    On this machine, a sweep takes no more threads and memory than one solve with `settings` would.
    It also finishes here if the cluster is lost.
    """
    settings = replace(settings or Settings(time_limit=SECONDS_PER_SOLVE), objective="cost")
    lines = {value: axis.line_at(instance, value) for value in sorted(values)}
    record = _Record(Sweep(instance, axis, tuple(lines)), on_point)
    points = _Points(lines, list(warm_starts), record, should_stop or (lambda: False))
    if scheduler := scheduler or config.scheduler():
        with open_executor(scheduler) as cluster:
            try:
                points.solve(cluster, len(lines), settings)
            except Exception as error:  # Dask has many. A solver's own will come again below.
                _log.warning("The sweep goes on without its cluster: %r", error)
            else:
                return record.sweep
    at_once = min(settings.threads, _MOST_THREADS, local_cores())
    memory = max(settings.memory_limit_mb // at_once, _LEAST_MEMORY_MB)
    load_solver(settings.solver, on_progress, should_stop)
    with local_threads(at_once) as threads:
        points.solve(threads, at_once, replace(settings, memory_limit_mb=memory))
    return record.sweep


@dataclass(frozen=True)
class _Points:
    lines: dict[float, Instance]
    warm_starts: list[Layout]
    record: "_Record"
    should_stop: ShouldStop

    def solve(self, executor: Executor, at_once: int, settings: Settings) -> None:
        """Add to the record the points that it lacks."""
        record, waiting = self.record, self._missing()
        running: dict[Future[Result], float] = {}
        stop = stop_flag(executor)
        try:
            while (waiting or running) and not self.should_stop():
                if is_lost(executor):
                    raise ConnectionError("the scheduler has gone away")
                while waiting and len(running) < at_once:
                    value, strategy = waiting.popleft()
                    starts = [*self.warm_starts, *record.layouts_near(value)]
                    job = self.lines[value], replace(settings, strategy=strategy, threads=1), starts
                    running[executor.submit(_solve_point, *job, stop)] = value
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    record.add(running.pop(future), future.result())
        finally:
            stop.set()
        for future in wait(running, timeout=1).done:
            if future.result().status != "unknown":
                record.add(running[future], future.result())

    def _missing(self) -> deque[tuple[float, Strategy]]:
        """Rising C and N only loosen the line, so each layout found can start the next point."""
        wanted = ((value, strategy) for value in self.lines for strategy in reversed(STRATEGIES))
        solved = {(point.value, point.result.strategy) for point in self.record.sweep.points}
        return deque(point for point in wanted if point not in solved)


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
