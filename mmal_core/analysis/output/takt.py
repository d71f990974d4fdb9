"""For what takt on paper must an unpaced line be balanced, to meet the demand on 95% of shifts?"""

from dataclasses import dataclass, replace
from math import floor, log10
from typing import NamedTuple

from mmal_core.analysis.rebalancing.today import at_takt
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.obstacles import cycle_time_floor
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.simulation import simulate
from mmal_core.simulation.output import Output
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.probing import Budget

_MOST_TRIES = 6
_FIGURES = 3
_FEWEST_UNITS = 10  # With fewer in a shift, its count says little about the takt.


class TaktTry(NamedTuple):
    """The cheapest layout found for one takt on paper, and its output if there is a layout."""

    result: Result
    output: Output | None

    @property
    def takt(self) -> float:
        return self.result.instance.cycle_time


@dataclass(frozen=True)
class TaktAdvice:
    """The layout in hand against a `demand` in units a shift, and the takts `tried` for it.

    Nothing is tried if that layout meets the demand. Without a unit of time, or with only a few
    units a shift, the demand is None. It is then met by a line that keeps the takt of `before` on
    average.
    """

    demand: int | None
    before: Output
    tried: tuple[TaktTry, ...] = ()

    def cover(self, output: Output) -> float:
        """What the line can be relied on to make, as a multiple of the demand."""
        if output.shifts is None or self.demand is None:
            return self.before.instance.cycle_time / output.real_cycle_time
        return output.shifts.least / self.demand

    def is_met(self, output: Output | None) -> bool:
        return output is not None and self.cover(output) >= 1

    @property
    def is_finished(self) -> bool:
        """Whether each try is proved, and no further takt is worth trying."""
        if any(each.result.status in ("feasible", "unknown") for each in self.tried):
            return False
        return self.is_met(self.before) or len(self.tried) >= _MOST_TRIES or not _next_takt(self)

    @property
    def best(self) -> TaktTry | None:
        """The try that meets the demand with the fewest operators, at the longest takt.

        A takt that would not meet the demand even on paper is the last choice.
        """

        def rank(attempt: TaktTry) -> tuple[int, bool, float]:
            output = attempt.output
            assert output is not None
            return output.evaluation.operators, self._is_short_on_paper(output), -attempt.takt

        meeting = [each for each in self.tried if self.is_met(each.output)]
        return min(meeting, key=rank, default=None)

    def _is_short_on_paper(self, output: Output) -> bool:
        return bool(output.shifts and self.demand and output.shifts.planned < self.demand)


def demand_on(before: Output, given: int | None = None) -> int | None:
    """The units a shift to meet: those given, or else those that the takt promises."""
    if before.shifts is None:
        return None
    return given or (before.shifts.planned if before.shifts.planned >= _FEWEST_UNITS else None)


def advise_takt(
    evaluation: Evaluation,
    settings: Settings | None = None,
    *,
    demand: int | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> TaktAdvice | None:
    """Rebalance for a few shorter takts, within one budget, and simulate each layout.

    By default the demand is what the line's takt promises. None after a very early stop.
    """
    settings = settings or Settings()
    before = simulate(evaluation, settings, on_progress=on_progress, should_stop=should_stop).output
    if before is None:
        return None
    advice = TaktAdvice(demand_on(before, demand), before)
    if advice.is_met(before):
        return advice
    load_solver(settings.solver, on_progress, should_stop, bool(evaluation.instance.positions))
    budget = Budget(settings, should_stop)

    def report(step: Progress) -> None:
        if on_progress:
            fraction = (len(advice.tried) + step.fraction) / _MOST_TRIES
            on_progress(replace(step, seconds=budget.seconds, fraction=fraction))

    for left in range(_MOST_TRIES, 0, -1):
        if budget.stopped() or (takt := _next_takt(advice)) is None:
            break
        known = (each.result.layout for each in advice.tried if each.result.layout)
        result = solve(
            at_takt(evaluation.instance, takt),
            budget.grant(budget.left() / left),
            warm_starts=[evaluation.layout, *known],
            on_progress=report,
            should_stop=budget.stopped,
        )
        output = simulate(result, settings, should_stop=budget.stopped).output
        if not budget.stopped():
            advice = replace(advice, tried=(*advice.tried, TaktTry(result, output)))
    return advice


def _next_takt(advice: TaktAdvice) -> float | None:
    """The next takt to try, or None if none is worth trying.

    It shortens the takt by the shortfall until one is short enough or has no layout, and then
    bisects.
    """
    outputs = [advice.before, *(each.output for each in advice.tried if each.output)]
    nearest = min((output for output in outputs if not advice.is_met(output)), key=_takt_needed)
    too_long = _takt_needed(nearest)
    ends = [each.takt for each in advice.tried if not each.output or advice.is_met(each.output)]
    low = max((takt for takt in ends if takt < too_long), default=0.0)
    guess = (low + too_long) / 2 if low else too_long * max(advice.cover(nearest), 0.1)
    takt, least = _rounded_down(guess), cycle_time_floor(advice.before.instance)
    if takt < least < too_long and not low:
        takt = least
    is_new = takt not in (each.takt for each in advice.tried)
    return takt if is_new and low < takt < too_long else None


def _takt_needed(output: Output) -> float:
    """The takt on paper down to which the same layout, with the same output, would still do."""
    evaluation = output.evaluation
    paces = (from_ticks(here.schedule.pace) / here.operators for here in evaluation.workplaces)
    return min(evaluation.cycle_time, max(paces)) if evaluation.feasible else max(paces)


def _rounded_down(time: float) -> float:
    ticks = max(to_ticks(time), 1)
    step = 10 ** max(floor(log10(ticks)) + 1 - _FIGURES, 0)
    return from_ticks(ticks // step * step)
