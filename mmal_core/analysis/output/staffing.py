"""Staffing plans: the best takt for each headcount, and the fewest moves from plan to plan."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from mmal_core.analysis.machines import with_more_machines
from mmal_core.analysis.output.handovers import (
    Change,
    change_between,
    from_layout,
    places_for_a_station,
    with_room_at,
)
from mmal_core.analysis.variants import with_more_stations
from mmal_core.errors import refusal
from mmal_core.model.decimals import exact, from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.obstacles import machines_setting_takt
from mmal_core.model.parts import Task
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.model.settings import Objective, Settings
from mmal_core.model.today import todays_layout
from mmal_core.simulation.output import Output
from mmal_core.simulation.running import Trial, simulate_together
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.loading import load_solver
from mmal_core.solvers.objectives.grid import CycleTimes
from mmal_core.solvers.objectives.probing import Budget, without_prices

MOST_PLANS = 12
MOST_SLACK_PERCENT = 20
DEFAULT_SECONDS = 20.0

# Parts of a plan's budget. What is left goes to its moves.
_TAKT_PART, _FURTHER_PART, _MACHINE_PART = 0.3, 0.4, 0.2
_LIKELIEST_PART = 0.8  # This part of the budget for moves goes to a new station's likeliest place.
_NEAR_BOUND = 1.02  # On a large line, a takt within this multiple of its bound is good enough.
_SMALL_LINE = 40  # With at most so many tasks a proof is within reach, so the search goes on.


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The line with so many people. `result` has its layout and its takt, if one was found.

    `shortest_takt` is less than its takt only where some slack was allowed. `change` leads here
    from the plan for `neighbour` people; the plan solved first has none. `machines` are the tasks
    whose machines set the shortest takt, and `takt_with_another` is what one more of each allows.
    """

    headcount: int
    result: Result
    output: Output | None = None
    shortest_takt: float | None = None
    neighbour: int | None = None
    change: Change = field(default_factory=Change)
    machines: tuple[Task, ...] = ()
    takt_with_another: float | None = None

    @property
    def takt(self) -> float | None:
        return self.result.evaluation.cycle_time if self.result.evaluation else None

    @property
    def is_shortest(self) -> bool:
        """Whether it is proved that so many people can keep no takt below `shortest_takt`."""
        bound, takt = self.result.cycle_time_bound, self.shortest_takt
        return takt is not None and bound is not None and bound >= takt

    @property
    def slack(self) -> float:
        """How far its takt is above the shortest, to save moves: 0.02 is 2%."""
        if not (self.takt and self.shortest_takt):
            return 0.0
        return max(self.takt / self.shortest_takt - 1, 0.0)

    @property
    def spare(self) -> int:
        """The people for whom the plan has no work, since no shorter takt was found with them."""
        return self.headcount - self.result.evaluation.operators if self.result.evaluation else 0


@dataclass(frozen=True)
class Staffing:
    """Plans in the order of their headcounts. After a stop, some are `missing` or not simulated.

    `demand` is the units a shift that the plans are held against, if there is such a figure.
    """

    instance: Instance
    plans: tuple[Plan, ...]
    missing: tuple[int, ...] = ()
    demand: int | None = None

    @property
    def is_finished(self) -> bool:
        """Whether each headcount has its shortest takt, or is proved to have no layout."""
        proved = (plan.is_shortest or plan.result.status == "infeasible" for plan in self.plans)
        return all(proved) and not self.missing

    @property
    def meeting_demand(self) -> Plan | None:
        """The plan with the fewest people that makes the demand on 95% of shifts."""
        for plan in self.plans:
            shifts = plan.output.shifts if plan.output else None
            if self.demand and shifts and shifts.least >= self.demand:
                return plan
        return None

    @property
    def with_one_fewer(self) -> Plan | None:
        """The plan for one person fewer than the line has today."""
        headcount = _headcount_today(self.instance) - 1
        return next((plan for plan in self.plans if plan.headcount == headcount), None)


