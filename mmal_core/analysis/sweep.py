"""Solve both strategies at each value of one input of the line."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, replace
from math import ceil, floor, inf, log10
from typing import Literal, NamedTuple

from mmal_core import config
from mmal_core.analysis.comparison import is_proved
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.analysis.take_rates import take_rates, with_take_rate
from mmal_core.analysis.variants import has_free_shares, with_limit, with_same_prices, with_shares
from mmal_core.errors import refusal
from mmal_core.jobs.executors import StopFlag, is_lost, local_threads, open_executor, stop_flag
from mmal_core.machine import local_cores
from mmal_core.model.decimals import from_ticks
from mmal_core.model.evaluation import Evaluation, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_PEAK_PERCENT
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_solver

Parameter = Literal[
    "cycle_time",
    "beta",
    "station_cost",
    "max_tasks_per_station",
    "equipment_cost",
    "share",
    "peak_percent",
    "take_rate",
    "limit",
    "floor_cost",
]
AXIS_NAMES: dict[Parameter, str] = {
    "cycle_time": PARAMETERS["cycle_time"].label,
    "beta": PARAMETERS["beta"].label,
    "station_cost": PARAMETERS["station_cost"].label,
    "max_tasks_per_station": PARAMETERS["max_tasks_per_station"].label,
    "equipment_cost": "Equipment cost",
    "share": "One product's share",
    "peak_percent": PARAMETERS["peak_percent"].label,
    "take_rate": "One option's take rate",
    "limit": "One of the line's limits",
    "floor_cost": PARAMETERS["floor_cost"].label,
}
# The inputs that a line has several of, and what one of those is called.
SUBJECTS: dict[Parameter, str] = {"share": "product", "take_rate": "option", "limit": "limit"}
MOST_POINTS = 40
SECONDS_PER_SOLVE = 1.5
_NEIGHBOURS = 4
_POLL_SECONDS = 0.1
_MOST_THREADS = 2
_LEAST_MEMORY_MB = 16

_log = logging.getLogger(__name__)


def parameters_of(instance: Instance) -> list[Parameter]:
    """The inputs that can make a difference on this line."""
    matters: dict[Parameter, bool] = {
        "equipment_cost": bool(instance.has_prices or instance.assumed_equipment_cost),
        "peak_percent": len(instance.variants) > 1,
        "floor_cost": bool(instance.positions or instance.floor_cost),
    }
    matters |= {parameter: bool(subjects_of(instance, parameter)) for parameter in SUBJECTS}
    return [parameter for parameter in AXIS_NAMES if matters.get(parameter, True)]


def subjects_of(instance: Instance, parameter: Parameter) -> list[str]:
    """The products, option codes or limits for which this input can be varied."""
    if parameter == "share" and len(instance.products) > 1 and has_free_shares(instance):
        return list(instance.shares)
    if parameter == "take_rate":
        return list(take_rates(instance))
    return [limit.name for limit in instance.limits] if parameter == "limit" else []


@dataclass(frozen=True)
class Axis:
    """The input that a sweep varies. `subject` is the product, option code or limit that it is of.

    Equipment cost counts in percent of today's prices, and a share or a take rate in percent of
    the units.
    """

    parameter: Parameter = "cycle_time"
    subject: str | None = None

    def title(self, time_unit: str = "") -> str:
        match self.parameter:
            case "share":
                return f"Share of {self.subject} (%)"
            case "take_rate":
                return f"Take rate of {self.subject} (%)"
            case "limit":
                return f"Limit on {self.subject}"
        scale = {"cycle_time": time_unit, "equipment_cost": "% of today's"}.get(self.parameter)
        return AXIS_NAMES[self.parameter] + (f" ({scale})" if scale else "")

    @property
    def keeps_prices_and_mix(self) -> bool:
        """Whether prices and mix are the same at every value."""
        return self.parameter in ("cycle_time", "max_tasks_per_station", "peak_percent", "limit")

    def present_value(self, instance: Instance) -> float | None:
        match self.parameter:
            case "equipment_cost":
                return 100.0
            case "share":
                return tidy(100 * instance.shares[self._subject_in(instance)])
            case "take_rate":
                return tidy(100 * take_rates(instance)[self._subject_in(instance)])
            case "limit":
                name = self._subject_in(instance)
                return next(each.limit for each in instance.limits if each.name == name)
            case "max_tasks_per_station" | "peak_percent":
                return getattr(instance.line, self.parameter)
            case parameter:
                return getattr(instance, parameter)

    def line_at(self, instance: Instance, value: float) -> Instance:
        """The line with this one input changed. Raises `InputError` if the value cannot be."""
        match self.parameter:
            case "equipment_cost":
                return _with_equipment_scaled(instance, value / 100)
            case "share":
                return _with_share(instance, self._subject_in(instance), value / 100)
            case "take_rate":
                return with_take_rate(instance, self._subject_in(instance), value / 100)
            case "limit":
                return with_limit(instance, self._subject_in(instance), value)
            case "max_tasks_per_station":
                whole = int(value) if float(value).is_integer() else value
                return instance.with_line(max_tasks_per_station=whole)
            case parameter:
                return with_same_prices(instance, **{parameter: value})

    def usual_range(self, instance: Instance) -> tuple[float, float]:
        """A range around the present value that is likely to show something."""
        heaviest = from_ticks(int(instance.variant_ticks.max()))
        match self.parameter:
            case "cycle_time":
                return _steps_around(instance.cycle_time, below=3, above=6)
            case "max_tasks_per_station":
                stations = max(ceil(heaviest / instance.cycle_time), 1)
                usual = instance.line.max_tasks_per_station or ceil(len(instance.tasks) / stations)
                return max(usual - 3, 1), usual + 3
            case "equipment_cost":
                assumed = 0 if instance.has_prices else instance.line.assumed_equipment_percent
                return 0, min(900, 100 * 100 // (assumed or 1))
            case "share" | "take_rate":
                return 5, 95
            case "limit":
                return _steps_around(self.present_value(instance) or 1, below=5, above=4)
            case "peak_percent":
                by_work = 110 * heaviest / (instance.mean_time or inf)
                enough = max(by_work, instance.line.peak_percent)
                return 100, min(100 + 45 * max(ceil((enough - 100) / 45), 1), MAX_PEAK_PERCENT)
            case "beta":
                usual_beta = instance.beta or instance.station_cost / instance.cycle_time
                return 0, _rounded(3 * usual_beta, 2) or 9
            case "station_cost":
                return 0, _rounded(3 * instance.station_cost, 2) or 90
            case "floor_cost":
                highest = max(0.9 * instance.station_cost, 3 * instance.floor_cost)
                return 0, _rounded(highest, 2) or 90

    def values(self, first: float, last: float, count: int) -> tuple[float, ...]:
        """At most `count` evenly spread values in rising order, rounded to read well."""
        if first == last or not all(-inf < end < inf for end in (first, last)):
            raise refusal("A sweep needs a range.", "Give two different numbers as its ends.")
        if not 2 <= count <= MOST_POINTS:
            raise refusal(f"The sweep has {count} points.", f"Use 2 to {MOST_POINTS} points.")
        low, high = sorted((first, last))
        step = (high - low) / (count - 1)
        decimals = max(1 - floor(log10(step)), 0)
        inner = (round(low + step * index, decimals) for index in range(1, count - 1))
        values = (low, *inner, high)
        if self.parameter == "max_tasks_per_station":
            values = tuple(map(round, values))
        return tuple(sorted(set(map(float, values))))

    def _subject_in(self, instance: Instance) -> str:
        noun, subjects = SUBJECTS[self.parameter], subjects_of(instance, self.parameter)
        if self.parameter == "share" and len(instance.products) < 2:
            raise refusal("The line has only one product.", "Sweep another input.")
        if not subjects:
            raise refusal(f"The line has no {noun} that can be varied.", "Sweep another input.")
        if self.subject not in subjects:
            fix = f"Choose one of {', '.join(subjects)}."
            raise refusal(f"The line has no {noun} '{self.subject}'.", fix)
        return str(self.subject)


def _steps_around(present: float, below: int, above: int) -> tuple[float, float]:
    """The values so many steps below and above the present one. A step is about 1/15 of it."""
    step = _rounded(present / 15, 1)
    steps = round(present / step)
    return tidy((steps - below) * step), tidy((steps + above) * step)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _with_equipment_scaled(instance: Instance, factor: float) -> Instance:
    if factor < 0:
        raise refusal(f"Equipment cost is {100 * factor:g}% of today's.", "Use 0% or more.")
    tasks = tuple(
        replace(
            task,
            equipment_cost=tidy(task.equipment_cost * factor),
            costs_by_station=tuple(tidy(cost * factor) for cost in task.costs_by_station),
        )
        for task in instance.tasks
    )
    # On a line with prices the assumed one lies idle, and must not step in when they fall to 0.
    assumed = instance.line.assumed_equipment_percent
    if factor == 0 or not instance.has_prices:
        assumed = tidy(assumed * factor)
    return replace(
        instance,
        tasks=tasks,
        line=replace(instance.line, assumed_equipment_percent=assumed),
        tool_costs={tool: tidy(cost * factor) for tool, cost in instance.tool_costs.items()},
    )


def _with_share(instance: Instance, product: str, share: float) -> Instance:
    """The line with the product at this share of the plan.

    The other products keep their proportions, or split the rest evenly if they have none.
    """
    if not 0 <= share <= 1:
        raise refusal(f"The share of '{product}' is {100 * share:g}%.", "Use 0% to 100%.")
    others = {name: part for name, part in instance.shares.items() if name != product}
    if not any(others.values()):
        others = dict.fromkeys(others, 1.0)
    scale = (1 - share) / sum(others.values())
    shares = {name: others[name] * scale if name in others else share for name in instance.shares}
    return with_shares(instance, {name: tidy(100 * part) for name, part in shares.items()})


PointKey = tuple[float, Strategy]  # The value and the strategy tell a sweep's points apart.


class Point(NamedTuple):
    value: float
    result: Result

    @property
    def key(self) -> PointKey:
        return self.value, self.result.strategy


@dataclass(frozen=True)
class Sweep:
    """The points solved so far, by rising value. Finished or not, they agree with each other.

    `today` is the line as it runs, if there is one to set them against.
    """

    instance: Instance
    axis: Axis
    values: tuple[float, ...]
    points: tuple[Point, ...] = ()
    today: Evaluation | None = None

    @property
    def fraction(self) -> float:
        return len(self.points) / (len(STRATEGIES) * len(self.values))

    @property
    def unfinished(self) -> list[PointKey]:
        """The points that are missing, and then those that are not proved.

        Both go by rising value, since a layout under a limit fits a higher one.
        """
        wanted = [(value, strategy) for value in self.values for strategy in reversed(STRATEGIES)]
        solved = {point.key: point.result for point in self.points}
        missing = [key for key in wanted if key not in solved]
        return missing + [key for key in wanted if key in solved and not is_proved(solved[key])]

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
    earlier: Iterable[Point] = (),
    scheduler: str | None = None,
    on_point: Callable[[Sweep], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Sweep:
    """Solve both strategies at each of the values.

    Each solve has the budget of `settings`, and starts from its neighbours' layouts.
    Of the `earlier` points of this sweep, those that are proved stay, and the others are improved.

    `on_point` gets the sweep so far after each solve; `on_progress` hears only of compiling. After
    a stop, the sweep holds the points that had an answer. Raises `InputError` for a faulty value.

    On this machine, a sweep takes no more threads and memory than one solve with `settings` would.
    It also finishes here if the cluster is lost.
    """
    settings = replace(settings or Settings(time_limit=SECONDS_PER_SOLVE), objective="cost")
    lines = {value: axis.line_at(instance, value) for value in sorted(values)}
    begun = Sweep(instance, axis, tuple(lines), tuple(p for p in earlier if p.value in lines))
    lines |= {value: result.instance for value, result in begun.points}
    points = _Points(begun, lines, list(warm_starts), on_point, should_stop)
    if scheduler := scheduler or config.scheduler():
        with open_executor(scheduler) as cluster:
            try:
                points.solve(cluster, len(lines), settings)
            except Exception as error:  # Dask raises many kinds. A solver's error recurs below.
                _log.warning("The sweep goes on without its cluster: %r", error)
            else:
                return points.sweep
    at_once = min(settings.threads, _MOST_THREADS, local_cores())
    memory = max(settings.memory_limit_mb // at_once, _LEAST_MEMORY_MB)
    load_solver(settings.solver, on_progress, should_stop)
    with local_threads(at_once) as threads:
        points.solve(threads, at_once, replace(settings, memory_limit_mb=memory))
    return points.sweep


class _Points:
    """Solves the line at each value, and keeps `sweep` up to date as the results come."""

    def __init__(
        self,
        begun: Sweep,
        lines: dict[float, Instance],
        warm_starts: list[Layout],
        on_point: Callable[[Sweep], None] | None,
        should_stop: ShouldStop | None,
    ) -> None:
        self.sweep, self.lines = begun, lines
        self.on_point, self.should_stop = on_point, should_stop
        self.warm_starts = list(warm_starts)
        self._to_do = begun.unfinished
        self._values = [value for value, _ in begun.points]  # One for each reconciled result.
        self._reconciler = Reconciler()
        for _, result in begun.points:
            self._reconciler.results.append(result)  # They agree with each other already.
            if result.layout and result.layout not in self.warm_starts:
                self.warm_starts.append(result.layout)

    def solve(self, executor: Executor, at_once: int, settings: Settings) -> None:
        """Solve the points that are still to do."""
        waiting = deque(self._to_do)
        running: dict[Future[Result], float] = {}
        stop = stop_flag(executor)
        try:
            while (waiting or running) and not (self.should_stop and self.should_stop()):
                if is_lost(executor):
                    raise ConnectionError("the scheduler has gone away")
                while waiting and len(running) < at_once:
                    value, strategy = waiting.popleft()
                    starts = [*self.warm_starts, *self._layouts_near(value)]
                    job = self.lines[value], replace(settings, strategy=strategy, threads=1), starts
                    running[executor.submit(_solve_point, *job, stop)] = value
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    self._add(running.pop(future), future.result())
        finally:
            stop.set()
        for future in wait(running, timeout=1).done:
            if future.result().status != "unknown":
                self._add(running[future], future.result())

    def _add(self, value: float, result: Result) -> None:
        """Take in a result. A point solved again replaces its old one, and keeps that bound."""
        self._to_do.remove((value, result.strategy))
        self._values.append(value)
        self._reconciler.add(result)
        latest = {p.key: p for p in map(Point, self._values, self._reconciler.results)}
        self.sweep = replace(self.sweep, points=tuple(latest[key] for key in sorted(latest)))
        if self.on_point:
            self.on_point(self.sweep)

    def _layouts_near(self, value: float) -> list[Layout]:
        nearest = sorted(self.sweep.points, key=lambda point: abs(point.value - value))
        return [point.result.layout for point in nearest if point.result.layout][:_NEIGHBOURS]


def _solve_point(
    instance: Instance, settings: Settings, warm_starts: list[Layout], stop: StopFlag
) -> Result:
    result = solve(instance, settings, warm_starts=warm_starts, should_stop=stop.is_set)
    return replace(result, trace=())
