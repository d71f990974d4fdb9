"""The same line with and without parallel tasks, and what the bounds say of the difference."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import inf
from time import monotonic

from mmal_core.analysis.merging import merged
from mmal_core.analysis.reconciling import with_best_bound, with_notes_of
from mmal_core.model.evaluation import TOLERANCE, Evaluation, tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings, scaled
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.run.caveats import with_caveats

BORROWED: dict[Strategy, str] = {
    "parallel": "Its own run did worse, so it falls back on the non-parallel layout.",
    "non-parallel": "The parallel run found this layout, which needs no parallel task.",
}
NOT_SEARCHED = "The comparison was stopped before this strategy was searched."
SLIGHT = 0.01  # A gain of this part or less is smaller than the error in any plant's prices.

_FIRST_PART = 0.7  # Of the non-parallel budget. The rest goes on from the parallel layout.
_LEAST_PART = 0.001  # Even with no time left, the merged layout is taken in.
_GOING_ON = ("auto", "search")  # The solvers that go on from a layout. Others would start again.


@dataclass(frozen=True)
class Comparison:
    """One result for each strategy. Make one with `compare` or `pair`.

    `parallel` is never the worse, and is better only if it duplicates a task.

    `saving`, `output_gain`, `worth_it` and `recommended` are about the layouts found so far.
    `saving_range` and `output_gain_range` hold for the best layouts that exist, and `settled` says
    whether a longer search could still change the advice.
    """

    non_parallel: Result
    parallel: Result

    @property
    def results(self) -> tuple[Result, Result]:
        return self.non_parallel, self.parallel

    @property
    def for_cycle_time(self) -> bool:
        return self.parallel.objective == "cycle-time"

    @property
    def proved(self) -> bool:
        """Whether both results are proved. If not, the saving and the gain are estimates."""
        return all(map(is_proved, self.results))

    @property
    def unsearched(self) -> tuple[Strategy, ...]:
        """The strategies whose turn never came. They hold only a start, or the other's layout."""
        return tuple(result.strategy for result in self.results if is_unsearched(result))

    @property
    def saving(self) -> float | None:
        """The non-parallel cost less the parallel one, or None without both layouts.

        Under the cycle-time objective the faster layout may be the dearer, and this negative.
        """
        if self.non_parallel.cost is None or self.parallel.cost is None:
            return None
        return _difference(self.non_parallel.cost, self.parallel.cost)

    @property
    def saving_range(self) -> tuple[float, float] | None:
        """The least and the most that parallel tasks can save, or None without both layouts.

        The most is `inf` without a bound. Under the cycle-time objective, costs can be compared
        only once both strategies are proved to have the same shortest takt.
        """
        without, with_ = self.results
        if without.cost is None or with_.cost is None or self.output_gain_range != (0, 0):
            return None
        if len(with_.instance.products) == 1:  # It has no task that could be duplicated.
            return 0.0, 0.0
        least = _difference(without.lower_bound or 0, with_.cost)
        most = inf if with_.lower_bound is None else _difference(without.cost, with_.lower_bound)
        return max(least, 0.0), most

    @property
    def saving_by_part(self) -> dict[str, float]:
        """Where the saving comes from. A negative part is what duplication costs."""
        without, with_ = self.non_parallel.evaluation, self.parallel.evaluation
        if without is None or with_ is None:
            return {}
        staffing = "Operators and floor" if with_.by_position else "Stations"
        return {
            "Equipment": _difference(without.equipment_cost, with_.equipment_cost),
            staffing: _difference(without.station_cost, with_.station_cost),
            "Uneven loads": _difference(without.balance_cost, with_.balance_cost),
        }

    @property
    def output_gain(self) -> float | None:
        """How many more units parallel tasks make in the same time, as a part: 0.1 is 10%."""
        without, with_ = self.non_parallel.evaluation, self.parallel.evaluation
        return without.cycle_time / with_.cycle_time - 1 if without and with_ else None

    @property
    def output_gain_range(self) -> tuple[float, float] | None:
        """The least and the most that `output_gain` can be, or None without both layouts."""
        without, with_ = self.results
        if without.evaluation is None or with_.evaluation is None:
            return None
        if not self.for_cycle_time or len(with_.instance.products) == 1:
            return 0.0, 0.0
        least = (without.cycle_time_bound or 0) / with_.evaluation.cycle_time - 1
        if not with_.cycle_time_bound:
            return max(least, 0.0), inf
        return max(least, 0.0), without.evaluation.cycle_time / with_.cycle_time_bound - 1

    @property
    def worth_it(self) -> bool:
        """Whether parallel tasks give the only layout, free a station, or gain more than 1%.

        Unless the comparison is `settled`, that is only so far.
        """
        without, with_ = self.non_parallel.evaluation, self.parallel.evaluation
        if without is None or with_ is None:
            return with_ is not None
        return bool(self.saving or self.output_gain) and is_worth_it(without, with_)

    @property
    def settled(self) -> bool:
        """Whether the bounds confirm the advice, so that a longer search could not change it."""
        without, with_ = self.results
        if self.proved or (with_.layout and without.status == "infeasible"):
            return True
        if without.cost is None or with_.cost is None:
            return False
        if self.saving_range is None:
            least_gain, _ = self.output_gain_range or (0, inf)
            return tidy(least_gain) > SLIGHT
        least, most = self.saving_range
        if self.worth_it:
            return least > SLIGHT * (with_.cost + least)
        return most <= SLIGHT * without.cost

    @property
    def recommended(self) -> Result:
        """The simpler, non-parallel result, unless parallel tasks are worth it."""
        return self.parallel if self.worth_it else self.non_parallel


