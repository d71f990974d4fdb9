"""The cost objective: the cheapest layout at the line's cycle time."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.loading import load_solver, require_able
from mmal_core.solvers.objectives.first_layouts import offer_first_layouts
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import Run


def cheapest_layout(
    instance: Instance,
    settings: Settings,
    warm_starts: Iterable[Layout] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Raises `InputError`, before it claims anything, if the solver cannot honour the line."""
    require_able(settings.solver, instance)
    starts = list(warm_starts)
    if instance.cycle_time and (obstacles := find_obstacles(instance)):
        return Result(
            instance=instance,
            strategy=settings.strategy,
            solver=settings.solver,
            status="infeasible",
            issues=tuple(obstacles),
        )

    def started(on_progress: OnProgress | None) -> Run:
        run = Run(instance, settings, on_progress, should_stop)
        offer_first_layouts(run, starts)
        return run

    @cache
    def without_solver() -> Result:
        run = started(None)
        if (placement := first_fit(run.problem)) is not None:
            run.offer(placement)
        return run.result()

    def while_compiling(progress: Progress) -> None:
        if on_progress:
            first = without_solver()
            on_progress(replace(progress, first_result=first if first.layout else None))

    solver = load_solver(settings.solver, while_compiling, should_stop)
    if solver is None:
        return without_solver()
    run = started(on_progress)
    solver(run)
    return run.result()
