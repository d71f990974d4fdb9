"""What if volume changes? The same working time for more units means a shorter cycle time."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor, gcd, log10

from mmal_core.analysis.infeasibility import Remedies, find_remedies, proving_budget
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.analysis.variants import with_more_stations, with_prices_pinned
from mmal_core.errors import refusal
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve

LEAST_PERCENT, MOST_PERCENT = -90.0, 500.0

Results = Mapping[Strategy, Result]


@dataclass(frozen=True)
class VolumeAnswer:
    """Both strategies before and after. If the line cannot make the volume, there are also results
    with more stations or operators (`longer`), and at the next cycle time that fits (`slower`)."""

    percent: float
    before: Results
    after: Results
    longer: Results = field(default_factory=dict)
    slower: Results = field(default_factory=dict)


def line_of(results: Results) -> Instance:
    return results["parallel"].instance


def at_volume(instance: Instance, percent: float) -> Instance:
    """The line at this much more volume, with its mix and prices as they are.

    The cycle time is rounded down to four digits or so, but never past a time that tasks add up to.
    """
    if not LEAST_PERCENT <= percent <= MOST_PERCENT:
        fix = f"Use {LEAST_PERCENT:g}% to +{MOST_PERCENT:g}%."
        raise refusal(f"The change in volume is {percent:g}%.", fix)
    ticks = floor(to_ticks(instance.cycle_time) / (1 + Fraction(str(percent)) / 100))
    times = (to_ticks(time) for task in instance.tasks for time in task.times.values())
    step = gcd(10 ** max(floor(log10(ticks or 1)) - 3, 0), *times) if percent else 1
    return with_prices_pinned(instance).with_line(cycle_time=from_ticks(ticks // step * step))


def what_if_volume(
    instance: Instance,
    percent: float,
    settings: Settings | None = None,
    *,
    known: Iterable[Result] = (),
    on_step: Callable[[str], None] = lambda step: None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> VolumeAnswer:
    """Each pair of solves shares the budget of `settings`. `known` results are not solved again."""
    changed = at_volume(instance, percent)
    settings = replace(settings or Settings(), objective="cost")
    half = replace(
        settings,
        time_limit=settings.time_limit / 2,
        work_limit=settings.work_limit and settings.work_limit / 2,
    )
    solved = [r for r in known if r.cycle_time_bound is None and r.status != "unknown"]
    starts = [result.layout for result in solved if result.layout]
    record = Reconciler()

    def solve_both(line: Instance, step: str) -> None:
        on_step(step)
        for strategy in reversed(STRATEGIES):
            same = (r for r in solved if (r.instance, r.strategy) == (line, strategy))
            result = next(same, None) or solve(
                line,
                replace(half, strategy=strategy),
                warm_starts=[*starts, *(r.layout for r in record.results if r.layout)],
                on_progress=on_progress,
                should_stop=should_stop,
            )
            record.add(result)

    def results(line: Instance | None) -> Results:
        return {result.strategy: result for result in record.results if result.instance == line}

    solve_both(instance, "Solving the line as it is")
    solve_both(changed, "Solving for the new volume")
    longer = slower = None
    if results(changed)["parallel"].layout is None:
        proving = replace(settings, strategy="parallel")

        def remedies_for(line: Instance, *, cycle_time_too: bool) -> Remedies:
            on_step("Looking for what would help")
            budget = proving_budget(proving, should_stop)
            found = find_remedies(line, budget, cycle_time_too=cycle_time_too)
            starts.extend(found.layouts)
            return found

        remedies = remedies_for(changed, cycle_time_too=True)
        staffed, stations = _with_enough_operators(changed), remedies.max_stations
        if staffed != changed:
            solve_both(staffed, "Solving with more operators")
            if results(staffed)["parallel"].layout:
                longer = staffed
            else:
                stations = remedies_for(staffed, cycle_time_too=False).max_stations
        if stations:
            longer = with_more_stations(staffed, stations)
            solve_both(longer, "Solving with more stations")
        if remedies.cycle_time:
            slower = changed.with_line(cycle_time=remedies.cycle_time)
            solve_both(slower, "Solving at the most volume that fits")
    return VolumeAnswer(percent, *map(results, (instance, changed, longer, slower)))


def _with_enough_operators(instance: Instance) -> Instance:
    """The line with the operators that a task needs, if it now passes the cycle time."""
    cures = dict(obstacle.cure for obstacle in find_obstacles(instance) if obstacle.cure)
    return instance.with_line(max_operators=cures.get("max_operators", instance.line.max_operators))
