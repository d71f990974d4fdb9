"""What a run has in hand before any search. None of it needs compiling."""

from collections.abc import Iterator, Sequence

from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.solvers.positions import bounds
from mmal_core.solvers.positions.drafts import Draft, from_layout, to_layout
from mmal_core.solvers.positions.greedy import first_fit
from mmal_core.solvers.positions.line import SidedLine, build_line
from mmal_core.solvers.run.run import Run

_MOST_STARTS = 3  # for a search, which may mend one more cheaply than the simple repair does


def take_starts(run: Run, warm_starts: Sequence[Layout]) -> None:
    """Offer the first layouts, and leave the run some starts for a search."""
    for layout in first_layouts(run.instance, run.settings.strategy, warm_starts):
        run.offer(layout)
    run.starts = _with_today(run.instance, warm_starts)[:_MOST_STARTS]


def first_layouts(
    instance: Instance, strategy: Strategy, warm_starts: Sequence[Layout]
) -> Iterator[Layout]:
    """Today's line and each warm start: as it is if it keeps the rules, or else repaired."""
    for layout in _with_today(instance, warm_starts):
        if evaluate(instance, layout, strategy).feasible:
            yield layout
            continue
        line = build_line(instance, strategy)
        repaired = to_layout(instance, line, first_fit(line, from_layout(instance, layout)))
        if evaluate(instance, repaired, strategy).feasible:
            yield repaired


def open_run(run: Run) -> tuple[SidedLine, Draft]:
    """Hand in the lower bound, and the greedy draft if it is valid. Returns the line and draft."""
    instance, strategy = run.instance, run.settings.strategy
    line = build_line(instance, strategy)
    if instance.features <= bounds.HONOURS:
        run.raise_bound(bounds.lower_bound(line))
    greedy = first_fit(line)
    layout = to_layout(instance, line, greedy)
    if evaluate(instance, layout, strategy).feasible:
        run.offer(layout)
    return line, greedy


def _with_today(instance: Instance, warm_starts: Sequence[Layout]) -> list[Layout]:
    if not instance.has_current_line:
        return list(warm_starts)
    assignment = {
        product: {
            name: task.current_stations[0] for name, task in tasks.items() if task.current_stations
        }
        for product, tasks in instance.tasks_of.items()
    }
    position = {task.id: task.current_position for task in instance.tasks}
    return [Layout(assignment, positions=dict.fromkeys(assignment, position)), *warm_starts]
