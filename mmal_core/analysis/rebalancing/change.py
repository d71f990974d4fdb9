"""A layout beside the one that it would replace, and where each of its tasks could go."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from mmal_core.analysis.comparison import is_worth_it
from mmal_core.analysis.rebalancing.today import (
    Standing,
    TaskMove,
    at_takt,
    moves_from,
    standing_today,
)
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parts import Strategy, Task
from mmal_core.model.precedence import product_arcs
from mmal_core.model.schedule import Schedule


@dataclass(frozen=True)
class Rebalancing:
    """The change from `before` to `layout`, which are both whole layouts of the instance.

    If `before` is today's line, `takt_today` is the takt that it runs at. A caller that has
    `evaluation` and `evaluation_before` already passes them as `known` and `known_before`.
    """

    instance: Instance
    before: Layout
    layout: Layout
    strategy: Strategy = "parallel"
    takt_today: float | None = None
    _: KW_ONLY
    known: Evaluation | None = field(default=None, compare=False)
    known_before: Evaluation | None = field(default=None, compare=False)

    @property
    def is_from_today(self) -> bool:
        return self.takt_today is not None

    @cached_property
    def evaluation(self) -> Evaluation:
        return self.known or evaluate(self.instance, self.layout, self.strategy)

    @cached_property
    def evaluation_before(self) -> Evaluation:
        """The earlier layout at its own takt, which sets its operators, but at the same prices."""
        if self.known_before:
            return self.known_before
        line = at_takt(self.instance, self.takt_today or self.instance.cycle_time)
        return evaluate(line, self.before)

    @cached_property
    def standing(self) -> Standing:
        """Where each task is equipped before. One that is new to today's line is nowhere."""
        return standing_today(self.instance) if self.is_from_today else self.before.places_by_task()

    @cached_property
    def moves(self) -> tuple[TaskMove, ...]:
        return moves_from(self.standing, self.instance, self.layout)

    @property
    def is_unchanged(self) -> bool:
        """Whether every product does every task at the same place and in the same order."""
        return replace(self.layout, order=self.before.order) == self.before and not self.reordered

    @cached_property
    def reordered(self) -> list[Place]:
        """The workplaces at which the tasks that stay are done in another order than before."""
        before = {here.place: here.tasks for here in self.evaluation_before.by_position}
        found = []
        for here in self.evaluation.by_position:
            old = [task for task in before.get(here.place, ()) if task in here.tasks]
            if old != [task for task in here.tasks if task in old]:
                found.append(here.place)
        return found

    @cached_property
    def is_worthwhile(self) -> bool:
        """False if today's line keeps every rule at this takt, and is about as good."""
        if not self.is_from_today:
            return True
        today = evaluate(self.instance, self.before, self.strategy)
        return not today.feasible or is_worth_it(today, self.evaluation)

    @property
    def volume_percent(self) -> float:
        """How many more units the takt makes than today's, to a tenth of a percent."""
        takt = self.instance.cycle_time
        return round(100 * ((self.takt_today or takt) / takt - 1), 1)


class Neighbour(NamedTuple):
    station: int
    task: str


class Window(NamedTuple):
    """The last of a task's predecessors along the line, and the first of its successors."""

    after: Neighbour | None
    before: Neighbour | None

    def allows(self, station: int) -> bool:
        too_early = self.after is not None and station < self.after.station
        too_late = self.before is not None and station > self.before.station
        return not too_early and not too_late


class Openings:
    """Where a task of a whole layout could be moved to, for some of its products.

    Evaluating each task at each station would take seconds, so this checks only the workplace that
    would get the task, and adds no waiting. It decides nothing: the evaluator judges the layout
    after the move.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._instance, self._layout = evaluation.instance, evaluation.layout
        self._schedules = {each.place: each.schedule for each in evaluation.workplaces}
        self._earlier: dict[tuple[str, str], list[Neighbour]] = defaultdict(list)
        self._later: dict[tuple[str, str], list[Neighbour]] = defaultdict(list)
        for product, placed in self._layout.assignment.items():
            for first, then in product_arcs(self._instance.ordered_tasks, product):
                self._earlier[product, then].append(Neighbour(placed[first], first))
                self._later[product, first].append(Neighbour(placed[then], then))

    def window(self, task: Task, products: Collection[str]) -> Window:
        """The stations that precedence allows."""
        return Window(
            max((n for p in products for n in self._earlier[p, task.id]), default=None),
            min((n for p in products for n in self._later[p, task.id]), default=None),
        )

    def receiving(self, task: Task, products: Collection[str], place: Place) -> Schedule:
        """The place's schedule with the task added, for `checks.at_workplace` to judge."""
        here = self._schedules.get(place) or Schedule.empty(self._instance, self._layout, place)
        if here.shared and any(other.id == task.id for other in here.shared.tasks):
            here = replace(here, shared=None)  # The waits that there are may be for this very task.
        return here.with_task(task, products)
