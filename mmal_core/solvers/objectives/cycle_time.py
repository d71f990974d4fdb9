"""The cycle-time objective: the shortest C for at most J stations, then the cheapest layout."""

from collections.abc import Iterable
from dataclasses import replace
from math import gcd, inf, nextafter

from mmal_core.errors import refusal
from mmal_core.model.decimals import from_ticks, plain, to_ticks
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_CYCLE_TIME
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.cost import cheapest_layout
from mmal_core.solvers.objectives.probing import Budget, LimitSearch, without_prices

_SEARCH_PART = 0.7  # Of the budget. The rest, and whatever the search leaves, goes to the cost.


class CycleTimes:
    """The cycle times that matter for a line, counted in steps.

    A step is the largest time that divides every task time, so any station's time is whole steps.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._ticks = {
            product: {
                t.id: to_ticks(t.times[product]) for t in instance.tasks if product in t.times
            }
            for product in instance.shares
        }
        every_time = [ticks for times in self._ticks.values() for ticks in times.values()]
        self.step = gcd(*every_time)
        most_work = max(sum(times.values()) for times in self._ticks.values()) // self.step
        even_split = -(-most_work // (instance.max_stations or most_work))
        self.shortest = max(max(every_time) // self.step, even_split)
        self.longest = min(most_work, to_ticks(MAX_CYCLE_TIME) // self.step)

    def time(self, steps: int) -> float:
        time = from_ticks(steps * self.step)
        return time if to_ticks(time) >= steps * self.step else nextafter(time, inf)

    def need(self, layout: Layout) -> int:
        """The longest time that any product spends at one station."""
        busy: dict[tuple[str, int], int] = {}
        for product, times in self._ticks.items():
            for task, station in layout.assignment[product].items():
                busy[product, station] = busy.get((product, station), 0) + times[task]
        return max(busy.values()) // self.step

    def search(self) -> LimitSearch:
        bare = without_prices(self._instance)
        return LimitSearch(
            line_at=lambda steps: bare.with_line(cycle_time=self.time(steps)),
            need=self.need,
            bound=self.shortest,
            ceiling=self.longest,
        )


def shortest_cycle_time(
    instance: Instance,
    settings: Settings,
    warm_starts: Iterable[Layout] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """The instance's own cycle time is ignored. `optimal` means that time and cost are proved."""
    if instance.max_stations is None:
        raise refusal(
            "The shortest cycle time depends on the number of stations, and the line has no limit.",
            "Set max_stations: the most stations that the line may have.",
            "max_stations",
        )
    instance = instance.with_line(cycle_time=None)
    times = CycleTimes(instance)
    search = times.search()
    loosest = instance.with_line(cycle_time=times.time(times.longest))
    starts = [s for s in warm_starts if evaluate(loosest, s, settings.strategy).feasible]
    for layout in starts:
        search.offer(layout)

    obstacles = tuple(find_obstacles(instance))
    loaded = not obstacles and load_solver(settings.solver, on_progress, should_stop)
    budget = Budget(settings, should_stop)

    def report(inner: Progress | None = None) -> None:
        if on_progress:
            fraction = min(1 - budget.left() / budget.total, 1.0)
            best = None if search.value is None else times.time(search.value)
            progress = inner or Progress(stage="solving")
            on_progress(
                replace(progress, seconds=budget.seconds, fraction=fraction, cycle_time=best)
            )

    if loaded:
        search.run(budget, _SEARCH_PART, report)
    bound = times.time(min(search.bound, search.value or times.longest))
    if search.value is None or search.layout is None:
        return Result(
            instance=instance,
            strategy=settings.strategy,
            solver=settings.solver,
            status="infeasible" if obstacles or search.impossible else "unknown",
            cycle_time_bound=bound,
            seconds=budget.seconds,
            issues=obstacles,
        )
    searched = budget.seconds
    cheapest = cheapest_layout(
        instance.with_line(cycle_time=times.time(search.value)),
        budget.grant(budget.left()),
        warm_starts=[search.layout, *starts],
        on_progress=report,
        should_stop=budget.stopped,
    )
    trace = tuple(replace(point, seconds=point.seconds + searched) for point in cheapest.trace)
    return _judged(replace(cheapest, seconds=budget.seconds, trace=trace), times, bound)


def _judged(result: Result, times: CycleTimes, bound: float) -> Result:
    """The cheapest layout at the time that it really needs, with only the claims that hold."""
    assert result.layout is not None
    solved, needed = result.instance, times.time(times.need(result.layout))
    if needed < solved.cycle_time:
        faster = solved.with_line(cycle_time=needed)
        evaluation = evaluate(faster, result.layout, result.strategy)
        result = replace(result, instance=faster, evaluation=evaluation)
        if (faster.station_cost, faster.beta) != (solved.station_cost, solved.beta):
            result = replace(result, status="feasible", lower_bound=None, trace=())
    if bound < needed:
        note = (
            f"A shorter cycle time than {plain(needed)} may be possible, "
            f"but none below {plain(bound)}."
        )
        result = replace(result, status="feasible", notes=(*result.notes, note))
    return replace(result, cycle_time_bound=bound)
