"""Several solvers on one line, with the same budget."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from mmal_core.errors import InputError, Issue
from mmal_core.model.instance import Instance
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings, SolverName
from mmal_core.solvers.dispatch import solve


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
    """Yield each solver's search for the lowest cost, as it ends.

    They run in turn and from nothing, so that none takes cores or layouts from another.
    """
    for solver in solvers:
        if should_stop and should_stop():
            return
        if on_solver:
            on_solver(solver)
        own = replace(settings, solver=solver, objective="cost")
        try:
            result = solve(instance, own, on_progress=on_progress, should_stop=should_stop)
        except InputError as error:
            yield Finish(solver, refusal=error.issues)
        else:
            yield Finish(solver, result)
