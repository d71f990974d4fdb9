"""The cycle-time objective: the shortest C for at most J stations, then the cheapest layout."""

from collections.abc import Iterable
from dataclasses import replace

from mmal_core.errors import refusal
from mmal_core.model.decimals import plain
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.obstacles import find_obstacles, machine_note
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.loading import load_solver, require_able
from mmal_core.solvers.objectives.cost import cheapest_layout
from mmal_core.solvers.objectives.first_layouts import first_layouts
from mmal_core.solvers.objectives.grid import CycleTimes
from mmal_core.solvers.objectives.probing import TUNING, Budget, LimitSearch
from mmal_core.solvers.positions import opening


def shortest_cycle_time(
    instance: Instance,
    settings: Settings,
    warm_starts: Iterable[Layout] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """The instance's own cycle time is ignored. `optimal` means that time and cost are proved."""
    if instance.max_stations is None and instance.line.max_headcount is None:
        raise refusal(
            "The shortest takt depends on the number of stations, and the line has no limit.",
            "Set max_stations: the most stations that the line may have.",
            "max_stations",
        )
    instance = instance.with_line(cycle_time=None)
    times = CycleTimes(instance)
    require_able(settings.solver, instance.with_line(cycle_time=times.time(times.shortest)))
    search = times.search()
    loosest = instance.with_line(cycle_time=times.time(times.longest))
    starts = list(warm_starts)
    if instance.positions:
        first = opening.first_layouts(loosest, settings.strategy, starts)
    else:
        first = first_layouts(loosest, settings, starts)
    for layout in first:
        search.offer(layout)

    obstacles = tuple(find_obstacles(instance))
    has_positions = bool(instance.positions)
    loaded = not obstacles and load_solver(settings.solver, on_progress, should_stop, has_positions)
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
        search.run(budget, _search_part(loosest), report)
        if search.value is None:
            search.run(budget, on_tick=report)
    if search.value is None:
        return Result(
            instance=instance,
            strategy=settings.strategy,
            solver=settings.solver,
            status="infeasible" if obstacles or search.impossible else "unknown",
            cycle_time_bound=times.time(min(search.bound, times.longest)),
            seconds=budget.seconds,
            issues=obstacles,
        )

    def cheapest() -> Result:
        assert search.value is not None and search.layout is not None
        searched = budget.seconds
        result = cheapest_layout(
            instance.with_line(cycle_time=times.time(search.value)),
            budget.grant(budget.left()),
            warm_starts=[search.layout, *starts],
            on_progress=report,
            should_stop=budget.stopped,
        )
        trace = tuple(replace(point, seconds=point.seconds + searched) for point in result.trace)
        return replace(result, trace=trace)

    result, value = cheapest(), search.value
    if loaded:  # What the cost did not need goes back to the search, less enough for another.
        search.run(budget, TUNING.second_search_until - 2 * result.seconds / budget.total, report)
    if search.value < value:
        result = cheapest()
    return _judged(replace(result, seconds=budget.seconds), times, search)


def _search_part(instance: Instance) -> float:
    prices = instance.has_prices or instance.assumed_equipment_cost or instance.move_cost
    return TUNING.search_part if prices or instance.beta else TUNING.search_part_without_prices


def _judged(result: Result, times: CycleTimes, search: LimitSearch) -> Result:
    """The cheapest layout at the time that it really needs, with only the claims that hold."""
    assert result.layout is not None
    search.offer(result.layout)  # This checks the bound against it.
    solved, needed = result.instance, times.time(times.need(result.layout))
    if needed < solved.cycle_time:
        faster = solved.with_line(cycle_time=needed)
        evaluation = evaluate(faster, result.layout, result.strategy)
        result = replace(result, instance=faster, evaluation=evaluation)
        same_prices = (faster.station_cost, faster.beta) == (solved.station_cost, solved.beta)
        if not same_prices or solved.line.max_operators > 1:
            result = replace(result, status="feasible", lower_bound=None, trace=())
    bound = times.time(search.bound)
    if bound < needed:
        note = (
            f"A shorter takt than {plain(needed)} may be possible, but none below {plain(bound)}."
        )
        result = replace(result, status="feasible", notes=(*result.notes, note))
    if note := machine_note(result.instance):
        result = replace(result, notes=(*result.notes, note))
    return replace(result, cycle_time_bound=bound)
