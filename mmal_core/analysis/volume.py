"""What if volume changes? The same working time for more units means a shorter takt."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from math import floor, gcd, log10

from mmal_core.analysis.comparison import best_of, compare, is_proved, pair
from mmal_core.analysis.infeasibility import find_remedies, proving_budget
from mmal_core.analysis.machines import with_enough_machines
from mmal_core.analysis.rebalancing.by_hand import hand_made_result
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.analysis.variants import with_parameter, with_same_prices
from mmal_core.errors import refusal
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings, scaled

LEAST_PERCENT, MOST_PERCENT = -90.0, 500.0

Results = Mapping[Strategy, Result]

# What a line that cannot make the volume may get more of, in the order in which it is tried.
_MORE_OF = ("max_stations", "max_headcount", "max_moves")


@dataclass(frozen=True)
class VolumeAnswer:
    """Both strategies before and after. If there is a line `today`, it stands in for `before`.

    If the line cannot make the volume, there are also results with more stations, operators,
    machines or moves (`longer`), and at the next takt that fits (`slower`). A stopped search
    `lacks_remedies`.
    """

    percent: float
    before: Results
    after: Results
    longer: Results = field(default_factory=dict)
    slower: Results = field(default_factory=dict)
    today: Evaluation | None = None
    lacks_remedies: bool = False

    @property
    def base(self) -> Instance:
        """The line that the volume is counted from."""
        return self.today.instance if self.today else line_of(self.before)

    @property
    def baseline(self) -> Evaluation | None:
        return self.today or self.chosen(self.before).evaluation

    @property
    def results(self) -> list[Result]:
        cases = (self.before, self.after, self.longer, self.slower)
        return [result for case in cases for result in case.values()]

    @property
    def is_finished(self) -> bool:
        return all(map(is_proved, self.results)) and not self.lacks_remedies

    def chosen(self, results: Results) -> Result:
        """The result to build. That is today's line, if it will do and no move is worth making."""
        best = pair(results["non-parallel"], results["parallel"]).recommended
        if self.today is None or best.layout is None:
            return best
        line, standing = best.instance, self.today.layout
        if Rebalancing(line, standing, best.layout, takt_today=self.base.cycle_time).is_worthwhile:
            return best
        strategy = "parallel" if self.today.duplicated else best.strategy
        return hand_made_result(line, standing, strategy, results[strategy])


def line_of(results: Results) -> Instance:
    return results["parallel"].instance


def at_volume(instance: Instance, percent: float) -> Instance:
    """The line at this much more volume, with its mix and prices as they are.

    The takt is rounded down to four digits or so, but never past a time that tasks add up to.
    """
    if not LEAST_PERCENT <= percent <= MOST_PERCENT:
        fix = f"Use {LEAST_PERCENT:g}% to +{MOST_PERCENT:g}%."
        raise refusal(f"The change in volume is {percent:g}%.", fix)
    ticks = floor(to_ticks(instance.cycle_time) / (1 + Fraction(str(percent)) / 100))
    times = (
        to_ticks(t) for task in instance.tasks for t in (*task.times.values(), task.machine_time)
    )
    step = gcd(10 ** max(floor(log10(ticks or 1)) - 3, 0), *times) if percent else 1
    return with_same_prices(instance, cycle_time=from_ticks(ticks // step * step))


def what_if_volume(
    instance: Instance,
    percent: float,
    settings: Settings | None = None,
    *,
    today: Evaluation | None = None,
    known: Iterable[Result] = (),
    warm_starts: Iterable[Layout] = (),
    on_step: Callable[[str], None] = lambda step: None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> VolumeAnswer:
    """Solve both strategies at this much more volume and, if that fails, look for remedies.

    Each pair of solves shares the budget of `settings`. `today` is the instance as it runs.
    The search goes on from the `known` results. A line that they prove is not solved again.
    """
    changed = at_volume(instance, percent)
    settings = replace(settings or Settings(), objective="cost")
    half = scaled(settings, 1 / 2)
    solved = [result for result in known if result.objective == "cost"]
    starts = [*warm_starts, *(each.layout for each in (today, *solved) if each and each.layout)]
    record = Reconciler()

    def solve_both(line: Instance, step: str) -> None:
        on_step(step)
        found = [result for result in solved if result.instance == line]
        if {result.strategy for result in found if is_proved(result)} != set(STRATEGIES):
            found += compare(
                line,
                half,
                warm_starts=[*starts, *(r.layout for r in record.results if r.layout)],
                on_progress=on_progress,
                should_stop=should_stop,
            ).results
        for strategy in reversed(STRATEGIES):
            record.add(reduce(best_of, (r for r in found if r.strategy == strategy)))

    def results(line: Instance | None) -> Results:
        return {result.strategy: result for result in record.results if result.instance == line}

    if today is None:
        solve_both(instance, "Solving the line as it is")
    solve_both(changed, "Solving for the new volume")
    longer = slower = None
    if results(changed)["parallel"].layout is None:
        proving = replace(settings, strategy="parallel")

        def remedies_for(line: Instance, cycle_time_too: bool = False) -> Mapping[str, float]:
            on_step("Looking for what would help")
            budget = proving_budget(proving, should_stop)
            found = find_remedies(line, budget, cycle_time_too=cycle_time_too)
            starts.extend(found.layouts)
            return found.values

        remedies = remedies_for(changed, cycle_time_too=True)
        equipped = _with_enough_operators(with_enough_machines(changed))
        if equipped == changed:
            longer = _enlarged(changed, remedies, remedies_for)
        else:
            solve_both(equipped, "Solving with what the long tasks need")
            longer = equipped
            if results(equipped)["parallel"].layout is None:
                longer = _enlarged(equipped, remedies_for(equipped), remedies_for)
        if longer and longer != equipped:
            solve_both(longer, "Solving a larger line")
        if "cycle_time" in remedies:
            slower = changed.with_line(cycle_time=remedies["cycle_time"])
            solve_both(slower, "Solving at the most volume that fits")
    is_stopped = bool(should_stop and should_stop())
    return VolumeAnswer(
        percent,
        {} if today else results(instance),
        results(changed),
        results(longer),
        results(slower),
        today,
        lacks_remedies=is_stopped and results(changed)["parallel"].layout is None,
    )


def _enlarged(
    line: Instance,
    remedies: Mapping[str, float],
    remedies_for: Callable[[Instance], Mapping[str, float]],
) -> Instance | None:
    """The line with more of the first thing that helps, or with more stations and operators."""
    for name in _MORE_OF:
        if name in remedies:
            return with_parameter(line, name, remedies[name])
    if not (line.max_stations and line.line.max_headcount):
        return None
    stations = remedies_for(line.with_line(max_headcount=None)).get("max_stations")
    if stations is None:
        return None
    longer = with_parameter(line, "max_stations", stations)
    operators = remedies_for(longer).get("max_headcount")
    return longer.with_line(max_headcount=operators) if operators else None


def _with_enough_operators(instance: Instance) -> Instance:
    """The line with the operators that a task needs, if it now passes the takt."""
    cures = dict(obstacle.cure for obstacle in find_obstacles(instance) if obstacle.cure)
    return instance.with_line(max_operators=cures.get("max_operators", instance.line.max_operators))
