"""What a run has in hand before any search. None of it needs compiling."""

from collections.abc import Iterator, Sequence

from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.today import carried_over, todays_layout
from mmal_core.solvers.positions import bounds
from mmal_core.solvers.positions.drafts import Draft, from_layout, to_layout
from mmal_core.solvers.positions.greedy import first_fit
from mmal_core.solvers.positions.line import SidedLine, build_line
from mmal_core.solvers.run.run import RejectedLayout, Run

_MOST_STARTS = 3  # for a search, which may mend one more cheaply than the simple repair does


def take_starts(run: Run, warm_starts: Sequence[Layout]) -> None:
    """Offer the first layouts, and leave the run some starts for a search."""
    starts = _with_today(run.instance, warm_starts)
    for layout in starts:
        if not _try_offer(run, layout):
            _try_offer(run, _repaired(run.instance, run.settings.strategy, layout))
    run.starts = starts[:_MOST_STARTS]


def first_layouts(
    instance: Instance, strategy: Strategy, warm_starts: Sequence[Layout]
) -> Iterator[Layout]:
    """Today's line and each warm start: as it is if it keeps the rules, or else repaired."""
    for layout in _with_today(instance, warm_starts):
        if evaluate(instance, layout, strategy).feasible:
            yield layout
        elif evaluate(instance, mended := _repaired(instance, strategy, layout), strategy).feasible:
            yield mended


def open_run(run: Run) -> tuple[SidedLine, Draft]:
    """Hand in the lower bound, and the greedy draft if it is valid. Returns the line and draft."""
    line = build_line(run.instance, run.settings.strategy)
    if run.instance.features <= bounds.HONOURS:
        run.raise_bound(bounds.lower_bound(line))
    greedy = first_fit(line)
    if bounds.least_cost(line, *greedy.size(line)) < run.cutoff:
        _try_offer(run, to_layout(run.instance, line, greedy))
    return line, greedy


def _with_today(instance: Instance, warm_starts: Sequence[Layout]) -> list[Layout]:
    today = [todays_layout(instance)] if instance.has_current_line else []
    return [*today, *(carried_over(instance, layout) for layout in warm_starts)]


def _repaired(instance: Instance, strategy: Strategy, layout: Layout) -> Layout:
    line = build_line(instance, strategy)
    return to_layout(instance, line, first_fit(line, from_layout(instance, layout)))


def _try_offer(run: Run, layout: Layout) -> bool:
    """Offer a layout that may break a rule, and say whether it keeps them all."""
    try:
        run.offer(layout)
    except RejectedLayout:
        return False
    return True
