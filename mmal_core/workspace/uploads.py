"""Actions on uploaded files: take them, answer the reader, and carry work over to a revision.

How a file is read belongs to that file. Another upload inherits it, and the user's edits, only
once the user has said that it is a revision.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from mmal_core.analysis.rebalancing.today import is_same_line, stands_alike
from mmal_core.findings.revision import changes
from mmal_core.io import ReadOptions
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.sheets import File
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import count, listing, number
from mmal_core.workspace import actions
from mmal_core.workspace.edits import Clash, Edits, after_revision, applied, between, count_of
from mmal_core.workspace.value import Source, Upload, Workspace


def take_files(workspace: Workspace, files: Sequence[File]) -> Workspace:
    """Load the line in these files, or keep them as `incoming` until its questions are answered."""
    upload, waiting = Upload(tuple(files)), workspace.incoming
    if waiting and waiting.relation != "undecided" and _completes(upload, waiting):
        return _settle(workspace, _joined(waiting, upload))
    loaded = workspace.source.upload
    if loaded and loaded.has_content and _lacks_tasks(upload):
        return _settle(workspace, replace(_joined(loaded, upload), relation="revision"))
    if upload.reading.understanding.is_exported:  # It holds the whole line, so it inherits nothing.
        return _settle(workspace, upload)
    revision = _as_revision(workspace, upload)
    if workspace.is_blank or not _could_be_revision(workspace, revision):
        return _settle(workspace, upload)
    if revision == replace(upload, relation="revision") and not _has_typed(workspace):
        return _settle(workspace, revision if revision.reading.instance else upload)
    return replace(workspace, incoming=replace(upload, relation="undecided"))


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


def drop_incoming(workspace: Workspace) -> Workspace:
    return replace(workspace, incoming=None)


def _lacks_tasks(upload: Upload) -> bool:
    """Whether it holds only tables such as products.csv, which belong with earlier files."""
    names = (PurePosixPath(file.name).stem for file in upload.files)
    return all(map(kind_by_name, names)) and not upload.reading.understanding.products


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
    """The upload as it would be read if it were a new version of the loaded line's files."""
    loaded = workspace.source.upload or Upload(())
    options, files = loaded.options, upload.files
    if len(files) == len(loaded.files) == 1:
        options = options.for_file(loaded.files[0].name, files[0].name)
    elif loaded.has_content and dict(files).keys() < dict(loaded.files).keys():
        files = _joined(loaded, upload).files
    return Upload(files, options, loaded.any_order, "revision")


def _could_be_revision(workspace: Workspace, revision: Upload) -> bool:
    reading, source = revision.reading, workspace.source
    if reading.instance:
        return is_same_line(reading.instance, source.line)
    return bool(source.columns) and source.columns == tuple(reading.understanding.columns)


def _has_typed(workspace: Workspace) -> bool:
    return bool(workspace.edits or workspace.draft)


def _settle(workspace: Workspace, upload: Upload) -> Workspace:
    """Load the upload if nothing about it is in doubt, and otherwise let it wait."""
    line, understood = upload.reading.instance, upload.reading.understanding
    if line is None or (understood.lacks_order and not upload.any_order):
        return replace(workspace, incoming=upload)
    if not understood.states_assumed_prices:
        line = line.with_assumed_prices()
    source = Source(line, upload, tuple(understood.columns))
    if upload.relation != "new":
        return _revised(workspace, source, upload)
    if understood.is_exported and not workspace.is_blank and is_same_line(line, workspace.line):
        return _revised(replace(workspace, edits=Edits(), draft=None), source, upload)
    return actions.start(workspace, source)


def _revised(workspace: Workspace, source: Source, upload: Upload) -> Workspace:
    """The same work over the new source, with news of what that changed."""
    old, new = workspace.source.line, source.line
    if not upload.reading.understanding.is_exported:  # A file that was renamed is the same line.
        source = replace(source, line=(new := replace(new, name=old.name)))
    clashes: list[Clash] = []

    def carried(edits: Edits) -> Edits:
        if upload.relation == "same":
            return between(new, applied(edits, new))
        kept, clashes[:] = after_revision(edits, old, new)
        return kept

    today = workspace.today if stands_alike(new, old) or stands_alike(new, workspace.line) else None
    revised = replace(workspace, source=source, incoming=None, today=today)
    sound = carried(workspace.edits)
    attempt = actions.with_edits(revised, sound)
    if (
        attempt.draft
    ):  # The edits no longer fit, so they wait, and the tables in use are the file's.
        bare = actions.with_edits(revised, Edits())
        attempt = replace(actions.with_edits(bare, Edits(values=sound.values)), draft=attempt.draft)
    if workspace.draft:
        attempt = actions.with_edits(attempt, carried(workspace.draft.edits))
    news = tuple(_news(workspace, attempt, clashes, upload))
    return replace(attempt, source=replace(source, news=news))


def _news(
    before: Workspace, after: Workspace, clashes: Sequence[Clash], upload: Upload
) -> Iterator[str]:
    typed, kept = (count_of(w.draft.edits if w.draft else w.edits) for w in (before, after))
    if upload.relation != "same":
        yield from changes(before.line, after.line) or ["Nothing differs from the line you had."]
    elif kept < typed:
        yield f"{count(typed - kept, 'edit')} of yours no longer applied, and went."
    if clashes:
        overruled = listing(map(_described, clashes), most=8)
        yield f"The file changed what you had typed over, and now holds for: {overruled}."
    if kept and upload.relation != "same":
        yield f"Kept: {count(kept, 'edit')} of yours."
        stated = after.source.line.line.cycle_time
        if stated and (takt := after.edits.values.get("cycle_time")):
            yield f"Your takt of {number(takt)} stays in place of the file's {number(stated)}."
    if after.draft and not before.draft:
        yield "Your edits no longer fit the file, and wait in the tables until that is put right."


def _described(clash: Clash) -> str:
    if clash.table == "line":
        label = PARAMETERS[clash.row].label if clash.row in PARAMETERS else clash.row
        return label.replace("_", " ").lower()
    return f"{clash.heading.replace('_', ' ') or 'the row'} of {clash.row}"
