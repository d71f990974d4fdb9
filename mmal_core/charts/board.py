"""The Yamazumi board as plain data, for a browser to draw. All text is plain, not HTML."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from mmal_core.analysis.rebalancing.change import Neighbour, Openings, Rebalancing
from mmal_core.charts.style import brief
from mmal_core.findings.about import peak_time, station_listing, station_title
from mmal_core.findings.changes import Figure, figures
from mmal_core.model import checks
from mmal_core.model.evaluation import Workplace
from mmal_core.model.evaluator import workplace
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.schedule import Schedule, Step
from mmal_core.wording import listing, number, with_unit

Data = dict[str, Any]

_MOST_LISTED = 8
_FOLLOW, _LEAD = "follow", "come before"


def board(
    change: Rebalancing,
    locked: Collection[str] = (),
    *,
    product: str | None = None,
    mix: str | None = None,
) -> Data:
    """One product's times, or those weighted by a mix: by default the plan.

    Heights are times for each of a station's operators.
    """
    instance, evaluation = change.instance, change.evaluation
    columns = _Columns(change, locked, product, mix)
    stations = [columns.column(number) for number in columns.numbers]
    peak = peak_time(instance)
    shown = list(figures(evaluation, change.evaluation_before, instance.time_unit).values())
    if change.is_from_today or change.moves:
        after_size = 2 if shown[1].label == "Operators" else 1
        shown.insert(after_size, Figure("Moves", str(len(change.moves))))
    return {
        "stations": stations,
        "takt": instance.cycle_time,
        "taktLabel": f"Takt {with_unit(instance.cycle_time, instance.time_unit)}",
        "peak": peak,
        "peakLabel": f"Peak {number(peak)}" if peak > instance.cycle_time else "",
        "figures": [figure._asdict() for figure in shown],
        "broken": [broken.message for broken in evaluation.violations],
        "hasTools": any(station.tools for station in evaluation.workplaces),
        "hasLocks": bool(locked),
        "beforeLabel": "Load today" if change.is_from_today else "Load before",
    }


def tool_marks(tools: Iterable[str]) -> dict[str, str]:
    """A different short mark for each tool, such as 'RG' for 'Rivet gun'."""
    marks, taken = {}, Counter[str]()
    for tool in sorted(set(tools)):
        words = re.findall(r"[^\W_]+", tool) or [tool]
        mark = (words[0][0] + words[1][0]).upper() if len(words) > 1 else words[0][:2]
        taken[mark] += 1
        marks[tool] = mark if taken[mark] == 1 else f"{mark}{taken[mark]}"
    return marks


def _station_numbers(change: Rebalancing) -> list[int]:
    """The stations in use or named by the data, and an empty one on either side of each."""
    instance = change.instance
    in_use = {
        *change.evaluation.operators_by_station,
        *change.evaluation_before.operators_by_station,
    }
    named = {task.allowed_stations[0] for task in instance.tasks if task.allowed_stations}
    near = {number + step for number in in_use for step in (-1, 1)}
    others = {*named, *near, *range(1, len(instance.station_names) + 1)}
    return sorted(in_use | {n for n in others if 1 <= n <= (instance.max_stations or MAX_STATIONS)})


class _Columns:
    def __init__(
        self, change: Rebalancing, locked: Collection[str], product: str | None, mix: str | None
    ) -> None:
        self._change, self._instance, self._locked = change, change.instance, locked
        self._shares = change.instance.mix_shares(mix) if product is None else {product: 1.0}
        self._open = {station.number: station for station in change.evaluation.workplaces}
        self._before = {station.number: station for station in change.evaluation_before.workplaces}
        self._openings = Openings(change.evaluation)
        self._broken = defaultdict(list)
        for broken in change.evaluation.violations:
            self._broken[broken.station].append(broken)
        self.numbers = _station_numbers(change)
        self._marks = tool_marks(tool for task in change.instance.tasks for tool in task.tools)

    def column(self, at: int) -> Data:
        station = self._open.get(at) or workplace(
            Schedule.empty(self._instance, self._change.layout, Place(at))
        )
        steps = station.steps(self._shares)
        load, before = station.load_for(self._shares), self._before.get(at)
        load_before = before.load_for(self._shares) if before else None
        slowest = load if len(self._shares) == 1 else station.slowest_load
        overruns = any(broken.kind == "cycle_time" for broken in self._broken[at])
        if len(self._shares) == 1:
            overruns = overruns and slowest > self._instance.cycle_time
        facts = [f"{station.operators} operators"] if station.operators > 1 else []
        facts.append(_times(self._instance, station.times) if station.tasks else "Not in use")
        if station.tools:
            facts.append(f"Tools: {listing(station.tools)}")
        return {
            "number": at,
            "name": self._instance.station_name(at),
            "title": station_title(self._instance, at),
            "loadLabel": brief(load) if station.tasks else "",
            "slowest": slowest,
            "slowestLabel": number(slowest) if overruns else brief(slowest),
            "before": None if load_before == load else load_before,
            "overruns": overruns,
            "operators": station.operators,
            "tools": [{"name": tool, "mark": self._marks[tool]} for tool in station.tools],
            "facts": facts,
            "broken": [broken.message for broken in self._broken[at]],
            "blocks": [
                self._block(step, station) for step in steps if step.times.keys() & self._shares
            ],
        }

    def _block(self, step: Step, station: Workplace) -> Data:
        instance, task, at = self._instance, step.task, station.number
        products = [product for product in step.times if product in self._shares]
        if self._change.strategy == "non-parallel":
            products = list(task.times)
        window = self._openings.window(task, products)
        copies = self._change.evaluation.duplicated.get(task.id, ())
        faults = [f"{fault[0].upper()}{fault[1:]}" for fault in self._faults(step, station)]
        stood = [place.station for place in self._change.standing[task.id]]
        came_from = {self._change.before.assignment[product][task.id] for product in step.times}
        is_moved = at not in stood or came_from != {at}
        origin = f"Was at {station_listing(instance, stood)}" if stood else "New task"
        facts = [
            origin if is_moved else "",
            f"At {station_listing(instance, copies)}" if copies else "",
            _times(instance, step.times),
            f"Needs {listing(task.tools)}" if task.tools else "",
        ]
        return {
            "task": task.id,
            "name": task.name,
            "products": products,
            "time": step.time / station.operators,
            "isCopy": bool(copies),
            "isMoved": is_moved,
            "isLocked": task.id in self._locked,
            "isBroken": bool(faults),
            "faults": faults,
            "tools": task.tools,
            "facts": [fact for fact in facts if fact],
            "window": [self._limit(window.after, _FOLLOW), self._limit(window.before, _LEAD)],
            "hindrances": {
                to: {"isTime": found.kind == "cycle_time", "why": found.reason_for(task.id)}
                for to in self.numbers
                if to != at and window.allows(to)
                for found in [
                    next(
                        (
                            v
                            for v in checks.at_workplace(
                                self._openings.receiving(task, products, Place(to))
                            )
                            if v.reason_for(task.id)
                        ),
                        None,
                    )
                ]
                if found
            },
        }

    def _faults(self, step: Step, station: Workplace) -> Iterator[str]:
        """The task's own part in the broken rules. An overrun is the whole station's."""
        at, (after, before) = station.number, self._openings.window(step.task, step.times)
        if after and at < after.station:
            yield self._order(after, _FOLLOW)
        if before and at > before.station:
            yield self._order(before, _LEAD)
        copies = (each for each in self._broken[None] if each.kind == "non-parallel")
        found = (*station.violations, *copies)
        yield from dict.fromkeys(
            each.blamed[step.task.id] for each in found if step.task.id in each.blamed
        )

    def _order(self, neighbour: Neighbour, must: str) -> str:
        place = station_title(self._instance, neighbour.station)
        return f"it must {must} task {neighbour.task} ({place})"

    def _limit(self, neighbour: Neighbour | None, must: str) -> Data | None:
        return {**neighbour._asdict(), "why": self._order(neighbour, must)} if neighbour else None


def _times(instance: Instance, times: Mapping[str, float]) -> str:
    """Each product with its time, the longest first."""
    ordered = sorted(times.items(), key=lambda entry: -entry[1])
    time_unit = instance.time_unit
    return listing((f"{name} {with_unit(time, time_unit)}" for name, time in ordered), _MOST_LISTED)
