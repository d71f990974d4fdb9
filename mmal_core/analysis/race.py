"""The same line with several solvers, each on its own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from mmal_core.analysis.comparison import is_proved, rank
from mmal_core.errors import InputError, Issue
from mmal_core.model.instance import Instance
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings, SolverName
from mmal_core.solvers.dispatch import solve

STOPPED = "This run was stopped early."


@dataclass(frozen=True)
class Finish:
    """A solver's result, or why it would not take the line."""

    solver: SolverName
    result: Result | None = None
    refusal: tuple[Issue, ...] = ()


def race(
    instance: Instance,
    settings: Settings,
    solvers: Iterable[SolverName],
    *,
    on_solver: Callable[[SolverName], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Iterator[Finish]:
    """Yield each solver's search as it ends. After a stop, no other solver begins.

    They run in turn and from nothing, so that none takes cores or layouts from another.
    """
    for solver in solvers:
        if should_stop and should_stop():
            return
        if on_solver:
            on_solver(solver)
        own = replace(settings, solver=solver)
        try:
            result = solve(instance, own, on_progress=on_progress, should_stop=should_stop)
        except InputError as error:
            yield Finish(solver, refusal=error.issues)
            continue
        if should_stop and should_stop() and not is_proved(result):
            result = replace(result, notes=(*result.notes, STOPPED))
        yield Finish(solver, result)


def found_after(result: Result) -> float:
    """The seconds that the solver took to reach its best cost."""
    return next((p.seconds for p in result.trace if p.cost == result.cost), result.seconds)


def ranked(results: Iterable[Result]) -> list[Result]:
    """The best layout first, and among equals the first to get there."""
    return sorted(results, key=lambda result: (*rank(result), found_after(result)))
