"""Keep the results for what-ifs on one line from contradicting each other."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

from mmal_core.model.evaluation import TOLERANCE, Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.result import Result
from mmal_core.model.schedule import operators_for_longest_task
from mmal_core.solvers.run.caveats import free_changes_note, with_caveats


class Reconciler:
    """Results, each holding the cheapest valid layout that any of them was added with.

    So a looser limit, or the parallel strategy, never shows a dearer layout. Proofs pass the other
    way: a bound for a looser line holds for a tighter one. `_is_looser` says which lines those are.
    """

    def __init__(self) -> None:
        self.results: list[Result] = []
        self._layouts: list[Layout] = []

    def add(self, result: Result) -> None:
        found = result.layout
        for layout in self._layouts:
            result = _with_cheaper(result, layout)
        if found and found not in self._layouts:
            self._layouts.append(found)
            self.results = [_with_cheaper(earlier, found) for earlier in self.results]
        for earlier in self.results:
            result = _with_bound_of(result, earlier)
        self.results = [*(_with_bound_of(earlier, result) for earlier in self.results), result]


def with_layout(result: Result, layout: Layout, evaluation: Evaluation) -> Result:
    """The result with another valid layout. Its bound holds still, and may prove that layout."""
    found = replace(result, layout=layout, evaluation=evaluation, issues=(), trace=())
    return with_best_bound(with_notes_of(result, found), [result])


def with_notes_of(noted: Result, result: Result) -> Result:
    """The result with the other's notes, but with the caveats of its own layout."""
    stale = free_changes_note(noted)
    return with_caveats(replace(result, notes=tuple(n for n in noted.notes if n != stale)))


def _with_cheaper(result: Result, layout: Layout) -> Result:
    if result.status in ("optimal", "infeasible"):
        return result
    evaluation = evaluate(result.instance, layout, result.strategy)
    cheaper = result.cost is None or evaluation.cost < result.cost
    return with_layout(result, layout, evaluation) if evaluation.feasible and cheaper else result


def _with_bound_of(result: Result, other: Result) -> Result:
    if result.status in ("optimal", "infeasible") or not _is_looser(other, result):
        return result
    if other.status == "infeasible" and result.layout is None:
        return replace(result, status="infeasible", lower_bound=None)
    return with_best_bound(result, [result, other])


def with_best_bound(result: Result, sources: Iterable[Result]) -> Result:
    """The result with the highest bound on cost among `sources`, and the status that follows."""
    bound = max((r.lower_bound for r in sources if r.lower_bound is not None), default=None)
    if result.cost is None:
        return replace(result, lower_bound=bound)
    if bound is not None and bound >= result.cost * (1 - TOLERANCE):
        return replace(result, status="optimal", lower_bound=result.cost)
    return replace(result, status="feasible", lower_bound=bound)


def _is_looser(one: Result, other: Result) -> bool:
    """Whether every layout of `other` is a layout of `one` too, at the same cost.

    Where operators take units in turn, a longer takt or a higher peak can change their number, and
    so a layout's cost. A longer takt can even make the layout invalid.
    """
    loose, tight = one.instance, other.instance
    is_alone = tight.line.max_operators == 1 or operators_for_longest_task(tight) == 1
    may_be_higher = ("higher", "higher alone") if is_alone else ("higher",)
    for name, parameter in PARAMETERS.items():
        first, second = loose.in_force(name), tight.in_force(name)
        is_higher = parameter.looser in may_be_higher and _as_limit(first) > _as_limit(second)
        if first != second and not is_higher:
            return False
    return loose.has_same_parts(tight) and one.strategy in ("parallel", other.strategy)


def _as_limit(value: float | None) -> float:
    """A limit as a number to compare. None means that there is no limit, but 0 is a limit."""
    return inf if value is None else value
