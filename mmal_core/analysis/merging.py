"""Turn a layout with parallel tasks into one without, that is as like it as can be found quickly.

Each duplicated task keeps one copy. A station that then breaks a rule passes tasks on to its
neighbour, which may have to do the same.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from mmal_core.model import checks
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.result import ShouldStop
from mmal_core.model.schedule import Schedule

Stations = dict[str, int]  # Of each task, for all products.
_DOWN, _UP = 1, -1  # Along the line, and back towards its start.


def merged(instance: Instance, layout: Layout, should_stop: ShouldStop = lambda: False) -> Layout:
    """A layout with each task at one station. It keeps every rule if a simple repair can do that.

    If not, or if it is stopped, it breaks some, and is only a start for a solver to repair. On a
    line with positions all repair is left to the solver.
    """
    start = _one_copy_each(instance, layout)
    if instance.positions:
        return _with_positions(instance, layout, start)
    repairs = []
    for directions in ([_DOWN], [_UP, _DOWN], [_DOWN, _UP]):
        repair = _Repair(instance, start, should_stop)
        for direction in directions:
            repair.sweep(direction)
        evaluation = evaluate(instance, _as_layout(instance, repair.at), "non-parallel")
        if evaluation.feasible:
            repairs.append(evaluation)
    if not repairs:
        return _as_layout(instance, start)
    return min(repairs, key=lambda evaluation: evaluation.cost).layout


def _one_copy_each(instance: Instance, layout: Layout) -> Stations:
    """Each task's station: that which most of its units use, or a predecessor's if later."""
    at: Stations = {}
    for task in instance.ordered_tasks:
        use: dict[int, float] = defaultdict(float)
        for product in task.times:
            use[layout.assignment[product][task.id]] += instance.shares[product]
        busiest = max(use, key=use.__getitem__, default=1)
        at[task.id] = max([busiest, *(at[before] for before in task.predecessors)])
    return at


def _as_layout(instance: Instance, at: Stations) -> Layout:
    needs = instance.tasks_of.items()
    return Layout({product: {task: at[task] for task in tasks} for product, tasks in needs})


def _with_positions(instance: Instance, layout: Layout, at: Stations) -> Layout:
    """Each task takes the position that it has for its commonest product, and keeps its order."""
    position = {
        task: layout.positions[product][task]
        for product in sorted(instance.shares, key=instance.shares.__getitem__)
        for task in instance.tasks_of[product]
    }
    assignment = _as_layout(instance, at).assignment
    return layout.reassigned(assignment, dict.fromkeys(assignment, position))


class _Repair:
    """The stations of all tasks, which keep precedence after every move."""

    def __init__(self, instance: Instance, start: Stations, should_stop: ShouldStop) -> None:
        self.at = dict(start)
        self._instance, self._should_stop = instance, should_stop
        self._neighbours: Mapping[int, dict[str, list[str]]] = {
            _DOWN: defaultdict(list),
            _UP: {task.id: list(task.predecessors) for task in instance.tasks},
        }
        for task in instance.tasks:
            for before in task.predecessors:
                self._neighbours[_DOWN][before].append(task.id)

    def sweep(self, direction: int) -> None:
        """Mend the stations in turn. Going down, the line may grow. The last may stay broken."""
        last = max(self.at.values())
        most = self._instance.max_stations or last + len(self.at)
        stations = range(1, most) if direction == _DOWN else range(last, 1, -1)
        for station in stations:
            here = {task for task, at in self.at.items() if at == station}
            while not self._should_stop() and self._is_broken(station, here):
                leaving = self._least_to_pass_on(station, here, direction)
                self.at.update(dict.fromkeys(leaving, station + direction))
                here -= leaving

    def _least_to_pass_on(self, station: int, here: set[str], direction: int) -> set[str]:
        """The lightest group whose leaving mends the station, or else the lightest of all."""
        groups = [set(self._going_with(task, here, direction)) for task in sorted(here)]
        groups.sort(key=self._work)
        mending = (g for g in groups if g != here and not self._is_broken(station, here - g))
        return next(mending, groups[0])

    def _going_with(self, task: str, here: Collection[str], direction: int) -> Iterator[str]:
        """The task, and those at its station that precedence or a rule would take along."""
        waiting, seen = [task], {task}
        while waiting:
            task = waiting.pop()
            yield task
            partners = (other.id for other in self._instance.partners(task, "together"))
            tied = {*self._neighbours[direction][task], *partners}
            found = {other for other in tied - seen if other in here}
            waiting += found
            seen |= found

    def _work(self, tasks: Collection[str]) -> int:
        return int(self._instance.ticks[[self._instance.row_of[task] for task in tasks]].sum())

    def _is_broken(self, station: int, tasks: Collection[str]) -> bool:
        instance = self._instance
        rows = sorted(instance.row_of[task] for task in tasks if instance.task_by_id[task].times)
        placed = Layout(dict.fromkeys(instance.shares, self.at))
        ordered = tuple(instance.ordered_tasks[row] for row in rows)
        schedule = Schedule(instance, placed, Place(station), ordered, instance.ticks[rows])
        return bool(rows) and any(checks.at_workplace(schedule))
