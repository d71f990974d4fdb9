"""The Yamazumi board as plain data, for a browser to draw. All text is plain, not HTML."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.charts.blocks import usage_note, wait_note
from mmal_core.charts.board.guide import Data, Guide, Memory, place_id
from mmal_core.charts.style import brief
from mmal_core.charts.units import Bar, Units, bars, late_orders, slowest_title
from mmal_core.findings.about import peak_time, place_title, takes_turns
from mmal_core.findings.changes import Figure, figures, place_listing
from mmal_core.findings.value_classes import NAMES, classes_in
from mmal_core.findings.workplaces import limit_uses
from mmal_core.model.evaluation import Workplace
from mmal_core.model.evaluator import workplace
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.schedule import Schedule, Step
from mmal_core.wording import listing, number, with_unit

_MOST_LISTED = 8


class _Cell(NamedTuple):
    """A figure under a bar. Behind it, each of `fills` colours a part of the cell's width."""

    text: str = ""
    look: str = ""
    fills: tuple[tuple[str, float], ...] = ()


def board(
    change: Rebalancing,
    locked: Collection[str] = (),
    units: Units | None = None,
    memory: Memory | None = None,
) -> Data:
    """A column for each place, with the times of these units: by default the plan's mean.

    Heights are times for each of a workplace's operators.
    """
    instance, evaluation, units = change.instance, change.evaluation, units or Units()
    columns = _Columns(change, locked, units, memory or Memory())
    peak = peak_time(instance)
    return {
        "places": [columns.column(place) for place in columns.places],
        "rows": columns.row_labels(),
        "positions": len(instance.positions),
        "takt": instance.cycle_time,
        "taktLabel": f"Takt {with_unit(instance.cycle_time, instance.time_unit)}",
        "peak": peak,
        "peakLabel": f"Peak {number(peak)}" if peak > instance.cycle_time else "",
        "figures": [figure._asdict() for figure in _figures(change)],
        "broken": [broken.message for broken in evaluation.violations],
        "hasTools": any(here.tools for here in evaluation.workplaces),
        "hasLocks": bool(locked),
        "valueClasses": [{"kind": k, "name": name} for k, name in classes_in(instance).items()],
        "slowestLabel": slowest_title(instance) if units.has_range(instance) else "",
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


def _figures(change: Rebalancing) -> list[Figure]:
    """The layout's main figures, with its moves just after its size."""
    found = figures(change.evaluation, change.evaluation_before, change.instance.time_unit)
    shown = list(found.values())
    if change.is_from_today or change.moves:
        shown.insert(2 if "Operators" in found else 1, Figure("Moves", str(len(change.moves))))
    return shown


def _places(change: Rebalancing) -> list[Place]:
    """The places of each station that is in use or named by the data, or is beside one in use."""
    instance = change.instance
    in_use = {
        *change.evaluation.operators_by_station,
        *change.evaluation_before.operators_by_station,
    }
    named = {task.allowed_stations[0] for task in instance.tasks if task.allowed_stations}
    near = {station + step for station in in_use for step in (-1, 1)}
    others = {*named, *near, *range(1, len(instance.station_names) + 1)}
    last = instance.max_stations or MAX_STATIONS
    stations = sorted(in_use | {station for station in others if 1 <= station <= last})
    return [Place(at, position) for at in stations for position in instance.positions or [""]]


class _Columns:
    """Describes the board's columns: one for each place, with a block for each of its tasks."""

    def __init__(
        self, change: Rebalancing, locked: Collection[str], units: Units, memory: Memory
    ) -> None:
        self._change, self._instance, self._units = change, change.instance, units
        self._locked = locked
        self._bars = {bar.here.place: bar for bar in bars(change.evaluation, units)}
        self._before = {bar.here.place: bar for bar in bars(change.evaluation_before, units)}
        self._shares = units.shares(change.instance)
        self._equipped = change.layout.places_by_task()
        self._takes_turns = takes_turns(change.evaluation)
        self._value_classes = classes_in(change.instance)
        self._marks = tool_marks(tool for task in change.instance.tasks for tool in task.tools)
        self.places = _places(change)
        self._guide = Guide(change.evaluation, self.places, memory)

    def row_labels(self) -> list[str]:
        """The rows between the loads and the tools. `_cells` has a cell for each."""
        labels = ["Operators"] if self._takes_turns else []
        if self._value_classes:
            labels.append("Adds value")
        return [*labels, *(limit.name for limit in self._instance.limits)]

    def column(self, place: Place) -> Data:
        instance, bar = self._instance, self._bars.get(place) or self._empty(place)
        here, before = bar.here, self._before.get(place)
        blocks = [self._block(step, here) for step in bar.steps if self._is_shown(step)]
        overruns = bar.is_overloaded if self._units.is_mix else bar.overrun is not None
        return {
            "id": place_id(place),
            "station": place.station,
            "position": place.position,
            "name": instance.station_name(place.station),
            "title": place_title(instance, place),
            "loadLabel": brief(bar.load) if here.tasks else "",
            "slowest": bar.slowest,
            "slowestLabel": number(bar.slowest) if overruns else brief(bar.slowest),
            "before": before.load if before and before.load != bar.load else None,
            "overruns": overruns,
            "cells": list(self._cells(bar)) if here.tasks else [],
            "tools": [{"name": tool, "mark": self._marks[tool]} for tool in here.tools],
            "facts": self._facts(bar) if here.tasks else ["Not in use"],
            "broken": self._broken(place, any(block["isBroken"] for block in blocks)),
            "blocks": blocks,
        }

    def _empty(self, place: Place) -> Bar:
        nothing = Schedule.empty(self._instance, self._change.layout, place)
        return Bar(workplace(nothing), self._units, self._shares)

    def _is_shown(self, step: Step) -> bool:
        """Whether the step gets a block.

        A mean also shows the tasks that no order needs, since they too must have a place.
        """
        if self._units.order is not None:
            return step.share > 0
        return self._units.product in (None, *step.times)

    def _cells(self, bar: Bar) -> Iterator[Data]:
        if self._takes_turns:
            operators = bar.here.operators
            yield _Cell(str(operators), "strong" if operators > 1 else "faint")._asdict()
        if self._value_classes:
            parts = {kind: time / bar.load for kind, time in bar.time_by_class.items() if time}
            text = f"{parts.get('value', 0):.0%}" if parts else ""
            yield _Cell(text, fills=tuple(parts.items()))._asdict()
        for use in limit_uses(bar.here):
            if use.is_kept:
                part = use.used / use.limit if use.used else 0
                yield _Cell(brief(use.used), fills=(("used", part),))._asdict()
            else:
                yield _Cell(number(use.used), "bad")._asdict()

    def _facts(self, bar: Bar) -> list[str]:
        instance, here = self._instance, bar.here
        facts = [f"{here.operators} operators"] if here.operators > 1 else []
        if instance.has_one_variant_of_each:
            facts.append(_times(instance, here.times))
        elif self._units.has_range(instance):
            facts.append(f"Heaviest: {bar.slowest_note}")
        facts += bar.facts
        if here.tools:
            facts.append(f"Tools: {listing(here.tools)}")
        if late := late_orders(here.schedule):
            facts.append(late)
        return facts

    def _broken(self, place: Place, has_task_at_fault: bool) -> list[str]:
        """The messages of the rules that are broken at the place.

        A fault of a whole station is shown at the positions whose tasks have a part in it.
        """
        positions = (place.position, "") if has_task_at_fault else (place.position,)
        return [
            broken.message
            for broken in self._change.evaluation.violations
            if broken.station == place.station and broken.position in positions
        ]

    def _block(self, step: Step, here: Workplace) -> Data:
        instance, task = self._instance, step.task
        if self._change.strategy == "non-parallel":
            products = list(task.times)
        else:
            products = [self._units.product] if self._units.product else list(step.times)
        copies, stood = self._equipped[task.id], self._change.standing[task.id]
        came_from = {self._change.before.place(product, task.id) for product in step.times}
        is_moved = here.place not in stood or came_from != {here.place}
        origin = f"Was at {place_listing(instance, stood)}" if stood else "New task"
        faults = [f"{fault[0].upper()}{fault[1:]}" for fault in self._guide.faults(step, here)]
        facts = [
            origin if is_moved else "",
            f"At {place_listing(instance, copies)}" if len(copies) > 1 else "",
            _times(instance, step.times),
            *self._task_facts(step),
        ]
        return {
            "task": task.id,
            "name": task.name,
            "products": products,
            "time": step.time / here.operators,
            "waited": step.waited,
            "valueClass": task.value_class,
            "isCopy": len(copies) > 1,
            "isMoved": is_moved,
            "isLocked": task.id in self._locked,
            "isBroken": bool(faults),
            "faults": faults,
            "tools": task.tools,
            "facts": [fact for fact in facts if fact],
            **self._guide.openings(task, products, here.place),
        }

    def _task_facts(self, step: Step) -> Iterator[str]:
        instance, task = self._instance, step.task
        yield usage_note(step)
        if step.waited:
            yield wait_note(instance, step)
        if instance.positions and task.allowed_positions:
            yield f"Only at {listing(task.allowed_positions, joint='or')}"
        if task.value_class:
            yield NAMES[task.value_class]
        yield from (f"{limit} {number(amount)}" for limit, amount in task.amounts.items())
        if task.machine_time:
            yield f"Then its machine runs for {with_unit(task.machine_time, instance.time_unit)}"
        if task.tools:
            yield f"Needs {listing(task.tools)}"


def _times(instance: Instance, times: Mapping[str, float]) -> str:
    """Each product with its time, the longest first."""
    ordered = sorted(times.items(), key=lambda entry: -entry[1])
    time_unit = instance.time_unit
    return listing((f"{name} {with_unit(time, time_unit)}" for name, time in ordered), _MOST_LISTED)
