"""Where a task could go, for every task at once: a guide while it is being dragged.

Evaluating each task at each station would take seconds, so this checks only the workplace that
would get the task. It decides nothing: the evaluator judges the layout after the move.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from mmal_core.model import checks
from mmal_core.model.evaluation import Evaluation, Violation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.model.precedence import product_arcs
from mmal_core.model.schedule import Schedule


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
    """Each question is about a task, moved for some of its products, in one whole layout."""

    def __init__(self, instance: Instance, layout: Layout, evaluation: Evaluation) -> None:
        self._instance, self._layout = instance, layout
        self._schedules = {each.number: each.schedule for each in evaluation.workplaces}
        self._earlier: dict[tuple[str, str], list[Neighbour]] = defaultdict(list)
        self._later: dict[tuple[str, str], list[Neighbour]] = defaultdict(list)
        for product, placed in layout.assignment.items():
            for first, then in product_arcs(instance.ordered_tasks, product):
                self._earlier[product, then].append(Neighbour(placed[first], first))
                self._later[product, first].append(Neighbour(placed[then], then))

    def window(self, task: Task, products: Collection[str]) -> Window:
        """The stations that precedence allows."""
        return Window(
            max((n for p in products for n in self._earlier[p, task.id]), default=None),
            min((n for p in products for n in self._later[p, task.id]), default=None),
        )

    def hindrance(self, task: Task, products: Collection[str], station: int) -> Violation | None:
        """Besides precedence, the first rule that keeps the task from the station."""
        here = self._schedules.get(station) or Schedule.empty(self._instance, self._layout, station)
        broken = checks.at_workplace(here.with_task(task, products))
        return next((each for each in broken if each.reason_for(task.id)), None)
