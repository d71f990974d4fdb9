"""What a user can do to a workspace. Each action returns a new one, or raises `InputError`.

Actions on uploaded files are in `uploads`, and those on named scenarios in `scenarios`.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from mmal_core.analysis.comparison import best_of
from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.rebalancing.placing import placed
from mmal_core.analysis.rebalancing.today import as_todays_line, carried_over, covers, todays_layout
from mmal_core.analysis.volume import at_volume
from mmal_core.errors import refusal
from mmal_core.io.editing import EditedLine
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.parts import Strategy
from mmal_core.model.result import Result
from mmal_core.model.settings import Settings
from mmal_core.workspace.edits import LABELS, Edits, applied, apply_to, between, table_changes
from mmal_core.workspace.value import BLANK, Board, Draft, Source, Today, Workspace

# The line


def workspace_of(line: Instance, settings: Settings | None = None, *results: Result) -> Workspace:
    """A workspace for a line that needs no reading, with the chosen result on its board."""
    started = replace(start(BLANK, Source(line)), settings=settings or Settings())
    return board_follows(replace(started, results={each.strategy: each for each in results}))


def start(workspace: Workspace, source: Source, takt_today: float | None = None) -> Workspace:
    """Begin on another line. Only the named scenarios and the search's budget carry over."""
    settings = replace(workspace.settings, objective="cost", strategy="parallel")
    fresh = Workspace(
        source=source, line=source.line, settings=settings, scenarios=workspace.scenarios
    )
    fresh = on_line(fresh, source.line)
    return set_takt_today(fresh, takt_today) if takt_today else fresh


def edit(workspace: Workspace, edited: EditedLine) -> Workspace:
    """Take the tables from `Workspace.editor` as the user changed them. A fault is kept too."""
    return with_edits(workspace, between(workspace.source.line, edited))


def with_edits(workspace: Workspace, edits: Edits) -> Workspace:
    """Use these edits if they are sound, and otherwise keep them as the draft."""
    if not edits:
        return on_line(replace(workspace, edits=edits, draft=None), workspace.source.line)
    reading = applied(edits, workspace.source.line).read()
    if reading.instance:
        return on_line(replace(workspace, edits=edits, draft=None), reading.instance)
    first = reading.issues[0]
    where = f"{first.file}, row {first.row}: " if first.row else ""
    return replace(workspace, draft=Draft(edits, where + first.message))


def discard_draft(workspace: Workspace) -> Workspace:
    return replace(workspace, draft=None)


def set_values(workspace: Workspace, **values: Any) -> Workspace:
    """Change parameters of the line, its `name` or its `time_unit`."""
    labels = {name: value for name, value in values.items() if name in LABELS}
    parameters = {name: value for name, value in values.items() if name not in LABELS}
    line = replace(workspace.line, line=replace(workspace.line.line, **parameters), **labels)
    return set_line(workspace, line)


def set_line(workspace: Workspace, line: Instance) -> Workspace:
    """Edit the line into this variant of itself, as a what-if or a remedy does."""
    old, new = EditedLine.of(workspace.line), EditedLine.of(line)
    changes = table_changes(old, new)
    values = {name: value for name, value in new.values.items() if value != old.values[name]}

    def following(edits: Edits) -> Edits:
        edited = applied(edits, workspace.source.line)
        apply_to(edited, changes)
        edited.change(**values)
        return between(workspace.source.line, edited)

    changed = on_line(replace(workspace, edits=following(workspace.edits)), line)
    return with_edits(changed, following(workspace.draft.edits)) if workspace.draft else changed


def set_takt(workspace: Workspace, takt: float) -> Workspace:
    """Change the takt. The board keeps its layout, and today's takt stays as it is."""
    return change_settings(set_values(workspace, cycle_time=takt), objective="cost")


def set_volume(workspace: Workspace, percent: float) -> Workspace:
    """Set the takt that makes this much more than today's line does at today's takt."""
    takt = workspace.takt_today or workspace.working_line.cycle_time
    faster = at_volume(workspace.line.with_line(cycle_time=takt), percent)
    return set_takt(workspace, faster.cycle_time)


def set_move_cost(workspace: Workspace, cost: float | None) -> Workspace:
    """Set the price of a move. With 0 moves are free, and None leaves any assumed price."""
    if cost == 0:
        return set_values(workspace, move_cost=0.0, assumed_move_percent=0.0)
    return set_values(workspace, move_cost=cost or 0.0)


def on_line(workspace: Workspace, line: Instance) -> Workspace:
    """Make it the line, and bring today's layout, the board and the results along."""
    today, board = None, workspace.board
    if line.has_current_line:
        takt = workspace.takt_today or workspace.source.line.line.cycle_time or _likely_takt(line)
        known = [holder.layout for holder in (workspace.today, board) if holder]
        today = Today(todays_layout(line, known), takt)
    if board and not covers(line, board.layout):
        layout = carried_over(line, board.layout)
        locked = frozenset(board.locked & layout.stations_by_task().keys())
        board = replace(board, layout=layout, locked=locked)
    changed = replace(workspace, line=line, today=today, board=board)

    def brought_along(result: Result) -> Result:
        """A new name, time unit or shift leaves a result current, so the result takes it on."""
        old = result.instance
        if not changed.is_current(result):
            return result
        new = line.with_line(cycle_time=old.line.cycle_time)
        if (old.name, old.time_unit, old.line) == (new.name, new.time_unit, new.line):
            return result
        evaluation = evaluate(new, result.layout, result.strategy) if result.layout else None
        return replace(result, instance=new, evaluation=evaluation)

    return changed.with_each_result(brought_along)


