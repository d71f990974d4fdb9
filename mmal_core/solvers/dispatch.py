"""The one way in to every solver."""

from collections.abc import Iterable
from functools import partial

from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.result import Result
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.run import OnProgress, Run, ShouldStop
from mmal_core.solvers.settings import Settings


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    warm_starts: Iterable[Layout] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Design the line.

    The result is never dearer than the best of `warm_starts` that keeps the rules; the others are
    ignored. `on_progress` and `should_stop` are called several times a second, from any thread.
    After a stop, the result holds the best layout so far.

    Raises `InputError` if the cycle time is missing, or if the solver cannot honour a rule.
    """
    settings = settings or Settings()
    if settings.objective == "cycle-time":
        from mmal_core.solvers.cycle_time import shortest_cycle_time

        return shortest_cycle_time(instance, settings, warm_starts, on_progress, should_stop)

    no_layout = partial(
        Result, instance=instance, strategy=settings.strategy, solver=settings.solver
    )
    usable = [
        layout for layout in warm_starts if evaluate(instance, layout, settings.strategy).feasible
    ]
    if instance.cycle_time and (obstacles := find_obstacles(instance)):
        return no_layout(status="infeasible", issues=tuple(obstacles))
    solver = load_solver(settings.solver, on_progress, should_stop)
    run = Run(instance, settings, on_progress, should_stop)
    for layout in usable:
        run.offer(run.problem.to_placement(layout))
    if solver:
        solver(run)
    return run.result()
