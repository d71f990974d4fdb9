"""Carry the user's work over to a revised file, and say what that does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from mmal_core.analysis.rebalancing.today import stands_alike
from mmal_core.findings.revision import changes, reading_in_words
from mmal_core.io.editing import LABELS as TABLE_LABELS
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import count, listing, number
from mmal_core.workspace import actions
from mmal_core.workspace.edits import (
    Clash,
    Edits,
    after_revision,
    applied,
    between,
    count_of,
    renumbered,
)
from mmal_core.workspace.value import Source, Upload, Workspace


def what_carries_over(workspace: Workspace) -> Iterator[str]:
    """A sentence for each thing that a new version of the line's files would inherit."""
    if loaded := workspace.source.upload:
        yield from reading_in_words(loaded.options)
        if loaded.any_order:
            yield "Without precedence, any order of the tasks will do."
        new = dict(workspace.incoming.files if workspace.incoming else ())
        if loaded.has_content and new.keys() < dict(loaded.files).keys():
            others = (file.name for file in loaded.files if file.name not in new)
            yield f"What you uploaded with it before: {listing(others, 6)}."
    typed = _typed(workspace)
    if typed.values:
        values = (f"{_label(name)} ({_value(value)})" for name, value in typed.values.items())
        yield f"What you entered for {listing(values)}."
    for name, table in typed.tables.items():
        if name == "orders":
            yield "The orders that you chose, unless the new version has changed its own."
            continue
        edits = count(count_of(Edits({name: table})) or 1, "edit")
        yield f"{edits} of yours under {TABLE_LABELS.get(name, name)}."
    if typed.renamed:
        yield f"The names that you gave to products: {listing(typed.renamed.values(), 6)}."
    if workspace.board:
        locks = f", with {count(len(workspace.locked), 'lock')}" if workspace.locked else ""
        yield f"The layout on the board{locks}."


def replaced(workspace: Workspace, source: Source, upload: Upload) -> Workspace:
    """A download of this line holds all of it, so it takes the place of what was typed."""
    after = revised(replace(workspace, edits=Edits(), draft=None), source, upload)
    if workspace.draft is None:
        return after
    news = (*after.source.news, "Your edits that had a fault are gone. Undo brings them back.")
    return replace(after, source=replace(after.source, news=news))


def revised(workspace: Workspace, source: Source, upload: Upload) -> Workspace:
    """The same work over the new source, with news of what that changed."""
    old, new = workspace.source.line, source.line
    if not upload.reading.understanding.is_exported:  # A file that was renamed is the same line.
        new = replace(new, name=old.name)
    source = replace(source, line=new)

    def carried(edits: Edits) -> tuple[Edits, list[Clash]]:
        if upload.relation == "same":
            return between(new, applied(edits, new)), []
        return after_revision(edits, old, new)

    ids = {} if upload.relation == "same" else renumbered(_typed(workspace), old, new)
    moved = _with_ids(replace(workspace, source=source, incoming=None), ids)
    has_new_takt = new.line.cycle_time not in (None, old.line.cycle_time)
    if has_new_takt and not (ids or stands_alike(new, old) or stands_alike(new, workspace.line)):
        moved = replace(moved, today=None)  # The file has today's line anew, with its takt.
    sound, clashes = carried(workspace.edits)
    after = actions.with_edits(moved, sound)
    if after.draft:  # The edits no longer fit, so they wait, and the tables in use are the file's.
        bare = actions.with_edits(moved, Edits())
        after = replace(actions.with_edits(bare, Edits(values=sound.values)), draft=after.draft)
    if workspace.draft:
        faulty, clashes = carried(workspace.draft.edits)
        after = actions.with_edits(after, faulty)
    news = tuple(_news(workspace, after, clashes, is_same_file=upload.relation == "same"))
    if ids:
        news = ("The file has renumbered tasks. Your work follows them by their names.", *news)
    return replace(after, source=replace(source, news=news))


def _with_ids(workspace: Workspace, ids: Mapping[str, str]) -> Workspace:
    """Today's layout, the board and its locks, after tasks were renumbered."""

    def followed(layout: Layout) -> Layout:
        return layout.renamed(lambda _, task: ids.get(task, task))

    today, board = workspace.today, workspace.board
    if ids and today:
        today = replace(today, layout=followed(today.layout))
    if ids and board:
        locked = frozenset(ids.get(task, task) for task in board.locked)
        board = replace(board, layout=followed(board.layout), locked=locked)
    return replace(workspace, today=today, board=board)


def _typed(workspace: Workspace) -> Edits:
    return workspace.draft.edits if workspace.draft else workspace.edits


def _news(
    before: Workspace, after: Workspace, clashes: Sequence[Clash], is_same_file: bool
) -> Iterator[str]:
    """What became of the user's own work comes first, since the file's changes may be many."""
    typed, kept = count_of(_typed(before)), count_of(_typed(after))
    if after.draft and not before.draft:
        yield "Your edits no longer fit the file, and wait in the tables until that is put right."
    if is_same_file:
        if kept < typed:
            gone = count(typed - kept, "edit")
            yield f"Read this way, the file has no need or no place for {gone} of yours."
        return
    if clashes:
        overruled = listing(map(_described, clashes), most=8)
        yield f"The file changed what you had typed over, and now holds for: {overruled}."
    if kept:
        yield f"Kept: {count(kept, 'edit')} of yours."
    stated = after.source.line.line.cycle_time
    if stated and (takt := after.edits.values.get("cycle_time")):
        yield f"Your takt of {number(takt)} stays in place of the file's {number(stated)}."
    if before.today and after.today and before.today.takt != after.today.takt:
        yield f"Takt today: {number(before.today.takt)} → {number(after.today.takt)}."
    added = (p for p in after.line.products if p.name not in before.line.shares)
    unknown = [product.name for product in added if product.demand == 1]
    if unknown and (after.line.orders_are_drawn or not after.line.orders):
        yield f"The demand for {listing(unknown, 6)} counts as 1 until you enter it."
    yield from changes(before.line, after.line) or ["Nothing differs from the line you had."]


def _label(name: str) -> str:
    label = PARAMETERS[name].label if name in PARAMETERS else name.replace("_", " ")
    return label.lower()


def _value(value: float | str | None) -> str:
    if value is None or value == "":
        return "none"
    return value if isinstance(value, str) else number(value)


def _described(clash: Clash) -> str:
    if clash.table == "line":
        return _label(clash.row)
    if clash.table == "orders":
        return "the orders"
    return f"{clash.heading.replace('_', ' ') or 'the row'} of {clash.row}"