def _likely_takt(line: Instance) -> float | None:
    """The line's takt, unless no layout could run at it. Then it is taken for a slip."""
    takt = line.line.cycle_time
    return None if takt is None or any(find_obstacles(line)) else takt


# Today's line


def set_takt_today(workspace: Workspace, takt: float) -> Workspace:
    if workspace.today is None:
        return workspace
    workspace.line.with_line(cycle_time=takt)  # It refuses a takt that no line can have.
    return replace(workspace, today=replace(workspace.today, takt=takt))


def make_board_today(workspace: Workspace) -> Workspace:
    """Make the board's layout today's line, at the takt that it shows.

    Moves and volume are then counted from it.
    """
    layout, line = _layout_on_board(workspace), workspace.working_line
    changed = set_line(workspace, as_todays_line(line, layout))
    changed = replace(changed, today=Today(layout, line.line.cycle_time), board=None)
    return change_settings(changed, objective="cost")


# The board


def move(
    workspace: Workspace,
    task: str,
    station: int,
    products: Iterable[str],
    position: str = "",
    after: str | None = None,
) -> Workspace:
    """Move a task by hand, and lock it so that the next search does not take it back.

    `position` and `after`, the task that it is to follow, are for a line with positions.
    """
    place, before = Place(station, position), _layout_on_board(workspace)
    layout = placed(workspace.working_line, before, task, place, list(products), after)
    if layout == workspace.layout:
        return workspace
    return _by_hand(workspace, layout, workspace.locked | {task})


def lock(workspace: Workspace, tasks: Collection[str], is_locked: bool = True) -> Workspace:
    layout = _layout_on_board(workspace)
    known = layout.stations_by_task().keys() & set(tasks)
    locked = workspace.locked | known if is_locked else workspace.locked - known
    return workspace if locked == workspace.locked else _by_hand(workspace, layout, locked)


def put_on_board(workspace: Workspace, layout: Layout | None) -> Workspace:
    """Start again from this layout, with no locks. None is today's line."""
    board = Board(carried_over(workspace.line, layout)) if layout else None
    return replace(workspace, board=board)


def board_follows(workspace: Workspace) -> Workspace:
    """Show the chosen strategy's result, unless the board holds work that was done by hand."""
    result, board = workspace.current_result(), workspace.board
    if result is None or result.layout is None or (board and board.is_by_hand):
        return workspace
    return replace(workspace, board=Board(result.layout))


def _by_hand(workspace: Workspace, layout: Layout, locked: frozenset[str]) -> Workspace:
    """Put a layout and locks that were changed by hand on the board.

    What the last search proved was about the old locks. A takt that it found still holds.
    """
    found = workspace.board.found if workspace.board else None
    kept = None
    if found and found.layout and found.objective == "cycle-time":
        kept = replace(found, solver=BY_HAND, status="feasible", lower_bound=None, notes=())
    return replace(workspace, board=Board(layout, locked, is_by_hand=True, found=kept))


def _layout_on_board(workspace: Workspace) -> Layout:
    if workspace.layout is None:
        raise refusal("The board has no layout yet.", "Balance the line first.")
    return workspace.layout


# Settings and results


def change_settings(workspace: Workspace, **changes: Any) -> Workspace:
    return replace(workspace, settings=replace(workspace.settings, **changes))


def choose_strategy(workspace: Workspace, strategy: Strategy) -> Workspace:
    return board_follows(change_settings(workspace, strategy=strategy))


def show_result(workspace: Workspace, strategy: Strategy) -> Workspace:
    """Turn to the strategy, and put its layout on the board even in place of work done by hand."""
    return choose_strategy(put_on_board(workspace, workspace.layout), strategy)


def keep_results(workspace: Workspace, *results: Result) -> Workspace:
    """Keep what a search found. A better layout or a proof that is in hand stays.

    A result for earlier inputs never displaces a current one.
    """
    kept = dict(workspace.results)
    for result in results:
        earlier = kept.get(result.strategy)
        if earlier is None or not workspace.is_current(earlier):
            kept[result.strategy] = result
        elif workspace.is_current(result):
            kept[result.strategy] = best_of(earlier, result)
    if both := replace(workspace, results=kept).comparison:
        kept = {result.strategy: result for result in both.results}
    return replace(workspace, results=kept)


def keep_comparison(workspace: Workspace, *results: Result) -> Workspace:
    """Keep both strategies' results, and turn to the one that is worth building."""
    workspace = keep_results(workspace, *results)
    both, board = workspace.comparison, workspace.board
    if both is None or not workspace.is_current(both.parallel) or (board and board.is_by_hand):
        return workspace
    is_decided = both.worth_it or both.saving or both.output_gain
    return choose_strategy(
        workspace, both.recommended.strategy if is_decided else workspace.strategy
    )


def keep_search(workspace: Workspace, found: Result, locked: frozenset[str]) -> Workspace:
    """Put what a search from the board found on the board. `locked` are the locks that it had."""
    if not locked:
        workspace = keep_results(workspace, found)
        best = workspace.current_result(found.strategy)
        if best and best.layout and workspace.is_current(found):
            return replace(workspace, board=Board(best.layout))
        return workspace
    if not workspace.is_current(found) or locked != workspace.locked:
        return workspace
    layout = found.layout or _layout_on_board(workspace)
    return replace(workspace, board=Board(layout, locked, is_by_hand=True, found=found))


def adopt(workspace: Workspace, chosen: Result, *others: Result) -> Workspace:
    """Make a what-if's line the line, with the chosen result on the board."""
    changed = set_line(workspace, chosen.instance)
    changed = change_settings(changed, objective="cost", strategy=chosen.strategy)
    changed = keep_results(changed, chosen, *others)
    return put_on_board(changed, chosen.layout) if chosen.layout else changed