class _Neighbour(NamedTuple):
    headcount: int
    evaluation: Evaluation


def staffing_plans(
    instance: Instance,
    headcounts: Iterable[int],
    settings: Settings | None = None,
    *,
    slack_percent: float = 0.0,
    known: Iterable[Layout] = (),
    on_plan: Callable[[int], None] | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Staffing:
    """All plans share the limit of `settings`, by default 20 s. The line's own takt is ignored.

    The plan nearest to today's headcount, or else the smallest, is solved first, at the line's
    prices. Each other plan is solved for the fewest moves from its neighbour. A plan's takt is the
    shortest found, or up to `slack_percent` longer if that saves moves. The search for a takt
    starts from the `known` layouts too. `on_plan` hears of each headcount in its turn.

    Raises `InputError` for faulty headcounts or slack, and as `solve` does.
    """
    if not 0 <= slack_percent <= MOST_SLACK_PERCENT:
        fix = f"Use 0% to {MOST_SLACK_PERCENT}%."
        raise refusal(f"The slack in the takt is {slack_percent:g}%.", fix, "slack_percent")
    settings = settings or Settings(time_limit=DEFAULT_SECONDS)
    in_turn = list(_in_solving_order(instance, headcounts))
    load_solver(settings.solver, on_progress, should_stop, bool(instance.positions))
    budget, plans = Budget(settings, should_stop), dict[int, Plan]()

    def report(step: Progress) -> None:
        if on_progress:
            fraction = max(len(plans) / len(in_turn), 1 - budget.left() / budget.total)
            # The searches have prices of their own, so their costs are not passed on.
            on_progress(
                Progress(stage="simulating", seconds=budget.seconds, fraction=min(fraction, 1.0))
            )

    planner = _Planner(instance, budget, slack_percent, tuple(known), report)
    for headcount in in_turn:
        if on_plan:
            on_plan(headcount)
        plan = planner.plan(
            headcount, _nearest(plans.values(), headcount), len(in_turn) - len(plans)
        )
        if budget.stopped():
            break
        plans[headcount] = plan
    found = _simulated(never_slower(instance, plans), settings.seed, should_stop)
    return Staffing(instance, found, missing=tuple(sorted(set(in_turn) - plans.keys())))


@dataclass(frozen=True)
class _Planner:
    """Solves one plan: for its takt, for what another machine would allow, and for few moves."""

    instance: Instance
    budget: Budget
    slack_percent: float
    known: tuple[Layout, ...]
    report: OnProgress

    def plan(self, headcount: int, neighbour: _Neighbour | None, plans_left: int) -> Plan:
        line, share = _staffed(self.instance, headcount), self.budget.left() / plans_left
        if neighbour:
            starts = [neighbour.evaluation.layout]
        else:
            starts = [todays_layout(self.instance)] if self.instance.has_current_line else []
        fastest = self._fastest(line, [*starts, *self.known], share)
        if fastest.layout is None:
            return Plan(headcount=headcount, result=replace(fastest, instance=line))
        machines, with_another = machines_setting_takt(fastest.instance), None
        if machines:
            eased = without_prices(with_more_machines(line, {task.id: 1 for task in machines}))
            faster = self._solve(eased, "cycle-time", _MACHINE_PART * share, [fastest.layout])
            with_another = faster.instance.line.cycle_time
        allowance = self.budget.left() - share * (plans_left - 1)
        if neighbour:
            layout, change = self._fewest_moves(line, fastest, neighbour.evaluation, allowance)
        else:
            takt = self._takt_allowed(fastest, None)
            # So short a takt evens the loads already, and a default charge would only buy copies.
            priced = line.with_line(beta=line.line.beta or 0.0)
            layout, change = self._cheapest(priced, fastest, takt, allowance)[0], Change()
        return Plan(
            headcount=headcount,
            result=_on_own_line(fastest, line, layout),
            shortest_takt=fastest.instance.cycle_time,
            neighbour=neighbour.headcount if neighbour else None,
            change=change,
            machines=tuple(machines),
            takt_with_another=with_another,
        )

    def _fastest(self, line: Instance, starts: list[Layout], share: float) -> Result:
        """The layout with the shortest takt found.

        The takt matters more than the moves, so a search that is far from its bound goes on.
        """
        bare = without_prices(line)
        if len(line.tasks) <= _SMALL_LINE:
            return self._solve(bare, "cycle-time", (_TAKT_PART + _FURTHER_PART) * share, starts)
        first = self._solve(bare, "cycle-time", _TAKT_PART * share, starts)
        near = _NEAR_BOUND * (first.cycle_time_bound or 0)
        if first.status == "infeasible" or (first.layout and first.instance.cycle_time <= near):
            return first
        starts = [first.layout] if first.layout else starts
        return self._solve(bare, "cycle-time", _FURTHER_PART * share, starts)

    def _fewest_moves(
        self, line: Instance, fastest: Result, before: Evaluation, allowance: float
    ) -> tuple[Layout, Change]:
        """The layout that takes the fewest moves from `before`, and those moves.

        A new station is tried at its likeliest place, and elsewhere while searches end in proofs.
        """
        rough = fastest.layout
        assert rough is not None
        found: list[tuple[Layout, Change]] = []
        takt, numbers = self._takt_allowed(fastest, before), places_for_a_station(before)
        numbers.sort(key=lambda number: change_between(before, rough, number).moves)
        for number in numbers:
            part = _LIKELIEST_PART if len(numbers) > 1 else 1.0
            if found:
                part = (1 - _LIKELIEST_PART) / (len(numbers) - 1)
            priced = from_layout(line, with_room_at(before, number))
            layout, is_proved = self._cheapest(priced, fastest, takt, part * allowance)
            found.append((layout, change_between(before, layout, number)))
            if not is_proved:
                break
        return min(found, key=lambda each: (each[1].moves, each[1].new_station is not None))

    def _takt_allowed(self, fastest: Result, neighbour: Evaluation | None) -> float:
        """The shortest takt, with the slack if there are moves to save.

        A larger team keeps at least half of its gain, or the fewest moves would leave it unchanged.
        """
        if neighbour is None and not self.instance.has_current_line:
            return fastest.instance.cycle_time
        shortest = to_ticks(fastest.instance.cycle_time)
        allowed = int(shortest * (1 + exact(self.slack_percent) / 100))
        if neighbour and (before := to_ticks(neighbour.cycle_time)) > shortest:
            allowed = min(allowed, (shortest + before) // 2)
        return from_ticks(allowed)

    def _cheapest(
        self, line: Instance, fastest: Result, takt: float, allowance: float
    ) -> tuple[Layout, bool]:
        """The cheapest layout found at that takt, and whether that is proved.

        The fastest layout is far from today's line. As a warm start it would hold a search there.
        """
        assert fastest.layout is not None
        starts = [] if line.has_current_line else [fastest.layout]
        line = line.with_line(cycle_time=takt)
        found = self._solve(line, "cost", allowance, starts)
        known = evaluate(line, fastest.layout, fastest.strategy)
        if found.evaluation and (found.evaluation.cost <= known.cost or not known.feasible):
            return found.evaluation.layout, found.status == "optimal"
        return fastest.layout, False

    def _solve(
        self, line: Instance, objective: Objective, allowance: float, starts: list[Layout]
    ) -> Result:
        settings = replace(self.budget.grant(allowance), objective=objective)
        stopped = self.budget.stopped
        return solve(
            line, settings, warm_starts=starts, on_progress=self.report, should_stop=stopped
        )


def usual_headcounts(instance: Instance) -> range:
    """Five headcounts round today's, or else round what the work needs at the line's takt."""
    needed = instance.mean_time / (instance.line.cycle_time or instance.longest_time)
    first = max((_headcount_today(instance) or int(needed) + 1) - 2, 1)
    return range(first, first + 5)


def _headcount_today(instance: Instance) -> int:
    """The people on today's line, one for each workplace in use. It is 0 if there is none."""
    return len({place for task in instance.tasks for place in instance.places_today(task)})


def _in_solving_order(instance: Instance, headcounts: Iterable[int]) -> Iterator[int]:
    """The headcount nearest to today's, then the larger ones, and then the smaller ones."""
    wanted = sorted(set(headcounts))
    if not 0 < len(wanted) <= MOST_PLANS or not 1 <= wanted[0] <= wanted[-1] <= MAX_STATIONS:
        raise refusal(
            "These headcounts cannot be planned.",
            f"Ask for 1 to {MOST_PLANS} plans, each for 1 to {MAX_STATIONS:,} people.",
            "headcounts",
        )
    today = _headcount_today(instance)
    first = wanted.index(min(wanted, key=lambda headcount: abs(headcount - today)))
    yield from wanted[first:]
    yield from reversed(wanted[:first])


def _staffed(instance: Instance, headcount: int) -> Instance:
    """The line with at most so many people, and with no takt or limit on moves.

    Without positions, the limit on stations is also one on operators.
    """
    line = instance.with_line(cycle_time=None, max_moves=None, max_headcount=None)
    if not instance.positions:
        return with_more_stations(line, headcount)
    return line.with_line(max_headcount=headcount, max_stations=line.max_stations or headcount)


def _nearest(plans: Iterable[Plan], headcount: int) -> _Neighbour | None:
    """Of the plans that have a layout, the one whose headcount is nearest to this one."""
    laid_out = [_Neighbour(p.headcount, found) for p in plans if (found := p.result.evaluation)]
    return min(laid_out, key=lambda each: abs(each.headcount - headcount), default=None)


def _on_own_line(fastest: Result, line: Instance, layout: Layout) -> Result:
    """The layout at the takt that it needs, and at the line's prices. Its cost is not proved."""
    times = CycleTimes(line)
    line = line.with_line(cycle_time=times.time(times.need(layout)))
    return Result(
        instance=line,
        strategy=fastest.strategy,
        solver=fastest.solver,
        status="feasible",
        layout=layout,
        evaluation=evaluate(line, layout, fastest.strategy),
        cycle_time_bound=fastest.cycle_time_bound,
    )


def never_slower(instance: Instance, plans: dict[int, Plan]) -> dict[int, Plan]:
    """The plans, such that more people never have a longer takt than fewer do.

    A short search can leave them with one. They then take the layout of the smaller plan.
    """
    plans, replaced = dict(plans), set()
    for fewer, more in pairwise(sorted(plans)):
        small, large = plans[fewer], plans[more]
        if small.result.layout and small.takt and small.takt < (large.takt or inf):
            result = _on_own_line(large.result, _staffed(instance, more), small.result.layout)
            shortest = min(small.shortest_takt or small.takt, large.shortest_takt or inf)
            plans[more] = replace(large, result=result, shortest_takt=shortest)
            replaced.add(more)
    for headcount, plan in plans.items():
        if plan.neighbour and replaced & {headcount, plan.neighbour}:
            before, layout = plans[plan.neighbour].result.evaluation, plan.result.layout
            assert before is not None and layout is not None
            plans[headcount] = replace(plan, change=change_between(before, layout))
    return plans


def _simulated(
    plans: dict[int, Plan], seed: int, should_stop: ShouldStop | None
) -> tuple[Plan, ...]:
    trials = {n: Trial(found) for n, plan in plans.items() if (found := plan.result.evaluation)}
    outputs = simulate_together(list(trials.values()), seed, should_stop=should_stop)
    by_headcount = dict(zip(trials, outputs, strict=False))  # After a stop there may be none.
    return tuple(replace(plans[n], output=by_headcount.get(n)) for n in sorted(plans))
