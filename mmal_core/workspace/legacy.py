"""Work that was stored in version 1 or 2, as a workspace.

Those versions have a line, its results, and the state of each page. Three of these states are now
parts of the workspace itself: how the line was read, edits with a fault, and the board. The others
are views, as they were. A state that is not as its page wrote it is passed over.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import TypeAdapter

from mmal_core.analysis.rebalancing.today import (
    carried_over,
    is_same_line,
    stands_alike,
    todays_layout,
)
from mmal_core.io import ReadOptions
from mmal_core.io.editing import LABELS, EditedLine
from mmal_core.io.sheets import File, text_of
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.parameters import PARAMETERS, Line
from mmal_core.model.result import Result
from mmal_core.workspace import actions, scenarios
from mmal_core.workspace.edits import between
from mmal_core.workspace.history import MOST_STEPS, History, Step
from mmal_core.workspace.value import BLANK, Board, Scenario, Source, Today, Upload, View, Workspace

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


def check_tables(edited: EditedLine) -> None:
    """Raises `ValueError` unless the tables have the columns that those of every line have."""
    for name, (headings, *_) in BLANK.editor().tables.items():
        needed = [heading for heading in headings if not text_of(heading).startswith("time_")]
        found = edited.tables.get(name, [[]])[0]
        if found[:1] != needed[:1] or not set(needed) <= set(found):
            raise ValueError(f"the table '{name}' lacks a column")
    if edited.tables.keys() - LABELS.keys():
        raise ValueError("a line has no such table")


def migrated(workspace: Workspace) -> History:
    """Bring old work up to date. `workspace` comes with the state of each page as a view."""
    views = dict(workspace.views)
    reading, faulty = views.pop("upload", None), views.pop("edits", None)
    steps, tab = views.pop("rebalance.hand", None), views.pop("rebalance", None)
    weaker = views.pop("solve.weaker", None)
    ranked = tuple(
        replace(scenario, rank=rank, is_received=True)
        for rank, scenario in enumerate(workspace.scenarios)
    )
    workspace = replace(workspace, views=views, scenarios=ranked).with_each_part(_with_board)
    if reading:
        with suppress(ValueError):
            workspace = _with_reading(workspace, reading)
    if faulty:
        with suppress(ValueError, LookupError):
            workspace = _with_faulty_edits(workspace, faulty)
    history = History.of(workspace)
    with suppress(ValueError):
        if steps and steps.layouts and is_same_line(steps.line, workspace.line):
            history = _with_steps(workspace, steps)
    if tab and tab.choices.get("tab") == "proposal" and workspace.board:
        history = _with_proposal(history, workspace.board)
    if weaker and weaker.results:
        history = _with_weaker_run(history, weaker.results[0])
    return history


def _with_proposal(history: History, proposal: Board) -> History:
    """Version 1 showed the proposal in one tab, and work by hand in another."""
    by_hand = history.now
    history = history.then("Show the proposal", replace(by_hand, board=proposal))
    if by_hand.board and by_hand.board.is_by_hand:
        return _with_scenario(history, "Moved by hand", by_hand)
    return history


def _with_weaker_run(history: History, result: Result) -> History:
    """Version 2 showed the last solve on a page of its own, even if a better result was kept."""
    now = history.now
    if result.layout is None or not now.is_current(result) or result.strategy != now.strategy:
        return history
    showing = replace(now, board=Board(result.layout, found=result))
    if history.to_undo or history.to_redo or now.locked:
        return _with_scenario(history, "The last solve", showing)
    return history.then("Show the last solve", showing)


def _with_scenario(history: History, name: str, workspace: Workspace) -> History:
    """Keep a second layout that was in view as a scenario, since steps of Undo are not stored."""
    scenario = Scenario(name, replace(scenarios.bare(workspace), views={}), is_received=True)
    return history.with_each(lambda each: scenarios.with_scenarios(each, [scenario]))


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
        if part not in stated.parts:
            typed.update(blank)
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
    check_tables(edited)
    return actions.edit(workspace, edited)


def _with_steps(workspace: Workspace, view: View) -> History:
    """Each step on the board becomes a step of the one Undo."""
    steps, line = TypeAdapter(_Steps).validate_python(view.choices), workspace.line
    layouts = [carried_over(line, layout) for layout in view.layouts[-MOST_STEPS:]]
    if any(at[-1] > MAX_STATIONS for each in layouts for at in each.stations_by_task().values()):
        raise ValueError("no line has such a station")
    if workspace.today and stands_alike(view.line, line):
        today = todays_layout(line, [layouts[0], workspace.today.layout])
        workspace = replace(workspace, today=replace(workspace.today, layout=today))
        takt = steps.takt_today or view.line.line.cycle_time
        workspace = actions.set_takt_today(workspace, takt) if takt else workspace
    has_locks = len(steps.locks) == len(view.layouts)
    locks = steps.locks[-MOST_STEPS:] if has_locks else [steps.locked] * len(layouts)
    boards = _boards(workspace, layouts, locks)
    taken = [Step("Change the board", replace(workspace, board=board)) for board in boards]
    done = len(taken) - min(max(steps.undone, 0), len(taken) - 1)
    history = History(tuple(taken[:done]), tuple(taken[done:]))
    if workspace.board is None or any(board.locked for board in boards) or history.undone:
        return history
    if len(boards) == 1:  # The board was only looked at, and follows the result.
        return History.of(workspace)
    if has_locks and workspace.board.layout not in layouts:  # A later solve had displaced it.
        return history.then("Show the result", workspace)
    return history


def _boards(
    workspace: Workspace, layouts: list[Layout], locks: list[tuple[str, ...]]
) -> list[Board]:
    """A board is by hand if it has locks, or if it is neither the first nor a result's layout."""
    not_by_hand = [layouts[0], *(result.layout for result in workspace.results.values())]
    boards = []
    for layout, tasks in zip(layouts, locks, strict=True):
        locked = frozenset(workspace.line.task_by_id.keys() & tasks)
        boards.append(Board(layout, locked, bool(locked) or layout not in not_by_hand))
    return boards
