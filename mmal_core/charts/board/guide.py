"""What is wrong with a task where it is, and what would be wrong with it anywhere else."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from mmal_core.analysis.rebalancing.change import Neighbour, Openings, Window
from mmal_core.charts.units import late_orders
from mmal_core.findings.about import station_title
from mmal_core.model import checks
from mmal_core.model.evaluation import Evaluation, Workplace
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.parts import Task
from mmal_core.model.schedule import Step

Data = dict[str, Any]
# By the task, its products, and whether it is at that station already.
_Hindrances = dict[tuple[str, tuple[str, ...], bool], Data | None]

_FOLLOW, _LEAD = "follow", "come before"


def place_id(place: Place) -> str:
    return f"{place.station} {place.position}".rstrip()


@dataclass
class Memory:
    """What hindered each task at each place when the board was last drawn.

    Checking every task at every place is most of the board's work, and a drop changes only a
    few places. So whoever draws the board again and again keeps one of these.
    """

    line: Instance | None = None
    by_contents: dict[Hashable, _Hindrances] = field(default_factory=dict)

    def recall(self, evaluation: Evaluation, places: list[Place]) -> dict[Place, _Hindrances]:
        """What still holds at each place, to be filled in further. All else is forgotten."""
        known = self.by_contents if self.line is evaluation.instance else {}
        contents: dict[Place, Hashable] = {place: place for place in places}
        for here in evaluation.workplaces:
            times = here.schedule.ticks.tobytes(), here.schedule.finish.tobytes()
            contents[here.place] = (here.place, here.tasks, times)
        kept = {key: known.get(key, {}) for key in contents.values()}
        self.line, self.by_contents = evaluation.instance, kept
        return {place: kept[key] for place, key in contents.items()}


class Guide:
    """Tells the board why a task is at fault where it stands, and where else it could go."""

    def __init__(self, evaluation: Evaluation, places: list[Place], memory: Memory) -> None:
        self._instance, self._places = evaluation.instance, places
        self._openings = Openings(evaluation)
        self._known = memory.recall(evaluation, places)
        self._stations = evaluation.layout.stations_by_task()
        self._tasks_at = {here.place: here.tasks for here in evaluation.by_position}
        self._of_several_places = [
            broken
            for broken in evaluation.violations
            if broken.kind in ("non-parallel", "precedence") and broken.blamed
        ]

    def faults(self, step: Step, here: Workplace) -> Iterator[str]:
        """The task's own part in the broken rules. An overrun is the whole workplace's."""
        after, before = self._openings.window(step.task, step.times)
        if after and here.number < after.station:
            yield self._precedence(after, _FOLLOW)
        if before and here.number > before.station:
            yield self._precedence(before, _LEAD)
        found = (*here.violations, *self._of_several_places)
        yield from dict.fromkeys(
            each.blamed[step.task.id] for each in found if step.task.id in each.blamed
        )

    def openings(self, task: Task, products: list[str], home: Place) -> Data:
        """The stations that precedence allows, what hinders the task at each, and its turns."""
        window = self._openings.window(task, products)
        others = [to for to in self._places if to != home and window.allows(to.station)]
        hindrances = self._hindrances(task, products, others)
        return {
            "window": [self._limit(window.after, _FOLLOW), self._limit(window.before, _LEAD)],
            "hindrances": {place_id(to): found for to, found in hindrances if found},
            "turns": self._turns(task, window),
        }

    def _hindrances(
        self, task: Task, products: list[str], places: list[Place]
    ) -> Iterator[tuple[Place, Data | None]]:
        """What hinders the task at each of the places, from memory where that still holds.

        The rules on pairs of tasks look beyond the place, so those are always checked anew.
        """
        has_partners = any(self._instance.partners(task.id, kind) for kind in ("together", "apart"))
        for place in places:
            known = self._known[place]
            key = task.id, tuple(products), place.station in self._stations[task.id]
            if has_partners or key not in known:
                known[key] = self._hindrance(task, products, place)
            yield place, known[key]

    def _hindrance(self, task: Task, products: list[str], place: Place) -> Data | None:
        """Besides precedence, the first rule that keeps the task from the place."""
        there = self._openings.receiving(task, products, place)
        for broken in checks.at_workplace(there):
            if why := broken.reason_for(task.id):
                is_time = broken.kind == "cycle_time"
                late = late_orders(there) if is_time else ""
                return {"isTime": is_time, "why": f"{why}. {late}" if late else why}
        return None

    def _turns(self, task: Task, window: Window) -> dict[str, list[str | None]]:
        """By place: the last task there that must come before this one, and the first after it."""
        row_of, precedes = self._instance.row_of, self._instance.precedes
        row, found = row_of[task.id], {}
        ends = {neighbour.station for neighbour in window if neighbour}
        for place, tasks in self._tasks_at.items():
            if place.station in ends:
                earlier = [other for other in tasks if precedes(row_of[other], row)]
                later = [other for other in tasks if precedes(row, row_of[other])]
                if earlier or later:
                    found[place_id(place)] = [
                        earlier[-1] if earlier else None,
                        later[0] if later else None,
                    ]
        return found

    def _precedence(self, neighbour: Neighbour, must: str) -> str:
        station = station_title(self._instance, neighbour.station)
        return f"it must {must} task {neighbour.task} ({station})"

    def _limit(self, neighbour: Neighbour | None, must: str) -> Data | None:
        if neighbour is None:
            return None
        return {**neighbour._asdict(), "why": self._precedence(neighbour, must)}
