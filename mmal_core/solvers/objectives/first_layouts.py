"""What a run has in hand before its solver starts: today's line, and the caller's layouts."""

from collections.abc import Iterator, Sequence
from itertools import islice

from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.settings import Settings
from mmal_core.model.today import carried_over, todays_layout
from mmal_core.solvers.problem.arrays import build_problem
from mmal_core.solvers.problem.greedy import repaired
from mmal_core.solvers.run.run import Run

_KEEP_TO_THE_PAPER = ("isa", "sa")
_MOST_ROUGH_STARTS = 2


def offer_first_layouts(run: Run, warm_starts: Sequence[Layout]) -> None:
    """Offer the first layouts, and leave the run some starts for a search.

    A search may mend a layout more cheaply than the simple repair does. So its starts are today's
    line, and the first few warm starts that break a rule.
    """
    instance, problem, strategy = run.instance, run.problem, run.settings.strategy
    for layout in first_layouts(instance, run.settings, warm_starts):
        run.offer(problem.to_placement(layout))
    if instance.has_current_line:
        run.today = problem.to_placement(todays_layout(instance))
    carried = (carried_over(instance, layout) for layout in warm_starts)
    faulty = (layout for layout in carried if not evaluate(instance, layout, strategy).feasible)
    run.rough_starts = [problem.to_placement(each) for each in islice(faulty, _MOST_ROUGH_STARTS)]


def first_layouts(
    instance: Instance, settings: Settings, warm_starts: Sequence[Layout]
) -> Iterator[Layout]:
    """Today's line and each warm start: as it is if it keeps the rules, or else repaired."""
    strategy = settings.strategy
    if settings.solver in _KEEP_TO_THE_PAPER:
        yield from (each for each in warm_starts if evaluate(instance, each, strategy).feasible)
        return
    today = [todays_layout(instance)] if instance.has_current_line else []
    for layout in (*today, *(carried_over(instance, each) for each in warm_starts)):
        if evaluate(instance, layout, strategy).feasible:
            yield layout
        elif mended := _simple_repair(instance, layout, strategy):
            yield mended


def _simple_repair(instance: Instance, layout: Layout, strategy: Strategy) -> Layout | None:
    problem = build_problem(instance, strategy)
    placement = repaired(problem, problem.to_placement(layout))
    if placement is None:
        return None
    mended = problem.to_layout(placement)
    overruns = problem.rounded and not evaluate(instance, mended, strategy).feasible
    return None if overruns else mended
