"""Work that was stored in version 1 or 2, as a workspace.

Those versions have a line, its results, and the state of each page. Three of these states are now
parts of the workspace itself: how the line was read, edits with a fault, and the board. The others
are views, as they were. A state that is not as its page wrote it is passed over.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from mmal_core.analysis.rebalancing.today import (
    carried_over,
    is_same_line,
    stands_alike,
    todays_layout,
)
from mmal_core.errors import InputError
from mmal_core.io import ReadOptions
from mmal_core.io.editing import EditedLine
from mmal_core.io.sheets import File
from mmal_core.model.parameters import PARAMETERS, Line
from mmal_core.workspace import actions
from mmal_core.workspace.edits import between
from mmal_core.workspace.history import History
from mmal_core.workspace.value import Board, Source, Today, Upload, View, Workspace

_TASK_FIELDS: dict[str, dict[str, Any]] = {
    "prices": {"equipment_cost": 0.0, "costs_by_station": ()},
    "tools": {"tools": ()},
    "stations": {"allowed_stations": (), "current_stations": ()},
}


@dataclass(frozen=True)
class _Stated:
    """What the files said. `parts` names the kinds of data that they had."""

    line: Line
    demand: dict[str, list[float]]
    time_unit: str
    parts: list[str]


@dataclass(frozen=True)
class _Reading:
    names: list[str]
    columns: list[str]
    options: ReadOptions
    any_order: bool
    stated: _Stated


@dataclass(frozen=True)
class _FaultyEdits:
    tables: dict[str, list[list[str | float]]]
    settings: dict[str, int | float | None]


@dataclass(frozen=True)
class _Steps:
    """Stored beside one layout for each step. Version 1 has only `locked`, for all steps."""

    locked: tuple[str, ...] = ()
    locks: list[tuple[str, ...]] = field(default_factory=list)
    undone: int = 0
    takt_today: float | None = None


def read_options(stored: Mapping[str, Any]) -> ReadOptions:
    """Raises `ValueError` if a value is not of its option's kind."""
    return TypeAdapter(ReadOptions).validate_python(stored)


def migrated(workspace: Workspace, pages: Mapping[str, View]) -> History:
    views = dict(pages)
    reading, faulty = views.pop("upload", None), views.pop("edits", None)
    steps, tab = views.pop("rebalance.hand", None), views.pop("rebalance", None)
    weaker = views.pop("solve.weaker", None)
    ranked = tuple(
        replace(scenario, rank=rank, is_received=True)
        for rank, scenario in enumerate(workspace.scenarios)
    )
    workspace = replace(workspace, views=views, scenarios=ranked).with_each_part(_with_board)
    with suppress(ValidationError, InputError):
        workspace = _with_reading(workspace, reading) if reading else workspace
    with suppress(ValidationError, InputError, LookupError, ValueError):
        workspace = _with_faulty_edits(workspace, faulty) if faulty else workspace
    history = History.of(workspace)
    with suppress(ValidationError, InputError):
        if steps and steps.layouts and is_same_line(steps.line, workspace.line):
            history = _with_steps(workspace, steps)
    if tab and tab.choices.get("tab") == "proposal" and workspace.board:
        history = history.then("Show the proposal", replace(history.now, board=workspace.board))
    for result in weaker.results if weaker else ():
        if result.layout and workspace.is_current(result) and len(history.done) == 1:
            board = Board(result.layout, found=result)
            history = history.then("Show the last solve", replace(workspace, board=board))
    return history


def _with_board(workspace: Workspace) -> Workspace:
    """The board shows the chosen strategy's result, or else any other that is for this line."""
    line = workspace.line
    results = sorted(workspace.results.values(), key=lambda r: r.strategy != workspace.strategy)
    solved = [(result, result.layout) for result in results if result.layout]
    layouts = [layout for result, layout in solved if workspace.is_current(result)]
    if line.has_current_line:
        today = Today(todays_layout(line, [layout for _, layout in solved]), line.line.cycle_time)
        workspace = replace(workspace, today=today)
    else:
        layouts += [layout for result, layout in solved if is_same_line(result.instance, line)]
    return actions.put_on_board(workspace, layouts[0]) if layouts else workspace


def _with_reading(workspace: Workspace, view: View) -> Workspace:
    """What the files did not say was typed, and becomes an edit that a revised file keeps."""
    reading, line = TypeAdapter(_Reading).validate_python(view.choices), workspace.line
    stated, typed = reading.stated, {}
    for part, blank in _TASK_FIELDS.items():
        typed.update({} if part in stated.parts else blank)
    products = line.products
    if stated.demand.keys() == line.shares.keys() and not line.mix_names:
        products = tuple(replace(p, demand=next(iter(stated.demand[p.name]), 1)) for p in products)
    as_read = replace(
        line,
        tasks=tuple(replace(task, **typed) for task in line.tasks),
        products=products,
        line=stated.line,
        time_unit=stated.time_unit,
        rules=line.rules if "rules" in stated.parts else (),
        tool_costs=line.tool_costs if "tool_costs" in stated.parts else {},
    )
    files = tuple(File(name, b"") for name in reading.names)
    source = Source(as_read, Upload(files, reading.options, reading.any_order), (*reading.columns,))
    return replace(workspace, source=source, edits=between(as_read, EditedLine.of(line)))


def _with_faulty_edits(workspace: Workspace, view: View) -> Workspace:
    faulty, edited = TypeAdapter(_FaultyEdits).validate_python(view.choices), workspace.editor()
    edited.tables |= {name: [[*row] for row in rows] for name, rows in faulty.tables.items()}
    edited.tables.pop("line", None)
    edited.change(**{name: v for name, v in faulty.settings.items() if name in PARAMETERS})
    return actions.edit(workspace, edited)


def _with_steps(workspace: Workspace, view: View) -> History:
    """Each step on the board becomes a step of the one Undo."""
    steps, line = TypeAdapter(_Steps).validate_python(view.choices), workspace.line
    layouts = [carried_over(line, layout) for layout in view.layouts]
    if workspace.today and stands_alike(view.line, line):
        workspace = replace(workspace, today=Today(todays_layout(line, layouts[:1]), None))
        takt = steps.takt_today or view.line.line.cycle_time
        workspace = actions.set_takt_today(workspace, takt) if takt else workspace
    locks = steps.locks if len(steps.locks) == len(layouts) else [steps.locked] * len(layouts)
    solved = [result.layout for result in workspace.results.values()]
    history = None
    for layout, tasks in zip(layouts, locks, strict=True):
        locked = frozenset(line.task_by_id.keys() & tasks)
        is_by_hand = bool(locked) or (history is not None and layout not in solved)
        step = replace(workspace, board=Board(layout, locked, is_by_hand))
        history = history.then("Change the board", step) if history else History.of(step)
    assert history is not None
    for _ in range(min(steps.undone, len(layouts))):
        history = history.undo()
    if len(layouts) == 1 and not history.now.locked and workspace.board:
        return History.of(workspace)  # The board was only looked at, and follows the result.
    return history
