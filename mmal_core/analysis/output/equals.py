"""Among layouts that cost no more than a given one, which really makes most?

The cost sees only the busiest and the lightest station, and only their means. Output also suffers
from uneven stations in between, and from a station that is heavy for one product and light for
the next. So the search tries the layout with the shortest takt, and then the moves and swaps that
even out each variant's work.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mmal_core.analysis.rebalancing.change import Openings
from mmal_core.model.decimals import Floats, to_ticks
from mmal_core.model.evaluation import TOLERANCE, Evaluation, Workplace
from mmal_core.model.evaluator import evaluate
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parts import Strategy
from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.simulation.arrays import line_arrays
from mmal_core.simulation.output import Output, gain
from mmal_core.simulation.running import Screen, Trial, load_simulator, simulate_together
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.probing import Budget

_MOST_LAYOUTS = 600  # The search ends once it has evaluated so many.
_FASTEST_PART = 0.4  # This part of the budget goes to the layout with the shortest takt.
_REACH = 8  # How many workplaces along the line a task may go in one move.
_LEAST_EVENING = 1e-12  # In squared takts. Less is the noise of rounding.


@dataclass(frozen=True)
class EqualsAdvice:
    """`better` clearly makes more than `before`, or is None. So many others were `compared`."""

    before: Output
    better: Output | None
    compared: int


class _Move(NamedTuple):
    task: str
    products: tuple[str, ...]
    to: Place


_Change = tuple[_Move, ...]  # One move, or the two of a swap.


def costs_no_more(layout: Evaluation, than: Evaluation, counts_evenness: bool = True) -> bool:
    """Whether the first layout costs no more than the second.

    The charge for uneven loads is part of that only with `counts_evenness`.
    """
    if counts_evenness:
        return layout.cost <= than.cost * (1 + TOLERANCE)
    paid, before = (each.equipment_cost + each.station_cost for each in (layout, than))
    return paid <= before * (1 + TOLERANCE)


def best_of_equals(
    evaluation: Evaluation,
    settings: Settings | None = None,
    *,
    known: Iterable[Layout] = (),
    locked: Collection[str] = (),
    counts_evenness: bool = True,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> EqualsAdvice | None:
    """Search from the layout and the `known` ones, as an unpaced line. None after a stop.

    Whatever is offered keeps every rule under the strategy of `settings`, and leaves the `locked`
    tasks where they are. For `counts_evenness`, see `costs_no_more`.
    """
    settings = settings or Settings()
    trials = [Trial(evaluation)]
    trials[0].places()  # This raises `InputError` for an empty layout, before any work is done.
    if (recurrence := load_simulator(on_progress, should_stop)) is None:
        return None
    held = [(product, task) for product in evaluation.instance.shares for task in locked]

    def is_allowed(other: Evaluation) -> bool:
        keeps_locks = all(other.layout.place(*at) == evaluation.layout.place(*at) for at in held)
        return keeps_locks and costs_no_more(other, evaluation, counts_evenness)

    screen = Screen(recurrence, evaluation, settings.seed)
    search = _Search(evaluation, screen, settings.strategy, is_allowed)
    for layout in known:
        search.offer(layout)
    load_solver(settings.solver, on_progress, should_stop, bool(evaluation.instance.positions))
    budget = Budget(settings, should_stop)
    if not locked and not evaluation.instance.move_cost:
        search.offer(_fastest_alike(evaluation, budget))
    for layout in search.neighbours():
        if search.evaluated >= _MOST_LAYOUTS or budget.over():
            break
        search.offer(layout)
        if on_progress:
            spent = 1 - budget.left() / budget.total
            fraction = min(max(search.evaluated / _MOST_LAYOUTS, spent), 1)
            on_progress(Progress(stage="simulating", seconds=budget.seconds, fraction=fraction))
    if search.best is not evaluation:
        trials.append(Trial(search.best))
    if not (outputs := simulate_together(trials, settings.seed, should_stop=budget.stopped)):
        return None
    return judged(outputs, search.compared)


def judged(outputs: Sequence[Output], compared: int) -> EqualsAdvice:
    """The advice, from the output of the layout in hand and then that of any rival."""
    own, rival = outputs[0], outputs[-1]
    return EqualsAdvice(own, rival if gain(own, rival).low > 0 else None, compared)


def _fastest_alike(evaluation: Evaluation, budget: Budget) -> Layout:
    """The layout with the shortest takt for as many stations and operators.

    It is often too many moves away for a climb, and so is no use where moves have a price.
    """
    line = evaluation.instance.with_line(max_stations=len(evaluation.stations))
    if line.positions:
        line = line.with_line(max_headcount=evaluation.operators)
    settings = replace(budget.grant(_FASTEST_PART * budget.total), objective="cycle-time")
    if not evaluation.duplicated:  # A copy of a task would cost more.
        settings = replace(settings, strategy="non-parallel")
    found = solve(line, settings, warm_starts=[evaluation.layout], should_stop=budget.stopped)
    return found.layout or evaluation.layout


class _Search:
    """Climbs from one layout to a neighbour that finishes the screen's units sooner."""

    def __init__(
        self,
        start: Evaluation,
        screen: Screen,
        strategy: Strategy,
        is_allowed: Callable[[Evaluation], bool],
    ) -> None:
        self._screen, self._strategy, self._is_allowed = screen, strategy, is_allowed
        self.best, self._least_time = start, self._time_needed(start)
        self.evaluated = self.compared = 0

    def offer(self, layout: Layout) -> None:
        if layout == self.best.layout:
            return
        evaluation = evaluate(self.best.instance, layout, self._strategy)
        self.evaluated += 1
        if evaluation.feasible and self._is_allowed(evaluation):
            self.compared += 1
            if (time := self._time_needed(evaluation)) < self._least_time:
                self.best, self._least_time = evaluation, time

    def neighbours(self) -> Iterator[Layout]:
        """Layouts one change away from whichever is the best by then. None is tried twice."""
        tried: set[_Change] = set()
        around = None
        while around is not self.best and self.best.feasible:
            around = self.best
            for change in (each for each in _evening_changes(around) if each not in tried):
                tried.add(change)
                layout = around.layout
                for task, products, to in change:
                    layout = layout.moved(task, to.station, products, position=to.position)
                yield layout
                if around is not self.best:
                    break

    def _time_needed(self, evaluation: Evaluation) -> float:
        return self._screen.time_needed(line_arrays(evaluation), Trial(evaluation).places())


