"""Where a task could go, for every task at once: a guide while it is being dragged.

Evaluating each task at each station would take seconds, so this looks only at the task and at the
station that would get it. It decides nothing: the evaluator judges the layout after the move.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import ViolationKind
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Task
from mmal_core.model.precedence import product_arcs
from mmal_core.model.staffing import Workload, workloads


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


class Hindrance(NamedTuple):
    """A rule that a task would break, with the other task in it, or the cycle time it needs."""

    kind: ViolationKind
    other: str = ""
    needs: float = 0.0


class Openings:
    """Each question is about a task, moved for some of its products, in one whole layout."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self._instance, self._layout = instance, layout
        self._cycle_time = to_ticks(instance.cycle_time)
        self._work = workloads(instance, layout)
        self._tools = {
            station: {tool for task in here.tasks for tool in instance.task_by_id[task].tools}
            for station, here in self._work.items()
        }
        self._earlier: dict[tuple[str, str], list[Neighbour]] = defaultdict(list)
        self._later: dict[tuple[str, str], list[Neighbour]] = defaultdict(list)
        for product, placed in layout.assignment.items():
            for first, then in product_arcs(instance.ordered_tasks, product):
                self._earlier[product, then].append(Neighbour(placed[first], first))
                self._later[product, first].append(Neighbour(placed[then], then))
        self._partners: dict[tuple[str, str], list[str]] = defaultdict(list)
        for rule in instance.rules:
            self._partners[rule.kind, rule.task_a].append(rule.task_b)
            self._partners[rule.kind, rule.task_b].append(rule.task_a)

    def window(self, task: Task, products: Collection[str]) -> Window:
        """The stations that precedence allows."""
        return Window(
            max((n for p in products for n in self._earlier[p, task.id]), default=None),
            min((n for p in products for n in self._later[p, task.id]), default=None),
        )

    def hindrance(self, task: Task, products: Collection[str], station: int) -> Hindrance | None:
        """Besides precedence, the first thing that keeps the task from the station."""
        return next(self.plant_rules(task, products, station), None) or next(
            self._capacity(task, products, station), None
        )

    def plant_rules(
        self, task: Task, products: Collection[str], station: int
    ) -> Iterator[Hindrance]:
        if station > (self._instance.max_stations or station):
            yield Hindrance("max_stations")
        if task.allowed_stations and station not in task.allowed_stations:
            yield Hindrance("allowed_stations")
        for other in self._partners["together", task.id]:
            if any(self._layout.assignment[p].get(other, station) != station for p in products):
                yield Hindrance("together", other)
        for other in self._partners["apart", task.id]:
            if station in self._work and other in self._work[station].tasks:
                yield Hindrance("apart", other)

    def _capacity(self, task: Task, products: Collection[str], station: int) -> Iterator[Hindrance]:
        line, here = self._instance.line, self._work.get(station) or Workload()
        slots, kinds = line.max_tasks_per_station, line.max_tools_per_station
        if slots and len(here.tasks) + (task.id not in here.tasks) > slots:
            yield Hindrance("max_tasks_per_station")
        if kinds and len({*self._tools.get(station, ()), *task.tools}) > kinds:
            yield Hindrance("max_tools_per_station")
        then = Workload(busy=Counter(here.busy), longest=here.longest)
        for product in (p for p in products if self._layout.assignment[p][task.id] != station):
            ticks = to_ticks(task.times[product])
            then.busy[product] += ticks
            then.longest = max(then.longest, ticks)
        operators = then.operators_earned(self._instance, self._cycle_time)
        if (pace := then.pace(self._instance)) > operators * self._cycle_time:
            yield Hindrance("cycle_time", needs=from_ticks(pace) / operators)
