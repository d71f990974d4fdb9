"""The one way in to every solver."""

from collections.abc import Iterable

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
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

    `on_progress` and `should_stop` are called several times a second, from any thread. After a
    stop, the result holds the best layout so far.

    Raises `InputError` if the takt is missing, or if the solver cannot honour a rule.
    """
    settings = settings or Settings()
    objective = shortest_cycle_time if settings.objective == "cycle-time" else cheapest_layout
    return with_caveats(objective(instance, settings, warm_starts, on_progress, should_stop))
