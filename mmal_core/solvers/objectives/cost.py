"""The cost objective: the cheapest layout at the line's cycle time."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from math import inf

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.loading import load_solver, require_able
from mmal_core.solvers.objectives.first_layouts import first_layouts, offer_first_layouts
from mmal_core.solvers.positions import opening
from mmal_core.solvers.problem.arrays import build_problem
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import Run
from mmal_core.wording import count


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
        if instance.positions:
            opening.take_starts(run, starts)
        else:
            offer_first_layouts(run, starts)
        return run

    @cache
    def without_solver() -> Result:
        run = started(None)
        if instance.positions:
            opening.open_run(run)
        elif (placement := first_fit(run.problem)) is not None:
            run.offer(placement)
        return run.result()

    def while_compiling(progress: Progress) -> None:
        if on_progress:
            first = without_solver()
            on_progress(replace(progress, first_result=first if first.layout else None))

    solver = load_solver(settings.solver, while_compiling, should_stop, bool(instance.positions))
    if solver is None:
        return without_solver()
    run = started(on_progress)
    solver(run)
    is_unsolved = run.cost == inf and not run.proved
    if is_unsolved and "max_moves" in instance.features and not instance.positions:
        run.notes += _budget_that_works(instance, settings)
    return run.result()


def _budget_that_works(instance: Instance, settings: Settings) -> list[str]:
    """A note on the moves that today's line needs for its simple repair, if it has one."""
    problem = build_problem(instance, settings.strategy)
    unlimited = first_layouts(instance.with_line(max_moves=None), settings, [])
    moves = (problem.count_moves(problem.to_placement(layout)) for layout in unlimited)
    return [f"A simple repair of today's line takes {count(taken, 'move')}." for taken in moves]
