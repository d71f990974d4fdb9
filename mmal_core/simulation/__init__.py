"""What a layout really makes, when task times vary and stations hold each other up."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.simulation.output import SimulationResult
from mmal_core.simulation.running import Trial, load_simulator, simulate_together
from mmal_core.solvers.dispatch import solve


def simulate(
    line: Instance | Result | Evaluation,
    settings: Settings | None = None,
    *,
    paced: bool = False,
    buffers: int | Sequence[int] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> SimulationResult:
    """Simulate the layout of a result or of an evaluation. An instance is solved first.

    The limit of `settings` is for that solve, and its seed draws the units too. `buffers` has the
    places in each gap between open stations, or one number for all; by default the line's
    `buffer`. Progress and stopping are as in `solve`. A stop leaves a wider interval, or no output.

    Raises `InputError` as `solve` does, and for `buffers` that do not suit the layout.
    """
    settings = settings or Settings()
    result = SimulationResult(design=line if isinstance(line, Result) else None)
    if isinstance(line, Instance):
        line = solve(line, settings, on_progress=on_progress, should_stop=should_stop)
        result = SimulationResult(design=line, seconds=line.seconds)
    evaluation = line.evaluation if isinstance(line, Result) else line
    if evaluation is None or load_simulator(on_progress, should_stop) is None:
        return result
    started, trial = monotonic(), Trial(evaluation, paced, buffers)
    outputs = simulate_together(
        [trial], settings.seed, on_progress=on_progress, should_stop=should_stop
    )
    seconds = result.seconds + monotonic() - started
    return replace(result, output=outputs[0] if outputs else None, seconds=seconds)