def compare(
    instance: Instance,
    settings: Settings | None = None,
    *,
    warm_starts: Iterable[Layout] = (),
    on_strategy: Callable[[Strategy], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Comparison:
    """Solve without parallel tasks and with them, each starting from the other's best.

    The non-parallel search comes first. Unless it ends in a proof, it goes on after the parallel
    one, from that layout with its duplicates merged. Each strategy has the whole budget of
    `settings`, whose strategy is ignored. `on_strategy` is called as each search begins. The rest
    is as in `solve`.
    """
    settings, starts = settings or Settings(), list(warm_starts)
    is_stopped = should_stop or (lambda: False)

    def search(strategy: Strategy, own: Settings) -> Result:
        was_stopped = is_stopped()
        if on_strategy:
            on_strategy(strategy)
        result = solve(
            instance,
            replace(own, strategy=strategy),
            warm_starts=starts,
            on_progress=on_progress,
            should_stop=should_stop,
        )
        if result.layout:  # A search repairs only the first few starts that break a rule.
            starts.insert(0, result.layout)
        if was_stopped and not is_proved(result):
            return replace(result, notes=(*result.notes, NOT_SEARCHED))
        return result

    goes_on = settings.solver in _GOING_ON
    first = search("non-parallel", scaled(settings, _FIRST_PART) if goes_on else settings)
    parallel = search("parallel", settings)
    so_far = pair(first, parallel)
    if is_proved(so_far.non_parallel) or not goes_on or is_stopped():
        return so_far

    started = monotonic()

    def part_left() -> float:
        if settings.work_limit:
            return 1 - _FIRST_PART
        return 1 - (first.seconds + monotonic() - started) / settings.time_limit

    if parallel.layout and _has_duplicates(parallel):
        start = merged(parallel.instance, parallel.layout, lambda: is_stopped() or part_left() < 0)
        starts.append(start)
    if is_stopped():
        return so_far
    rest = scaled(settings, max(part_left(), _LEAST_PART))
    second = search("non-parallel", replace(rest, seed=(settings.seed + 1) % 2**63))
    return pair(_continued(first, second), parallel)


def _continued(first: Result, second: Result) -> Result:
    """Two searches as one, with the time and the trace of both."""
    best = best_of(first, second)
    later = (replace(point, seconds=first.seconds + point.seconds) for point in second.trace)
    trace = [point for point in later if first.cost is None or point.cost < first.cost]
    is_one_line = first.instance == second.instance
    return replace(
        best,
        seconds=first.seconds + second.seconds,
        trace=(*first.trace, *trace) if is_one_line else best.trace,
    )


def pair(non_parallel: Result, parallel: Result) -> Comparison:
    """Compare two results for one line. Either takes the other's layout if allowed and better."""
    if is_better(non_parallel, parallel):
        parallel = _borrowing(parallel, non_parallel)
    elif is_better(parallel, non_parallel) and not _has_duplicates(parallel):
        non_parallel = _borrowing(non_parallel, parallel)
    elif parallel.status == "infeasible" and non_parallel.status == "unknown":
        non_parallel = replace(non_parallel, status="infeasible", issues=parallel.issues)
    return Comparison(non_parallel, parallel)


def best_of(earlier: Result, later: Result) -> Result:
    """Of two runs for one question, the better layout with the better proof. Ties go to `later`."""
    if is_unsearched(earlier) != is_unsearched(later):
        earlier, later = _as_searched(earlier), _as_searched(later)
    if earlier.layout is None:
        knows_less = later.status == "unknown" or (earlier.issues and not later.issues)
        return earlier if earlier.status == "infeasible" and knows_less else later
    if is_better(earlier, later):
        return _bounded(earlier, (earlier, later))
    noted = with_notes_of(earlier, later) if earlier.status == "optimal" else later
    return _bounded(noted, (earlier, later))


def is_proved(result: Result) -> bool:
    return result.status in ("optimal", "infeasible")


def is_unsearched(result: Result) -> bool:
    """Whether its strategy had no turn. The note may have a sender's words before it."""
    return not is_proved(result) and any(note.endswith(NOT_SEARCHED) for note in result.notes)


def _as_searched(result: Result) -> Result:
    return replace(result, notes=tuple(n for n in result.notes if not n.endswith(NOT_SEARCHED)))


def is_better(result: Result, other: Result) -> bool:
    """Whether it has the shorter takt, or else the lower cost. Any layout beats none."""
    (time, cost), (other_time, other_cost) = rank(result), rank(other)
    return (time, cost) < (other_time, other_cost * (1 - TOLERANCE))


def rank(result: Result) -> tuple[float, float]:
    """The takt and the cost. Less is better."""
    evaluation = result.evaluation
    return (evaluation.cycle_time, evaluation.cost) if evaluation else (inf, inf)


def _has_duplicates(result: Result) -> bool:
    return bool(result.evaluation and result.evaluation.duplicated)


def _difference(first: float, second: float) -> float:
    """The first cost less the second. It is exactly 0 if the solvers take them as equal."""
    return 0.0 if abs(first - second) <= TOLERANCE * max(first, second) else tidy(first - second)


def _borrowing(result: Result, lender: Result) -> Result:
    """The result with the lender's layout. A parallel bound holds for non-parallel layouts too."""
    assert lender.layout is not None
    reason = NOT_SEARCHED if is_unsearched(result) else BORROWED[result.strategy]
    borrowed = replace(
        result,
        instance=lender.instance,
        layout=lender.layout,
        evaluation=evaluate(lender.instance, lender.layout, result.strategy),
        trace=(),
        issues=(),
        notes=(*(n for n in result.notes if n in lender.notes), reason),
    )
    sources = (result, lender) if lender.strategy == "parallel" else (result,)
    return _bounded(with_caveats(borrowed), sources)


def _bounded(result: Result, sources: tuple[Result, ...]) -> Result:
    """The result, which has a layout, with the best bounds of `sources` and what they prove."""
    result = with_best_bound(result, (r for r in sources if r.instance == result.instance))
    time_bound = max((r.cycle_time_bound for r in sources if r.cycle_time_bound), default=None)
    if time_bound is not None and time_bound < result.instance.cycle_time:
        result = replace(result, status="feasible")
    return replace(result, cycle_time_bound=time_bound)


def is_worth_it(simple: Evaluation, better: Evaluation) -> bool:
    """Whether `better` frees an operator or a station, or is over 1% faster or cheaper."""
    return (
        _size(better) < _size(simple)
        or tidy(simple.cycle_time / better.cycle_time) > 1 + SLIGHT
        or tidy(simple.cost * (1 - SLIGHT)) > better.cost
    )


def _size(evaluation: Evaluation) -> tuple[int, int]:
    return evaluation.operators, len(evaluation.stations)
