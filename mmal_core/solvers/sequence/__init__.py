"""The launch sequence: the lineup of units that leaves the least work to a relief worker.

Start reading at `search`, which shares out the budget of a `run`. The `problem` is the layout as
arrays. The `annealer` finds sequences, with its compiled `walk` and `state`. The `prover` finds the
bound from `windows` and their `pricing`, and proves a short one by `branching`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mmal_core.model.features import WITH_POSITIONS, require_honoured
from mmal_core.model.instance import Instance
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.sequence.result import SequenceResult
from mmal_core.model.sequence.units import batch_order, lineup_of_rows, planned_units
from mmal_core.model.settings import Settings, scaled
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_module
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.tuning import TUNING


def sequence(
    line: Instance | Result,
    settings: Settings | None = None,
    *,
    units: int | None = None,
    warm_starts: Iterable[Sequence[str] | Sequence[int]] = (),
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> SequenceResult:
    """Sequence the units for a result's layout. An instance is solved first, within the same limit.

    `units` is shared out by demand. By default it is the plan's total, if that is in whole units
    and at most 2,000, and else 100. On a line with orders it is all of them, up to 2,000; any other
    number is taken at even steps through each product's orders.

    It is never worse than level sequence, or than any of `warm_starts` that has the same
    units. Each of those lists products or, on a line with orders, their rows or their ids. Progress
    and stopping are as in `solve`.

    Raises `InputError` as `solve` does, and for more than 2,000 units.
    """
    settings = settings or Settings()
    instance = line.instance if isinstance(line, Result) else line
    require_honoured(instance, WITH_POSITIONS, "The launch sequence", instead="")
    counts = planned_units(instance, units)
    if isinstance(line, Result):
        design, before = line, 0.0
    else:
        built = [name for name, count in counts.items() if count]
        has_choice = line.line.peak_percent > 100 and len(built) > 1
        part = TUNING.design_part if has_choice else 1.0
        watch = _within(on_progress, 0.0, part)
        design = solve(line, scaled(settings, part), on_progress=watch, should_stop=should_stop)
        before = design.seconds
        used = part if settings.work_limit else before / settings.time_limit
        settings = scaled(settings, max(1 - used, TUNING.least_sequence_part))
        on_progress = _within(on_progress, part, 1.0, before)
    if design.layout is None:
        return SequenceResult(design=design, status=design.status, seconds=before)

    run = SequenceRun(design, counts, settings, on_progress, should_stop)
    if instance.orders:
        run.offer_if_planned(batch_order(counts))
    for start in warm_starts:
        run.offer_if_planned(lineup_of_rows(instance, start))
    if not run.over():
        with run.paused():
            search = load_module("sequence.search", on_progress, should_stop)
        if search:
            search.solve(run)
    return replace(run.result(), seconds=before + run.seconds)


def _within(
    on_progress: OnProgress | None, start: float, end: float, seconds_before: float = 0.0
) -> OnProgress:
    """Pass on the reports of one step, which runs from `start` to `end` of the whole."""

    def report(step: Progress) -> None:
        if on_progress:
            fraction = start + (end - start) * step.fraction
            on_progress(replace(step, fraction=fraction, seconds=seconds_before + step.seconds))

    return report
