"""What do more moves buy? The best layout for each of a handful of move budgets."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from math import log, sqrt
from typing import NamedTuple

from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.reconciling import with_best_bound
from mmal_core.errors import refusal
from mmal_core.model.evaluation import TOLERANCE, Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_solver, require_able
from mmal_core.solvers.objectives.first_layouts import first_layouts
from mmal_core.solvers.objectives.probing import Budget, LimitSearch, without_prices

SECONDS_PER_SOLVE = 1.5
_MOST_BUDGETS = 7
_STEPS = _MOST_BUDGETS + 2  # Before them come a solve without a budget, and the fewest moves.


class MovePoint(NamedTuple):
    """A layout that takes so many moves. `result.instance` has that budget."""

    moves: int
    result: Result

    @property
    def evaluation(self) -> Evaluation:
        assert self.result.evaluation is not None
        return self.result.evaluation


@dataclass(frozen=True)
class MoveCurve:
    """The layouts found so far, by rising moves. Each is cheaper than all before it.

    No layout takes fewer moves than `fewest_possible`. With `is_impossible`, there is none at all.
    """

    instance: Instance
    points: tuple[MovePoint, ...] = ()
    fewest_possible: int = 0
    is_impossible: bool = False
    fraction: float = 0.0

    @property
    def finished(self) -> bool:
        return self.fraction == 1

    def at(self, moves: float) -> MovePoint | None:
        """The best layout that takes at most so many moves."""
        return next((point for point in reversed(self.points) if point.moves <= moves), None)

    def saving(self, point: MovePoint) -> float:
        """What the point saves against the layout with the fewest moves, net of its own moves."""
        return self.points[0].evaluation.cost - point.evaluation.cost


def best_by_moves(
    instance: Instance,
    settings: Settings | None = None,
    *,
    warm_starts: Iterable[Layout] = (),
    on_point: Callable[[MoveCurve], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> MoveCurve:
    """Solve for several budgets, the line's own among them, each from its neighbours' layouts.

    Each solve has the time of `settings`. `on_point` gets the curve so far after each of them, and
    `on_progress` hears only of compiling. After a stop, the curve is not `finished`.

    Raises `InputError` if the line has no stations today, or the solver cannot honour a budget.
    """
    if not instance.has_current_line:
        fix = "Give the tasks their stations today (current_station)."
        raise refusal("Moves are counted from today's line, and there is none.", fix)
    settings = replace(settings or Settings(time_limit=SECONDS_PER_SOLVE), objective="cost")
    require_able(settings.solver, instance.with_line(max_moves=0))
    load_solver(settings.solver, on_progress, should_stop)
    search = _Search(instance, settings, list(warm_starts), should_stop or (lambda: False))

    def report(fraction: float) -> MoveCurve:
        curve = search.curve(fraction)
        if on_point:
            on_point(curve)
        return curve

    best, steps = search.solve(None).layout, 1
    if best is not None and not search.should_stop():
        report(steps / _STEPS)
        steps += 1
        for budget in islice(search.budgets(best), _MOST_BUDGETS):
            if search.should_stop():
                break
            report(steps / _STEPS)
            search.solve(budget)
            steps += 1
    return report((steps - 1) / _STEPS if search.should_stop() else 1.0)


class _Search:
    """The solves for one curve, and all that they have found."""

    def __init__(
        self, instance: Instance, settings: Settings, starts: list[Layout], should_stop: ShouldStop
    ) -> None:
        self._instance, self._settings, self.should_stop = instance, settings, should_stop
        self._layouts = starts
        self._results: list[Result] = []
        self._fewest_possible = 0

    def solve(self, budget: int | None) -> Result:
        """Start from the layouts in hand, and first from those whose moves are nearest."""
        line, starts = self._instance.with_line(max_moves=budget), self._layouts
        if budget is not None:
            starts = sorted(starts, key=lambda layout: abs(self._moves(layout) - budget))
        result = solve(line, self._settings, warm_starts=starts, should_stop=self.should_stop)
        self._results.append(result)
        if result.layout and result.layout not in self._layouts:
            self._layouts.append(result.layout)
        return result

    def budgets(self, best: Layout) -> Iterator[int]:
        """The fewest moves, the line's own budget, and then one in each gap that matters most."""
        fewest, own = self._fewest_moves(best), self._instance.line.max_moves
        tried = {fewest} if own is None or own < fewest else {fewest, own}
        yield from sorted(tried - {self._moves(best)})
        while (budget := _next_budget(self.curve(0), tried)) is not None:
            tried.add(budget)
            yield budget

    def _fewest_moves(self, best: Layout) -> int:
        """The least budget for which a layout is found. It is 0 if today's line keeps the rules."""
        bare = without_prices(self._instance.with_line(max_moves=0))
        search = LimitSearch(
            line_at=lambda budget: bare.with_line(max_moves=budget),
            need=self._moves,
            bound=0,
            ceiling=self._moves(best),
        )
        unlimited = self._instance.with_line(max_moves=None)
        for layout in first_layouts(unlimited, self._settings, self._layouts):
            search.offer(layout)
        search.run(Budget(self._settings, self.should_stop))
        assert search.layout is not None and search.value is not None
        self._layouts.append(search.layout)
        self._fewest_possible = search.bound
        return search.value

    def curve(self, fraction: float) -> MoveCurve:
        found = [self._point(result, result.layout) for result in self._results if result.layout]
        return MoveCurve(
            instance=self._instance,
            points=_worth_their_moves(found),
            fewest_possible=self._fewest_possible,
            is_impossible=self._results[0].status == "infeasible",
            fraction=fraction,
        )

    def _point(self, result: Result, layout: Layout) -> MovePoint:
        """The result for just the moves that it takes. The bound of any larger budget holds."""
        taken = self._moves(layout)
        line = self._instance.with_line(max_moves=taken)
        result = replace(result, instance=line, evaluation=evaluate(line, layout, result.strategy))
        budgets = ((other, other.instance.line.max_moves) for other in self._results)
        looser = [other for other, budget in budgets if budget is None or budget >= taken]
        return MovePoint(taken, with_best_bound(result, looser))

    def _moves(self, layout: Layout) -> int:
        """The moves that the layout takes from today's line."""
        return len(moves(self._instance, layout))


def _next_budget(curve: MoveCurve, tried: set[int]) -> int | None:
    """The middle of the gap between budgets that has the largest product of width and saving.

    Each move buys less than the one before, so gaps are measured on a logarithmic scale.
    """
    known = sorted(tried | {point.moves for point in curve.points})
    origin = known[0] - 1  # The scale counts from here, so that the fewest moves stand at 1.
    chosen, most = None, 0.0
    for low, high in pairwise(known):
        below, above = curve.at(low), curve.at(high)
        if below and above and high - low > 1:
            width = log((high - origin) / (low - origin))
            if (weight := width * (below.evaluation.cost - above.evaluation.cost)) > most:
                middle = origin + round(sqrt((low - origin) * (high - origin)))
                chosen, most = min(max(middle, low + 1), high - 1), weight
    return chosen


def _worth_their_moves(points: Sequence[MovePoint]) -> tuple[MovePoint, ...]:
    """Leave out each layout that is no cheaper than one with as many moves, or fewer."""
    kept: list[MovePoint] = []
    for point in sorted(points, key=lambda point: (point.moves, point.evaluation.cost)):
        if not kept or point.evaluation.cost < kept[-1].evaluation.cost * (1 - TOLERANCE):
            kept.append(point)
    return tuple(kept)
