"""The one way in to every solver."""

from collections.abc import Iterable
from dataclasses import replace

from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.reordering import in_familiar_order
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.objectives.cost import cheapest_layout
from mmal_core.solvers.objectives.cycle_time import shortest_cycle_time
from mmal_core.solvers.run.caveats import with_caveats


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    warm_starts: Iterable[Layout] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Design the line.

    The result is never dearer than today's line or any of `warm_starts`. One that breaks a rule is
    repaired first, if a simple repair can do that. `isa` and `sa` take only the valid warm starts.
    With positions, each operator keeps today's order of work as far as the takt allows.

    `on_progress` and `should_stop` are called several times a second, from any thread. After a
    stop, the result holds the best layout so far.

    Raises `InputError` if the takt is missing, or if the solver cannot honour a rule.
    """
    settings = settings or Settings()
    objective = shortest_cycle_time if settings.objective == "cycle-time" else cheapest_layout
    result = objective(instance, settings, warm_starts, on_progress, should_stop)
    return with_caveats(_in_todays_order(result))


def _in_todays_order(result: Result) -> Result:
    instance = result.instance
    if result.layout is None or not (instance.positions and instance.has_current_line):
        return result
    layout = in_familiar_order(instance, result.layout)
    return replace(result, layout=layout, evaluation=evaluate(instance, layout, result.strategy))
