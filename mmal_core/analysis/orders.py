"""What if the orders were others? Where a layout then overruns, and what mends it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mmal_core.analysis.mending import Mending, mend, moves_needed
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.model.checks import overrunning_variants
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Budget, Evaluation, Workplace
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.result import OnProgress, ShouldStop
from mmal_core.model.schedule import mean
from mmal_core.model.settings import Settings
from mmal_core.solvers.loading import load_solver

Tested = Literal["board", "today"]


class Question(NamedTuple):
    """The layout that is tested, and on what: an option at a take rate, or the orders in a file."""

    tested: Tested = "board"
    option: str = ""
    percent: float = 0.0
    file: str = ""


class Overrun(NamedTuple):
    """A workplace that cannot do its work on the orders.

    `past_peak` are the indices of the orders that take longer than one unit may. It `is_behind` if
    an average unit takes longer than the takt, which no sequence makes up for. `limits` are those
    that it passes.
    """

    workplace: Workplace
    past_peak: list[int]
    is_behind: bool
    limits: list[Budget]

    @property
    def late_orders(self) -> list[int]:
        """The orders to blame, slowest first. If it is behind, that is all over the takt."""
        schedule = self.workplace.schedule
        finish = schedule.finish[schedule.instance.variants.of_order]
        takt = self.workplace.operators * to_ticks(schedule.instance.cycle_time)
        late = np.flatnonzero(finish > takt).tolist() if self.is_behind else self.past_peak
        return sorted(late, key=lambda order: -finish[order])


def mean_time(here: Workplace) -> float:
    """Each operator's time for an average unit of the plan, with any waiting."""
    plan = here.schedule.instance.variant_weights[0]
    return from_ticks(mean(here.schedule.finish, plan)) / here.operators


def order_time(here: Workplace, order: int) -> float:
    """Each operator's time for one order, with any waiting."""
    variant = here.schedule.instance.variants.of_order[order]
    return from_ticks(int(here.schedule.finish[variant])) / here.operators


def find_overruns(evaluation: Evaluation) -> list[Overrun]:
    instance, found = evaluation.instance, []
    for here in evaluation.workplaces:
        is_late = np.isin(instance.variants.of_order, overrunning_variants(here.schedule))
        slowest_mix = max(mean(here.schedule.finish, mix) for mix in instance.variant_weights)
        # Without a peak, an average above the takt adds nothing to the list of late orders.
        has_peak = instance.line.peak_percent > 100
        is_behind = has_peak and slowest_mix > here.operators * to_ticks(instance.cycle_time)
        limits = [budget for budget in here.budgets if not budget.is_kept]
        if is_late.any() or is_behind or limits:
            found.append(Overrun(here, np.flatnonzero(is_late).tolist(), is_behind, limits))
    return found


@dataclass(frozen=True)
class OrdersAnswer:
    """One layout on the line `before` and `after` its orders change.

    The `locked` tasks stay where they are. `mending` is None until a search has been made. The
    answer `is_in_use` once its orders have become the line's.
    """

    question: Question
    before: Instance
    after: Instance
    layout: Layout
    strategy: Strategy = "parallel"
    locked: frozenset[str] = frozenset()
    mending: Mending | None = None
    is_in_use: bool = False

    @cached_property
    def with_old_orders(self) -> Evaluation:
        return self._evaluate(self.before)

    @cached_property
    def with_new_orders(self) -> Evaluation:
        return self._evaluate(self.after)

    @cached_property
    def overruns(self) -> list[Overrun]:
        return find_overruns(self.with_new_orders)

    @cached_property
    def change(self) -> Rebalancing | None:
        """From the layout to the mended one, if there is one and it passes the evaluator."""
        if self.mending is None or self.mending.layout is None:
            return None
        line = self.after.with_line(max_moves=None)
        change = Rebalancing(line, self.layout, self.mending.layout, self.strategy)
        return change if change.evaluation.feasible else None

    @property
    def added_operators(self) -> int:
        if self.change is None:
            return 0
        return self.change.evaluation.operators - self.with_old_orders.operators

    @property
    def fewest_possible(self) -> int:
        """The proved lower bound on the moves, with no more operators than the mending has."""
        searched = self.mending.fewest_possible if self.mending else 0
        return max(searched, moves_needed(self.with_new_orders))

    @property
    def is_fewest(self) -> bool:
        return self.change is not None and len(self.change.moves) <= self.fewest_possible

    @property
    def is_finished(self) -> bool:
        """Whether no search could change the answer."""
        if self.with_new_orders.feasible or (self.mending and self.mending.is_impossible):
            return True
        is_staffing_known = self.mending is not None and self.mending.needs_more_operators
        return self.is_fewest and (self.added_operators <= 0 or is_staffing_known)

    def _evaluate(self, line: Instance) -> Evaluation:
        """The layout on this line, without the line's limit on moves.

        That limit counts from today's line, and is not the question here.
        """
        return evaluate(line.with_line(max_moves=None), self.layout, self.strategy)


def with_mending(
    answer: OrdersAnswer,
    settings: Settings | None = None,
    *,
    on_step: Callable[[str], None] = lambda step: None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> OrdersAnswer:
    """The answer with the fewest moves that a search finds, going on from any earlier one."""
    settings = replace(settings or Settings(), strategy=answer.strategy, objective="cost")
    load_solver(settings.solver, on_progress, should_stop)
    mending = mend(
        answer.with_new_orders,
        answer.with_old_orders.operators,
        settings,
        locked=answer.locked,
        earlier=answer.mending if answer.change else None,
        on_step=on_step,
        should_stop=should_stop,
    )
    return replace(answer, mending=mending)
