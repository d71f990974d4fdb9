"""Actions on uploaded files: take them, answer the reader, and say if they are a revision.

How a file is read belongs to that file. Another upload inherits it, and the user's edits, only
once the user has said that it is a revision.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from mmal_core.analysis.rebalancing.today import is_same_line
from mmal_core.findings.revision import changes
from mmal_core.io import ReadOptions
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.reader import read_order_list
from mmal_core.io.sheets import File
from mmal_core.model.instance import Instance
from mmal_core.workspace import actions
from mmal_core.workspace.edits import ids_by_name
from mmal_core.workspace.revisions import replaced, revised
from mmal_core.workspace.value import Source, Upload, Workspace


def take_line(workspace: Workspace, line: Instance, takt_today: float | None = None) -> Workspace:
    """Begin on a sample or a generated line. One without prices gets the assumed ones."""
    priced = line if line.has_prices else line.with_assumed_prices()
    return actions.start(workspace, Source(priced), takt_today)


def take_files(workspace: Workspace, files: Sequence[File]) -> Workspace:
    """Load the line in these files, or keep them as `incoming` until its questions are answered."""
    upload, waiting = Upload(tuple(files)), workspace.incoming
    if upload.reading.understanding.is_exported and not _lacks_tasks(upload):
        return _settle(workspace, upload)  # It holds the whole line, so it inherits nothing.
    if waiting and waiting.has_content and _completes(upload, waiting):
        relation = "revision" if waiting.relation == "same" else waiting.relation
        return _settle(workspace, replace(_joined(waiting, upload), relation=relation))
    if not waiting and _is_order_list(workspace, upload):
        return take_orders(workspace, files[0])
    loaded = workspace.source.upload
    if loaded and loaded.has_content and _lacks_tasks(upload):
        return _settle(workspace, replace(_joined(loaded, upload), relation="revision"))
    return _settle(
        workspace, upload if workspace.is_blank else replace(upload, relation="undecided")
    )


def take_orders(workspace: Workspace, file: File) -> Workspace:
    """Replace the orders alone. That is an edit, so it outlasts a revision of the other tables."""
    line = read_order_list(file, workspace.line).require()
    news = changes(workspace.line, line) or ["These are the orders that you had."]
    changed = actions.set_line(workspace, line)
    return replace(changed, source=replace(changed.source, news=tuple(news)))


def may_be_revision(workspace: Workspace) -> bool:
    """Whether the user has yet to say if the incoming files are a new version of the line.

    It is asked only if something would carry over that changes the line. Files that cannot be
    read yet stay undecided, and may turn out to be one once they can.
    """
    upload, source = workspace.incoming, workspace.source
    if upload is None or upload.relation != "undecided":
        return False
    revision = _as_revision(workspace, upload)
    inherits = revision != replace(upload, relation="revision")
    if not (inherits or workspace.edits or workspace.draft):
        return False
    if lines := [each.reading.instance for each in (upload, revision) if each.reading.instance]:
        return any(_is_version_of(line, source.line) for line in lines)
    return bool(source.columns) and source.columns == tuple(revision.reading.understanding.columns)


def decide(workspace: Workspace, is_revision: bool) -> Workspace:
    """Answer whether the incoming files are a new version of the loaded line."""
    if (upload := workspace.incoming) is None:
        return workspace
    new = replace(upload, relation="new")
    return _settle(workspace, _as_revision(workspace, upload) if is_revision else new)


def in_hand(workspace: Workspace) -> Upload | None:
    """The upload that the Data page is about: one that is waiting, or else the loaded one."""
    upload = workspace.incoming or workspace.source.upload
    return upload if upload and upload.has_content else None


def read_again(workspace: Workspace, options: ReadOptions, any_order: bool = False) -> Workspace:
    """Read the upload in hand another way. Edits that were typed over it stay."""
    if (upload := in_hand(workspace)) is None:
        return workspace
    relation = upload.relation if workspace.incoming else "same"
    any_order = any_order or upload.any_order
    return _settle(workspace, Upload(upload.files, options, any_order, relation))


def try_reading(workspace: Workspace, options: ReadOptions) -> Workspace:
    """Read the upload in hand another way, and let it wait until `read_again` accepts that.

    So the line stays as it is while the user points at one thing after another.
    """
    if (upload := in_hand(workspace)) is None:
        return workspace
    relation = upload.relation if workspace.incoming else "same"
    return replace(workspace, incoming=replace(upload, options=options, relation=relation))


def drop_incoming(workspace: Workspace) -> Workspace:
    return replace(workspace, incoming=None)


def without_news(workspace: Workspace) -> Workspace:
    return replace(workspace, source=replace(workspace.source, news=()))


def without_doubts(workspace: Workspace) -> Workspace:
    """Set aside what files that are no longer at hand left open."""
    return replace(workspace, source=replace(workspace.source, doubts=()))


def _lacks_tasks(upload: Upload) -> bool:
    """Whether it holds only tables such as products.csv, which belong with earlier files."""
    names = (PurePosixPath(file.name).stem for file in upload.files)
    return all(map(kind_by_name, names)) and not upload.reading.understanding.products


def _is_order_list(workspace: Workspace, upload: Upload) -> bool:
    """Whether it is one file that has only orders, for a line that has orders already."""
    if len(upload.files) != 1 or not workspace.line.orders or upload.reading.understanding.products:
        return False
    line = read_order_list(upload.files[0], workspace.line).instance
    return line is not None and any(order.options for order in line.orders)  # Not a mere demand.


def _completes(new: Upload, waiting: Upload) -> bool:
    """Whether it supplies what an upload still lacks, or is a corrected copy of a file of it."""
    is_copy = len(new.files) == 1 and new.files[0].name in dict(waiting.files)
    is_alike = new.reading.understanding.columns == waiting.reading.understanding.columns
    is_correction = is_copy and (len(waiting.files) > 1 or is_alike)
    return is_correction or _lacks_tasks(waiting) or _lacks_tasks(new)


def _joined(earlier: Upload, new: Upload) -> Upload:
    by_name = {file.name: file for file in (*earlier.files, *new.files)}
    return replace(earlier, files=tuple(by_name.values()))


def _as_revision(workspace: Workspace, upload: Upload) -> Upload:
    """The upload as it would be read if it were a new version of the loaded line's files.

    What the user has said about the upload itself holds against what they said about those.
    """
    loaded = workspace.source.upload or Upload(())
    options, files = loaded.options, upload.files
    if len(files) == len(loaded.files) == 1:
        options = options.for_file(loaded.files[0].name, files[0].name)
    elif loaded.has_content and dict(files).keys() < dict(loaded.files).keys():
        files = _joined(loaded, upload).files
    options = replace(options, **upload.options.given())
    return Upload(files, options, loaded.any_order or upload.any_order, "revision")


def _is_version_of(one: Instance, other: Instance) -> bool:
    """Most tasks keep their id, or else their name, as when a new row has renumbered them."""
    named_alike = ids_by_name(one).keys() & ids_by_name(other).keys()
    return is_same_line(one, other) or 2 * len(named_alike) > max(len(one.tasks), len(other.tasks))


def _settle(workspace: Workspace, upload: Upload) -> Workspace:
    """Load the upload unless a question or a fault stops it, and otherwise let it wait.

    Doubts do not stop it. They stay in `Workspace.doubts`, and the line is not ready until they go.
    """
    waiting = replace(workspace, incoming=upload)
    if may_be_revision(waiting):
        return waiting
    line, understood = upload.reading.instance, upload.reading.understanding
    if line is None or (understood.lacks_order and not upload.any_order):
        return waiting
    if not understood.states_assumed_prices:
        line = line.with_assumed_prices()
    if upload.relation == "undecided":  # There was no need to ask.
        is_same = _is_version_of(line, workspace.source.line)
        upload = replace(upload, relation="revision" if is_same else "new")
    source = Source(line, upload, tuple(understood.columns))
    if upload.relation != "new":
        return revised(workspace, source, upload)
    if understood.is_exported and not workspace.is_blank and is_same_line(line, workspace.line):
        return replaced(workspace, source, upload)
    return actions.start(workspace, source)
