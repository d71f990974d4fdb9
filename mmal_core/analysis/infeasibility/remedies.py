"""The least change to the cycle time, or to the number of stations, that gives a line a layout."""

from dataclasses import dataclass, replace

from mmal_core.errors import Issue
from mmal_core.model.decimals import plain, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.result import ShouldStop
from mmal_core.model.settings import Settings, SolverName
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.cycle_time import CycleTimes
from mmal_core.solvers.objectives.probing import Budget, LimitSearch, without_prices

_PROVER: SolverName = "auto"
_MOST_SECONDS = 10.0


@dataclass(frozen=True)
class Remedies:
    """Values at which a layout was found, each on its own; those layouts; and the findings."""

    cycle_time: float | None = None
    max_stations: int | None = None
    layouts: tuple[Layout, ...] = ()
    issues: tuple[Issue, ...] = ()


def proving_budget(settings: Settings, should_stop: ShouldStop | None = None) -> Budget:
    """A short budget for a solver that can prove, whichever solver the user chose."""
    load_solver(_PROVER, None, should_stop)
    short = replace(
        settings,
        solver=_PROVER,
        time_limit=min(settings.time_limit, _MOST_SECONDS),
        work_limit=settings.work_limit and min(settings.work_limit, _MOST_SECONDS),
    )
    return Budget(short, should_stop)


def find_remedies(instance: Instance, budget: Budget, *, cycle_time_too: bool = True) -> Remedies:
    """For a line proved infeasible. The two searches share what is left of the budget."""
    issues: list[Issue] = []
    hopeless: list[str] = []
    layouts: list[Layout | None] = []
    cycle_time = max_stations = None
    if instance.max_stations:
        search = _station_search(instance, instance.max_stations)
        search.run(budget, 1 - budget.left() / budget.total / 2 * cycle_time_too)
        layouts.append(search.layout)
        if search.value is not None:
            max_stations = search.value
            issues.append(_more_stations(instance, search.value, search.proved))
        elif search.impossible:
            hopeless.append("More stations alone do not help.")
    if cycle_time_too:
        times = CycleTimes(instance)
        search = times.search()
        search.bound = max(search.bound, to_ticks(instance.cycle_time) // times.step + 1)
        search.run(budget)
        layouts.append(search.layout)
        if search.value is not None:
            cycle_time = times.time(search.value)
            issues.append(_more_time(instance, cycle_time, search.proved))
        elif search.impossible:
            hopeless.append("A longer cycle time alone does not help.")
    issues += (Issue(message=message, fix="") for message in hopeless)
    return Remedies(cycle_time, max_stations, tuple(filter(None, layouts)), tuple(issues))


def _station_search(instance: Instance, stations: int) -> LimitSearch:
    bare = without_prices(instance)
    last_named = max(max(task.allowed_stations, default=0) for task in instance.tasks)
    one_each = sum(len(task.times) for task in instance.tasks)
    return LimitSearch(
        line_at=lambda count: bare.with_line(max_stations=count),
        need=lambda layout: max(at[-1] for at in layout.stations_by_task().values()),
        bound=stations + 1,
        ceiling=min(last_named + one_each, MAX_STATIONS),
    )


def _more_stations(instance: Instance, stations: int, least: bool) -> Issue:
    priced = any(0 < len(task.costs_by_station) < stations for task in instance.tasks)
    return Issue(
        message=f"With {stations} stations in place of {instance.max_stations} there is a layout"
        + (", and no fewer will do." if least else "; fewer may do."),
        fix=f"Raise max_stations to {stations}"
        + (", and give the new stations their equipment costs." if priced else "."),
        field="max_stations",
    )


def _more_time(instance: Instance, cycle_time: float, least: bool) -> Issue:
    return Issue(
        message=f"With a cycle time of {plain(cycle_time)} in place of "
        f"{plain(instance.cycle_time)} there is a layout"
        + (", and no shorter one will do." if least else "; a shorter one may do."),
        fix=f"Raise the cycle time to {plain(cycle_time)}.",
        field="cycle_time",
    )
