"""The same line with and without parallel tasks, and with several solvers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import inf

from mmal_core.analysis.reconciling import with_best_bound, with_notes_of
from mmal_core.errors import InputError, Issue
from mmal_core.model.evaluation import TOLERANCE, Evaluation, tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings, SolverName
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.run.caveats import with_caveats

BORROWED: dict[Strategy, str] = {
    "parallel": "Its own run did worse, so it falls back on the non-parallel layout.",
    "non-parallel": "The parallel run found this layout, which needs no parallel task.",
}
SLIGHT = 0.01  # A gain of this part or less is smaller than the error in any plant's prices.


@dataclass(frozen=True)
class Comparison:
    """One result for each strategy. `parallel` is never the worse, and is better only if it
    duplicates a task. Make one with `compare` or `pair`.
    """

    non_parallel: Result
    parallel: Result

    @property
    def results(self) -> tuple[Result, Result]:
        return self.non_parallel, self.parallel

    @property
    def for_cycle_time(self) -> bool:
        return self.parallel.cycle_time_bound is not None

    @property
    def proved(self) -> bool:
        """If not, the saving and the gain are estimates."""
        return all(result.status in ("optimal", "infeasible") for result in self.results)

    @property
    def saving(self) -> float | None:
        """The non-parallel cost less the parallel one, or None without both layouts.

        Under the cycle-time objective the faster layout may be the dearer, and this negative.
        """
        if self.non_parallel.cost is None or self.parallel.cost is None:
            return None
        return _difference(self.non_parallel.cost, self.parallel.cost)

    @property
    def saving_by_part(self) -> dict[str, float]:
        """Where the saving comes from. A negative part is what duplication costs."""
        without, with_ = self.non_parallel.evaluation, self.parallel.evaluation
        if without is None or with_ is None:
            return {}
        return {
            "Equipment": _difference(without.equipment_cost, with_.equipment_cost),
            "Stations": _difference(without.station_cost, with_.station_cost),
            "Uneven loads": _difference(without.balance_cost, with_.balance_cost),
        }

    @property
    def output_gain(self) -> float | None:
        """How many more units parallel tasks make in the same time, as a part: 0.1 is 10%."""
        without, with_ = self.non_parallel.evaluation, self.parallel.evaluation
        return without.cycle_time / with_.cycle_time - 1 if without and with_ else None

    @property
    def worth_it(self) -> bool:
        """Whether parallel tasks give the only layout, free a station, or gain more than 1%."""
        without, with_ = self.non_parallel.evaluation, self.parallel.evaluation
        if without is None or with_ is None:
            return with_ is not None
        return bool(self.saving or self.output_gain) and is_worth_it(without, with_)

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
    """Solve without parallel tasks, then with them, starting from the first answer.

    Each solve has the whole budget of `settings`, whose strategy is ignored. `on_strategy` is
    called as each begins. The rest is as in `solve`.
    """
    starts = list(warm_starts)

    def solve_for(strategy: Strategy) -> Result:
        if on_strategy:
            on_strategy(strategy)
        return solve(
            instance,
            replace(settings or Settings(), strategy=strategy),
            warm_starts=starts,
            on_progress=on_progress,
            should_stop=should_stop,
        )

    non_parallel = solve_for("non-parallel")
    if non_parallel.layout:
        starts.append(non_parallel.layout)
    return pair(non_parallel, solve_for("parallel"))


def pair(non_parallel: Result, parallel: Result) -> Comparison:
    """Compare two results for one line. Either takes the other's layout if allowed and better."""
    if is_better(non_parallel, parallel):
        parallel = _borrowing(parallel, non_parallel)
    elif is_better(parallel, non_parallel) and not _duplicates(parallel):
        non_parallel = _borrowing(non_parallel, parallel)
    elif parallel.status == "infeasible" and non_parallel.status == "unknown":
        non_parallel = replace(non_parallel, status="infeasible", issues=parallel.issues)
    return Comparison(non_parallel, parallel)


def best_of(earlier: Result, later: Result) -> Result:
    """Of two runs for one question, the better layout with the better proof. Ties go to `later`."""
    if earlier.layout is None:
        return earlier if (earlier.status, later.status) == ("infeasible", "unknown") else later
    if is_better(earlier, later):
        return _bounded(earlier, (earlier, later))
    noted = with_notes_of(earlier, later) if earlier.status == "optimal" else later
    return _bounded(noted, (earlier, later))


def is_better(result: Result, other: Result) -> bool:
    """Whether it has the shorter cycle time, or else the lower cost. Any layout beats none."""
    (time, cost), (other_time, other_cost) = _rank(result), _rank(other)
    return (time, cost) < (other_time, other_cost * (1 - TOLERANCE))


def _rank(result: Result) -> tuple[float, float]:
    evaluation = result.evaluation
    return (evaluation.cycle_time, evaluation.cost) if evaluation else (inf, inf)


def _duplicates(result: Result) -> bool:
    return bool(result.evaluation and result.evaluation.duplicated)


def _difference(first: float, second: float) -> float:
    """Exactly 0 for costs that the solvers take as equal."""
    return 0.0 if abs(first - second) <= TOLERANCE * max(first, second) else tidy(first - second)


def _borrowing(result: Result, lender: Result) -> Result:
    """The result with the lender's layout. A parallel bound holds for non-parallel layouts too."""
    assert lender.layout is not None
    borrowed = replace(
        result,
        instance=lender.instance,
        layout=lender.layout,
        evaluation=evaluate(lender.instance, lender.layout, result.strategy),
        trace=(),
        issues=(),
        notes=(*(n for n in result.notes if n in lender.notes), BORROWED[result.strategy]),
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


@dataclass(frozen=True)
class Finish:
    """A solver's result, or why it would not take the line."""

    solver: SolverName
    result: Result | None = None
    refusal: tuple[Issue, ...] = ()


def race(
    instance: Instance,
    settings: Settings,
    solvers: Iterable[SolverName],
    *,
    on_solver: Callable[[SolverName], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Iterator[Finish]:
    """Yield each solver's search for the lowest cost, as it ends.

    They run in turn and from nothing, so that none takes cores or layouts from another.
    """
    for solver in solvers:
        if should_stop and should_stop():
            return
        if on_solver:
            on_solver(solver)
        own = replace(settings, solver=solver, objective="cost")
        try:
            result = solve(instance, own, on_progress=on_progress, should_stop=should_stop)
        except InputError as error:
            yield Finish(solver, refusal=error.issues)
        else:
            yield Finish(solver, result)
