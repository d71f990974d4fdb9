"""Make a result of a layout that was made by hand, and solve around the tasks that are locked."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from math import ceil

from mmal_core.analysis.infeasibility import conflicting_rules, diagnose, proving_budget
from mmal_core.analysis.reconciling import with_layout
from mmal_core.errors import Issue, refusal
from mmal_core.model import checks
from mmal_core.model.decimals import exact, to_ticks
from mmal_core.model.evaluation import Violation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.parts import Rule, Strategy, Task
from mmal_core.model.reordering import in_familiar_order
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Objective, Settings
from mmal_core.solvers.dispatch import solve
from mmal_core.wording import count, listing

BY_HAND = "hand"

_MOST_NAMED = 8


def hand_made_result(
    instance: Instance, layout: Layout, strategy: Strategy, solved: Result | None = None
) -> Result:
    """A layout as a result. It keeps the bound of `solved`, if that is for the same case.

    One that breaks a rule has the status `unknown`, and its evaluation says what is wrong.
    """
    evaluation = evaluate(instance, layout, strategy)
    same_case = solved and (solved.instance, solved.strategy) == (instance, strategy)
    blank = Result(
        instance=instance,
        strategy=strategy,
        solver=BY_HAND,
        status="unknown",
        lower_bound=solved.lower_bound if solved and same_case else None,
    )
    if not evaluation.feasible:
        return replace(blank, layout=layout, evaluation=evaluation, lower_bound=None)
    return with_layout(blank, layout, evaluation)


class Locks:
    """A line in which some tasks stay, product by product, where a layout has them.

    Allowed stations alone would let products swap the copies of a duplicated task. So each copy
    becomes a task of its own in `instance`, done only by its products and allowed only there.
    A lock holds the station and the position, but not the task's turn in the station's order.
    """

    def __init__(self, instance: Instance, layout: Layout, locked: Collection[str]) -> None:
        self._line, self._layout, self._locked = instance, layout, locked
        self._original = {task.id: task.id for task in instance.tasks}
        self._held_at: dict[str, Place] = {}  # By the id of each locked copy.
        self._copies = {task.id: [task] for task in instance.tasks}
        for task in instance.tasks:
            if task.id in locked and task.times:
                self._copies[task.id] = list(self._pinned(instance, task))
        tasks = (
            replace(copy, predecessors=tuple(c for p in copy.predecessors for c in self._ids(p)))
            for copies in self._copies.values()
            for copy in copies
        )
        rules = (
            Rule(rule.kind, first, second)
            for rule in instance.rules
            for first in self._ids(rule.task_a)
            for second in self._ids(rule.task_b)
        )
        self.instance = replace(instance, tasks=tuple(tasks), rules=tuple(rules))

    def inward(self, layout: Layout) -> Layout:
        """Translate a layout of the line itself into one of `instance`."""

        def copy_for(product: str, task: str) -> str:
            copies = self._copies.get(task, ())
            return next((copy.id for copy in copies if product in copy.times), task)

        return layout.renamed(copy_for)

    def outward(self, layout: Layout) -> Layout:
        """Translate a layout of `instance` back into one of the line itself."""
        return layout.renamed(lambda _product, task: self._original[task])

    def conflict(self, settings: Settings, should_stop: ShouldStop | None) -> tuple[Issue, ...]:
        """Name a few locks that are to blame, once it is proved that there is no layout."""
        if not self._locked:
            return ()
        rules = conflicting_rules(self.instance, proving_budget(settings, should_stop))
        blamed = list(dict.fromkeys(r.task for r in rules if r.task and r.task in self._held_at))
        if not blamed:
            return ()
        fix = f"Move or unlock {'one' if len(blamed) > 1 else 'it'}."
        return (Issue(message=f"No layout has {self._placed(blamed)}.", fix=fix),)

    def listed(self) -> tuple[Issue, ...]:
        """Name all the locks, for when it is not known which are to blame."""
        held = list(self._held_at)
        fix = f"Move or unlock {'some' if len(held) > 1 else 'it'}."
        return (Issue(message=f"Locked: {self._placed(held)}.", fix=fix),) if held else ()

    def _placed(self, copies: Iterable[str]) -> str:
        places = (
            f"task '{self._line.task_by_id[self._original[copy]].label}' at station "
            + self._line.place_name(self._held_at[copy])
            for copy in copies
        )
        return listing(places, most=_MOST_NAMED)

    def _ids(self, task: str) -> list[str]:
        return [copy.id for copy in self._copies[task]]

    def _pinned(self, instance: Instance, task: Task) -> Iterator[Task]:
        """A copy of the task for each place that it has, which is allowed only there."""
        at = {product: self._layout.place(product, task.id) for product in task.times}
        places = sorted(filter(None, set(at.values())))
        for place in places:
            place_name = instance.place_name(place)
            if not _is_allowed(instance, task, place):
                raise refusal(
                    f"Task '{task.label}' is locked at station {place_name}, where it may not be.",
                    "Move it to an allowed station, or unlock it.",
                )
            name = task.id
            while len(places) > 1 and name in self._original:
                name += f" (at {place.station}{place.position})"
            self._original[name], self._held_at[name] = task.id, place
            yield replace(
                task,
                id=name,
                times={product: t for product, t in task.times.items() if at[product] == place},
                allowed_stations=(place.station,),
                allowed_positions=(place.position,) if place.position else task.allowed_positions,
            )


def _is_allowed(instance: Instance, task: Task, place: Place) -> bool:
    if place.station > (instance.max_stations or MAX_STATIONS):
        return False
    if place.position and task.allowed_positions and place.position not in task.allowed_positions:
        return False
    return not task.allowed_stations or place.station in task.allowed_stations


def clashes(
    instance: Instance, layout: Layout, locked: Collection[str], objective: Objective = "cost"
) -> tuple[Issue, ...]:
    """What is wrong with the locked tasks wherever the others go, so that no search can mend it.

    Time does not count where the takt is the goal, or where another task could bring an operator.
    Waiting never counts, since another order might avoid it.
    """
    only_locked = {
        product: {task: station for task, station in placed.items() if task in locked}
        for product, placed in layout.assignment.items()
    }
    if not any(only_locked.values()) or instance.line.cycle_time is None:
        return ()
    is_alone = instance.line.max_operators == 1
    counts_time = objective == "cost" and is_alone
    evaluation = evaluate(instance, replace(layout.reassigned(only_locked), order={}))
    ignored = {"assignment", "cycle_time", "machine_time"}
    if not is_alone:  # These depend on how many operators each station gets.
        ignored |= {"max_stations", "max_headcount", "limits"}
    violations = [broken for broken in evaluation.violations if broken.kind not in ignored]
    if counts_time:
        for here in evaluation.workplaces:
            violations += checks.cycle_time(replace(here.schedule, shared=None))
    tasks_at = {here.place: here.tasks for here in evaluation.workplaces}
    issues: dict[tuple[str, int | None, str], Issue] = {}
    for broken in violations:
        issues.setdefault((broken.kind, broken.station, broken.position), _clash(broken, tasks_at))
    if issues:
        return tuple(issues.values())
    return tuple(_too_early(instance, only_locked)) if counts_time else ()


def _clash(broken: Violation, tasks_at: Mapping[Place, tuple[str, ...]]) -> Issue:
    fix = "These tasks are locked: move or unlock one."
    if broken.station and broken.reason:
        held = listing(tasks_at[Place(broken.station, broken.position)], joint="or")
        fix = f"That is from locked tasks alone: move or unlock {held}."
    return Issue(message=broken.message, fix=fix)


def _too_early(instance: Instance, locked: Mapping[str, Mapping[str, int]]) -> Iterator[Issue]:
    """The locked tasks before which there is no room for all that must come first."""
    variants, operators = instance.variants, len(instance.positions) or 1
    room = operators * to_ticks(instance.cycle_time) * exact(instance.line.peak_percent) / 100
    for row, task in enumerate(instance.ordered_tasks):
        stations = {p: at[task.id] for p, at in locked.items() if task.id in at}
        if not stations:
            continue
        rows = [*(earlier for earlier in range(row) if instance.precedes(earlier, row)), row]
        work = variants.spread(instance.ticks[rows], rows).sum(axis=0)
        for product, station in stations.items():
            heaviest = work[variants.product == variants.products.index(product)].max(initial=0)
            if (needed := ceil(int(heaviest) / room)) > station:
                yield Issue(
                    message=f"Task '{task.label}' is locked at station "
                    f"{instance.station_name(station)}, but with the tasks that come before it, "
                    f"{product} needs at least {count(needed, 'station')}.",
                    fix="Move it further down the line, or unlock it.",
                )
                break


def optimise_the_rest(
    instance: Instance,
    layout: Layout,
    locked: Collection[str],
    settings: Settings | None = None,
    *,
    warm_starts: Iterable[Layout] = (),
    on_step: Callable[[str], None] = lambda step: None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """The best layout that leaves the locked tasks where `layout` has them.

    Status, bound and issues hold given the locks, so pass the layout through `hand_made_result`
    before it stands as a result for the line. If there is none, the issues say why.
    """
    settings = settings or Settings()
    if settings.strategy == "non-parallel":
        for task in evaluate(instance, layout).duplicated:
            if task in locked:
                message = f"Task '{task}' is locked at several stations"
                fix = "Move it to one station, unlock it, or allow parallel tasks."
                raise refusal(f"{message}, but parallel tasks are not allowed.", fix)
    locks = Locks(instance, layout, locked)
    if issues := clashes(instance, layout, locked, settings.objective):
        return Result(
            instance=instance,
            strategy=settings.strategy,
            solver=settings.solver,
            status="infeasible",
            cycle_time_bound=0.0 if settings.objective == "cycle-time" else None,
            issues=issues,
        )
    result = solve(
        locks.instance,
        settings,
        warm_starts=[locks.inward(start) for start in (layout, *warm_starts)],
        on_progress=on_progress,
        should_stop=should_stop,
    )
    if result.status == "infeasible" and not (should_stop and should_stop()):
        on_step("No layout exists. Looking for the cause")
        causes = locks.conflict(settings, should_stop) or (
            *locks.listed(),
            *diagnose(locks.instance, settings, should_stop),
        )
        result = replace(result, issues=(*result.issues, *causes))
    elif result.layout is None:
        result = replace(result, issues=(*result.issues, *locks.listed()))
    if locked:
        note = f"This holds with {count(len(locked), 'locked task')} left in place."
        result = replace(result, notes=(note, *result.notes))
    instance = instance.with_line(cycle_time=result.instance.line.cycle_time)  # It may be the goal.
    if result.layout is None:
        return replace(result, instance=instance, evaluation=None)
    found = in_familiar_order(instance, locks.outward(result.layout), layout)
    evaluation = evaluate(instance, found, settings.strategy)
    if not evaluation.feasible:
        # Two copies at one station each had a turn in its order, where the line gives a task one.
        unsolved = replace(result, status="unknown", issues=locks.listed())
        return replace(unsolved, instance=instance, layout=None, evaluation=None)
    return replace(result, instance=instance, layout=found, evaluation=evaluation)
