"""A study's rows, grouped for the tables, the figures and the verdicts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

from mmal_core.experiments import published
from mmal_core.experiments.batch import Row
from mmal_core.experiments.plan import Plan
from mmal_core.model.parts import Strategy

_PROVERS = ("exact", "auto", "cbc")


class Pair(NamedTuple):
    """Two runs on one line."""

    first: Row
    second: Row


Pairs = dict[str, list[Pair]]  # By class, without empty ones.


@dataclass(frozen=True)
class Study:
    plan: Plan
    rows: Sequence[Row]

    @cached_property
    def classes(self) -> list[str]:
        return [f"{n}x{p}" for n, p in sorted({(row.tasks, row.products) for row in self.rows})]

    @property
    def solvers(self) -> list[str]:
        return list(dict.fromkeys(self.plan.solvers))

    @property
    def strategy(self) -> Strategy:
        """The strategy that solvers are compared under: parallel, as in the paper, if it ran."""
        return "parallel" if "parallel" in self.plan.strategies else "non-parallel"

    @property
    def prover(self) -> str | None:
        """The solver that stands where the paper has Gurobi."""
        return next((name for name in _PROVERS if name in self.solvers), None)

    def published(self, size: str) -> published.Published | None:
        alike = self.plan.generated and self.strategy == "parallel"
        return published.TABLE_5.get(size) if alike else None

    def runs(self, solver: str | None, strategy: Strategy | None = None) -> list[Row]:
        wanted = (solver, strategy or self.strategy)
        return [row for row in self.rows if (row.solver, row.strategy) == wanted]

    def best(self, strategy: Strategy) -> list[Row]:
        """Each line's cheapest run. A layout counts for every strategy that allows it."""
        best: dict[str, Row] = {}
        asked = {row.instance for row in self.rows if row.strategy == strategy}
        for row in sorted(self.rows, key=lambda row: (row.cost or 0, row.strategy != strategy)):
            allowed = strategy == "parallel" or not row.duplicated_tasks
            if row.cost is not None and allowed and row.instance in asked:
                best.setdefault(row.instance, row)
        return list(best.values())

    def proved(self, strategy: Strategy) -> set[str]:
        """The lines whose best run is known to be optimal."""
        rows = (row for row in self.rows if row.strategy == strategy)
        return {row.instance for row in rows if row.status == "optimal"}

    @cached_property
    def proved_both_ways(self) -> set[str]:
        """The lines whose best runs are known to be optimal under both strategies."""
        return self.proved("parallel") & self.proved("non-parallel")

    def paired(self, first: Iterable[Row], second: Iterable[Row]) -> Pairs:
        """Pair the two sets of runs by line, for the lines on which both have a layout."""
        others = {row.instance: row for row in second if row.cost is not None}
        pairs = defaultdict(list)
        for row in first:
            if row.cost is not None and row.instance in others:
                pairs[row.size].append(Pair(row, others[row.instance]))
        return {size: pairs[size] for size in self.classes if size in pairs}

    def against_best(self, solver: str) -> Pairs:
        return self.paired(self.runs(solver), self.best(self.strategy))

    @cached_property
    def by_strategy(self) -> Pairs:
        """Each line's best non-parallel and parallel runs."""
        return self.paired(self.best("non-parallel"), self.best("parallel"))

    @cached_property
    def prover_by_strategy(self) -> Pairs:
        return self.paired(*(self.runs(self.prover, s) for s in ("non-parallel", "parallel")))


def means(
    pairs: Sequence[Pair], field: str, summary: Callable[[list[float]], float] = fmean
) -> tuple[float, float]:
    """The mean of a field over the first runs and over the second, or another `summary` of it."""
    first = [getattr(pair.first, field) for pair in pairs]
    second = [getattr(pair.second, field) for pair in pairs]
    return summary(first), summary(second)


def excess(pairs: Sequence[Pair]) -> float | None:
    """By what part the first's mean cost lies above the second's. This is the paper's GAP."""
    first, second = means(pairs, "cost")
    if second:
        return first / second - 1
    return None if first else 0.0


def pooled(pairs: Pairs) -> list[Pair]:
    """The pairs of all classes together."""
    return [pair for group in pairs.values() for pair in group]
