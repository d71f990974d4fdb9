"""A layout beside the one that it would replace."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from mmal_core.analysis.rebalancing.today import TaskMove, moves_from
from mmal_core.analysis.variants import with_prices_pinned
from mmal_core.analysis.worth import is_worth_it
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy


@dataclass(frozen=True)
class Rebalancing:
    """From `before` to `layout`, both whole layouts of the instance.

    If `before` is today's line, `takt_today` is the cycle time that it runs at.
    """

    instance: Instance
    before: Layout
    layout: Layout
    strategy: Strategy = "parallel"
    takt_today: float | None = None

    @property
    def is_from_today(self) -> bool:
        return self.takt_today is not None

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate(self.instance, self.layout, self.strategy)

    @cached_property
    def evaluation_before(self) -> Evaluation:
        """At its own cycle time, which sets its operators and efficiency, but the same prices."""
        line = self.instance
        if self.takt_today not in (None, line.cycle_time):
            line = with_prices_pinned(line).with_line(cycle_time=self.takt_today)
        return evaluate(line, self.before)

    @cached_property
    def standing(self) -> Mapping[str, tuple[int, ...]]:
        """Where each task is equipped before. One that is new to today's line is nowhere."""
        if self.is_from_today:
            return {task.id: task.current_stations for task in self.instance.tasks}
        return self.before.stations_by_task()

    @cached_property
    def moves(self) -> tuple[TaskMove, ...]:
        return moves_from(self.standing, self.instance, self.layout)

    @property
    def is_worthwhile(self) -> bool:
        """False if today's line keeps every rule at this cycle time, and is about as good."""
        if not self.is_from_today:
            return True
        today = evaluate(self.instance, self.before, self.strategy)
        return not today.feasible or is_worth_it(today, self.evaluation)

    @property
    def volume_percent(self) -> float:
        """How many more units the cycle time makes than today's, to a tenth of a percent."""
        takt = self.instance.cycle_time
        return round(100 * ((self.takt_today or takt) / takt - 1), 1)