def _evening_changes(evaluation: Evaluation) -> Iterator[_Change]:
    """The changes that precedence and the takt seem to allow, the most evening first."""
    instance, openings = evaluation.instance, Openings(evaluation)
    shares, peak = instance.variants.shares(instance.shares), instance.line.peak_percent / 100
    workplaces, found = evaluation.workplaces, []
    work = [_work_in_takts(here) for here in workplaces]
    for one, other in combinations(range(len(workplaces)), 2):
        if other - one <= _REACH:
            operators = workplaces[one].operators, workplaces[other].operators
            evening = _evening(work[one], work[other], operators, shares, peak)
            pairs = np.argwhere(evening > _LEAST_EVENING).tolist()
            found += [(-evening[given, taken], one, given, other, taken) for given, taken in pairs]
    for _, one, given, other, taken in sorted(found):
        first, second = workplaces[one], workplaces[other]
        change = (*_move(first, given, second), *_move(second, taken, first))
        if all(
            openings.window(instance.task_by_id[task], products).allows(to.station)
            for task, products, to in change
        ):
            yield change


def _work_in_takts(here: Workplace) -> Floats:
    """The workplace's work by [task, variant]. A last row of zeros stands for no task."""
    work = here.schedule.by_variant() / to_ticks(here.schedule.instance.cycle_time)
    return np.vstack([work, np.zeros(work.shape[1])])


def _evening(
    first: Floats, second: Floats, operators: tuple[int, int], shares: Floats, peak: float
) -> Floats:
    """[task given, task taken]: how far the swap lowers the mean square of the operators' loads.

    It is 0 where a variant would then pass the peak.
    """
    evening = np.zeros((len(first), len(second)))
    before = first.sum(axis=0), second.sum(axis=0)
    for given, work in enumerate(first):
        after = before[0] - work + second, before[1] + work - second
        fits = np.ones(len(second), dtype=np.bool_)
        for old, new, sharing in zip(before, after, operators, strict=True):
            evening[given] += (old**2 - new**2) @ shares / sharing
            fits &= new.max(axis=1) <= sharing * peak * (1 + TOLERANCE)
        evening[given, ~fits] = 0.0
    return evening


def _move(source: Workplace, row: int, target: Workplace) -> _Change:
    """The move of the task in that row. The row after the last task moves nothing."""
    if row == len(source.tasks):
        return ()
    task = source.tasks[row]
    return (_Move(task, tuple(source.schedule.products_doing(task)), target.place),)
