"""Ask "is there any layout?" of many variants of a line, within one budget."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event
from time import monotonic

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Progress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.objectives.cost import cheapest_layout

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tuning:
    """How the search for a limit, such as the shortest cycle time, spends its budget."""

    search_part: float = 0.7  # for the cycle time; the rest is for the cheapest layout at that time
    search_part_without_prices: float = 0.97  # the same, where only stations cost anything
    second_search_until: float = 0.98  # with what the cheapest layout left unused
    least_allowance: float = 1e-3  # for one probe, in seconds or work
    most_parts: int = 6  # Most probes end early, so each may take one of so many parts of the rest.
    proofs_in_a_row: int = 3  # After so many "no layout", the value just below the best is tried.


TUNING = Tuning()


class Budget:
    """The time or work limit of `settings`, shared by several solves.

    Work is charged as it is granted, not as it is used, so that a run is reproducible.
    """

    def __init__(self, settings: Settings, should_stop: ShouldStop | None = None) -> None:
        self.settings = replace(settings, objective="cost")
        self.total = settings.work_limit or settings.time_limit
        self._should_stop = should_stop
        self._started = monotonic()
        self._granted = 0.0
        self._stopped = False

    @property
    def seconds(self) -> float:
        return monotonic() - self._started

    def left(self, until: float = 1.0) -> float:
        """What remains of the first `until` part of the budget."""
        used = self._granted if self.settings.work_limit else self.seconds
        return self.total * until - used

    def stopped(self) -> bool:
        self._stopped = self._stopped or bool(self._should_stop and self._should_stop())
        return self._stopped

    def over(self, until: float = 1.0) -> bool:
        return self.stopped() or self.left(until) < TUNING.least_allowance

    def grant(self, allowance: float) -> Settings:
        """Settings for one solve that may use this much."""
        allowance = max(allowance, TUNING.least_allowance)
        if self.settings.work_limit is None:
            return replace(self.settings, time_limit=allowance)
        self._granted += allowance
        return replace(self.settings, work_limit=allowance)

    def probe(
        self,
        instance: Instance,
        allowance: float,
        on_tick: Callable[[], None] | None = None,
        near: Layout | None = None,
    ) -> Result:
        """Solve until the first layout, a proof that there is none, or the allowance's end.

        On a line with positions, the search also starts from `near`, a layout that almost fits.
        """
        found = Event()

        def watch(progress: Progress) -> None:
            if progress.cost is not None:
                found.set()
            if on_tick:
                on_tick()

        return cheapest_layout(
            instance,
            self.grant(allowance),
            warm_starts=[near] if near and instance.positions else [],
            on_progress=watch,
            should_stop=lambda: found.is_set() or self.stopped(),
        )


def without_prices(instance: Instance) -> Instance:
    """A line with the same layouts, in which only stations cost: the easiest one to probe.

    Under a move budget it keeps today's stations, and moves cost too, to keep a search near them.
    """
    has_budget = "max_moves" in instance.features
    tasks = tuple(replace(task, equipment_cost=0.0, costs_by_station=()) for task in instance.tasks)
    if not has_budget:
        tasks = tuple(replace(task, current_stations=()) for task in tasks)
    line = replace(
        instance.line,
        max_stations=instance.max_stations,
        station_cost=1.0,
        floor_cost=instance.line.floor_cost if instance.positions else None,
        beta=0.0,
        move_cost=1.0 if has_budget else 0.0,
        assumed_equipment_percent=0.0,
    )
    return replace(instance, tasks=tasks, line=line, tool_costs={})


@dataclass(kw_only=True)
class LimitSearch:
    """Find the least whole value of a limit, such as C or J, at which a line has a layout.

    `line_at` gives the line for a value, and `need` the least value that a layout fits. No value
    below `bound` has a layout, and no value above `ceiling` has one that `ceiling` lacks.
    `layout` is the best so far, and `value` is its need. Where a higher value can lose a layout,
    `refutes_from` gives the least value that has none if a given one has none.

    A layout at a value that was said to have none shows a fault in a bound. That is logged, the
    search ends, and `bound` falls to 1.
    """

    line_at: Callable[[int], Instance]
    need: Callable[[Layout], int]
    bound: int
    ceiling: int
    refutes_from: Callable[[int], int] = lambda _: 0
    value: int | None = None
    layout: Layout | None = None
    _trusted: bool = field(default=True, init=False)
    _refuted: list[tuple[int, int]] = field(default_factory=list, init=False)  # first and last
    _floor: int = field(default=0, init=False)  # below it, bisection has had its turn

    @property
    def impossible(self) -> bool:
        """Whether it is proved that no value helps."""
        return self.value is None and self.bound > self.ceiling

    @property
    def proved(self) -> bool:
        """Whether `value` is proved to be the least."""
        return self.value is not None and self.bound >= self.value

    def offer(self, layout: Layout) -> bool:
        """Keep a layout that is valid but for this limit, if it needs the least so far."""
        need = self.need(layout)
        if need < self.bound or any(first <= need <= last for first, last in self._refuted):
            self.bound, self._trusted = 1, False
            _log.error("Value %s of a limit was said to have no layout, but it has one.", need)
        better = self.value is None or need < self.value
        if better:
            self.value, self.layout = need, layout
        return better

    def run(
        self, budget: Budget, until: float = 1.0, on_tick: Callable[[], None] | None = None
    ) -> None:
        """Bisect, passing over undecided values; then spend the rest just below the best."""
        proofs_in_a_row = 0
        while self._trusted and not (self.proved or self.impossible or budget.over(until)):
            floor, top = max(self._floor, self.bound), self._highest_open()
            last_try = floor > top
            value = top if last_try else self._next_value(floor, top, proofs_in_a_row)
            parts = 1 if last_try else min((top - floor).bit_length() + 2, TUNING.most_parts)
            allowance = budget.left(until) / parts
            result = budget.probe(self.line_at(value), allowance, on_tick, self.layout)
            if result.layout and self.offer(result.layout):
                proofs_in_a_row = 0
                continue
            if result.status == "infeasible":
                self._refute(value)
                proofs_in_a_row += 1
            elif last_try:
                return
            self._floor = max(floor, value + 1)

    def _refute(self, value: int) -> None:
        self._refuted = sorted([*self._refuted, (self.refutes_from(value), value)])
        for first, last in self._refuted:
            if first <= self.bound <= last:
                self.bound = last + 1

    def _highest_open(self) -> int:
        """The highest value that would beat the best layout and is not yet refuted."""
        top = self.ceiling if self.value is None else self.value - 1
        for first, last in reversed(self._refuted):
            if first <= top <= last:
                top = first - 1
        return top

    def _next_value(self, floor: int, top: int, proofs_in_a_row: int) -> int:
        if self.value is None:
            return min(floor + floor // 2, top)
        # Several proofs in a row hint that nothing is attainable in between: one more settles it.
        return top if proofs_in_a_row >= TUNING.proofs_in_a_row else (floor + top) // 2
